"""A contradiction among a few facts, by opening the names in them until one shows."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import permutations
from random import Random

from checks.checker import ZERO
from checks.search.named.calculation import EFFORT, TERMS_PER_STEP, Calculation
from checks.search.named.chain import Chain, Definition, variables
from checks.search.named.expansions import MOST_TERMS, without_exits
from checks.search.named.samples import Samples, ranges_of
from checks.search.points import guess
from checks.search.proofs import Proof, conclude
from checks.search.refutation import Search
from checks.search.ring import Polynomial, TooLargeError
from checks.search.state import State

MOST_SEARCHED, SEARCHES, SEARCH_EFFORT = 160, 3, 150
"""The terms of a state that the general search is given, how many such states, and its steps."""


class Descent:
    def __init__(self, calculation: Calculation, facts: Sequence[Polynomial]) -> None:
        self.calculation, self.facts = calculation.fork(), list(facts)
        self.state, self.ring = self.calculation.state, calculation.ring
        self.levels: list[State] = []
        self.inverse: tuple[int, Definition] | None = None

    def matched(self) -> Proof | None:
        """Two facts turn out to be about one polynomial, or one gets a plain sign."""
        with suppress(TooLargeError):
            for p in self.facts:
                if not p.is_irreducible and not self.state.contradiction:
                    self.calculation.stripped(p.raw, [[(p.raw, 1)]])
            while not self.state.contradiction and not self.calculation.budget.is_spent:
                self._divide(self.facts)
                if self.state.contradiction:
                    break
                if sum(p.size for p in self.facts) <= MOST_SEARCHED:
                    self.levels.append(self._relaxed())
                if not self._open():
                    break
        return conclude(self.state) if self.state.contradiction else None

    def searched(self) -> Proof | None:
        """By the general search, for any values of the names that are still closed."""
        budget, left = self.calculation.budget, SEARCHES
        for level in self.levels:
            if left and not budget.is_spent and not _is_possible(level):
                left -= 1
                with suppress(TooLargeError):
                    search = Search(self.ring, lambda _: False, SEARCH_EFFORT, budget)
                    if proof := search.refute({}, level):
                        return conclude(self.state, proof)
        return None

    def _divide(self, facts: Sequence[Polynomial]) -> None:
        for equation, other in permutations((p for p in facts if p.degrees), 2):
            if self.state.signs(equation) == ZERO and 0 not in self.state.signs(other):
                quotient, left = divmod(other.raw, equation.raw)
                if not left:
                    self.state.identity([(other.raw, 1)], [[(quotient, 1), (equation.raw, 1)]])

    def _open(self) -> bool:
        self.calculation.effort = EFFORT
        for facts in self._next():
            if facts != self.facts:
                self.facts = [p for p in dict.fromkeys(facts) if p.degrees]
                return True
        return False

    def _next(self) -> Iterator[list[Polynomial]]:
        """What the facts may become, the best step first."""
        calculation, chain, facts = self.calculation, self.calculation.chain, self.facts
        present = {x for p in facts for x in p.degrees}
        roots = chain.roots(present)[::-1]
        if found := self._elimination():
            yield [calculation.opened(p, found[1]) for p in facts if p is not found[0]]
        for x in roots if self.inverse is None else ():
            d = calculation.openings.inverse(x)
            if d and not self.inverse and calculation.holds(chain[x]) and calculation.is_usable(d):
                self.inverse = (x, d)
        free = [self.inverse[0]] if self.inverse else []
        if self.inverse and self.inverse[1].x not in chain.beneath(chain.latest(present - {*free})):
            yield [calculation.opened(p, self.inverse[1]) for p in facts]
        for closed in (free, roots):
            if best := calculation.cheapest(facts, signed=True, closed=closed):
                if len(best[1].below) > 1 and facts[1:] and self._trade():
                    return
                yield [calculation.opened(p, best[1]) for p in facts]
            yield [self._without_root(p, free) for p in facts]

    def _trade(self) -> bool:
        """Before denominators are multiplied out, see whether the facts clash without that."""
        calculation, facts = self.calculation, []
        written_out = partial(calculation.variant, folded=False)
        for p in self.facts:
            rest, taken = without_exits(p.raw, calculation.chain, written_out)
            if taken and len(rest) <= MOST_TERMS and all(calculation.holds(d) for _, d in taken):
                terms = [[(-share, 1), (d.equation, 1)] for share, d in taken]
                calculation.budget.spend(len(rest) / TERMS_PER_STEP)
                p = calculation.stripped(rest, [[(p.raw, 1)], *terms])
            facts.append(p)
        self._divide(facts)
        return bool(self.state.contradiction)

    def _elimination(self) -> tuple[Polynomial, Definition] | None:
        """Of several equations, one that can be solved for a variable of the other facts."""
        calculation, options = self.calculation, []
        equations = [p for p in self.facts if self.state.signs(p) == ZERO]
        hidden = calculation.chain.beneath(
            calculation.chain.latest(variables(*(p.raw for p in self.facts)))
        )
        for p in equations if equations[1:] else ():
            for x in (x for x, k in p.degrees.items() if k == 1 and x not in hidden):
                others = [other for other in self.facts if other is not p and x in other.degrees]
                d = Definition.solving(p, x)
                if others:
                    size = sum(len(calculation.openings.rest(other.raw, d)) for other in others)
                    options.append((size - sum(other.size for other in others), p, d))
        options.sort(key=lambda option: option[0])
        return next(((p, d) for _, p, d in options if calculation.is_usable(d)), None)

    def _without_root(self, p: Polynomial, free: Sequence[int]) -> Polynomial:
        calculation, chain = self.calculation, self.calculation.chain
        for x in (x for x in chain.roots(p.degrees) if x not in free):
            other, d = calculation.conjugate(p, x), chain[x]
            if other is not None and calculation.is_usable(d):
                rest, leading, k = self.ring.remainder(p.raw * other, d.equation, x)
                modulo = (d.equation, x, leading, k)
                return calculation.stripped(rest, [[(p.raw, 1), (other, 1)]], modulo)
        return p

    def _relaxed(self) -> State:
        calculation, chain = self.calculation, self.calculation.chain
        raws = [p.raw for p in self.facts]
        roots = [chain[x] for x in chain.roots(variables(*raws))]
        raws += [d.equation for d in roots if calculation.holds(d)]
        present = variables(*raws)
        for x in chain.latest(present):
            calculation.signs(self.ring.gens[x])
        raws += [slack for slack in calculation.slacks if variables(slack) <= present]
        level = self.state.fork()
        level.active = dict.fromkeys(self.ring.normal(raw)[1] for raw in raws)
        return level


def _is_possible(level: State) -> bool:
    ring = level.ring
    facts = [(p.raw, level.signs(p)) for p in level.active]
    if any(signs == ZERO for _, signs in facts):
        return any(guess(level, Random(0), 24, irrational=True))
    signs = [(ring.gens[x], level.variable_signs(x)) for x in range(len(ring.given))]
    samples = Samples.drawn(ring, Chain([]), ranges_of(ring, [*facts, *signs]), {})
    return samples.can_meet(("and", *(("sign", *fact) for fact in facts)), rounds=4)
