"""``scan`` as a function, and its result as JSON and files."""

import json
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from epimodels import scan as engine
from epimodels.numeric.diagrams.diagram import Diagram
from epimodels.numeric.diagrams.regime_map import RegimeMap
from epimodels.structure.model import Model
from epimodels.topics.oscillation import hopf_json
from epiverify.api.json_values import numbers_of
from epiverify.api.loading import Source, load
from epiverify.files.output_folder import output_folder
from epiverify.files.tables import Cell, write_csv
from epiverify.text.scans import scan_text


class Scan(engine.Scan):
    """A bifurcation diagram or a map of regimes. Jupyter draws it."""

    def to_json(self) -> dict[str, Any]:
        found = self.found
        axes = [found.axis] if isinstance(found, Diagram) else found.axes
        document: dict[str, Any] = {"format": 1, "name": self.model.name, "notes": list(self.notes)}
        for key, axis in zip("xy", axes, strict=False):
            document[key] = {"name": axis.parameter.name, "low": axis.low, "high": axis.high}
        if isinstance(found, Diagram):
            return document | _diagram_document(self, found)
        return document | _map_document(found)

    def write(self, out: str | PathLike[str]) -> None:
        """Write what ``--out`` does: JSON, CSV, the figure and a report."""
        from epiverify.reports.studies.scans import write_scan_report

        found = self.found
        headings, *rows = (
            _branch_rows(self, found) if isinstance(found, Diagram) else _map_rows(found)
        )
        with output_folder(Path(out), "scan") as folder:
            (folder / "scan.json").write_text(json.dumps(self.to_json()) + "\n", "utf-8")
            write_csv(folder / "scan.csv", list(map(str, headings)), rows)
            write_scan_report(self, folder)

    def __str__(self) -> str:
        return scan_text(self)

    def _repr_svg_(self) -> str:
        from epimodels.figures.scans import scan_figure
        from epiverify.reports.writers.drawing import as_svg

        return as_svg(scan_figure(self))


def scan(
    model: Source,
    x: tuple[Any, Any, Any],
    y: tuple[Any, Any, Any] | None = None,
    vertical: Any = None,
    timeout: float = engine.DEFAULT_TIMEOUT,
) -> Scan:
    """The equilibria over the range ``(name, low, high)`` of one parameter, or the regimes of two.

    ``vertical`` is a formula for a diagram's vertical axis. Bad input raises ``InputError``, and
    a scan that gives no answer within the time ``NotDerivedError``.

    >>> sis = Model({"I": "b*(1 - I)*I - 2*I"}, infected=["I"])
    >>> [round(value, 6) for value in scan(sis, ("b", 0, 5)).to_json()["thresholds"]]
    [2.0]
    """
    model = model if isinstance(model, Model) else load(model)
    return Scan(**vars(engine.scan(model, x, y, vertical, timeout)))


def _diagram_document(scan: Scan, found: Diagram) -> dict[str, Any]:
    return {
        "vertical": scan.vertical_text,
        "curves": [
            {"kind": kind, "branch": branch, "points": rows[:, :2].tolist()}
            for kind, branch, rows in scan.stretches(found)
        ],
        "thresholds": found.thresholds,
        "folds": [
            {"value": f.value, "r0": f.r0, "state": numbers_of(f.state)} for f in found.folds
        ],
        "hopf": [hopf_json(hopf) for hopf in found.hopf],
    }


def _map_document(found: RegimeMap) -> dict[str, Any]:
    curves = [{"kind": b.kind, "points": b.points.tolist()} for b in found.boundaries]
    return {
        "curves": [curve for curve in curves if curve["kind"] != "invasion"],
        "invasion_curves": [curve["points"] for curve in curves if curve["kind"] == "invasion"],
        "contours": [{"r0": level, "points": points.tolist()} for level, points in found.contours],
        "direction_changes": [list(spot) for spot in found.direction_changes],
        "regimes": [
            {"kind": name, "share": round(share, 3), "example": list(spot)}
            for name, share, spot in found.regions()
        ],
    }


def _branch_rows(scan: Scan, found: Diagram) -> Iterator[list[Cell]]:
    states = [*map(str, next((s.states for s in (*found.endemic, *found.disease_free)), ()))]
    yield ["curve", "kind", "branch", found.axis.parameter.name, "vertical", *states]
    for number, (kind, branch, rows) in enumerate(scan.stretches(found), 1):
        lead: list[Cell] = [number, kind, branch]
        yield from (lead + row for row in rows.tolist())


def _map_rows(found: RegimeMap) -> Iterator[list[Cell]]:
    yield ["curve", "kind", *(axis.parameter.name for axis in found.axes), "r0"]
    curves: list[tuple[str, Any, float | None]] = [
        (b.kind, b.points, 1 if b.kind == "threshold" else None) for b in found.boundaries
    ]
    curves += [("direction_change", np.array([spot]), 1) for spot in found.direction_changes]
    curves += [("contour", points, level) for level, points in found.contours]
    for number, (kind, points, r0) in enumerate(curves, 1):
        yield from ([number, kind, *row, r0] for row in points.tolist())
