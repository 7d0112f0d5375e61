"""Figures 2 to 8: time series of system (3). Figure 1 is the flow diagram."""

from functools import partial

from sympy import latex

from derivations.naji_muhseen import model as svir
from derivations.naji_muhseen.model import I, R, S, V, full_model
from epimodels.figures.plots import Figure, Line, Panel, number, time_series

LINES: dict[object, Line] = {S: "solid", V: "dashed", I: "dashdot", R: "dotted"}
UNTIL = 80


def series(figure: int) -> Figure:
    varied, fallback = svir.VARIED.get(figure), svir.FIGURES[3][0].start
    name = varied and latex(varied)
    panels = []
    for run in svir.FIGURES[figure]:
        start = run.start or fallback or {}
        title = f"${name} = {number(run.values[varied])}$" if varied else f"from {_listed(start)}"
        curves = time_series(full_model, run.values, start, UNTIL, LINES)
        panels.append(Panel(("time", ""), curves, title=title, limits=((0, UNTIL), (0, 4500))))
    caption = "Solutions of system (3) with the values (28)"
    share = svir.FIGURES[figure][0].values[svir.p]
    if share and varied != svir.p:
        caption += f", $p = {number(share)}$"
    if varied:
        caption += (
            f" and three values of ${name}$. The paper does not say where they start;"
            f" these start at $(S, V, I, R) = {_listed(fallback or {})}$"
        )
    else:
        caption += " and two initial states $(S, V, I, R)$"
    return Figure(f"Figure {figure}", caption + ".", panels)


def _listed(state: dict[object, int]) -> str:
    return str(tuple(state.values()))


FIGURES = tuple(partial(series, figure) for figure in svir.FIGURES)
