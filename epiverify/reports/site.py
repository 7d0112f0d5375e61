"""The static site: an index, a page for each paper, the errata and the graph."""

from collections.abc import Sequence
from pathlib import Path

from markupsafe import Markup

from checks.deciding.results import Result
from checks.page.claims import Paper
from checks.page.verdicts import Verdict
from derivations.catalogue import paper_of
from epiverify.reports.document import Block, Document, Link, Paragraph, Table, Text, anchor_of
from epiverify.reports.files import write_text
from epiverify.reports.graph import graph_document
from epiverify.reports.html import html_blocks, html_document, html_text, rendered
from epiverify.reports.titles import title
from epiverify.reports.verdicts import key, tally


def write_site(
    results: Sequence[Result], papers: Sequence[Paper], documents: Sequence[Document], site: Path
) -> None:
    navigation = [("index", "All claims"), *((paper.id, paper.citation) for paper in papers)]
    navigation += [("errata", "Errata"), ("graph", "What rests on what")]
    for document in (*documents, graph_document(results, papers)):
        write_text(site / f"{document.name}.html", html_document(document, navigation, "../"))
    claims = [(r, paper_of(r.id), anchor_of(r.id), Markup(html_text(title(r)))) for r in results]
    rows: list[list[Text]] = [
        [
            [Link(paper.citation, paper.id, code=False)],
            [paper.title],
            [tally([result for result, name, *_ in claims if name == paper.id])],
        ]
        for paper in papers
    ]
    blocks: list[Block] = [Table([["Paper"], ["Title"], ["Verdicts"]], rows, (0.3, 0.4, 0.3))]
    blocks.append(Paragraph(key(results)))
    subtitle = f"Published results, re-derived from the models' equations. {tally(results)}"
    index = rendered(
        "index.html",
        document=Document("index", "Backward bifurcation, checked", subtitle, blocks),
        navigation=navigation,
        body=Markup(html_blocks(blocks)),
        papers=papers,
        verdicts=[v for v in Verdict if any(result.verdict is v for result in results)],
        claims=claims,
    )
    write_text(site / "index.html", index)
