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
from epimodels.numeric.diagrams.axes import Axis
from epimodels.numeric.diagrams.loci import Locus, TwoParameterFace, corner_at
from epimodels.numeric.diagrams.rare_infection import RareInfection
from epimodels.numeric.diagrams.regimes import (
    PIXELS,
    REGIMES,
    UNKNOWN,
    Regions,
    innermost,
    regimes_along,
)
from epimodels.numeric.diagrams.threshold_map import ThresholdMap, threshold_map
from epimodels.numeric.following.constrained import Constrained
from epimodels.numeric.following.sweeps import SpecialPoint, sweep
from epimodels.numeric.points import OFF_CENTRE, Point, precise, rational
from epimodels.numeric.system import System
from epimodels.structure.model import Model

LINES = (0.403, 0.607, 0.197, 0.811, 0, 1)
"""The places of the sweeps in each direction. They avoid round values, which may be special."""
MOST_EXTRA_LINES = 12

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
@np.errstate(all="ignore")
def regime_map(
    model: Model,
    point: Point | None,
    x: Axis,
    y: Axis,
    *,
    new_infections: Point | None = None,
    conserved: Sequence[Basic] = (),
    candidates: Sequence[Point] = (),
    progress: Progress = lambda *_: None,
) -> RegimeMap:
    """Each point of a curve is solved for in double precision. Keywords are as for ``diagram``.

    Where a curve passes a value that the model or the point gives x or y, it has a point.
    """
    system = System.of(model, point, conserved, next(iter(candidates), None))
    marked = tuple(float(system.values.get(axis.parameter, 0)) or None for axis in (x, y))
    for axis in (x, y):
        system = system.at(axis.parameter, rational(axis.at(OFF_CENTRE)))
    survey = _Survey(system, (x, y), marked)
    try:
        parameters = (x.parameter, y.parameter)
        survey.rare = RareInfection.of(model, system, parameters, candidates, new_infections)
    except NotDerivedError as error:
        survey.notes.append(f"There is no threshold curve: {error}.")
    if survey.rare:
        survey.threshold = threshold_map(survey.rare, (x, y), marked)
    lines = [(along, round(share * (PIXELS - 1))) for share in LINES for along in (0, 1)]
    # A fold curve may leave the threshold and return to it between two of those lines.
    for spot in survey.threshold.backward:
        lines += [(k, round((x, y)[1 - k].share(spot[1 - k]) * (PIXELS - 1))) for k in (0, 1)]
    lines = list(dict.fromkeys(lines))
    for done, line in enumerate(lines):
        progress("following the curves", done, len(lines))
        survey.sweep_along(*line)
    for _ in range(MOST_EXTRA_LINES):
        regions = Regions(survey.walls())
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
    contours, changes = survey.threshold.contours, survey.threshold.direction_changes
    return RegimeMap((x, y), survey.boundaries(), contours, changes, regimes, notes)


@dataclass
class _Survey:
    """All that has been found so far."""

    system: System
    axes: tuple[Axis, Axis]
    marked: tuple[float | None, ...]
    rare: RareInfection | None = None
    threshold: ThresholdMap = field(default_factory=ThresholdMap)
    traced: list[tuple[Locus, Any]] = field(default_factory=list)
    samples: Any = field(default_factory=lambda: np.full((PIXELS, PIXELS), UNKNOWN))
    notes: list[str] = field(default_factory=list)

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

    def _continue(self, crossing: SpecialPoint) -> None:
        face, (x, y) = crossing.face, self.axes
        kind = "invasion" if crossing.kind == "other" else crossing.kind
        if kind == "invasion" and face.alive == face.system.states:
            return
        for known, curve in self.traced:
            alike = (known.kind, known.sheet.alive) == (kind, face.alive)
            if alike and known.passes_through(curve, known.position_of(crossing)):
                return
        sheet = TwoParameterFace(face.system, face.alive, face.formulas, x.parameter, y.parameter)
        corner = corner_at(face, crossing.position) if kind == "fold" else ()
        locus = Locus(kind, sheet, Constrained.of(self.system), self.axes, corner)
        start = locus.position_of(crossing)
        if kind == "invasion" and not abs(locus.conditions(start[None, None]).item()) < 1e-8:
            return  # Some other strain can invade already.
        curve, whole = locus.traced(start, self.marked)
        if len(curve) > 1:
            self.traced += [(locus, part) for part in locus.parts(curve)]
        if not whole:
            name = "Hopf" if kind == "hopf" else kind
            self.notes.append(f"A part of the {name} curve could not be followed, and is missing.")

    def boundaries(self) -> list[Boundary]:
        found = [Boundary("threshold", curve) for curve in self.threshold.curves]
        for locus, curve in self.traced:
            points = np.exp(curve[:, locus.columns])
            if locus.kind == "fold":
                points = _ending_at(points, self.threshold.direction_changes)
            found.append(Boundary(locus.kind, points))
        return found

    def walls(self) -> list[Any]:
        """The boundaries, in shares of the map's sides."""
        x, y = self.axes
        curves = (boundary.points.T for boundary in self.boundaries())
        return [np.column_stack([x.share(xs), y.share(ys)]) for xs, ys in curves]


def _ending_at(points: Any, spots: Sequence[tuple[float, float]]) -> Any:
    """A curve with each end drawn on to a spot that it only approaches."""
    for spot in spots:
        at_first, at_last = np.abs(np.log(points[[0, -1]] / spot)).max(axis=1) < 1e-3
        if at_first:
            points = np.vstack([spot, points])
        if at_last:
            points = np.vstack([points, spot])
    return points
