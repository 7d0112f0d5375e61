"""The endemic polynomial in the force of infection, and the state that each root gives."""

from contextlib import suppress
from functools import cached_property

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.linear import Vector, characteristic, dot, submatrix
from checks.algebra.polynomials import factorise
from checks.algebra.ratio import Ratio
from checks.algebra.signs import NONNEGATIVE, NONPOSITIVE, POSITIVE
from checks.errors import NotDerivedError
from checks.factoring import coefficients
from epimodels.structure.faces import emptied_elsewhere
from epimodels.symbolic.compact.closure import Closure
from epimodels.symbolic.compact.counts import counts
from epimodels.symbolic.compact.forces import ONE
from epimodels.symbolic.compact.generations import Cycle, Generations
from epimodels.symbolic.compact.notation import MOST_FACTORED, listed, weight
from epimodels.symbolic.compact.results import Equilibria

HEAVY = 80


def in_powers(terms: list[Expr], variable: Symbol) -> Expr:
    """The polynomial with these coefficients, which rise from the constant; highest power first."""
    parts = [term * variable**k for k, term in enumerate(terms) if term != 0]
    return sp.Add(*reversed(parts), evaluate=False)


class EndemicBranch:
    def __init__(
        self, closure: Closure, generations: Generations | None, cycle: Cycle | None
    ) -> None:
        """``cycle`` is the one at whose threshold the branch should start."""
        self.closure, self.notation, self.cycle = closure, closure.notation, cycle
        notation, ring = self.notation, self.notation.ring
        self.index = closure.main
        self.terms = [ring.of(c) for c in coefficients(closure.equation.num, self.index)]
        """From the constant upward."""
        while self.terms and notation.vanishes(self.terms[-1]):
            self.terms.pop()
        if len(self.terms) < 2:
            raise NotDerivedError("its equations leave no polynomial in a force of infection")
        self.start: Ratio | None = None
        """The gain at the disease-free state, if that is proved to be 1 at the threshold."""
        self.scale: Ratio | None = None
        """The constant term, over the cycle's margin."""
        if generations and cycle:
            self._match(generations, cycle)
        if cycle and self.scale is None:
            self._divide(cycle)
        self.condition = notation.condition

    def _match(self, generations: Generations, cycle: Cycle) -> None:
        notation, ring, gain = self.notation, self.notation.ring, self.closure.gain
        below = ring.of(gain.den.subs({self.index: 0}))
        if not self.closure.is_explicit or not below:
            return
        start = ring.of(gain.num.subs({self.index: 0})) / below
        smaller = ([j for j in cycle.forces if j != k] for k in cycle.forces)
        minors = (
            sum(characteristic(ring, submatrix(generations.matrix, rest, rest)), ring.zero)
            for rest in smaller
        )
        for minor in minors:
            if notation.vanishes((ring.one - start) * minor - cycle.margin):
                self.start = start
                self.scale = self.terms[0] / (ring.one - start) / minor
                return

    def _divide(self, cycle: Cycle) -> None:
        """Look for the margin among the factors of the constant term, with all names opened."""
        notation = self.notation
        with suppress(NotDerivedError):
            constant, margin = (
                notation.opened(x, lambda _: True) for x in (self.terms[0], cycle.margin)
            )
            scale = constant / margin
            if scale.den.gcd(margin.num).total_degree() <= 0 and weight(scale) <= HEAVY:
                self.scale = scale

    @cached_property
    def slope(self) -> Ratio | None:
        """How the gain changes as the force leaves 0. The bifurcation is backward if it rises."""
        if self.start is None:
            return None
        ring, gain = self.notation.ring, self.closure.gain
        (a0, a1), (b0, b1) = (
            [*map(ring.of, coefficients(part, self.index)), ring.zero][:2]
            for part in (gain.num, gain.den)
        )
        return (a1 * b0 - a0 * b1) / b0 / b0

    @cached_property
    def is_monotone(self) -> bool:
        """Whether the gain is proved to fall as the force rises. Then there is one root at most."""
        notation, closure = self.notation, self.closure
        above, below = closure.gain.num, closure.gain.den
        if not closure.is_explicit or len(above) * len(below) > 4 * MOST_FACTORED:
            return False
        slope = above.derivative(self.index) * below - above * below.derivative(self.index)
        if not self._keeps_sign(notation.ring.of(below)):
            return False
        signs, terms = [], list(map(notation.ring.of, coefficients(slope, self.index)))
        if any(map(notation.samples.changes_sign, terms)):
            return False
        for term in terms:
            signs.append(notation.proved_sign(term))
            if not signs[-1] <= NONPOSITIVE:
                return False
        return any(0 not in sign for sign in signs)

    def _keeps_sign(self, value: Ratio) -> bool:
        return len(self.notation.proved_sign(value)) == 1

    @cached_property
    def named_terms(self) -> list[Ratio]:
        notation, variable = self.notation, self.notation.ring.meaning[self.index]
        taken = {x.name.rstrip("0123456789_") for x in notation.ring.index if x.is_Symbol}
        letter = next((letter for letter in "cAzCQ" if letter not in taken), "coefficient")
        result = []
        for k, term in enumerate(self.terms):
            if k == 0 and self.scale is not None and self.cycle and self.cycle.visible is not None:
                scale = self.scale
                if weight(scale) > 16:
                    meaning = "constant term of the endemic polynomial, without its threshold"
                    scale = notation.name(scale, f"{letter}0", meaning, "polynomial")
                result.append(scale * self.cycle.visible)
                continue
            power = "constant term" if k == 0 else f"coefficient of {variable}" + f"^{k}" * (k > 1)
            meaning = f"{power} in the endemic polynomial"
            sign = notation.proved_sign(term)
            result.append(notation.name(term, f"{letter}{k}", meaning, "polynomial", sign))
        return result

    def _constant(self) -> Expr:
        """The constant term, written so that no sign is moved into or out of 1 - R0."""
        notation, cycle, term = self.notation, self.cycle, self.named_terms[0]
        if self.scale is None or not cycle or cycle.visible is None or cycle.number is None:
            return notation.written(term)
        number = notation.symbol(cycle.number)
        power = max(
            k
            for k in (4, 3, 2, 1)
            if k == 1 or divmod(cycle.visible.num, (1 - cycle.number.num**k))[1] == 0
        )
        rest = term / (notation.ring.one - cycle.number**power)
        return notation.written(rest) * (1 - number**power)

    @cached_property
    def rates(self) -> dict[int, Ratio]:
        """Each other frozen rate, as a name for its function of the variable."""
        notation, named = self.notation, {}
        for j, value in self.closure.others.items():
            symbol = notation.ring.meaning[j]
            what = "force of infection on" if self.closure.rates[j].infects else "rate that acts on"
            subjects = self.closure.rates[j].subjects
            meaning = f"{what} {listed(notation, subjects)}" if subjects else "inflow"
            named[j] = notation.name(value, f"{symbol}_star", f"{meaning} at the endemic state")
        return named

    @cached_property
    def coordinates(self) -> Vector:
        notation, closure, frozen = self.notation, self.closure, self.closure.frozen
        states, ring = notation.model.states, notation.ring
        values = {
            i: closure.condensed(x, str(states[i])).substitute(self.rates)
            for i, x in frozen.values.items()
            if i != closure.saturating
        }
        if closure.saturating is not None:
            values[closure.saturating] = closure.atom(self.index)
        for i in frozen.subjects:
            values[i] = self._over_a_name(values[i])
            meaning = f"{states[i]} at the endemic state"
            values[i] = notation.name(values[i], f"{states[i]}_star", meaning)
        for passage in frozen.passages:
            inflow = {j: x.substitute(self.rates) for j, x in passage.inflow.items()}
            meaning = f"flow into {listed(notation, passage.shares)} at the endemic state"
            stems = ("J", f"J_{states[min(passage.shares)]}")
            flow = notation.name(
                dot(ring, inflow, values), stems[len(frozen.passages) > 1 :], meaning
            )
            for i, time in passage.times.items():
                values[i] = values.get(i, ring.zero) + flow * time
        del values[ONE]
        return values

    def _over_a_name(self, value: Ratio) -> Ratio:
        notation, ring = self.notation, self.notation.ring
        for factor, power in factorise(value.den)[1]:
            if len(factor) > 6:
                whole = ring.of(factor)
                whole = -whole if notation.samples.typical(whole) < 0 else whole
                meaning = "common denominator of the classes at the endemic state"
                value *= (whole / notation.name(whole, "D", meaning)) ** power
        return value

    @cached_property
    def is_admissible(self) -> bool:
        closure, frozen, sign = self.closure, self.closure.frozen, self.notation.proved_sign
        parts = [x for p in frozen.passages for x in (*p.times.values(), *p.inflow.values())]
        return (
            all(sign(x) == POSITIVE for x in closure.others.values())
            and all(sign(x) <= NONNEGATIVE for x in (*frozen.values.values(), *parts))
            and all(map(self._keeps_sign, closure.cleared))
        )

    @cached_property
    def result(self) -> Equilibria:
        notation, closure = self.notation, self.closure
        states, variable = notation.model.states, notation.ring.meaning[self.index]
        terms = [self._constant(), *map(notation.written, self.named_terms[1:])]
        frozen: dict[Symbol, tuple[Expr, Expr]] = {
            notation.ring.meaning[j]: (
                closure.system.written(rate),
                notation.written(self.rates[j]) if j in self.rates else variable,
            )
            for j, rate in closure.rates.items()
        }
        zero, cycle = notation.ring.zero, self.cycle
        signed = (
            self.scale is not None
            and cycle is not None
            and cycle.signed
            and notation.proved_sign(self.scale) == POSITIVE
        )
        number = notation.symbol(cycle.number) if signed and cycle and cycle.number else None
        signs = [notation.sign(term) for term in self.named_terms]
        absent = tuple(states[i] for i in sorted(closure.absent))
        return Equilibria(
            variable,
            frozen[variable][0],
            in_powers(terms, variable),
            tuple(reversed(terms)),
            {x: notation.written(self.coordinates.get(i, zero)) for i, x in enumerate(states)},
            frozen,
            self.is_admissible,
            counts(terms, signs, number, self.is_monotone),
            absent,
            self.condition,
            emptied_elsewhere(notation.model, absent),
        )
