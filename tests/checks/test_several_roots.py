"""Goals in names with several square roots, which are proved without the general search."""

import pytest

from checks.formulas.parser import parse_condition
from checks.search.budget import Budget
from checks.search.goal import Goal, Workspace
from checks.search.problem import Problem

NAMES = ["x > 0", "k > 0", "a > 0", "b > 0", "D = 1/(a + b)", "g = a/(k + a + b)"]


@pytest.mark.parametrize(("factor", "is_true"), [("- 2", True), ("+ 2", False), ("- 1", False)])
def test_a_product_of_roots_is_the_root_of_the_product(factor, is_true):
    statement = f"(sqrt(x*g) - sqrt(k*D))^2 = x*g + k*D {factor}*sqrt(x*g*k*D)"
    goal = Goal(tuple(map(parse_condition, NAMES)), parse_condition(statement))
    problem = Problem(goal, Workspace(calculates=True))
    proof = problem.attempt(hinted=True).proof(Budget(300))
    assert bool(proof and problem.replayed(proof)) == is_true
