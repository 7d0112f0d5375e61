"""Put the formulas of an analysis to the proof, as if a manuscript had claimed them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Basic

from checks.deciding.batch import decide_all
from checks.deciding.results import Result, value_text
from checks.formulas.logic import conjuncts, denied, some
from checks.page.claims import Claim
from epimodels.analyze import Analysis
from epimodels.check import claims_for
from epimodels.claims.compact import is_real_size
from epimodels.claims.remarks import with_remarks
from epimodels.structure.claims import ClaimSpec
from epimodels.symbolic.compact import Cause, Compact
from epimodels.symbolic.compact.results import Equilibria
from epimodels.topics import stability

CERTIFIED = ("disease_free", "r0", "backward_iff", "fold", "rc")
"""The formulas that have a long form."""


def certify(analysis: Analysis, timeout: float) -> list[Result]:
    """A verdict on each formula that was found and that a claim can state.

    The lemmas of each claim tie the formula to the vector field, so a proof does not rest on the
    algebra that found it. A formula is claimed only where the analysis says that it holds.
    """
    results = decide_all(claims_of(analysis, timeout), timeout=timeout)
    return [with_remarks(result) for result in results]


def claims_of(analysis: Analysis, timeout: float) -> list[Claim]:
    """The compact formulas. Where the long ones are short, or the only ones, they stand in."""
    compact, causes = analysis.compact or Compact(()), analysis.forward_if or ()
    specs = {spec.id: spec for spec in compact_specs(compact, causes)}
    is_short = not is_real_size(analysis.model)
    for kind in CERTIFIED:
        has_none = "turning" in compact.nonexistent and kind in ("fold", "rc")
        is_wanted = is_short or (kind not in specs and not has_none and not compact.turning)
        if is_wanted and (spec := _long_spec(analysis, kind)):
            specs[kind] = spec
    ordered = [*(specs.pop(kind) for kind in CERTIFIED if kind in specs), *specs.values()]
    if "stability" in analysis.found and analysis.compact:
        ordered += stability.specs_of(analysis.found["stability"], analysis.compact)
    return claims_for(analysis.model, ordered, timeout)


def _long_spec(analysis: Analysis, kind: str) -> ClaimSpec | None:
    formula = getattr(analysis, kind)
    if formula is None:
        return None
    if kind == "disease_free":
        formula = {x: formula[x] for x in analysis.model.states}
    where = analysis.conditions.get("fold" if kind == "rc" else kind, sp.true)
    value = formula.value if kind == "fold" else formula
    return ClaimSpec(kind, kind, () if where is sp.true else (where,), value)


def compact_specs(compact: Compact, causes: Sequence[Cause]) -> Iterator[ClaimSpec]:
    """Each claim adds the conditions under which its formula is meant, and says so."""
    equilibria, formulas = compact.equilibria, compact.formulas
    x = equilibria and equilibria.variable
    names = {name.symbol: name.formula for name in compact.names if name.symbol != x}
    names |= {equilibria.variable: equilibria.meaning} if equilibria else {}

    def spec(name: str, kind: str, value: Any, *assume: Basic, **options: Any) -> ClaimSpec:
        return ClaimSpec(name, kind, assume, value, options, definitions=names)

    if compact.reproduction:
        yield spec("disease_free", "disease_free", dict(compact.reproduction.disease_free))
    for kind in ("r0", "backward_iff", "fold", "rc"):
        if kind in formulas:
            yield spec(kind, kind, formulas[kind])
    for number, cause in enumerate(causes, 1):
        yield spec(f"forward_if_{number}", "backward_iff", sp.false, *conjuncts([cause.condition]))
    if equilibria and not compact.strains and not equilibria.occupied:
        yield spec("endemic_polynomial", "endemic_polynomial", equilibria.polynomial, variable=x)
        for count, condition in _cases(equilibria):
            yield spec(f"endemic_count_{count}", "endemic_count", count, condition)


def _cases(equilibria: Equilibria) -> Iterator[tuple[int, Basic]]:
    """For each number of endemic states, the rows of the table that give just that number."""
    rows = equilibria.counts if equilibria.admissible else ()
    otherwise = denied(some(row.condition for row in rows if row.condition is not None))
    for count in sorted({row.roots[0] for row in rows if len(row.roots) == 1}):
        own = (row.condition for row in rows if row.roots == (count,))
        yield count, some(otherwise if condition is None else condition for condition in own)


def without_refuted(analysis: Analysis, results: list[Result]) -> Analysis:
    """A formula with a counterexample is withheld, as is one that a numeric route contradicts."""
    for result in results:
        if result.counterexample is not None:
            point = ", ".join(f"{x} = {value_text(v)}" for x, v in result.counterexample.items())
            why = f"the formula and the prover disagree: it is {result.verdict} at {point}"
            analysis = _without(analysis, _withheld(analysis, result.id), why)
            analysis = replace(analysis, disagreements=(*analysis.disagreements, result.id))
    return analysis


def _withheld(analysis: Analysis, refuted: str) -> list[str]:
    """The results that fall with the claim of this id."""
    if refuted in stability.CLAIMED:
        return ["stability"]
    if refuted.startswith("forward_if"):
        return ["forward_if"]
    if refuted not in CERTIFIED:
        return ["compact"]
    gone = [refuted]
    if refuted in ("r0", "fold") and analysis.rc is not None:
        gone.append("rc")
    return [*gone, "compact"] if is_real_size(analysis.model) else gone


def _without(analysis: Analysis, gone: list[str], why: str) -> Analysis:
    fields: dict[str, Any] = {name: None for name in gone if name not in ("rc", "stability")}
    if "rc" in gone and analysis.fold:
        fields.setdefault("fold", replace(analysis.fold, rc=None))
    for table in ("found", "conditions", "cross_checked"):
        fields[table] = {k: v for k, v in getattr(analysis, table).items() if k not in gone}
    return replace(analysis, **fields, undecided={**analysis.undecided, **dict.fromkeys(gone, why)})
