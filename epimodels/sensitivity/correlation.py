"""Partial rank correlation coefficients on a Latin hypercube (Marino et al. 2008)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Symbol

from epimodels.sensitivity.response import Box, Progress, Response

NORMAL_QUANTILE = 1.959964
"""For an interval of 95%."""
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
    strata: Any
    """For each range, the stratum of each sample, which is also its rank."""
    values: Any
    """The response, or nan."""
    inadmissible: int
    """How many samples break an assumption."""


def latin_hypercube(
    response: Response, box: Box, count: int, random: Any, progress: Progress
) -> Hypercube:
    strata = np.array([random.permutation(count).astype(np.int32) for _ in box.ranges])
    values, inadmissible = np.empty(count), 0
    batch = 8192 if response.by_formula else 1024
    for first in range(0, count, batch):
        progress("Latin hypercube", first, count)
        part = strata[:, first : first + batch]
        samples = box.scaled((part + random.random(part.shape)) / count)
        inadmissible += int((~box.admits(samples)).sum())
        values[first : first + batch] = box.values(response, samples)
    return Hypercube(strata, values, inadmissible)


def partial_rank_correlations(cube: Hypercube) -> list[Estimate]:
    """Over the samples that have a value. The intervals are Fisher's."""
    kept = ~np.isnan(cube.values)
    size, count = len(cube.strata), int(kept.sum())
    ranks = np.empty((size + 1, count))
    for row, strata in zip(ranks, cube.strata, strict=False):
        row[:] = strata if kept.all() else _closed_up(strata[kept], len(kept))
    ranks[-1] = _ranks(cube.values[kept])
    ranks -= (count - 1) / 2
    products = ranks @ ranks.T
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


def _ranks(values: Any) -> Any:
    """From 0; equal values share the mean of their ranks."""
    order, ranks = values.argsort(), np.empty(len(values))
    ranks[order] = np.arange(len(values))
    if not np.diff(values[order]).all():
        _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
        return (counts.cumsum() - (counts + 1) / 2)[places]
    return ranks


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
