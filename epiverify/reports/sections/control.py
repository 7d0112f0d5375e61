"""Control thresholds, and the effort to eradicate the infection."""

import math
from collections.abc import Iterator

from epimodels.analyze import Analysis
from epimodels.topics.numbers import Numbers
from epiverify.reports.document import Block, Inline, Paragraph, Styled
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.sheet import Sheet
from epiverify.reports.formulas.typesetter import decimal
from epiverify.reports.sections.wording import R0
from epiverify.text_sections import control


def blocks(analysis: Analysis, numbers: Numbers, sheet: Sheet) -> Iterator[Block]:
    def sentence(phrase: control.Phrase) -> Iterator[Inline]:
        for place, part in enumerate(phrase):
            if isinstance(part, str):
                yield part if place else part[0].upper() + part[1:]
            elif isinstance(part, float):
                yield boxes.glued(decimal(part))
            else:
                yield R0 if part == control.R0 else sheet.inline(part)
        yield ". "

    if text := [x for phrase in control.thresholds(analysis, numbers) for x in sentence(phrase)]:
        yield Paragraph([Styled("Control thresholds. ", "strong"), *text])
    head = Styled("Eradication effort. ", "strong")
    if effort := numbers.effort:
        text = [*sentence(control.effort(analysis, effort))]
        if effort.factor < math.inf:
            text += sentence(["the effort is ", effort.factor])
        yield Paragraph([head, *text])
    elif "numeric.effort" in analysis.nonexistent:
        yield Paragraph([head, f"None: {analysis.nonexistent['numeric.effort']}."])
