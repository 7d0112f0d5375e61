"""The shared routes, against the closed forms of a model with reinfection."""

import mpmath
import pytest
import sympy as sp

from epimodels.numeric.routes import Routes, slope
from epimodels.structure.model import Model

I, V, beta, sigma, c, phi = sp.symbols("I V beta sigma c phi")
S = 1 - I - V
routes = Routes(
    Model(
        {I: beta * (S + sigma * V) * I - c * I, V: phi * S - sigma * beta * V * I},
        infected=(I,),
        bifurcation_parameter=beta,
    )
)
# The prevalences solve βI² − (β − c − φ)I + φ(c/(σβ) − 1) = 0.
BISTABLE = {beta: 6, sigma: sp.Rational(1, 4), c: 2, phi: 1}
FORWARD = {beta: 1, sigma: sp.Rational(1, 2), c: 1, phi: 4}
LOWER = BISTABLE | {I: sp.Rational(1, 6), V: sp.Rational(2, 3)}
UPPER = BISTABLE | {I: sp.Rational(1, 3), V: sp.Rational(4, 9)}


@pytest.fixture(autouse=True)
def fifty_digits():
    with mpmath.workdps(50):
        yield


def near(*numbers):
    return pytest.approx(list(numbers), abs=1e-10)


def test_the_threshold():
    assert routes.disease_free(BISTABLE) == {I: 0, V: 1}
    found = [route(BISTABLE) for route in (routes.r0, routes.growth_rate, routes.threshold)]
    assert found == near(3 / 4, -1 / 2, 8)


def test_a_backward_branch():
    assert routes.is_backward(BISTABLE)
    assert routes.prevalences(BISTABLE) == near(1 / 6, 1 / 3)
    assert (routes.count(BISTABLE), routes.stabilities(BISTABLE)) == (2, [False, True])
    assert [routes.fold_value(BISTABLE)] == near(1 + 2 * 6**0.5)
    assert [routes.rc(BISTABLE)] == near((1 + 2 * 6**0.5) / 8)


def test_a_forward_branch_has_no_fold():
    assert not routes.is_backward(FORWARD)
    assert routes.count(FORWARD) == 0
    with pytest.raises(ValueError):
        routes.fold(FORWARD)


def test_stability_at_a_state():
    assert routes.is_stable(UPPER) and not routes.is_stable(LOWER)
    assert routes.characteristic(UPPER) == near(1, 7 / 2, 1 / 2)
    assert [routes.determinant(UPPER)] == near(1 / 2)
    assert routes.eigenvalues(UPPER) == near(*((-7 + k * 41**0.5) / 4 for k in (1, -1)))


def test_the_flow_from_a_state():
    point = {name: mpmath.mpf(float(x)) for name, x in (BISTABLE | {I: 0.5, V: 0}).items()}
    assert routes.rates(point) == near(1 / 2, 1 / 2)
    assert [routes.rate_of(I**2 + V)(point)] == near(1)
    assert [*routes.limit(point).values()] == near(1 / 3, 4 / 9)


def test_the_slope_of_a_route():
    assert [slope(routes.r0, beta)(BISTABLE | {beta: mpmath.mpf(6)})] == near(1 / 8)
