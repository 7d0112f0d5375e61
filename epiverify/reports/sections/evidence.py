"""What the formulas rest on."""

from collections.abc import Iterator

from epimodels.analyze import Analysis
from epiverify.presentation.wording import MORE_TITLES
from epiverify.reports.document import Block, Inline, Paragraph, Styled, counted, joined
from epiverify.reports.sections.wording import HEADS
from epiverify.reports.sheet import Sheet


def blocks(analysis: Analysis, _: Sheet) -> Iterator[Block]:
    text: list[Inline] = []
    counts = analysis.cross_checked
    titles = {k: (HEADS | MORE_TITLES).get(k, k) for k in counts}
    titles = {k: title[0].lower() + title[1:] for k, title in titles.items()}
    if agreed := [f"{titles[k]} ({counted(n, 'point')})" for k, n in counts.items() if n]:
        text += ["A separate numeric route agrees on the ", *joined(agreed), ". "]
    if unchecked := [titles[name] for name, n in counts.items() if not n]:
        text += ["No point could be compared for the ", *joined(unchecked), "."]
    if text:
        yield Paragraph([Styled("Cross-checks. ", "emphasis"), *text])
