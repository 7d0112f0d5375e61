"""The tornado plot: a row for each parameter, and a column of bars for each kind of index."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import MaxNLocator
from sympy import Symbol

from epimodels.sensitivity.correlation import Estimate
from epimodels.sensitivity.sampling import Indices
from epimodels.sensitivity.study import Sensitivity
from epiverify.reports.writers.drawing import (
    PAGE_WIDTH,
    PALETTE,
    house_style,
    label_text,
    save,
)

MOST_ROWS = 30
ROW = 0.19
"""In inches."""
WHISKERS = {"ecolor": "black", "elinewidth": 0.6, "capsize": 1.2, "capthick": 0.6}
SYMBOLS = {"r0": "$R_0$", "rc": "$R_c$", "fold": "the fold", "prevalence": "prevalence"}


def has_tornado(result: Sensitivity) -> bool:
    valued = any(e.value is not None for e in result.elasticities.values())
    return valued or bool(result.indices and result.indices.prcc)


def draw_tornado(result: Sensitivity, paths: Iterable[Path]) -> None:
    indices, names = result.indices, result.by_influence[:MOST_ROWS]
    columns = []
    if any(e.value is not None for e in result.elasticities.values()):
        columns.append(partial(_elasticities, result))
    if indices and indices.prcc:
        columns += [partial(_correlations, indices), partial(_variances, indices)]
    with house_style():
        canvas = Canvas((PAGE_WIDTH, max(ROW * len(names), 0.9) + 0.8), layout="constrained")
        panels = canvas.subplots(1, len(columns), sharey=True, squeeze=False)[0]
        for axes, column in zip(panels, columns, strict=True):
            axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
            axes.set_xlabel(f"{column(axes, names)} of {SYMBOLS[result.request.of]}")
            axes.axvline(0, color="black", linewidth=0.6)
            axes.spines["left"].set_visible(False)
            axes.tick_params(axis="y", length=0)
            axes.grid(axis="y", color="0.92", linewidth=0.5)
            axes.set_axisbelow(True)
        panels[0].set_yticks(range(len(names)), map(label_text, names), fontsize=9.5)
        panels[0].set_ylim(len(names) - 0.4, -0.6)
        save(canvas, paths)


def _colours(values: Sequence[float]) -> list[str]:
    return [PALETTE[int(value < 0)] for value in values]


def _elasticities(result: Sensitivity, axes: Any, names: Sequence[Symbol]) -> str:
    values = [result.elasticities[p].value or 0.0 for p in names]
    axes.barh(range(len(names)), values, 0.66, color=_colours(values))
    reach = 1.08 * max(map(abs, values)) or 1.0
    axes.set_xlim(-reach, reach)
    return "elasticity"


def _correlations(indices: Indices, axes: Any, names: Sequence[Symbol]) -> str:
    colours = _colours([indices.prcc[p].value for p in names if p in indices.prcc])
    bars = _bars(axes, indices.prcc, names, 0, 0.66, color=colours)
    for bar, p in zip(bars, (p for p in names if p in indices.prcc), strict=True):
        if p in indices.not_monotone:
            axes.annotate("not monotone", (1, bar.get_center()[1]), ha="right", va="center", size=7)
    axes.set_xlim(-1.05, 1.05)
    return "PRCC"


def _variances(indices: Indices, axes: Any, names: Sequence[Symbol]) -> str:
    _bars(axes, indices.first, names, -0.19, 0.38, color="0.68", label="first order")
    _bars(axes, indices.total, names, 0.19, 0.38, color=PALETTE[2], label="total")
    axes.set_xlim(left=0)
    look = {"ncols": 2, "fontsize": 8.5, "handlelength": 1, "columnspacing": 1, "borderaxespad": 0}
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), handletextpad=0.4, **look)
    return "Sobol index"


def _bars(
    axes: Any,
    estimates: Mapping[Symbol, Estimate],
    names: Sequence[Symbol],
    shift: float,
    height: float,
    **look: Any,
) -> Any:
    shown = {k: estimates[p] for k, p in enumerate(names) if p in estimates}
    values, low, high = np.array([[e.value, e.low, e.high] for e in shown.values()]).T
    errors = np.abs([values - low, high - values])
    rows = np.array(list(shown)) + shift
    return axes.barh(rows, values, height, xerr=errors, error_kw=WHISKERS, **look)
