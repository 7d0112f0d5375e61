"""The classical theorems on flows in the plane. ``sides`` and ``using`` are as in ``regions``.

A function that takes a derivation applies its theorem there, under the hypotheses in force.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from checks.formulas.calculus import Field
from checks.page.derivation import Derivation
from checks.page.theorem import Conclusion, Theorem
from epimodels.theorems.linearisation import Stable
from epimodels.theorems.regions import Hints, bounded, closed, invariant, listed, require_polygon

State = Mapping[Symbol, Any] | None


def trace(field: Field, state: State = None) -> Expr:
    """The trace of the Jacobian at a state, by default the symbolic one."""
    (a, _), (_, b) = _jacobian(field, state)
    return a + b


def determinant(field: Field, state: State = None) -> Expr:
    """The determinant of the Jacobian at a state, by default the symbolic one."""
    (a, b), (c, e) = _jacobian(field, state)
    return a * e - b * c


def Dulac(field: Field, sides: Sequence[Expr], multiplier: Expr) -> Theorem:
    """The interior of the region holds no periodic orbit and no closed chain of orbits.

    The divergence must be negative: change the multiplier's sign if it is positive. The multiplier
    may be singular on an edge, and nothing is said of a cycle that touches one.
    """
    _require_plane(field)
    require_polygon(field, sides)
    conclusion = (
        f"With the multiplier ${sp.latex(multiplier)}$, the interior holds no periodic orbit and no"
        " closed chain of equilibria and connecting orbits."
    )
    claim = {"field": field, "sides": sides}
    return Theorem("no_cycles", claim, {"multiplier": multiplier}, conclusion)


def KamkeHirsch(
    field: Field,
    sides: Sequence[Expr],
    bound: Expr,
    limit: State = None,
    edge: Expr | None = None,
    growth: Expr | None = None,
) -> Theorem:
    """The region is invariant, lies in [0, bound]², and there each class slows the other.

    So solutions keep their order, their rates keep opposite signs, and each tends to an
    equilibrium. That is ``limit``, if it is the only one; or else from each start off an ``edge``
    with edge' = edge*growth, if all the others lie on that edge and have a positive growth.
    """
    _require_plane(field)
    claim = {"field": field, "sides": sides, "limit": limit, "edge": edge}
    conclusion = (
        "The system is competitive, so each solution in the region tends to an equilibrium."
    )
    return Theorem("competitive", claim, {"bound": bound, "growth": growth}, conclusion)


def dulac(
    d: Derivation, field: Field, sides: Sequence[Expr], multiplier: Expr, using: Hints = None
) -> Conclusion:
    return d.apply(Dulac(field, sides, multiplier), using=listed(using))


def poincare_bendixson(
    d: Derivation,
    field: Field,
    sides: Sequence[Expr],
    multiplier: Expr,
    bound: Expr,
    using: Hints = None,
) -> None:
    """``invariant``, ``bounded`` and ``dulac``, and what they leave of the limit sets.

    The caller shows that the equilibria are finitely many, and deals with the edges.
    """
    invariant(d, field, sides, using)
    bounded(d, field, sides, bound)
    dulac(d, field, sides, multiplier, using)
    d.cite(
        "Poincaré–Bendixson",
        "So, if the equilibria are finitely many, each solution in the region tends to one of"
        " them, or else to a cycle that touches an edge.",
    )


def competitive(d: Derivation, field: Field, sides: Sequence[Expr], using: Hints = None) -> None:
    """Each coordinate slows the other, so that solutions keep their order and settle."""
    (_, b), (c, _) = _jacobian(field, None)
    require_polygon(field, sides)
    with d.case("Take a state in the region.", closed(sides)):
        d.lemma("Neither rate rises with the other coordinate.", sp.And(b <= 0, c <= 0), using)
    x, y = map(sp.latex, field.states)
    d.cite(
        "Kamke–Hirsch",
        f"The system is competitive. So, within the region, a solution that starts with no less"
        f" ${x}$ and no more ${y}$ than another stays so, and every bounded solution tends to an"
        " equilibrium.",
    )


def sink(d: Derivation, field: Field, state: State = None, using: Hints = None) -> Conclusion:
    """A state, by default the symbolic one, is a locally asymptotically stable equilibrium."""
    _require_plane(field)
    return d.apply(Stable(field, state), using=listed(using))


def saddle(d: Derivation, field: Field, state: State = None, using: Hints = None) -> None:
    """A state, by default the symbolic one, is a saddle."""
    _at_rest(d, field, state, using)
    d.lemma("The determinant of the Jacobian is negative.", determinant(field, state) < 0, using)
    d.cite(
        "Hartman–Grobman",
        "So the eigenvalues are real and of opposite signs: the equilibrium is a saddle, and is"
        " unstable.",
    )


def _at_rest(d: Derivation, field: Field, state: State, using: Hints) -> None:
    equations = field.at_rest(state)
    if not set(equations) <= set(d.hypotheses):
        d.lemma("The state is an equilibrium.", sp.And(*equations), using)


def _jacobian(field: Field, state: State) -> list[list[Expr]]:
    _require_plane(field)
    return field.jacobian(state).tolist()


def _require_plane(field: Field) -> None:
    if len(field.states) != 2:
        raise ValueError(f"the theorem is about two state variables, not {len(field.states)}")
