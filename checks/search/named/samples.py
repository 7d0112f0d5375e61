"""Many points at once, in floating point, at which each name has its value."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from math import asinh, inf, log
from typing import Any

import numpy as np

from checks.checker import ANY, NONZERO, ZERO, Condition, Signs
from checks.factoring import Raw
from checks.search.named.chain import Chain
from checks.search.ring import Polynomial, Ring

Array = Any
COUNT, ROUNDS, PARENTS = 192, 14, 12
NOISE = 1e-10
"""A sum is taken for zero if it is smaller than this, beside its terms."""
LOG_OF_ZERO = -1e6


@dataclass(frozen=True)
class Range:
    low: float = -inf
    high: float = inf
    closed: bool = False
    """Whether it holds its lower end."""

    def spread(self, z: Array) -> Array:
        """From the whole line onto the range."""
        if self.low == -inf:
            return np.sinh(z) if self.high == inf else self.high - np.exp(z)
        step = np.exp(z) if self.high == inf else (self.high - self.low) / (1 + np.exp(-z))
        return self.low + step * ((z > -3.5) | (not self.closed))

    def place(self, value: float) -> float:
        if self.low == -inf:
            return asinh(value) if self.high == inf else log(max(self.high - value, 1e-9))
        if not self.low < value < self.high:
            return -12.0 if value <= self.low else 12.0
        share = value - self.low
        return log(share if self.high == inf else share / (self.high - value))


def ranges_of(ring: Ring, atoms: Iterable[tuple[Raw, Signs]]) -> dict[int, Range]:
    """What the facts that are linear in a single variable say."""
    found: dict[int, Range] = {}
    for raw, signs in atoms:
        scale, p = ring.normal(raw)
        if list(p.degrees.values()) == [1] and len(ways := signs - ZERO) == 1:
            (x,) = p.degrees
            constant, slope = (int(c.leading_coefficient()) for c in p.coefficients(x))
            end, old = -constant / slope, found.get(x, Range())
            if min(ways) * scale < 0:
                found[x] = Range(old.low, min(old.high, end), old.closed)
            elif end > old.low or (end == old.low and 0 not in signs):
                found[x] = Range(end, old.high, 0 in signs)
    return found


@lru_cache(maxsize=4096)
def _table(p: Polynomial) -> tuple[list[int], Array, Array]:
    used = list(p.degrees)
    powers = [[int(monomial[x]) for x in used] for monomial in p.raw.monoms()]
    factors = [int(c) for c in p.raw.coeffs()]
    sizes = [[log(abs(c)), c < 0] for c in factors]
    return used, np.array(powers, dtype=float), np.array(sizes, dtype=float)


class Samples:
    """Values are kept as logarithms and signs, so that no product overflows."""

    def __init__(self, ring: Ring, chain: Chain, ranges: Mapping[int, Range], z: Array) -> None:
        self.ring, self.chain, self.ranges, self.z = ring, chain, ranges, z
        self.values, self.logs = np.zeros(z.shape), np.zeros(z.shape)
        self._relative: dict[Polynomial, Array] = {}
        with np.errstate(all="ignore"):
            for x in (x for x in range(len(z)) if x not in chain):
                self._set(x, ranges.get(x, Range()).spread(z[x]))
            for d in chain:
                (a, i, _), (b, j, _) = self._sum(d.above), self._sum(d.below)
                value = np.where(b == 0, np.nan, a / b * np.exp(i - j))
                self._set(d.x, value if d.power == 1 else value ** (1 / d.power))

    @classmethod
    def drawn(
        cls, ring: Ring, chain: Chain, ranges: Mapping[int, Range], near: Mapping[int, float]
    ) -> "Samples":
        """Over several orders of magnitude. A quarter of them lie about the point ``near``."""
        z = np.random.default_rng(0).normal(size=(len(ring.given), COUNT))
        z *= np.linspace(0.3, 2.6, COUNT)
        for x, value in near.items():
            z[x, ::4] = z[x, ::4] / 2 + ranges.get(x, Range()).place(value)
        return cls(ring, chain, ranges, z)

    def _set(self, x: int, value: Array) -> None:
        self.values[x] = value
        self.logs[x] = np.where(value == 0, LOG_OF_ZERO, np.log(np.abs(value)))

    def _sum(self, raw: Raw) -> tuple[Array, Array, Array]:
        """The value over its largest term, that term's logarithm, and the size of all terms."""
        scale, p = self.ring.normal(raw)
        used, powers, sizes = _table(p)
        logs = powers @ self.logs[used] + sizes[:, :1]
        flips = powers @ (self.values[used] < 0) + sizes[:, 1:]
        top = logs.max(axis=0)
        terms = np.exp(logs - top)
        total, whole = np.where(flips.astype(int) & 1, -terms, terms).sum(axis=0), terms.sum(axis=0)
        is_zero = (np.abs(total) < NOISE * whole) | (top < LOG_OF_ZERO / 2) | (not scale)
        total = np.where(is_zero, 0, total if scale > 0 else -total)
        return total, top + log(abs(scale) or 1), whole

    def relative(self, raw: Raw) -> Array:
        """The value beside its terms, between -1 and 1."""
        scale, p = self.ring.normal(raw)
        if p not in self._relative:
            with np.errstate(all="ignore"):
                total, _, whole = self._sum(p.raw)
                self._relative[p] = total / whole
            for x in self.chain.latest(p.degrees) if p.size == 1 else ():
                if self.chain[x].power == 1:  # So that a search can tell how near a name is to 0.
                    nearness = np.maximum(np.abs(self.relative(self.chain[x].above)), 2e-7)
                    self._relative[p] = self._relative[p] * nearness
        return self._relative[p] * ((scale > 0) - (scale < 0))

    def signs(self, raw: Raw, where: Array) -> Signs:
        """Those that it takes. A few stray values beside zeros are put down to rounding."""
        values = self.relative(raw)[where]
        sizes = np.abs(values[~np.isnan(values)])
        if len(sizes) and (sizes > 0).mean() < 0.1:
            return ZERO
        seen = {-1: values < -1e-7, 0: values == 0, 1: values > 1e-7}
        return Signs(s for s in seen if seen[s].any()) or ANY

    def margin(self, condition: Condition) -> Array:
        """Positive where a condition holds, and the further below 0 the further it is from that."""
        op, *parts = condition
        if op != "sign":
            margins = [
                np.full(self.z.shape[1], 1.0 if op == "and" else -2.0),
                *map(self.margin, parts),
            ]
            return (np.min if op == "and" else np.max)(margins, axis=0)
        value, ways = self.relative(parts[0]), parts[1] - ZERO
        if len(ways) == 1:
            margin = np.where(value == 0, 1 if 0 in parts[1] else -1, min(ways) * value - 1e-8)
        else:
            margin = np.where(np.abs(value) > 1e-7, 1 if ways == NONZERO else -1, -1)
            margin = np.where(value == 0, 1 if 0 in parts[1] else -1, margin)
        return np.where(np.isnan(value), -2, margin)

    def can_meet(self, condition: Condition, rounds: int, margin: float = 0) -> bool:
        """Whether one of the first few generations has a point where the condition holds."""
        generations = islice(self.generations(condition), rounds)
        return any((samples.margin(condition) > margin).any() for samples in generations)

    def generations(self, condition: Condition) -> Iterator["Samples"]:
        """These points, and then others that are bred from those which come nearest to it."""
        random, current = np.random.default_rng(1), self
        for _ in range(ROUNDS):
            yield current
            best = current.z[:, np.argsort(-current.margin(condition), kind="stable")[:PARENTS]]
            parents, mates = (best[:, random.integers(PARENTS, size=COUNT)] for _ in range(2))
            steps = random.normal(size=parents.shape) * 10 ** random.uniform(-2, 0.4, COUNT)
            z = parents + (mates - parents) * random.random(COUNT) * (np.arange(COUNT) % 3 == 0)
            z = np.clip(z + steps * (random.random(parents.shape) < 0.4), -12, 12)
            z[:, :PARENTS] = best
            current = Samples(self.ring, self.chain, self.ranges, z)
