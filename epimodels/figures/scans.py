"""The figure of a scan: a bifurcation diagram, or a map of regimes."""

from dataclasses import replace
from itertools import cycle

import numpy as np

from epimodels.figures.plots import Curve, Figure, Line, Mark, Panel, Shading, diagram_panel
from epimodels.numeric.diagrams.diagram import Diagram
from epimodels.numeric.diagrams.regime_map import RegimeMap
from epimodels.numeric.diagrams.regimes import PIXELS, REGIMES
from epimodels.scan import Scan

BOUNDARIES: dict[str, tuple[str, Line, int | None]] = {
    "threshold": ("$R_0 = 1$", "solid", None),
    "fold": ("fold", "dashed", 1),
    "hopf": ("Hopf", "dashdot", 3),
    "invasion": ("a strain invades", "dotted", 0),
}


def map_panel(found: RegimeMap, *, contours: bool = True) -> Panel:
    x, y = found.axes
    curves = [
        Curve(points.T, colour="grey", thin=True, note=f"{level:g}", label="$R_0$", along=along)
        for (level, points), along in zip(found.contours, cycle((0.36, 0.46)))
        if contours
    ]
    for kind, (label, line, colour) in BOUNDARIES.items():
        curves += [
            Curve(b.points.T, line, label, colour) for b in found.boundaries if b.kind == kind
        ]
    shadings = [
        Shading((x.evenly(PIXELS), y.evenly(PIXELS)), found.regimes == place, name, place)
        for place, name in enumerate(REGIMES)
        if np.any(found.regimes == place)
    ]
    return Panel(
        (x.parameter, y.parameter),
        curves,
        [Mark(spot, "fold") for spot in found.direction_changes],
        limits=((x.low, x.high), (y.low, y.high)),
        logarithmic=x.logarithmic,
        logarithmic_height=y.logarithmic,
        shadings=shadings,
    )


def scan_figure(scan: Scan) -> Figure:
    if isinstance(scan.found, Diagram):
        panel = diagram_panel(scan.found, scan.height)
        panel = replace(panel, axes=(panel.axes[0], scan.summed or scan.vertical))
        caption = f"The equilibria as one parameter varies. The height is {scan.vertical_text}."
        return Figure("Bifurcation diagram", caption, [panel], columns=1)
    caption = "The regimes as two parameters vary. The thin lines are contours of $R_0$."
    if scan.found.direction_changes:
        caption += " At a diamond, the bifurcation changes between forward and backward."
    return Figure("Map of regimes", caption, [map_panel(scan.found)], columns=1)
