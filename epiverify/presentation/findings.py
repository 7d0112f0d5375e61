"""Verdicts and errata, counted so that the papers' authors would call the counts fair."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from checks.deciding.results import Result
from checks.page.verdicts import Kind, Verdict

_PHRASES = {
    Kind.SUBSTANCE: ("error of substance", "errors of substance"),
    Kind.MISPRINT: ("misprint", "misprints"),
    Kind.WORDING: ("case of loose wording", "cases of loose wording"),
    None: ("unclassified fault", "unclassified faults"),
}
_BASES = {
    "algebra": "by algebra",
    "theorem": "by a classical theorem",
    "argument": "by an argument with a step in prose",
}


@dataclass(frozen=True)
class Finding:
    """One fault, with the claims that only repeat it."""

    result: Result
    echoes: tuple[Result, ...] = ()

    @property
    def kind(self) -> Kind | None:
        return self.result.erratum.kind if self.result.erratum else None


def tally(results: Iterable[Result]) -> str:
    counts = Counter(result.verdict for result in results)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])


def bases(results: Iterable[Result]) -> str:
    """A sentence on what the proofs rest on, if there are any."""
    counts = Counter(r.basis for r in results if r.verdict is Verdict.PROVED)
    parts = [f"{counts[basis]} {words}" for basis, words in _BASES.items() if counts[basis]]
    return f"Proved: {', '.join(parts)}." if parts else ""


def is_erratum(result: Result) -> bool:
    """Whether something that a paper states is wrong as printed, or lost from our copy."""
    return not result.ours and (result.verdict.is_adverse or result.verdict is Verdict.UNREADABLE)


def findings(results: Sequence[Result]) -> list[Finding]:
    """An echo counts in its own right only if the claim that it repeats is not among these."""
    errata = [result for result in results if is_erratum(result)]
    repeated = {r.id: r.erratum.echoes for r in errata if r.erratum and r.erratum.echoes}
    groups: dict[str, list[Result]] = {}
    for result in errata:
        chain = [result.id]
        while (origin := repeated.get(chain[-1])) and origin not in chain:
            chain.append(origin)
        groups.setdefault(chain[-1], []).append(result)
    ordered = (sorted(group, key=lambda r: r.id in repeated) for group in groups.values())
    return [Finding(first, tuple(echoes)) for first, *echoes in ordered]


def headline(results: Sequence[Result]) -> list[str]:
    """Sentences with the counts by kind, and with what those counts leave out."""
    found = findings(results)
    counts = Counter(finding.kind for finding in found)
    kinds = [f"{n} {words[n > 1]}" for kind, words in _PHRASES.items() if (n := counts[kind])]
    sentences = [f"Findings: {', '.join(kinds) or 'none'}."]
    apart = (
        (sum(len(finding.echoes) for finding in found), "claim{s} repeating a finding"),
        (counts[Kind.COPY], "fault{s} that our text copy may have caused"),
        (sum(result.ours for result in results), "claim{s} of our own"),
    )
    if others := [f"{n} {words.format(s='s' * (n > 1))}" for n, words in apart if n]:
        sentences.append(f"Not counted there: {', '.join(others)}.")
    return sentences
