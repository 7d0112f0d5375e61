"""Where a function of one or two parameters has a given value. A grid only brackets the points."""

from collections.abc import Callable
from typing import Any

import numpy as np

from epimodels.numeric.chords import zeros

Function = Callable[[Any], Any]
"""From an array with a row for each point to an array of values."""


def level_points(function: Function, starts: Any, ends: Any, level: float = 0) -> Any:
    """The point of each segment at which the function has the level; NaN at a jump or a pole."""

    def gap(which: Any, shares: Any) -> Any:
        return function(starts[which] + shares[:, None] * (ends - starts)[which]) - level

    first, last = function(starts) - level, function(ends) - level
    with np.errstate(invalid="ignore"):
        shares = zeros(gap, first, last)
    points = starts + shares[:, None] * (ends - starts)
    points[~(np.abs(function(points) - level) <= 1e-5 * np.abs(last - first) + 1e-14)] = np.nan
    return points


def level_curves(function: Function, xs: Any, ys: Any, table: Any, level: float) -> list[Any]:
    """The curves, as arrays of points. ``table`` holds the function, with a row for each y."""
    from contourpy import contour_generator

    generator = contour_generator(z=np.ma.masked_invalid(table), corner_mask=False)
    curves = []
    for line in generator.lines(level):
        # Each vertex lies on an edge of the grid, and is solved for along that edge.
        places = np.round(line, 9)
        starts, ends = (
            np.column_stack([xs[nodes[:, 0]], ys[nodes[:, 1]]])
            for nodes in (np.floor(places).astype(int), np.ceil(places).astype(int))
        )
        points, open_edges = starts.copy(), (starts != ends).any(axis=1)
        points[open_edges] = level_points(function, starts[open_edges], ends[open_edges], level)
        curves += runs(points, np.isfinite(points).all(axis=1))
    return curves


def runs(points: Any, kept: Any) -> list[Any]:
    """The stretches of at least two consecutive points that are kept."""
    edges = np.flatnonzero(np.diff([0, *kept, 0])).reshape(-1, 2)
    return [points[a:b] for a, b in edges if b - a > 1]
