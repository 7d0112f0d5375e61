"""Truncated Taylor series with rational-function coefficients, taken straight from a formula."""

from collections.abc import Hashable, Mapping
from math import factorial

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.ratio import Ratio
from checks.algebra.signs import NONNEGATIVE, POSITIVE, Signs
from checks.algebra.tidy import square_root, tidy
from checks.errors import NotDerivedError
from checks.formulas.printing import to_text

Series = dict[tuple[int, ...], Ratio]
"""The coefficient of each product of small variables, which are numbered: x0^2*x1 is (0, 0, 1)."""


class Expansion:
    """Expands formulas to some order, with some symbols replaced by series."""

    def __init__(self, signs: Signs, point: Mapping[Symbol, Series], order: int) -> None:
        self.signs, self.ring, self.order = signs, signs.ring, order
        self._seen: dict[Hashable, Series] = {x: _pruned(s) for x, s in point.items()}
        self._moving = {x for x, series in self._seen.items() if any(series)}

    def __call__(self, node: Expr) -> Series:
        series = self._seen.get(node)
        if series is None:
            series = self._seen[node] = self._expand(node)
        return series

    def gradient(self, node: Expr) -> dict[int, Ratio]:
        """The coefficient of each small variable, by its number."""
        return {key[0]: slope for key, slope in self(node).items() if len(key) == 1}

    def product(self, left: Series, right: Series) -> Series:
        result: Series = {}
        for a, x in left.items():
            for b, y in right.items():
                if len(a) + len(b) <= self.order:
                    key = tuple(sorted(a + b))
                    result[key] = result[key] + x * y if key in result else x * y
        return _pruned(result)

    def _expand(self, node: Expr) -> Series:
        if not node.args:
            return _pruned({(): self.ring(node)})
        if node.is_Add:
            return total(*map(self, node.args))
        if node.is_Mul:
            result = self(node.args[0])
            for factor in node.args[1:]:
                result = self.product(result, self(factor))
            return result
        if isinstance(node, sp.Max | sp.Min):
            return self._branch(node)
        if isinstance(node, sp.Abs):
            return self._branch(sp.Max(node.args[0], -node.args[0], evaluate=False))
        if node.is_Pow and any(self(node.exp)):
            return self(sp.exp(node.exp * sp.log(node.base), evaluate=False))
        if not (node.is_Pow or isinstance(node, sp.exp | sp.log)):
            raise NotDerivedError(f"cannot differentiate {node.func.__name__}")
        inner = self(node.args[0])
        centre = inner.get((), self.ring.zero)
        step = {key: value for key, value in inner.items() if key}
        order = self.order if step else 0
        return self._composed(self._derivatives(node, centre, order), step)

    def _derivatives(self, node: Expr, centre: Ratio, order: int) -> list[Ratio]:
        ring = self.ring
        if isinstance(node, sp.exp):
            return [ring(sp.exp(tidy(centre)))] * (order + 1)
        if isinstance(node, sp.log):
            slopes = (
                centre**-k * (factorial(k - 1) * (-1) ** (k - 1)) for k in range(1, order + 1)
            )
            return [ring(sp.log(tidy(centre))), *slopes]
        exponent = self(node.exp).get((), ring.zero)
        if not centre:
            if node.exp.is_Integer and node.exp > 0:
                return [ring.number(factorial(k) * (k == node.exp)) for k in range(order + 1)]
            if self._is_negligible(node.base, exponent, order):
                return [ring.zero]
            if node.exp.is_Rational and node.exp < 0:
                raise ZeroDivisionError
            raise NotDerivedError(
                f"{to_text(node)} may have no derivative of order {self.order} where its base is 0"
            )
        if node.exp.is_Integer:
            result = [centre ** int(node.exp)]
        elif node.exp.is_Rational and node.exp.q == 2:
            result = [square_root(centre, self.signs) ** node.exp.p]
        else:
            result = [ring(tidy(centre) ** tidy(exponent))]
        for k in range(order):
            result.append(result[-1] * (exponent - k) / centre)
        return result

    def _is_negligible(self, base: Expr, exponent: Ratio, order: int) -> bool:
        """Whether this power of a base that is 0 at the point has no term up to our order."""
        if order < self.order and not self._moving.isdisjoint(base.free_symbols):
            # All of the base was cut off, and a root may bring it back: sqrt(x^2) is of order 1.
            return self.signs.of(exponent - 1) <= NONNEGATIVE
        return self.signs.of(exponent - order) == POSITIVE

    def _composed(self, derivatives: list[Ratio], step: Series) -> Series:
        power: Series = {(): self.ring.one}
        terms = [scaled(power, derivatives[0])]
        for k, derivative in enumerate(derivatives[1:], 1):
            power = self.product(power, step)
            terms.append(scaled(power, derivative / factorial(k)))
        return total(*terms)

    def _branch(self, node: Expr) -> Series:
        """The argument of a maximum or minimum that is in force near the point."""
        options = [self(part) for part in node.args]
        centres = [option.get((), self.ring.zero) for option in options]
        constant = not any(key for option in options for key in option)
        way = 1 if isinstance(node, sp.Max) else -1
        for i, centre in enumerate(centres):
            gaps = ((centre - other) * way for j, other in enumerate(centres) if j != i)
            if all(self.signs.of(gap) <= (NONNEGATIVE if constant else POSITIVE) for gap in gaps):
                return options[i]
        if constant:
            return _pruned({(): self.ring(node.func(*map(tidy, centres)))})
        raise NotDerivedError(
            f"it is not known which part of {to_text(node)} applies; say so in `assume`"
        )


def total(*terms: Series) -> Series:
    result: Series = {}
    for term in terms:
        for key, value in term.items():
            result[key] = result[key] + value if key in result else value
    return _pruned(result)


def scaled(series: Series, factor: Ratio) -> Series:
    return _pruned({key: value * factor for key, value in series.items()})


def _pruned(series: Series) -> Series:
    return {key: value for key, value in series.items() if value.num}
