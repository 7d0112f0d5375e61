"""The symbolic engine against printed formulas and closed forms."""

from dataclasses import replace
from pathlib import Path

import pytest
import sympy as sp

from checks.errors import InputError, NotDerivedError
from checks.formulas.calculus import carry_out
from checks.formulas.parser import parse_condition
from checks.formulas.parser import parse_expression as parse
from epimodels import numeric
from epimodels.readers import build_model, read_model
from epimodels.structure.domain import AmbiguousError, NoSuchResultError
from epimodels.structure.totals import check_conserved, conservation_laws
from epimodels.symbolic.centre_manifold import backward_condition, centre_manifold
from epimodels.symbolic.disease_free import disease_free_state, reduced_model
from epimodels.symbolic.endemic import endemic_polynomial
from epimodels.symbolic.fold import fold_value
from epimodels.symbolic.normal_form import normal_form
from epimodels.symbolic.reproduction import next_generation_matrix, reproduction_number
from epimodels.symbolic.stability import (
    characteristic_coefficients,
    characteristic_polynomial,
    hurwitz_determinants,
)
from epimodels.symbolic.threshold import critical_condition, critical_value

EXAMPLES = Path(__file__).parents[2] / "examples"
SAFAN, BBB, KNIPL_ROST, SVIR = (
    read_model(EXAMPLES / f"{name}.toml").model
    for name in ("safan", "villavicencio", "knipl_rost", "naji_muhseen")
)
S, I, V, R, N, S1, beta, sigma, c, phi, mu = sp.symbols("S I V R N S1 beta sigma c phi mu")


def same(derived, expected):
    return sp.cancel(derived - (parse(expected) if isinstance(expected, str) else expected)) == 0


def model(equations, infected="I", **more):
    pairs = (line.split("=") for line in equations.split(";"))
    return build_model({x.strip(): rate for x, rate in pairs}, infected.split(), **more)


def without(original, state, term):
    rate = original.equations[state] - parse(term)
    return replace(original, equations={**original.equations, state: rate})


def test_an_undeclared_total_is_found():
    closed = replace(BBB, conserved=())
    (law,) = conservation_laws(closed)
    assert (law.total, law.declared) == (S + I + V, False)
    assert law.value not in closed.parameters
    assert disease_free_state(closed) == {S: 0, I: 0, V: law.value}
    assert conservation_laws(SVIR) == ()


def test_a_declared_total_is_checked():
    check_conserved(SAFAN)
    with pytest.raises(InputError, match=r"changes at the rate -alpha\*I"):
        check_conserved(without(SAFAN, S1, "alpha*I"))


def test_the_reduced_model_is_the_printed_one():
    reduced = reduced_model(BBB).equations
    assert same(reduced[I], "beta*I/N*(N - I - (1 - sigma)*V) - c*I")
    assert same(reduced[V], "phi*(N - I - V) - sigma*beta*V*I/N")
    assert reduced_model(BBB, [V]).states == (S, I)


def test_of_two_states_the_stable_one_is_taken():
    logistic = model("S = r*S*(1 - S/K) - b*S*I; I = b*S*I - g*I")
    assert disease_free_state(logistic) == {S: parse("K"), I: 0}
    assert disease_free_state(replace(logistic, disease_free={S: 0})) == {S: 0, I: 0}
    with pytest.raises(AmbiguousError, match="no equilibrium without infection has S = 3"):
        disease_free_state(replace(logistic, disease_free={S: 3}))


def test_two_stable_states_need_a_choice():
    allee = model("S = r*S*(1 - S/M)*(S/m - 1) - b*S*I; I = b*S*I - g*I", assume=["m < M"])
    with pytest.raises(AmbiguousError, match="3 disease-free states, and 2"):
        disease_free_state(allee)
    picked = replace(allee, disease_free={S: 500}, values={sp.Symbol("M"): sp.Integer(500)})
    assert same(reproduction_number(picked), "b*M/g")


def test_a_continuum_needs_a_choice():
    sir = model("S = -b*S*I; I = b*S*I - g*I; R = g*I", conserved=["S + I + R = 1"])
    with pytest.raises(AmbiguousError, match="continuum"):
        disease_free_state(sir)
    picked = replace(sir, disease_free={R: sp.Rational(1, 4)})
    assert same(reproduction_number(picked), "3*b/(4*g)")
    with pytest.raises(NoSuchResultError):
        backward_condition(picked)
    started = replace(sir, conserved=(), initial={S: 90, I: 7, R: 3})
    assert disease_free_state(started) == {S: 97, I: 0, R: 3}
    assert disease_free_state(replace(started, seeded_from_outside=True)) == {S: 90, I: 0, R: 3}


