"""The Hopf points, and the eigenvalues of the endemic states."""

from collections.abc import Iterator, Sequence
from math import pi

from sympy import Symbol

from epimodels.analyze import Analysis
from epimodels.numeric import Hopf
from epimodels.topics.numbers import Numbers
from epiverify.reports.document import Block, Inline, Paragraph, Table, counted, joined
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.boxes import Box
from epiverify.reports.formulas.names import latex_box
from epiverify.reports.formulas.typesetter import decimal, rounded
from epiverify.reports.sections.wording import said
from epiverify.reports.sheet import Sheet


def _eigenvalue(z: complex) -> Box:
    pair = [latex_box(r"{}\pm{}"), *decimal(z.imag), latex_box(r"\,\mathrm{i}")] if z.imag else []
    return boxes.glued([*decimal(z.real), *pair])


def hopf_blocks(found: Sequence[Hopf], parameter: Symbol, sheet: Sheet) -> Iterator[Block]:
    if not found:
        yield Paragraph(["Numeric continuation found no Hopf point on the endemic branches."])
        return
    yield said(
        f"Numeric continuation finds {counted(len(found), 'Hopf point')} on the endemic branches."
        " The first Lyapunov coefficient is for an eigenvector of length 1. Where it is negative,"
        " the small cycles attract within the centre manifold."
    )
    header: list[Inline] = [sheet.inline(parameter), "frequency", "period", "coefficient", "kind"]
    rows = []
    for h in found:
        numbers = (h.value, h.frequency, 2 * pi / h.frequency, h.lyapunov)
        cells: list[Inline] = [*map(rounded, numbers), h.kind]
        rows.append([[cell] for cell in cells])
    yield Table([[cell] for cell in header], rows, (0.21, 0.21, 0.19, 0.22, 0.17))


def blocks(analysis: Analysis, numbers: Numbers, sheet: Sheet) -> Iterator[Block]:
    states = numbers.endemic or ()
    for place, state in enumerate(states):
        if values := [_eigenvalue(z) for z in state.eigenvalues if z.imag >= 0]:
            which = "the endemic state"
            if len(states) > 1:
                which = f"endemic state {place + 1} of {len(states)}"
            yield Paragraph([f"The eigenvalues at {which} are ", *joined(values), "."])
    if "numeric.hopf" in analysis.found:
        yield from hopf_blocks(analysis.found["numeric.hopf"], analysis.parameter, sheet)
