"""Matrix conditions as plain formulas, which the checker multiplies out itself."""

from collections.abc import Sequence

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.linear import blocks
from checks.formulas.calculus import Field, at, partial
from checks.formulas.logic import above
from epimodels.symbolic.stability import determinant


def slopes(rates: Sequence[Expr], states: Sequence[Symbol], state: dict[Symbol, Expr]) -> sp.Matrix:
    """The Jacobian of some rates at a state, left undone."""
    return sp.Matrix([[at(partial(rate, x), state) for x in states] for rate in rates])


def rates_of(field: Field, states: Sequence[Symbol]) -> list[Expr]:
    return [field.ddt(x) for x in states]


def product(left: sp.MatrixBase, right: sp.MatrixBase) -> list[Expr]:
    """The entries of a product, row by row, with nothing cancelled."""

    def entry(i: int, j: int) -> Expr:
        pairs = zip(left.row(i), right.col(j), strict=True)
        terms = (sp.Mul(a, b, evaluate=False) for a, b in pairs if a != 0 and b != 0)
        return sp.Add(*terms, evaluate=False)

    return [entry(i, j) for i in range(left.rows) for j in range(right.cols)]


def off_diagonal(matrix: sp.MatrixBase) -> list[Expr]:
    return [entry for (i, j), entry in matrix.todok().items() if i != j]


def positive_minors(matrix: sp.MatrixBase) -> list[Basic]:
    """With no positive entry off its diagonal, the matrix is then a nonsingular M-matrix."""
    pattern = {i: {j: x for j, x in enumerate(matrix.row(i)) if x != 0} for i in range(matrix.rows)}
    return [
        above(determinant(matrix, block[:size]))
        for block in blocks(pattern)
        for size in range(1, len(block) + 1)
    ]
