"""Decide one goal: a proof, an exact counterexample, or neither."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import sympy as sp

from checks.checker import RejectedError
from checks.formulas.exact import exact
from checks.search import memory
from checks.search.budget import Budget
from checks.search.conditions import Choices
from checks.search.goal import Goal, Workspace
from checks.search.points import Point
from checks.search.problem import Problem

ADVICE = "try a longer --timeout, or a smaller statement"
NOT_FOUND = f"neither a proof nor a counterexample was found; {ADVICE}"
MOST_SEARCHED = 20
"""A goal in names with more variables than this is not worth a general search."""
QUICK, THOROUGH = 200, 2000
"""Steps of search for each case."""


@dataclass(frozen=True)
class Answer:
    """``holds`` is None if there is no answer. It is True without ``proof`` on z3's word."""

    holds: bool | None
    proof: dict[str, Any] | None = None
    point: Point | None = None
    reason: str = ""


def prove(
    goal: Goal, workspace: Workspace, seconds: Budget | float, certify: bool = True
) -> Answer:
    """Search within a budget, or that of so many seconds. Unless ``certify``, z3's word ends it."""
    budget = Budget.of(seconds)
    steps = budget.steps if budget.use_solver else 0
    try:
        problem = Problem(goal, workspace)
        plain = Problem(replace(goal, lemmas=()), workspace) if goal.lemmas else problem
    except RejectedError as error:
        return Answer(None, reason=f"the checker cannot read it: {error}")
    except RecursionError:
        return Answer(None, reason="the checker cannot read it: it is nested too deeply")
    if workspace.calculates:
        if answer := _calculated(problem, plain, budget):
            return answer
        if len(problem.ring.given) > MOST_SEARCHED:
            return Answer(None, reason=NOT_FOUND)
    for example in filter(None, goal.examples):
        point = plain.near(example, budget)
        if not point and goal.statement is not sp.false:
            point = plain.near(example, budget, min(700, steps / 10))
        if point:
            return Answer(False, point=point)
    by_solver = False
    fallback = goal.fallback
    for current, parts, effort, solver in _attempts(problem, plain, steps):
        if solver and fallback and (point := plain.near(fallback, budget)):
            return Answer(False, point=point)
        fallback = None if solver else fallback
        if by_solver and (solver or not certify):
            continue
        search = partial(current.search, parts, effort, solver, current is plain)
        key = (current.key, tuple(parts), effort, current is plain)
        found = search(budget) if solver else memory.SEARCHES.recall(key, budget, search)
        if isinstance(found, Point):
            return Answer(False, point=found)
        if isinstance(found, bool):
            by_solver |= found
        elif workspace.replays.admit(data := json.loads(found), current.denial, len(found)):
            return Answer(True, data | {"lemmas": current is not plain})
    if by_solver:
        return Answer(True)
    return Answer(None, reason=NOT_FOUND)


def _calculated(problem: Problem, plain: Problem, budget: Budget) -> Answer | None:
    """Points go first, since a proof that fails is dear; but so is a point on an equation."""
    attempt, goal = problem.attempt(hinted=True), problem.goal
    is_whole = goal.is_expected or (problem is plain and goal.using is None)
    whole = attempt if is_whole else plain.attempt(hinted=False)
    breeds_first = goal.statement is sp.false or not whole.equations

    def counterexample(bred: bool) -> Answer | None:
        point = None if goal.is_expected else plain.first_of(whole.points(budget, bred), budget)
        return Answer(False, point=point) if point else None

    if answer := counterexample(bred=False):
        return answer
    if breeds_first and (answer := counterexample(bred=True)):
        return answer
    lean = [problem.attempt(True, aside)] if (aside := problem.aside()) else []
    for current in (*lean, attempt):
        if (proof := current.proof(budget.part(0.8, 300))) and (data := problem.replayed(proof)):
            return Answer(True, data | {"lemmas": problem is not plain})
    return None if breeds_first else counterexample(bred=True)


def _attempts(
    problem: Problem, plain: Problem, steps: float
) -> Iterator[tuple[Problem, Choices, int, float]]:
    """What to search, with how much effort or how many of z3's steps, the cheapest first."""
    goal = problem.goal
    forms = [(problem, problem.hinted())] if goal.using is not None else []
    forms += [(p, p.parts) for p in dict.fromkeys([plain, problem])]
    for effort, solver in ((QUICK, min(400, steps / 10)), (THOROUGH, steps / 2)):
        for current, parts in forms:
            yield current, parts, effort, 0
        for current, parts in forms if solver else ():
            yield current, parts, effort, solver


def holds(statement: Any, hypotheses: Iterable[Any] = (), seconds: float = 2.0) -> bool:
    """Whether a proof is found that the hypotheses imply the statement. False is no verdict.

    >>> x = sp.Symbol("x")
    >>> holds(x + 1 / x >= 2, [x > 0]), holds(x + 1 / x > 2, [x > 0])
    (True, False)
    """
    goal = Goal(tuple(map(exact, hypotheses)), exact(statement))
    return prove(goal, Workspace(), seconds, certify=False).holds is True
