"""Control thresholds, and the effort to eradicate the infection."""

import math
from collections.abc import Iterator

import sympy as sp

from epimodels.analyze import Analysis
from epimodels.topics.numbers import Numbers
from epiverify.presentation import control
from epiverify.presentation.forms import shown_limits
from epiverify.reports.document import Block, Inline, Paragraph, Styled, capitalised
from epiverify.reports.formulas.typesetter import rounded
from epiverify.reports.sections.wording import R0, proviso, said
from epiverify.reports.sheet import Sheet


def limits(analysis: Analysis, sheet: Sheet) -> Iterator[Block]:
    found, condition = shown_limits(analysis)
    for place, limit in enumerate(found):
        head = [] if place else [Styled("Limits. ", "strong")]
        way: list[Inline] = [" grows without bound"]
        if limit.end is not sp.oo:
            way = [" tends to ", sheet.inline(limit.end)]
        lead = [*head, "As ", sheet.inline(analysis.parameter), *way, ", ", R0, " tends to"]
        if limit.value.is_Atom:
            yield Paragraph([*lead, " ", sheet.inline(limit.value), "."])
        else:
            yield from (said(*lead), sheet.show(limit.value), *sheet.notes())
    yield from proviso(condition, sheet)


def blocks(analysis: Analysis, numbers: Numbers, sheet: Sheet) -> Iterator[Block]:
    def sentence(phrase: control.Phrase) -> Iterator[Inline]:
        for place, part in enumerate(phrase):
            if isinstance(part, str):
                yield part if place else capitalised(part)
            elif isinstance(part, float):
                yield rounded(part)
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
