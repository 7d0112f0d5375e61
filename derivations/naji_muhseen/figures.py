"""Figures 2 to 8: time series of system (3). Figure 1 is the flow diagram."""

from functools import partial

from sympy import latex

from derivations.naji_muhseen.model import RUNS, VARIED, I, R, S, V, full_model, p
from epimodels.figures.plots import Figure, Line, Panel, number, time_series

LINES: dict[object, Line] = {S: "solid", V: "dashed", I: "dashdot", R: "dotted"}
UNTIL = 80


def series(figure: int) -> Figure:
    runs, varied = RUNS[figure], VARIED.get(figure)
    panels = []
    for run in runs:
        title = (
            f"${latex(varied)} = {number(run.values[varied])}$"
            if varied
            else f"from {_listed(run.start)}"
        )
        curves = time_series(full_model, run.values, run.start, UNTIL, LINES)
        panels.append(Panel(("time", ""), curves, title=title, limits=((0, UNTIL), (0, 4500))))
    caption = "Solutions of system (3) with the values (28)"
    if (share := runs[0].values[p]) and varied != p:
        caption += f", $p = {number(share)}$"
    if varied:
        caption += (
            f" and three values of ${latex(varied)}$. The paper does not say where they start;"
            f" these start at $(S, V, I, R) = {_listed(runs[0].start)}$"
        )
    else:
        caption += " and two initial states $(S, V, I, R)$"
    return Figure(f"Figure {figure}", caption + ".", panels)


def _listed(state: dict[object, int]) -> str:
    return str(tuple(state.values()))


FIGURES = tuple(partial(series, figure) for figure in RUNS)
