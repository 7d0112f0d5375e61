"""Draw the data of a figure with matplotlib."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, ScalarFormatter
from sympy import Symbol

from checks.formulas.printing import to_text
from epimodels.figures.plots import Curve, Figure, Label, Mark, Panel, Shading
from epiverify.reports.formulas.names import name_box

PAGE_WIDTH = 6.14
"""In inches, so that a figure as wide as the text is shown at its own size."""
PALETTE = ("#0b5fa5", "#c8442b", "#1a8a62", "#8d5aa8", "#b87d00")
TINTS = ("#f3f3f0", "#fbe0a8", "#cfe3f5", "#e2c9ec", "#cfe8d5", "#f5c9c0", "#bdbdbd")
STYLE = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9.5,
    "axes.titley": 1.0,
    "axes.formatter.use_mathtext": True,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.labelsize": 8.5,
    "ytick.labelsize": 8.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "legend.frameon": False,
    "svg.hashsalt": "epiverify",
    "text.usetex": False,
    "text.hinting": "none",
}
MARKERS = {
    "stable": {"marker": "o", "color": "black", "ms": 5},
    "unstable": {"marker": "o", "color": "black", "mfc": "white", "ms": 5},
    "fold": {"marker": "D", "color": "black", "ms": 3.5},
    "point": {"marker": "o", "color": "black", "ms": 2.5},
    "supercritical": {"marker": "s", "color": "black", "ms": 4.2},
    "subcritical": {"marker": "s", "color": "black", "mfc": "white", "ms": 4.2},
    "degenerate": {"marker": "s", "color": "black", "mfc": "0.6", "ms": 4.2},
}
SIDES = {
    "left": ((-5, 0), "right", "center"),
    "right": ((6, 0), "left", "center"),
    "above": ((0, 5), "center", "bottom"),
    "below": ((0, -6), "center", "top"),
}
BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}
LEGEND = {"borderaxespad": 0, "columnspacing": 1, "handletextpad": 0.4, "fontsize": 8.5}
UNDATED = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


class _Ticks(ScalarFormatter):
    """Only the power of ten is set as mathematics, which matplotlib is slow to parse."""

    def set_locs(self, locs: Any) -> None:
        self.set_useMathText(False)
        super().set_locs(locs)
        self.set_useMathText(True)


@contextmanager
def house_style() -> Iterator[None]:
    with rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def save(canvas: Canvas, paths: Iterable[Path]) -> None:
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        canvas.savefig(path, dpi=200, metadata=UNDATED.get(path.suffix))


def as_svg(figure: Figure) -> str:
    """For a notebook."""
    with TemporaryDirectory() as folder:
        draw(figure, [path := Path(folder) / "figure.svg"])
        return path.read_text(encoding="utf-8")


def page_share(figure: Figure) -> float:
    if len(figure.panels) > 1:
        return 1
    return 0.7 if len(figure.panels[0].axes) == 3 else 0.75


def draw(figure: Figure, paths: Iterable[Path]) -> None:
    """Save the figure in each file, in the format of its suffix."""
    count = figure.columns or len(figure.panels)
    rows = -(-len(figure.panels) // count)
    width = PAGE_WIDTH * page_share(figure)
    has_triangle = any(len(panel.axes) == 3 for panel in figure.panels)
    # Margins are fixed, in inches: matplotlib's own layout would draw everything twice more.
    left, right, top, bottom = (0.56, 0.2, 0.2, 0.45) if figure.columns else (0.56, 0.1, 0.4, 0.45)
    inner = width / count - left - right
    aspects = {1: 0.87} if has_triangle else {1: 0.66, 2: 0.8}
    tall = inner * aspects.get(count, 0.95)
    with house_style():
        legend = _legend_entries(figure)
        across = _legend_columns(legend, width)
        bottom += 0.07 + 0.18 * -(-len(legend) // across) if legend else 0
        pitch = tall + top + 0.3
        canvas = Canvas((width, height := tall + top + bottom + pitch * (rows - 1)))
        handles: dict[Label, Any] = {}
        for place, panel in enumerate(figure.panels):
            start = place % count / count + left / width
            base = bottom + pitch * (rows - 1 - place // count)
            frame = (start, base / height, inner / width, tall / height)
            if len(panel.axes) == 3:
                axes = _triangle(canvas, (start - 0.23 / width, *frame[1:]), panel)
            else:
                axes = _plane(canvas, frame, panel)
            for shading in panel.shadings:
                handles[shading.label] = _shading(axes, shading)
            for curve in panel.curves:
                handles.setdefault(curve.label, _curve(axes, curve, panel))
            for mark in panel.marks:
                handles.setdefault(mark.legend, _mark(axes, mark))
            _finish(axes, panel)
            if not figure.columns:
                title = f"({'abcdef'[place]}) " * (count > 1) + panel.title
                canvas.text(place / count + 0.02, 1 - 0.04 / height, title, va="top")
        if legend:
            lines = [handles[label] for label in legend]
            canvas.legend(
                lines, map(label_text, legend), loc="lower center", ncols=across, **LEGEND
            )
        save(canvas, paths)


def _legend_entries(figure: Figure) -> list[Label]:
    labels: list[Label] = [shading.label for panel in figure.panels for shading in panel.shadings]
    labels += [curve.label for panel in figure.panels for curve in panel.curves]
    labels += [mark.legend for panel in figure.panels for mark in panel.marks]
    return [label for label in dict.fromkeys(labels) if label != ""]


def _legend_columns(labels: list[Label], width: float) -> int:
    """For the fewest rows that fit, at a rough width in inches for a sample and for a letter."""
    letters = [len(re.sub(r"\\[a-z]+|[${}_^]", "", label_text(label))) for label in labels]
    for rows in range(1, len(labels)):
        columns = np.array_split(letters, -(-len(labels) // rows))
        if sum(0.41 + 0.053 * column.max() for column in columns) <= width:
            return len(columns)
    return 1


def label_text(label: Label | tuple[Symbol, ...]) -> str:
    if isinstance(label, str):
        return label
    if isinstance(label, tuple):
        terms = label if len(label) <= 6 else (*label[:2], r"$\cdots$", label[-1])
        return " + ".join(map(label_text, terms))
    if not label.is_Symbol:
        names = {to_text(x): label_text(x) for x in label.free_symbols}
        text = to_text(label).replace("*", " ")
        return re.sub(r"\w+", lambda word: names.get(word[0], word[0]), text)
    latex = name_box(label.name).latex
    if r"\text" in latex or len(label.name) > 40:
        return label.name[:40].replace("$", r"\$")
    return f"${latex}$"


def _plane(canvas: Canvas, frame: Any, panel: Panel) -> Any:
    axes = canvas.add_axes(frame)
    axes.set_xlabel(label_text(panel.axes[0]))
    axes.set_ylabel(label_text(panel.axes[1]))
    # With fixed places for the labels, matplotlib need not measure every tick.
    width, height = canvas.get_size_inches() * frame[2:]
    axes.xaxis.set_label_coords(0.5, -0.24 / height)
    axes.yaxis.set_label_coords(-0.39 / width, 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))  # 0.0025 would be too wide
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(_Ticks())
    axes.ticklabel_format(scilimits=(-3, 4))
    if panel.logarithmic:
        axes.set_xscale("log")
    if panel.logarithmic_height:
        axes.set_yscale("log")
    return axes


def _triangle(canvas: Canvas, frame: Any, panel: Panel) -> Any:
    import mpltern  # noqa: F401  It adds the projection.

    axes: Any = canvas.add_axes(frame, projection="ternary")
    for axis in (axes.taxis, axes.laxis, axes.raxis):
        axis.set_ticks([])
    corners = ((1, 0, 0), "above"), ((0, 1, 0), "below"), ((0, 0, 1), "below")
    for (corner, side), label in zip(corners, panel.axes, strict=True):
        _mark(axes, Mark(corner, "text", f"{label_text(label)} = 1", side), beside=True)  # type: ignore[arg-type]
    for level in (0.2, 0.4, 0.6, 0.8):
        for turn in range(3):
            ends = np.roll([[level, level], [0, 1 - level], [1 - level, 0]], turn, axis=0)
            axes.plot(*ends, color="0.88", linewidth=0.4, zorder=0)
    return axes


def _flat(axes: Any, points: Any) -> Any:
    """Rows of coordinates, as the axes' own x and y."""
    points = np.asarray(points, dtype=float)
    return axes.transProjection.transform(points) if points.shape[1] == 3 else points


