"""Decide one goal: a proof, an exact counterexample, or neither."""

import json
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly
from sympy import Basic

from checks import checker
from checks.checker import Condition, RejectedError
from checks.formulas.exact import exact
from checks.formulas.trees import free_symbols
from checks.search.budget import Budget
from checks.search.goal import Goal, Workspace
from checks.search.memory import Memory
from checks.search.named.attempt import Attempt
from checks.search.points import Point
from checks.search.proofs import Proof, write
from checks.search.refutation import Choices, FoundError, Search
from checks.search.replays import is_proof
from checks.search.ring import SPARE

ADVICE = "try a longer --timeout, or a smaller statement"
NOT_FOUND = f"neither a proof nor a counterexample was found; {ADVICE}"
MOST_SEARCHED, MOST_POINTS = 20, 40
"""A goal in names with more variables than the first is not worth a general search."""
FITTING = 300
"""Steps of z3 for the one or two values that a point in names lacks."""
GLANCE, QUICK, THOROUGH = 80, 200, 2000
"""Steps of search for each case."""
MEMORY = Memory(4000)


@dataclass(frozen=True)
class Answer:
    """``holds`` is None if there is no answer. It is True without ``proof`` on z3's word."""

    holds: bool | None
    proof: dict[str, Any] | None = None
    point: Point | None = None
    reason: str = ""


