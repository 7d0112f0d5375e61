import math

import mpmath
import pytest
from sympy import Eq, Rational, Symbol

from checks.errors import NotDerivedError
from epimodels import numeric
from epimodels.numeric.following.multistart import search
from epimodels.numeric.points import precise
from epimodels.numeric.system import System

S, I, V, beta, p = map(Symbol, ["S", "I", "V", "beta", "p"])


def summary(equilibria, digits=6):
    return [(round(float(e.prevalence), digits), e.stable) for e in equilibria]


def coordinates(state):
    return [float(value) for value in state.values()]


def test_safan_figure_7(named):
    low, high = found = numeric.endemic_equilibria(named("reinfection"))
    assert found.complete
    assert coordinates(low.state) == pytest.approx([0.313, 0.016, 0.671], abs=5e-4)
    assert coordinates(high.state) == pytest.approx([0.028, 0.261, 0.711], abs=5e-4)
    assert (low.stable, high.stable, len(low.eigenvalues)) == (False, True, 2)


def test_knipl_rost_figure_1(named):
    low, high = numeric.endemic_equilibria(named("migration"))
    assert coordinates(low.state)[1:] == pytest.approx([8.6, 135.4], abs=0.05)
    assert coordinates(high.state)[1:] == pytest.approx([50.7, 82.8], abs=0.05)
    assert not numeric.endemic_equilibria(named("migration"), {Symbol("d"): 1.8})


def test_naji_muhseen_figure_3(named):
    (only,) = numeric.endemic_equilibria(named("immigrants"))
    assert [int(a) for a in only.state.values()] == [1118, 3716, 55, 110]
    assert only.stable
    assert not numeric.endemic_equilibria(named("immigrants"), {p: 0})


@pytest.mark.parametrize(("offset", "count"), [(-1, 0), (0, 1), (1, 2)])
def test_a_double_root_and_its_neighbours(named, offset, count):
    point = {beta: Rational(11, 2) + Rational(offset, 10**40)}
    found = numeric.endemic_equilibria(named("basic"), point)
    assert len(found) == count
    assert sum(e.stable for e in found) == count // 2


def test_exactly_at_the_threshold_the_disease_free_state_is_not_listed(named):
    assert not numeric.endemic_equilibria(named("reinfection"), {beta: 10.015, Symbol("r"): 1})


def test_a_closed_epidemic_has_none(named):
    found = numeric.endemic_equilibria(named("closed"))
    assert (list(found), found.complete) == ([], True)


def test_a_free_total_is_a_continuum_until_it_is_fixed(named):
    model = named("sis")
    with pytest.raises(numeric.ContinuumError):
        numeric.endemic_equilibria(model)
    assert not numeric.endemic_equilibria(model, {beta: 0.5})
    assert summary(numeric.endemic_equilibria(model, conserved=[Eq(S + I, 6)])) == [(4, True)]
    assert summary(numeric.endemic_equilibria(model, disease_free={S: 3})) == [(2, True)]


@pytest.mark.parametrize("factor", ["1", "exp(-I - J)"])
def test_equal_strains_are_a_continuum(typed, factor):
    model = typed(
        "S = 1 - S - f*S*(I + J); I = f*S*I - I; J = f*S*J - J", "I J", "b = 2", f"f = b*{factor}"
    )
    with pytest.raises(numeric.ContinuumError):
        numeric.endemic_equilibria(model)


def test_a_zero_of_a_denominator_is_no_equilibrium(typed):
    model = typed("I = I*(I^2 - 3*I + 2)/(I - a)", "I", "a = 1")
    assert summary(numeric.endemic_equilibria(model)) == [(2, False)]
    assert summary(numeric.endemic_equilibria(model, {Symbol("a"): 3})) == [(1, False), (2, True)]


def test_a_root_is_taken_with_its_sign(typed):
    found = numeric.endemic_equilibria(typed("I = a*sqrt(I) + 2 - I", "I", "a = 1"))
    assert (summary(found), found.complete) == ([(4, True)], True)