def _shading(axes: Any, shading: Shading) -> Patch:
    tint = TINTS[shading.colour % len(TINTS)]
    axes.contourf(*shading.grid, shading.inside.astype(float), [0.3, 2], colors=[tint], zorder=0)
    return Patch(facecolor=tint, edgecolor="0.5", linewidth=0.4)


def _tint_at(panel: Panel, spot: list[Any]) -> str:
    for shading in panel.shadings:
        column, row = (np.abs(x - a).argmin() for x, a in zip(shading.grid, spot, strict=True))
        if shading.inside[row, column]:
            return TINTS[shading.colour % len(TINTS)]
    return "white"


def _curve(axes: Any, curve: Curve, panel: Panel) -> Any:
    colour: Any = "black"
    if isinstance(curve.colour, float):
        colour = colormaps["viridis"](0.85 * curve.colour)
    elif curve.colour == "grey":
        colour = "0.45"
    elif isinstance(curve.colour, int):
        colour = PALETTE[curve.colour % len(PALETTE)]
    width = 0.7 if curve.thin else 1.4
    (line,) = axes.plot(*curve.coordinates, linestyle=curve.line, color=colour, linewidth=width)
    if curve.arrow or curve.note:
        points = seen = _flat(axes, np.transpose(curve.coordinates))
        if all(panel.limits):
            corners = axes.transScale.transform(np.array(panel.limits).T)
            seen = axes.transScale.transform(points) / (corners[1] - corners[0])
        steps = np.hypot(*np.diff(seen, axis=0).T)
        lengths = np.concatenate([[0], np.cumsum(steps)])
        here, ahead = (
            [np.interp(share * lengths[-1], lengths, column) for column in points.T]
            for share in (curve.along, curve.along + 0.01)
        )
        if curve.arrow:
            head = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "lw": 0}
            axes.annotate("", ahead, here, arrowprops=head | {"mutation_scale": 7 + 3 * width})
        else:
            backing = BACKING | {"facecolor": _tint_at(panel, here)}
            centred = {"ha": "center", "va": "center", "bbox": backing}
            axes.annotate(curve.note, here, color=colour, fontsize=7.5, **centred)
    return line


