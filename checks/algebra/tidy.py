"""Rational functions and inequalities as a person would write them."""

from collections.abc import Iterable, Iterator, Sequence

import sympy as sp
from sympy import Basic, Expr

from checks.algebra.polynomials import (
    Poly,
    degree,
    factorise,
    has_both_signs,
    homogenised,
    total_degree,
    variables,
)
from checks.algebra.ratio import Ratio, Ring
from checks.algebra.signs import NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO, Signs, definite
from checks.factoring import coefficients, is_constant
from checks.formulas.arithmetic import all_of, power_of, product_of, sum_of
from checks.formulas.trees import size

MOST_TERMS, MOST_VARIABLES = 1500, 40
"""A larger polynomial is written term by term."""
EFFORT = 400
"""The number of variables that are tried for gathering, times the number of terms."""


def tidy(value: Ratio) -> Expr:
    """The value in factored form, with the terms of each factor gathered."""
    ring = value.ring
    if not value:
        return sp.S.Zero
    (above, factors), (below, dividing) = _factors(ring, value.num), _factors(ring, value.den)
    factors += [(factor, -power) for factor, power in dividing]
    if above * below < 0:
        for place, (factor, power) in enumerate(factors):
            if power % 2 and has_both_signs(factor):
                above, factors[place] = -above, (-factor, power)
                break
    return _multiplied(ring, sp.Rational(above, below), factors)


def is_positive(value: Ratio, signs: Signs, familiar: Sequence[Poly] = ()) -> Basic:
    """The condition ``value > 0``, without the factors whose sign the domain settles.

    It is written with the ``familiar`` groups of terms where that makes it shorter.
    """
    ring = value.ring
    whole = signs.of(value)
    if whole == POSITIVE or 1 not in whole:
        return sp.true if whole == POSITIVE else sp.false
    sign, unsettled = signs.split(value)
    changing, nonzero = ring.one if sign == POSITIVE else -ring.one, []
    for factor, power in unsettled:
        found = signs.of(factor)
        if definite(found):
            oriented = factor if found <= NONNEGATIVE else -factor
            changing *= -1 if found <= NONPOSITIVE and power % 2 else 1
            if power > 0:
                nonzero.append(_exceeds_zero(ring, oriented))
        elif power % 2:
            changing *= ring.of(factor)
        elif power > 0:
            nonzero.append(sp.Ne(_gathered(ring, factor), 0, evaluate=False))
    return all_of(_exceeds_zero(ring, changing.num, familiar), *nonzero)


def all_positive(values: Iterable[Ratio], signs: Signs) -> Basic:
    """The condition that all are positive; each is shortened with the help of those before it."""
    conditions = []
    for value in values:
        conditions.append(is_positive(value, signs))
        signs = signs.given(value)
    return all_of(*conditions)


def square_root(value: Ratio, signs: Signs) -> Ratio:
    """The nonnegative root, with the squares whose sign is known taken outside."""
    ring = value.ring
    if not value:
        return value
    outside, inside = ring.one, ring.one
    for poly, side in ((value.num, 1), (value.den, -1)):
        content, factors = factorise(poly)
        whole, rest = sp.sqrt(abs(content)).as_coeff_Mul()
        outside *= ring(whole) ** side
        inside *= ring(rest**2 * (1 if content > 0 else -1)) ** side
        for factor, power in factors:
            sign = signs.of(factor) if power > 1 else ZERO
            pairs = power // 2 if definite(sign) else power // 4 * 2
            outside *= ring.of(-factor if -1 in sign else factor) ** (side * pairs)
            inside *= ring.of(factor) ** (side * (power - 2 * pairs))
    return outside if inside == 1 else outside * ring.root(inside, tidy(inside))


def _exceeds_zero(ring: Ring, poly: Poly, familiar: Sequence[Poly] = ()) -> Basic:
    if is_constant(poly):
        return sp.true if poly.leading_coefficient() > 0 else sp.false
    if len(_factors(ring, poly)[1]) > 1:
        return sp.Gt(tidy(ring.of(poly)), 0, evaluate=False)
    gains = ring.context.from_dict({m: c for m, c in poly.terms() if c > 0})
    forms = [(tidy(ring.of(gains)), tidy(ring.of(gains - poly)))]
    if len(poly) <= MOST_TERMS and len(variables(poly)) <= MOST_VARIABLES:
        options = [*_partitions(poly, variables(poly)), *_around(poly, familiar)]
        for index in set(variables(poly)) & set(ring.radicands):
            constant = coefficients(poly, index)[0]
            options = [[constant, poly - constant]] if not constant.is_zero() else options
        options.sort(key=_cost)
        for parts in options[: 3 if len(poly) < 60 else 1]:
            terms = [t for part in parts for t in sp.Add.make_args(_positively(ring, part))]
            losses = [term for term in terms if term.as_coeff_Mul()[0] < 0]
            forms.append((sp.Add(*(t for t in terms if t not in losses)), -sp.Add(*losses)))
    left, right = min(forms, key=lambda pair: sum(map(size, pair)) * (1.5 if 0 in pair else 1))
    if left.is_Number and not right.is_Number:
        return sp.Lt(right, left, evaluate=False)
    return sp.Gt(left, right, evaluate=False)


