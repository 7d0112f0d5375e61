"""The symbols and phrases that the sections share."""

from collections.abc import Iterator, Sequence

from sympy import Basic, Symbol, true

from epiverify.presentation.wording import TITLES
from epiverify.reports.document import Block, Inline, Paragraph, Styled, joined
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.boxes import Box
from epiverify.reports.formulas.names import name_box
from epiverify.reports.sheet import Sheet

_R = Box(r"\mathcal{R}", "<mi>ℛ</mi>", 0.9)
R0, RC = boxes.scripted(_R, boxes.number("0")), boxes.scripted(_R, name_box("c"))
AT_THRESHOLD = boxes.glued([R0, boxes.EQUALS, boxes.number("1")])
HEADS = TITLES | {"r0": "Basic reproduction number", "rc": "Critical reproduction number"}
SEARCHED = " These come from a numeric search, which may have missed others."


def said(*text: Inline) -> Paragraph:
    """Words that lead in to a display."""
    return Paragraph(text, True)


def head(title: str) -> Styled:
    return Styled(f"{title}. ", "strong")


def proviso(condition: Basic, sheet: Sheet) -> list[Block]:
    if condition is true:
        return []
    return [said("This holds where"), sheet.show(condition), *sheet.notes()]


def other_states(occupied: Sequence[Symbol], sheet: Sheet) -> Iterator[Paragraph]:
    """That a polynomial leaves out the endemic states without these classes."""
    if occupied:
        classes = joined([sheet.inline(x) for x in occupied], " or ")
        yield said("There may be other endemic states, at which ", *classes, " is empty.")
