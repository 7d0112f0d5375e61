"""Rational functions of many symbols, in lowest terms.

Whatever is not rational, such as ``exp(x)`` or a square root, becomes a generator of its own.
So may a sum of rates: a chain of n stages has 2^n terms expanded, and n with its sums named.
"""

from collections.abc import Iterable, Mapping
from functools import reduce
from math import comb, prod

import flint
import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.polynomials import Poly, degree, gcd, homogenised, powers, variables
from checks.errors import NotDerivedError
from checks.factoring import coefficients, is_constant
from checks.formulas.arithmetic import power_of, product_of, sum_of
from checks.formulas.trees import free_symbols


class Ring:
    """The generators that a family of rational functions share."""

    def __init__(self, symbols: Iterable[Symbol], spare: int = 24) -> None:
        self.meaning: list[Expr] = list(dict.fromkeys(symbols))
        self.index = {symbol: i for i, symbol in enumerate(self.meaning)}
        self.context = flint.fmpz_mpoly_ctx.get(("x", len(self.meaning) + spare), "lex")
        self.unit = self.context.constant(1)
        self.zero, self.one = self.number(0), self.number(1)
        self.radicands: dict[int, Ratio] = {}
        self.groups: dict[int, Ratio] = {}
        self._seen: dict[Expr, Ratio] = {}

    def number(self, numerator: int, denominator: int = 1) -> "Ratio":
        constant = self.context.constant
        return Ratio(self, constant(numerator), constant(denominator))

    def of(self, poly: Poly) -> "Ratio":
        return Ratio(self, poly, self.unit)

    def __call__(self, expression: Expr) -> "Ratio":
        value = self._seen.get(expression)
        if value is None:
            value = self._seen[expression] = self._convert(expression)
        return value

    def _convert(self, node: Expr) -> "Ratio":
        if node.is_Symbol:
            return self.of(self.context.gen(self.generator(node)))
        if node.is_Rational:
            return self.number(node.p, node.q)
        if node.is_Add:
            return sum(map(self, node.args), self.zero)
        if node.is_Mul:
            return self.product(map(self, node.args))
        if node.is_Pow and node.exp.is_Integer:
            return self(node.base) ** int(node.exp)
        if node.is_Pow and node.exp.is_Rational and node.exp.q == 2:
            return self.root(self(node.base), node.base) ** node.exp.p
        if node.is_Float:
            return self(sp.Rational(str(node)))
        if node.has(sp.zoo, sp.nan, sp.oo):
            raise ZeroDivisionError
        if (plain := self._undone(node)) is not None:
            return plain
        return self.of(self.context.gen(self.generator(node)))

    def _undone(self, node: Expr) -> "Ratio | None":
        """The value of log(u), exp(u) or u^p, if in lowest terms u is the inverse function."""
        if not (node.is_Pow or isinstance(node, sp.log | sp.exp)):
            return None
        inner = self(node.args[0])
        if len(inner.num) > 1 or len(inner.den) > 1 or len(inner.variables) > 1:
            return None
        u = self.term_by_term(inner.num) / self.term_by_term(inner.den)
        if isinstance(node, sp.log):
            return self.zero if u == 1 else self(u.exp) if isinstance(u, sp.exp) else None
        if isinstance(node, sp.exp):
            value = sp.exp(u)
            return self(value) if not value.has(sp.exp, sp.E) else None
        # A power with a symbol as its exponent has no negative base.
        if u.is_Pow and not u.exp.is_number and u.exp * node.exp == 1:
            return self(u.base)
        return self.one if u == 1 else None

    def product(self, factors: Iterable["Ratio"]) -> "Ratio":
        result = self.one
        for factor in factors:
            result *= factor
        return result

    def generator(self, meaning: Expr) -> int:
        if meaning not in self.index:
            if len(self.meaning) == self.context.nvars():
                raise NotDerivedError("the equations have too many terms that are not rational")
            self.index[meaning] = len(self.meaning)
            self.meaning.append(meaning)
        return self.index[meaning]

    def root(self, radicand: "Ratio", written: Expr) -> "Ratio":
        """The nonnegative square root, as a generator whose square is rewritten."""
        if not radicand:
            return self.zero
        known = (i for i, other in self.radicands.items() if other == radicand)
        index = next(known, None)
        if index is None:
            index = self.generator(sp.Pow(written, sp.S.Half, evaluate=False))
            self.radicands[index] = radicand
        return self.of(self.context.gen(index))

    def group(self, value: "Ratio", written: Expr) -> "Ratio":
        """A generator that stands for a value."""
        index = self.generator(written)
        self.groups[index] = value
        return self.of(self.context.gen(index))

    def term_by_term(self, poly: Poly) -> Expr:
        """A polynomial as a sympy expression, with nothing gathered."""
        terms = (
            product_of(sp.Integer(int(c)), *[power_of(self.meaning[i], k) for i, k in term])
            for c, term in zip(poly.coeffs(), powers(poly), strict=True)
        )
        return sum_of(*terms)

    def symbols(self, poly: Poly) -> set[Symbol]:
        """The symbols that a polynomial depends on, also through other generators."""
        return set().union(*[free_symbols(self.meaning[i]) for i in variables(poly)])

    def hides(self, poly: Poly, symbols: Iterable[Symbol]) -> bool:
        """Whether one of the symbols stands inside a root, a function or a named sum."""
        inner = [self.meaning[i] for i in variables(poly) if not self.meaning[i].is_Symbol]
        return bool(inner) and not set().union(*map(free_symbols, inner)).isdisjoint(symbols)