def _mark(axes: Any, mark: Mark, beside: bool = False) -> Any:
    drawn = None
    if mark.kind != "text":
        look = {"zorder": 5, "clip_on": False, "linestyle": "none", **MARKERS[mark.kind]}
        (drawn,) = axes.plot(*([x] for x in mark.position), **look)
        beside = True
    if mark.label:
        offset, across, down = SIDES[mark.side] if beside else ((0, 0), "center", "center")
        axes.annotate(
            mark.label,
            _flat(axes, [mark.position])[0],
            offset,
            textcoords="offset points",
            ha=across,
            va=down,
            annotation_clip=False,
            fontsize=8 if mark.kind == "point" else None,
        )
    return drawn


def _finish(axes: Any, panel: Panel) -> None:
    if len(panel.axes) == 3:
        return
    for limits, setter in zip(panel.limits, (axes.set_xlim, axes.set_ylim), strict=True):
        if limits:
            setter(*limits)
    guides = sorted(panel.guides, key=lambda guide: guide.value)
    for place, guide in enumerate(guides):
        axes.axvline(guide.value, color="0.45", linewidth=0.6, linestyle=":", zorder=0)
        # The outer labels point away from each other; any others run along their lines.
        is_outer = place in (0, len(guides) - 1)
        across = "center" if len(guides) == 1 else "left" if place else "right"
        axes.annotate(
            guide.label,
            (guide.value, 1),
            ({"left": -3, "center": 0, "right": 3}[across], 2) if is_outer else (2, 0),
            xycoords=("data", "axes fraction"),
            textcoords="offset points",
            ha=across,
            va="bottom" if is_outer else "top",
            rotation=0 if is_outer else 90,
            fontsize=8.5,
        )
