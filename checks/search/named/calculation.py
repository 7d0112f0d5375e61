"""The sign of a polynomial in names, zero included, with the steps that prove it."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from copy import copy
from functools import partial
from math import prod

from checks.checker import ANY, NEGATIVE, NONZERO, POSITIVE, ZERO, Signs, sign_product
from checks.factoring import Raw, coefficients
from checks.search.budget import Budget
from checks.search.named.chain import Definition
from checks.search.named.expansions import MOST_TRADED, Rewriting, by_flows, in_powers, in_slack
from checks.search.named.guide import Guide
from checks.search.named.likeness import Likenesses
from checks.search.named.opening import Openings
from checks.search.ring import Polynomial, TooLargeError
from checks.search.state import NONNEGATIVE, Powers, State, is_strict

DEEP, SHORT = 60, 2
"""How many names may be opened in a row. Few are, for a sign that only some hypothesis gives."""
GLANCE, EFFORT, TERMS_PER_STEP = 2500, 25_000, 100
"""The terms that one question may go through, at first and in all."""


class Calculation:
    def __init__(self, state: State, guide: Guide, budget: Budget) -> None:
        self.state, self.ring, self.budget = state, state.ring, budget
        self.sources: dict[int, Raw] = {}
        """For each name, the multiple of its equation that is known to be zero."""
        self.slacks: list[Raw] = []
        """Short polynomials that are known not to be negative, such as 1 - p."""
        self.tried: dict[Polynomial, int] = {}
        self.effort = 0
        self.follow(guide)

    def follow(self, guide: Guide) -> None:
        self.guide, self.chain = guide, guide.samples.chain
        self.openings = Openings(self.ring, self.chain)
        self.likenesses = Likenesses(guide.samples, {d.x for d in self.openings.sums})

    def fork(self) -> "Calculation":
        child = copy(self)
        child.state, child.tried = self.state.fork(), dict(self.tried)
        child.sources, child.slacks = dict(self.sources), list(self.slacks)
        return child

    def signs(self, raw: Raw) -> Signs:
        """What can be proved of its sign."""
        self.effort = GLANCE
        if len(signs := self._signs(raw, DEEP)) > 1 and self.effort <= 0:
            self.effort = 0 if self._changes_sign(raw) else EFFORT
            signs = self._signs(raw, DEEP)
            self.tried[self.ring.normal(raw)[1]] = DEEP
        return signs

    def _changes_sign(self, raw: Raw) -> bool:
        """Before a long calculation, look harder for the sign that the samples did not show."""
        if (seen := self.seen(raw)) == ZERO:
            return False
        condition = ("and", *self.guide.conditions, ("sign", raw, NONZERO - seen))
        return self.guide.samples.can_meet(condition, rounds=5)

    def seen(self, raw: Raw) -> Signs:
        return self.guide.samples.signs(raw, self.guide.assumed)

    def _signs(self, raw: Raw, depth: int) -> Signs:
        p = self.ring.normal(raw)[1]
        if len(self.state.signs(p)) > 1 and self.tried.get(p, -1) < depth and self.effort > 0:
            self.tried[p] = DEEP
            self.effort -= p.size + 30
            self.budget.spend((p.size + 30) / TERMS_PER_STEP)
            with suppress(TooLargeError):
                self._examine(p, depth)
            self.tried[p] = depth if self.effort > 0 else -1
        return self.state.raw_signs(raw)

    def _examine(self, p: Polynomial, depth: int) -> None:
        seen = self.seen(p.raw)
        if NONZERO <= seen:
            if p.size < MOST_TRADED and not p.is_irreducible:
                self._by_factors(p, depth)
            return
        if NONZERO <= self.guide.samples.signs(p.raw, self.guide.admissible):
            depth = min(depth, SHORT)
        for attempt in self._attempts(p, seen, depth):
            attempt()
            if self.state.signs(p) <= seen or self.effort <= 0:
                return

    def _attempts(self, p: Polynomial, seen: Signs, depth: int) -> Iterator[Callable[[], None]]:
        if seen != ZERO and not p.is_variable:
            yield partial(self._sign_names, p)
        if not p.is_irreducible:
            yield partial(self._by_factors, p, depth)
            if not any(NONZERO <= self.seen(f.raw) for f, _ in p.factors):
                return
        if seen != ZERO and not p.is_variable:
            yield partial(self._by_slack, p, seen)
            yield partial(self._by_flows, p, seen)
        if depth > 0:
            yield from self._by_opening(p, seen, depth - 1)

    def _sign_names(self, p: Polynomial) -> None:
        for x in self.chain.latest(p.degrees):
            self._signs(self.ring.gens[x], DEEP)

    def _by_factors(self, p: Polynomial, depth: int) -> None:
        vanishing = [f for f, _ in p.factors if self.seen(f.raw) == ZERO]
        for f in vanishing[:1] or [f for f, _ in p.factors]:
            self._signs(f.raw, depth)
        self.state.learn_from_factors(p)

    def _by_terms(self, p: Polynomial, seen: Signs, rewriting: Rewriting, depth: int) -> bool:
        """Whether each coefficient seems to have the sign. If so, that is put to the proof."""
        factor, terms = rewriting
        if not all(self.seen(term[0][0]) <= seen | ZERO for term in terms):
            return False
        if all(self._signs(term[0][0], depth) <= seen | ZERO for term in terms):
            self.state.identity([(p.raw, 1), *factor], terms, active=False)
        return True

    def _by_slack(self, p: Polynomial, seen: Signs) -> None:
        for slack in self.slacks:
            for x, k in self.ring.normal(slack)[1].degrees.items():
                usable = k == 1 and x in p.degrees and self._is_bound(slack, x)
                if usable and self._by_terms(p, seen, in_slack(p, x, slack), 0):
                    return

    def _is_bound(self, slack: Raw, x: int) -> bool:
        """Whether the slack bounds x from above, or from below by something that is not 0."""
        state, (b, a) = self.state, coefficients(slack, x)
        if state.raw_signs(a) == NEGATIVE and state.raw_signs(b) != POSITIVE:
            terms = [[(slack, 1)], [(-a, 1), (self.ring.gens[x], 1)]]
            state.identity([(b, 1)], terms, active=False)
            if state.raw_signs(b) == POSITIVE:
                self.slacks.append(b)
        if state.raw_signs(a) == POSITIVE:
            return state.raw_signs(b) == NEGATIVE
        ends = (state.raw_signs(a), state.raw_signs(b))
        return ends == (NEGATIVE, POSITIVE) and state.variable_signs(x) <= NONNEGATIVE

    def _by_flows(self, p: Polynomial, seen: Signs) -> None:
        way = min(seen - ZERO)
        if p.size > MOST_TRADED or not self.chain.latest(p.degrees):
            return
        self.effort -= 3 * p.size
        rest, taken = by_flows(way * p.raw, self.chain, lambda x: self.variant(x, folded=False))
        left = self.ring.normal(rest)[1]
        if not taken or left.size > MOST_TRADED or not all(self.holds(d) for _, d in taken):
            return
        self._sign_names(left)
        if left.degrees and len(self.state.signs(left)) > 1:
            self._by_slack(left, self.seen(left.raw))
        terms = [[(multiple, 1), (d.equation, 1)] for multiple, d in taken]
        if self.state.raw_signs(rest) != ANY:
            self.state.identity([(way * p.raw, 1)], [[(rest, 1)], *terms], active=False)

    def _by_opening(self, p: Polynomial, seen: Signs, depth: int) -> Iterator[Callable[[], None]]:
        roots = self.chain.roots(p.degrees)
        for x in roots if not p.is_variable else ():
            yield partial(self._for_any, p, x, seen, depth)
        if best := self.cheapest([p], signed=seen != ZERO):
            growth, d = best
            if growth > 0 and not p.is_variable:
                yield partial(self._for_any, p, d.x, seen, depth)
            yield partial(self._through, p, [], d, depth)
        elif roots and p.is_variable:
            yield partial(
                self._through, p, [(p.raw, self.chain[roots[0]].power - 1)], self.chain[roots[0]]
            )
        elif roots and (other := self.conjugate(p, roots[0])) is not None:
            yield partial(self._through, p, [(other, 1)], self.chain[roots[0]], depth)
        elif roots and seen != ZERO:
            yield partial(self._by_root, p, self.chain[roots[0]], depth)

    def _by_root(self, p: Polynomial, d: Definition, depth: int) -> None:
        """For p = a + b*v, where the root outweighs a: 2*b*v*p = p^2 + (b^2*v^2 - a^2)."""
        if d.power == 2 and p.degrees[d.x] == 1 and self.is_usable(d):
            (a, b), v = p.coefficients(d.x), self.ring.gens[d.x]
            excess = b * b * d.above - a * a * d.below
            for part in (b, v, excess):
                self._signs(part, depth)
            terms = [[(p.raw, 2), (d.below, 1)], [(excess, 1)], [(b * b, 1), (d.equation, 1)]]
            self.state.identity([(p.raw, 1), (2 * b, 1), (v, 1), (d.below, 1)], terms, active=False)

    def _for_any(self, p: Polynomial, x: int, seen: Signs, depth: int) -> None:
        """The name stays closed if the sign is the same for any positive value of it."""
        if seen == ZERO or self.state.variable_signs(x) <= NONNEGATIVE:
            self._by_terms(p, seen, in_powers(p, x), depth)

    def _through(self, p: Polynomial, times: Powers, d: Definition, depth: int = DEEP) -> None:
        if not self.is_usable(d):
            return
        whole = prod((factor**k for factor, k in times), start=p.raw)
        rest, _, k = self.ring.remainder(whole, d.equation, d.x)
        quotient, factors = (whole * d.below**k - rest) / d.equation, self.factors(rest)
        vanishing = [f for f, _ in factors if self.seen(f) == ZERO]
        if len(factors) > 2 and sum(NONZERO <= self.seen(f) for f, _ in factors) > 1:
            factors = [(rest, 1)]
        for f in vanishing[:1] or [f for f, _ in factors]:
            self._signs(f, DEEP if len(f) == 1 else depth)
        left = [(p.raw, 1), *times, (d.below, k)]
        if times and p.is_variable:
            left = [(p.raw, d.power), (d.below, k)]
        self.state.identity(left, [factors, [(quotient, 1), (d.equation, 1)]], active=False)

    def factors(self, raw: Raw) -> Powers:
        scale, p = self.ring.normal(raw)
        return [(self.ring.constant(scale), 1), *((f.raw, k) for f, k in p.factors)]

    def conjugate(self, p: Polynomial, root: int) -> Raw | None:
        """For a + b*root, with a square root: a - b*root, if that is proved not to be zero."""
        if self.chain[root].power != 2 or p.degrees[root] != 1:
            return None
        a, b = p.coefficients(root)
        other = self.ring.normal(a - b * self.ring.gens[root])[1]
        if len(seen := self.seen(other.raw) - ZERO) == 1:
            self._signs(self.ring.gens[root], DEEP)
            self._by_terms(other, seen, in_powers(other, root), DEEP)
        return other.raw if is_strict(self.state.signs(other)) else None

    def cheapest(
        self, facts: list[Polynomial], signed: bool, closed: Collection[int] = ()
    ) -> tuple[int, Definition] | None:
        """With ``signed``, a name of unknown sign goes first: it says nothing while closed.

        A name that all the facts share goes last, since they may clash whatever its value.
        """
        ranked = self.openings.ranked(facts, self._ways, closed)
        self.effort -= len(ranked) * sum(p.size for p in facts) // 4
        ranked.sort(key=lambda pair: len(facts) > 1 and all(pair[1].x in p.degrees for p in facts))
        if signed:
            ranked.sort(
                key=lambda pair: (
                    bool(pair[1].above)
                    and self._signs(self.ring.gens[pair[1].x], DEEP) <= NONNEGATIVE
                )
            )
        return next((pair for pair in ranked if self.is_usable(pair[1])), None)

    def _ways(self, x: int, present: set[int]) -> Iterator[Definition]:
        zero = Definition(x, self.ring.constant(0), self.ring.constant(1))
        d = zero if self.seen(zero.equation) == ZERO else self.likenesses.of(x, present)
        if d and self.seen(d.equation) == ZERO:
            effort, self.effort = self.effort, EFFORT
            is_proved = self._signs(d.equation, DEEP) == ZERO
            self.effort = effort
            if is_proved:
                yield d
        if (folded := self.variant(x, folded=True)) is not self.chain[x]:
            yield folded
        yield self.chain[x]

    def variant(self, x: int, folded: bool) -> Definition:
        found = self.openings.variant(x, folded)
        if not found or not all(self.holds(d) for _, d in found.sum_of):
            return self.chain[x]
        if self.state.raw_signs(found.definition.equation) != ZERO:
            terms = [[(multiple, 1), (d.equation, 1)] for multiple, d in found.sum_of]
            self.state.identity([(found.definition.equation, 1)], terms, active=False)
        return found.definition

    def holds(self, d: Definition) -> bool:
        """Whether the equation of a definition is known on this branch."""
        source = self.sources.get(d.x) if d is self.chain.definitions.get(d.x) else None
        if source is not None and self.state.raw_signs(d.equation) != ZERO:
            self._signs(other := source / d.equation, DEEP)
            self.state.identity([(d.equation, 1), (other, 1)], [[(source, 1)]], active=False)
        return self.state.raw_signs(d.equation) == ZERO

    def is_usable(self, d: Definition) -> bool:
        return 0 not in self._signs(d.below, DEEP) and self.holds(d)

    def stripped(
        self, raw: Raw, right: list[Powers], modulo: tuple[Raw, int, Raw, int] | None = None
    ) -> Polynomial:
        """Learn about a polynomial that equals ``right``, less the factors that do not matter."""
        is_equation = self.state.raw_signs(right[0][0][0]) in (ZERO, NONZERO)
        core, settled = self.ring.constant(1), []
        factors = self.factors(raw)
        largest = max((f for f, _ in factors), key=len)
        for f, k in factors:
            signs = sign_product(POSITIVE, self._glance(f) if f is largest else self.signs(f), k)
            if is_strict(signs) or (is_equation and 0 not in signs):
                settled.append((f, k))
            else:
                core *= f**k
        if core.is_one():  # What only a hypothesis settles is what this fact has to say.
            samples, wide = self.guide.samples, self.guide.admissible
            kept = [(f, k) for f, k in settled if k % 2 and NONZERO <= samples.signs(f, wide)]
            settled = [pair for pair in settled if pair not in kept]
            core = prod((f**k for f, k in kept), start=core)
        self._glance(core)
        self.state.identity([(core, 1), *settled], right, modulo, active=False)
        return self.ring.normal(core)[1]

    def _glance(self, raw: Raw) -> Signs:
        """For what is about to be opened further in any case."""
        self.effort = GLANCE
        return self.signs(raw) if len(raw) < 12 or self.seen(raw) == ZERO else self._signs(raw, 0)

    def opened(self, fact: Polynomial, d: Definition) -> Polynomial:
        """What a known fact says once a name is opened."""
        if fact.degrees.get(d.x, 0) < d.power:
            return fact
        rest, leading, k = self.ring.remainder(fact.raw, d.equation, d.x)
        self.budget.spend(1 + len(rest) / TERMS_PER_STEP)
        return self.stripped(rest, [[(fact.raw, 1)]], (d.equation, d.x, leading, k))
