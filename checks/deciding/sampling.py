"""Points that meet a set of hypotheses, over many orders of magnitude and near each boundary.

A region is explored by a walk from a point that is known to lie in it. Its equations are
solved for some of the variables, and the walk moves the others. A move that would leave the
region is bisected, and so ends as close to the boundary as is asked.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import copysign
from random import Random

from flint import fmpq
from sympy import Symbol

from checks.checker import ANY, ZERO, Condition, sign
from checks.factoring import Raw
from checks.search.conditions import conjuncts
from checks.search.line import approximate_roots
from checks.search.points import Point
from checks.search.problem import Problem
from checks.search.ring import Polynomial

Position = list[fmpq]
Sample = dict[Symbol, fmpq]
DECADES = 3
NOISE = fmpq(1, 10**45)
"""What is left of an equation at roots that are known to about a hundred digits."""


@dataclass(frozen=True)
class Move:
    targets: Mapping[int, float]
    """New values for some of the free variables."""
    bisections: int = 3


@dataclass(frozen=True)
class Plan:
    """What must be solved and checked again when some of the free variables move."""

    equations: list[tuple[int, Polynomial]]
    checks: list[list[Condition]]
    """Those that can be made before the first equation is solved, and after each."""


class Region:
    def __init__(self, problem: Problem, witness: Point) -> None:
        self.ring = problem.ring
        self.start = [witness.approximate.get(name, fmpq(1)) for name in self.ring.names]
        self.key = (problem.key, str(self.start))
        """Regions with the same key give the same samples."""
        self.condition = self._prepare(("and", *problem.premises), problem.computed)
        self.solved = self._triangulate(list(self._equations(self.condition)))
        dependent = {x for x, _ in self.solved}
        self.free = [x for x in range(len(self.ring.given)) if x not in dependent]
        self.positive = set(self._positive(self.condition))
        names = enumerate(self.ring.given)
        self.symbols = {x: Symbol(name) for x, name in names if not name.startswith("#")}
        parts = (part for _, part in conjuncts(self.condition))
        self.parts = sorted(dict.fromkeys(parts), key=_size)
        self._plans: dict[frozenset[int], Plan] = {}

    def _prepare(self, condition: Condition, computed: set[str]) -> Condition:
        """Conditions on exp and log are left to the caller, who evaluates the hypotheses."""
        op, *parts = condition
        if op != "sign":
            return (op, *(self._prepare(part, computed) for part in parts))
        scale, p = self.ring.normal(parts[0])
        unknown = any(self.ring.names[x] in computed for x in p.degrees)
        return (op, p, sign(scale), ANY if unknown else parts[1])

    def _holds(self, condition: Condition, position: Position) -> bool:
        op, *parts = condition
        if op != "sign":
            return (all if op == "and" else any)(self._holds(part, position) for part in parts)
        p, scale, signs = parts
        value = p.at(position)
        return sign(value) * scale in signs or (signs == ZERO and abs(value) < NOISE)

    def _equations(self, condition: Condition) -> Iterator[Polynomial]:
        """The equations of those cases in which the starting point lies."""
        op, *parts = condition
        if op == "sign" and parts[1] and parts[2] == ZERO:
            yield from self._vanishing_factor(parts[0].raw)
        elif op == "and":
            for part in parts:
                yield from self._equations(part)
        elif op == "or":
            cases = [list(self._equations(p)) for p in parts if self._holds(p, self.start)]
            yield from min(cases, key=len, default=[])

    def _positive(self, condition: Condition) -> Iterator[int]:
        op, *parts = condition
        if op == "and":
            for part in parts:
                yield from self._positive(part)
        elif op == "sign" and parts[0].is_variable and -parts[1] not in parts[2]:
            yield from parts[0].degrees

    def _vanishing_factor(self, raw: Raw) -> list[Polynomial]:
        factors = [f for f, _ in self.ring.normal(raw)[1].factors]
        vanishing = [f for f in factors if abs(f.at(self.start)) < NOISE]
        return sorted(vanishing, key=lambda f: -f.size)[:1]

    def _triangulate(self, equations: list[Polynomial]) -> list[tuple[int, Polynomial]]:
        solved = []
        while equations := list(dict.fromkeys(equations)):
            x, chosen = min(
                ((x, p) for p in equations for x in p.degrees),
                key=lambda pair: self._difficulty(pair[0], pair[1], equations),
            )
            solved.append((x, chosen))
            equations = [
                f
                for p in equations
                if p is not chosen
                for f in (
                    self._vanishing_factor(p.raw.resultant(chosen.raw, x))
                    if x in p.degrees
                    else [p]
                )
            ]
        return solved[::-1]

    def _difficulty(self, x: int, p: Polynomial, equations: list[Polynomial]) -> tuple[int, ...]:
        """Best is a linear equation in a variable that nothing else restricts."""
        leading = p.coefficients(x)[-1]
        singular = abs(self.ring.value(leading, self.start)) < NOISE
        shared = sum(x in other.degrees for other in equations)
        return (singular, p.degrees[x], shared, not self.start[x], len(leading), p.size)

    def _plan(self, moved: frozenset[int]) -> Plan:
        if moved not in self._plans:
            equations, stages = [], dict.fromkeys(moved, 0)
            for x, p in self.solved:
                if stages.keys() & p.degrees or p.degrees[x] > 1:
                    equations.append((x, p))
                    stages[x] = len(equations)
            checks: list[list[Condition]] = [[] for _ in range(len(equations) + 1)]
            for part in self.parts:
                if changed := stages.keys() & _variables(part):
                    checks[max(stages[x] for x in changed)].append(part)
            self._plans[moved] = Plan(equations, checks)
        return self._plans[moved]

    def _complete(self, position: Position, plan: Plan, done: int = 0) -> Position | None:
        """Solve for the dependent variables, taking any roots that lie in the region."""
        for part in plan.checks[done]:
            if not self._holds(part, position):
                return None
        if done == len(plan.equations):
            return position
        x, equation = plan.equations[done]
        line = equation.along(x, position)
        roots = (
            [-line[0] / line[1]] if line.degree() == 1 else approximate_roots(line) if line else []
        )
        for root in roots:
            if found := self._complete([*position[:x], root, *position[x + 1 :]], plan, done + 1):
                return found
        return None

    def move(self, position: Position, move: Move) -> Position:
        """Go to the targets, or towards them as far as the region allows."""
        origin = {x: float(position[x]) for x in move.targets}
        plan = self._plan(frozenset(move.targets))
        inside, outside, share = 0.0, 1.0, 1.0
        for _ in range(move.bisections + 1):
            trial = list(position)
            for x, target in move.targets.items():
                trial[x] = fmpq(*_between(origin[x], target, share).as_integer_ratio())
            if found := self._complete(trial, plan):
                position, inside = found, share
            else:
                outside = share
            if inside == 1:
                break
            share = (inside + outside) / 2
        return position

    def sample(self, position: Position) -> Sample:
        return {symbol: position[x] for x, symbol in self.symbols.items()}

    def walk(self, random: Random, count: int) -> Iterator[Sample]:
        """The starting point and up to ``count`` others. Every third seeks a boundary."""
        position = self.start
        yield self.sample(position)
        for i in range(count if self.free else 0):
            before = position
            position = self.move(position, Move(self._targets(random, len(self.free)), 1))
            position = self.move(position, Move(self._targets(random, 2), 3))
            edge = (
                self.move(position, Move(self._targets(random, 1, True), 24))
                if i % 3 == 2
                else position
            )
            if edge != before:
                yield self.sample(edge)

    def stroll(self, random: Random, count: int) -> Iterator[Sample]:
        """Points near the start, where floating-point routes can be trusted."""
        for _ in range(count if self.free else 1):
            position = self.start
            for x in self.free:
                size = float(position[x]) * 2 ** random.uniform(-1, 1) or random.uniform(0.05, 0.5)
                position = self.move(position, Move({x: size}, 1))
            yield self.sample(position)

    def _targets(self, random: Random, count: int, edges: bool = False) -> dict[int, float]:
        targets = {}
        for x in random.sample(self.free, min(count, len(self.free))):
            size = 10 ** random.uniform(-DECADES, DECADES)
            size = random.choice([0.0, 1.0, size, 1e4, 1e-4]) if edges else size
            targets[x] = size if x in self.positive else size * random.choice([-1, 1])
        return targets


def _polynomials(condition: Condition) -> list[Polynomial]:
    op, *parts = condition
    return parts[:1] if op == "sign" else [p for part in parts for p in _polynomials(part)]


def _variables(condition: Condition) -> set[int]:
    return {x for p in _polynomials(condition) for x in p.degrees}


def _size(condition: Condition) -> int:
    return sum(p.size for p in _polynomials(condition))


def _between(start: float, end: float, share: float) -> float:
    if share == 1 or start * end <= 0:
        return end if share == 1 else start + share * (end - start)
    return copysign(abs(start) ** (1 - share) * abs(end) ** share, start)
