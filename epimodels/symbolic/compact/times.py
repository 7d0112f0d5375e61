"""Linear flows between classes: the mean time in each, and weighted sums of those times."""

from collections.abc import Callable
from functools import reduce

from checks.algebra.linear import Matrix, Vector, blocks, combined, dot, submatrix, transposed
from checks.algebra.polynomials import Key, Poly, factorise, variables
from checks.algebra.ratio import Ratio, common_factor
from checks.algebra.signs import NONNEGATIVE, NONPOSITIVE, POSITIVE
from checks.errors import NotDerivedError
from epimodels.symbolic.compact.notation import Notation, bounded, listed

Step = tuple[int, Vector, Vector]
Namer = Callable[[int, Ratio], Ratio]


class Network:
    """Solves ``matrix*x = inflow`` class by class, naming each result before the next needs it.

    The diagonal holds the exit rates. With ``draining``, the matrix must be a nonsingular
    M-matrix, and the domain is narrowed to where it is one; the text is the error if it is nowhere.
    """

    def __init__(
        self, notation: Notation, matrix: Matrix, draining: str = "", named: bool = True
    ) -> None:
        self.notation, self.matrix, self.draining, self.named = notation, matrix, draining, named
        self._blocks = [(block, self._eliminate(block)) for block in blocks(matrix)]

    def _eliminate(self, block: list[int]) -> list[Step]:
        notation, rows = self.notation, submatrix(self.matrix, block, block)
        leaks = len(block) > 1 and self._leaks(rows)
        states = notation.model.states
        if self.named and len(block) > 1:
            for i, row in rows.items():
                if i in row:
                    meaning = f"rate of leaving {states[i].name}"
                    row[i] = notation.name(row[i], f"k_{states[i].name}", meaning, "exit")
        steps = []
        while rows:
            usable = [i for i in rows if i in rows[i] and not notation.vanishes(rows[i][i])]
            if not usable:
                raise NotDerivedError(self.draining or "its linear equations are singular")
            i = min(usable, key=lambda i: len(rows[i]))
            row = rows.pop(i)
            if self.draining and not leaks:
                notation.require_positive(row[i], self.draining)
            if len(block) > 1 and self.named:
                meaning = f"rate of leaving {states[i].name} for good, net of returns"
                sign = POSITIVE if leaks or self.draining else None
                row[i] = notation.name(row[i], f"K_{states[i].name}", meaning, "exit", sign)
            factors = {k: other[i] / row[i] for k, other in rows.items() if i in other}
            for k, factor in factors.items():
                rows[k] = {j: bounded(x) for j, x in combined(rows[k], row, -factor).items()}
            steps.append((i, row, factors))
        return steps

    def _leaks(self, rows: Matrix) -> bool:
        """An irreducible block that passes on no more than it loses is a nonsingular M-matrix."""
        notation = self.notation
        between = [notation.sign(x) for i, row in rows.items() for j, x in row.items() if i != j]
        if not self.named or not all(sign <= NONPOSITIVE for sign in between):
            return False
        sums = (sum(column.values(), notation.ring.zero) for column in transposed(rows).values())
        leaks = {notation.sign(notation.simplest(x, "own", slack=9)) for x in sums}
        if NONPOSITIVE in between:  # A flow that may stop may cut the block in two.
            return leaks == {POSITIVE}
        return POSITIVE in leaks and all(sign <= NONNEGATIVE for sign in leaks)

    def solve(self, inflow: Vector, namer: Namer) -> Vector:
        ring = self.notation.ring
        solution: Vector = {}
        for block, steps in self._blocks:
            rest = {
                i: inflow.get(i, ring.zero) - dot(ring, self.matrix[i], solution) for i in block
            }
            for i, _, factors in steps:
                for k, factor in factors.items():
                    rest[k] -= factor * rest[i]
            for i, row, _ in reversed(steps):
                if value := (rest[i] - dot(ring, row, solution)) / row[i]:
                    solution[i] = namer(i, bounded(value))
        return solution

    def times(self, entry: Vector) -> Vector:
        """The mean time in each class, for one who enters the classes in these shares."""
        notation, states = self.notation, self.notation.model.states
        start = states[min(entry)].name

        def named(i: int, value: Ratio) -> Ratio:
            what = "cumulative amount of" if self._is_shed(i) else "mean time in"
            meaning = f"{what} {states[i].name}"
            if set(entry) != {i}:
                meaning += f", per entry into {listed(notation, entry, 'or')}"
            stems = (f"t_{states[i].name}", f"t_{states[i].name}_{start}")
            return notation.name(value, stems, meaning, "time")

        return self.solve(entry, named)

    def _is_shed(self, i: int) -> bool:
        """Whether a class is fed by one that loses nothing by it, as bacteria in water are."""
        needs = self.notation.needs
        return any(
            j != i and j in self.matrix[j] and needs(rate).isdisjoint(needs(self.matrix[j][j]))
            for j, rate in self.matrix[i].items()
        )


def weighted(
    notation: Notation, weights: Vector, times: Vector, stems: tuple[str, ...], meaning: str
) -> Ratio:
    """The sum of weights times times. Terms that differ only in plain rates get one name.

    The bifurcation parameter and the disease-free state stay outside the name.
    """
    ring, parameter = notation.ring, notation.model.bifurcation_parameter
    outside = set(range(len(notation.model.states)))
    for index in set().union(*(x.variables for x in weights.values())):
        entry = notation.entries.get(index)
        if parameter in notation.needs(ring.meaning[index]) or (entry and entry.kind == "state"):
            outside.add(index)

    def signature(poly: Poly) -> Key:
        kept = (f**k for f, k in factorise(poly)[1] if not outside.isdisjoint(variables(f)))
        return Key(reduce(lambda a, b: a * b, kept, ring.unit))

    groups: dict[tuple[Key, Key], Vector] = {}
    for i in sorted(weights.keys() & times.keys()):
        x = weights[i]
        groups.setdefault((signature(x.num), signature(x.den)), {})[i] = x
    total = ring.zero
    for group in groups.values():
        common = common_factor(group.values())
        inner = dot(ring, group, times) / common
        if len(group) > 1:
            plain = all(x == common for x in group.values())
            text = f"{'total' if plain else 'weighted'} time in {listed(notation, group)}{meaning}"
            inner = notation.name(inner, stems, text, "sum")
        total += common * inner
    return total
