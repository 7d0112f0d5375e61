"""Linear algebra at the working precision, for sparse matrices that may be badly scaled."""

from collections.abc import Sequence

import flint
import mpmath
from mpmath import mpc, mpf

from checks.errors import NotDerivedError

Rows = list[list[mpf]]

ROUNDING = mpf(10) ** -45
"""A sum that is this much smaller than its terms is zero but for rounding."""
LARGE_BLOCK = 12
"""From this size on, iteration finds one eigenvalue sooner than root isolation finds them all."""


def difference(a: mpf, b: mpf) -> mpf:
    """a - b, where what only rounding has left is zero."""
    result = a - b
    return result if abs(result) > ROUNDING * abs(a) else mpf(0)


def solve(matrix: Rows, right: Rows) -> Rows:
    """The X with ``matrix * X = right``."""
    size = len(matrix)
    rows = [[*a, *b] for a, b in zip(matrix, right, strict=True)]
    scales = [max(map(abs, filter(None, row)), default=1) for row in matrix]
    for k in range(size):
        best = max(range(k, size), key=lambda i: abs(rows[i][k]) / scales[i] if rows[i][k] else 0)
        if not rows[best][k]:
            raise NotDerivedError("a matrix is singular")
        rows[k], rows[best], scales[best] = rows[best], rows[k], scales[k]
        pivot = [(j, entry) for j, entry in enumerate(rows[k]) if j > k and entry]
        for row in rows[k + 1 :]:
            if row[k]:
                factor = row[k] / rows[k][k]
                for j, entry in pivot:
                    row[j] = (
                        difference(row[j], factor * entry) if j < size else row[j] - factor * entry
                    )
    solution: Rows = [[] for _ in rows]
    for k in reversed(range(size)):
        known = [(rows[k][j], solution[j]) for j in range(k + 1, size) if rows[k][j]]
        solution[k] = [
            (value - mpmath.fsum(a * x[column] for a, x in known)) / rows[k][k]
            for column, value in enumerate(rows[k][size:])
        ]
    return solution


def echelon(rows: Rows, order: Sequence[int]) -> dict[int, tuple[int, list[mpf]]]:
    """Gauss-Jordan elimination with pivots taken by preference from the front of ``order``.

    Maps each pivot column to the number of its row and the reduced row. A row that depends on
    earlier ones is left out.
    """
    reduced: dict[int, tuple[int, list[mpf]]] = {}

    def cleared(row: list[mpf], column: int, by: list[mpf]) -> list[mpf]:
        return [difference(a, row[column] * b) for a, b in zip(row, by, strict=True)]

    for number, row in enumerate(rows):
        for column, (_, earlier) in reduced.items():
            row = cleared(row, column, earlier)
        pivot = next((j for j in order if row[j]), None)
        if pivot is not None:
            row = [entry / row[pivot] for entry in row]
            reduced = {j: (k, cleared(old, pivot, row)) for j, (k, old) in reduced.items()}
            reduced[pivot] = number, row
    return reduced


def restricted(matrix: Rows, normals: Rows, order: Sequence[int]) -> Rows:
    """The matrix on the invariant subspace that is orthogonal to the normals."""
    pivots = echelon(normals, order)
    if not pivots:
        return matrix
    kept = [j for j in range(len(matrix)) if j not in pivots]
    return [
        [
            difference(matrix[i][j], sum(matrix[i][k] * row[j] for k, (_, row) in pivots.items()))
            for j in kept
        ]
        for i in kept
    ]


def blocks(matrix: Rows) -> list[list[int]]:
    """The indices of the diagonal blocks of the matrix's block-triangular form."""
    reach = [sum(1 << j for j, a in enumerate(row) if a) | 1 << i for i, row in enumerate(matrix)]
    for k in range(len(reach)):
        reach = [bits | reach[k] if bits >> k & 1 else bits for bits in reach]
    groups: dict[int, list[int]] = {}
    for i, bits in enumerate(reach):
        groups.setdefault(bits, []).append(i)
    return list(groups.values())


def submatrix(matrix: Rows, indices: Sequence[int]) -> Rows:
    return [[matrix[i][j] for j in indices] for i in indices]


def exact_charpoly(matrix: Rows) -> flint.fmpq_poly:
    """det(x - matrix), with no rounding beyond that of the entries."""
    entries = [
        flint.fmpq(*map(int, mpmath.libmp.to_rational(a._mpf_))) for row in matrix for a in row
    ]
    return flint.fmpq_mat(len(matrix), len(matrix), entries).charpoly()


def spectrum(matrix: Rows) -> list[mpc]:
    """The eigenvalues by falling real part.

    They are the certified roots of each block's exact characteristic polynomial, so neither
    scaling nor the repeated rates of a chain of stages cost any digits.
    """
    found = []
    for block in blocks(matrix):
        if len(block) == 1:
            found.append(mpc(matrix[block[0]][block[0]]))
            continue
        with flint.ctx.workprec(mpmath.mp.prec):
            for root, count in exact_charpoly(submatrix(matrix, block)).complex_roots():
                found += [mpc(midpoint(root.real), midpoint(root.imag))] * count
    return sorted(found, key=lambda z: (-z.real, -z.imag))


def leading_rate(matrix: Rows) -> mpf:
    """The largest real part of an eigenvalue."""
    rates = []
    for block in blocks(matrix):
        part = submatrix(matrix, block)
        rate = _perron_root(part) if len(block) >= LARGE_BLOCK else None
        rates.append(spectrum(part)[0].real if rate is None else rate)
    return max(rates)


def _perron_root(matrix: Rows) -> mpf | None:
    """The leading eigenvalue of an irreducible Metzler matrix, by the iteration of Noda (1971).

    For any positive x it lies between the least and the greatest ratio (Ax)_i/x_i. None if the
    matrix is not Metzler, or if these bounds do not meet.
    """
    import numpy as np

    size = len(matrix)
    entries = {(i, j): a for i, row in enumerate(matrix) for j, a in enumerate(row) if a}
    floats, exact = np.zeros((size, size)), flint.arb_mat(size, size)
    for place, a in entries.items():
        floats[place], exact[place] = float(a), flint.arb(a)
    if not np.isfinite(floats).all() or any(a < 0 for (i, j), a in entries.items() if i != j):
        return None
    values, vectors = np.linalg.eig(floats)
    x = flint.arb_mat([[float(a) or 1] for a in np.abs(vectors[:, values.real.argmax()])])
    noise = mpmath.eps * float(max(abs(values.real.max()), np.abs(floats.diagonal()).max()))
    with flint.ctx.workprec(mpmath.mp.prec + 64):
        for _ in range(8):
            ratios = [a / b for a, b in zip((exact * x).entries(), x.entries(), strict=True)]
            low, high = min(map(midpoint, ratios)), max(map(midpoint, ratios))
            if high - low <= 4 * noise:
                return (low + high) / 2
            shifted = -exact
            for i in range(size):
                shifted[i, i] += flint.arb(high + 4 * noise)
            x = shifted.solve(x, nonstop=True, algorithm="approx").mid()
            if not all(a > 0 for a in x.entries()):
                return None
    return None


def without_noise(eigenvalues: list[mpc]) -> list[mpc]:
    """The eigenvalues, with each real part that only rounding has left set to zero."""
    noise = ROUNDING * max([1, *map(abs, eigenvalues)])
    return [z if abs(z.real) > noise else mpc(0, z.imag) for z in eigenvalues]


def midpoint(ball: flint.arb) -> mpf:
    mantissa, exponent = ball.mid().man_exp()
    return mpf((int(mantissa), int(exponent)))
