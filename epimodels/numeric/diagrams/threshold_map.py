"""What the disease-free state gives a map of two parameters: R0 = 1, and the other contours."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from epimodels.numeric.diagrams.axes import Axis
from epimodels.numeric.diagrams.levels import level_curves, level_points, runs
from epimodels.numeric.diagrams.rare_infection import RareInfection
from epimodels.numeric.following.chords import zeros

GRID = 81
ROUND_LEVELS = ((1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8), (1, 1.5, 2, 3, 5), (1, 2, 5), (1,))
MOST_CONTOURS = 8


@dataclass
class ThresholdMap:
    curves: list[Any] = field(default_factory=list)
    contours: list[tuple[float, Any]] = field(default_factory=list)
    direction_changes: list[tuple[float, float]] = field(default_factory=list)
    backward: list[Any] = field(default_factory=list)
    """A point from each stretch of the threshold at which the bifurcation is backward."""


def threshold_map(
    rare: RareInfection, axes: tuple[Axis, Axis], marked: tuple[float | None, ...]
) -> ThresholdMap:
    """Each curve has a point wherever a parameter has its ``marked`` value."""
    xs, ys = nodes = [
        np.union1d(axis.grid(GRID), [own] if own and axis.start < own < axis.stop else [])
        for axis, own in zip(axes, marked, strict=True)
    ]
    grid = np.stack(np.meshgrid(xs, ys), axis=-1)
    growth, r0 = (np.array([measure(row) for row in grid]) for measure in (rare.growth, rare.r0))
    found = ThresholdMap(level_curves(rare.growth, axes, nodes, growth, 0))
    # The crowded nodes near zero would have too much say in the choice of contours.
    across, up = np.gradient(axes[0].share(xs)), np.gradient(axes[1].share(ys))
    seen = np.outer(up > 0.5 / GRID, across > 0.5 / GRID)
    for level in _levels(r0[seen & (r0 > 0) & np.isfinite(r0)]):
        found.contours += [(level, c) for c in level_curves(rare.r0, axes, nodes, r0, level)]
    for curve in found.curves:
        feedback = rare.feedback(curve)
        curve, feedback = (part[np.abs(feedback) > 0] for part in (curve, feedback))
        found.backward += [run[len(run) // 2] for run in runs(curve, feedback > 0)]
        for k in np.flatnonzero(feedback[:-1] * feedback[1:] < 0):
            found.direction_changes += _direction_change(rare, curve[k], curve[k + 1])
    return found


def _direction_change(rare: RareInfection, a: Any, b: Any) -> list[tuple[float, float]]:
    """Between two points of the threshold. Nothing if the sign jumps, as from strain to strain."""
    across = np.array([1, -1]) * np.log(b / a)[::-1] / 2

    def on_threshold(share: float) -> Any:
        middle = a * (b / a) ** share
        return level_points(rare.growth, *(middle * np.exp([[across], [-across]])))

    ends = rare.feedback(np.array([a, b]))
    (share,) = zeros(lambda _, shares: rare.feedback(on_threshold(shares[0])), *ends[:, None])
    spot = on_threshold(share)
    is_zero = abs(rare.feedback(spot)[0]) < 1e-6 * np.abs(ends).max()
    return [(float(spot[0, 0]), float(spot[0, 1]))] if is_zero else []


def _levels(values: Any) -> list[float]:
    """Round values of R0, other than 1, whose contours spread over the map."""
    if not len(values):
        return []
    low, high = np.quantile(values, [0.06, 0.97])
    decades = range(int(np.floor(np.log10(low))), int(np.log10(high)) + 1)
    for steps in ROUND_LEVELS:
        levels = [float(f"{step}e{k}") for k in decades for step in steps]
        levels = [level for level in levels if low < level < high and level != 1]
        if len(levels) <= MOST_CONTOURS:
            break
    if len(levels) < 2 and high > 1.001 * low:
        digits = 1 - int(np.floor(np.log10(high - low)))
        levels = sorted({round(float(v), digits) for v in np.linspace(low, high, 5)} - {0, 1})
    return levels[:: 1 + (len(levels) - 1) // MOST_CONTOURS] if levels else []