class Problem:
    """The denial of a goal as sign conditions, exactly as the checker will see it."""

    def __init__(self, goal: Goal, workspace: Workspace) -> None:
        checker.Work.left = checker.MAX_WORK
        self.goal, self.translation = goal, checker.Translation()
        facts = [workspace.parse(fact) for fact in (*goal.hypotheses, *goal.lemmas)]
        self.facts, self.statement = facts, workspace.parse(goal.statement)
        self.denial = checker.denial(facts, self.statement, self.translation)
        names = checker.names_in(self.denial) | {symbol.name for symbol in goal.symbols}
        self.ring = workspace.ring(frozenset(names))
        self.parts: Choices = {(i,): self._read(part) for i, part in enumerate(self.denial[1:])}
        self.stated = len(facts) + 1
        self.computed = {name for name, e, _ in self.translation.named if e.op != "root"}
        self.key = (*facts, self.statement, self.ring.names)
        """Problems with the same key are the same."""

    def _read(self, condition: Condition) -> Condition:
        op, *parts = condition
        if op == "sign":
            return (op, self.ring.read(parts[0]), parts[1])
        return (op, *map(self._read, parts))

    @property
    def premises(self) -> list[Condition]:
        """All parts but the denial of the statement."""
        return [part for (i,), part in self.parts.items() if i != self.stated - 1]

    def hinted(self) -> Choices:
        """The parts that ``using`` names, and the facts about the roots in those."""
        using, hypotheses = self.goal.using or (), self.goal.hypotheses
        chosen = [
            i
            for i in range(self.stated)
            if i >= len(hypotheses) or hypotheses[i] in using or _is_sign(hypotheses[i])
        ]
        axioms = self.translation.axioms(("and", *(self.denial[1 + i] for i in chosen)))
        chosen += [i for i in range(self.stated, len(self.parts)) if self.denial[1 + i] in axioms]
        return {(i,): self.parts[i,] for i in chosen}

    def aside(self) -> set[int]:
        """The conditions on names that ``using`` leaves out. A name's definition follows them."""
        found, names, goal = set(), set[Basic](), self.goal
        for i, h in reversed(list(enumerate(goal.hypotheses))) if goal.using is not None else ():
            if isinstance(h, sp.Eq) and h.lhs.is_Symbol and h.rhs.args:
                names.add(h.lhs)
            elif h not in (goal.using or ()) and not names.isdisjoint(free_symbols(h)):
                found.add(i)
        return found

    def attempt(self, hinted: bool, without: Container[int] = ()) -> Attempt:
        """If ``hinted``, the only equations are those of the lemmas and of ``using``, in turn."""
        goal, count = self.goal, len(self.goal.hypotheses)
        using = goal.hypotheses if goal.using is None or not hinted else goal.using
        places = {h: i for i, h in enumerate(goal.hypotheses)}
        order = [*range(count, len(self.facts)), *(places[h] for h in using if h in places)]
        facts = {i: self.facts[i] for i in order}
        near = [self._values(example) for example in goal.examples if example]
        statement = (len(self.facts), self.statement)
        parts = {at: ("and",) if at[0] in without else part for at, part in self.parts.items()}
        return Attempt(self.ring, self.translation, parts, facts, statement, near)

    def first_of(self, candidates: Iterable[Mapping[int, fmpq]], budget: Budget) -> Point | None:
        """The first counterexample among these values. The search fits those that are left out."""
        names, searches = self.ring.given, 2
        for values in islice(candidates, MOST_POINTS):
            if len(values) == len(names):
                point = Point({names[x]: fmpq_poly([values[x]]) for x in sorted(values)})
                if self.accept(point):
                    return self.cleaned(point)
            elif (searches := searches - 1) >= 0:
                for solver in dict.fromkeys([0, FITTING * budget.use_solver]):
                    if found := self._at(values, budget, solver):
                        return found
        return None

    def _values(self, example: Mapping[sp.Symbol, sp.Expr]) -> dict[int, fmpq]:
        return {
            self.ring.index[name.name]: fmpq(value.p, value.q)
            for name, value in example.items()
            if name.name in self.ring.index and value.is_Rational
        }

    def near(
        self, example: Mapping[sp.Symbol, sp.Expr], budget: Budget, solver: float = 0
    ) -> Point | None:
        """A counterexample with these rational values, if the other variables can be fitted."""
        return self._at(self._values(example), budget, solver)

    def _at(self, values: Mapping[int, fmpq], budget: Budget, solver: float) -> Point | None:
        whole = Point({self.ring.names[x]: fmpq_poly([value]) for x, value in values.items()})
        if len(values) == len(self.ring.given) and self.accept(whole):
            return whole  # The search would substitute step by step, which long formulas forbid.

        def fitted(budget: Budget) -> Point | None:
            try:
                Search(self.ring, self.accept, GLANCE, budget, solver).find_at(self.parts, values)
            except FoundError as found:
                return self.cleaned(found.point)
            return None

        key = (self.key, str(values))
        return fitted(budget) if solver else MEMORY.recall(key, budget, fitted)

    def search(
        self, parts: Choices, effort: int, solver: float, is_plain: bool, budget: Budget
    ) -> Point | str | bool:
        """A counterexample, the JSON of a proof not yet replayed, or whether z3 agrees."""
        # Lemmas renumber the roots, so only the plain problem's points can be replayed.
        accept = self.accept if is_plain else lambda point: False
        try:
            proof = Search(self.ring, accept, effort, budget, solver).refute(parts)
        except FoundError as found:
            return self.cleaned(found.point)
        if solver or not proof:
            return bool(proof)
        return json.dumps(write(proof, self.ring))

    def cleaned(self, point: Point) -> Point:
        """Without the values that the search gave to exp and log: the checker computes these."""
        values = {name: v for name, v in point.values.items() if name not in self.computed}
        irrational = any(value.degree() > 0 for value in values.values())
        return Point(values, point.root if irrational else None)

    def accept(self, point: Point) -> bool:
        """Whether the checker takes the point for a counterexample."""
        return not self._breaks(point) and self._meets(point, self.denial[: 1 + self.stated])

    def _breaks(self, point: Point) -> bool:
        """A quick no: a rational point that fails one of the plain comparisons."""
        if point.root or not point.values.keys() >= set(self.ring.given):
            return False
        values = [point.values[name][0] for name in self.ring.given]
        values += [fmpq(0)] * SPARE
        for op, *parts in (self.parts[i,] for i in range(self.stated)):
            if op == "sign":
                scale, p = self.ring.normal(parts[0])
                is_known = all(self.ring.names[x] not in self.computed for x in p.degrees)
                if is_known and checker.sign(scale * p.at(values)) not in parts[1]:
                    return True
        return False

    def is_false_at(self, point: Point) -> bool:
        return self._meets(point, self.translation.is_(False, self.statement))

    def replayed(self, proof: Proof) -> dict[str, Any] | None:
        """The proof as data, unless it is too large for the checker."""
        data = write(proof, self.ring)
        return data if is_proof(data, self.denial) else None

    def _meets(self, point: Point, condition: Condition) -> bool:
        checker.Work.left = checker.MAX_WORK
        try:
            checker.check_point(self.cleaned(point).data(), condition, self.translation)
        except (RejectedError, LookupError, ArithmeticError):
            return False
        return True


def _is_sign(condition: Basic) -> bool:
    return bool(condition.is_Relational and len(condition.free_symbols) == 1) and all(
        side.is_Atom for side in condition.args
    )


def prove(
    goal: Goal, workspace: Workspace, seconds: Budget | float, certify: bool = True
) -> Answer:
    """Search within a budget, or that of so many seconds. Unless ``certify``, z3's word ends it."""
    budget = Budget.of(seconds)
    steps = budget.steps * budget.use_solver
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
        found = search(budget) if solver else MEMORY.recall(key, budget, search)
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
    first = [False, True][: 1 + (goal.statement is sp.false or not whole.equations)]

    def counterexample(*kinds: bool) -> Answer | None:
        for bred in () if goal.is_expected else kinds:
            if point := plain.first_of(whole.points(budget, bred), budget):
                return Answer(False, point=point)
        return None

    if answer := counterexample(*first):
        return answer
    lean = [problem.attempt(True, aside)] if (aside := problem.aside()) else []
    for current in (*lean, attempt):
        if (proof := current.proof(budget.part(0.8, 300))) and (data := problem.replayed(proof)):
            return Answer(True, data | {"lemmas": problem is not plain})
    return None if True in first else counterexample(True)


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
