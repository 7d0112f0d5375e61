"""The numeric routes that only this paper needs. Those of any model are ``model.numerically``."""

from collections.abc import Sequence
from typing import Any

import mpmath
from sympy import Expr

from derivations.naji_muhseen.model import (
    I,
    S,
    V,
    full_model,
    healthy_immigrants,
    model,
    numerically,
)
from derivations.naji_muhseen.states import ENDEMIC, I_star
from epimodels import numeric
from epimodels.numeric.routes import Point, Routes
from epimodels.structure.model import Model

full, healthy = Routes(full_model), Routes(healthy_immigrants)
frozen = Model({x: model.equations[x].subs(I, I_star) for x in (S, V)})
"""The first two equations of (5), with I held at I*."""


def spectrum(point: Point) -> list[Any]:
    """The eigenvalues at E°, from the greatest down."""
    return numerically.eigenvalues(point | healthy.disease_free(point))


def null_vector(point: Point) -> list[Any]:
    """(z, q, 1), from the first two rows of the Jacobian at E°."""
    matrix = numeric.jacobian(model, point, healthy.disease_free(point))
    return [*mpmath.lu_solve(matrix[:2, :2], -matrix[:2, 2]), 1]


def curvature(point: Point, length: Any) -> list[Any]:
    """D²f along a multiple of that vector. A second difference is exact for a quadratic field."""
    state, null = healthy.disease_free(point), null_vector(point)
    ahead, behind = (
        numerically.rates(
            point | {x: state[x] + step * k for x, k in zip(model.states, null, strict=True)}
        )
        for step in (length, -length)
    )
    return [a + b for a, b in zip(ahead, behind, strict=True)]


def infection_rate(point: Point, factor: Expr) -> Any:
    """A multiple of I' at I = I*, where Newton's method has brought S and V to rest."""
    state = numeric.newton(frozen, point, {S: 1, V: 1}) | {I: point[I_star]}
    return numeric.evaluate(factor, point) * numeric.field(model, point, state)[I]


def outer_coefficients(point: Point, factor: Expr) -> list[Any]:
    """The first and the last, if that multiple is a cubic in I*."""
    a, b, c, e = (infection_rate(point | {I_star: k}, factor) for k in range(4))
    return [(e - 3 * c + 3 * b - a) / 6, a]


def endemic_state(point: Point) -> Point:
    (only,) = numeric.endemic_equilibria(model, point)
    return only.state


def omegas(point: Point) -> list[Any]:
    """Ω1, Ω2 and Ω3 at the point's E*."""
    return numerically.characteristic(point | {x: point[name] for x, name in ENDEMIC.items()})[1:]


def omegas_on_branch(point: Point) -> Any:
    """The same as a vector, at the endemic state that root isolation finds."""
    return mpmath.matrix(numerically.characteristic(point | endemic_state(point))[1:])


def delta(point: Point) -> Any:
    first, second, third = omegas(point)
    return first * second - third


def root_speed(root: Any, terms: Sequence[Any], speeds: Sequence[Any]) -> Any:
    """How fast the real part of a monic polynomial's root moves, as its other terms do."""

    def real_part(t: Any) -> Any:
        moved = [1, *(a + t * b for a, b in zip(terms, speeds, strict=True))]
        return min(mpmath.polyroots(moved, extraprec=100), key=lambda z: abs(z - root)).real

    return numeric.derivative(real_part)
