"""Figures 1 to 7. In the triangles, each corner is the state with everyone in one class."""

from dataclasses import replace
from typing import Any

import numpy as np
from sympy import Expr, Symbol

from derivations.safan.model import (
    FIGURE_1A,
    FIGURE_1B,
    FIGURE_3,
    FIGURE_6,
    FIGURE_7,
    RATES,
    S0,
    S1,
    I,
    alpha,
    beta,
    model,
    mu,
    numerically,
    r,
)
from derivations.safan.printed import RC, RE
from epimodels.figures.plots import (
    Curve,
    Figure,
    Mark,
    Panel,
    bifurcation_panel,
    equilibrium_marks,
    number,
    orbit,
    separatrices,
)
from epimodels.figures.scans import map_panel
from epimodels.numeric import numpy_kernel
from epimodels.numeric.diagrams.axes import Axis
from epimodels.numeric.diagrams.regime_map import regime_map
from epimodels.numeric.points import Point
from epimodels.symbolic.fold import fold_value

CORNERS = (I, S1, S0)
LEAST_BACKWARD = float(1 + RATES[mu] / RATES[alpha])
BISTABLE_NAMES = ("", "$E^-$", "$E^+$")


def _values(point: Point) -> str:
    own = [rf"$\beta = {number(point[beta])}$"] if beta in point else []
    own += [f"$r = {number(point[r])}$"] if r in point else []
    return ", ".join([rf"$\alpha = {number(point[alpha])}$", rf"$\mu = {number(point[mu])}$", *own])


def _at_fold(formula: Expr, ratios: Any) -> Any:
    return numpy_kernel(formula)({**RATES, r: ratios})


def _turning_points(ratios: Any) -> list[Any]:
    return [_at_fold(fold_value(model).state[x], ratios) for x in CORNERS]


def _contour(quantity: Expr, level: float, point: Point, **look: Any) -> Curve:
    """Where a quantity has a level. At each prevalence, those here are linear in S0."""
    infected = np.linspace(0, 1, 500) ** 3
    kernel = numpy_kernel(quantity.xreplace({S1: 1 - S0 - I}))
    left, right = (kernel({**point, I: infected, S0: naive}) for naive in (0, 1))
    naive = (level - left) / (right - left)
    inside = (naive >= 0) & (naive + infected <= 1)
    return Curve([x[inside] for x in (infected, 1 - naive - infected, naive)], **look)


def _ridge(point: Point) -> Curve:
    """Where the case reproduction number is greatest, for each S1."""
    recovered = np.linspace(0, 0.999, 80)
    infected = np.outer(1 - recovered, np.linspace(0, 1, 1500) ** 2)
    heights = numpy_kernel(RC)({**point, I: infected, S0: 1 - recovered[:, None] - infected})
    best = infected[np.arange(len(recovered)), heights.argmax(axis=1)]
    return Curve((best, recovered, 1 - best - recovered), label="greatest $R_c$", colour=2)


def prevalence() -> Figure:
    return Figure(
        "Figure 1",
        f"The prevalence at equilibrium, for {_values(RATES)}. In (b), the unstable"
        " endemic states lie just above the axis, from the fold to the threshold.",
        [
            bifurcation_panel(model, FIGURE_1A, 0, 120, title=f"$r = {number(FIGURE_1A[r])}$"),
            bifurcation_panel(
                model, FIGURE_1B, 6, 11, rc=r"R_0^*", title=f"$r = {number(FIGURE_1B[r])}$"
            ),
        ],
    )


def regions() -> Figure:
    r0 = Symbol("R_0")
    in_r0 = model.substitute({beta: r0 * (alpha + mu)})
    found = regime_map(in_r0, RATES, Axis(r0, 0, 1.8), Axis(r, 0, 8))
    marks = [
        Mark((0.35, 0.9), "text", "no endemic state"),
        Mark((0.63, 4.6), "text", "two endemic states"),
        Mark((1.4, 4.6), "text", "one endemic state"),
        *(Mark(spot, "fold", r"$r = 1 + \mu/\alpha$") for spot in found.direction_changes),
    ]
    for name, point in (("Figure 6", FIGURE_6), ("Figure 7", FIGURE_7)):
        marks.append(Mark((float(numerically.r0(point)), float(point[r])), "point", name))
    return Figure(
        "Figure 2",
        f"The number of endemic equilibria in the $(R_0, r)$ plane, for {_values(RATES)}.",
        [replace(map_panel(found, contours=False), marks=marks)],
    )


