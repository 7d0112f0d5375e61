"""What causes a backward bifurcation: the smallest changes that are proved to rule it out.

Sample points say which changes are worth a try. The proof derives the changed model anew.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations, islice

import sympy as sp
from sympy import Basic, Symbol

from checks.checker import NEGATIVE
from checks.formulas.logic import conjuncts
from checks.formulas.trees import bottom_up
from epimodels.structure.model import Model
from epimodels.symbolic.compact.derivation import Derivation, derivation, optional
from epimodels.symbolic.compact.forces import ONE, Decomposition, Rate
from epimodels.symbolic.compact.samples import CLIMB, Point
from epimodels.symbolic.compact.times import listed

WITNESSES, OTHERS, DRAWS = 10, 20, 100
MOST_FAILURES = 4
HEIGHT = -1
"""The key under which a point remembers its height."""

Change = Mapping[Symbol, int]


@dataclass(frozen=True)
class Cause:
    change: Change
    """With these parameters at 0 or 1, a is negative wherever there is a critical value."""
    meaning: str

    @property
    def condition(self) -> Basic:
        return sp.And(*(sp.Eq(p, value, evaluate=False) for p, value in self.change.items()))


def forward_if(model: Model) -> tuple[Cause, ...]:
    """Changes of one thing or two, such as a perfect vaccine. None holds another.

    There are none if the bifurcation is never backward as it is.
    """
    steps = derivation(model)
    direction = steps.direction()
    if direction.sign == NEGATIVE:
        return ()
    screen, flows = _Screen(steps), _Flows(steps)
    natural = list(flows.changes())
    pairs = (a | b for a, b in combinations(natural, 2) if a.keys().isdisjoint(b))
    others = ({p: 0} for p in model.parameters if p != steps.parameter())
    found: list[Change] = []
    failed: list[Change] = []
    for change in (*natural, *pairs, *others):
        if any(known.items() <= change.items() for known in found):
            continue
        if not _is_within_bounds(model, change) or not screen.passes(change):
            continue
        for candidate in (screen.smallest(change), change):
            if candidate in failed or len(failed) == MOST_FAILURES:
                continue
            if is_forward(changed(model, candidate)):
                found = [c for c in found if not candidate.items() <= c.items()] + [candidate]
                break
            failed.append(candidate)
    return tuple(Cause(change, flows.meaning(change)) for change in found)


def _is_within_bounds(model: Model, change: Change) -> bool:
    """Whether the values lie in the domain, or on its edge."""
    values = {p: sp.Integer(value) for p, value in change.items()}
    bounds = (c for c in conjuncts(model.assume) if c.free_symbols <= change.keys())
    return all((c.weak if isinstance(c, sp.Lt | sp.Gt) else c).xreplace(values) for c in bounds)


def changed(model: Model, change: Change) -> Model:
    """A bound such as p < 1 does not keep p from being set to 1."""
    kept = tuple(c for c in conjuncts(model.assume) if not c.free_symbols <= change.keys())
    return replace(model, assume=kept).substitute(change)


def is_forward(model: Model) -> bool:
    steps = optional(lambda: Derivation(model))
    direction = optional(steps.direction) if steps else None
    if steps is None or direction is None or direction.sign != NEGATIVE:
        return False
    return any(steps.notation.samples.points())  # Some parameter values must have a threshold.


class _Screen:
    def __init__(self, steps: Derivation) -> None:
        self.samples = steps.notation.samples
        self.margin = self.samples.function(steps.direction().margin, relative=True)
        self.critical = self.samples.function(steps.critical().value)
        backward = (p for p in islice(self.samples.points(), DRAWS) if self.margin(p) > 0)
        self.points = [*islice(backward, WITNESSES), *islice(self.samples.points(), OTHERS)]

    def passes(self, change: Change) -> bool:
        """Whether the changed model has a threshold at some point, and is backward at none."""
        best: Point = {}
        for place, point in enumerate(self.points):
            there = self.samples.changed(point, change)
            if self._height(there) > (self._height(best) if best else -math.inf):
                best = there
                if self._height(best) > 0:
                    return False
            elif place >= WITNESSES and not best:
                break
        for _ in range(CLIMB if best else 0):
            best = max(best, self.samples.nudged(best, change), key=self._height)
            if self._height(best) > 0:
                self.points.insert(0, self._unchanged(best, change))
                return False
        return bool(best)

    def _height(self, point: Point) -> float:
        """How near a point is to being backward, from -1 to 1."""
        if HEIGHT not in point:
            counts = self.critical(point) > 0 and self.samples.admits(point)
            height = self.margin(point) if counts else math.nan
            point[HEIGHT] = -math.inf if math.isnan(height) else height
        return point[HEIGHT]

    def _unchanged(self, point: Point, change: Change) -> Point:
        """A point of the model as it stands, close to one of the changed model."""
        return self.samples.changed(point, {p: 1 - 1e-9 if x else 1e-9 for p, x in change.items()})

    def smallest(self, change: Change) -> Change:
        for p in change:
            smaller = {q: value for q, value in change.items() if q != p}
            if smaller and self.passes(smaller):
                return self.smallest(smaller)
        return change


class _Flows:
    """What each parameter does, as read off the equations."""

    def __init__(self, steps: Derivation) -> None:
        self.model, self.notation = steps.model, steps.notation
        self.system = Decomposition(steps.notation, steps.model.equations)
        self.free = [p for p in steps.model.parameters if p != steps.parameter()]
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
            if i != j and x.num.subs(setting).is_zero()
        ]
        for rate in self.system.rates:
            gains = ((i, x) for (i, j), x in rate.uses.items() if i != j and rate.infects)
            if unfed := {i for i, x in gains if x.num.subs(setting).is_zero()}:
                return f"no new case enters {listed(self.notation, unfed, 'or')}"
        return f"no flow {' or '.join(stopped)}" if 0 < len(stopped) < 4 else ""
