"""What the formulas rest on: cross-checks and proofs."""

from collections.abc import Iterator, Sequence

from checks.deciding.results import Result
from checks.page.verdicts import Verdict
from epimodels.analyze import Analysis
from epiverify.presentation.wording import MORE_TITLES, TITLES
from epiverify.text.rows import Row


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


def _title(verdict: Result) -> str:
    stem, _, number = verdict.id.rpartition("_")
    numbered = {"forward_if": f"Cause {number}", "endemic_count": f"Count {number}"}
    return numbered.get(stem) or (TITLES | MORE_TITLES)[verdict.id]


def proofs(verdicts: Sequence[Result]) -> Row:
    certified = [v for v in verdicts if v.verdict is Verdict.PROVED and v.certificate]
    lines = [f"certified: {', '.join(map(_title, certified))}"] if certified else []
    for verdict in verdicts:
        if verdict not in certified:
            word = "on z3's word" if verdict.verdict is Verdict.PROVED else verdict.verdict
            lines.append(
                f"{_title(verdict)}: {word}" + f"; {verdict.reason}" * bool(verdict.reason)
            )
        elif verdict.reason:
            lines.append(f"{_title(verdict)}: {verdict.reason}")
    return "Proofs", lines