def contours() -> Figure:
    def family(quantity: Expr, levels: tuple[float, ...], colour: int) -> list[Curve]:
        return [_contour(quantity, k, FIGURE_3, colour=colour, note=str(k)) for k in levels]

    return Figure(
        "Figure 3",
        f"Contours of the two reproduction numbers, for {_values(FIGURE_3)}. The paper draws both"
        " in one triangle. The green line joins the greatest values of $R_c$ for fixed $S_1$.",
        [
            Panel(CORNERS, family(RE, (0.2, 0.4, 0.6, 0.8, 1, 1.2), 0), title="episodes, $R_e$"),
            Panel(
                CORNERS,
                [*family(RC, (1, 4, 8, 12, 16, 20), 1), replace(_ridge(FIGURE_3), label="")],
                title="cases, $R_c$",
            ),
        ],
    )


def turning_point() -> Figure:
    path = _turning_points(1 + (LEAST_BACKWARD - 1) * np.geomspace(1, 1e14, 500))
    curves = [Curve(path, label=r"$E^*$", colour=1, arrow=True)]
    for ratio in (2, 20, 200, 2_000, 20_000, 200_000):
        point = {**RATES, r: ratio, beta: _at_fold(fold_value(model).value, ratio)}
        label = r"$R_e = \beta/\beta^*$"
        curves.append(_contour(RE, 1, point, label=label, colour=0, thin=True))
    marks = []
    for shown in (1.08, 1.2, 1.45, 2, 3.5, 5.5, 8.5, 12.5):
        infected, _, naive = map(float, _turning_points(shown))
        marks.append(
            Mark((naive, infected), "point", str(shown), "above" if shown < 1.4 else "right")
        )
    corner = [Curve((path[2], path[0]), colour=1)]
    return Figure(
        "Figure 4",
        rf"The turning point $E^*$ as $r$ grows from $1 + \mu/\alpha$, for {_values(RATES)}."
        r" Values of $r$ are marked in (a). The straight lines in (b) are for $r = 2, 20, \dots,"
        r" 200000$.",
        [
            Panel((S0, I), corner, marks, title="near $S_1 = 1$", limits=((0.06, 0.17), (0, 0.13))),
            Panel(CORNERS, curves, title="the whole curve"),
        ],
    )


def two_endemic_states() -> Figure:
    ratio = float(FIGURE_3[r])
    effort = float(FIGURE_3[beta]) / _at_fold(fold_value(model).value, ratio)
    curves = [
        _contour(RE, 1, FIGURE_3, line="dotted", label="$R_e = 1$", colour=0),
        _contour(RC, 1, FIGURE_3, label="$R_c = 1$", colour=1),
        _contour(RE - RC, 0, FIGURE_3, line="dashdot", label="$R_e = R_c$", colour=3, thin=True),
        _contour(RE, effort, FIGURE_3, line="dashed", label=r"$R_e = \beta/\beta^*$"),
        _ridge(FIGURE_3),
    ]
    marks = equilibrium_marks(model, FIGURE_3, CORNERS, BISTABLE_NAMES)
    marks[1:] = replace(marks[1], side="below"), replace(marks[2], side="left")
    marks.append(Mark([float(x) for x in _turning_points(ratio)], "fold", "$E^*$", "above"))
    return Figure(
        "Figure 5",
        "Both endemic states lie where $R_e = R_c = 1$. The caption gives no values; these are"
        f" those of Figure 3, {_values(FIGURE_3)}.",
        [Panel(CORNERS, curves, marks)],
    )


def _portrait(point: Point, names: tuple[str, ...]) -> Panel:
    edge = [(i, 0.0) for i in (0.002, 0.2, 0.4, 0.63, 0.75, 0.87)]
    edge += [(0.002, s1) for s1 in (0.25, 0.5, 0.8, 0.95)] + [(0.9, 0.1)]
    curves = []
    for i, s1 in edge:
        curve = orbit(model, point, {I: i, S1: s1, S0: 1 - i - s1}, 200, CORNERS, thin=True)
        curves.append(replace(curve, colour=0 if curve.coordinates[0][-1] > 1e-3 else 2))
    curves.append(_contour(RE, 1, point, line="dotted", label="$R_e = 1$", colour=1))
    curves += separatrices(model, point, CORNERS, 1)
    marks = equilibrium_marks(model, point, CORNERS, names)
    marks[1:] = (replace(m, side="left" if m.kind == "stable" else "below") for m in marks[1:])
    return Panel(CORNERS, curves, marks)


def one_attractor() -> Figure:
    caption = f"Solutions for {_values(FIGURE_6)}. All tend to the one endemic state."
    return Figure("Figure 6", caption, [_portrait(FIGURE_6, ("", "$E^+$"))])


def two_attractors() -> Figure:
    return Figure(
        "Figure 7",
        f"Solutions for {_values(FIGURE_7)}. The separatrix through $E^-$ parts those that tend to"
        " $E^+$ (blue) from those in which the infection dies out (green).",
        [_portrait(FIGURE_7, BISTABLE_NAMES)],
    )


FIGURES = (
    prevalence,
    regions,
    contours,
    turning_point,
    two_endemic_states,
    one_attractor,
    two_attractors,
)