class Ratio:
    """A quotient of coprime integer polynomials; the denominator leads with a plus sign."""

    __slots__ = ("den", "num", "ring")

    def __init__(self, ring: Ring, num: Poly, den: Poly) -> None:
        self.ring, self.num, self.den = ring, num, den

    def _lift(self, other: "Ratio | int") -> "Ratio":
        return other if isinstance(other, Ratio) else self.ring.number(other)

    def __bool__(self) -> bool:
        return not self.num.is_zero()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ratio | int) and not self - other

    def __neg__(self) -> "Ratio":
        return Ratio(self.ring, -self.num, self.den)

    def __add__(self, other: "Ratio | int") -> "Ratio":
        other = self._lift(other)
        if not self.num or not other.num:
            return self if self.num else other
        if self.den == other.den:
            return _without_squares(self.ring, *_cancel(self.num + other.num, self.den))
        shared = gcd(self.den, other.den)
        if shared.is_one():
            total = _times(self.num, other.den) + _times(other.num, self.den)
            return _without_squares(self.ring, total, _times(self.den, other.den))
        left, right = other.den / shared, self.den / shared
        total = self.num * left + other.num * right
        common = gcd(total, shared)
        return _without_squares(self.ring, total / common, self.den / common * left)

    def __sub__(self, other: "Ratio | int") -> "Ratio":
        return self + -self._lift(other)

    def __mul__(self, other: "Ratio | int") -> "Ratio":
        other = self._lift(other)
        if not self.num or not other.num:
            return self.ring.zero
        a, b = _cancel(self.num, other.den)
        c, d = _cancel(other.num, self.den)
        return _without_squares(self.ring, _times(a, c), _times(b, d))

    def __truediv__(self, other: "Ratio | int") -> "Ratio":
        return self * self._lift(other) ** -1

    def __pow__(self, exponent: int) -> "Ratio":
        if exponent == 1:
            return _without_squares(self.ring, self.num, self.den)
        if exponent >= 0:
            return _without_squares(self.ring, self.num**exponent, self.den**exponent)
        if not self:
            raise ZeroDivisionError
        return Ratio(self.ring, *_upright(self.den, self.num)) ** -exponent

    @property
    def variables(self) -> set[int]:
        return {*variables(self.num), *variables(self.den)}

    @property
    def symbols(self) -> set[Symbol]:
        return self.ring.symbols(self.num) | self.ring.symbols(self.den)

    def derivative(self, index: int) -> "Ratio":
        """In one generator. Other generators that hide it count as constants."""
        change = self.num.derivative(index) * self.den - self.num * self.den.derivative(index)
        return quotient(self.ring, change, self.den**2)

    def substitute(self, values: Mapping[int, "Ratio"]) -> "Ratio":
        """Replace generators one after another. Other generators that hide them stay."""
        result = self
        present: set[int] | None = None
        for index, value in values.items():
            present = result.variables if present is None else present
            if index in present:
                result = evaluate(result.num, index, value) / evaluate(result.den, index, value)
                present = None
        return result

    def ungrouped(self) -> "Ratio":
        return self.substitute(dict(reversed(self.ring.groups.items())))

    @property
    def may_vanish(self) -> bool:
        """Whether named sums may hide that this is zero: it is zero at one arbitrary point."""
        groups = self.ring.groups
        if self.variables.isdisjoint(groups):
            return not self

        def arbitrary(value: Ratio) -> Ratio:
            point = {i: pow(7, i + 11, 1_000_003) for i in value.variables if i not in groups}
            return quotient(self.ring, value.num.subs(point), value.den.subs(point))

        inside = {i: arbitrary(groups[i]) for i in sorted(self.variables & set(groups))[::-1]}
        return not arbitrary(self).substitute(inside)

    @property
    def ungrouped_size(self) -> int:
        """Roughly how many terms there are once the groups are multiplied out."""
        groups = self.ring.groups
        sizes = {i: len(groups[i].num) * len(groups[i].den) for i in self.variables if i in groups}
        monomials = (*self.num.monoms(), *self.den.monoms())
        return sum(
            prod(comb(int(m[i]) + size - 1, size - 1) for i, size in sizes.items())
            for m in monomials
        )


