"""The algebraic hypotheses of the classical theorems on flows in the plane.

Each function writes lemmas about a vector field on a derivation, under the hypotheses in force
there, and then cites its theorem. ``sides`` and ``using`` are as in ``regions``.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from checks.formulas.calculus import Field
from checks.page.derivation import Derivation
from epimodels.theorems.regions import Hints, bounded, closed, interior, invariant, require_polygon

State = Mapping[Symbol, Any] | None


def trace(field: Field, state: State = None) -> Expr:
    """The trace of the Jacobian at a state, by default the symbolic one."""
    (a, _), (_, b) = _jacobian(field, state)
    return a + b


def determinant(field: Field, state: State = None) -> Expr:
    """The determinant of the Jacobian at a state, by default the symbolic one."""
    (a, b), (c, e) = _jacobian(field, state)
    return a * e - b * c


def dulac(
    d: Derivation, field: Field, sides: Sequence[Expr], multiplier: Expr, using: Hints = None
) -> None:
    """The interior of the region holds no periodic orbit and no closed chain of orbits.

    The divergence must be negative: change the multiplier's sign if it is positive. The multiplier
    may be singular on an edge, and nothing is said of a cycle that touches one.
    """
    _require_plane(field)
    require_polygon(field, sides)
    with d.case("Take a state inside the region.", interior(sides)):
        text = f"The field times ${sp.latex(multiplier)}$ has a negative divergence."
        d.lemma(text, field.divergence(multiplier) < 0, using)
    d.cite(
        "Dulac",
        "The interior is convex, so it holds no periodic orbit and no closed chain of equilibria"
        " and connecting orbits.",
    )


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


def sink(d: Derivation, field: Field, state: State = None, using: Hints = None) -> None:
    """A state, by default the symbolic one, is a locally asymptotically stable equilibrium."""
    _at_rest(d, field, state, using)
    d.lemma("The trace of the Jacobian is negative.", trace(field, state) < 0, using)
    d.lemma("Its determinant is positive.", determinant(field, state) > 0, using)
    d.cite(
        "Routh–Hurwitz",
        "So both eigenvalues have negative real parts, and the equilibrium is locally"
        " asymptotically stable.",
    )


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
