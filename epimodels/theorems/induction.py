"""Induction, for a claim about every member of a family that is built up move by move."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sympy import Basic, Symbol

from checks.formulas.logic import every
from checks.page.theorem import Theorem


class Move(NamedTuple):
    to: Mapping[Symbol, Any]
    """New values for some names, from the old ones."""
    when: Sequence[Basic] = ()


def Induction(
    start: Mapping[Symbol, Any],
    moves: Sequence[Move],
    free: Sequence[Symbol],
    statement: Basic,
    kept: Basic | None = None,
) -> Theorem:
    """The statement holds after any number of moves, in any order, from the values ``start``.

    Each move chooses the names ``free`` anew. ``kept`` is the induction hypothesis, by default the
    statement. The hypotheses in force must hold neither these names nor those of ``start``.
    """
    listed = [{"to": move.to, "when": every(move.when)} for move in moves]
    claim = {"start": start, "moves": listed, "free": free, "value": statement}
    witnesses = {"kept": statement if kept is None else kept}
    return Theorem("induction", claim, witnesses, "So it holds after any number of moves.")
