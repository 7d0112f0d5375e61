"""Partial rank correlation coefficients on a Latin hypercube (Marino et al. 2008)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Symbol

from epimodels.sensitivity.response import Box, Progress, Response

NORMAL_QUANTILE = 1.959964
"""For an interval of 95%."""
BATCH = 8192
"""So many samples at a time stay in the cache."""
SWEEPS, LEVELS = 24, 9
AGAINST = 0.02
"""A response is not monotone if this share of its movement goes against the rest."""


@dataclass(frozen=True)
class Estimate:
    """A value with its 95% confidence interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Hypercube:
    """The samples that have a value, by rising value."""

    values: Any
    ranks: Any
    """For each range, the rank of each of these samples, from 0."""
    inadmissible: int
    """How many other samples break an assumption."""

    def quantiles(self, *shares: float) -> tuple[float, ...]:
        places = np.multiply(shares, len(self.values) - 1)
        below, above = (self.values[side(places).astype(int)] for side in (np.floor, np.ceil))
        return tuple((below + places % 1 * (above - below)).tolist())


def latin_hypercube(
    response: Response, box: Box, count: int, random: Any, progress: Progress
) -> Hypercube:
    strata = _strata(len(box.ranges), count, random)
    values, inadmissible = np.empty(count), 0
    batch = BATCH if response.by_formula else 1024
    for first in range(0, count, batch):
        progress("Latin hypercube", first, count)
        part = strata[:, first : first + batch]
        places = random.random(part.shape)
        places += part
        samples = box.scaled(places, count)
        if box.assume:
            inadmissible += int(np.count_nonzero(~box.admits(samples)))
        values[first : first + batch] = box.values(response, samples)
    kept = count - np.count_nonzero(np.isnan(values))
    order = values.argsort()[:kept]
    for row in strata:
        row[:kept] = row.take(order) if kept == count else _closed_up(row.take(order), count)
    return Hypercube(values.take(order), strata[:, :kept], inadmissible)


def _strata(size: int, count: int, random: Any) -> Any:
    """Rows that are permutations. The order of the samples is free, so the first is left as it is.

    To sort random keys that end in their own places is quicker than to shuffle.
    """
    strata, noise = np.tile(np.arange(count, dtype=np.int32), (size, 1)), np.empty(count)
    place_bits = (1 << count.bit_length()) - 1
    for row in strata[1:]:
        keys = random.random(out=noise).view(np.int64)
        keys &= ~place_bits
        keys |= row
        keys.sort()
        np.bitwise_and(keys, place_bits, out=row)
    return strata


def partial_rank_correlations(cube: Hypercube) -> list[Estimate]:
    """The intervals are Fisher's."""
    size, count = cube.ranks.shape
    own, products = _ranks(cube.values), np.zeros((size + 1, size + 1))
    for first in range(0, count, BATCH):
        part = slice(first, first + BATCH)
        ranks = np.vstack([cube.ranks[:, part], own[part]], dtype=float)
        ranks -= (count - 1) / 2
        products += ranks @ ranks.T
    correlations = products / np.sqrt(np.outer(products.diagonal(), products.diagonal()))
    # From one regression of the response on all parameters, which may well be perfect.
    inverse = np.linalg.inv(correlations[:-1, :-1])
    slopes = inverse @ correlations[:-1, -1]
    residual = max(1 - float(slopes @ correlations[:-1, -1]), 1e-14)
    found = slopes / np.sqrt(slopes**2 + residual * inverse.diagonal())
    centres = np.arctanh(found.clip(-1 + 1e-15, 1 - 1e-15))
    margin = NORMAL_QUANTILE / np.sqrt(count - size - 2)
    rows = np.array([found, np.tanh(centres - margin), np.tanh(centres + margin)]).T
    return [Estimate(*row) for row in rows.round(10).tolist()]


def _closed_up(strata: Any, count: int) -> Any:
    """The ranks of some of the strata among themselves, without sorting."""
    taken = np.zeros(count, dtype=np.int32)
    taken[strata] = 1
    return taken.cumsum()[strata] - 1


def _ranks(rising: Any) -> Any:
    """From 0; equal values share the mean of their ranks."""
    if (rising[1:] > rising[:-1]).all():
        return np.arange(len(rising), dtype=np.int32)
    return (rising.searchsorted(rising, "left") + rising.searchsorted(rising, "right") - 1) / 2


def not_monotone(response: Response, box: Box, random: Any) -> list[Symbol]:
    """The parameters in which the response is seen both to rise and to fall.

    Each is swept through its range from several points, with the others held still.
    """
    size = len(box.ranges)
    shares = np.tile(random.random((size, 1, SWEEPS, 1)), (1, size, 1, LEVELS))
    shares[range(size), range(size)] = np.linspace(1e-3, 1 - 1e-3, LEVELS)
    values = box.values(response, box.scaled(shares.reshape(size, -1))).reshape(shares.shape[1:])
    steps = np.diff(values)
    steps = np.where(np.abs(steps) > 1e-7 * np.abs(values[..., 1:]), steps, 0)
    rises, falls = (np.maximum(side * steps, 0).sum(axis=(1, 2)) for side in (1, -1))
    mixed = np.minimum(rises, falls) > AGAINST * (rises + falls)
    return [r.parameter for r, both in zip(box.ranges, mixed, strict=True) if both]
