"""The report of a scan."""

from collections.abc import Iterator
from pathlib import Path

from epimodels.figures.scans import scan_figure
from epimodels.numeric.diagrams.diagram import Diagram
from epimodels.numeric.diagrams.regime_map import RegimeMap
from epimodels.numeric.diagrams.regimes import REGIMES
from epimodels.scan import Scan
from epiverify.reports.document import Block, Inline, Paragraph, Table, Text
from epiverify.reports.model.equations import sheet_without_notation
from epiverify.reports.sections.oscillation import hopf_blocks
from epiverify.reports.sections.wording import R0
from epiverify.reports.sheet import Sheet
from epiverify.reports.studies.study import write_study
from epiverify.reports.writers.files import figure_files, picture

METHOD = (
    "Each point of a curve is solved for numerically; the points are in scan.csv. This is a search,"
    " and no proof that there is nothing else."
)


def write_scan_report(scan: Scan, out: Path) -> None:
    figure, found, sheet = scan_figure(scan), scan.found, sheet_without_notation(scan.model)
    blocks: list[Block] = [Paragraph([note]) for note in scan.notes]
    blocks += _diagram(found, sheet) if isinstance(found, Diagram) else _map(found, sheet)
    blocks += [Paragraph([METHOD]), picture(figure, "scan", figure_files("scan", out))]
    write_study("scan", figure.title, scan.model, blocks, out)


def _diagram(found: Diagram, sheet: Sheet) -> Iterator[Block]:
    parameter = found.axis.parameter
    text: list[Inline] = []
    for value in found.thresholds:
        text += ["There is a threshold at ", sheet.valued(parameter, value), ". "]
    for fold in found.folds:
        text += ["There is a turning point at ", sheet.valued(parameter, fold.value)]
        text += [", where ", sheet.valued(R0, fold.r0), ". "] if fold.r0 else [". "]
    yield Paragraph(text or ["No threshold and no turning point was found in this range."])
    yield from hopf_blocks(found.hopf, parameter, sheet)


def _map(found: RegimeMap, sheet: Sheet) -> Iterator[Block]:
    def at(spot: tuple[float, float]) -> list[Inline]:
        x, y = (sheet.valued(a.parameter, v) for a, v in zip(found.axes, spot, strict=True))
        return [x, ", ", y]

    rows: list[list[Text]] = [
        [[name], [REGIMES[name]], at(spot)] for name, _, spot in found.regions()
    ]
    yield Table([["regime"], ["meaning"], ["example"]], rows, (0.19, 0.49, 0.32))
    for spot in found.direction_changes:
        yield Paragraph(["The bifurcation at the threshold changes direction at ", *at(spot), "."])