def test_the_next_generation_matrix_of_seir():
    seir = model("S = m - m*S - b*S*I; E = b*S*I - (m + k)*E; I = k*E - (m + g)*I", "E I")
    found = next_generation_matrix(seir)
    b, g, k, m = sp.symbols("b g k m")
    assert found.F == sp.Matrix([[0, b], [0, 0]])
    assert found.V == sp.Matrix([[k + m, 0], [-k, g + m]])
    assert (found.K - found.F * found.V.inv()).applyfunc(sp.cancel).is_zero_matrix
    other = replace(seir, new_infections={parse("E"): b * S * I, I: k * parse("E")})
    assert same(reproduction_number(other) ** 2, reproduction_number(seir))
    assert same(critical_value(other, b), critical_value(seir, b))


@pytest.mark.parametrize(
    ("equations", "infected", "r0"),
    [
        ("I = b*N*I - b*I^2 - g*I", "I", "b*N/g"),
        ("S = m - m*S - b*S*(1 - exp(-I)); I = b*S*(1 - exp(-I)) - g*I", "I", "b/g"),
        ("I = I*(b*(N - I) - g - m)", "I", "b*N/(g + m)"),
        ("I = b*N*I - b*I^2 - b*I*V - g*I; V = p - m*V", "I", "b*(N - p/m)/g"),
        ("S = m - m*S - (b1 - b2)*S*I; I = (b1 - b2)*S*I - g*I", "I", "(b1 - b2)/g"),
        ("S = m - m*S - b*S*I; I = b*S*I - g*I + q*g*I - m*I", "I", "b/(g - q*g + m)"),
        ("S = m - m*S - b*S*I - p*m*I; I = b*S*I + p*m*I - (g + m)*I", "I", "(b + p*m)/(g + m)"),
        ("S = m - m*S - b*S*W; I = b*S*W - g*I; W = x*I/(1 + I) - d*W", "I W", "b*x/(d*g)"),
        (
            "S = m - m*S - b*S*(I + T); I = b*S*(I + T) - m*I - r*I/(1 + I) + f*T;"
            "T = r*I/(1 + I) - (m + f)*T",
            "I T",
            "b/m",
        ),
    ],
)
def test_the_split_does_not_depend_on_how_a_term_is_written(equations, infected, r0):
    assert same(reproduction_number(model(equations, infected)), r0)


def test_a_cycle_of_three_hosts_takes_the_cube_root():
    cycle = model("X = a*Z*(1 - X) - X; Y = b*X*(1 - Y) - Y; Z = c*Y*(1 - Z) - Z", "X Y Z")
    assert same(reproduction_number(cycle) ** 3, "a*b*c")


def test_no_r0_is_given_for_an_incomplete_list_of_infected_classes():
    relapse = model("S = m - m*S - b*S*I; I = b*S*I - g*I + r*R; R = g*I - (r + m)*R")
    with pytest.raises(NotDerivedError, match="returns through R"):
        reproduction_number(relapse)


def test_a_critical_value_says_where_it_exists():
    vaccine = model("S = m - (m + v)*S - b*S*I; I = b*S*I - g*I")
    assert same(critical_value(vaccine, parse("v")), "m*(b - g)/g")
    assert critical_condition(vaccine, parse("v")) == parse_condition("b > g")
    with pytest.raises(NoSuchResultError):
        critical_value(SAFAN, parse("r"))


def test_endemic_polynomials_are_the_printed_ones():
    f = "r*beta^2*I^2 + (r*mu - (r*beta - (alpha + mu)))*beta*I + mu*(alpha + mu - beta)"
    found = endemic_polynomial(SAFAN)
    assert same(found.expression, f)
    assert same(found.coordinates[S1], "alpha*I/(mu + r*beta*I)")
    a, b, constant = endemic_polynomial(KNIPL_ROST).coefficients
    assert same(b / a, "(mu + theta + sigma*(phi + mu + gamma - beta*K))/(sigma*beta)")
    assert same(
        constant / a * sigma * beta,
        "(mu + gamma)*(mu + theta + phi)/beta - (mu + theta + sigma*phi)*K + (1 - sigma)*omega",
    )


