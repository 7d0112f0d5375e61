"""The choice of a disease-free state: values choose no formula in silence, and nobody is lost."""

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from checks.formulas.parser import parse_condition
from checks.formulas.printing import to_text
from epimodels import numeric
from epimodels.analyze import analyze
from epimodels.readers import build_model
from epimodels.structure.building import ModelWarning
from epimodels.structure.domain import AmbiguousError
from epimodels.structure.model import Model
from epimodels.symbolic.disease_free import disease_free_state
from epimodels.symbolic.preparation import prepare
from epimodels.symbolic.reproduction import reproduction_number

S, I, R, Q, N = sp.symbols("S I R Q N")
SPREAD = "I = b*S*I - g*I"
HOSTS = {
    "logistic": f"S = r*S*(1 - S/k) - m*S - b*S*I; {SPREAD}",
    "capacity": f"S = (r - m)*S*(1 - S/k) - b*S*I; {SPREAD}",
    "allee": f"S = r*S^2*(1 - S/k) - m*S - b*S*I; {SPREAD}",
    "predator": f"S = r*S*(1 - S/k) - S*P - b*S*I; P = S*P - m*P; {SPREAD}",
    "rivals": f"S = S*(r - S - k*P) - b*S*I; P = P*(m - P - S); {SPREAD}",
    "larvae": f"L = r*S*(1 - L/k) - L; S = L - m*S - b*S*I; {SPREAD}",
}
RATES = st.sampled_from([sp.Rational(n, 7) for n in (1, 2, 3, 5, 11, 17, 37, 101)])


def model(equations, infected="I", **more):
    pairs = (line.split("=") for line in equations.split(";"))
    return build_model({x.strip(): rate for x, rate in pairs}, infected.split(), **more)


def general_results(name, rates):
    values = dict(zip("rkmbg", rates, strict=True))
    try:
        prepared = prepare(model(HOSTS[name], values=values, bifurcation_parameter="b"))
    except AmbiguousError:
        return None
    setting = prepared.generic
    return prepared, (setting.rest.state, reproduction_number(setting.model))


@pytest.mark.parametrize("name", HOSTS)
@given(both=st.tuples(*[st.lists(RATES, min_size=5, max_size=5, unique=True)] * 2))
def test_values_change_no_formula_without_a_printed_hypothesis(name, both):
    found = [each for rates in both if (each := general_results(name, rates))]
    for prepared, formulas in found:
        setting = prepared.generic
        hypothesis = setting.rest.hypothesis
        assert hypothesis.xreplace(setting.model.values) is sp.true
        assert hypothesis is sp.true or any(to_text(hypothesis) in n for n in prepared.notes)
        for other, others in found:
            if hypothesis.xreplace(other.generic.model.values) is sp.true:
                assert others == formulas


def test_the_hypothesis_is_where_the_chosen_state_is_the_stable_one():
    growing, _ = general_results("capacity", (3, 5, 1, 1, 1))
    dying, _ = general_results("capacity", (1, 5, 3, 1, 1))
    assert (growing.generic.rest.state[S], dying.generic.rest.state[S]) == (sp.Symbol("k"), 0)
    assert growing.generic.rest.hypothesis == parse_condition("r > m")
    assert dying.generic.rest.hypothesis == parse_condition("m > r")


@given(
    st.dictionaries(st.permutations(range(4)).map(lambda p: tuple(p[:2])), RATES, max_size=4),
    st.lists(st.integers(0, 50), min_size=4, max_size=4),
)
def test_the_state_is_where_the_flow_without_infection_ends(moves, start):
    """Against the matrix exponential, for random moves among four uninfected classes."""
    classes, flow = sp.symbols("X0:4"), np.zeros((4, 4))
    rates = dict.fromkeys(classes, sp.S.Zero) | {I: I * classes[0] - I}
    rates[classes[0]] -= I * (sum(classes[1:]) + 1) * classes[0]
    values = {sp.Symbol(f"k{i}{j}"): rate for (i, j), rate in moves.items()}
    for (i, j), k in zip(moves, values, strict=True):
        rates[classes[i]] -= k * classes[i]
        rates[classes[j]] += k * classes[i]
        flow[[i, j], i] += -float(values[k]), float(values[k])
    closed = Model(rates, (I,), values=values, initial=dict(zip(classes, start, strict=True)))
    end = pytest.approx(expm(flow * 1e5) @ start, abs=1e-5)
    assert [float(disease_free_state(closed)[x].xreplace(values)) for x in classes] == end
    assert [float(numeric.disease_free_state(closed)[x]) for x in classes] == end


@given(st.lists(st.integers(1, 1000), min_size=4, max_size=4))
def test_a_closed_population_keeps_its_total(start):
    sirs = model(
        "S = w*R + q*Q - b*S*I - c*S*I; Q = c*S*I - q*Q; I = b*S*I - g*I; R = g*I - w*R",
        values={"b": 1, "c": 1, "g": 2, "q": 3, "w": 1},
        initial=dict(zip("SQIR", start, strict=True)),
    )
    expected = {S: sum(start), Q: 0, I: 0, R: 0}
    assert disease_free_state(sirs) == expected
    assert numeric.disease_free_state(sirs) == expected
    (endemic,) = numeric.endemic_equilibria(sirs)
    assert float(sum(endemic.state.values())) == pytest.approx(sum(start))


