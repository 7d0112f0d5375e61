"""How many positive roots the endemic polynomial has in each case, by Descartes' rule of signs."""

from collections.abc import Sequence
from itertools import pairwise, product

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.signs import NONNEGATIVE, NONPOSITIVE, POSITIVE, Sign
from epimodels.symbolic.compact.results import Count

MOST_OPEN = 3
"""With more coefficients of unknown sign, the cases are not listed."""


def counts(
    terms: Sequence[Expr], signs: Sequence[Sign], number: Symbol | None, monotone: bool
) -> tuple[Count, ...]:
    """``terms`` rise from the constant, which has the sign of 1 - ``number`` if that is given.

    ``monotone`` says that there is at most one positive root, and none unless the constant is
    negative.
    """
    constant, *higher = terms
    sides = {-1: constant < 0, 0: sp.Eq(constant, 0, evaluate=False), 1: constant > 0}
    if number is not None:
        sides = {-1: number > 1, 0: sp.Eq(number, 1, evaluate=False), 1: number < 1}
    sides = {s: c if number is not None or s in signs[0] else sp.false for s, c in sides.items()}
    rising = signs[-1] == POSITIVE
    if (monotone and number is not None) or all(sign <= NONNEGATIVE for sign in signs[1:]):
        rows = [Count(sides[-1], (1,) if rising else (0, 1)), Count(None, (0,))]
    elif len(terms) == 3 and rising:
        falls, discriminant = higher[0] < 0, higher[0] ** 2 - 4 * higher[1] * constant
        rows = [
            Count(sides[-1], (1,)),
            Count(sp.And(sides[0], falls), (1,)),
            Count(sp.And(sides[1], falls, discriminant > 0), (2,)),
            Count(sp.And(sides[1], falls, sp.Eq(discriminant, 0, evaluate=False)), (1,)),
            Count(None, (0,)),
        ]
    else:
        rows = _by_signs(higher, signs[1:], sides)
    return tuple(row for row in rows if row.condition is not sp.false)


def _by_signs(
    higher: Sequence[Expr], signs: Sequence[Sign], sides: dict[int, Basic]
) -> list[Count]:
    options: list[list[tuple[int, Basic]]] = []
    for term, sign in zip(higher, signs, strict=True):
        if sign <= NONNEGATIVE or sign <= NONPOSITIVE:
            way = 1 if 1 in sign else -1
            options.append([(way, way * term > 0 if 0 in sign else sp.true)])
        else:
            options.append([(1, term > 0), (-1, term < 0)])
    if sum(len(option) > 1 for option in options) > MOST_OPEN:
        return []
    rows = []
    for side in (1, -1):
        for choice in product(*options):
            changes = sum(a != b for a, b in pairwise([side, *(way for way, _ in choice)]))
            condition = sp.And(sides[side], *(condition for _, condition in choice))
            rows.append(Count(condition, tuple(range(changes % 2, changes + 1, 2))))
    return rows
