"""The ways to open a name, and which of them keeps some polynomials smallest."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from checks.factoring import Raw
from checks.search.named.chain import Chain, Definition
from checks.search.ring import Polynomial, Ring, TooLargeError


@dataclass(frozen=True)
class Variant:
    """A definition with a name for a sum in its denominator, or with such a name written out."""

    definition: Definition
    sum_of: list[tuple[Raw, Definition]]
    """Its equation is the sum of these multiples of others."""


class Openings:
    def __init__(self, ring: Ring, chain: Chain) -> None:
        self.ring, self.chain = ring, chain
        plain = (d for d in chain if d.power == 1 and d.below.is_one() and len(d.above) > 1)
        linear = (d for d in plain if d.above.total_degree() == 1)
        self.sums = [d for d in linear if not any(chain.support.get(y) for y in d.needs)]
        self._variants: dict[tuple[int, bool], Variant | None] = {}

    def variant(self, x: int, folded: bool) -> Variant | None:
        """An author's formulas are short in the exit rates k1, k2, ..., and long without them."""
        if (x, folded) not in self._variants:
            d, gens = self.chain[x], self.ring.gens
            below, parts = d.below, [(self.ring.constant(1), d)]
            for own in self.sums:
                old, new = (own.above, gens[own.x]) if folded else (gens[own.x], own.above)
                while not (split := divmod(below, old))[1]:
                    parts.append((split[0] * gens[x] ** d.power * (1 if folded else -1), own))
                    below = split[0] * new
            found = Variant(Definition(x, d.above, below, d.power), parts)
            self._variants[x, folded] = found if parts[1:] else None
        return self._variants[x, folded]

    def outermost(self, present: set[int]) -> list[int]:
        """The names on which no other name that is present depends."""
        names = self.chain.latest(present)
        inner = set().union(*(self._support[x] for x in names))
        return [x for x in names if x not in inner]

    @cached_property
    def _support(self) -> dict[int, set[int]]:
        support: dict[int, set[int]] = {}
        for d in self.chain:
            folded = self.variant(d.x, True)
            needs = d.needs | (folded.definition.needs if folded else set())
            support[d.x] = needs.union(*(support.get(y, ()) for y in needs))
        return support

    def inverse(self, root: int) -> Definition | None:
        """A root's equation, solved for a free variable. The root is then a variable like any."""
        d, chain = self.chain[root], self.chain
        p, inner = self.ring.normal(d.equation)[1], chain.beneath(chain.latest(d.needs))
        free = [x for x, k in p.degrees.items() if k == 1 and x not in inner]
        return Definition.solving(p, chain.least_used_first(free)[0]) if free else None

    def rest(self, raw: Raw, d: Definition) -> Raw:
        """What is left after opening, without the factors that only the denominator brought."""
        rest = self.ring.remainder(raw, d.equation, d.x)[0]
        while rest and not (common := rest.gcd(d.below)).is_constant():
            rest /= common
        return rest

    def ranked(
        self,
        facts: Sequence[Polynomial],
        ways: Callable[[int, set[int]], Iterator[Definition]],
        closed: Collection[int],
    ) -> list[tuple[int, Definition]]:
        """Each way to open an outermost name, by the number of terms that it adds."""
        present, found = {x for p in facts for x in p.degrees}.difference(closed), []
        for d in (d for x in self.outermost(present) for d in ways(x, present)):
            touched = [p for p in facts if p.degrees.get(d.x, 0) >= d.power]
            with suppress(TooLargeError):
                if touched:
                    found.append((sum(len(self.rest(p.raw, d)) - p.size for p in touched), d))
        return sorted(found, key=lambda pair: pair[0])
