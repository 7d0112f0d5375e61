"""Exact points: the free variables are rounded, and the names are evaluated.

A point may hold one irrational number only. So a root is made rational, and an equation is met,
by moving a variable on which it depends as a ratio of two linear functions.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice

import numpy as np
from flint import fmpq

from checks.checker import Condition
from checks.factoring import Raw
from checks.search.named.chain import Chain, Definition, variables
from checks.search.named.samples import Range, Samples
from checks.search.ring import Ring

Values = dict[int, fmpq]
NOTHING = fmpq(0)
DIGITS = (1, 2, 3, 6, 10)


def rounded(value: float, digits: int) -> fmpq:
    return fmpq(*Fraction(f"{value:.{digits}g}").as_integer_ratio())


def candidates(samples: Samples, condition: Condition, most: int) -> Iterator[tuple[Values, int]]:
    """The free variables where the condition seems to hold, with few digits and then with more."""
    margin = samples.margin(condition)
    free = [x for x in range(len(samples.z)) if x not in samples.chain]
    order = np.argsort(np.abs(samples.z[free]).sum(axis=0) + 50 * (margin < 1e-3), kind="stable")
    for i in [i for i in order if margin[i] > 0][:most]:
        for digits in DIGITS:
            yield {x: rounded(samples.values[x, i], digits) for x in free}, digits


class Completion:
    def __init__(self, ring: Ring, chain: Chain, ranges: Mapping[int, Range]) -> None:
        self.ring, self.chain, self.ranges = ring, chain, ranges

    def __call__(self, free: Values, equations: Sequence[Raw], digits: int) -> Iterator[Values]:
        """Each way found to give the variables rational values. Some may be left without."""
        spent: set[int] = set()
        for d in (d for d in self.chain if d.power > 1):
            values = self.evaluated(free)
            radicand = self._ratio(d.above, d.below, values)
            if radicand is not None and radicand > 0 and d.x not in values:
                target = rounded(float(radicand) ** (1 / d.power), digits + 1) ** d.power
                moved = self._solved(free, d.above, d.below, target, spent)
                free = next(moved, free)
            spent |= self.chain.support[d.x]
        yield from self._meeting(free, equations, spent)

    def _meeting(self, free: Values, equations: Sequence[Raw], spent: set[int]) -> Iterator[Values]:
        if not equations:
            yield self.evaluated(free)
            return
        first, one = equations[0], self.ring.constant(1)
        used = spent | self.chain.beneath(variables(first))
        if self._ratio(first, one, self.evaluated(free)) == 0:
            yield from self._meeting(free, equations[1:], used)
            return
        for moved in islice(self._solved(free, first, one, fmpq(0), spent), 3):
            yield from self._meeting(moved, equations[1:], used)
        degrees = self.ring.normal(first)[1].degrees
        if len(equations) == 1 and (unknowns := sorted(degrees.keys() & free.keys() - spent)):
            unknown = max(unknowns, key=degrees.__getitem__)
            yield self.evaluated({x: value for x, value in free.items() if x != unknown})

    def evaluated(self, free: Values, wanted: set[int] | None = None) -> Values:
        values = dict(free)
        for d in (d for d in self.chain if wanted is None or d.x in wanted):
            if (value := self._value(d, values)) is not None:
                values[d.x] = value
        return values

    def _value(self, d: Definition, values: Values) -> fmpq | None:
        value = self._ratio(d.above, d.below, values)
        if value is None or d.power == 1:
            return value
        root = fmpq(abs(value.p).root(d.power), value.q.root(d.power))
        return root if root**d.power == value else None

    def _ratio(self, above: Raw, below: Raw, values: Values) -> fmpq | None:
        parts = [self.ring.normal(raw) for raw in (above, below)]
        if not all(p.degrees.keys() <= values.keys() for _, p in parts):
            return None
        point = [values.get(x, NOTHING) for x in range(len(self.ring.names))]
        a, b = (scale * p.at(point) for scale, p in parts)
        return a / b if b else None

    def _solved(
        self, free: Values, above: Raw, below: Raw, target: fmpq, spent: set[int]
    ) -> Iterator[Values]:
        """With one variable moved so that the ratio has the target value."""
        wanted = self.chain.beneath(variables(above, below))

        def gap(x: int, value: fmpq) -> fmpq:
            found = self._ratio(above, below, self.evaluated(free | {x: value}, wanted))
            if found is None:
                raise ZeroDivisionError
            return found - target

        for x in self.chain.least_used_first(wanted & free.keys() - spent):
            with suppress(ZeroDivisionError):
                x0, x1, x2 = (free[x] * fmpq(k, 16) for k in (16, 15, 14))
                y0, y1, y2 = gap(x, x0), gap(x, x1), gap(x, x2)
                cross = y0 * (y1 - y2) * (x1 - x0) / (y2 * (y1 - y0) * (x1 - x2))
                value, own = (x0 - cross * x2) / (1 - cross), self.ranges.get(x, Range())
                if own.low < float(value) < own.high and not gap(x, value):
                    yield free | {x: value}
