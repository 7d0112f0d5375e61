"""The data of a figure: curves and marked points, computed from a model and not yet drawn.

Labels and captions may hold ``$LaTeX$``. A user's name is given as a symbol, never in a string.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
from sympy import Add, Expr, Symbol

from epimodels import numeric
from epimodels.numeric.diagrams.axes import Axis
from epimodels.numeric.diagrams.diagram import Diagram, TurningPoint, branches, diagram
from epimodels.numeric.points import Point, varied
from epimodels.simulation.courses import time_course
from epimodels.structure.model import Model
from epimodels.structure.populations import infected_hosts

Label: TypeAlias = str | Expr
Line = Literal["solid", "dashed", "dotted", "dashdot"]


@dataclass(frozen=True)
class Curve:
    coordinates: Sequence[Any]
    """An array for each axis."""
    line: Line = "solid"
    label: Label = ""
    """For the legend."""
    colour: int | float | Literal["grey"] | None = None
    """A place in the palette, a shade between 0.0 and 1.0, or None for black."""
    thin: bool = False
    arrow: bool = False
    note: str = ""
    """Written on the curve."""
    along: float = 0.4
    """How far along it the arrow or the note is."""


@dataclass(frozen=True)
class Mark:
    position: Sequence[float]
    kind: Literal[
        "stable", "unstable", "fold", "point", "text", "supercritical", "subcritical", "degenerate"
    ]
    label: str = ""
    side: Literal["left", "right", "above", "below"] = "right"
    legend: str = ""


@dataclass(frozen=True)
class Shading:
    """A coloured part of the plane."""

    grid: Sequence[Any]
    """An array for each axis."""
    inside: Any
    """True or false at each node, with a row for each height."""
    label: str
    colour: int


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
    logarithmic_height: bool = False
    shadings: Sequence[Shading] = ()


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
    **keywords: Any,
) -> Panel:
    """The hosts' prevalence at equilibrium against the bifurcation parameter.

    ``rc`` is the name of R0 at a fold below the threshold. The keywords are those of ``diagram``.
    """
    axis, hosts = Axis(varied(model, None), float(low), float(high)), infected_hosts(model)
    found = diagram(model, point, axis, **keywords)
    panel = diagram_panel(found, Add(*hosts), rc)
    return replace(panel, axes=(axis.parameter, hosts), title=title)


def diagram_panel(found: Diagram, height: Expr, rc: str = "R_c") -> Panel:
    """A formula at each equilibrium, with the folds, Hopf points and thresholds marked."""

    def spot(point: TurningPoint | numeric.Hopf) -> tuple[float, float]:
        return point.value, float(found.heights(height, point.value, point.state))

    curves = []
    for part in sorted([*found.endemic, *found.disease_free], key=lambda part: not part.stable):
        xy = (part.values, found.heights(height, part.values, part.states))
        curves.append(
            Curve(xy, "solid", "stable", 0) if part.stable else Curve(xy, "dashed", "unstable", 1)
        )
    marks = [Mark(spot(fold), "fold", legend="fold") for fold in found.folds]
    marks += [Mark(spot(hopf), hopf.kind, legend=f"{hopf.kind} Hopf") for hopf in found.hopf]
    guides = [
        Guide(fold.value, f"${rc if fold.r0 < 1 else 'R_0'} = {_unlike_one(fold.r0)}$")
        for fold in found.folds
        if fold.r0
    ]
    guides += [Guide(value, "$R_0 = 1$") for value in found.thresholds]
    axis = found.axis
    limits = ((axis.low, axis.high), _without_poles(curves, axis))
    return Panel((axis.parameter, ""), curves, marks, guides, "", limits, axis.logarithmic)


def _without_poles(curves: Sequence[Curve], axis: Axis) -> tuple[float, float] | None:
    """Limits for the height, if a branch that runs to infinity would flatten all else."""
    values, seen, top = axis.evenly(40)[1:-1], [0.0], 0.0
    for xs, ys in (curve.coordinates for curve in curves):
        order = np.argsort(xs)
        seen += [*np.interp(values, xs[order], ys[order], left=0, right=0)]
        top = max(top, ys.max())
    return (-0.05 * max(seen), 1.2 * max(seen)) if top > 30 * max(seen) > 0 <= min(seen) else None


def _unlike_one(value: float) -> str:
    """Three digits, or as many as it takes to tell it from 1."""
    return next((text for n in range(3, 9) if (text := f"{value:.{n}g}") != "1"), "1")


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
    """The endemic branches for many points, thin and shaded from first to last.

    Each is drawn up to the last of the ``heights`` of prevalence, which is a number or an array
    over the points, and within a factor of 100 of its threshold.
    """
    parameter, hosts = varied(model, None), infected_hosts(model)
    curves = []
    for place, (point, top) in enumerate(
        zip(points, np.resize(heights[-1], len(points)), strict=True)
    ):
        critical = float(numeric.critical_value(model, {**point, parameter: 1}) or 1)
        parts = branches(model, point, Axis(parameter, critical / 100, critical * 100))
        with_levels = [(np.sum([part.states[x] for x in hosts], axis=0), part) for part in parts]
        for levels, part in sorted(with_levels, key=lambda pair: pair[0].min()):
            rising = np.flatnonzero(levels <= top)[:: 1 if levels[0] < levels[-1] else -1]
            line: Line = "solid" if part.stable else "dashed"
            xy = (part.values[rising], levels[rising])
            curves.append(Curve(xy, line, "", place / max(len(points) - 1, 1), thin=True))
    return curves
