"""What each parameter does, as read off the equations, and so what setting it to 0 or 1 means."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from sympy import Symbol

from checks.algebra.linear import reachable
from checks.algebra.ratio import Ratio
from checks.formulas.trees import bottom_up
from epimodels.symbolic.compact.forces import ONE, Decomposition, Rate
from epimodels.symbolic.compact.notation import Notation, listed
from epimodels.symbolic.disease_free import choose_disease_free

Change = Mapping[Symbol, int]


class _Flow(NamedTuple):
    source: int
    target: int
    stopped: bool
    of_cases: bool
    """Whether it carries those who are infected, or who still become so."""


class Roles:
    def __init__(self, notation: Notation, varied: Symbol) -> None:
        self.model, self.notation = notation.model, notation
        self.system = Decomposition(notation, self.model.equations)
        self.free = [p for p in self.model.parameters if p != varied]
        self.infected = {self.model.states.index(x) for x in self.model.infected}
        elsewhere = {
            p
            for i, row in self.system.rows.items()
            for (classes, other), x in row.items()
            for p in x.symbols | other.free_symbols
            if i not in self.infected or classes != (i,) or other != 1
        }
        self.deaths = [p for p in self.free if p not in elsewhere and self._extra_loss(p)]

    def _extra_loss(self, p: Symbol) -> list[int]:
        rates = {i: self.system.linear[i].get(i) for i in sorted(self.infected)}
        return [i for i, x in rates.items() if x and p in x.symbols and len(x.symbols) > 1]

    def changes(self) -> Iterator[dict[Symbol, int]]:
        """Those that a modeller would think of."""
        system, nodes = self.system, set(bottom_up(*self.model.equations.values()))
        factors = {p for rate in system.rates for x in rate.uses.values() for p in x.symbols}
        drains = [[-x for (i, j), x in rate.uses.items() if i == j] for rate in system.rates]
        relative = {p for rates in drains if 1 in rates for x in rates for p in x.symbols}
        curbs = {
            p
            for rate in system.rates
            for (_, other), x in rate.terms.items()
            for p in other.free_symbols | (set() if rate.infects else x.symbols)
        }
        moves = {
            p
            for i, row in system.linear.items()
            for j, x in row.items()
            for p in x.symbols
            if j not in (i, ONE) and self.infected.isdisjoint((i, j))
        }
        for p in self.free:
            is_share = 1 - p in nodes or p - 1 in nodes
            if is_share or p in relative:
                yield {p: 1}
            if is_share or p in factors | curbs | moves:
                yield {p: 0}
        if self.deaths:
            yield dict.fromkeys(self.deaths, 0)

    def is_trivial(self, change: Change) -> bool:
        """Whether it merely stops the infection somewhere, so that a cause cannot act.

        It does so if a class stops being infectious, if those who are infected no longer reach
        some class, or if a whole population is spared.
        """
        setting = {self.notation.ring.index[p]: value for p, value in change.items()}

        def stops(rate: Ratio) -> bool:
            return rate.num.subs(setting).is_zero()

        rows = self.system.linear.items()
        flows = [
            _Flow(j, i, stops(x), j in self.infected) for i, row in rows for j, x in row.items()
        ]
        for rate in self.system.rates:
            infects, silent = self._infects(rate), list(map(stops, rate.terms.values()))
            if infects and any(silent) and not all(silent):
                return True
            for (i, j), x in rate.uses.items():
                spared = all(silent) or stops(rate.uses.get((j, j), x))
                flows.append(_Flow(j, i, spared or stops(x), infects and not spared))
        before, after = self._reached(flows), self._reached(f for f in flows if not f.stopped)
        if after != self._reached(f for f in flows if f.of_cases or not f.stopped):
            return True
        moves = [(f.source, f.target) for f in flows if f.source != ONE]
        links = _graph([*moves, *(move[::-1] for move in moves)])
        return any(
            after.isdisjoint(reachable(links, [i]) & self.infected) for i in before & self.infected
        )

    def _reached(self, flows: Iterable[_Flow]) -> set[int]:
        """From the disease-free state."""
        sizes = choose_disease_free(self.model).state
        start = (i for i, x in enumerate(self.model.states) if sizes[x] != 0)
        return reachable(_graph((f.source, f.target) for f in flows), [ONE, *start])

    def meaning(self, change: Change) -> str:
        fatal = {i for p in change if p in self.deaths for i in self._extra_loss(p)}
        parts = [self._effect(p, value) for p, value in change.items() if p not in self.deaths]
        if fatal:
            # Where a model leaves out the recovered, what looks like death may be recovery.
            rows = self.system.linear.items()
            moves_on = all(any(i in row for k, row in rows if k != i) for i in fatal)
            what = "deaths from the disease in" if moves_on else "removal by the disease from"
            parts.append(f"no {what} {listed(self.notation, fatal, 'or')}")
        return ", and ".join(parts) if all(parts) else ""

    def _infects(self, rate: Rate) -> bool:
        return rate.infects and any(i != j and i in self.infected for i, j in rate.uses)

    def _effect(self, p: Symbol, value: int) -> str:
        ring, states = self.notation.ring, self.model.states
        setting = {ring.index[p]: value}
        for rate in self.system.rates:
            drains = {i: x for (i, j), x in rate.uses.items() if i == j and p in x.symbols}
            if spared := [i for i, x in drains.items() if x.num.subs(setting).is_zero()]:
                what = "infection of" if self._infects(rate) else "nonlinear outflow from"
                return f"no {what} {listed(self.notation, spared, 'or')}"
            if drains and all(x.num.subs(setting) == -x.den.subs(setting) for x in drains.values()):
                return f"full susceptibility in {listed(self.notation, drains)}"
            if all(x.num.subs(setting).is_zero() for x in rate.terms.values()):
                what = "infection of" if self._infects(rate) else "nonlinear outflow from"
                return f"no {what} {listed(self.notation, rate.subjects, 'or')}"
            if value == 0 and any(other.has(p) and other.is_Pow for _, other in rate.terms):
                return "no saturation"
        stopped = [
            f"into {states[i]}" if j == ONE else f"from {states[j]} to {states[i]}"
            for i, row in self.system.linear.items()
            for j, x in row.items()
            if i != j and x.num.subs(setting).is_zero() and 1 in self.notation.sign(x)
        ]
        for rate in self.system.rates:
            gains = ((i, x) for (i, j), x in rate.uses.items() if i != j and self._infects(rate))
            if unfed := {i for i, x in gains if x.num.subs(setting).is_zero()}:
                return f"no new case enters {listed(self.notation, unfed, 'or')}"
        return f"no flow {' or '.join(stopped)}" if 0 < len(stopped) < 4 else ""


def _graph(links: Iterable[tuple[int, int]]) -> dict[int, list[int]]:
    graph = defaultdict(list)
    for source, target in links:
        graph[source].append(target)
    return graph