def test_a_declared_total_is_made_up_by_the_largest_class():
    sir = model(
        "S = -b*S*I; I = b*S*I - g*I; R = g*I",
        conserved=["S + I + R = N"],
        initial={"S": 900, "I": 10, "R": 90},
    )
    assert disease_free_state(sir) == {S: N - 90, I: 0, R: 90}


def test_a_logistic_host_fills_the_room_that_the_immune_leave():
    hosts = model(
        "S = r*S*(1 - (S + R)/k) - b*S*I; I = b*S*I - g*I; R = g*I",
        initial={"S": 5, "I": 1, "R": 2},
    )
    assert disease_free_state(hosts) == {S: sp.Symbol("k") - 2, I: 0, R: 2}


def test_an_idea_that_nobody_holds_does_not_spread():
    equations = "S = f*Q - a*S*Q - b*S*I; Q = a*S*Q - f*Q; I = b*S*I - g*I; R = g*I"
    silent, talking = (model(equations, initial={"S": 9, "Q": q, "R": 0}) for q in (0, 1))
    assert disease_free_state(silent) == {S: 9, Q: 0, I: 0, R: 0}
    assert disease_free_state(talking)[S] == sp.Symbol("f") / sp.Symbol("a")


def test_gompertz_growth_of_two_classes():
    hosts = model(f"S = r*(S + Q)*log(k/(S + Q)) - v*S + Q - b*S*I; Q = v*S - Q; {SPREAD}")
    k, v = sp.symbols("k v")
    assert disease_free_state(hosts) == {S: k / (v + 1), Q: k * v / (v + 1), I: 0}


def test_an_even_power_does_not_revive_an_overharvested_host():
    values = {"r": 1, "k": 5, "t": "1/2", "m": 3, "b": 1, "g": 1}
    prepared = prepare(model(f"S = r*S*(1 - (S/k)^t) - m*S - b*S*I; {SPREAD}", values=values))
    assert prepared.generic.rest.condition == parse_condition("r > m")
    assert prepared.at_values.rest is None


def test_an_end_that_no_constant_sum_fixes_is_not_guessed():
    equations = "S = r*S*(1 - S - R) - b*S*I; I = b*S*I - g*I; R = r*R*(1 - S - R) + g*I"
    assert disease_free_state(model(equations, initial={"S": 3, "R": 0})) == {S: 1, I: 0, R: 0}
    with pytest.raises(AmbiguousError, match="continuum"):
        disease_free_state(model(equations, initial={"S": 3, "R": 1}))


def test_a_wrong_equation_for_n_is_not_taken_for_the_sum():
    equations = "S = A - b*S*I/N - m*S; I = b*S*I/N - (m + d)*I; N = A - m*(S + I) - {}*I"
    assert any("N is taken to be" in n for n in prepare(model(equations.format("d"))).notes)
    with pytest.raises(AmbiguousError, match="any N"):
        prepare(model(equations.format("2*d")))


def test_a_variable_for_the_total_keeps_those_who_start_infected():
    sis = model(
        "N = 0; S = g*I - b*S*I/N; I = b*S*I/N - g*I", initial={"N": 1000, "S": 990, "I": 10}
    )
    assert prepare(sis).generic.rest.state == {N: 1000, S: 1000, I: 0}


def test_a_class_that_is_left_out_still_gets_its_share_of_the_quarantined():
    traced = model(
        "S = a*Q - b*S*I; Q = c*I - (a + e)*Q; I = b*S*I - (g + d)*I; R = g*I + e*Q",
        values={"a": 3, "e": 1, "b": 1, "c": 2, "g": 5, "d": 7},
        initial={"S": 800, "Q": 200, "I": 1, "R": 4},
    )
    assert analyze(traced).numeric.disease_free == {S: 950, Q: 0, I: 0, R: 54}


@pytest.mark.parametrize(("a", "b", "chosen"), [(3, "1/2", "a"), ("1/2", 3, "b"), (2, 3, "b")])
def test_competing_strains_get_the_contact_rate_of_the_one_that_leads(a, b, chosen):
    equations = "S = m - m*S - a*S*I - b*S*Q; I = a*S*I - g*I; Q = b*S*Q - g*Q"
    strains = model(equations, "I Q", values={"a": a, "b": b, "g": 1, "m": 5})
    assert prepare(strains).generic.model.bifurcation_parameter.name == chosen


def test_a_sign_slip_still_draws_the_warning():
    with pytest.warns(ModelWarning, match='"R" can go negative'):
        model("S = m - m*S - b*S*I; I = b*S*I - g*I; R = -g*I - m*R")
    with pytest.warns(ModelWarning, match='"R" can go negative'):
        model("S = m - (m + v)*S - b*S*I; I = b*S*I - g*I; R = v*S - g*I - m*R")


@pytest.mark.parametrize("size", ["1000", "(S + I + R)"])
def test_those_who_start_infected_stay_in_a_closed_epidemic(size):
    incidence = f"b*S*I/{size}"
    equations = {"R": "g*I", "S": f"-{incidence}", "I": f"{incidence} - g*I"}
    start, values = {"S": 990, "I": 10, "R": 0}, {"b": 2, "g": 1}
    analysis = analyze(Model(equations, ["I"], initial=start, values=values))
    assert {x.name: n for x, n in analysis.disease_free.items()} == {"S": 1000, "I": 0, "R": 0}
    assert analysis.numeric.r0 == pytest.approx(2)