def quotient(ring: Ring, num: Poly, den: Poly) -> Ratio:
    if den.is_zero():
        raise ZeroDivisionError
    return _without_squares(ring, *_upright(*_cancel(num, den)))


def evaluate(poly: Poly, index: int, value: Ratio) -> Ratio:
    if is_constant(poly) or not (power := degree(poly, index)):
        return _without_squares(value.ring, poly, value.ring.unit)
    return quotient(value.ring, homogenised(poly, index, value.num, value.den), value.den**power)


def _times(first: Poly, second: Poly) -> Poly:
    """A factor 1 gives the other back, about which much may be remembered."""
    return second if first.is_one() else first if second.is_one() else first * second


def _upright(num: Poly, den: Poly) -> tuple[Poly, Poly]:
    return (num, den) if den.leading_coefficient() > 0 else (-num, -den)


def _cancel(num: Poly, den: Poly) -> tuple[Poly, Poly]:
    if den.is_one() or num.is_one():
        return num, den
    common = gcd(num, den)
    return (num, den) if common.is_one() else (num / common, den / common)


def _without_squares(ring: Ring, num: Poly, den: Poly) -> Ratio:
    if num.is_zero():
        return Ratio(ring, num, ring.unit)
    if ring.radicands:
        for index, radicand in reversed(ring.radicands.items()):
            if num.derivative(index).derivative(index) or den.derivative(index).derivative(index):
                return _reduced(num, index, radicand) / _reduced(den, index, radicand)
    return Ratio(ring, num, den)


def _reduced(poly: Poly, index: int, radicand: Ratio) -> Ratio:
    ring = radicand.ring
    root, total = ring.context.gen(index), ring.zero
    for power, coefficient in enumerate(coefficients(poly, index)):
        total += ring.of(coefficient * root ** (power % 2)) * radicand ** (power // 2)
    return total


def common_factor(values: Iterable[Ratio]) -> Ratio:
    """What all these values share. It has the sign of the first, if that shows in its terms."""
    first, *others = values
    if not others:
        return first
    above = reduce(lambda a, x: a.gcd(x.num), others, first.num)
    below = reduce(lambda a, x: a.gcd(x.den), others, first.den)
    common = quotient(first.ring, above, below)
    rest = first / common
    lowest = [poly.coefficient(len(poly) - 1) for poly in (rest.num, rest.den)]
    return common if lowest[0] * lowest[1] > 0 else -common
