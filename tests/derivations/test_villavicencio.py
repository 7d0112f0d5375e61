"""What the claims take on trust: the enumeration, the chains' means, and that checks can fail."""

from dataclasses import replace
from itertools import product

import pytest
import sympy as sp
import z3

from checks.deciding.decide import decide
from checks.formulas.calculus import Field
from checks.page.statements import Exists
from checks.page.verdicts import Verdict
from derivations.catalogue import select
from derivations.villavicencio import chains, family, normal_form, printed
from derivations.villavicencio.chains import Extension, T, U, b
from derivations.villavicencio.extension_equilibria import R, coefficients
from derivations.villavicencio.model import I, N, S, V, beta, c, model, phi, sigma
from epimodels.symbolic.centre_manifold import centre_manifold
from epimodels.symbolic.reproduction import reproduction_number

BBB = (1, 0, 0, 1)


def has_subthreshold_branch(diagram, setting, partner, invaders):
    """By z3, on one model that is written out here, with the whole Jacobian for stability."""
    rates = z3.Reals("k1 k2 k3 k4")

    def field(state):
        change = dict.fromkeys(state, z3.RealVal(0))
        for flow, mass_action, rate in zip(diagram, setting, rates, strict=True):
            size = rate * state[flow[0]] * (state[partner(flow)] if mass_action else 1)
            change[flow[0]], change[flow[1]] = change[flow[0]] - size, change[flow[1]] + size
        return change

    def shares(i, v):
        return {S: 1 - i - v, I: i, V: v}

    i, v = z3.Reals("i v")
    stable, other = shares(i, v), shares(*z3.Reals("i2 v2"))
    # Central differences are exact for a quadratic field. These are twice the derivatives.
    pairs = (
        (field(shares(i + p, v + q)), field(shares(i - p, v - q))) for p, q in ((1, 0), (0, 1))
    )
    in_i, in_v = ({x: z3.simplify(up[x] - down[x], som=True) for x in (I, V)} for up, down in pairs)
    facts = [rates[0] == 1, *(rate > 0 for rate in rates)]
    for state in (stable, other):
        change = field(state)
        facts += [change[I] == 0, change[V] == 0, *(share >= 0 for share in state.values())]
    facts += [in_i[I] + in_v[V] < 0, in_i[I] * in_v[V] > in_v[I] * in_i[V]]
    facts += [z3.Implies(stable[x] > 0, other[x] > 0) for x in stable]

    def invades(x):
        solver = z3.SolverFor("QF_NRA")
        solver.add(*facts, stable[x] == 0, other[x] > 0)
        answer = solver.check()
        assert answer != z3.unknown
        return answer == z3.sat

    return any(map(invades, invaders))


@pytest.mark.parametrize(
    ("name", "diagrams", "partner", "invaders", "settings"),
    [
        ("thm-1", family.figure_1().values(), family.target, (I, S, V), [BBB, (1, 0, 1, 1)]),
        ("thm-1-incidence", family.all_diagrams(), family.infectives, (I,), [BBB]),
    ],
)
def test_theorem_1_agrees_with_z3_on_each_model(name, diagrams, partner, invaders, settings):
    models = product(diagrams, product((0, 1), repeat=4))
    backward = [each for each in models if has_subthreshold_branch(*each, partner, invaders)]
    assert backward == [(family.BBB_DIAGRAM, setting) for setting in settings]

    (claim,) = select([f"villavicencio/{name}"])
    examples = [o.statement for o in claim.derivation().obligations]
    examples = [each.formula for each in examples if isinstance(each, Exists)]
    for example, model_found in zip(examples, backward, strict=True):
        assert set(family.has_setting(*model_found).args) < set(example.args)


def mean_durations(extension):
    """T and U in the rates of one system, with its mean contact rate b."""
    recovery, contacts = extension.recovery, extension.contacts
    return {
        T: sum(1 / rate for rate in recovery.values()),
        U: sum(1 / rate for rate in extension.protection.values()),
        b: c * sum(rate / recovery[content] for content, rate in contacts.items()),
    }


@pytest.mark.parametrize(("n", "m", "infectious"), list(product(range(6), range(6), (False, True))))
def test_mean_durations_agree_with_the_engine_on_the_full_system(n, m, infectious):
    extension = Extension(n, m, infectious)
    system, means = extension.model, mean_durations(extension)
    point = {name: sp.Rational(k + 2, k % 3 + 7) for k, name in enumerate(system.parameters)}
    point |= {sigma: sp.Rational(1, 40), c: 50}
    assert reproduction_number(system).xreplace(point) == R.xreplace(means).xreplace(point)

    found = centre_manifold(system)
    point[beta] = found.critical.xreplace(point)
    slope = (-sigma / c * N * found.a / (2 * found.b)).xreplace(point)
    # At R = 1 the quadratic is Bx + σφ(1/R − 1) to first order.
    assert slope == (coefficients()[printed.B] / (sigma * phi)).xreplace(means).xreplace(point)
    assert (slope < 0) == (sigma * phi * (T + U) < 1).xreplace(means).xreplace(point)


@pytest.mark.parametrize("name", ["case-1-system", "extension-quadratic"])
def test_a_stage_that_leaks_breaks_the_induction(name, monkeypatch):
    leaking = {x: rate - x for x, rate in chains.STAGE.equations.items()}
    monkeypatch.setattr(chains, "STAGE", Field.of(leaking))
    assert "Each move keeps it" in decide(*select([f"villavicencio/{name}"])).reason


@pytest.mark.parametrize("name", ["family-count", "thm-1-incidence"])
def test_a_diagram_that_is_left_out_is_noticed(name, monkeypatch):
    diagrams, figure = family.all_diagrams(), family.figure_1()
    monkeypatch.setattr(family, "figure_1", lambda: figure)
    monkeypatch.setattr(family, "all_diagrams", lambda: diagrams[:-1])
    assert "cases cover" in decide(*select([f"villavicencio/{name}"])).reason


def assert_normal_form_is_refuted():
    result = decide(*select(["villavicencio/normal-form"]))
    assert (result.verdict, result.evidence) == (Verdict.REFUTED, "certificate"), result.reason
    assert result.counterexample


@pytest.mark.parametrize("term", printed.NORMAL_FORM.args, ids=str)
def test_a_changed_sign_refutes_the_normal_form(term, monkeypatch):
    monkeypatch.setattr(printed, "NORMAL_FORM", printed.NORMAL_FORM - 2 * term)
    assert_normal_form_is_refuted()


@pytest.mark.parametrize(
    ("state", "term"), [(x, term) for x in (I, V) for term in model.equations[x].args], ids=str
)
def test_a_dropped_term_refutes_the_normal_form(state, term, monkeypatch):
    changed = replace(model, equations={**model.equations, state: model.equations[state] - term})
    monkeypatch.setattr(normal_form, "model", changed)
    monkeypatch.setattr(normal_form, "flow", changed.vector_field)
    assert_normal_form_is_refuted()
