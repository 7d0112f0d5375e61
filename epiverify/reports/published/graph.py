"""The site's page on what each claim rests on, one claim at a time."""

from collections.abc import Mapping, Sequence

from checks.deciding.results import Result
from checks.page.claims import Paper
from derivations.catalogue import paper_of
from epiverify.reports.claims.titles import title
from epiverify.reports.claims.verdicts import badge, reference
from epiverify.reports.document import (
    Block,
    Details,
    Document,
    Heading,
    Paragraph,
    Styled,
    Table,
    Text,
    anchor_of,
    counted,
    joined,
)
from epiverify.reports.published.graph_diagram import diagram

LEAD = (
    "Open a claim to see the others that its argument quotes, and those that they quote in turn."
    " Where one of these is refuted or conditional, it is the proved correction that is quoted."
    " Claims that are not listed stand on their own."
)


def graph_document(results: Sequence[Result], papers: Sequence[Paper]) -> Document:
    by_id = {result.id: result for result in results}
    blocks: list[Block] = [Paragraph([LEAD])]
    for paper in papers:
        own = [r for r in results if paper_of(r.id) == paper.id and r.rests_on]
        blocks.append(Heading(1, paper.citation, paper.id))
        blocks += [_fold(result, by_id) for result in own]
        blocks += [] if own else [Paragraph(["No claim here rests on another."])]
    return Document("graph", "What rests on what", "The claims that other claims quote", blocks)


def _fold(result: Result, results: Mapping[str, Result]) -> Details:
    here, pages = paper_of(result.id), {name: paper_of(name) for name in results}
    names = [result.id]
    for name in names:
        quoted = results[name].rests_on if name in results else ()
        names += [other for other in quoted if other not in names]
    bases = {n: results[n].rests_on for n in names if n in results and results[n].rests_on}

    def row(name: str) -> list[Text]:
        quoted = joined([reference(other, pages, here) for other in bases.get(name, ())])
        cells: list[Text] = [[], []]
        if name in results:
            cells = [title(results[name]), [badge(results[name].verdict)]]
        return [[reference(name, pages, here)], *cells, quoted and ["on ", *quoted]]

    header = [["Claim"], ["Statement"], ["Verdict"], ["Rests"]]
    table = Table(header, [row(name) for name in names], (0.2, 0.46, 0.14, 0.2), stacks=True)
    own = Styled(result.id.removeprefix(f"{here}/"), "code")
    summary: Text = [own, f" ({result.where}) rests on {counted(len(names) - 1, 'claim')}"]
    return Details(summary, [diagram(bases, results, here), table], anchor_of(result.id))
