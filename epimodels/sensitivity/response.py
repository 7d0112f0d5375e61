"""A quantity as a function of many parameter points at once, over a box of ranges."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Basic, Symbol

from epimodels.numeric.arithmetic.conditions import all_hold
from epimodels.structure.ranges import Range

Points = Mapping[Symbol, Any]
"""A float for each fixed parameter, and a one-dimensional array for each that varies."""
Progress = Callable[..., None]

STEP = 1e-3
"""Relative, for a difference of fourth order."""


@dataclass(frozen=True)
class Response:
    at: Callable[[Points], Any]
    """The quantity at each point, and nan where there is none."""
    parameters: frozenset[Symbol]
    """It depends on no others."""
    by_formula: bool = False
    """Otherwise each point takes an iteration, which is a hundred times slower."""


@dataclass(frozen=True)
class Box:
    """Uniform, independent ranges. A matrix of samples has a row for each of them."""

    ranges: Sequence[Range]
    fixed: Mapping[Symbol, float]
    assume: Sequence[Basic] = ()

    @cached_property
    def _edges(self) -> Any:
        return np.array([[r.low, r.high - r.low] for r in self.ranges]).T[..., None]

    def scaled(self, places: Any, whole: int = 1) -> Any:
        """Samples from numbers between 0 and ``whole``."""
        low, width = self._edges
        samples = places * (width / whole)
        samples += low
        return samples

    def points(self, samples: Any) -> Points:
        return {**self.fixed, **dict(zip((r.parameter for r in self.ranges), samples, strict=True))}

    def admits(self, samples: Any) -> Any:
        return np.broadcast_to(all_hold(self.assume, self.points(samples)), samples.shape[1])

    def values(self, response: Response, samples: Any) -> Any:
        """The response, with nan also where a sample breaks an assumption."""
        if not self.assume or (admitted := self.admits(samples)).all():
            values = np.broadcast_to(response.at(self.points(samples)), samples.shape[1])
        else:
            values = np.full(samples.shape[1], np.nan)
            if admitted.any():
                values[admitted] = response.at(self.points(samples[:, admitted]))
        return values if (finite := np.isfinite(values)).all() else np.where(finite, values, np.nan)


def size_of(points: Points) -> int:
    return max(map(np.size, points.values()), default=1)


def some(points: Points, chosen: Any) -> Points:
    return {p: value[chosen] if np.ndim(value) else value for p, value in points.items()}


def in_batches(function: Callable[[Points], Any], batch: int = 1024) -> Callable[[Points], Any]:
    """The same function, on few enough points at a time that its matrices stay in the cache."""

    def at(points: Points) -> Any:
        starts = range(0, size_of(points), batch)
        return np.concatenate([function(some(points, slice(k, k + batch))) for k in starts])

    return at


def numeric_elasticities(response: Response, point: Mapping[Symbol, float]) -> dict[Symbol, float]:
    """p/y times dy/dp by central differences; nan where y is missing close by."""
    names = [p for p in point if p in response.parameters]
    factors = np.exp(STEP * np.kron(np.eye(len(names)), [-2, -1, 1, 2]))
    moved = {p: point[p] * row for p, row in zip(names, factors, strict=True)}
    with np.errstate(all="ignore"):
        logs = np.log(response.at({**point, **moved})).reshape(-1, 4) if names else np.zeros((0, 4))
    slopes = logs @ np.array([1, -8, 8, -1]) / (12 * STEP)
    return dict.fromkeys(point, 0.0) | dict(zip(names, slopes.tolist(), strict=True))
