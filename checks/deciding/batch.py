"""Decide many claims, each in a worker with a hard time limit."""

import gc
import pickle
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from checks.deciding.decide import blank, decide
from checks.deciding.results import Result
from checks.deciding.workers import Failure, run_tasks
from checks.formulas.pickling import dumps
from checks.page.claims import Claim
from checks.page.verdicts import Verdict
from checks.search.prover import ADVICE

SEARCH_SHARE = 0.7
"""Of a claim's time. The rest is for its derivation, the replay and the cross-checks."""


def decide_all(
    claims: Iterable[Claim],
    *,
    timeout: float,
    jobs: int | None = None,
    others: Mapping[str, Claim] | None = None,
    progress: Callable[[Result, int, int], None] | None = None,
) -> list[Result]:
    """The results, in the order of the claims. Those that they rest on come from ``others``."""
    wanted = list(claims)
    work = {claim.id: claim for claim in wanted}
    pending = list(wanted)
    while pending:
        for name in pending.pop().rests_on:
            if name not in work:
                work[name] = (others or {})[name]
                pending.append(work[name])
    results: dict[str, Result] = {}
    for claim, outcome in run_tasks(
        lambda claim: _decide_in_worker(claim, SEARCH_SHARE * timeout),
        work.values(),
        timeout=timeout,
        jobs=jobs,
    ):
        if isinstance(outcome, Failure):
            advice = f"; {ADVICE}" if outcome.timed_out else ""
            results[claim.id] = blank(claim).undecided(outcome.reason + advice)
        else:
            results[claim.id] = pickle.loads(outcome)
        if progress:
            progress(results[claim.id], len(results), len(work))
    return [supported(claim.id, results) for claim in wanted]


def _decide_in_worker(claim: Claim, seconds: float) -> bytes:
    gc.freeze()  # or each collection would go through all of sympy and the earlier claims' caches
    gc.set_threshold(50_000, 20, 100)
    try:
        return dumps(decide(claim, seconds))
    finally:
        gc.collect()


def supported(name: str, results: Mapping[str, Result], above: tuple[str, ...] = ()) -> Result:
    """A verdict stands only as firmly as the claims on which it rests."""
    result = results[name]
    if name in above:
        return result.undecided("its argument is circular")
    for other in (supported(other, results, (*above, name)) for other in result.rests_on):
        stands = other.verdict in (Verdict.PROVED, Verdict.REPRODUCED, Verdict.VACUOUS)
        if not (stands or other.verdict is Verdict.CONDITIONAL or other.correction):
            if result.verdict is not Verdict.UNDECIDED:
                return result.undecided(f"it rests on {other.id}, which is {other.verdict}")
            continue
        if other.evidence == "solver" and result.evidence:
            result = replace(result, evidence="solver")
        if result.basis and (other.basis == "argument" or other.verdict is Verdict.REPRODUCED):
            result = replace(result, basis="argument")
        if not stands and result.verdict is Verdict.PROVED:
            mended = (
                f"it rests on the correction of {other.id}, which is {other.verdict} as printed"
            )
            result = replace(result, reason="; ".join(filter(None, [result.reason, mended])))
    return result
