"""The next-generation matrix, cut down to one row for each force of infection, and its radius."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from checks.algebra.linear import Matrix, Vector, blocks, characteristic, combined, submatrix
from checks.algebra.ratio import Ratio, common_factor, quotient
from checks.algebra.signs import NONNEGATIVE, NONPOSITIVE, POSITIVE
from checks.errors import NotDerivedError
from epimodels.symbolic.compact.notation import Notation, listed, weight
from epimodels.symbolic.compact.times import Network, weighted
from epimodels.symbolic.reproduction import LASTING

NEGATIVE_FLOW = "a flow between the infected classes is negative, so this split gives no R0"


@dataclass(frozen=True)
class Stream:
    """New cases that enter the infected classes in fixed shares."""

    shares: Vector
    size: Ratio
    """How many there are for a unit of their force."""
    times: Vector


@dataclass(frozen=True)
class Force:
    weights: Vector
    """What a member of each infected class adds to it."""
    streams: tuple[Stream, ...]

    @property
    def entries(self) -> list[int]:
        return sorted(i for stream in self.streams for i in stream.shares)

    @property
    def shares(self) -> Vector:
        """The new cases in each class, for a unit of the force."""
        return {i: stream.size * x for stream in self.streams for i, x in stream.shares.items()}

    @property
    def times(self) -> Vector:
        """The time that those cases spend in each class."""
        total: Vector = {}
        for stream in self.streams:
            total = combined(total, stream.times, stream.size)
        return total


@dataclass(frozen=True)
class Cycle:
    """Forces that feed each other."""

    forces: list[int]
    margin: Ratio
    """det(1 - K), which changes sign at the threshold."""
    number: Ratio | None
    """The name of its reproduction number, if that has a closed form."""
    visible: Ratio | None
    """The margin again, with the factor 1 - R in sight."""
    signed: bool
    """Whether the margin has the sign of 1 - R everywhere."""


class Generations:
    """F V^-1 for F = the sum over forces of their streams times their weights."""

    def __init__(self, notation: Notation, gains: Matrix, losses: Matrix) -> None:
        self.notation, self.losses = notation, losses
        for i, row in losses.items():
            for x in (x for j, x in row.items() if j != i):
                notation.require_nonnegative(-x, NEGATIVE_FLOW)
        self.network = Network(notation, losses, LASTING)
        self.forces = list(self._forces({i: row for i, row in gains.items() if row}))
        if not self.forces:
            raise NotDerivedError("no new infection arises at first order")
        self.matrix: Matrix = {
            j: {k: x for k in range(len(self.forces)) if (x := self._entry(j, k))}
            for j in range(len(self.forces))
        }
        self._blocks = [b for b in blocks(self.matrix) if len(b) > 1 or b[0] in self.matrix[b[0]]]
        self._blocks.sort()
        for block in (block for block in self._blocks if len(block) > 1):
            for j in block:
                for k in (k for k in block if k in self.matrix[j]):
                    self.matrix[j][k] = self._named_entry(j, k)

    def _forces(self, gains: Matrix) -> Iterator[Force]:
        notation, ring = self.notation, self.notation.ring
        alike: list[tuple[Vector, Vector]] = []
        for i, row in gains.items():
            common = common_factor(row.values())
            shape = {j: x / common for j, x in row.items()}
            sizes = next((sizes for other, sizes in alike if other == shape), None)
            if sizes is None:
                alike.append((shape, sizes := {}))
            sizes[i] = common
        for shape, sizes in alike:
            groups: list[Vector] = []
            for i, size in sizes.items():
                fixed = (g for g in groups if not self._needs_state(size / next(iter(g.values()))))
                if (group := next(fixed, None)) is None:
                    groups.append(group := {})
                group[i] = size
            totals = [sum(group.values(), ring.zero) for group in groups]
            scale = common_factor(totals)
            streams = []
            for group, total in zip(groups, totals, strict=True):
                shares = {i: size / total for i, size in group.items()}
                size = notation.simplest(total / scale, "state")
                streams.append(Stream(shares, size, self.network.times(shares)))
            scale = notation.simplest(scale, "state", slack=3)
            scale = self._with_named_susceptibility(scale, min(sizes))
            yield Force({j: x * scale for j, x in shape.items()}, tuple(streams))

    def _with_named_susceptibility(self, scale: Ratio, entry: int) -> Ratio:
        notation, ring = self.notation, self.notation.ring
        plain = quotient(ring, scale.num.term_content(), scale.den.term_content())
        if notation.samples.typical(plain) < 0:
            plain = -plain
        pool = scale / plain
        if weight(pool) < 5 or notation.model.bifurcation_parameter in notation.needs(pool):
            return scale
        x = notation.model.states[entry].name
        meaning = f"effective susceptibility to entering {x}"
        return plain * notation.name(pool, ("S_eff", f"S_eff_{x}"), meaning, "state")

    def _needs_state(self, value: Ratio) -> bool:
        notation = self.notation
        entries = (notation.entries.get(i) for i in value.variables)
        return min(value.variables, default=len(notation.model.states)) < len(
            notation.model.states
        ) or any(entry and entry.kind == "state" for entry in entries)

    def _entry(self, j: int, k: int) -> Ratio:
        notation, total = self.notation, self.notation.ring.zero
        for stream in self.forces[k].streams:
            weights = self.forces[j].weights
            total += stream.size * infectious_time(notation, weights, stream.shares, stream.times)
        notation.require_nonnegative(total, NEGATIVE_FLOW)
        return total

    def label(self, j: int) -> str:
        return self.notation.model.states[self.forces[j].entries[0]].name

    def _named_entry(self, j: int, k: int) -> Ratio:
        notation, forces = self.notation, self.forces
        weighed = "weighted " * any(len(forces[n].streams) > 1 for n in (j, k))
        meaning = (
            f"{weighed}new cases in {listed(notation, forces[j].entries)} that one new case in"
            f" {listed(notation, forces[k].entries, 'or')} causes"
        )
        stem = f"R_{self.label(k)}_{self.label(j)}"
        return notation.name(self.matrix[j][k], stem, meaning, "number", always=True)

    def cycles(self, stems: tuple[str, ...], meaning: str) -> tuple[list[Cycle], Ratio | None]:
        """The cycles, and a name for the largest of their reproduction numbers."""
        notation = self.notation
        if not self._blocks:
            raise NotDerivedError("no new infection leads to another")
        if len(self._blocks) == 1:
            cycle = self._cycle(self._blocks[0], stems, meaning)
            return [cycle], cycle.number
        cycles = []
        for block in self._blocks:
            entries = listed(notation, (i for j in block for i in self.forces[j].entries))
            own = f"reproduction number of the infection that enters {entries}"
            cycles.append(self._cycle(block, (f"R_{self.label(block[0])}",), own))
        numbers = [notation.symbol(cycle.number) for cycle in cycles if cycle.number is not None]
        if len(numbers) < len(cycles):
            return cycles, None
        largest = sp.Max(*numbers, evaluate=False)
        return cycles, notation.name_formula(largest, stems, meaning, NONNEGATIVE, "number")

    def _cycle(self, block: list[int], stems: tuple[str, ...], meaning: str) -> Cycle:
        notation, ring = self.notation, self.notation.ring
        terms = characteristic(ring, submatrix(self.matrix, block, block))
        terms = [ring.zero if notation.vanishes(x) else x for x in terms]
        margin = sum(terms, ring.zero)
        powers = [k for k, x in enumerate(terms) if x and k]
        step = powers[0]
        first = -terms[step]
        sign = POSITIVE if notation.sign(first) == POSITIVE else NONNEGATIVE
        if powers == [1]:
            number = notation.name(first, stems, meaning, "number", sign, always=True)
            return Cycle(block, margin, number, ring.one - number, True)
        if powers == [step]:
            formula = raised(notation.written(first), sp.Rational(1, step))
            number = notation.name_formula(formula, stems, meaning, sign, "number")
            return Cycle(block, margin, number, ring.one - number**step, True)
        if powers != [step, 2 * step]:
            return Cycle(block, margin, None, None, False)
        second = terms[2 * step]
        radicand = notation.written(first) ** 2 + 4 * notation.written(-second)
        if len(block) == 2 and all(j in self.matrix[j] for j in block):
            (a, b), (c, d) = ([notation.written(self.matrix[j][k]) for k in block] for j in block)
            radicand = (a - d) ** 2 + 4 * b * c
        formula = sp.Mul(sp.S.Half, notation.written(first) + sp.sqrt(radicand), evaluate=False)
        formula = formula if step == 1 else formula ** sp.Rational(1, step)
        number = notation.name_formula(formula, stems, meaning, sign, "number")
        visible = (ring.one - number**step) * (number**step + 1 - first)
        return Cycle(block, margin, number, visible, notation.sign(second) <= NONPOSITIVE)

    def routes(self) -> list[Ratio]:
        """With one cycle of one force, what each infectious class adds to R0."""
        if len(self._blocks) > 1 or len(self._blocks[0]) > 1:
            return []
        notation, force = self.notation, self.forces[self._blocks[0][0]]
        times, states = force.times, notation.model.states
        parts = {i: x * times[i] for i, x in sorted(force.weights.items()) if i in times}
        return [
            notation.name(
                x,
                f"R_{states[i]}",
                f"new cases that arise through {states[i]}",
                "number",
                always=True,
            )
            for i, x in parts.items()
            if len(parts) > 1
        ]


def raised(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """Sympy would ask at length whether some factor of a product can leave the root."""
    return sp.Pow(base, exponent, evaluate=not base.is_Mul or base.args[0].is_Number)


def infectious_time(notation: Notation, weights: Vector, shares: Vector, times: Vector) -> Ratio:
    """What one entry adds to a force, with the factor that all weights share left outside."""
    common = common_factor(weights.values())
    plain = {i: x / common for i, x in weights.items()}
    meaning = f", per entry into {listed(notation, shares, 'or')}"
    start = notation.model.states[min(shares)].name
    return common * weighted(notation, plain, times, ("B", f"B_{start}"), meaning)
