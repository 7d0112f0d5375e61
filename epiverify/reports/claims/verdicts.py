"""A claim's section, and what its verdict rests on, in words."""

from collections.abc import Iterator, Mapping, Sequence
from urllib.parse import quote

from checks.deciding.results import Result
from checks.page.verdicts import Erratum, Verdict
from epiverify.files.certificates import certificate_name
from epiverify.presentation import findings
from epiverify.reports.claims.titles import heading, title
from epiverify.reports.document import (
    Block,
    Download,
    Inline,
    Link,
    Paragraph,
    Styled,
    Table,
    Text,
    anchor_of,
    capitalised,
    counted,
    joined,
    prose,
)

Pages = Mapping[str, str]
"""The document in which each claim is shown."""

HEADER = (["Claim"], ["Statement"], ["Verdict"], ["Basis"])
MEANINGS = {
    Verdict.PROVED: "true wherever its hypotheses hold",
    Verdict.CONDITIONAL: "false as stated, and proved under a further hypothesis",
    Verdict.VACUOUS: "its hypotheses can never hold together",
    Verdict.REFUTED: "false, by an exact counterexample",
    Verdict.REPRODUCED: "a number or a figure, recomputed; this is not a proof",
    Verdict.SAMPLED: "true at every sampled point, and not proved",
    Verdict.UNREADABLE: "our copy of the text has lost the statement",
    Verdict.UNDECIDED: "neither proved nor refuted",
}
EVIDENCE = {
    "certificate": "a small, separate checker has replayed the proof or the counterexample",
    "solver": "some step rests on the word of z3 alone",
}
BASES = {
    "algebra": "the certificate covers the whole claim",
    "theorem": "the certificate covers each hypothesis of the classical theorems that are cited",
    "argument": "the certificate covers some lemmas, and a step in prose remains",
}


def badge(verdict: Verdict) -> Styled:
    return Styled(str(verdict), "verdict")


def reference(claim_id: str, pages: Pages, here: str = "") -> Inline:
    """A link to a claim. On its own paper's page, the paper's name is left off."""
    text = claim_id.removeprefix(f"{here}/") if here else claim_id
    if claim_id not in pages:
        return Styled(text, "code")
    return Link(text, pages[claim_id], anchor_of(claim_id))


def evidence(result: Result) -> list[Inline]:
    if result.evidence == "solver":
        return [Styled("solver", "warning")]
    return [result.basis or result.evidence] if result.evidence else []


def tally(results: Sequence[Result]) -> str:
    if not results:
        return "There are no claims."
    return f"{counted(len(results), 'claim')}: {findings.tally(results)}."


def verdict_table(
    results: Sequence[Result], pages: Pages, here: str, titles: Mapping[str, Text] | None = None
) -> list[Block]:
    rows: list[list[Text]] = [
        [
            [reference(r.id, pages, here)],
            [*(titles[r.id] if titles else title(r)), *_ours(r)],
            [badge(r.verdict)],
            evidence(r),
        ]
        for r in results
    ]
    table = Table(HEADER, rows, (0.215, 0.525, 0.14, 0.12), stacks=True)
    return [Paragraph([tally(results)], True), table, Paragraph(key(results))]


def _ours(result: Result) -> Text:
    return [" ", Styled("our addition", "aside")] if result.ours else []


def key(results: Sequence[Result]) -> list[Inline]:
    """What the verdicts and the kinds of evidence among these results mean."""
    seen = {word for result in results for word in (result.verdict, result.evidence, result.basis)}
    text: list[Inline] = []
    for word, meaning in (*MEANINGS.items(), *EVIDENCE.items(), *BASES.items()):
        if word in seen:
            text += [Styled(word.capitalize(), "emphasis"), f": {meaning}. "]
    return text


def section(
    result: Result, steps: Sequence[Block], pages: Pages, level: int = 2, typeset: Text = ()
) -> list[Block]:
    place = [" · ", result.where] if result.where else []
    byline: Text = [badge(result.verdict), " ", reference(result.id, pages), *place, *_ours(result)]
    return [
        heading(result, level, typeset),
        Paragraph(byline, True),
        *steps,
        *_conclusion(result, pages),
    ]


def certificate_link(result: Result, text: str, in_print: bool = False) -> Download:
    return Download(text, f"certificates/{quote(certificate_name(result.id))}", in_print)


def consequence(erratum: Erratum) -> Paragraph:
    return Paragraph(
        [Styled("Effect on the main results. ", "strong"), *prose(erratum.consequence)]
    )


def _conclusion(result: Result, pages: Pages) -> Iterator[Block]:
    text: list[Inline] = [Styled(f"Verdict: {result.verdict}", "strong")]
    text.append(f" ({MEANINGS[result.verdict]}). ")
    if result.reason and result.verdict is not Verdict.VACUOUS:
        reason = capitalised(result.reason.rstrip(".")) + ". "
        text += prose(reason) if result.verdict is Verdict.UNREADABLE else [reason]
    if result.verdict is Verdict.CONDITIONAL:
        text.append("With the missing hypothesis, the claim is proved. ")
    elif result.correction:
        text.append("The correction is proved. ")
    if result.evidence == "solver":
        text += [Styled("solver", "warning"), " Some step, here or in a claim that this one"]
        text.append(" rests on, has only the word of z3, and no certificate. ")
    elif result.evidence:
        text.append("The checker has replayed its certificate. ")
    if result.basis:
        covers = BASES[result.basis]
        covers = (
            covers if result.evidence == "certificate" else covers.replace("certificate", "proof")
        )
        text += [f"Basis: {result.basis} ({covers}). "]
    if result.cites:
        text += ["It cites: ", *joined(result.cites), ". "]
    if result.rests_on:
        here = pages.get(result.id, "")
        text += [
            "It rests on ",
            *joined([reference(i, pages, here) for i in result.rests_on]),
            ". ",
        ]
        text += [Download("Graph", f"graph.html#{anchor_of(result.id)}"), " "] if pages else []
    if result.certificate and pages:
        text.append(certificate_link(result, "Certificate"))
    yield Paragraph(text)
    if result.erratum:
        kind = Styled(f"{result.erratum.kind.capitalize()}. ", "strong")
        yield Paragraph([kind, *prose(result.erratum.note)])
        yield consequence(result.erratum)
    checks: list[Inline] = []
    for check in dict.fromkeys(filter(None, result.cross_checks)):
        checks += [*prose(check.rstrip(".")), ". "]
    if result.samples and not result.routes_disagree:
        checks.append(f"Tested numerically at {counted(result.samples, 'point')} in all.")
    if checks:
        yield Paragraph([Styled("Cross-checks. ", "emphasis"), *checks])