def _positively(ring: Ring, poly: Poly) -> Expr:
    """A factored form whose leading minus sign, if it has one, has not been moved inside."""
    content, factors = _factors(ring, poly)
    return _multiplied(ring, sp.Integer(content), factors)


def _multiplied(ring: Ring, number: Expr, factors: list[tuple[Poly, int]]) -> Expr:
    return product_of(number, *[power_of(_gathered(ring, f), power) for f, power in factors])


def _around(poly: Poly, familiar: Sequence[Poly]) -> Iterator[list[Poly]]:
    """Ways to write a polynomial as a multiple of a familiar group, and a rest."""
    for group in familiar:
        for index in variables(group) if len(group) > 1 else ():
            *_, slope = parts = coefficients(group, index)
            if len(parts) == 2 and degree(poly, index) > 0:
                scaled = homogenised(poly, index, -parts[0], slope)
                rest, left_over = divmod(scaled, slope ** degree(poly, index))
                if left_over.is_zero() and not rest.is_zero():
                    yield [rest, poly - rest]


def _factors(ring: Ring, poly: Poly) -> tuple[int, list[tuple[Poly, int]]]:
    """Factors, each turned so that it reads 1 - p and not p - 1."""
    content, factors = factorise(poly)
    if sum(len(factor) > 1 for factor, _ in factors) > 1 and total_degree(poly) > 8:
        # A geometric sum splits into cyclotomic factors, which nobody would recognise.
        sums = [(f, k) for f, k in factors if k == 1 and len(f) > 1 and len(variables(f)) <= 3]
        whole = ring.product(ring.of(f) for f, _ in sums).num
        if len(sums) > 1 and len(whole) < sum(len(f) for f, _ in sums):
            factors = [pair for pair in factors if pair not in sums] + [(whole, 1)]
    for place, (factor, power) in enumerate(factors):
        if not has_both_signs(factor):
            continue
        signs = [1 if c > 0 else -1 for c in factor.coeffs()]
        has_constant = not any(factor.monomial(len(factor) - 1))
        if (signs[-1] if has_constant else sum(signs)) < 0:
            factors[place] = (-factor, power)
            content *= (-1) ** power
    return content, factors


def _gathered(ring: Ring, poly: Poly) -> Expr:
    """Write a polynomial in powers of whichever variable lets its coefficients factor best."""
    present = variables(poly)
    if len(poly) == 1 == total_degree(poly) == poly.leading_coefficient():
        return ring.meaning[present[0]]
    small = len(poly) <= MOST_TERMS and len(present) <= MOST_VARIABLES
    for index in (i for i in present if i in ring.radicands and small):
        constant = coefficients(poly, index)[0]
        if len(poly) - len(constant) > 1 and not constant.is_zero():
            return _positively(ring, constant) + _positively(ring, poly - constant)
    if len(poly) > 2 and total_degree(poly) > 1 and small:
        best = min(_partitions(poly, present), key=_cost, default=())
        if best:
            return sum_of(*(_positively(ring, part) for part in best))
    return ring.term_by_term(poly)


def _partitions(poly: Poly, present: list[int]) -> Iterator[list[Poly]]:
    mixed = has_both_signs(poly)
    if len(present) * len(poly) > EFFORT:
        monomials = poly.monoms()
        counts = {i: sum(m[i] > 0 for m in monomials) % len(poly) for i in present}
        present = sorted(present, key=lambda i: -counts[i])[: 2 + EFFORT // len(poly)]
    for index in present:
        x = poly.context().gen(index)
        parts = [c * x**k for k, c in enumerate(coefficients(poly, index)) if not c.is_zero()]
        if len(parts) > 1:
            yield parts
        if mixed:
            # A fraction p tends to come with 1 - p. Both parts must be simpler than the whole.
            at_one = poly.subs({index: 1})
            if 0 < len(at_one) <= len(poly) - 2:
                yield [at_one, poly - at_one]


def _cost(parts: list[Poly]) -> int:
    """Roughly how long a sum of these parts is, with each in factors."""
    factors = (factor for part in parts for factor, _ in factorise(part)[1])
    return sum(len(factor) * total_degree(factor) for factor in factors)
