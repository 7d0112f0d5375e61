"""One goal with names: its points, and its proof."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, reduce
from itertools import islice
from operator import or_

import numpy as np
from flint import fmpq

from checks import checker
from checks.checker import ZERO, Condition, Node
from checks.factoring import Raw
from checks.search.budget import Budget
from checks.search.conditions import Choices, atoms, without_equations
from checks.search.named.calculation import Calculation
from checks.search.named.cases import Case
from checks.search.named.chain import Chain, definitions_in, equated
from checks.search.named.guide import guide_for
from checks.search.named.samples import ROUNDS, Range, Samples, ranges_of
from checks.search.named.witness import Completion, Values, candidates
from checks.search.proofs import Proof, conclude
from checks.search.ring import Ring, TooLargeError
from checks.search.state import State

MOST_EQUATIONS = 2
"""With more equations beside the definitions, no point is sought."""


class Attempt:
    """``parts`` has each of the ``facts``, then the denied ``statement``, then the axioms."""

    def __init__(
        self,
        ring: Ring,
        translation: checker.Translation,
        parts: Choices,
        facts: Mapping[int, Node],
        statement: tuple[int, Node],
        near: Sequence[Values],
    ) -> None:
        """Only the equations of these ``facts`` are used. The earlier ones define first."""
        self.ring, self.near, (self.denied, self.statement) = ring, near, statement
        self.parts = {
            at: part if at[0] in facts or at[0] >= self.denied else without_equations(part)
            for at, part in parts.items()
        }
        self.chain = Chain(definitions_in(facts.values(), translation, ring))
        given = [a for (i,), part in self.parts.items() if i < self.denied for a in atoms(part)]
        self.ranges = ranges_of(ring, given)
        self.given, self.facts, self.translation = given, set(facts.values()), translation

    @cached_property
    def samples(self) -> Samples:
        centre = {x: float(value) for values in self.near[-1:] for x, value in values.items()}
        return Samples.drawn(self.ring, self.chain, self.ranges, centre)

    @property
    def _stated(self) -> list[Condition]:
        return [part for (i,), part in self.parts.items() if i <= self.denied]

    @cached_property
    def equations(self) -> list[Raw]:
        """Those that a point must meet, beside the definitions."""
        zeros = (raw for part in self._stated for raw, signs in atoms(part) if signs == ZERO)
        return [raw for raw in zeros if self.chain.defined_by(raw) is None]

    def points(self, budget: Budget, bred: bool) -> Iterator[Values]:
        """Rational values that may meet all parts. Unless ``bred``, only the first samples."""
        stated, equations = self._stated, self.equations
        if len(equations) > MOST_EQUATIONS:
            return
        condition = ("and", *map(without_equations, stated))
        complete = Completion(self.ring, self.chain, self.ranges)
        free = [x for x in range(len(self.ring.given)) if x not in self.chain]
        for near in self.near if not bred else ():
            values = {x: near.get(x, fmpq(1, 2)) for x in free}
            if self._holds_at(condition, values):
                yield from complete(values, equations, 3)
        for near in self.near[-1:] if len(equations) > 1 and bred else ():
            yield complete.evaluated({x: near[x] for x in free if x in near})
        if equations and not bred:
            return
        for samples in islice(self.samples.generations(condition), ROUNDS if bred else 1):
            if bred:
                budget.spend(4)
            for values, digits in candidates(samples, condition, 2):
                budget.spend(5)
                if not equations or digits in (2, 3):
                    yield from complete(values, equations, digits)

    def _holds_at(self, condition: Condition, values: Values) -> bool:
        z = np.zeros((len(self.ring.given), 1))
        for x, value in values.items():
            z[x] = self.ranges.get(x, Range()).place(float(value))
        return bool(Samples(self.ring, self.chain, self.ranges, z).margin(condition)[0] > 0)

    def proof(self, budget: Budget) -> Proof | None:
        case = Case(Calculation(State(self.ring), guide_for(self.samples, self.given), budget))
        for at, part in self.parts.items():
            if at[0] != self.denied:
                case.assume(part, at, asked=False)
        with suppress(TooLargeError):
            case.read()
            self._add_up(case.calculation)
            names = (self.ring.index[name] for name, _ in equated(self.statement))
            case.unknowns = frozenset(x for x in names if x not in self.chain)
            solved = case.solved() or case.fork()
            plain = solved.fork()  # Most goals need none of the hypotheses that have cases.
            plain.choices = {at: c for at, c in solved.choices.items() if at[0] > self.denied}
            trials = [plain]
            if len(plain.choices) < len(solved.choices):
                trials.append(solved.fork())
            for trial in trials[-1:] if self.statement.op == "or" else trials:
                if proof := trial.refute((self.denied,), self.parts[self.denied,]):
                    return conclude(
                        case.calculation.state, conclude(solved.calculation.state, proof)
                    )
        return None

    def _add_up(self, calculation: Calculation) -> None:
        """The statement may say that a sum is zero of which each term is."""
        if self.statement.op != "sign" or self.statement.args[0].op != "+":
            return
        if (whole := self.statement.args[0].args[0]).op != "+":
            return
        if not all(checker.node("sign", _gap(term), ZERO) in self.facts for term in whole.args):
            return
        values = [self.translation.value(e) for e in (whole, *whole.args)]
        below, state = reduce(or_, (value.below for value in values)), calculation.state
        parts = []
        for value in values:
            above, others = (
                self.ring.read(value.above),
                checker.product((below - value.below).items()),
            )
            parts.append([(above, 1), (self.ring.read(others), 1)])
            odd = self.ring.read(checker.product((f, k % 2) for f, k in value.below.items()))
            if calculation.signs(odd) and parts[1:]:
                state.identity([(above, 1), (odd, 1)], [[(above * odd, 1)]], active=False)
        calculation.signs(parts[0][1][0])
        state.identity(parts[0], parts[1:], active=False)


def _gap(term: Node) -> Node:
    return checker.minus(term, checker.number(0))