def test_two_unknowns_that_are_both_nonlinear(typed):
    model = typed("I = a - I^2 - J^2; J = I^2*J^2 - 4", "I J", "a = 5")
    assert [coordinates(e.state) for e in numeric.endemic_equilibria(model)] == [[2, 1], [1, 2]]


def test_single_strain_states_are_listed(named):
    second, first, both = numeric.endemic_equilibria(named("cross-immunity"))
    assert float(first.prevalence) == pytest.approx(0.02 * (1 / 1.02 - 1 / 3))
    assert float(second.prevalence) == pytest.approx(0.02 * (1 / 1.02 - 1 / 2.5))
    assert (first.state[Symbol("I2")], first.stable, both.stable) == (0, False, True)


def test_an_exponential_is_searched_and_says_so(named):
    found = numeric.endemic_equilibria(named("media"))
    # 0.8*exp(3*I)*(1 - I) = 1 has one root on each real branch of Lambert's W.
    roots = [1 + mpmath.lambertw(-3 / 0.8 * math.exp(-3), k).real / 3 for k in (-1, 0)]
    assert [float(e.prevalence) for e in found] == pytest.approx(roots, rel=1e-13)
    assert not found.complete


@pytest.mark.parametrize(
    ("name", "scale", "count"),
    [
        ("tuberculosis", 1.5, 2),
        ("hiv", 3, 1),
        ("malaria", 1, 2),
        ("cholera", 1, 1),
        ("coinfection", 1, 3),
        ("dengue", 1.09, 2),
        ("three groups", 1, 1),
        ("limited treatment", 1.1, 3),
        ("hysteresis", 1.12, 3),
        ("virus", 1, 2),
    ],
)
def test_elimination_agrees_with_a_search(named, name, scale, count):
    model = named(name)
    point = {model.bifurcation_parameter: model.values[model.bifurcation_parameter] * scale}
    found = numeric.endemic_equilibria(model, point)
    searched = precise(search)(System.of(model, point))
    assert found.complete
    assert len(found) == len(searched) == count
    for equilibrium in found:
        expected = pytest.approx(coordinates(equilibrium.state), rel=1e-14, abs=0)
        assert any(coordinates(state) == expected for state in searched)


def test_fifty_stages(named):
    model = named("chain of 50")
    found = numeric.endemic_equilibria(model)
    assert ([e.stable for e in found], found.complete) == ([False, True], True)
    assert max(map(abs, numeric.field(model, None, found[0].state).values())) < 1e-50


def test_newton_keeps_the_total_of_its_start(named):
    assert coordinates(numeric.newton(named("sis"), None, {S: 4, I: 5})) == pytest.approx([3, 6])


def test_newton_fails_without_an_equilibrium(typed):
    with pytest.raises(NotDerivedError):
        numeric.newton(typed("I = a + I^2", "I", "a = 1"), None, {I: 0.3})


def test_characteristic_polynomial_at_an_exact_point(named):
    values = {"Lambda": 2, "A": 2, "p": 0.25, "beta": 4, "mu": 1, "alpha": 1, "psi": 2}
    point = {Symbol(k): v for k, v in (values | {"sigma": 0.5, "theta": 0.5}).items()}
    model = named("immigrants")
    found = numeric.characteristic_polynomial(model, point, dict.fromkeys(model.states, 1))
    # (x + 1)(x^3 + 13/2 x^2 + 45/4 x + 31/4)
    assert [float(a) for a in found] == pytest.approx([1, 7.5, 17.75, 19, 7.75])


def test_stability_across_twenty_orders_of_magnitude(typed):
    model = typed("I = a*(J - I); J = a*(I - J) + b*J", "I J", "a = 1e10; b = 1e-10")
    rest = dict.fromkeys(model.states, 0)
    assert float(numeric.eigenvalues(model, None, rest)[0].real) == pytest.approx(5e-11, abs=0)
    assert not numeric.is_stable(model, None, rest)
    assert numeric.is_stable(model, {Symbol("b"): -1e-10}, rest)
