"""``prove`` on statements whose truth is known, through the whole pipeline."""

import pytest
import sympy as sp

from checks import checker
from checks.audit.certificates import steps_of
from checks.deciding.decide import decide
from checks.errors import InputError
from checks.page.typed import typed_claim
from checks.search import prover
from checks.search.budget import Budget
from checks.search.goal import Goal, Workspace
from checks.search.prover import holds

x, y = sp.symbols("x y")


def prove(statement, assume=(), real=""):
    return decide(typed_claim(statement, assume, real.split()), seconds=120)


@pytest.mark.parametrize(
    ("statement", "assume", "real"),
    [
        ("x^2 - 2*x + 1 >= 0", [], ""),
        ("(x + y)/2 >= sqrt(x*y)", [], ""),
        ("1/x + x/y + y >= 3", [], ""),
        ("x^3 + y^3 + z^3 >= 3*x*y*z", [], ""),
        ("x^2 + y^2 + z^2 >= x*y + y*z + z*x", [], "x y z"),
        ("(a^2 + b^2)*(x^2 + y^2) >= (a*x + b*y)^2", [], "a b x y"),
        ("x^4 - x^3*y + x^2*y^2 - x*y^3 + y^4 > 0", [], ""),
        ("x^5 - 3*x + 3 > 0", [], ""),
        ("sqrt(x) + sqrt(y) > sqrt(x + y)", [], ""),
        ("sqrt(x^2) = max(x, -x)", [], "x"),
        ("x/x = 1", [], ""),
        ("x = 0 or x/x = 1", [], "x"),
        ("s*(1 - s) <= 1/4", ["s < 1"], ""),
        ("x^3 = 2*x*y", ["x^2 = 2*y"], "x y"),
        ("not (x > 2 and x^2 < 3)", [], "x"),
        ("x - 1 - log(x) >= 0", [], ""),
        ("exp(-x) < 1", [], ""),
        ("exp(x)*exp(-x) = 1", [], "x"),
        ("(sqrt(m*(r - 1)) + sqrt(a))^2/r < a + m", ["r > 1 + m/a"], ""),
        ("0.1 + 0.2 = 0.3", [], ""),
    ],
)
def test_true_statements_get_a_certificate(statement, assume, real):
    result = prove(statement, assume, real)
    assert (result.verdict, result.evidence) == ("proved", "certificate")
    checker.check(result.certificate)


@pytest.mark.parametrize(
    ("statement", "real", "point"),
    [
        ("x^2 - 2*x + 1 > 0", "", {x: 1}),
        ("x^2 != 2", "", {x: sp.sqrt(2)}),
        ("(x - 1/3)^2 + (y - 7*x)^2 > 0", "", {x: sp.Rational(1, 3), y: sp.Rational(7, 3)}),
        ("x/x = 1", "x", {x: 0}),
        ("0*(1/(x - 2)) = 0", "", {x: 2}),
        ("1/(1/x) = x", "x", {x: 0}),
        ("1/x > 0 or 1/x <= 0", "x", {x: 0}),
        ("not 1/x = 0", "x", {x: 0}),
    ],
)
def test_the_only_counterexample_is_found(statement, real, point):
    result = prove(statement, real=real)
    assert (result.verdict, result.counterexample) == ("refuted", point)
    checker.check(result.certificate)


@pytest.mark.parametrize(
    "statement", ["sqrt(x^2) = x", "sqrt(x)^2 = x", "sqrt(x*x) >= 0 and x >= 0"]
)
def test_roots_are_not_cancelled(statement):
    assert prove(statement, real="x").counterexample[x] < 0


def test_a_thin_region_is_found():
    point = prove("(x - 1234.5)^2 > 1e-12").counterexample
    assert abs(point[x] - sp.Rational("1234.5")) <= sp.Rational(1, 10**6)


def test_a_counterexample_may_need_two_irrational_numbers():
    point = prove("x + y < 3", ["x^2 = 2", "y^2 = 3"]).counterexample
    assert (float(point[x]), float(point[y])) == pytest.approx((2**0.5, 3**0.5))


def test_exp_is_evaluated_and_not_guessed():
    point = prove("exp(x) > 3*x").counterexample
    assert sp.exp(point[x]) <= 3 * point[x]
    assert prove("exp(x) > 2.7*x").verdict == "sampled"


@pytest.mark.parametrize("statement", ["(x^3)^(1/3) = x", "x^(y/y) = x", "x^sqrt(4) >= 0"])
def test_a_power_of_a_negative_number_refutes_nothing(statement):
    result = prove(statement, real="x")
    assert result.verdict.is_open and "not positive" in result.reason


@pytest.mark.parametrize("hypothesis", ["x^(1/3) = -2", "x^(1/3) < 1", "x^y < 0"])
def test_a_power_in_a_hypothesis_does_not_make_its_base_positive(hypothesis):
    result = decide(typed_claim("x >= 0", [hypothesis], ["x"]), seconds=10)
    assert result.verdict.is_open and "not positive" in result.reason


def test_a_power_of_a_positive_number_may_be_assumed():
    assert prove("x < 8", ["x^(1/3) < 2"]).verdict == "proved"
    assert prove("x < 8", ["x >= 0 and x^(1/3) < 2"], "x").verdict == "proved"


def test_a_false_statement_past_the_checkers_limits_is_undecided():
    result = prove("x^1000 > 1e-2900")
    assert result.verdict == "undecided" and "too large" in result.reason


@pytest.mark.parametrize("assume", [["x < 0"], ["x > y", "y > x"], ["x^2 + 1 = 0"], ["false"]])
def test_contradictory_assumptions_are_vacuous(assume):
    result = prove("x > 1", assume)
    assert result.verdict == "vacuous"
    checker.check(result.certificate)


def test_every_rule_of_the_checker_is_used():
    found = [
        prove("x^5 - 3*x + 3 > 0"),
        prove("x*y < 1 and x^2 < x", ["x < 1", "y < 1"]),
        prove("x^5 + y^5 != 0 and x^3*y + x*y > 0", ["x*y > 0"], "x y"),
    ]
    used = {step["rule"] for result in found for step in steps_of(result.certificate["goals"][0])}
    assert used == {"identity", "define", "split", "cases", "sturm"}


def test_holds_only_with_a_proof():
    assert holds(x * y < 1, [x > 0, y > 0, x + y < 2])
    assert not holds(x * y < 1, [x > 0, y > 0, x + y <= 2])


def test_bad_statements_name_their_place():
    with pytest.raises(InputError, match="assumption 2, column"):
        typed_claim("x > 0", ["x > 1", "2x > 1"])
    with pytest.raises(InputError, match='did you mean "sigma"'):
        typed_claim("sigma > 0", real=["sigm"])


def test_a_budget_counts_steps_and_not_seconds():
    a, b, c = sp.symbols("a b c")
    nesbitt = a / (b + c) + b / (c + a) + c / (a + b) >= sp.Rational(3, 2)
    goal = Goal((a > 0, b > 0, c > 0), nesbitt)
    whole, again = Budget(5000), Budget(5000)
    assert prover.prove(goal, Workspace(), whole.part(0.5)).proof
    prover.prove(goal, Workspace(), again.part(0.5))
    assert whole.steps == again.steps < 5000
    assert prover.prove(goal, Workspace(), Budget(1, use_solver=False)).holds is None
