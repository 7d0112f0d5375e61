import math

import mpmath
import numpy as np
import pytest
from sympy import Symbol

from checks.errors import InputError
from epimodels import numeric
from epimodels.numeric.following.continuation import followed_folds
from epimodels.numeric.points import precise
from epimodels.numeric.system import System

I, r = Symbol("I"), Symbol("r")


def values(folds):
    return [float(fold.value) for fold in folds]


def test_safan_turning_point_to_fifty_digits(named):
    (fold,) = found = numeric.folds(named("reinfection"))
    assert found.complete
    with mpmath.workdps(60):
        assert abs(fold.value - (mpmath.mpf("0.3") + mpmath.sqrt(10)) ** 2 / 7) < 1e-50
    assert not numeric.folds(named("reinfection"), {r: 1})


def test_both_folds_of_a_hysteresis_loop(named):
    # beta = 1/((1 + 8 I^2)(1 - I)) is extreme where 24 I^2 - 16 I + 1 = 0.
    turns = [(4 + sign * math.sqrt(10)) / 12 for sign in (1, -1)]
    found = numeric.folds(named("hysteresis"))
    assert [float(fold.state[I]) for fold in found] == pytest.approx(turns)
    assert values(found) == pytest.approx([1 / ((1 + 8 * x**2) * (1 - x)) for x in turns])


def test_a_cusp_and_a_crossing_are_not_folds(typed):
    assert not numeric.folds(typed("I = b - 2 - (I - 1)^3", "I", "b = 1"))
    assert not numeric.folds(typed("I = (I - b)*(I - 1)", "I", "b = 3"))


@pytest.mark.parametrize("factor", ["1", "exp(I)"])
def test_an_isola(typed, factor):
    model = typed(f"I = I*(1 - (I - 2)^2 - (b - 3)^2)*{factor}", "I", "b = 2.5")
    found = numeric.folds(model)
    assert values(found) == pytest.approx([2, 4], rel=1e-14)
    assert found.complete == (factor == "1")


def test_a_corner_is_a_fold(named):
    assert values(numeric.folds(named("limited treatment")))[1] == pytest.approx(0.025)


def test_an_exponential_is_followed(named):
    (fold,) = found = numeric.folds(named("media"))
    assert not found.complete
    with mpmath.workdps(60):
        assert abs(fold.value - 3 * mpmath.exp(-2)) < 1e-50


@pytest.mark.parametrize("name", ["malaria", "tuberculosis", "limited treatment", "migration"])
def test_elimination_agrees_with_continuation(named, name):
    model = named(name)
    exact = numeric.folds(model)
    followed = precise(followed_folds)(System.of(model, None), model.bifurcation_parameter)
    assert exact.complete
    assert len(exact) > 0
    assert values(exact) == pytest.approx(sorted(float(v) for v, _ in followed), rel=1e-13)


def test_branches_meet_at_the_fold_and_end_at_the_threshold(named):
    lower, upper = sorted(
        numeric.endemic_branches(named("basic"), None, 0, 14), key=lambda b: b.stable
    )
    assert (lower.stable, upper.stable) == (False, True)
    assert [lower.values.min(), lower.values.max()] == pytest.approx([5.5, 10])
    assert [upper.values.min(), upper.values.max()] == pytest.approx([5.5, 14])
    assert upper[I].min() == pytest.approx(lower.prevalence.max())
    point = {**named("basic").values, Symbol("beta"): upper.values, **upper.states}
    for rate in named("basic").equations.values():
        assert np.abs(numeric.numpy_kernel(rate)(point)).max() < 1e-8


def test_no_branch_below_the_fold_and_no_empty_range(named):
    assert numeric.endemic_branches(named("basic"), None, 1, 5) == []
    with pytest.raises(InputError, match="rising"):
        numeric.endemic_branches(named("basic"), None, 5, 1)


@pytest.mark.parametrize(
    "force", ["k*log(1 + beta*I/k)", "k*(1 - exp(-beta*I/k))", "k - k*exp(-beta*I/k)"]
)
def test_a_concave_incidence_that_rounds_away_a_small_infection_never_turns(typed, force):
    equations = "S = 1 - S/10 - force*S; I = force*S - I/2"
    model = typed(equations, "I", "beta = 0.2; k = 0.5", f"force = {force}")
    assert numeric.direction(model) == "forward"
    assert not numeric.folds(model)


def test_the_fold_of_an_exponential_incidence(typed):
    model = typed("I = beta*(exp(3*I) - 1)*(1 - I) - I", "I", "beta = 0.3")
    grid = np.linspace(0.01, 0.99, 10**5)
    least = (grid / np.expm1(3 * grid) / (1 - grid)).min()
    assert values(numeric.folds(model)) == pytest.approx([least], rel=1e-8)
