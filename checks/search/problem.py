"""One goal as sign conditions, with the searches that can be made on it."""

import json
from collections.abc import Container, Iterable, Mapping
from itertools import islice
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly
from sympy import Basic

from checks import checker
from checks.checker import Condition, RejectedError
from checks.formulas.trees import free_symbols
from checks.search import memory
from checks.search.budget import Budget
from checks.search.conditions import TRUE, Choices, converted
from checks.search.goal import Goal, Workspace
from checks.search.named.attempt import Attempt
from checks.search.points import Point
from checks.search.proofs import Proof, write
from checks.search.refutation import FoundError, Search
from checks.search.replays import is_proof
from checks.search.ring import SPARE

MOST_POINTS = 40
"""How many candidates for a counterexample are tried."""
FITTING = 300
"""Steps of z3 for the one or two values that a point in names lacks."""
GLANCE = 80
"""Steps of search for each case, once some values are fixed."""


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
        self.parts: Choices = {
            (i,): converted(part, self.ring.read) for i, part in enumerate(self.denial[1:])
        }
        self.stated = len(facts) + 1
        self.computed = {name for name, e, _ in self.translation.named if e.op != "root"}
        self.key = (*facts, self.statement, self.ring.names)
        """Problems with the same key are the same."""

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
        parts = {at: TRUE if at[0] in without else part for at, part in self.parts.items()}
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
                for solver in (0, FITTING) if budget.use_solver else (0,):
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
        return fitted(budget) if solver else memory.SEARCHES.recall(key, budget, fitted)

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
