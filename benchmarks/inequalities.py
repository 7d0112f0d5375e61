"""The papers' inequalities, put to our prover and to plain z3 with the same facts."""

import operator
import time
from collections.abc import Iterator
from functools import reduce
from typing import Any

import sympy as sp
import z3

from benchmarks.row import Row
from checks.deciding.workers import Failure, run_tasks
from checks.formulas.calculus import carry_out
from checks.page.statements import Exists
from checks.search.goal import Goal, Workspace
from checks.search.prover import prove
from derivations.catalogue import select

SECONDS = 10
OPERATORS = {
    sp.Lt: operator.lt,
    sp.Le: operator.le,
    sp.Gt: operator.gt,
    sp.Ge: operator.ge,
    sp.Eq: operator.eq,
    sp.Ne: operator.ne,
    sp.Equivalent: operator.eq,
    sp.Add: lambda *terms: reduce(operator.add, terms),
    sp.Mul: lambda *factors: reduce(operator.mul, factors),
    sp.And: z3.And,
    sp.Or: z3.Or,
    sp.Not: z3.Not,
    sp.Implies: z3.Implies,
}


def inequalities() -> list[Goal]:
    """Each part of a claim that the authors assert and that holds an inequality."""
    goals = {}
    for claim in select():
        for part in claim.derivation().obligations:
            formula = part.statement.formula
            plain = not any(
                f.has(sp.log, sp.exp, sp.Max, sp.Min, sp.Abs) for f in (formula, *part.hypotheses)
            )
            general = part.role == "claim" and not isinstance(part.statement, Exists)
            if general and plain and formula.has(sp.Lt, sp.Le, sp.Gt, sp.Ge):
                lemmas = tuple(lemma.statement.formula for lemma in part.lemmas)
                goals[part.hypotheses, formula] = Goal(part.hypotheses, formula, lemmas, part.using)
    return list(goals.values())


def for_z3(formula: Any, roots: dict[Any, Any], facts: list[Any]) -> Any:
    if formula in (sp.true, sp.false):
        return z3.BoolVal(bool(formula))
    if formula.is_Atom:
        return z3.Real(formula.name) if formula.is_Symbol else z3.RealVal(str(formula))
    if not formula.is_Pow:
        return OPERATORS[formula.func](*(for_z3(part, roots, facts) for part in formula.args))
    base, power = for_z3(formula.base, roots, facts), formula.exp
    if power.q > 1:
        root = roots.setdefault((formula.base, power.q), z3.Real(f"root!{len(roots)}"))
        facts.append(z3.Implies(base >= 0, z3.And(root >= 0, z3.Product([root] * power.q) == base)))
        base = root
    product = z3.Product([base] * abs(power.p))
    return product if power > 0 else 1 / product


def plain_z3(goal: Goal) -> tuple[bool | None, float]:
    def expand(condition: Any) -> Any:
        if isinstance(condition, sp.Expr) or not condition.args:
            return carry_out(condition)
        return condition.func(*map(expand, condition.args))

    roots: dict[Any, Any] = {}
    facts: list[Any] = []
    *given, statement = (
        for_z3(expand(f), roots, facts) for f in (*goal.hypotheses, *goal.lemmas, goal.statement)
    )
    solver = z3.Solver()
    solver.set("timeout", 1000 * SECONDS)
    solver.add(*given, *facts, z3.Not(statement))
    start = time.perf_counter()
    return {"unsat": True, "sat": False}.get(str(solver.check())), time.perf_counter() - start


def ours(goal: Goal) -> tuple[bool | None, float]:
    start = time.perf_counter()
    return prove(goal, Workspace(), SECONDS).holds, time.perf_counter() - start


def rows() -> Iterator[Row]:
    goals = inequalities()
    answers = []
    for tool in (ours, plain_z3):
        found = dict(
            run_tasks(lambda i, tool=tool: tool(goals[i]), range(len(goals)), timeout=SECONDS + 3)
        )
        outcomes = [found[i] for i in range(len(goals))]
        answers.append([(None, SECONDS) if isinstance(o, Failure) else o for o in outcomes])
    pairs = [(a, b) for (a, _), (b, _) in zip(*answers, strict=True)]
    decided = [sum(answer is not None for answer, _ in tool) for tool in answers]
    totals = [sum(seconds for _, seconds in tool) for tool in answers]
    only_z3 = sum(a is None and b is not None for a, b in pairs)
    differ = sum(None not in (a, b) and a != b for a, b in pairs)
    share = totals[0] / totals[1]
    measured = f"{decided[0]} of {len(goals)} against z3's {decided[1]}, in {share:.2f} of its time"
    times = f"{totals[0]:.0f} s against {totals[1]:.0f} s"
    details = [f"{times}; {only_z3} decided by z3 alone; {differ} answers differ"]
    met = not only_z3 and not differ and decided[0] > decided[1] and share <= 0.2
    yield Row("the papers' inequalities", measured, "all of z3's and more, in 0.2", met, details)
