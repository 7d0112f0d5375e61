"""The type reproduction numbers."""

from collections.abc import Iterator

from sympy import Symbol

from epimodels.analyze import Analysis
from epimodels.topics.numbers import Numbers
from epiverify.presentation.forms import shown_form
from epiverify.presentation.wording import advice
from epiverify.reports.document import Block, Inline, Paragraph, Styled, joined
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.boxes import Box
from epiverify.reports.sections.wording import proviso, said
from epiverify.reports.sheet import Sheet

HEAD = Styled("Type reproduction numbers. ", "strong")
_T = Box(r"\mathcal{T}", "<mi>𝒯</mi>", 0.9)


def _name(classes: tuple[Symbol, ...], sheet: Sheet) -> Box:
    return boxes.scripted(_T, sheet.inline(classes[0]))


def formulas(analysis: Analysis, sheet: Sheet) -> Iterator[Block]:
    for place, each in enumerate(analysis.type_reproduction or ()):
        hosts = joined([sheet.inline(x) for x in each.classes], " or ")
        if place:
            yield said("For those that enter ", *hosts, ", it is")
        else:
            yield said(
                HEAD,
                "These count the cases of its own type that a host causes, directly or through"
                " other types (Roberts and Heesterbeek 2003). For the hosts that enter ",
                *hosts,
                ", the number is",
            )
        formula, condition = shown_form(analysis, each)
        yield from (sheet.show(formula, _name(each.classes, sheet)), *sheet.notes())
        yield from proviso(condition, sheet)


def values(_: Analysis, numbers: Numbers, sheet: Sheet) -> Iterator[Block]:
    text: list[Inline] = []
    for each in numbers.type_reproduction or ():
        name = _name(each.classes, sheet)
        if each.value is None:
            text += [name, " is infinite"]
        else:
            text.append(sheet.valued(name, each.value))
        text.append(f": {advice(each)}. ")
    if text:
        yield Paragraph([HEAD, *text])
