import sympy as sp

from checks.search import prover
from checks.search.budget import Budget
from checks.search.goal import Goal, Workspace
from checks.search.memory import Memory

x, y = sp.symbols("x y")


def needing(steps, calls):
    def work(budget):
        calls.append(budget.steps)
        is_enough = budget.steps > steps
        budget.spend(min(steps, budget.steps))
        return is_enough

    return work


def test_remembered_work_is_not_done_again_but_costs_the_same():
    memory, calls, whole = Memory(2), [], Budget(100)
    assert all(memory.recall("a", whole.part(0.5), needing(7, calls)) for _ in range(3))
    assert (calls, whole.steps) == ([50], 79)


def test_no_answer_depends_on_an_earlier_budget():
    memory, work = Memory(2), needing(7, [])
    answers = [memory.recall("a", Budget(steps), work) for steps in (5, 50, 5)]
    assert answers == [False, True, False]


def test_what_was_used_least_recently_is_forgotten():
    memory, calls = Memory(2), []
    for steps, key in enumerate("abacab", 10):
        memory.recall(key, Budget(steps), needing(1, calls))
    assert calls == [10, 11, 13, 15]


def test_the_prover_answers_and_spends_alike_with_and_without_its_memory(monkeypatch):
    inside = (x > 0, x < 1, y > x)
    goals = [
        Goal(inside, y**2 > x**3),
        Goal(inside[:2], y**2 > x**3),
        Goal(inside, y**2 < x**3),
        Goal(inside, y**2 > x**3, lemmas=(y**2 > x**2,), using=()),
        *(Goal(inside, sp.false, examples=({y: sp.Integer(k)},)) for k in (2, 3)),
    ]

    def outcomes(size):
        monkeypatch.setattr("checks.search.memory.SEARCHES", Memory(size))
        for goal in goals * 2:
            answer = prover.prove(goal, Workspace(), budget := Budget(5000))
            yield answer.holds, answer.proof, answer.point and answer.point.data(), budget.steps

    fresh = list(outcomes(0))
    assert [holds for holds, *_ in fresh[:6]] == [True, False, False, True, False, False]
    assert list(outcomes(100)) == fresh