def test_infected_immigrants_give_the_cubic_of_naji_and_muhseen():
    arriving = without(without(SVIR, S, "p*A"), I, "-p*A")
    with pytest.raises(NoSuchResultError, match="I has an inflow"):
        disease_free_state(arriving)
    d1, d2, _, d4 = endemic_polynomial(arriving).coefficients
    total = {N: parse("(Lambda + A)/mu")}
    printed = "N*beta*(sigma*beta*(Lambda + A) - N*(mu + alpha)*(mu + theta + sigma*(mu + psi)))"
    first = parse("-sigma*beta^2*N*(mu + alpha)")
    assert same(d2 / d1, (parse(printed) / first).xreplace(total))
    assert same(d4 / d1, (parse("N^3*p*A*mu*(mu + psi + theta)") / first).xreplace(total))


@pytest.mark.filterwarnings("ignore:.*do not balance")
def test_elimination_by_resultants():
    """No equation is linear in S, so its formula comes from Euclid's algorithm."""
    crowded = model("S = A - S^2 - b*S*I; I = b*I*S^2 + S*I - I - I^2", values={"A": 2, "b": 3})
    found = endemic_polynomial(crowded)
    (equilibrium,) = numeric.endemic_equilibria(crowded)
    point = {**crowded.values, I: equilibrium.state[I]}
    assert abs(numeric.evaluate(found.expression, point)) < 1e-40
    assert float(numeric.evaluate(found.coordinates[S], point)) == float(equilibrium.state[S])


def test_centre_manifold_coefficients_against_their_definition():
    found = centre_manifold(KNIPL_ROST)
    at = {**disease_free_state(KNIPL_ROST), beta: found.critical}
    states, f = KNIPL_ROST.states, KNIPL_ROST.equations
    w, v = (sp.Matrix([vector[x] for x in states]) for vector in (found.right, found.left))
    jacobian = KNIPL_ROST.jacobian.xreplace(at)
    assert all(same(entry, 0) for entry in (*jacobian * w, *v.T * jacobian, v.dot(w) - 1))
    a = sum(found.left[x] * w.dot(sp.hessian(f[x], states) * w) for x in states)
    assert same(found.a, a.xreplace(at))
    assert same(found.b, v.dot(KNIPL_ROST.jacobian.diff(beta) * w).xreplace(at))


def test_b_follows_a_disease_free_state_that_moves():
    vaccine = model("S = m - (m + v)*S - b*S*I; I = b*S*I - g*I")
    assert same(centre_manifold(vaccine, parse("v")).b, "-g^2/(b*m)")


def test_the_normal_form_of_the_bbb_model():
    form = normal_form(BBB, -(sigma * beta + phi) * I / phi, sigma * beta - c, c)
    assert form.coefficients[1, 1] == 1
    assert same(
        form.coefficients[2, 0], "-sigma*beta*((1 - sigma)*beta - phi)/(N*(sigma*beta + phi))"
    )
    assert same(form.coefficients[2, 1], "(1 - sigma)*beta/(N*phi)")


@pytest.mark.parametrize(
    ("original", "arguments"),
    [(BBB, (V + I**2, 1 / beta)), (SAFAN, ()), (KNIPL_ROST, (I, None, phi))],
)
def test_the_manifold_is_invariant_to_its_order_and_no_further(original, arguments):
    numbers = {p: v for p, v in original.values.items() if p not in (beta, phi)}
    form = normal_form(original.substitute(numbers), *arguments, order=2)
    t, rest = sp.Symbol("t"), {beta: 3, phi: 2, form.x: 5, form.epsilon: 7}
    on = {**form.manifold, form.parameter: form.parameter_value}
    gaps = [
        rate.xreplace(numbers).xreplace(on) - form.manifold[x].diff(form.x) * form.flow
        for x, rate in original.equations.items()
    ]
    gaps += [form.coordinate.xreplace(on) - form.x, form.unfolding.xreplace(on) - form.epsilon]
    small = {form.x: t * form.x, form.epsilon: t * form.epsilon}
    tops = [sp.Poly(sp.numer(sp.cancel(gap.xreplace(small).xreplace(rest))), t) for gap in gaps]
    assert min(top.monoms()[-1][0] for top in tops if top) == 3


def test_the_fold_of_safan():
    fold = fold_value(SAFAN)
    point = {parse("alpha"): 9, mu: 1, parse("r"): 5}
    assert fold.value.xreplace(point) == 5  # (sqrt(mu*(r - 1)) + sqrt(alpha))^2/r
    assert fold.position.xreplace(point) == sp.Rational(1, 5)
    assert fold.rc.xreplace(point) == sp.S.Half
    assert fold.condition == backward_condition(SAFAN) == parse_condition("alpha*r > alpha + mu")
    with pytest.raises(NoSuchResultError):
        fold_value(SVIR)


