"""Where a function of one or two parameters has a given value. A grid only brackets the points."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from epimodels.numeric.diagrams.axes import Axis
from epimodels.numeric.following.chords import zeros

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


def level_curves(
    function: Function, axes: Sequence[Axis], nodes: Sequence[Any], table: Any, level: float
) -> list[Any]:
    """The curves, as arrays of points. ``table`` is the function at the nodes, a row to a y."""
    from contourpy import contour_generator

    generator = contour_generator(z=np.ma.masked_invalid(table), corner_mask=False)
    curves = []
    for line in generator.lines(level):
        # Each vertex lies on an edge of the grid, and is solved for along that edge.
        places = np.round(np.asarray(line), 9)
        starts, ends = (
            np.column_stack([nodes[0][corners[:, 0]], nodes[1][corners[:, 1]]])
            for corners in (np.floor(places).astype(int), np.ceil(places).astype(int))
        )
        points, open_edges = starts.copy(), (starts != ends).any(axis=1)
        points[open_edges] = level_points(function, starts[open_edges], ends[open_edges], level)
        curves += runs(points, np.isfinite(points).all(axis=1))
    return [_sharpened(function, axes, curve, level) for curve in curves]


def _sharpened(function: Function, axes: Sequence[Axis], curve: Any, level: float) -> Any:
    """With more points wherever it bends visibly, as at the corner where two strains meet."""
    for _ in range(6):
        drawn = axes[0].share(curve[:, 0]) + 1j * axes[1].share(curve[:, 1])
        chords = np.diff(drawn)
        bends = np.abs(np.angle(chords[1:] * chords[:-1].conj())) > 0.08
        k = np.flatnonzero(
            (np.append(bends, False) | np.append(False, bends)) & (abs(chords) > 5e-4)
        )
        sides = (drawn[k] + chords[k] * (0.5 + side) for side in (0.7j, -0.7j))
        starts, ends = (np.column_stack([axes[0].at(z.real), axes[1].at(z.imag)]) for z in sides)
        if (
            not len(k)
            or not (met := (function(starts) - level) * (function(ends) - level) < 0).any()
        ):
            break
        curve = np.insert(
            curve, k[met] + 1, level_points(function, starts[met], ends[met], level), 0
        )
        curve = curve[np.isfinite(curve).all(axis=1)]
    return curve


def runs(points: Any, kept: Any) -> list[Any]:
    """The stretches of at least two consecutive points that are kept."""
    edges = np.flatnonzero(np.diff([0, *kept, 0])).reshape(-1, 2)
    return [points[a:b] for a, b in edges if b - a > 1]
