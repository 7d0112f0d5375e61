"""What a model does over a rectangle of two parameters.

Sweeps along some rows and columns find folds and Hopf points, and each is continued as a curve.
The curves cut the rectangle into regions, and the same sweeps tell which states are stable there.
So a closed curve that meets no sweep is missed.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from sympy import Basic

from checks.errors import NotDerivedError
from epimodels.numeric.axes import Axis
from epimodels.numeric.chords import zeros
from epimodels.numeric.disease_free import pins
from epimodels.numeric.levels import level_curves, level_points, runs
from epimodels.numeric.loci import Locus, Sheet
from epimodels.numeric.points import Point, precise, rational
from epimodels.numeric.rare_infection import RareInfection
from epimodels.numeric.regimes import PIXELS, REGIMES, UNKNOWN, Regions, innermost, regimes_along
from epimodels.numeric.sweeps import Constrained, Crossing, sweep
from epimodels.numeric.system import System
from epimodels.structure.model import Model
from epimodels.structure.split import new_infections as chosen_split

LINES = (0.403, 0.607, 0.197, 0.811, 0, 1)
"""The places of the sweeps in each direction. They avoid round values, which may be special."""
MOST_EXTRA_LINES = 12
GRID = 81
ROUND_LEVELS = ((1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8), (1, 1.5, 2, 3, 5), (1, 2, 5), (1,))
MOST_CONTOURS = 8

Progress = Callable[..., None]


@dataclass(frozen=True)
class Boundary:
    kind: str
    """``threshold``, ``fold``, ``hopf``, or ``invasion`` of an endemic state by another strain."""
    points: Any
    """An array with a row for each."""


@dataclass(frozen=True)
class RegimeMap:
    axes: tuple[Axis, Axis]
    boundaries: list[Boundary]
    contours: list[tuple[float, Any]]
    """A value of R0, and points that have it."""
    direction_changes: list[tuple[float, float]]
    """The points of the threshold between a forward and a backward bifurcation."""
    regimes: Any
    """Places in ``REGIMES``, with a row for each y and a column for each x, evenly on the axes."""
    notes: list[str]

    def regions(self) -> Iterator[tuple[str, float, tuple[float, float]]]:
        """Each regime that is seen, with its share of the map and a point well within it."""
        xs, ys = (axis.evenly(PIXELS) for axis in self.axes)
        for place, name in enumerate(REGIMES):
            if (inside := self.regimes == place).any():
                row, column = innermost(inside)
                yield name, float(inside.mean()), (float(xs[column]), float(ys[row]))


@precise
def regime_map(
    model: Model,
    point: Point | None,
    x: Axis,
    y: Axis,
    *,
    new_infections: Point | None = None,
    conserved: Sequence[Basic] = (),
    disease_free: Point | None = None,
    progress: Progress = lambda *_: None,
) -> RegimeMap:
    """Each point of a curve is solved for in double precision. Keywords are as for ``r0``.

    Where a curve passes a value that the model or the point gives x or y, it has a point.
    """
    system = System.of(model, point, conserved, disease_free)
    marked = tuple(float(system.values.get(axis.parameter, 0)) or None for axis in (x, y))
    for axis in (x, y):
        system = system.at(axis.parameter, rational(axis.at(0.4871)))
    survey = _Survey(system, (x, y), marked)
    try:
        split = new_infections or chosen_split(model)
        survey.rare = RareInfection.of(
            system, (x.parameter, y.parameter), pins(model, disease_free), split
        )
    except NotDerivedError as error:
        survey.notes.append(f"There is no threshold curve: {error}.")
    contours, changes, backward = survey.thresholds() if survey.rare else ([], [], [])
    lines = [(along, round(share * (PIXELS - 1))) for share in LINES for along in (0, 1)]
    # A fold curve may leave the threshold and return to it between two of those lines.
    for spot in backward:
        lines += [(k, round((x, y)[1 - k].share(spot[1 - k]) * (PIXELS - 1))) for k in (0, 1)]
    lines = list(dict.fromkeys(lines))
    for done, line in enumerate(lines):
        progress("following the curves", done, len(lines))
        survey.sweep_along(*line)
    for _ in range(MOST_EXTRA_LINES):
        regions = Regions(survey.walls(changes))
        if (row := regions.unvisited_row(survey.samples)) is None:
            break
        progress("looking into small regions")
        survey.sweep_along(0, row)
    regimes, consistent = regions.filled(survey.samples)
    if not consistent:
        survey.notes.append(
            "The regime also changes where no curve was found. There the shading is only a rough"
            " guide; scan one parameter across that place."
        )
    notes = list(dict.fromkeys(survey.notes))
    return RegimeMap((x, y), survey.boundaries(changes), contours, changes, regimes, notes)


@dataclass
class _Survey:
    """All that has been found so far."""

    system: System
    axes: tuple[Axis, Axis]
    marked: tuple[float | None, ...]
    rare: RareInfection | None = None
    threshold: list[Any] = field(default_factory=list)
    traced: list[tuple[Locus, Any]] = field(default_factory=list)
    samples: Any = field(default_factory=lambda: np.full((PIXELS, PIXELS), UNKNOWN))
    notes: list[str] = field(default_factory=list)

    def thresholds(self) -> tuple[list[tuple[float, Any]], list[tuple[float, float]], list[Any]]:
        """Find the threshold curve. Returns the contours of R0, the changes of direction, and a
        point of each backward stretch."""
        assert self.rare
        xs, ys = (
            np.union1d(axis.grid(GRID), [own] if own and axis.start < own < axis.stop else [])
            for axis, own in zip(self.axes, self.marked, strict=True)
        )
        grid = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
        growth, r0 = (f(grid).reshape(len(ys), -1) for f in (self.rare.growth, self.rare.r0))
        self.threshold = level_curves(self.rare.growth, self.axes, (xs, ys), growth, 0)
        # The crowded nodes near zero would have too much say in the choice of contours.
        across, up = np.gradient(self.axes[0].share(xs)), np.gradient(self.axes[1].share(ys))
        seen = np.outer(up > 0.5 / GRID, across > 0.5 / GRID)
        contours = [
            (level, curve)
            for level in _levels(r0[seen & (r0 > 0) & np.isfinite(r0)])
            for curve in level_curves(self.rare.r0, self.axes, (xs, ys), r0, level)
        ]
        changes, backward = [], []
        for curve in self.threshold:
            feedback = self.rare.feedback(curve)
            curve, feedback = (part[np.abs(feedback) > 1e-11] for part in (curve, feedback))
            backward += [run[len(run) // 2] for run in runs(curve, feedback > 0)]
            for k in np.flatnonzero(feedback[:-1] * feedback[1:] < 0):
                changes += self._direction_change(curve[k], curve[k + 1])
        return contours, changes, backward

    def _direction_change(self, a: Any, b: Any) -> list[tuple[float, float]]:
        """Between two points of the threshold. None if the sign jumps, as from strain to strain."""
        rare = self.rare
        assert rare
        across = np.array([1, -1]) * np.log(b / a)[::-1] / 2

        def on_threshold(share: float) -> Any:
            middle = a * (b / a) ** share
            return level_points(rare.growth, *(middle * np.exp([[across], [-across]])))

        ends = rare.feedback(np.array([a, b]))
        (share,) = zeros(lambda _, shares: rare.feedback(on_threshold(shares[0])), *ends[:, None])
        spot = on_threshold(share)
        is_zero = abs(rare.feedback(spot)[0]) < 1e-6 * np.abs(ends).max()
        return [(float(spot[0, 0]), float(spot[0, 1]))] if is_zero else []

    def sweep_along(self, along: int, place: int) -> None:
        """Vary the parameter of one axis, with the other at this pixel."""
        axis, other = self.axes[along], self.axes[1 - along]
        held = other.evenly(PIXELS)[place]
        system = self.system.at(other.parameter, rational(held))
        values = axis.evenly(PIXELS)
        points = np.insert(values[:, None], 1 - along, held, axis=1)
        onsets = self.rare.onsets(points) if self.rare else []
        dies_out = self.rare.is_stable(points) if self.rare else np.zeros(PIXELS, dtype=bool)
        search = partial(sweep, system, axis.parameter, axis.start, axis.stop, onsets=onsets)
        if not (found := search(share=0.05)).stretches:
            found = search(share=0.05, thorough=True)
        for crossing in found.crossings:
            self._continue(crossing)
        if found.obstacles:
            self.notes.append(f"A branch is missing at {other.parameter} = {held:.4g}.")
            return
        (self.samples.T if along else self.samples)[place] = regimes_along(values, found, dies_out)

    def _continue(self, crossing: Crossing) -> None:
        face, (x, y) = crossing.face, self.axes
        kind = "invasion" if crossing.kind == "other" else crossing.kind
        if kind == "invasion" and face.alive == face.system.states:
            return
        for known, curve in self.traced:
            alike = (known.kind, known.sheet.alive) == (kind, face.alive)
            if alike and known.passes_through(curve, known.position_of(crossing)):
                return
        sheet = Sheet(face.system, face.alive, face.formulas, x.parameter, y.parameter)
        locus = Locus(kind, sheet, Constrained.of(self.system), self.axes)
        start = locus.position_of(crossing)
        if kind == "invasion" and not abs(locus.conditions(start[None, None]).item()) < 1e-8:
            return  # Some other strain can invade already.
        curve, whole = locus.traced(start, self.marked)
        if len(curve) > 1:
            self.traced.append((locus, curve))
        if not whole:
            name = "Hopf" if kind == "hopf" else kind
            self.notes.append(f"A part of the {name} curve could not be followed, and is missing.")

    def boundaries(self, changes: Sequence[tuple[float, float]]) -> list[Boundary]:
        found = [Boundary("threshold", curve) for curve in self.threshold]
        for locus, curve in self.traced:
            points = np.exp(curve[:, locus.columns])
            for spot in changes if locus.kind == "fold" else ():
                first, last = np.abs(np.log(points[[0, -1]] / spot)).max(axis=1) < 1e-3
                points = np.vstack([*[spot] * int(first), points, *[spot] * int(last)])
            found.append(Boundary(locus.kind, points))
        return found

    def walls(self, changes: Sequence[tuple[float, float]]) -> list[Any]:
        """The boundaries, in shares of the map's sides."""
        x, y = self.axes
        curves = (boundary.points.T for boundary in self.boundaries(changes))
        return [np.column_stack([x.share(xs), y.share(ys)]) for xs, ys in curves]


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
