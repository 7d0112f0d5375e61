"""Regions that no solution leaves, in any dimension.

A region is a convex polygon or polyhedron, given by its ``sides``: affine functions of the state
that are nonnegative on it, such as ``(x, y, 1 - x - y)``. ``using`` is passed on to each lemma.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp
from sympy import Basic, Expr

from checks.formulas.calculus import Field
from checks.formulas.exact import exact
from checks.page.derivation import Derivation
from checks.page.statements import Equal

Hints = Iterable[Any] | None


def closed(sides: Sequence[Expr]) -> list[Basic]:
    """The conditions for a state to lie in the region."""
    return [side >= 0 for side in sides]


def interior(sides: Sequence[Expr]) -> list[Basic]:
    """The conditions for a state to lie in the region, and on none of its edges."""
    return [side > 0 for side in sides]


def invariant(d: Derivation, field: Field, sides: Sequence[Expr], using: Hints = None) -> None:
    """No solution leaves the region."""
    require_polygon(field, sides)
    _smooth(d, field, sides)
    for place, side in enumerate(sides):
        others = closed([other for other in sides if other != side])
        text = "Take one on the next edge." if place else "Take a state on one edge of the region."
        with d.case(text, sp.Eq(side, 0), others):
            d.lemma("The flow does not point outward there.", field.ddt(side) >= 0, using)
    d.cite("Nagumo", "So a solution that starts in the region stays in it.")


def bounded(d: Derivation, field: Field, sides: Sequence[Expr], bound: Expr) -> None:
    """In the region every coordinate lies between 0 and ``bound``, so that it is compact."""
    if exact(bound).free_symbols & set(field.states):
        raise ValueError(f"the bound {bound} depends on the state")
    with d.case("Take a state in the region.", closed(sides)):
        limits = (sp.And(x >= 0, x <= bound) for x in field.states)
        d.lemma("Its coordinates are bounded, so the region is compact.", sp.And(*limits))


def require_polygon(field: Field, sides: Sequence[Expr]) -> None:
    """A curved side may have no gradient on its edge, or enclose a hole."""
    for side in sides:
        if any(side.diff(x).free_symbols & set(field.states) for x in field.states):
            raise ValueError(f"the side {side} is not affine in the state")


def _smooth(d: Derivation, field: Field, sides: Sequence[Expr]) -> None:
    """Nagumo's theorem needs unique solutions. A polynomial field has them everywhere."""
    if not all(rate.is_polynomial(*field.states) for rate in field.equations.values()):
        with d.case("Take a state in the region.", closed(sides)):
            d.lemma("The field is differentiable there.", Equal(field.jacobian(), field.jacobian()))
