"""The numeric routes that only this paper needs. Those of any model are ``model.numerically``."""

from typing import Any

import mpmath
from sympy import Basic, Symbol

from checks.page.derivation import Derivation
from derivations.knipl_rost.model import (
    I,
    K,
    S,
    V,
    beta,
    eta,
    full_model,
    model,
    numerically,
    omega,
)
from epimodels import numeric
from epimodels.numeric.routes import Point, Route, Routes, slope

full = Routes(full_model)


def check_direction(d: Derivation, backward: Basic) -> None:
    d.cross_check("The side on which the endemic branch leaves", backward, numerically.is_backward)


def window(point: Point) -> Any:
    """The distance in β from the turning point to the threshold."""
    return numerically.threshold(point) - numerically.fold_value(point)


def fold_height(point: Point) -> Any:
    return numerically.fold(point).state[I]


def _completed(point: Point) -> Point:
    """With some value for each parameter of system (2) that does not matter to the caller."""
    return dict.fromkeys(full_model.parameters, 1) | point


def full_rates(point: Point) -> list[Any]:
    """I' and V' of system (2), in a population of size K."""
    return full.rates(_completed(point) | {S: point[K] - point[I] - point[V]})[1:]


def capacity(point: Point) -> Any:
    """The size of the disease-free population of system (2)."""
    found = full.disease_free(_completed(point))
    with mpmath.workdps(50):
        return found[S] + found[V]


def with_capacity(point: Point) -> Point:
    """Values for system (2), completed to values for the limit system."""
    return point | {K: capacity(point)}


def drift(route: Route, rate: Symbol) -> Route:
    """The derivative of a route's result in an immigration rate, which moves K as well."""
    return slope(lambda point: route(with_capacity(point)), rate)


def root_drifts(place: int) -> Route:
    """The derivatives in η and ω of I at the endemic equilibrium that has this place."""
    drifts = [drift(lambda p: numerically.prevalences(p)[place], rate) for rate in (eta, omega)]
    return lambda point: [each(point) for each in drifts]


def refined(point: Point) -> Point:
    """The equilibrium that Newton's method reaches from the point's state."""
    return numeric.newton(model, point, point)


branch_slope = slope(lambda point: refined(point)[I], beta)
"""dI/dβ at the equilibrium that the point holds."""


def dulac_divergence(point: Point) -> Any:
    """The divergence of the field times 1/I."""

    def term(x: Symbol) -> Any:
        return slope(lambda p: numeric.field(model, p, p)[x] / p[I], x)(point)

    return term(I) + term(V)
