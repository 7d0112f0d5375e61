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
from checks.page.theorem import Conclusion, Theorem
from epimodels.theorems.linearisation import gaps

Hints = Iterable[Any] | None


def closed(sides: Sequence[Expr]) -> list[Basic]:
    """The conditions for a state to lie in the region."""
    return [side >= 0 for side in sides]


def interior(sides: Sequence[Expr]) -> list[Basic]:
    """The conditions for a state to lie in the region, and on none of its edges."""
    return [side > 0 for side in sides]


def Nagumo(field: Field, sides: Sequence[Expr], totals: Iterable[Basic] = ()) -> Theorem:
    """No solution leaves the region while it exists, and none reaches a side from within."""
    require_polygon(field, sides)
    claim = {"field": field, "sides": sides, "totals": gaps(totals) or None}
    return Theorem("region", claim, {}, "So a solution that starts in the region stays in it.")


def LinearDecay(field: Field, quantity: Expr, rate: Expr) -> Theorem:
    """Along each solution, a quantity is its first value times exp(-rate*t)."""
    claim = {"field": field, "value": quantity, "rate": rate}
    return Theorem("decays", claim, {}, "So it decays exponentially along each solution.")


def invariant(
    d: Derivation, field: Field, sides: Sequence[Expr], using: Hints = None
) -> Conclusion:
    """Apply ``Nagumo``, under those hypotheses that are not about one state."""
    page = d.hypotheses
    d.hypotheses = tuple(h for h in page if not h.free_symbols & {*field.states})
    conclusion = d.apply(Nagumo(field, sides), using=listed(using))
    d.hypotheses = page
    return conclusion


def listed(using: Hints) -> list[Any] | None:
    return None if using is None else list(using)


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
