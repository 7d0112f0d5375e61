"""Check the prover's findings by numbers, which share none of its algebra."""

from collections.abc import Iterator
from random import Random
from typing import Any

import mpmath
import sympy as sp
from sympy import Basic

from checks.deciding.examination import Examination, Finding
from checks.deciding.sampling import Region, Sample
from checks.errors import DisagreementError, NotDerivedError
from checks.formulas.exact import exact
from checks.formulas.intervals import Evaluation, UndefinedError, interval
from checks.page.entries import CrossCheck, Obligation, Route
from checks.page.statements import Exists, entries
from checks.search.budget import Budget
from checks.search.memory import Memory
from checks.search.points import Point

SAMPLES, ROUTE_SAMPLES = 12, 2
ROUTINE_SAMPLES = 3
"""For a theorem's hypothesis that has a proof: the trusted side both wrote and replayed it."""
IN_NAMES = 4
"""Among dozens of names, a sample costs many times more."""
WALKS = Memory(64)


def evaluate(sample: Sample) -> Evaluation:
    return Evaluation({name: interval(value) for name, value in sample.items()})


def meets(evaluation: Evaluation, hypotheses: tuple[Basic, ...]) -> bool:
    return all(evaluation.truths(h, ties_are_equal=True) == {True} for h in hypotheses)


def holds_at(obligation: Obligation, sample: Sample) -> bool | None:
    """False only if the statement certainly fails; None if the point is not admissible."""
    evaluation = evaluate(sample)
    if not meets(evaluation, obligation.hypotheses):
        return None
    return True in evaluation.truths(obligation.statement.formula)


def _admissible(
    region: Region, hypotheses: tuple[Basic, ...], count: int
) -> list[tuple[Sample, Evaluation]]:
    """Steps under the same hypotheses share their samples, and what has been evaluated there."""

    def walk(_: Budget) -> list[tuple[Sample, Evaluation]]:
        evaluated = ((sample, evaluate(sample)) for sample in region.walk(Random(0), count))
        return [pair for pair in evaluated if meets(pair[1], hypotheses)]

    return WALKS.recall((region.key, hypotheses, count), Budget(1), walk)


def trials(
    examination: Examination, obligation: Obligation, count: int
) -> Iterator[tuple[Sample, bool]]:
    """Admissible sample points, each with whether the statement may hold there."""
    if obligation.statement.formula is sp.false or isinstance(obligation.statement, Exists):
        return
    regions = examination.regions(obligation)
    count = min(count, IN_NAMES) if examination.derivation.calculates else count
    for region in regions:
        for sample, evaluation in _admissible(
            region, obligation.hypotheses, -(-count // len(regions))
        ):
            yield sample, True in evaluation.truths(obligation.statement.formula)


def sample_of(point: Point) -> Sample:
    return {sp.Symbol(name): value for name, value in point.approximate.items()}


def cross_check(examination: Examination) -> int:
    """Check every finding and run every route. Returns the number of points that were used."""
    count = sum(check_finding(examination, obligation) for obligation in examination.findings)
    return count + sum(_run_route(examination, c) for c in examination.derivation.cross_checks)


def check_finding(examination: Examination, obligation: Obligation) -> int:
    """Sample a statement that is proved; evaluate one at its counterexample or its example."""
    finding = examination.findings[obligation]
    if finding.shows in ("fails", "possible"):
        _confirm_point(obligation, finding)
        return 1
    count = ROUTINE_SAMPLES if obligation.is_routine and finding.proof else SAMPLES
    results = list(trials(examination, obligation, count)) if finding.shows == "holds" else []
    for sample, holds in results:
        if not holds:
            raise DisagreementError(f"a proved step fails numerically at {_show(sample)}")
    return len(results)


def _confirm_point(obligation: Obligation, finding: Finding) -> None:
    assert finding.point
    evaluation = evaluate(sample := sample_of(finding.point))
    formula, wanted = obligation.statement.formula, finding.shows == "possible"
    truths = evaluation.truths(formula)
    admissible = all(True in evaluation.truths(h) for h in obligation.hypotheses)
    if not admissible or not any((truth is True) == wanted for truth in truths):
        raise DisagreementError(f"the exact point {_show(sample)} is not confirmed numerically")


def _run_route(examination: Examination, check: CrossCheck) -> int:
    symbols = set().union(*(part.free_symbols for part in entries(check.quantity)))
    region = examination.region(check.hypotheses, symbols)
    count = 0
    for sample in region.stroll(Random(0), 4 * ROUTE_SAMPLES) if region else ():
        if (count := count + _compare(check, sample)) == ROUTE_SAMPLES:
            break
    for obligation in examination.failed:
        point = examination.findings[obligation].point
        sample = sample_of(point) if point else {}
        if sample.keys() >= symbols.union(*(h.free_symbols for h in check.hypotheses)):
            count += _compare(check, sample)
    if region and not count:
        raise DisagreementError(f"the numeric route gave no value at any point: {check.text}")
    return count


def route_at(route: Route, sample: Sample) -> Any:
    with mpmath.workdps(50):
        return route({x: mpmath.mpf(int(v.p)) / int(v.q) for x, v in sample.items()})


def _compare(check: CrossCheck, sample: Sample) -> bool:
    """Whether the route gave a value at this point. Raises if that value is another."""
    evaluation = evaluate(sample)
    if not meets(evaluation, check.hypotheses):
        return False
    try:
        derived = [_derived(evaluation, part) for part in entries(check.quantity)]
        found = route_at(check.route, sample)
    except (UndefinedError, NotDerivedError):
        return False
    if found is None or None in derived:
        return False
    numeric = _numbers(found)
    size = max(abs(value) for value in (*derived, *numeric))
    if len(numeric) != len(derived) or any(
        not abs(a - b) <= check.tolerance * (max(abs(a), abs(b)) if a else max(size, 1))
        for a, b in zip(derived, numeric, strict=True)
    ):
        raise DisagreementError(
            f"{check.text}: derived {derived}, but numerically {numeric}, at {_show(sample)}"
        )
    return True


def _derived(evaluation: Evaluation, quantity: Basic) -> Any:
    if isinstance(exact(quantity), sp.Expr):
        value = evaluation.value(quantity)
        return 0.0 if 0 in value else float(value.mid)
    (truth,) = evaluation.truths(quantity, ties_are_equal=True)
    return None if truth is None else float(truth)


def _numbers(value: Any) -> list[complex]:
    if isinstance(value, dict):
        value = [value[key] for key in sorted(value, key=str)]
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [number for part in value for number in _numbers(part)]
    number = complex(value)
    return [number if number.imag else number.real]


def _show(sample: Sample) -> str:
    return ", ".join(f"{name} = {float(value):.12g}" for name, value in sample.items())
