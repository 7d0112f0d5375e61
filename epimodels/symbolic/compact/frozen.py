"""The equilibrium of a model whose nonlinear rates are frozen.

A class on which no such rate acts holds its inflow times a mean time. That leaves one linear
equation for each of the few others.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sympy import Expr

from checks.algebra.linear import (
    Elimination,
    Matrix,
    Vector,
    combined,
    dot,
    reachable,
    submatrix,
    transposed,
)
from checks.algebra.polynomials import factorise
from checks.algebra.ratio import Ratio, common_factor
from checks.errors import NotDerivedError
from epimodels.symbolic.compact.forces import ONE, Decomposition
from epimodels.symbolic.compact.generations import infectious_time
from epimodels.symbolic.compact.notation import bounded, listed
from epimodels.symbolic.compact.times import Network, weighted

MOST_COUPLED, MOST_SHARED = 5, 3
"""The classes of one population on which one frozen rate may act, and on which several may."""
UNDRAINED = "some classes never empty, so the mean times in them are infinite"


@dataclass
class Passage:
    """The way through the other classes, of those who enter them in these shares."""

    shares: Vector
    times: Vector
    inflow: Vector = field(default_factory=dict)
    """The rate of entry, per member of each class that a frozen rate acts on."""


class Frozen:
    def __init__(
        self,
        system: Decomposition,
        atoms: list[Ratio],
        totals: Mapping[Expr, Expr],
        saturating: int | None,
    ) -> None:
        """``atoms`` stand for the system's rates, and ``totals`` hold at each equilibrium."""
        self.system, self.notation, self.totals = system, system.notation, totals
        self.saturating = saturating
        ring = self.notation.ring
        self.subjects = sorted({j for rate in system.rates for j in rate.subjects})
        self.passive = [i for i in system.linear if i not in self.subjects]
        self.rows: Matrix = {i: dict(row) for i, row in system.linear.items()}
        for rate, atom in zip(system.rates, atoms, strict=True):
            for (i, j), x in rate.uses.items():
                self.rows[i][j] = self.rows[i].get(j, ring.zero) + x * atom
        inner = submatrix(system.linear, self.passive, self.passive)
        self.losses = {i: {j: -x for j, x in row.items()} for i, row in inner.items()}
        self.network = Network(self.notation, self.losses, UNDRAINED)
        self.passages: list[Passage] = []
        for j in (*self.subjects, ONE):
            for rate, atom in zip(system.rates, atoms, strict=True):
                entry = {i: x for (i, k), x in rate.uses.items() if k == j and i in self.losses}
                self._enter(j, entry, atom)
            for i in (i for i in self.passive if j in system.linear[i]):
                self._enter(j, {i: system.linear[i][j]}, ring.one)
        self.values: Vector = {ONE: ring.one}
        self.determinants: list[Ratio] = []
        self.populations = self._populations()
        for group in self.populations:
            self.values |= self._solved(group)

    def _enter(self, source: int, entry: Vector, rate: Ratio) -> None:
        if not entry:
            return
        zero = self.notation.ring.zero
        size = sum(entry.values(), zero) or next(iter(entry.values()))
        shares = {i: x / size for i, x in entry.items()}
        passage = next((p for p in self.passages if p.shares == shares), None)
        if passage is None:
            self.passages.append(passage := Passage(shares, self.network.times(shares)))
        passage.inflow[source] = passage.inflow.get(source, zero) + size * rate

    def _feeds(self, passage: Passage, i: int) -> bool:
        return not self.rows[i].keys().isdisjoint(passage.times)

    def _populations(self) -> list[list[int]]:
        links = {i: self.rows[i].keys() & self.subjects for i in self.subjects}
        for passage in self.passages:
            for i in (i for i in self.subjects if self._feeds(passage, i)):
                links[i] |= passage.inflow.keys() - {ONE}
        both = {i: links[i] | {j for j in links if i in links[j]} for i in links}
        groups = sorted({tuple(sorted(reachable(both, [i]))) for i in both})
        if max(map(len, groups), default=0) > MOST_COUPLED:
            raise NotDerivedError("its nonlinear rates act on too many classes")
        for group in (group for group in groups if len(group) > MOST_SHARED):
            if sum(not set(group).isdisjoint(rate.subjects) for rate in self.system.rates) > 1:
                raise NotDerivedError("several nonlinear rates act on all of its classes")
        return [list(group) for group in groups]

    def _solved(self, group: list[int]) -> Vector:
        notation, ring = self.notation, self.notation.ring
        root = min(group, key=lambda i: (ONE not in self.rows[i], self._is_infected(i), i))
        # The balance of the whole population has only births and deaths, of plain signs.
        rows = {
            i: self.balance(group, group == [self.saturating])
            if i == root
            else self.balance([i], len(group) > 2 or i == self.saturating)
            for i in group
        }
        if self._has_irrational_size(root) or all(map(notation.vanishes, rows[root].values())):
            rows[root] = self._law(group)
        matrix = {i: {j: -x for j, x in row.items() if j != ONE} for i, row in rows.items()}
        try:
            system = Elimination(ring, matrix)
        except ZeroDivisionError:
            raise NotDerivedError("with its rates frozen, it has no single equilibrium") from None
        self.determinants.append(ring.product(system.pivots))
        solution = system.solve({i: row[ONE] for i, row in rows.items() if ONE in row})
        for factor in map(ring.of, (f for f, _ in factorise(self.determinants[-1].num)[1])):
            # Where such a factor vanishes, a class without inflow may hold anything.
            is_lost = all(x.den.gcd(factor.num).is_constant() for x in solution.values())
            if not solution or (is_lost and len(notation.proved_sign(factor)) > 1):
                raise NotDerivedError("with its rates frozen, some of its classes have no inflow")
        return {i: bounded(solution.get(i, ring.zero)) for i in group}

    def _has_irrational_size(self, i: int) -> bool:
        """Then the balance would give the size again, in a form that no one could recognise."""
        notation = self.notation
        sizes = (size for total, size in self.totals.items() if total.has(notation.model.states[i]))
        entries = (notation.entry(size) for size in sizes)
        return any(entry and entry.value is None for entry in entries)

    def _is_infected(self, i: int) -> bool:
        return self.notation.model.states[i] in self.notation.model.infected

    def balance(self, classes: list[int], name_exits: bool = False) -> Vector:
        """The sum of these classes' equations, with the other classes eliminated."""
        notation, ring = self.notation, self.notation.ring
        total: Vector = {}
        for i in classes:
            total = combined(total, self.rows[i], ring.one)
        row = {j: notation.simplest(x, "own") for j, x in total.items() if j not in self.losses}
        returns = {j: x for j, x in total.items() if j in self.losses}
        if name_exits and (exits := self.system.linear[i].get(i)):
            x = notation.model.states[i]
            row[i] -= exits + notation.name(-exits, f"k_{x}", f"rate of leaving {x}", "exit")
        for passage in (p for p in self.passages if not returns.keys().isdisjoint(p.times)):
            for j, rate in passage.inflow.items():
                if j in classes:
                    share = ring.one - self._lost(passage, classes, returns)
                else:
                    share = self._returned(passage, classes, returns)
                row[j] = row.get(j, ring.zero) + rate * share
        return {j: x for j, x in row.items() if x}

    def _returned(self, passage: Passage, classes: list[int], returns: Vector) -> Ratio:
        notation, states = self.notation, self.notation.model.states
        meaning = (
            f"share of those entering {listed(notation, passage.shares, 'or')} who come to"
            f" {listed(notation, classes, 'or')}"
        )
        stems = (f"p_{states[classes[0]]}", f"p_{states[min(passage.shares)]}_{states[classes[0]]}")
        return notation.name(dot(notation.ring, returns, passage.times), stems, meaning, "share")

    def _lost(self, passage: Passage, classes: list[int], returns: Vector) -> Ratio:
        """1 minus the share that returns, as the sum of all the ways to be lost."""
        notation, ring = self.notation, self.notation.ring
        before = reachable(self.losses, returns)
        total = ring.one - sum((x for i, x in passage.shares.items() if i in before), ring.zero)
        for i, column in transposed(submatrix(self.losses, before, before)).items():
            if i in passage.times:
                leak = sum(column.values(), ring.zero) - returns.get(i, ring.zero)
                total += notation.simplest(leak, "own", slack=9) * passage.times[i]
        meaning = (
            f"share of those entering {listed(notation, passage.shares, 'or')} who never return to"
            f" {listed(notation, classes, 'or')}"
        )
        stems = (f"q_{notation.model.states[min(passage.shares)]}",)
        return notation.name(total, stems, meaning, "share")

    def _law(self, group: list[int]) -> Vector:
        """In a closed population, the conserved total takes the place of the balance."""
        states = self.notation.model.states
        for total, value in self.totals.items():
            terms = self.system.terms(total - value).items()
            if all(other == 1 and len(classes) <= 1 for (classes, other), _ in terms):
                weights = {(classes or (ONE,))[0]: -x for (classes, _), x in terms}
                row = self.reduced({i: x for i, x in weights.items() if i in (ONE, *self.rows)})
                if total.has(states[group[0]]) and row.keys() <= {ONE, *group}:
                    return row
        raise NotDerivedError("a closed population has no declared size")

    def reduced(self, weights: Vector) -> Vector:
        """A weighted sum of classes, as one of only those on which a frozen rate acts."""
        notation = self.notation
        row = {j: x for j, x in weights.items() if j not in self.losses}
        others = {j: x for j, x in weights.items() if j in self.losses}
        for passage in (p for p in self.passages if not others.keys().isdisjoint(p.times)):
            if all(map(self._is_infected, weights.keys() - {ONE})):
                time = infectious_time(notation, others, passage.shares, passage.times)
            else:
                start = notation.model.states[min(passage.shares)]
                meaning = f", per entry into {listed(notation, passage.shares, 'or')}"
                common = common_factor(others.values())
                plain = {i: x / common for i, x in others.items()}
                time = common * weighted(
                    notation, plain, passage.times, ("T", f"T_{start}"), meaning
                )
            row = combined(row, passage.inflow, time)
        return row

    def total(self, weights: Vector) -> Ratio:
        return bounded(dot(self.notation.ring, self.reduced(weights), self.values))
