"""Stability by the eigenvalues of the Jacobian, with the test of Routh and Hurwitz."""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.tidy import tidy
from checks.formulas.calculus import Field
from checks.page.theorem import Theorem
from epimodels.structure.domain import signs_of
from epimodels.structure.model import Model

State = Mapping[Symbol, Any]


def Stable(
    field: Field, state: State | None = None, totals: Iterable[Basic] = (), **witnesses: Any
) -> Theorem:
    """An equilibrium, by default the symbolic state, is locally asymptotically stable.

    With ``totals``, the witness ``gone`` solves them for some classes. The witnesses ``jacobian``
    and ``characteristic_X`` (the coefficients for the block that begins with the class X) put
    short formulas in place of long ones.
    """
    conclusion = "So the equilibrium is locally asymptotically stable."
    return Theorem("stable", _claim(field, state, totals), witnesses, conclusion)


def Unstable(
    field: Field, state: State | None = None, totals: Iterable[Basic] = (), **witnesses: Any
) -> Theorem:
    """As ``Stable``: some eigenvalue has a positive real part."""
    claim = _claim(field, state, totals)
    return Theorem("unstable", claim, witnesses, "So the equilibrium is unstable.")


def _claim(field: Field, state: State | None, totals: Iterable[Basic]) -> dict[str, Any]:
    whole = {x: (state or {}).get(x, x) for x in field.states}
    return {"field": field, "totals": gaps(totals) or None, "state": whole}


def gaps(totals: Iterable[Basic]) -> list[Expr]:
    """Each conserved total, less its value."""
    return [law.lhs - law.rhs for law in totals]


def uninfected_block(model: Model, state: State, gone: Mapping[Symbol, Expr]) -> dict[str, Any]:
    """The witnesses for the stability of a disease-free state while there is no infection."""
    signs, free = signs_of(model), [x for x in model.uninfected if x not in gone]
    rates = [model.equations[x].xreplace(gone) for x in free]
    block = [[signs.ring(rate.diff(y).xreplace(state)) for y in free] for rate in rates]
    metzler = all(
        -1 not in signs.of(e) for i, row in enumerate(block) for j, e in enumerate(row) if i != j
    )
    return {
        "gone": gone or None,
        "jacobian": [[tidy(e) if e else sp.S.Zero for e in row] for row in block],
        "metzler": [x.name for x in free] if metzler else None,
    }
