"""Figures 1 to 3, from the limit system (4), and the bifurcation diagram behind Figure 1."""

from functools import partial

import numpy as np

from derivations.knipl_rost.model import CURVES, FIGURE_1, FIGURE_1_STARTS, I, K, V, crowding, model
from derivations.knipl_rost.routes import with_capacity
from epimodels import numeric
from epimodels.figures.plots import (
    Curve,
    Figure,
    Panel,
    bifurcation_panel,
    branch_family,
    equilibrium_marks,
    number,
    orbit,
    separatrices,
)
from epimodels.simulation.courses import time_course

UNTIL = 12
FAMILIES = {
    "2a": r"$\eta = 5$ and $\omega = 0, 1, \dots, 19$",
    "2b": r"$\omega = 0$ and $\eta = 10, 12, \dots, 48$",
    "3a": r"$\eta = 10$ and $\omega = 1, 6, \dots, 96$",
    "3b": r"$\omega = 60$ and $\eta = 1, 6, \dots, 96$",
}


def bifurcation_diagram() -> Figure:
    return Figure(
        "Bifurcation diagram",
        f"The equilibria for the values of Figure 1, with $d = {number(FIGURE_1[crowding])}$,"
        " as the contact rate varies. Between $R_c$ and 1, a stable endemic state stands beside"
        " the stable disease-free one.",
        [bifurcation_panel(model, with_capacity(FIGURE_1), 0.29, 0.39)],
    )


def two_outcomes() -> Figure:
    point, axes = with_capacity(FIGURE_1), (I, V)
    total = float(point[K])
    runs = [time_course(model, point, start, UNTIL) for start in FIGURE_1_STARTS]
    series = [Curve((run.times, run[I]), colour=k) for k, run in enumerate(runs)]
    for found in numeric.endemic_equilibria(model, point):
        level = float(found.state[I])
        series.append(Curve(((0, UNTIL), (level, level)), "dotted", "endemic levels", thin=True))
    curves = [orbit(model, point, x, 50, axes, colour=k) for k, x in enumerate(FIGURE_1_STARTS)]
    curves += [*separatrices(model, point, axes, total), Curve(((0, total), (total, 0)), thin=True)]
    marks = equilibrium_marks(model, point, axes, ("", "", ""))
    return Figure(
        "Figure 1",
        f"Solutions of (4) from the caption's four starts, with $d = {number(FIGURE_1[crowding])}$,"
        " which gives the numbers in the caption. Filled circles are stable equilibria; the open"
        " one is the saddle, whose stable manifold separates their basins.",
        [
            Panel(("time", I), series, title="in time", limits=((0, UNTIL), (0, 105))),
            Panel(axes, curves, marks, title="in the plane", limits=((0, 110), (30, total))),
        ],
    )


def families(figure: int) -> Figure:
    panels = []
    for name in (f"{figure}a", f"{figure}b"):
        points = [with_capacity(point) for point in CURVES[name]]
        totals = np.array([float(point[K]) for point in points])
        curves = branch_family(model, points, np.outer(np.linspace(1e-3, 0.97, 80) ** 2, totals))
        values = [curve.coordinates[0] for curve in curves]
        low, high = min(map(min, values)), max(x[0] for x in values)
        window = (low - 0.06 * (high - low), high + 0.06 * (high - low))
        top = 0.7 * np.interp(window[1], *curves[-1].coordinates)
        axes = (model.bifurcation_parameter, I)
        panels.append(Panel(axes, curves, title=FAMILIES[name], limits=(window, (0, top))))
    return Figure(
        f"Figure {figure}",
        "Endemic equilibria for twenty rates of immigration, from dark (the lowest) to light, with"
        " the values of the caption as printed. Stable ones are solid, and unstable ones dashed.",
        panels,
    )


FIGURES = (bifurcation_diagram, two_outcomes, partial(families, 2), partial(families, 3))
