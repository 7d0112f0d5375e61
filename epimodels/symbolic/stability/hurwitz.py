"""Characteristic polynomials and Hurwitz determinants."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations

import sympy as sp
from sympy import Expr

from checks.algebra.linear import characteristic
from checks.algebra.ratio import Ring
from checks.algebra.tidy import tidy
from checks.formulas.calculus import Deferred


def characteristic_coefficients(matrix: sp.MatrixBase) -> tuple[Expr, ...]:
    """The coefficients 1, a1, ..., an of det(λ - matrix), from the highest power down.

    They are factored, unless the entries hold deferred calculus: those are left as they are,
    in sums of principal minors.
    """
    n = matrix.rows
    if matrix.has(Deferred):
        return tuple(
            sp.Add(*((-1) ** k * determinant(matrix, rows) for rows in combinations(range(n), k)))
            for k in range(n + 1)
        )
    ring = _ring(matrix)
    rows = {i: {j: ring(matrix[i, j]) for j in range(n)} for i in range(n)}
    return tuple(map(tidy, characteristic(ring, rows)))


def characteristic_polynomial(matrix: sp.MatrixBase, variable: Expr) -> Expr:
    """det(variable - matrix), in powers of the variable."""
    terms = reversed(characteristic_coefficients(matrix))
    return sp.Add(*(c * variable**k for k, c in enumerate(terms)))


def hurwitz_determinants(coefficients: Sequence[Expr]) -> tuple[Expr, ...]:
    """The leading minors Δ1, ..., Δn of the Hurwitz matrix, as polynomials in the coefficients."""
    n = len(coefficients) - 1
    padded = dict(enumerate(coefficients))
    hurwitz = sp.Matrix(n, n, lambda i, j: padded.get(2 * j - i + 1, 0))
    return tuple(determinant(hurwitz, range(k)) for k in range(1, n + 1))


def _ring(matrix: sp.MatrixBase) -> Ring:
    symbols = sorted(matrix.free_symbols, key=lambda symbol: symbol.name)
    return Ring(symbols, spare=8 + len(matrix.atoms(sp.Function, sp.Pow, sp.Max, sp.Min)))


def determinant(matrix: sp.MatrixBase, rows: Iterable[int] | None = None) -> Expr:
    """By Laplace's expansion, which neither divides nor simplifies. ``rows`` picks a minor."""
    order = tuple(range(matrix.rows) if rows is None else rows)

    @cache
    def minor(columns: tuple[int, ...]) -> Expr:
        if not columns:
            return sp.S.One
        row = order[-len(columns)]
        return sp.Add(
            *(
                (-1) ** k * matrix[row, j] * minor(columns[:k] + columns[k + 1 :])
                for k, j in enumerate(columns)
                if matrix[row, j] != 0
            )
        )

    return minor(order)
