"""What causes a backward bifurcation: the smallest changes that are proved to rule it out.

Sample points say which changes are worth a try. The proof derives the changed model anew.
"""

import math
from dataclasses import dataclass, replace
from itertools import combinations, islice

import sympy as sp
from sympy import Basic

from checks.algebra.signs import NEGATIVE
from checks.formulas.logic import conjuncts
from epimodels.structure.model import Model
from epimodels.symbolic.compact.derivation import Steps, derivation, optional
from epimodels.symbolic.compact.roles import Change, Roles
from epimodels.symbolic.compact.samples import CLIMB, Point

WITNESSES, OTHERS, DRAWS = 10, 20, 100
MOST_FAILURES = 4
HEIGHT = -1
"""The key under which a point remembers its height."""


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

    There are none unless a point is found at which the bifurcation is backward as it is. A change
    that merely stops the infection somewhere is no cause, and is left out.
    """
    steps = derivation(model)
    direction = steps.direction()
    if direction.sign == NEGATIVE:
        return ()
    screen, roles = _Screen(steps), Roles(steps.notation, steps.parameter())
    natural = list(roles.changes())
    pairs = (a | b for a, b in combinations(natural, 2) if a.keys().isdisjoint(b))
    others = ({p: 0} for p in model.parameters if p != steps.parameter())
    found: list[Change] = []
    failed: list[Change] = []
    for change in (*natural, *pairs, *others):
        if any(known.items() <= change.items() for known in found):
            continue
        if not _is_within_bounds(model, change) or roles.is_trivial(change):
            continue
        if not screen.passes(change):
            continue
        for candidate in (screen.smallest(change), change):
            if candidate in failed or len(failed) == MOST_FAILURES or roles.is_trivial(candidate):
                continue
            if _is_forward(changed(model, candidate)):
                found = [c for c in found if not candidate.items() <= c.items()] + [candidate]
                break
            failed.append(candidate)
    if found and screen.passes({}):
        return ()
    return tuple(Cause(change, roles.meaning(change)) for change in found)


def backward_values(model: Model) -> dict[sp.Symbol, sp.Rational] | None:
    """Parameter values at which the bifurcation seems to be backward, however rare those are."""
    screen = _Screen(derivation(model))
    if screen.passes({}) or not screen.points:
        return None
    point, index = max(screen.points, key=screen.margin), screen.samples.ring.index
    return {p: sp.Rational(f"{point[index[p]]:.4g}") for p in screen.samples.parameters}


def _is_within_bounds(model: Model, change: Change) -> bool:
    """Whether the values lie in the domain, or on its edge."""
    values = {p: sp.Integer(value) for p, value in change.items()}
    bounds = (c for c in conjuncts(model.assume) if c.free_symbols <= change.keys())
    return all((c.weak if isinstance(c, sp.Lt | sp.Gt) else c).xreplace(values) for c in bounds)


def changed(model: Model, change: Change) -> Model:
    """A bound such as p < 1 does not keep p from being set to 1."""
    kept = tuple(c for c in conjuncts(model.assume) if not c.free_symbols <= change.keys())
    return replace(model, assume=kept).substitute(change)


def _is_forward(model: Model) -> bool:
    steps = optional(lambda: Steps(model))
    direction = optional(steps.direction) if steps else None
    if steps is None or direction is None or direction.sign != NEGATIVE:
        return False
    return any(steps.notation.samples.points())  # Some parameter values must have a threshold.


class _Screen:
    def __init__(self, steps: Steps) -> None:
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
