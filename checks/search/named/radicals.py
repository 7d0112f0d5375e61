"""A descent for facts with several roots, such as (sqrt(a) - sqrt(b))^2 = a + b - 2*sqrt(a*b).

Conjugates would double the degree for each root. Here the roots become the variables instead:
the equation of each is solved for one of the quantities under it.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations

from checks.checker import ZERO
from checks.search.named.calculation import Calculation
from checks.search.named.chain import Chain, Definition, variables
from checks.search.named.descent import Descent
from checks.search.ring import Polynomial
from checks.search.state import NONNEGATIVE, State


def roots_in(facts: Sequence[Polynomial], chain: Chain) -> list[int]:
    return chain.roots(variables(*(p.raw for p in facts)))


class InRoots(Descent):
    def __init__(self, calculation: Calculation, facts: Sequence[Polynomial]) -> None:
        super().__init__(calculation, facts)
        chain = calculation.chain
        self.roots = [x for x in roots_in(facts, chain) if self.calculation.holds(chain[x])]
        self.facts += [self.ring.normal(chain[x].equation)[1] for x in self.roots]

    @property
    def _equations(self) -> list[Polynomial]:
        return [p for p in self.facts if self.state.signs(p) == ZERO]

    def _next(self) -> Iterator[list[Polynomial]]:
        calculation, chain, facts = self.calculation, self.calculation.chain, self.facts
        under = set(chain.latest(variables(*(p.raw for p in self._equations))))
        names = [x for x in chain.latest(variables(*(p.raw for p in facts))) if x not in self.roots]
        for x in names:  # One that is made of names under a root must show them.
            if chain.support[x] & under and calculation.is_usable(chain[x]):
                yield [calculation.opened(p, chain[x]) for p in facts]
        yield [self._halved(p) for p in facts]
        hidden = set[int]().union(*(chain.support[x] for x in names))
        for equation, d in self._solutions():
            if d.x not in hidden and calculation.is_usable(d):
                self.levels.clear()
                sign = [self.ring.normal(self.ring.gens[d.x])[1]] if d.x in self.roots else []
                yield [calculation.opened(p, d) for p in (*facts, *sign) if p is not equation]
        if best := calculation.cheapest(facts, signed=True, closed=self.roots):
            yield [calculation.opened(p, best[1]) for p in facts]

    def _solutions(self) -> list[tuple[Polynomial, Definition]]:
        """Those of the shortest equations first, and for a parameter before a name."""
        pairs = [(p, x) for p in self._equations for x, k in p.degrees.items() if k == 1]
        pairs.sort(key=lambda pair: (len(pair[0].degrees), pair[1] in self.calculation.chain))
        return [(p, Definition.solving(p, x)) for p, x in pairs]

    def _halved(self, p: Polynomial) -> Polynomial:
        """If m*n = 0 and |m| <= |n|, then m = 0: for m^4 = (m*n)^2 - (n^2 - m^2)*m^2."""
        state = self.state
        if state.signs(p) != ZERO or [k for _, k in p.factors] != [1, 1]:
            return p
        for (m, _), (n, _) in permutations(p.factors):
            excess = n.raw**2 - m.raw**2
            if len(excess) == 1 and self.calculation.signs(excess) <= NONNEGATIVE:
                terms = [[(p.raw, 2)], [(-excess, 1), (m.raw, 2)]]
                state.identity([(m.raw, 4)], terms, active=False)
                return m
        return p

    def _relaxed(self) -> State:
        """Without the equations of the roots, but for those that are still among the facts."""
        level, chain = super()._relaxed(), self.calculation.chain
        used = {self.ring.normal(chain[x].equation)[1] for x in self.roots} - {*self.facts}
        level.active = dict.fromkeys(p for p in level.active if p not in used)
        return level
