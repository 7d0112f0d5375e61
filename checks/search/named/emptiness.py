"""Equations in variables that are zero or positive: a contradiction from the signs of terms.

At rest, an empty class has no inflow. So the classes that feed it are empty too, and so on.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

from checks.checker import POSITIVE, ZERO, Signs, sign_product, sign_sum
from checks.factoring import Raw
from checks.search.named.calculation import Calculation
from checks.search.proofs import Proof, by_split, conclude
from checks.search.ring import Polynomial
from checks.search.state import NONNEGATIVE, State

MOST_SPLITS = 300
Known = Mapping[int, Signs]


@dataclass(frozen=True)
class Summand:
    coefficient: Raw
    signs: Signs
    monomial: Raw
    variables: frozenset[int]

    def given(self, known: Known) -> Signs:
        return reduce(sign_product, (known[x] for x in self.variables), self.signs)


class Emptiness:
    def __init__(self, calculation: Calculation, facts: Sequence[Polynomial]) -> None:
        self.calculation, self.ring, state = calculation, calculation.ring, calculation.state
        present = sorted({x for p in facts for x in p.degrees})
        self.variables = [x for x in present if ZERO <= state.variable_signs(x) <= NONNEGATIVE]
        self.facts = {p: self._terms(p) for p in facts} if self.variables else {}
        self.splits = MOST_SPLITS

    def _terms(self, p: Polynomial) -> list[Summand]:
        context, groups = self.ring.integers, defaultdict[tuple[int, ...], Raw](lambda: 0)
        for powers, c in p.raw.terms():
            own = tuple(int(k) if x in self.variables else 0 for x, k in enumerate(powers))
            groups[own] += context.term(c, powers)
        terms = []
        for own, part in groups.items():
            monomial, used = context.term(1, own), frozenset(x for x in self.variables if own[x])
            factor = part / monomial
            terms.append(Summand(factor, self.calculation.signs(factor), monomial, used))
        return terms

    def _signs(self, p: Polynomial, known: Known) -> Signs:
        return reduce(sign_sum, (term.given(known) for term in self.facts[p]), ZERO)

    def _broken(self, state: State, known: Known) -> Polynomial | None:
        return next((p for p in self.facts if not self._signs(p, known) & state.signs(p)), None)

    def refute(self, state: State) -> Proof | None:
        known = {x: state.variable_signs(x) for x in self.variables}
        if p := self._broken(state, known):
            live = [term for term in self.facts[p] if all(known[x] != ZERO for x in term.variables)]
            parts = [[(term.coefficient, 1), (term.monomial, 1)] for term in live]
            others = p.raw - sum(term.coefficient * term.monomial for term in live)
            step: dict[str, Any] = {
                "rule": "identity",
                "left": [(p.raw, 1)],
                "sum": [*parts, [(others, 1)]],
            }
            uses = [*(term.coefficient for term in live), *(self.ring.gens[x] for x in p.degrees)]
            state.learn(p.raw, self._signs(p, known), step, uses)
            return conclude(state)
        undecided = [x for x in self.variables if len(known[x]) > 1]
        self.splits -= 1
        if not undecided or self.splits < 0:
            return None
        forced = (
            x for x in undecided for s in (POSITIVE, ZERO) if self._broken(state, {**known, x: s})
        )
        gen, branches = self.ring.gens[next(forced, undecided[0])], {}
        for comparison, signs in ((">", POSITIVE), ("=", ZERO)):
            child = state.fork()
            child.learn(gen, signs)
            if not (proof := self.refute(child)):
                return None
            branches[comparison] = proof
        return conclude(state, by_split(state, gen, branches))
