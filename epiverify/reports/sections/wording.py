"""The symbols and phrases that the sections share."""

from epiverify.presentation.wording import TITLES
from epiverify.reports.document import Inline, Paragraph
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.boxes import Box
from epiverify.reports.formulas.names import name_box

_R = Box(r"\mathcal{R}", "<mi>ℛ</mi>", 0.9)
R0, RC = (boxes.scripted(_R, name_box(index)) for index in "0c")
AT_THRESHOLD = boxes.glued([R0, boxes.EQUALS, boxes.number("1")])
HEADS = TITLES | {"r0": "Basic reproduction number", "rc": "Critical reproduction number"}
SEARCHED = " These come from a numeric search, which may have missed others."


def said(*text: Inline) -> Paragraph:
    """Words that lead in to a display."""
    return Paragraph(text, True)
