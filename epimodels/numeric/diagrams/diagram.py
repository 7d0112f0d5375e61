"""All equilibria over a range of one parameter, with the thresholds, folds and Hopf points."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from sympy import Basic, Expr, Symbol

from checks.errors import NotDerivedError
from epimodels.numeric.arithmetic.kernels import numpy_values
from epimodels.numeric.diagrams.axes import Axis
from epimodels.numeric.diagrams.levels import runs
from epimodels.numeric.diagrams.rare_infection import RareInfection
from epimodels.numeric.following.chords import zeros
from epimodels.numeric.following.sweeps import Stretch, sweep
from epimodels.numeric.points import Point, precise, rational
from epimodels.numeric.results.hopf import Hopf, hopf_point
from epimodels.numeric.results.turning import exact_folds
from epimodels.numeric.system import System
from epimodels.structure.model import Model

POINTS = 201
"""Along the disease-free state."""


@dataclass(frozen=True)
class TurningPoint:
    value: float
    state: dict[Symbol, float]
    r0: float | None


@dataclass(frozen=True)
class Diagram:
    axis: Axis
    values: dict[Symbol, float]
    """Of the parameters."""
    endemic: list[Stretch]
    disease_free: list[Stretch]
    thresholds: list[float]
    folds: list[TurningPoint]
    hopf: list[Hopf]
    notes: list[str]

    def heights(self, formula: Expr, values: Any, states: Point) -> Any:
        """A formula at some values of the parameter, with their states."""
        where = {**self.values, self.axis.parameter: values, **states}
        return np.broadcast_to(numpy_values((formula,), where)[..., 0], np.shape(values))


@precise
def diagram(
    model: Model,
    point: Point | None,
    axis: Axis,
    *,
    new_infections: Point | None = None,
    conserved: Sequence[Basic] = (),
    candidates: Sequence[Point] = (),
) -> Diagram:
    """Each point is solved for in double precision.

    ``candidates`` are formulas for the states without infection. The first is the disease-free
    state, but where it is absent or unstable without infection, a stable one takes its place.
    """
    parameter = axis.parameter
    system = System.of(model, point, conserved, next(iter(candidates), None)).at(
        parameter, rational(axis.stop)
    )
    known = []
    with suppress(NotDerivedError):  # A closed branch, however small, has folds.
        known = [f.state | {parameter: f.value} for f in exact_folds(system, parameter)]
    rare, notes, grid = None, [], axis.grid(POINTS)
    try:
        rare = RareInfection.of(model, system, (parameter,), candidates, new_infections)
    except NotDerivedError as error:
        notes.append(f"The disease-free state is left out: {error}.")
    onsets = rare.onsets(grid[:, None]) if rare else []
    thresholds = [onset[parameter] for onset in onsets]
    rest = _without_infection(rare, grid, thresholds) if rare else []
    ends = axis.start, axis.stop
    found = sweep(system, parameter, *ends, share=0.008, known=known, onsets=onsets, thorough=True)
    notes += [f"A branch is missing: {reason}." for reason in dict.fromkeys(found.obstacles)]
    notes += dict.fromkeys(found.remarks)
    crossings = sorted(found.crossings, key=lambda crossing: crossing.value)
    folds = [
        TurningPoint(c.value, c.state, _r0(rare, c.value)) for c in crossings if c.kind == "fold"
    ]
    hopf = [hopf_point(crossing) for crossing in crossings if crossing.kind == "hopf"]
    values = {name: float(value) for name, value in system.values.items() if name != parameter}
    return Diagram(axis, values, found.stretches, rest, thresholds, folds, hopf, notes)


@precise
def branches(model: Model, point: Point | None, axis: Axis) -> list[Stretch]:
    """The endemic states of a ``diagram`` alone, for a figure with many."""
    system = System.of(model, point).at(axis.parameter, rational(axis.stop))
    return sweep(system, axis.parameter, axis.start, axis.stop, share=0.02).stretches


def _r0(rare: RareInfection | None, value: float) -> float | None:
    r0 = rare.r0(np.array([[value]]))[0] if rare else np.nan
    return float(r0) if np.isfinite(r0) else None


def _without_infection(rare: RareInfection, grid: Any, thresholds: list[float]) -> list[Stretch]:
    def sign(values: Any) -> Any:
        return np.where(rare.is_stable(values[:, None]), -1.0, 1.0)

    # The uninfected classes may lose their stability by themselves, as predators and prey do.
    signs, living = sign(grid), rare.growth(grid[:, None]) < 0
    k = np.flatnonzero((signs[:-1] != signs[1:]) & living[:-1] & living[1:])
    low, width = grid[k], np.diff(grid)[k]
    shares = zeros(lambda j, share: sign(low[j] + share * width[j]), signs[k], signs[k + 1])
    cuts = sorted([*thresholds, *(low + shares * width)])
    stretches = []
    for run in runs(grid, np.isfinite(rare.growth(grid[:, None]))):
        for a, b in pairwise([run[0], *(t for t in cuts if run[0] < t < run[-1]), run[-1]]):
            values = np.array([a, *run[(a < run) & (run < b)], b])
            stable = rare.is_stable(np.array([[(a + b) / 2]]))[0]
            stretches.append(Stretch(values, rare.states(values[:, None]), bool(stable)))
    return stretches
