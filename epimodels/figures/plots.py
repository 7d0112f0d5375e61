"""The data of a figure: curves and marked points, computed from a model and not yet drawn.

Labels and captions may hold ``$LaTeX$``. A user's name is given as a symbol, never in a string.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal, TypeAlias

import numpy as np
from sympy import Symbol

from checks.errors import NotDerivedError
from epimodels import numeric
from epimodels.numeric.kernels import numpy_derivatives, numpy_values
from epimodels.numeric.points import Point, rational, varied
from epimodels.simulation.courses import time_course
from epimodels.structure.model import Model

Label: TypeAlias = str | Symbol
Line = Literal["solid", "dashed", "dotted", "dashdot"]


@dataclass(frozen=True)
class Curve:
    coordinates: Sequence[Any]
    """An array for each axis."""
    line: Line = "solid"
    label: Label = ""
    """For the legend."""
    colour: int | float | None = None
    """A place in the palette, a shade between 0.0 and 1.0, or None for black."""
    thin: bool = False
    arrow: bool = False
    note: str = ""
    """Written on the curve."""


@dataclass(frozen=True)
class Mark:
    position: Sequence[float]
    kind: Literal["stable", "unstable", "fold", "point", "text"]
    label: str = ""
    side: Literal["left", "right", "above", "below"] = "right"


@dataclass(frozen=True)
class Guide:
    """A labelled vertical line."""

    value: float
    label: str


@dataclass(frozen=True)
class Panel:
    axes: Sequence[Label | tuple[Symbol, ...]]
    """Two, or the top, left and right corners of a triangle. A tuple stands for its sum."""
    curves: Sequence[Curve]
    marks: Sequence[Mark] = ()
    guides: Sequence[Guide] = ()
    title: str = ""
    limits: Sequence[tuple[float, float] | None] = (None, None)
    logarithmic: bool = False
    """Whether the first axis is."""


@dataclass(frozen=True)
class Figure:
    title: str
    caption: str
    panels: Sequence[Panel]
    columns: int | None = None
    """If given, the panels fill rows of this length, and have no titles."""


def number(value: Any) -> str:
    """A value for a title or a caption."""
    return f"{float(value):.4g}"


def bifurcation_panel(
    model: Model,
    point: Point | None,
    low: float,
    high: float,
    *,
    title: str = "",
    rc: str = "R_c",
    new_infections: Point | None = None,
    **keywords: Any,
) -> Panel:
    """Prevalence at equilibrium against the bifurcation parameter, with its folds and threshold.

    ``rc`` is the name of R0 at a fold below the threshold. The keywords are those of
    ``epimodels.numeric``.
    """
    parameter = varied(model, None)

    def at(value: Any) -> Point:
        return {**(point or {}), parameter: rational(float(value))}

    branches = numeric.endemic_branches(model, point, low, high, **keywords)
    levels = [(b.stable, (b.values, b.prevalence)) for b in branches]
    marks, guides = [], []
    critical = None
    with suppress(NotDerivedError):  # There may be no disease-free state.
        critical = numeric.critical_value(model, at(high), **keywords)
        critical = float(critical) if critical and low < critical < high else None
        for a, b in pairwise([low, *filter(None, [critical]), high]):
            stable = numeric.growth_rate(model, at((a + b) / 2), **keywords) < 0
            levels.append((stable, ((a, b), (0, 0))))
    for fold in numeric.folds(model, at(high), **keywords):
        if low < fold.value < high:
            height = sum(fold.state[x] for x in model.infected)
            marks.append(Mark((float(fold.value), float(height)), "fold", "fold", "left"))
            with suppress(NotDerivedError):
                r0 = numeric.r0(model, at(fold.value), new_infections=new_infections, **keywords)
                name = rc if 0 < r0 < 1 else "R_0"
                guides.append(Guide(float(fold.value), f"${name} = {float(r0):.3g}$"))
    guides += [Guide(critical, "$R_0 = 1$")] if critical else []
    curves = [
        Curve(xy, "solid", "stable", 0) if stable else Curve(xy, "dashed", "unstable", 1)
        for stable, xy in sorted(levels, key=lambda level: not level[0])
    ]
    axes = (parameter, model.infected)
    return Panel(axes, curves, marks, guides, title, ((low, high), None), high > 50 * low > 0)


def orbit(
    model: Model, point: Point, start: Point, until: float, axes: Sequence[Symbol], **look: Any
) -> Curve:
    run = numeric.integrate(model, point, start, until)
    return Curve([run[x] for x in axes], **{"arrow": True, **look})


def equilibrium_marks(
    model: Model, point: Point, axes: Sequence[Symbol], names: Sequence[str]
) -> list[Mark]:
    """The disease-free state, and then the endemic ones by rising prevalence."""
    states = [(numeric.disease_free_state(model, point), numeric.growth_rate(model, point) < 0)]
    states += [(e.state, e.stable) for e in numeric.endemic_equilibria(model, point)]
    return [
        Mark([float(state[x]) for x in axes], "stable" if stable else "unstable", name)
        for (state, stable), name in zip(states, names, strict=True)
    ]


def separatrices(
    model: Model, point: Point, axes: Sequence[Symbol], total: float
) -> Iterator[Curve]:
    """Each saddle's stable manifold, as far as the coordinates add up to at most ``total``."""
    for saddle in numeric.endemic_equilibria(model, point):
        if not saddle.stable:
            curve = numeric.separatrix(model, point, saddle.state)
            coarse = np.arange(len(curve[axes[0]]))
            fine = np.linspace(0, coarse[-1], 4 * len(coarse))
            points = np.array([np.interp(fine, coarse, curve[x]) for x in axes])
            yield Curve(
                list(points[:, points.sum(axis=0) <= total * 1.001]), "dashed", "separatrix"
            )


