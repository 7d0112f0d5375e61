"""Formulas evaluated in mpmath's interval arithmetic, at 50 digits.

Deferred derivatives are taken with dual numbers. So this route shares no algebra with sympy,
with the search or with the checker, and rounding cannot make it raise a false alarm.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

import sympy as sp
from mpmath.ctx_iv import MPIntervalContext
from mpmath.libmp import from_rational, mpf_sign, mpi_add, mpi_mul, mpi_pow_int
from sympy import Basic, Symbol

from checks.checker import COMPARISONS
from checks.formulas.calculus import At, Ddt, Partial
from checks.formulas.trees import free_symbols

iv = MPIntervalContext()
iv.dps = 50
BITS, ONE = iv.prec, iv.mpf(1)
Truths = set[bool | None]
"""The truth values that a condition may have; None is undefined."""


class UndefinedError(ArithmeticError):
    """``certain`` is false where the intervals are too wide to tell."""

    def __init__(self, certain: bool) -> None:
        self.certain = certain


@dataclass(frozen=True)
class Dual:
    """A value and its derivative. A deeper ``level`` belongs to a more deeply nested one."""

    level: int
    value: Any
    slope: Any


def _parts(x: Any, level: int) -> tuple[Any, Any]:
    return (x.value, x.slope) if getattr(x, "level", 0) == level else (x, None)


def _add(a: Any, b: Any) -> Any:
    if a is None or b is None:
        return b if a is None else a
    if not (level := max(getattr(a, "level", 0), getattr(b, "level", 0))):
        return iv.make_mpf(mpi_add(a._mpi_, b._mpi_, BITS))
    (u, du), (v, dv) = _parts(a, level), _parts(b, level)
    return Dual(level, _add(u, v), _add(du, dv))


def _multiply(a: Any, b: Any) -> Any:
    if a is None or b is None:
        return None
    if not (level := max(getattr(a, "level", 0), getattr(b, "level", 0))):
        if a is ONE or b is ONE:
            return b if a is ONE else a
        return iv.make_mpf(mpi_mul(a._mpi_, b._mpi_, BITS))
    (u, du), (v, dv) = _parts(a, level), _parts(b, level)
    return Dual(level, _multiply(u, v), _add(_multiply(du, v), _multiply(u, dv)))


def interval(q: Any) -> Any:
    """A rational number (sympy's or flint's) as an interval."""
    return ONE if q.p == q.q else _quotient(int(q.p), int(q.q))


@lru_cache(maxsize=1024)
def _quotient(p: int, q: int) -> Any:
    return iv.make_mpf(tuple(from_rational(p, q, iv.prec, direction) for direction in "fc"))


def _signs(x: Any) -> range:
    low, high = map(mpf_sign, x._mpi_)  # mpmath's own comparisons are several times slower
    return range(low, high + 1)


def _power(x: Any, k: sp.Rational) -> Any:
    if isinstance(x, Dual):
        slope = _multiply(interval(k), _power(x.value, k - 1)) if k else iv.mpf(0)
        return Dual(x.level, _power(x.value, k), _multiply(slope, x.slope))
    if k.p < 0 and 0 in _signs(x):
        raise UndefinedError(certain=x.a == x.b)
    if k.q == 1:
        return iv.make_mpf(mpi_pow_int(x._mpi_, int(k.p), iv.prec))
    if x.b < 0:
        raise UndefinedError(certain=True)
    x = iv.mpf([max(x.a, iv.mpf(0)), x.b])
    return (iv.sqrt(x) if k.q == 2 else iv.exp(iv.log(x) / int(k.q))) ** int(k.p)


def _exp(x: Any) -> Any:
    if isinstance(x, Dual):
        return Dual(x.level, value := _exp(x.value), _multiply(value, x.slope))
    if abs(x).b > 1e15:
        raise UndefinedError(certain=False)
    return iv.exp(x)


def _log(x: Any) -> Any:
    if isinstance(x, Dual):
        return Dual(x.level, _log(x.value), _multiply(_power(x.value, -sp.S.One), x.slope))
    if x.a <= 0:
        raise UndefinedError(certain=x.b <= 0)
    return iv.log(x)


def _absolute(x: Any) -> Any:
    return _power(_power(x, sp.Integer(2)), sp.S.Half) if isinstance(x, Dual) else abs(x)


class Evaluation:
    """Formulas at one point. Repeated subexpressions are evaluated once."""

    def __init__(self, point: Mapping[Symbol, Any], level: int = 0) -> None:
        self.point, self.level = point, level
        self.values: dict[Basic, Any] = dict(point)
        self.inner: dict[Any, Evaluation] = {}

    def value(self, e: Basic) -> Any:
        if (value := self.values.get(e)) is None:
            value = self.values[e] = self._compute(e)
        return value

    def _compute(self, e: Basic) -> Any:
        if e.is_Rational:
            return interval(e)
        if e.is_Add or e.is_Mul:
            return reduce(_add if e.is_Add else _multiply, map(self.value, e.args))
        if e.is_Pow:
            exponent = e.exp if e.exp.is_Rational or e.exp.free_symbols else e.exp.doit()
            if not exponent.is_Rational and exponent.has(sp.zoo, sp.nan):
                raise UndefinedError(certain=True)
            if exponent.is_Rational:
                return _power(self.value(e.base), exponent)
            return _exp(_multiply(self.value(exponent), _log(self.value(e.base))))
        if e is sp.E:
            return iv.exp(1)
        if function := {sp.exp: _exp, sp.log: _log, sp.Abs: _absolute}.get(e.func):
            return function(self.value(e.args[0]))
        if isinstance(e, sp.Max | sp.Min):
            half = iv.mpf(0.5 if isinstance(e, sp.Max) else -0.5)

            def extreme(a: Any, b: Any) -> Any:
                gap = _absolute(_add(a, _multiply(iv.mpf(-1), b)))
                return _add(_multiply(iv.mpf(0.5), _add(a, b)), _multiply(half, gap))

            return reduce(extreme, map(self.value, e.args))
        return self._deferred(e)

    def _deferred(self, e: Basic) -> Any:
        if isinstance(e, At):
            moved = dict(zip(e.args[1], map(self.value, e.args[2]), strict=True))
            return self._within(e.args[1:], moved, self.level).value(e.args[0])
        if not isinstance(e, Ddt | Partial):
            raise TypeError(f"cannot evaluate {e}")
        quantity, along = e.args
        rates = along.equations if isinstance(e, Ddt) else {along: sp.S.One}
        if quantity in rates:
            return self.value(rates[quantity])
        level, moving = self.level + 1, frozenset(rates.keys() & free_symbols(quantity))
        moved = {x: Dual(level, self.value(x), self.value(rates[x])) for x in moving}
        slope = _parts(self._within((along, moving), moved, level).value(quantity), level)[1]
        return iv.mpf(0) if slope is None else slope

    def _within(self, key: Any, moved: dict[Symbol, Any], level: int) -> "Evaluation":
        if key not in self.inner:
            self.inner[key] = Evaluation({**self.point, **moved}, level)
        return self.inner[key]

    def truths(self, condition: Basic, ties_are_equal: bool = False) -> Truths:
        """Each truth value that the intervals allow, or the one that ties as equalities give."""
        if condition is sp.true or condition is sp.false:
            return {bool(condition)}
        if condition.is_Relational:
            return self._compare(condition, ties_are_equal)
        parts = [self.truths(part, ties_are_equal) for part in condition.args]
        if isinstance(condition, sp.Not):
            return _not(parts[0])
        if isinstance(condition, sp.Implies):
            return _not(_and(parts[0], _not(parts[1])))
        if isinstance(condition, sp.Equivalent):
            return {None if None in (a, b) else a == b for a in parts[0] for b in parts[1]}
        if isinstance(condition, sp.And):
            return reduce(_and, parts)
        return _not(reduce(_and, map(_not, parts)))

    def _compare(self, comparison: Basic, ties_are_equal: bool) -> Truths:
        try:
            gap, right = map(self.value, comparison.args)
            gap = gap if comparison.rhs is sp.S.Zero else gap - right
        except UndefinedError as error:
            return {None} if error.certain or ties_are_equal else {True, False, None}
        signs = _signs(gap)
        wanted = COMPARISONS[comparison.rel_op.replace("==", "=")]
        return {s in wanted for s in ({0} if ties_are_equal and 0 in signs else signs)}


def _not(truths: Truths) -> Truths:
    return {None if truth is None else not truth for truth in truths}


def _and(first: Truths, second: Truths) -> Truths:
    return {False if False in (a, b) else a and b for a in first for b in second}
