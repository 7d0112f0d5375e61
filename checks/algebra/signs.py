"""The signs that a rational function can take on a domain. Every answer is a proof."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import product

import sympy as sp
from sympy import Basic, Symbol

from checks.algebra.polynomials import (
    Key,
    Poly,
    degree,
    factorise,
    homogenised,
    key,
    total_degree,
    variables,
)
from checks.algebra.ratio import Ratio, Ring
from checks.checker import ANY, NEGATIVE, POSITIVE, ZERO, sign_product
from checks.factoring import coefficients, is_constant
from checks.formulas.logic import conjuncts

Sign = frozenset[int]
"""The values of -1, 0 and 1 that have not been ruled out."""
NONNEGATIVE, NONPOSITIVE = POSITIVE | ZERO, NEGATIVE | ZERO
MOST_TERMS = 5000
"""A substitution is not tried on a larger polynomial."""

Fact = tuple[Poly, Sign]
_RELATIONS = {POSITIVE: sp.Gt, NONNEGATIVE: sp.Ge, NEGATIVE: sp.Lt, NONPOSITIVE: sp.Le}


def definite(sign: Sign) -> bool:
    """Whether the sign never changes, though it may be zero."""
    return not sign >= POSITIVE | NEGATIVE


def _affordable(poly: Poly, index: int, growth: int) -> bool:
    return len(poly) * growth ** max(degree(poly, index), 0) <= 10 * MOST_TERMS


@dataclass(frozen=True)
class Signs:
    """A domain: the signs of some generators, and of some irreducible polynomials."""

    ring: Ring
    known: dict[int, Sign] = field(default_factory=dict)
    facts: tuple[Fact, ...] = ()
    conditions: tuple[Basic, ...] = ()
    """What was assumed beyond ``known``, as it was stated."""

    _memory: dict[Key | int, Sign] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @classmethod
    def on(cls, ring: Ring, positive: Iterable[Symbol], nonnegative: Iterable[Symbol]) -> "Signs":
        known = {ring.generator(symbol): POSITIVE for symbol in positive}
        return cls(ring, known | {ring.generator(symbol): NONNEGATIVE for symbol in nonnegative})

    def with_signs(self, generators: Iterable[int], sign: Sign) -> "Signs":
        return replace(self, known=self.known | dict.fromkeys(generators, sign))

    def assuming(self, conditions: Iterable[Basic]) -> "Signs":
        """A smaller domain. Conditions other than inequalities are left to the prover."""
        conditions = tuple(conditions)
        known = dict(self.known)
        rest = []
        for part in conjuncts(conditions):
            if part.is_Relational and part.rel_op in ("<", "<=", ">", ">="):
                sign = NONNEGATIVE if "=" in part.rel_op else POSITIVE
                if part.gts.is_Symbol and part.lts is sp.S.Zero:
                    index = self.ring.generator(part.gts)
                    known[index] = known.get(index, ANY) & sign
                else:
                    rest.append((self.ring(part.gts) - self.ring(part.lts), sign))
        signs = replace(self, known=known, conditions=self.conditions + conditions)
        for value, sign in rest:
            signs = signs.given(value, sign)
        return signs

    def given(self, value: Ratio, sign: Sign = POSITIVE) -> "Signs":
        """The part of the domain where a value has a sign."""
        if self.of(value) <= sign:
            return self
        rest, open_factors = self.split(value)
        odd = [factor for factor, power in open_factors if power % 2]
        if not odd or (0 in sign and len(odd) < len(open_factors)):
            return self
        poly = self.ring.product(map(self.ring.of, odd)).num
        sign = sign_product(sign, rest)
        signs = replace(self, facts=(*self.facts, (poly, sign)))
        if definite(sign) and (parts := self._around_root(poly)):
            # In a + b*sqrt(r), a part that pulls the other way must be the smaller one.
            a, b, norm = parts
            against = sign_product(sign | ZERO, NEGATIVE) | ZERO
            if self.of(b) <= against:
                return signs.given(a, sign).given(norm, sign_product(sign, sign))
            if self.of(a) <= against:
                return signs.given(b, sign).given(-norm, sign_product(sign, sign))
        return signs

    def split(self, value: Ratio) -> tuple[Sign, list[tuple[Poly, int]]]:
        """The strict sign of the settled factors, and the other factors with their powers."""
        sign, unsettled = POSITIVE, []
        for poly, side in ((value.num, 1), (value.den, -1)):
            whole = self._by_terms(poly, self.known) - (ZERO if side < 0 else Sign())
            if whole in (POSITIVE, NEGATIVE, ZERO):
                sign = sign_product(sign, whole)
                continue
            content, factors = factorise(poly)
            sign = sign_product(sign, POSITIVE if content > 0 else NEGATIVE)
            for factor, power in factors:
                found = self._irreducible(factor) - (ZERO if side < 0 else Sign())
                if found in (POSITIVE, NEGATIVE):
                    sign = sign_product(sign, Sign(s**power for s in found))
                else:
                    unsettled.append((factor, side * power))
        return sign, unsettled

    def of(self, value: "Ratio | Poly") -> Sign:
        """The signs that a value can take, wherever it is defined."""
        value = value if isinstance(value, Ratio) else self.ring.of(value)
        sign, unsettled = self.split(value)
        odd = [factor for factor, power in unsettled if power % 2]
        if len(odd) > 1 and self.facts:
            together = self._stated(self.ring.product(map(self.ring.of, odd)).num)
            if together != ANY:
                sign = sign_product(sign, together)
                unsettled = [(factor, power) for factor, power in unsettled if power % 2 == 0]
        for factor, power in unsettled:
            found = self._irreducible(factor) - (ZERO if power < 0 else Sign())
            sign = sign_product(sign, Sign(s ** abs(power) for s in found))
        return sign

    def without_factoring(self, value: Ratio) -> Sign:
        """A cheaper and weaker ``of``."""
        return sign_product(self._by_facts(value.num), self._by_facts(value.den) - ZERO)

    def proves(self, condition: Basic, *hypotheses: Basic) -> bool:
        """Ask the prover, which is slow to start, about what the coefficients do not settle."""
        from checks.search.prover import holds

        stated = [*self.conditions, *hypotheses]
        used = set().union(*(part.free_symbols for part in (condition, *stated)))
        names = ((self.ring.meaning[i], sign) for i, sign in self.known.items())
        signs = [_RELATIONS[sign](x, 0) for x, sign in names if x in used and sign in _RELATIONS]
        return holds(condition, [*signs, *stated])

    def _stated(self, poly: Poly) -> Sign:
        sign = ANY
        for fact, stated in self.facts:
            if fact == poly or fact == -poly:
                sign &= stated if fact == poly else sign_product(stated, NEGATIVE)
        return sign

    def _irreducible(self, poly: Poly) -> Sign:
        if (known := key(poly)) not in self._memory:
            sign = self._by_terms(poly, self.known) & self._stated(poly)
            for method in (self._by_facts, self._by_norm, self._by_groups):
                if len(sign) > 1:
                    sign &= method(poly)
            self._memory[known] = sign
        return self._memory[known]

    def _generator(self, index: int, known: dict[int, Sign]) -> Sign:
        if index in known:
            return known[index]
        if index not in self._memory:
            # A fact that mentions this generator, or a later one, would argue in a circle.
            named = [i for i in range(index, len(self.ring.meaning)) if i not in self.known]
            earlier = tuple(f for f in self.facts if set(variables(f[0])).isdisjoint(named))
            signs = self if len(earlier) == len(self.facts) else replace(self, facts=earlier)
            self._memory[index] = signs._defined(index)
        return self._memory[index]

    def _defined(self, index: int) -> Sign:
        ring, meaning = self.ring, self.ring.meaning[index]
        if index in ring.groups:
            return self.of(ring.groups[index])
        if index in ring.radicands:
            return NONNEGATIVE if 0 in self.of(ring.radicands[index]) else POSITIVE
        if isinstance(meaning, sp.exp) or meaning is sp.E:
            return POSITIVE
        if meaning.is_Pow and self.of(ring(meaning.base)) == POSITIVE:
            return POSITIVE
        if isinstance(meaning, sp.log):
            return self.of(ring(meaning.args[0]) - 1)
        if isinstance(meaning, sp.Max | sp.Min):
            pick = max if isinstance(meaning, sp.Max) else min
            return Sign(map(pick, product(*(self.of(ring(part)) for part in meaning.args))))
        return ANY

    def _by_terms(self, poly: Poly, known: dict[int, Sign]) -> Sign:
        """All coefficients have one sign, and no generator is negative."""
        if poly.is_zero():
            return ZERO
        found = {c > 0 for c in poly.coeffs()}
        if len(found) > 1:
            return ANY
        sign = POSITIVE if True in found else NEGATIVE
        if is_constant(poly):
            return sign
        if len(poly) == 1 == total_degree(poly):
            return sign_product(sign, self._generator(variables(poly)[0], known))
        loose = {i: s for i in variables(poly) if (s := self._generator(i, known)) != POSITIVE}
        if any(-1 in s and any(m[i] % 2 for m in poly.monoms()) for i, s in loose.items()):
            return ANY
        return sign | ZERO if loose and poly.subs(dict.fromkeys(loose, 0)).is_zero() else sign

    def _by_facts(self, poly: Poly) -> Sign:
        sign = self._by_substitution(poly, self.facts, self.known)
        if len(self.facts) > 1 and not definite(sign):
            sign &= self._by_substitution(poly, self.facts[::-1], self.known)
        return sign

    def _by_substitution(self, poly: Poly, facts: tuple[Fact, ...], known: dict[int, Sign]) -> Sign:
        """Turn a bound on x into the sign of a new variable, which takes the place of x.

        Above a bound L, x = L + d. Between 0 and U, x = U/(1 + d), and x = 0 is a case apart.
        """
        sign = self._by_terms(poly, known)
        if len(sign) == 1 or len(poly) > MOST_TERMS:
            return sign
        present = set(variables(poly))
        for place, (fact, stated) in enumerate(facts):
            if not definite(stated):
                continue
            fact = fact if 1 in stated else -fact
            for index in sorted(present.intersection(variables(fact))):
                bound = self._bound(fact, index, known)
                if bound is None:
                    continue
                num, den, upper = bound
                others = facts[place + 1 :]
                if upper and self._by_terms(num, known) != POSITIVE:
                    others = ((num, NONNEGATIVE if 0 in stated else POSITIVE), *others)
                growth = len(num) + len(den) - 1
                if not _affordable(poly, index, growth):
                    continue
                others = tuple(f for f in others if _affordable(f[0], index, growth))
                moved = tuple((homogenised(f, index, num, den), s) for f, s in others)
                slack = {**known, index: NONNEGATIVE if 0 in stated else POSITIVE}
                found = self._by_substitution(homogenised(poly, index, num, den), moved, slack)
                if upper and definite(found) and 0 in self._generator(index, known):
                    edge = tuple((f.subs({index: 0}), s) for f, s in others)
                    found |= self._by_substitution(poly.subs({index: 0}), edge, known)
                if definite(found):
                    return sign & found
                if len(facts) > 4:  # Trying every order would take exponential time.
                    return sign
        return sign

    def _bound(
        self, fact: Poly, index: int, known: dict[int, Sign]
    ) -> tuple[Poly, Poly, bool] | None:
        if degree(fact, index) != 1 or not self.ring.meaning[index].is_Symbol:
            return None
        constant, slope = coefficients(fact, index)
        d = self.ring.context.gen(index)
        signs = self._by_terms(slope, known), self._by_terms(constant, known)
        if signs[0] == POSITIVE and signs[1] <= NONPOSITIVE:
            return d - constant, slope, False
        if signs[0] == NEGATIVE and self._generator(index, known) <= NONNEGATIVE:
            return constant, -slope * (1 + d), True
        return None

    def _around_root(self, poly: Poly) -> tuple[Ratio, Ratio, Ratio] | None:
        """For a polynomial a + b*sqrt(r): a, b*sqrt(r), and the norm a^2 - b^2*r."""
        ring = self.ring
        index = max((i for i in variables(poly) if i in ring.radicands), default=None)
        if index is None or degree(poly, index) != 1 or len(poly) ** 2 > 50 * MOST_TERMS:
            return None
        a, b = map(ring.of, coefficients(poly, index))
        if not a:
            return None
        return a, ring.of(poly) - a, a * a - b * b * ring.radicands[index]

    def _by_norm(self, poly: Poly) -> Sign:
        if not (parts := self._around_root(poly)):
            return ANY
        first, second = self.of(parts[0]), self.of(parts[1])
        for side, strict in ((NONNEGATIVE, POSITIVE), (NONPOSITIVE, NEGATIVE)):
            if first <= side and second <= side:
                return strict if strict in (first, second) else side
        if not definite(first) and not definite(second):
            return ANY
        norm = self.of(parts[2])
        if not definite(norm):
            return ANY
        larger = first if 1 in norm else second
        return larger | ZERO if 0 in norm else larger - ZERO

    def _by_groups(self, poly: Poly) -> Sign:
        value = self.ring.of(poly)
        if value.variables.isdisjoint(self.ring.groups) or value.ungrouped_size > MOST_TERMS:
            return ANY
        value = value.ungrouped()
        return self.of(value) if len(value.num) <= 100 else self.without_factoring(value)
