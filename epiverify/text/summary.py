"""What ``verify`` prints: a line for each claim, or one screen."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from checks.deciding.results import Result
from checks.page.verdicts import Kind, Verdict
from derivations.catalogue import load, paper_of
from epiverify.presentation.findings import bases, findings, headline, tally
from epiverify.reports.document import counted
from epiverify.text.verdicts import errata, say, table

HEIGHT = 24


def say_in_full(results: Sequence[Result], out: Path | None) -> None:
    for paper_id, group in groupby(results, lambda result: paper_of(result.id)):
        own = list(group)
        say()
        say((load(paper_id).citation, "bold"), f": {tally(own)}")
        table(own, with_details=len(results) == 1)
    errata(results)
    say()
    say((counted(len(results), "claim"), "bold"), f": {tally(results)}")
    for sentence in filter(None, (bases(results), *headline(results))):
        say(sentence)
    if out:
        say(f"Derivations: {out / 'site' / 'index.html'} and {out / '*.tex'}")
        say(f"Certificates: {out / 'certificates'} (check them with `epiverify replay`)")


def summary(results: Sequence[Result], out: Path | None, width: int) -> list[str]:
    """Counts by paper, the errors of substance and any open claims, and where to read on."""
    top = [*_counts(results), ""]
    top += [
        line
        for sentence in (bases(results), *headline(results))
        for line in textwrap.wrap(sentence, width)
    ]
    bottom = [f"Read on in {out / 'site' / 'index.html'} and {out / '*.tex'}"] if out else []
    bottom.append("Each claim: epiverify verify [PAPER]. One derivation: epiverify show CLAIM")
    errors = [f.result for f in findings(results) if f.kind is Kind.SUBSTANCE]
    lists = (
        ("Open:", [result for result in results if result.verdict.is_open]),
        ("Errors of substance (these statements are not true as printed):", errors),
    )
    middle = [line for lead, listed in lists if listed for line in (lead, *_listed(listed, width))]
    room = max(2, HEIGHT - 2 - len(top) - len(bottom))
    if len(middle) > room:
        left_out = sum(line.startswith(" ") for line in middle[room - 1 :])
        middle[room - 1 :] = [f"  and {left_out} more"]
    return [*top, *middle, "", *bottom]


def _counts(results: Sequence[Result]) -> Iterator[str]:
    counts: dict[str, Counter[Verdict]] = {}
    for result in results:
        counts.setdefault(paper_of(result.id), Counter())[result.verdict] += 1
    total = Counter(result.verdict for result in results)
    counts[f"all {len(results)}"] = total
    verdicts, first = [verdict for verdict in Verdict if total[verdict]], max(map(len, counts))
    yield "  ".join([" " * first, *verdicts])
    for name, count in counts.items():
        yield "  ".join([name.ljust(first), *(f"{count[v]:{len(v)}}" for v in verdicts)])


def _listed(results: Sequence[Result], width: int) -> Iterator[str]:
    first = max(len(result.id) for result in results)
    for result in results:
        line = f"  {result.id:{first}}  {result.statement}"
        yield line if len(line) <= width else f"{line[: width - 1]}…"
