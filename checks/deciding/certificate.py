"""Write the findings on a claim as a certificate that ``checks.checker`` can replay."""

from collections.abc import Iterable
from typing import Any

from checks import checker
from checks.deciding.examination import Examination
from checks.page.derivation import Obligation


def certificate(
    examination: Examination,
    obligations: Iterable[Obligation],
    **header: Any,
) -> dict[str, Any] | None:
    """None if one of these obligations, or a lemma that it quotes, rests on z3's word alone."""
    needed = set(obligations)
    for obligation in reversed(examination.findings):
        if obligation in needed:
            needed.update(_quoted(examination, obligation))
    order = [obligation for obligation in examination.findings if obligation in needed]
    if any(examination.findings[obligation].on_solvers_word for obligation in order):
        return None
    goals = [_goal(examination, obligation, order) for obligation in order]
    texts = " ".join(text for goal in goals for text in (*goal["hypotheses"], goal["statement"]))
    fields = {name: f for name, f in examination.workspace.fields.items() if f", {name})" in texts}
    return {"format": checker.FORMAT, **header, "fields": fields, "goals": goals}


def _quoted(examination: Examination, obligation: Obligation) -> list[Obligation]:
    proof = examination.findings[obligation].proof
    return examination.lemmas(obligation) if proof and proof["lemmas"] else []


def _goal(
    examination: Examination, obligation: Obligation, order: list[Obligation]
) -> dict[str, Any]:
    finding, text = examination.findings[obligation], examination.workspace.text
    empty = finding.shows == "empty"
    goal: dict[str, Any] = {
        "role": obligation.role,
        "hypotheses": [text(hypothesis) for hypothesis in obligation.hypotheses],
        "statement": "false" if empty else text(obligation.statement.formula),
        "shows": "holds" if empty else finding.shows,
    }
    earlier = order[: order.index(obligation)]
    witnessed = any(
        o.hypotheses == obligation.hypotheses
        and examination.findings[o].shows == "holds"
        and examination.findings[o].point
        for o in earlier
    )
    if finding.point and not (finding.shows == "holds" and witnessed):
        goal["point"] = finding.point.data()
    if finding.proof:
        goal |= finding.proof
        goal["lemmas"] = [order.index(lemma) for lemma in _quoted(examination, obligation)]
    return goal