def test_a_parameter_that_may_be_zero_or_one():
    closed = replace(
        KNIPL_ROST,
        assume=(sigma <= 1, parse_condition("omega < mu*K")),
        nonnegative=sp.symbols("sigma omega theta"),
    )
    condition, values = backward_condition(closed), dict(closed.values)
    verdicts = [condition.xreplace(values | {sigma: s}) for s in (0, sp.Rational(1, 5), 1)]
    assert verdicts == [sp.false, sp.true, sp.false]
    assert float(fold_value(closed).rc.xreplace(values)) == pytest.approx(0.92038, abs=1e-5)


def test_a_dropped_term_changes_the_answer():
    assert backward_condition(without(SAFAN, S1, "alpha*I")) is sp.false
    assert backward_condition(without(KNIPL_ROST, V, "-sigma*beta*V*I")) is sp.false
    without_immigrants = without(KNIPL_ROST, V, "omega")
    assert same(
        reproduction_number(without_immigrants),
        "beta*K*(mu + theta + sigma*phi)/((mu + gamma)*(mu + theta + phi))",
    )


@pytest.mark.parametrize("stages", [3, 6, 25])
def test_a_chain_with_a_rate_for_each_stage(stages):
    classes = [f"I{k}" for k in range(stages)]
    force = f"b*({' + '.join(classes)})"
    equations = {"S": f"m - m*S - {force}*S", "I0": f"{force}*(S + r*R) - (m + g0)*I0"}
    equations |= {f"I{k}": f"g{k - 1}*I{k - 1} - (m + g{k})*I{k}" for k in range(1, stages)}
    equations["R"] = f"g{stages - 1}*I{stages - 1} - m*R - r*{force}*R"
    chain = build_model(equations, classes, bifurcation_parameter="b")
    b, m, r = sp.symbols("b m r")
    point = {sp.Symbol(f"g{k}"): sp.Integer(k + 2) for k in range(stages)} | {b: 3, m: 1}
    survival = sp.Rational(2, stages + 2)  # the product of (k + 2)/(k + 3)
    assert reproduction_number(chain).xreplace(point) == 3 * (1 - survival)
    for factor in (sp.Rational(99, 100), sp.Rational(101, 100)):
        backward = backward_condition(chain).xreplace(point | {r: factor / survival})
        assert backward == (factor > 1)
    waning = without(without(chain.substitute({r: 0}), S, "-w*R"), R, "w*R")
    assert backward_condition(waning) is sp.false


def test_the_direction_of_a_large_model_agrees_with_continuation():
    large = read_model(Path(__file__).parent / "literature" / "covid.toml").model
    condition = backward_condition(replace(large, assume=("eps < 1", "p < 1")))
    deadly = {parse(name): sp.Integer(20) for name in ("di", "dh")} | {parse("p"): sp.S(99) / 100}
    for change, direction in (({}, "forward"), (deadly, "backward")):
        assert numeric.direction(large, change) == direction
        assert condition.xreplace({**large.values, **change}) == (direction == "backward")


def test_named_sums_do_not_hide_a_vanishing_coefficient():
    """Without deaths from the disease, the polynomial of a vector–host model is linear."""
    vectors = model(
        "S = L - b*S*Z/N - m*S; E = b*S*Z/N - (m + e)*E; I = e*E - (m + g)*I; J = g*I - (m + h)*J;"
        "R = h*J - m*R; X = M - b*X*I/N - n*X; Y = b*X*I/N - (n + f)*Y; Z = f*Y - n*Z",
        "E I J Y Z",
        definitions={"N": "S + E + I + J + R"},
    )
    assert len(endemic_polynomial(vectors).coefficients) == 2
    assert backward_condition(vectors) is sp.false


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5])
def test_routh_hurwitz_agrees_with_the_eigenvalues(n):
    verdicts = set()
    for seed in range(12):
        matrix = sp.randMatrix(n, n, -4, 4, seed=seed + 1) - sp.eye(n) * (seed % 6) * sp.S(11) / 10
        stable = all(sp.re(z) < 0 for z in matrix.charpoly().sqf_part().nroots(maxsteps=200))
        minors = hurwitz_determinants(characteristic_coefficients(matrix))
        assert all(minor > 0 for minor in minors) == stable
        verdicts.add(stable)
    assert verdicts == {True, False}


def test_the_characteristic_polynomial_of_a_deferred_jacobian():
    z = sp.Symbol("z")
    deferred = characteristic_polynomial(SAFAN.vector_field.jacobian(), z)
    expected = (z * sp.eye(3) - SAFAN.jacobian).det()
    assert carry_out(deferred) != deferred
    assert same(carry_out(deferred), expected)
    assert same(characteristic_polynomial(SAFAN.jacobian, z), expected)
