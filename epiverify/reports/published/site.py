"""The static site: an index, the papers, the errata, the graph, and all that they link to."""

from collections.abc import Sequence
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from markupsafe import Markup

from checks.deciding.results import Result
from checks.page.claims import Paper
from checks.page.verdicts import Verdict
from derivations.catalogue import paper_of
from epiverify.files.certificates import write_certificates
from epiverify.presentation.findings import bases, headline
from epiverify.reports.claims.checking import how_to_check
from epiverify.reports.claims.titles import title
from epiverify.reports.claims.verdicts import evidence, key, tally
from epiverify.reports.document import (
    Block,
    Document,
    Download,
    Heading,
    Link,
    Paragraph,
    Table,
    Text,
    anchor_of,
)
from epiverify.reports.published.graph import graph_document
from epiverify.reports.writers.files import write_text
from epiverify.reports.writers.html import (
    FONT,
    asset,
    html_blocks,
    html_document,
    html_text,
    rendered,
)

BUNDLE = "certificates.zip"


def write_site(
    results: Sequence[Result], papers: Sequence[Paper], documents: Sequence[Document], site: Path
) -> None:
    """No link leaves ``site``, so that the folder can be copied anywhere."""
    navigation = [("index", "All claims"), *((paper.id, paper.citation) for paper in papers)]
    navigation += [("errata", "Errata"), ("graph", "What rests on what")]
    navigation += [("checking", "Check it yourself")]
    for document in (*documents, graph_document(results, papers), _checking(results)):
        write_text(site / f"{document.name}.html", html_document(document, navigation))
    write_text(site / "index.html", _index(results, papers, navigation))
    for name in (FONT, FONT.replace(".woff2", ".txt")):
        (site / name).write_bytes(asset(name))
    with ZipFile(site / BUNDLE, "w") as bundle:
        for path in write_certificates(results, site):
            undated = ZipInfo(path.relative_to(site).as_posix())
            undated.external_attr = 0o644 << 16
            bundle.writestr(undated, path.read_bytes(), ZIP_DEFLATED, 1)


def _checking(results: Sequence[Result]) -> Document:
    lead: Text = [
        "Each verdict links to its certificate. To check them all, download ",
        Download(BUNDLE, BUNDLE),
        ", which has the checker too, and unpack it.",
    ]
    blocks = [Paragraph(lead), *how_to_check(), Paragraph(key(results))]
    return Document("checking", "Check it yourself", "How to replay a certificate", blocks)


def _index(
    results: Sequence[Result], papers: Sequence[Paper], navigation: Sequence[tuple[str, str]]
) -> str:
    citations = {paper.id: paper.citation for paper in papers}
    claims = [
        {
            "result": r,
            "paper": paper_of(r.id),
            "anchor": anchor_of(r.id),
            "title": Markup(html_text(title(r))),
            "evidence": Markup(html_text(evidence(r))),
            "words": " ".join(
                (r.id, r.where, r.statement, citations[paper_of(r.id)], r.verdict, r.basis or "")
            ),
        }
        for r in results
    ]
    rows: list[list[Text]] = [
        [
            [Link(paper.citation, paper.id, code=False)],
            [paper.title],
            [tally([result for result in results if paper_of(result.id) == paper.id])],
        ]
        for paper in papers
    ]
    blocks: list[Block] = [
        Table([["Paper"], ["Title"], ["Verdicts"]], rows, (0.3, 0.4, 0.3), stacks=True),
        Paragraph(
            [
                " ".join([bases(results), *headline(results)]),
                " See the ",
                Link("errata", "errata", "", False),
                ".",
            ]
        ),
        Paragraph([*key(results), Link("Check it yourself.", "checking", code=False)]),
        Heading(1, "The claims"),
    ]
    subtitle = f"Published results, re-derived from the models' equations. {tally(results)}"
    return rendered(
        "index.html",
        document=Document("index", "Backward bifurcation, checked", subtitle, blocks),
        navigation=navigation,
        font=FONT,
        body=Markup(html_blocks(blocks)),
        papers=papers,
        verdicts=[v for v in Verdict if any(result.verdict is v for result in results)],
        claims=claims,
    )
