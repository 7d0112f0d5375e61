"""Recognise the trace, the determinant and their kin among a Jacobian's deferred entries.

A sum is compared with each invariant at two matrices of large random integers.
"""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import prod

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.calculus import Ddt, Field, Partial
from epiverify.reports.formulas.typesetter import Evaluated

LARGEST = 8
TRIALS = (0, 1)
SHIFT = (987_654_321_987, 123_456_789_123)
"""The values of the variable of a characteristic polynomial."""


@dataclass(frozen=True)
class Jacobian:
    field: Field
    places: tuple[Basic, ...]


@dataclass(frozen=True)
class Invariant:
    """``factor`` times the sum of the principal minors of an order, or det(``shift`` − J)."""

    factor: Expr
    order: int
    shift: Symbol | None = None


def entry(node: Basic) -> tuple[Jacobian, int, int] | None:
    """The matrix, row and column, if the node is an entry of a Jacobian."""
    node, *places = node.args if isinstance(node, Evaluated) else (node,)
    if not (isinstance(node, Partial) and isinstance(node.args[0], Ddt)):
        return None
    (state, field), variable = node.args[0].args, node.args[1]
    if state not in field.states or variable not in field.states:
        return None
    return Jacobian(field, tuple(places)), field.states.index(state), field.states.index(variable)


def invariants(node: Expr) -> Iterator[tuple[list[Expr], Jacobian, Invariant]]:
    """The sets of terms of a sum that make up an invariant."""
    groups: dict[tuple[Basic | Jacobian, ...], list[Expr]] = {}
    leaves = {term: _leaves(term) for term in node.args}
    if whole := _recognised(list(node.args), set().union(*leaves.values())):
        yield list(node.args), *whole
        return
    for term in node.args:
        if len(leaves[term]) == 1 and all(isinstance(leaf, Jacobian) for leaf in leaves[term]):
            groups.setdefault((*leaves[term],), []).append(term)
    for (matrix,), terms in groups.items():
        products = [t for t in terms if not any(f.is_Add for f in sp.Mul.make_args(t))]
        degrees = {t: sum(not f.is_Number for f in sp.Mul.make_args(t)) for t in products}
        by_degree = [[t for t in products if degrees[t] == k] for k in set(degrees.values())]
        for part in (terms, *by_degree):
            if len(part) > 1 and (found := _recognised(part, {matrix})):
                yield part, *found
                if part is terms:
                    break


def _leaves(node: Basic) -> set[Basic | Jacobian]:
    if found := entry(node):
        return {found[0]}
    if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer and node.exp.p > 0):
        return set().union(*map(_leaves, node.args))
    return set() if node.is_Rational else {node}


def _recognised(
    terms: list[Expr], leaves: set[Basic | Jacobian]
) -> tuple[Jacobian, Invariant] | None:
    matrices = [leaf for leaf in leaves if isinstance(leaf, Jacobian)]
    others = [leaf for leaf in leaves if not isinstance(leaf, Jacobian)]
    if len(matrices) != 1 or len(others) > 1 or not all(leaf.is_Symbol for leaf in others):
        return None
    size = len(matrices[0].field.states)
    if size > LARGEST:
        return None
    values = [sum(_value(term, size, trial) for term in terms) for trial in TRIALS]

    def ratio(target: Callable[[list[int], int], int]) -> Expr | None:
        ratios = {values[k] / target(_sample(size, k)[1], k) for k in TRIALS}
        return sp.Rational(*ratios.pop().as_integer_ratio()) if len(ratios) == 1 else None

    if others:
        factor = ratio(lambda p, k: sum(c * SHIFT[k] ** n for n, c in enumerate(reversed(p))))
        return (matrices[0], Invariant(factor, size, others[0])) if factor else None
    for order in range(1, size + 1):
        if factor := ratio(lambda p, _: (-1) ** order * p[order]):  # noqa: B023
            return matrices[0], Invariant(factor, order)
    return None


@cache
def _sample(size: int, trial: int) -> tuple[list[list[int]], list[int]]:
    """A matrix and the coefficients of its characteristic polynomial."""
    from flint import fmpz_mat

    draw = random.Random(trial).randrange
    rows = [[draw(10**11, 10**12) for _ in range(size)] for _ in range(size)]
    return rows, [int(c) for c in reversed(fmpz_mat(rows).charpoly().coeffs())]


def _value(node: Basic, size: int, trial: int) -> Fraction:
    if found := entry(node):
        return Fraction(_sample(size, trial)[0][found[1]][found[2]])
    if not node.args:
        return Fraction(SHIFT[trial]) if node.is_Symbol else Fraction(node.p, node.q)
    parts = [_value(part, size, trial) for part in node.args]
    if node.is_Pow:
        return parts[0] ** int(parts[1])
    return sum(parts, Fraction(0)) if node.is_Add else prod(parts, start=Fraction(1))
