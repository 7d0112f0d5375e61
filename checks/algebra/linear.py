"""Sparse linear algebra over rational functions."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

import flint

from checks.algebra.polynomials import Powers, gcd, powers
from checks.algebra.ratio import Ratio, Ring

Vector = dict[int, Ratio]
Matrix = dict[int, Vector]
"""Rows by number, each with its nonzero entries by column."""
Node = TypeVar("Node", bound=Hashable)


def submatrix(matrix: Matrix, rows: Iterable[int], columns: Iterable[int]) -> Matrix:
    wanted = set(columns)
    return {i: {j: x for j, x in matrix.get(i, {}).items() if j in wanted} for i in rows}


def transposed(matrix: Matrix) -> Matrix:
    result: Matrix = {i: {} for i in matrix}
    for i, row in matrix.items():
        for j, entry in row.items():
            result.setdefault(j, {})[i] = entry
    return result


def dot(ring: Ring, left: Vector, right: Vector) -> Ratio:
    return sum((x * right[j] for j, x in left.items() if j in right), ring.zero)


def combined(left: Vector, right: Vector, factor: Ratio) -> Vector:
    """left + factor * right."""
    result = dict(left)
    for j, entry in right.items():
        result[j] = result[j] + entry * factor if j in result else entry * factor
    return {j: entry for j, entry in result.items() if entry}


def reachable(graph: Mapping[Node, Iterable[Node]], start: Iterable[Node]) -> set[Node]:
    """The start, and all that it leads to. In a matrix, each row leads to its columns."""
    frontier = list(start)
    seen = set(frontier)
    while frontier:
        new = set(graph.get(frontier.pop(), ())) - seen
        seen |= new
        frontier += new
    return seen


def blocks(matrix: Mapping[int, Iterable[int]]) -> list[list[int]]:
    """The irreducible diagonal blocks, each after those that its rows refer to."""
    reach = {i: reachable(matrix, [i]) for i in matrix}
    found = {tuple(j for j in matrix if j in reach[i] and i in reach[j]) for i in matrix}
    return [list(block) for block in sorted(found, key=lambda b: (len(reach[b[0]]), b))]


class Elimination:
    """Gaussian elimination of a square matrix, block by block.

    Pivots are taken on the diagonal where they can be. A matrix with no positive entry off its
    diagonal is then a nonsingular M-matrix exactly when all ``pivots`` are positive.
    Raises ZeroDivisionError if the matrix is singular.
    """

    def __init__(self, ring: Ring, matrix: Matrix) -> None:
        self.ring, self.matrix = ring, matrix
        self.pivots: list[Ratio] = []
        self.on_diagonal = True
        self._blocks = [(block, self._eliminate(block)) for block in blocks(matrix)]

    def _eliminate(self, block: list[int]) -> list[tuple[int, int, Vector, Vector]]:
        rows, steps = submatrix(self.matrix, block, block), []
        while rows:
            i = min(rows, key=lambda i: (i not in rows[i], len(rows[i])))
            row = rows.pop(i)
            if not row:
                raise ZeroDivisionError
            j = i if i in row else min(row)
            self.on_diagonal &= i == j
            factors = {k: other[j] / row[j] for k, other in rows.items() if j in other}
            for k, factor in factors.items():
                rows[k] = combined(rows[k], row, -factor)
            self.pivots.append(row[j])
            steps.append((i, j, row, factors))
        return steps

    def solve(self, right: Vector) -> Vector:
        ring = self.ring
        solution: Vector = {}
        for block, steps in self._blocks:
            rest = {i: right.get(i, ring.zero) - dot(ring, self.matrix[i], solution) for i in block}
            for i, _, _, factors in steps:
                for k, factor in factors.items():
                    rest[k] -= factor * rest[i]
            for i, j, row, _ in reversed(steps):
                if value := (rest[i] - dot(ring, row, solution)) / row[j]:
                    solution[j] = value
        return solution


def characteristic(ring: Ring, matrix: Matrix) -> list[Ratio]:
    """The coefficients of det(x - matrix), from the highest power down (Berkowitz)."""
    result, done = [ring.one], list[int]()
    for i, row in matrix.items():
        column = {k: matrix[k][i] for k in done if i in matrix[k]}
        toeplitz = [ring.one, -row.get(i, ring.zero)]
        for _ in done:
            toeplitz.append(-dot(ring, row, column))
            column = {k: dot(ring, matrix[k], column) for k in done}
        done.append(i)
        result = [
            sum((c * toeplitz[k - j] for j, c in enumerate(result[: k + 1])), ring.zero)
            for k in range(len(toeplitz))
        ]
    return result


def relations(ring: Ring, values: Sequence[Ratio]) -> list[list[int]]:
    """A basis, in echelon form, of the integer weights with which the values sum to zero."""
    common = ring.unit
    for value in values:
        common *= value.den / gcd(value.den, common)
    rows: dict[Powers, list[int]] = {}
    for j, value in enumerate(values):
        poly = value.num * (common / value.den)
        for monomial, coefficient in zip(powers(poly), poly.coeffs(), strict=True):
            rows.setdefault(monomial, [0] * len(values))[j] = coefficient
    basis, nullity = flint.fmpz_mat(list(rows.values()) or [[0] * len(values)]).nullspace()
    if not nullity:
        return []
    echelon = flint.fmpz_mat(basis.transpose().tolist()[:nullity]).rref()[0].tolist()
    result = []
    for row in echelon:
        scale = flint.fmpz_poly(row).content() * (1 if next(filter(None, row)) > 0 else -1)
        result.append([int(weight // scale) for weight in row])
    return result
