"""Seeded admissible points in floating point. They steer the search, and never settle a result."""

import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import islice

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.polynomials import Poly, Powers, powers
from checks.algebra.ratio import Ratio, Ring
from checks.formulas.arithmetic import negative_of, sum_of
from checks.formulas.logic import conjuncts
from checks.formulas.trees import names_in
from epimodels.structure.flows import value_at
from epimodels.structure.model import Model

Point = dict[int, float]
"""Generators by number. A name's value is filled in when it is first needed."""
Terms = list[tuple[float, Powers]]

DRAWS, TRIED, CLIMB = 1500, 24, 120


class Samples:
    def __init__(
        self,
        model: Model,
        parameters: Sequence[Symbol],
        ring: Ring,
        definition: Callable[[int], Ratio | Expr | None],
    ) -> None:
        self.model, self.parameters, self.ring = model, parameters, ring
        self._definition = definition
        self._functions: dict[int, Callable[[Point], float]] = {}
        self._required: list[Ratio] = []
        self._tests: list[Callable[[Point], float]] = []
        self._drawn: list[Point] = []
        self._random = random.Random(0)

    def require(self, value: Ratio) -> None:
        self._required.append(value)

    @contextmanager
    def aside(self) -> Iterator[None]:
        known = len(self._required)
        try:
            yield
        finally:
            del self._required[known:], self._tests[known:]

    def admits(self, point: Point) -> bool:
        self._tests += map(self.function, self._required[len(self._tests) :])
        return all(test(point) > 0 for test in self._tests)

    def points(self) -> Iterator[Point]:
        for place in range(DRAWS):
            if place == len(self._drawn):
                self._drawn.append(self._draw(place))
            if self._drawn[place] and self.admits(self._drawn[place]):
                yield self._drawn[place]

    @cached_property
    def _bounds(self) -> list[tuple[set[Symbol], Basic]]:
        parts = (part for part in conjuncts(self.model.assume) if _is_inequality(part))
        return [(set(names_in(part)), sum_of(part.gts, negative_of(part.lts))) for part in parts]

    def _draw(self, place: int) -> Point:
        """Around the model's values and around 1 in turn. What breaks a bound is drawn again."""
        centre = self.model.values if place % 2 else {}
        width = (0.5, 1, 2, 3)[place // 2 % 4]

        def drawn(p: Symbol) -> float:
            return float(centre.get(p) or 1) * 10 ** self._random.uniform(-width, width)

        values = {p: drawn(p) for p in self.parameters}
        for _ in range(30):
            broken = [names for names, gap in self._bounds if not value_at(gap, values) > 0]
            if not broken:
                return {self.ring.index[p]: value for p, value in values.items()}
            values |= {p: drawn(p) for p in self.parameters if any(p in names for names in broken)}
        return {}

    def changed(self, point: Point, changes: Mapping[Symbol, float]) -> Point:
        indices = {p: self.ring.index[p] for p in self.parameters}
        return {i: changes.get(p, point[i]) for p, i in indices.items()}

    def nudged(self, point: Point, fixed: Mapping[Symbol, float]) -> Point:
        """A point nearby. A parameter whose move would break a bound stays."""
        draw = self._random
        values = {p: point[self.ring.index[p]] for p in self.parameters}
        moved = {p: x * 10 ** draw.uniform(-1, 1) for p, x in values.items() if draw.random() < 0.3}
        values |= moved
        for names, gap in self._bounds:
            if not names.isdisjoint(moved) and not value_at(gap, {**values, **fixed}) >= 0:
                values |= {p: point[self.ring.index[p]] for p in names & moved.keys()}
        return self.changed(point, {**values, **fixed})

    def function(self, value: Ratio, relative: bool = False) -> Callable[[Point], float]:
        """The value as a function of the point: NaN where it has none, 0 where terms cancel.

        If ``relative``, each sum is divided by the sum of its terms' sizes.
        """
        above, below = _terms(value.num), _terms(value.den)
        needed = sorted(value.variables)

        def evaluated(point: Point) -> float:
            for index in needed:
                self._at(index, point)
            try:
                return _sum(above, point, relative) / _sum(below, point, relative)
            except (ArithmeticError, ValueError):
                return math.nan

        return evaluated

    def _at(self, index: int, point: Point) -> float:
        if index not in point:
            if index not in self._functions:
                self._functions[index] = self._generator(index)
            point[index] = self._functions[index](point)
        return point[index]

    def _generator(self, index: int) -> Callable[[Point], float]:
        inside = self._definition(index)
        if isinstance(inside, Ratio):
            return self.function(inside)
        formula = self.ring.meaning[index] if inside is None else inside
        if inside is None and formula.is_Symbol:  # a compartment or a force
            return lambda _: 10 ** self._random.uniform(-2, 1)
        indices = {x: self.ring.index[x] for x in names_in(formula)}
        return lambda point: value_at(formula, {x: self._at(i, point) for x, i in indices.items()})

    def typical(self, value: Ratio) -> float:
        return next(map(self.function(value), self.points()), math.nan)

    def changes_sign(self, value: Ratio) -> bool:
        seen = set()
        for number in map(self.function(value), islice(self.points(), TRIED)):
            seen |= {number > 0} if number > 0 or number < 0 else set()
            if len(seen) == 2:
                return True
        return False

    def climbs_across(self, value: Ratio) -> bool:
        """Whether a local search finds the sign that the samples do not show."""
        relative, way = self.function(value, relative=True), -math.copysign(1, self.typical(value))

        def height(point: Point) -> float:
            number = way * relative(point) if self.admits(point) else math.nan
            return -math.inf if math.isnan(number) else number

        best = max(islice(self.points(), TRIED), key=height, default=None)
        top = -math.inf if best is None else height(best)
        for _ in range(CLIMB if best else 0):
            point = self.nudged(best or {}, {})
            if (found := height(point)) > top:
                best, top = point, found
            if top > 0:
                return True
        return False

    def may_vanish(self, value: Ratio) -> bool:
        return not abs(self.typical(self.ring.of(value.num))) > 0


def _is_inequality(condition: Basic) -> bool:
    return isinstance(condition, sp.Lt | sp.Le | sp.Gt | sp.Ge)


def _terms(poly: Poly) -> Terms:
    return [(float(int(c)), term) for c, term in zip(poly.coeffs(), powers(poly), strict=True)]


def _sum(terms: Terms, point: Point, relative: bool) -> float:
    total = size = 0.0
    for term, factors in terms:
        for index, power in factors:
            term *= point[index] ** power
        total += term
        size += abs(term)
    return 0.0 if abs(total) <= 1e-10 * size else total / size if relative else total
