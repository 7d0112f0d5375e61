"""Write the findings on a claim as a certificate that ``checks.checker`` can replay."""

from collections.abc import Iterable, Sequence
from typing import Any

from checks import checker
from checks.deciding.examination import Examination
from checks.page.derivation import Derivation
from checks.page.entries import Citation, Obligation
from checks.page.statements import Exists
from checks.page.theorem import Conclusion


def cited(derivation: Derivation, corrected: bool) -> tuple[str, ...]:
    """The theorems that are applied or argued by. Those of a correction count if it stands."""
    names = [name for conclusion in _applied(derivation, corrected) for name in conclusion.cites]
    names += [step.theorem for step in _prose(derivation) if step.theorem]
    return tuple(dict.fromkeys(names))


def basis_of(derivation: Derivation, cites: Sequence[str]) -> str:
    if _prose(derivation) or not any(o.role == "claim" for o in derivation.obligations):
        return "argument"
    return "theorem" if cites else "algebra"


def _applied(derivation: Derivation, corrected: bool) -> list[Conclusion]:
    return [c for c in derivation.conclusions if corrected or c.role != "correction"]


def _prose(derivation: Derivation) -> list[Citation]:
    return [e for e in derivation.entries if isinstance(e, Citation) and not e.applied]


def assertion(derivation: Derivation, corrections: Sequence[Obligation]) -> dict[str, Any]:
    """The claim as a certificate states it, with the witnesses of each of its parts.

    ``corrections`` are those that were proved.
    """
    stated = [o for o in derivation.obligations if o.role != "correction"]
    text = derivation.texts.text
    parts = [
        {
            "role": o.role,
            "kind": "formula",
            "given": [text(hypothesis) for hypothesis in o.hypotheses],
            "statement": text(o.statement.formula),
            "shows": "possible" if isinstance(o.statement, Exists) else "holds",
        }
        for o in (*stated, *corrections)
        if not o.need
    ]
    applied, cites = _applied(derivation, bool(corrections)), cited(derivation, bool(corrections))
    return {
        "basis": basis_of(derivation, cites),
        "cites": list(cites),
        "claim": {
            "parts": [*({"role": c.role, **c.part} for c in applied), *parts],
            "argument": [
                {"source": step.theorem, "text": step.text} for step in _prose(derivation)
            ],
        },
        "witnesses": [*(c.witnesses for c in applied), *({} for _ in parts)],
    }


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
    stated = assertion(examination.derivation, [o for o in order if o.role == "correction"])
    texts = str([stated["claim"], *((goal["hypotheses"], goal["statement"]) for goal in goals)])
    named = {part.get("field") for part in stated["claim"]["parts"]}
    fields = examination.workspace.fields.items()
    data = {"format": checker.FORMAT, **header, **stated}
    data["fields"] = {name: f for name, f in fields if name in named or f", {name})" in texts}
    checker.Work.left = checker.MAX_WORK
    return data | {"outcomes": checker.outcomes(data | {"goals": goals}), "goals": goals}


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
