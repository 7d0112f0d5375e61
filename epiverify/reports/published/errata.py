"""What is not right as printed, with the four kinds kept apart. Each entry stands on its own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from sympy import Basic

from checks.deciding.results import Result
from checks.page.entries import Obligation
from checks.page.verdicts import Kind, Verdict
from epiverify.presentation.findings import Finding, findings, headline
from epiverify.presentation.findings import is_erratum as is_erratum  # Version 0.1.0 had it here.
from epiverify.reports.claims.counterexamples import counterexample
from epiverify.reports.claims.statements import (
    hypotheses,
    side_labels,
    statement_displays,
)
from epiverify.reports.claims.steps import missing_hypothesis, sheet_for
from epiverify.reports.claims.titles import heading, title
from epiverify.reports.claims.verdicts import HEADER, Pages, badge, consequence, evidence, reference
from epiverify.reports.document import (
    Block,
    Document,
    Heading,
    Link,
    Paragraph,
    Styled,
    Table,
    Text,
    anchor_of,
    joined,
    prose,
)
from epiverify.reports.sheet import Sheet, Style

KINDS = {
    Kind.SUBSTANCE: (
        "Errors of substance",
        "The statement or the argument does not hold as it was meant.",
    ),
    Kind.MISPRINT: ("Misprints", "A symbol or a number has slipped; what was meant is clear."),
    Kind.WORDING: ("Loose wording", "The words say more than is true, or omit a condition."),
    Kind.COPY: (
        "Possibly our text copy",
        "We worked from text extracted from the papers. The published page may well be right.",
    ),
    None: ("Not classified", "These claims have no erratum on record."),
}
INTRODUCTION = (
    "Each entry gives the place, what is printed there, an exact counterexample, the proved"
    " correction if there is one, and whether a main result depends on it. The counterexamples and"
    " corrections are checked by machine. The kind of each entry, and the remarks on it, are"
    " model-labelled: a language model judged them, and they are not checked."
    " Each paper's own report has its model, its"
    " standing assumptions and the whole derivation."
)


def entry(result: Result, style: Style, citation: str, pages: Pages) -> list[Block]:
    # The reader has not seen the paper's opening, so its notation is explained where it is used.
    sheet = sheet_for(result, replace(style, knows_notation=False))
    byline: Text = [badge(result.verdict), " ", f"{citation}, {result.where} · "]
    blocks: list[Block] = [
        heading(result, 2),
        Paragraph([*byline, reference(result.id, pages)], True),
    ]
    if result.erratum and (origin := result.erratum.echoes):
        blocks.append(Paragraph(["This repeats the finding of ", reference(origin, pages), "."]))
    if result.erratum:
        blocks.append(Paragraph(prose(result.erratum.note)))
    if result.verdict is Verdict.UNREADABLE:
        blocks.append(
            Paragraph(
                [
                    Styled("What is missing: ", "strong"),
                    *prose((result.reason or "").rstrip(".")),
                    ".",
                ]
            )
        )
    told: set[Basic] = set()
    for obligation, outcome in result.outcomes.items():
        if obligation.role == "claim" and outcome.shows in ("fails", "empty"):
            blocks += _stated(
                "What is printed, or follows from it. ", obligation, result, sheet, told
            )
            if outcome.point is not None:
                labels = side_labels(obligation, sheet, fails=True)
                blocks += counterexample(obligation, outcome.point, sheet, labels)
            elif outcome.shows == "empty":
                blocks.append(Paragraph(["These hypotheses can never hold together."]))
    blocks += missing_hypothesis(result, sheet)
    for obligation, outcome in result.outcomes.items():
        written = obligation in result.entries
        if obligation.role == "correction" and written and outcome.shows in ("holds", "possible"):
            how = "proved" if outcome.evidence == "certificate" else "on the solver's word"
            blocks += _stated(f"Correction ({how}). ", obligation, result, sheet, told)
    if result.erratum:
        blocks.append(consequence(result.erratum))
    return blocks


def _stated(
    lead: str, obligation: Obligation, result: Result, sheet: Sheet, told: set[Basic]
) -> Iterator[Block]:
    """A statement, its hypotheses and its definitions, less those that the reader was ``told``."""
    yield Paragraph([Styled(lead, "strong"), *prose(obligation.text)], True)
    fails = result.outcomes[obligation].shows == "fails"
    yield from statement_displays(obligation, sheet, fails)
    yield from hypotheses(obligation, result, sheet, told)


def errata_document(
    results: Sequence[Result], entries: Mapping[str, Sequence[Block]], pages: Pages
) -> Document:
    found = findings(results)
    blocks: list[Block] = [Paragraph([Styled(" ".join(headline(results)), "strong")])]
    blocks.append(Paragraph([INTRODUCTION]))
    if not found:
        blocks.append(Paragraph(["None of the claims in this report is wrong as printed."]))
    for kind, (name, meaning) in KINDS.items():
        if chosen := [finding for finding in found if finding.kind is kind]:
            table = Table(HEADER, list(map(_row, chosen)), (0.3, 0.44, 0.14, 0.12), stacks=True)
            blocks += [Heading(1, name, anchor_of(name.lower().replace(" ", "-")))]
            blocks += [Paragraph([meaning], True), table]
            blocks += [b for f in chosen for r in (f.result, *f.echoes) for b in entries[r.id]]
    return Document("errata", "Errata", "What does not hold as printed, and what does", blocks)


def _row(finding: Finding) -> list[Text]:
    result = finding.result
    link, *echoes = (Link(r.id, "errata", anchor_of(r.id)) for r in (result, *finding.echoes))
    repeated = [". Repeated in ", *joined(echoes), "."] if echoes else []
    return [[link], [*title(result), *repeated], [badge(result.verdict)], evidence(result)]
