"""Three items for each claim of each paper. ``pytest -k eq-11`` selects a claim."""

from collections import defaultdict
from functools import reduce
from random import Random

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from checks import checker
from checks.deciding.crosscheck import cross_check, evaluate, holds_at
from checks.deciding.decide import judge
from checks.deciding.examination import Examination
from checks.deciding.sampling import DECADES, Move
from checks.formulas.calculus import Deferred, carry_out
from checks.formulas.intervals import UndefinedError
from checks.page.entries import Number
from checks.page.statements import Equal
from checks.page.verdicts import Verdict
from derivations.catalogue import select


@pytest.fixture(scope="module", params=select(), ids=lambda claim: claim.id)
def claim(request):
    return request.param


@pytest.fixture(scope="module")
def examination(claim):
    return Examination(claim.derivation(), seconds=300).run()


def test_proof(claim, examination, request):
    result = judge(claim, examination)
    paper = claim.id.partition("/")[0]
    request.node.user_properties += [("paper", paper), ("verdict", str(result.verdict))]
    assert result.verdict == claim.expect, result.reason
    if result.verdict.is_adverse:
        assert result.erratum
        checker.check(result.certificate)
    if result.verdict is Verdict.CONDITIONAL:
        assert result.hypothesis


def test_cross_check(claim, examination):
    if examination.derivation.lost and not examination.findings:
        pytest.skip("the statement is lost, so there is nothing to evaluate")
    numbers = [entry for entry in examination.derivation.entries if isinstance(entry, Number)]
    assert all(number.agrees for number in numbers)
    assert cross_check(examination) + len(numbers) > 0
    if claim.expect in (Verdict.REFUTED, Verdict.CONDITIONAL):
        assert examination.derivation.cross_checks, "a counterexample needs a numeric route"
    for obligation in examination.with_role("claim"):
        # Sympy takes minutes over the calculus in some of a theorem's needs.
        is_calculus = obligation.need and obligation.statement.formula.has(Deferred)
        if isinstance(obligation.statement, Equal) and not is_calculus:
            compare_numpy_with_mpmath(examination, obligation)


def compare_numpy_with_mpmath(examination, obligation):
    """The derived side, differentiated by sympy and run in numpy, against dual numbers."""
    for region in examination.regions(obligation):
        samples = list(region.stroll(Random(1), 3))
        names = sorted(obligation.statement.formula.free_symbols, key=str)
        columns = [np.array([float(sample[name]) for sample in samples]) for name in names]
        for derived, _ in obligation.statement.pairs:
            with np.errstate(all="ignore"):
                kernel = sp.lambdify(names, carry_out(derived), "numpy", dummify=True, cse=True)
                values = np.broadcast_to(kernel(*columns), len(samples))
            for sample, value in zip(samples, values, strict=True):
                try:
                    exact = evaluate(sample).value(derived)
                except UndefinedError:
                    continue
                # An exact zero, or a root of one, is all rounding error in double precision.
                if 0 not in exact and not np.isnan(value):
                    assert value == pytest.approx(float(exact.mid), rel=1e-5)


def test_hypothesis(examination):
    by_region = defaultdict(list)
    for obligation, finding in examination.findings.items():
        if finding.shows in ("holds", "") and obligation.statement.formula is not sp.false:
            for region in examination.regions(obligation):
                by_region[region].append(obligation)
    if not by_region:
        pytest.skip("no general statement to sample: only examples, numbers or empty cases")
    for region, obligations in by_region.items():
        assert admissible_draws(region, obligations) > 0


def admissible_draws(region, obligations):
    outcomes = []

    @settings(max_examples=settings().max_examples // 2)
    @given(points(region))
    def each_holds(sample):
        for obligation in obligations:
            outcomes.append(holds := holds_at(obligation, sample))
            assert holds is not False, obligation.text

    each_holds()
    return outcomes.count(True)


def points(region):
    """Points of the region, of any magnitude, and up to 2^-30 of a move from its boundary."""
    if not region.free:
        return st.just(region.sample(region.start))
    sizes = st.integers(-100 * DECADES, 100 * DECADES).map(lambda k: 10 ** (k / 100))
    positive = sizes | st.sampled_from([0.0, 1.0])
    signed = positive | sizes.map(lambda size: -size)
    values = {x: positive if x in region.positive else signed for x in region.free}
    bisections = st.sampled_from([2, 30])
    jump = st.builds(Move, st.fixed_dictionaries(values), st.just(2))
    nudge = st.one_of(
        [st.builds(Move, st.fixed_dictionaries({x: v}), bisections) for x, v in values.items()]
    )
    return st.tuples(jump, st.lists(nudge, min_size=1, max_size=4)).map(
        lambda moves: region.sample(reduce(region.move, [moves[0], *moves[1]], region.start))
    )
