"""A bifurcation diagram, or a map of regimes, in words."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from epimodels.numeric.diagrams.diagram import Diagram
from epimodels.numeric.diagrams.regime_map import RegimeMap
from epimodels.numeric.diagrams.regimes import REGIMES
from epimodels.scan import Scan
from epiverify.text.rows import Row, joined, opening, state_text, table
from epiverify.text.sections.oscillation import hopf_text


def scan_text(scan: Scan) -> str:
    found = scan.found
    rows = _diagram_text(scan, found) if isinstance(found, Diagram) else _map_text(found)
    return joined([*opening(scan.model.name, scan.notes), "", *table(rows)])


def _diagram_text(scan: Scan, found: Diagram) -> Iterator[Row]:
    p = found.axis.parameter
    yield "Range", [f"{p} from {found.axis.low:g} to {found.axis.high:g}"]
    yield "Vertical axis", [scan.vertical_text]
    yield "Thresholds", [state_text({p: value}) for value in found.thresholds] or ["none found"]
    folds = [
        state_text({p: fold.value}) + (f", where R0 = {fold.r0:.6g}" if fold.r0 else "")
        for fold in found.folds
    ]
    yield "Turning points", folds or ["none found"]
    yield "Hopf points", [hopf_text(hopf, p) for hopf in found.hopf] or ["none found"]
    spans: dict[str, list[str]] = {"endemic": [], "disease_free": []}
    for kind, branch, rows in scan.stretches(found):
        (a, first), (b, last) = sorted(rows[[0, -1], :2].tolist())
        heights = f", at heights from {first:.4g} to {last:.4g}" * (branch == "endemic")
        spans[branch].append(f"{kind + ':':9} {p} from {a:.6g} to {b:.6g}{heights}")
    yield "Disease-free state", spans["disease_free"]
    yield "Endemic states", [*dict.fromkeys(spans["endemic"])] or ["none found"]


def _map_text(found: RegimeMap) -> Iterator[Row]:
    def shown(spot: Any) -> str:
        return f"({spot[0]:.6g},\0{spot[1]:.6g})"

    def course(points: Any) -> str:
        if np.array_equal(points[0], points[-1]):
            return f"closed, through {shown(points[0])}"
        return f"from {shown(points[0])} to {shown(points[-1])}"

    def curves(kind: str) -> list[str]:
        return [*dict.fromkeys(course(b.points) for b in found.boundaries if b.kind == kind)]

    yield "Plane", [", ".join(f"{a.parameter} from {a.low:g} to {a.high:g}" for a in found.axes)]
    yield "Threshold curve", curves("threshold") or ["none found"]
    yield "Fold curve", curves("fold") or ["none found"]
    yield "Hopf curve", curves("hopf") or ["none found"]
    yield "A strain invades", curves("invasion")
    yield "Direction changes", [f"at {shown(spot)}" for spot in found.direction_changes]
    regimes = [
        f"{name}, on {share:.1%} of the map, as at {shown(spot)}: {REGIMES[name]}"
        for name, share, spot in found.regions()
    ]
    yield "Regimes", regimes
