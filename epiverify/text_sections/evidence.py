"""What the formulas rest on: cross-checks and proofs."""

from collections.abc import Iterator, Sequence

from checks.deciding.results import Result
from checks.page.verdicts import Verdict
from epimodels.analyze import Analysis
from epiverify.text_sections.rows import MORE_TITLES, TITLES, Row


def cross_checks(analysis: Analysis) -> Iterator[Row]:
    counts = analysis.cross_checked
    if agreed := [n for n in counts.values() if n]:
        span = str(min(agreed)) + f" to {max(agreed)}" * (max(agreed) > min(agreed))
        which = "each formula" if len(agreed) == len(counts) else "each other formula"
        summary = [f"{which} agrees with a numeric route, at {span} point{'s' * (max(agreed) > 1)}"]
    else:
        summary = []
    if unchecked := [(TITLES | MORE_TITLES).get(name, name) for name, n in counts.items() if not n]:
        summary.insert(0, f"no point could be compared for: {', '.join(unchecked)}")
    yield "Cross-check", summary


def proofs(verdicts: Sequence[Result]) -> Row:
    titles = TITLES | MORE_TITLES
    certified = [v for v in verdicts if v.verdict is Verdict.PROVED and v.certificate]
    lines = [f"certified: {', '.join(titles[v.id] for v in certified)}"] * bool(certified)
    for verdict in verdicts:
        if verdict not in certified:
            word = "on z3's word" if verdict.verdict is Verdict.PROVED else verdict.verdict
            lines.append(
                f"{titles[verdict.id]}: {word}" + f"; {verdict.reason}" * bool(verdict.reason)
            )
        elif verdict.reason:
            lines.append(f"{titles[verdict.id]}: {verdict.reason}")
    return "Proofs", lines
