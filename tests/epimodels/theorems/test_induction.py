import pytest
import sympy as sp

from checks.deciding.decide import decide
from checks.page.claims import Claim
from checks.page.verdicts import Verdict
from epimodels.theorems.induction import Induction, Move

n, total, x, p = sp.symbols("n total x p")
START = {n: 0, total: 0}
ADD = Move({n: n + 1, total: total + x}, [x >= p])
RIGHT = {"start": START, "moves": [ADD], "free": [x], "statement": total >= n * p}


def judged(*given, **changes):
    theorem = Induction(**RIGHT | changes)
    return decide(Claim("sum", "", lambda d: theorem, standing=(p > 0, *given)))


def test_a_sum_of_any_number_of_terms():
    result = judged()
    assert (result.verdict, result.basis) == (Verdict.PROVED, "theorem")
    assert result.cites == ("Induction",)


def test_a_stronger_hypothesis_gives_a_weaker_statement():
    assert judged(statement=total > n * p - 1, kept=total >= n * p).verdict is Verdict.PROVED


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"start": {n: 1, total: 0}}, "at the start"),
        ({"moves": [ADD, Move({n: n + 1})]}, "Each move"),
        ({"moves": [Move(ADD.to)]}, "Each move"),
        ({"moves": [Move({n: n + 1, total: total + p + 1 / x**2})]}, "Each move"),
        # The statement is true, so the hypothesis that is too weak for it must not refute it.
        ({"kept": total >= n * p - 1}, "does not refute"),
    ],
)
def test_a_false_step_proves_nothing(changes, reason):
    result = judged(**changes)
    assert result.verdict is Verdict.UNDECIDED
    assert reason in result.reason


@pytest.mark.parametrize(
    ("given", "changes", "reason"),
    [
        ([n < 1], {}, "depends on n"),
        ([x > 0], {}, "depends on x"),
        ([], {"statement": sp.Eq(total, n * x)}, "depends on x"),
        ([], {"statement": total >= x, "kept": total >= n * p}, "depends on x"),
        ([], {"start": {n: 0, total: n**2}}, "depends on n"),
        ([], {"moves": [Move({p: p - 1})]}, "changes a constant"),
    ],
)
def test_what_moves_cannot_be_taken_for_a_constant(given, changes, reason):
    with pytest.raises(ValueError, match=reason):
        judged(*given, **changes)
