import numpy as np
import pytest
from sympy import Symbol

from checks.errors import NotDerivedError
from epimodels import numeric
from epimodels.numeric.arithmetic.kernels import float_function

S, I, V, R, S0, S1 = map(Symbol, ["S", "I", "V", "R", "S0", "S1"])


@pytest.mark.parametrize(
    ("formula", "where", "value"),
    [(1 / S, 0, np.inf), (1 / S, 4, 0.25), (S**2, 1e200, np.inf), (abs(S ** (I / 3)), -8, np.nan)],
)
def test_a_formula_in_floats_is_never_complex_and_raises_nothing(formula, where, value):
    with np.errstate(all="ignore"):
        found = float_function((formula,), (S,), {I: 1})(np.array([float(where)]))
    np.testing.assert_equal(found, [value])


def test_the_logistic_solution(named):
    run = numeric.integrate(named("sis"), None, {S: 0.99, I: 0.01}, 5, samples=11)
    expected = 2 / 3 / (1 + (2 / 3 / 0.01 - 1) * np.exp(-2 * run.times))
    assert run[I] == pytest.approx(expected, rel=1e-7)


def test_a_solution_that_blows_up_is_an_error(typed):
    with pytest.raises(NotDerivedError):
        numeric.integrate(typed("I = a*I^2", "I", "a = 1"), None, {I: 1}, 2)


@pytest.mark.parametrize(
    ("infected", "vaccinated", "end"), [(9, 120, 50.7365), (100, 50, 50.7365), (5, 140, 0)]
)
def test_knipl_rost_figure_1(named, infected, vaccinated, end):
    start = {S: 153.6165 - infected - vaccinated, I: infected, V: vaccinated}
    assert float(numeric.limit(named("migration"), None, start)[I]) == pytest.approx(end, abs=1e-4)


def test_a_tiny_infection_is_not_mistaken_for_none(named):
    point = {Symbol("beta"): 14, Symbol("r"): 2}
    seeded = numeric.limit(named("reinfection"), point, {S0: 1, I: 1e-30, S1: 0})
    assert float(seeded[I]) == pytest.approx(0.64149, abs=1e-5)
    assert numeric.limit(named("reinfection"), point, {S0: 0.5, I: 0, S1: 0.5})[I] == 0


def test_the_final_size_of_a_closed_epidemic(named):
    left = float(numeric.limit(named("closed"), None, {S: 999, I: 1, R: 0})[S])
    assert np.log(999 / left) == pytest.approx(2 * (1 - left / 1000), rel=1e-7)


def test_a_cycle_has_no_limit(typed):
    model = typed("S = S - a*S*I; I = a*S*I - I", "I", "a = 1")
    with pytest.raises(NotDerivedError):
        numeric.limit(model, None, {S: 2, I: 1})


def test_the_separatrix_divides_the_basins(named):
    model = named("reinfection")
    saddle, node = numeric.endemic_equilibria(model)
    curve = numeric.separatrix(model, None, saddle.state)
    assert sum(curve.values()) == pytest.approx(1)
    k = np.abs(curve[I] - 0.2).argmin()
    for shift, end in (1e-3, 0), (-1e-3, node.prevalence):
        start = {S0: curve[S0][k] + shift, I: curve[I][k], S1: curve[S1][k] - shift}
        assert float(numeric.limit(model, None, start)[I]) == pytest.approx(float(end))
    with pytest.raises(NotDerivedError, match="saddle"):
        numeric.separatrix(model, None, node.state)


@pytest.mark.parametrize("start", [{S: 42, V: 0}, {S: 1, V: 300}, {S: 100, V: 50}])
def test_round_off_brings_no_infection_in(named, start):
    model, point = named("migration"), {Symbol("beta"): 2}
    assert numeric.growth_rate(model, point) > 0
    assert not numeric.integrate(model, point, start | {I: 0}, 500)[I].any()
    free = numeric.disease_free_state(model, point)
    assert numeric.limit(model, point, start | {I: 0}) == pytest.approx(free)


def test_an_empty_class_fills_if_another_empty_one_does(typed):
    model = typed("S = a - S; I = S - I", "I", "a = 2")
    assert numeric.limit(model, None, {S: 0, I: 0}) == pytest.approx({S: 2, I: 2})
