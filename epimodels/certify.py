"""Put the formulas of an analysis to the proof, as if a manuscript had claimed them."""

from dataclasses import replace
from typing import Any

import sympy as sp

from checks.deciding.batch import decide_all
from checks.deciding.results import Result, value_text
from checks.page.claims import Claim
from epimodels.analyze import Analysis
from epimodels.check import claims_for
from epimodels.claims.remarks import with_remarks
from epimodels.structure.claims import ClaimSpec
from epimodels.topics import stability

CERTIFIED = ("disease_free", "r0", "backward_iff", "fold", "rc")


def certify(analysis: Analysis, timeout: float) -> list[Result]:
    """A verdict on each formula that was found and that a claim can state.

    The lemmas of each claim tie the formula to the vector field, so a proof does not rest on the
    algebra that found it. A formula is claimed only where the analysis says that it holds.
    """
    results = decide_all(claims_of(analysis, timeout), timeout=timeout)
    return [with_remarks(result) for result in results]


def claims_of(analysis: Analysis, timeout: float) -> list[Claim]:
    model, state = analysis.model, analysis.disease_free
    formulas = {kind: getattr(analysis, kind) for kind in CERTIFIED}
    formulas["disease_free"] = state and {x: state[x] for x in model.states}
    formulas["fold"] = analysis.fold and analysis.fold.value
    specs = []
    for kind, formula in formulas.items():
        where = analysis.conditions.get("fold" if kind == "rc" else kind, sp.true)
        if formula is not None:
            specs.append(ClaimSpec(kind, kind, () if where is sp.true else (where,), formula))
    if "stability" in analysis.found and analysis.compact:
        specs += stability.specs_of(analysis.found["stability"], analysis.compact)
    return claims_for(model, specs, timeout)


def without_refuted(analysis: Analysis, results: list[Result]) -> Analysis:
    """A formula with a counterexample is withheld, as is one that a numeric route contradicts."""
    for result in (r for r in results if r.counterexample is not None):
        point = ", ".join(
            f"{x} = {value_text(v)}" for x, v in (result.counterexample or {}).items()
        )
        why = f"the formula and the prover disagree: it is {result.verdict} at {point}"
        gone = [result.id, *["rc"] * (result.id in ("r0", "fold") and analysis.rc is not None)]
        fields: dict[str, Any] = {name: None for name in gone if name != "rc"}
        if result.id in stability.CLAIMED:
            gone = ["stability"]
            fields = {"found": {k: v for k, v in analysis.found.items() if k not in gone}}
        if "rc" in gone and analysis.fold:
            fields.setdefault("fold", replace(analysis.fold, rc=None))
        analysis = replace(
            analysis,
            **fields,
            conditions={k: c for k, c in analysis.conditions.items() if k not in gone},
            cross_checked={k: n for k, n in analysis.cross_checked.items() if k not in gone},
            undecided={**analysis.undecided, **dict.fromkeys(gone, why)},
            disagreements=(*analysis.disagreements, result.id),
        )
    return analysis
