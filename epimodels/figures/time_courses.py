"""Time courses, with a panel to a compartment, since their sizes and units differ."""

from collections.abc import Sequence
from dataclasses import replace

from sympy import Symbol

from epimodels.figures.plots import Curve, Figure, Line, Panel
from epimodels.simulation.bistable import parting_runs
from epimodels.simulation.courses import Course
from epimodels.structure.model import Model
from epimodels.topics.numbers import Numbers

MOST_PANELS = 15
LINES: tuple[Line, ...] = ("solid", "dashed", "dashdot", "dotted", "solid")
"""For the runs, if they are few enough to be told apart by a legend."""


def courses_figure(model: Model, runs: Sequence[Course]) -> Figure:
    shown = model.states
    if len(shown) > MOST_PANELS:
        chosen = {*model.uninfected[:5], *model.infected[: MOST_PANELS - 5]}
        shown = tuple(x for x in shown if x in chosen)
    labels = [f"run {k}" if 1 < len(runs) <= len(LINES) else "" for k in range(1, len(runs) + 1)]
    caption = "Each compartment against time."
    if len(shown) < len(model.states):
        caption = f"{len(shown)} of the {len(model.states)} compartments against time."
    if len(runs) > len(LINES):
        caption += f" The {len(runs)} runs are shaded from dark (the first) to light."
    return _in_rows("Time courses", caption, [_panel(x, runs, labels) for x in shown])


def bistable_figure(model: Model, numbers: Numbers) -> Figure:
    """One run on each side. Raises NotDerivedError if no such pair is found."""
    parting = parting_runs(model, numbers)
    persists = [any(limit[x] for x in model.infected) for limit in parting.limits]
    labels = ["the infection persists" if p else "the infection dies out" for p in persists]
    labels = ["upper start", "lower start"] if all(persists) else labels
    panels = []
    for x in model.infected[:6]:
        panel, ends = _panel(x, parting.runs, labels), (0, parting.runs[0].times[-1])
        level = Curve((ends, [parting.saddle[x]] * 2), "dotted", "unstable state", thin=True)
        panels.append(replace(panel, curves=[*panel.curves, level]))
    caption = (
        "Two solutions at the same parameter values. They start on either side of the unstable"
        " endemic state, and reach different equilibria."
    )
    return _in_rows("Bistability", caption, panels)


def _panel(x: Symbol, runs: Sequence[Course], labels: Sequence[str]) -> Panel:
    if len(runs) <= len(LINES):
        curves = [Curve((r.times, r[x]), LINES[k], labels[k], k) for k, r in enumerate(runs)]
    else:
        shades = (k / (len(runs) - 1) for k in range(len(runs)))
        curves = [Curve((r.times, r[x]), colour=next(shades), thin=True) for r in runs]
    low, high = min(0, *(r[x].min() for r in runs)), max(r[x].max() for r in runs)
    margin = 0.04 * (high - low) or 1.0
    return Panel(("", x), curves, limits=((0, runs[0].times[-1]), (low - margin, high + margin)))


def _in_rows(title: str, caption: str, panels: list[Panel]) -> Figure:
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    panels[-columns:] = (replace(p, axes=("time", p.axes[1])) for p in panels[-columns:])
    return Figure(title, caption, panels, columns)
