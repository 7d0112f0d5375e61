"""The definitions among a goal's hypotheses, in an order in which they can be evaluated."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from checks import checker, factoring
from checks.checker import ZERO, Node
from checks.factoring import Raw
from checks.search.ring import Polynomial, Ring


def variables(*raws: Raw) -> set[int]:
    return {x for raw in raws for x in factoring.variables(raw)}


@dataclass(frozen=True, eq=False)
class Definition:
    """x^power = above/below. With a power above 1, x is the root that is not negative."""

    x: int
    above: Raw
    below: Raw
    power: int = 1

    @classmethod
    def solving(cls, equation: Polynomial, x: int) -> "Definition":
        """From an equation that is linear in x."""
        rest, slope = equation.coefficients(x)
        return cls(x, -rest, slope)

    @cached_property
    def equation(self) -> Raw:
        return self.below * self.below.context().gen(self.x) ** self.power - self.above

    @cached_property
    def needs(self) -> set[int]:
        return variables(self.above, self.below)

    @cached_property
    def terms(self) -> list[tuple[Raw, set[int]]]:
        context = self.below.context()
        terms = (context.term(c, m) for m, c in self.below.terms() if c > 0)
        return [(term * context.gen(self.x), variables(term)) for term in terms]


class Chain:
    """Of two definitions of one name, or of several in a circle, the earlier ones count."""

    def __init__(self, definitions: Iterable[Definition]) -> None:
        found: dict[int, Definition] = {}
        self.support: dict[int, set[int]] = {}
        """All variables on which a name depends, directly or not."""
        for d in definitions:
            if d.x not in found and d.x not in (below := self.beneath(d.needs)):
                for own in (own for own in self.support.values() if d.x in own):
                    own |= below
                found[d.x], self.support[d.x] = d, below
        self.definitions = {x: found[x] for x in sorted(found, key=lambda x: len(self.support[x]))}
        self.rank = {x: i for i, x in enumerate(self.definitions)}

    def __contains__(self, x: int) -> bool:
        return x in self.definitions

    def __getitem__(self, x: int) -> Definition:
        return self.definitions[x]

    def __iter__(self) -> Iterator[Definition]:
        return iter(self.definitions.values())

    def beneath(self, some: Iterable[int]) -> set[int]:
        """These variables, and all on which they depend."""
        return {y for x in some for y in (x, *self.support.get(x, ()))}

    def exits(self, d: Definition) -> list[Raw]:
        """The positive terms of x*below, first those with the rates that few other names use."""
        ranked = sorted(d.terms, key=lambda pair: sum(self._uses[y] for y in pair[1]))
        return [term for term, _ in ranked]

    @cached_property
    def _uses(self) -> Counter[int]:
        return Counter(y for d in self for y in variables(d.below))

    def latest(self, some: Iterable[int]) -> list[int]:
        """The names among these variables, each before those on which it depends."""
        return sorted((x for x in some if x in self), key=self.rank.__getitem__, reverse=True)

    def defined_by(self, raw: Raw) -> int | None:
        """The name of whose equation this is a multiple."""
        names = self.latest(variables(raw))
        return next((x for x in names if not divmod(raw, self[x].equation)[1]), None)

    def roots(self, some: Iterable[int]) -> list[int]:
        """As ``latest``, but only the names of roots."""
        return [x for x in self.latest(some) if self[x].power > 1]

    def least_used_first(self, some: Iterable[int]) -> list[int]:
        """These variables, by the number of names that depend on each."""
        return sorted(some, key=lambda x: (sum(x in own for own in self.support.values()), x))


def equated(fact: Node) -> Iterator[tuple[str, Node]]:
    """Each part ``name = formula`` of a conjunction, as the name and minus the formula."""
    if fact.op == "and":
        for part in fact.args:
            yield from equated(part)
    elif fact.op == "sign" and fact.args[1] == ZERO and fact.args[0].op == "+":
        name, rest = fact.args[0].args
        if name.op == "name" and name.args[0] not in rest.names:
            yield name.args[0], rest


def definitions_in(
    facts: Iterable[Node], translation: checker.Translation, ring: Ring
) -> Iterator[Definition]:
    """The roots come first, and last the equations that merely give a name a number."""

    def read(name: str, formula: Node, way: int, power: int) -> Definition:
        value = translation.value(formula)
        above, below = ring.read(value.above), ring.read(checker.product(value.below.items()))
        common = above.gcd(below)
        return Definition(ring.index[name], way * above / common, below / common, power)

    for name, e, _ in translation.named:
        if e.op == "root" and name in ring.index:
            yield read(name, e.args[0], 1, e.args[1])
    pairs = [pair for fact in facts for pair in equated(fact)]
    for name, formula in sorted(pairs, key=lambda pair: not pair[1].names):
        yield read(name, formula, -1, 1)