def time_series(
    model: Model, point: Point, start: Point, until: float, lines: Mapping[Symbol, Line]
) -> list[Curve]:
    run = time_course(model, point, start, until)
    return [Curve((run.times, run[x]), line, x, k) for k, (x, line) in enumerate(lines.items())]


def branch_family(model: Model, points: Sequence[Point], heights: Any) -> list[Curve]:
    """The branch that leaves the threshold, for many points at once, shaded from first to last.

    It is followed by Newton's method through the rising ``heights`` of the one infected class, each
    a number or an array over the points. That is much quicker than ``numeric.endemic_branches``,
    but needs a branch on which the class only grows, and a model without conserved totals.
    """
    parameter, (infected,) = varied(model, None), model.infected
    unknowns, rates = (*model.uninfected, parameter), tuple(model.equations.values())
    starts = [{**p, parameter: numeric.critical_value(model, {**p, parameter: 1})} for p in points]
    starts = [{**p, **numeric.disease_free_state(model, p)} for p in starts]
    where = {x: np.array([float(p[x]) for p in starts]) for x in starts[0]}
    rows = []
    for height in heights:
        where[infected] = height + np.zeros(len(points))
        for _ in range(20):
            slopes, residuals = (
                numpy_derivatives(rates, unknowns, where),
                numpy_values(rates, where),
            )
            steps = np.linalg.solve(slopes, residuals[..., None])[..., 0].T
            where |= {x: where[x] - step for x, step in zip(unknowns, steps, strict=True)}
            if np.all(np.abs(steps) <= 1e-9 * np.abs([where[x] for x in unknowns])):
                break
        else:
            raise NotDerivedError("the endemic branch was lost; try smaller steps")
        growth = np.linalg.eigvals(numeric.numpy_jacobian(model, where, {})).real.max(axis=-1)
        rows.append((where[parameter], where[infected], growth))
    curves = []
    for place, (values, levels, growth) in enumerate(np.transpose(rows, (2, 1, 0))):
        changes = np.flatnonzero(np.diff(growth < 0)) + 1
        for a, b in pairwise([0, *changes, len(growth)]):
            line: Line = "solid" if growth[a] < 0 else "dashed"
            shade = place / max(len(points) - 1, 1)
            curves.append(Curve((values[a : b + 1], levels[a : b + 1]), line, "", shade, thin=True))
    return curves
