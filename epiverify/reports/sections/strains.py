"""Several strains, at the model's values."""

from collections.abc import Iterator

from epimodels.analyze import Analysis
from epimodels.topics.numbers import Numbers
from epimodels.topics.strains import dominant_rival, strain_values
from epiverify.reports.document import Block, Inline, Paragraph, Styled, joined
from epiverify.reports.formulas.typesetter import rounded
from epiverify.reports.sections.wording import R0
from epiverify.reports.sheet import Sheet


def blocks(analysis: Analysis, _: Numbers, sheet: Sheet) -> Iterator[Block]:
    values = strain_values(analysis.compact, analysis.model.values)
    text: list[Inline] = []
    for each in values:
        text += [
            "Another has " if text else "One has ",
            sheet.valued(each.strain.number, each.number),
        ]
        if each.invasions:
            text.append("; where it is alone, the invasion number of the others is ")
            text += joined([rounded(x) for x in each.invasions], " or ")
        text.append(". ")
    if rival := dominant_rival(values):
        text += ["Since ", sheet.inline(rival.strain.number > 1), ", no value of "]
        text += [sheet.inline(analysis.parameter), " brings ", R0, " below 1."]
    if text:
        yield Paragraph([Styled("Strains. ", "strong"), *text])
