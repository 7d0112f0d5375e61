"""What the flows do while the infection is rare, in a form that does not depend on their writing.

The slope of an equation in an infected class is a rational function of the parameters and the
uninfected classes. It is taken apart into rates per case, such as ``beta*S/N`` and ``gamma``.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass, field

from sympy import Expr, S, Symbol, exp

from checks.algebra.polynomials import Key, Poly, factorise, key, monomials, powers, variables
from checks.algebra.ratio import Ratio, quotient
from checks.algebra.signs import NEGATIVE, POSITIVE
from checks.algebra.taylor import Expansion
from checks.algebra.tidy import tidy
from checks.errors import NotDerivedError
from checks.factoring import is_constant
from checks.formulas.trees import free_symbols
from epimodels.structure.domain import signs_of
from epimodels.structure.flows import sample_point, value_at
from epimodels.structure.model import Model
from epimodels.structure.terms import Term

Factors = frozenset[tuple[int | str, int]]
"""Generators by number and sums below the bar as text, each once for each power up to its own."""

Part = tuple[int | str, int, Set[Symbol]]
"""A factor, its power and its symbols."""

Slopes = dict[Symbol | None, Ratio]
"""The slope in each infected class, and under None the value without infection."""


@dataclass(frozen=True)
class Rate:
    """A gain or a loss per case. Rates that differ only by a number are equal."""

    gain: bool
    factors: Factors
    constants: Factors = field(compare=False)
    """The factors that are free of compartments."""
    hosts: frozenset[Symbol] = field(compare=False)
    """The uninfected classes that it grows with."""
    value: Ratio = field(compare=False)

    def is_share_of(self, other: "Rate") -> bool:
        """Whether it is the other rate times some parameters, as p*gamma is of gamma."""
        return self.hosts == other.hosts and other.factors <= self.factors


class RareInfection:
    """Expands a model's flows to first order in the infected classes."""

    def __init__(self, model: Model) -> None:
        self.model, self.hosts = model, set(model.uninfected)
        signs = signs_of(model)
        self.ring = ring = signs.ring
        self.signs = signs.with_signs((ring.index[x] for x in self.hosts), POSITIVE)
        small = {x: {(ring.index[x],): ring.one} for x in model.infected}
        self._expansion = Expansion(self.signs, small, 1)  # type: ignore[arg-type]
        self._rates: dict[tuple[int, ...], tuple[tuple[Ratio, ...], list[Rate]]] = {}
        self._below: dict[Key, list[Part]] = {}

    def slopes(self, term: Term) -> Slopes:
        """Empty for a flow of higher order, and for one that has no derivative."""
        expand = self._expansion
        try:
            factors: list[Expr] = [*term.rates, term.number, *term.body]
            first, *others = factors
            series = expand(first)
            for factor in (factor for factor in others if factor is not S.One):
                series = expand.product(series, expand(factor))
        except (NotDerivedError, ZeroDivisionError):
            return {}
        return {self.ring.meaning[at[0]] if at else None: x for at, x in series.items()}

    def rates(self, values: Iterable[Ratio]) -> list[Rate]:
        """The gains and the losses in a sum. A gain never cancels a loss."""
        values = tuple(values)
        ids = tuple(map(id, values))
        if ids not in self._rates:
            self._rates[ids] = values, self._taken_apart(values)  # Kept, or their ids could recur.
        return self._rates[ids][1]

    def _taken_apart(self, values: tuple[Ratio, ...]) -> list[Rate]:
        ring = self.ring
        result: list[Rate] = []
        fractions = {True: ring.zero, False: ring.zero}
        for value in values:
            upright = self._is_upright(value.den)
            for part in _monomials(value):
                gain = (part.num.leading_coefficient() > 0) == upright
                if len(value.den) == 1:
                    result.append(self._rate(part, gain))
                else:
                    fractions[gain] += part
        for gain, total in fractions.items():
            result += [self._rate(part, gain) for part in self._parts(total)]
        return result

    def _is_upright(self, below: Poly) -> bool:
        """Whether a denominator is positive. In 1/(1 - p), p is taken to be a proportion."""
        if len(below) == 1 or (sign := self.signs.of(below)) == POSITIVE:
            return True
        return sign != NEGATIVE and not (
            value_at(tidy(self.ring.of(below)), sample_point(self.model)) < 0
        )

    def _parts(self, total: Ratio) -> Iterator[Ratio]:
        """Terms are gathered by their parameters first, so that (k*S + k*R)/(S + R) is k."""
        if len(total.num) < 2:
            yield from filter(None, [total])
            return
        ring, states = self.ring, len(self.model.states)
        inside = {*range(states), *variables(total.den)}
        gathered: dict[object, Poly] = defaultdict(int)
        for term, factors in zip(monomials(total.num), powers(total.num), strict=True):
            gathered[tuple((i, n) for i, n in factors if i not in inside)] += term
        for above in gathered.values():
            yield from _monomials(quotient(ring, above, total.den))

    def _rate(self, value: Ratio, gain: bool) -> Rate:
        ring = self.ring
        parts: list[Part] = []
        hosts: set[Symbol] = set()
        for i, power in powers(value.num)[0]:
            inside = free_symbols(ring.meaning[i])
            parts.append((i, power, inside))
            if not isinstance(ring.meaning[i], exp):
                hosts |= inside & self.hosts
        if not is_constant(value.den):
            if (below := key(value.den)) not in self._below:
                found = factorise(value.den)[1]
                self._below[below] = [(str(f), -int(n), ring.symbols(f)) for f, n in found]
            parts += self._below[below]
        factors, constants = set(), set()
        for name, power, symbols in parts:
            each = {(name, k) for k in range(min(power, 0), max(power, 0) + 1) if k}
            factors |= each
            constants |= each if self.hosts.isdisjoint(symbols) else set()
        return Rate(gain, frozenset(factors), frozenset(constants), frozenset(hosts), value)


def _monomials(value: Ratio) -> list[Ratio]:
    """Each term of the numerator over the denominator, in lowest terms."""
    if len(value.num) == 1:
        return [value]
    return [quotient(value.ring, term, value.den) for term in monomials(value.num)]
