"""R0 at the two ends of a parameter's admissible range: without a control, and with all of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.signs import NEGATIVE, POSITIVE, Signs, definite
from checks.algebra.tidy import is_positive, tidy
from checks.errors import NotDerivedError
from checks.factoring import coefficients
from checks.formulas.logic import conjuncts
from checks.formulas.trees import size
from epimodels.structure.domain import NoSuchResultError
from epimodels.structure.model import Model
from epimodels.symbolic.compact.results import Compact
from epimodels.symbolic.linearisation import linearisation
from epimodels.symbolic.reproduction import reproduction_condition, reproduction_number
from epimodels.symbolic.threshold import chosen_parameter

SHORT = 60
"""A limit with no more names than this is factored, if that shortens it."""


@dataclass(frozen=True)
class Limit:
    end: Expr
    """Where the parameter goes: 0, a bound from ``assume``, or infinity."""
    from_below: bool
    value: Expr
    condition: Basic
    named: tuple[Expr, Basic] | None = None
    """The value and the condition again, in the names that the compact R0 uses."""


def r0_limits(model: Model, parameter: Symbol | None = None) -> tuple[Limit, ...]:
    """The finite limits of R0, apart from that of a rate of transmission that falls to 0.

    >>> model = Model({"I": "(b + c/(1 + v))*(1 - I)*I - g*I"}, infected=["I"])
    >>> [(limit.end, limit.value) for limit in r0_limits(model, Symbol("v"))]
    [(0, (b + c)/g), (oo, b/g)]
    """
    p, signs = chosen_parameter(model, parameter), linearisation(model).signs
    r0, condition = reproduction_number(model), reproduction_condition(model)
    if not r0.has(p):
        raise NoSuchResultError(f"R0 does not depend on {p}")
    low, high = _ends(p, signs)
    found = []
    for end, from_below in ((low, False), (high, True)):
        path = _path(p, end, from_below)
        coefficient, order = _leading(r0.xreplace({p: path}), p, partial(_sign, signs=signs))
        if order < 0 and _sign(coefficient, signs) != POSITIVE:
            raise NotDerivedError(f"the terms of R0 may cancel at an end of the range of {p}")
        if order == 0 or (order > 0 and end != 0):
            value = sp.S.Zero if order > 0 else _shortened(coefficient, signs)
            found.append(Limit(end, from_below, value, _near_end(condition, p, path, signs)))
    if not found:
        raise NoSuchResultError(f"R0 tends to 0 with {p}, or grows without bound")
    found = [limit for limit in found if limit.condition is not sp.false]
    if not found:
        raise NotDerivedError(f"the formula of R0 does not hold at the ends of the range of {p}")
    return tuple(found)


def _near_end(condition: Basic, p: Symbol, path: Expr, signs: Signs) -> Basic:
    """A condition on the other parameters, under which this one holds near the end of the path."""
    parts = []
    for part in conjuncts([condition]):
        if not part.has(p):
            parts.append(part)
        elif isinstance(part, sp.Gt | sp.Lt):
            gap = (part.gts - part.lts).xreplace({p: path})
            coefficient, _ = _leading(gap, p, partial(_sign, signs=signs))
            parts.append(is_positive(signs.ring(coefficient), signs))
        else:
            raise NotDerivedError(f"the formula of R0 does not hold for all values of {p}")
    return sp.And(*parts)


def with_names(limit: Limit, model: Model, compact: Compact) -> Limit:
    """The limit of the compact R0. The names that are free of the parameter stay."""
    p, signs, found = (
        chosen_parameter(model, None),
        linearisation(model).signs,
        compact.reproduction,
    )
    if found is None or found.r0 is None or compact.expanded(found.condition).has(p):
        return limit
    moving = {p: _path(p, limit.end, limit.from_below)}
    for name in compact.names_in(found.r0):
        if name.formula.has(*moving):
            moving[name.symbol] = name.formula.xreplace(moving)
    try:
        value, order = _leading(
            found.r0.xreplace(moving), p, lambda formula: _sign(compact.expanded(formula), signs)
        )
    except NotDerivedError:
        return limit
    is_shorter = order == 0 and size(value) < size(limit.value)
    return replace(limit, named=(value, found.condition)) if is_shorter else limit


def _path(p: Symbol, end: Expr, from_below: bool) -> Expr:
    """It tends to the end as p falls to 0."""
    return 1 / p if end is sp.oo else end - p if from_below else end + p


def _ends(p: Symbol, signs: Signs) -> tuple[Expr, Expr]:
    ring = signs.ring
    bounds: dict[bool, list[Expr]] = {True: [], False: []}
    if any(c.has(p) and c.has(sp.Or, sp.Not, sp.Eq) for c in signs.conditions):
        raise NotDerivedError(f"the assumptions on {p} are not plain bounds")
    for fact, sign in (pair for pair in signs.facts if p in ring.symbols(pair[0])):
        terms = [ring.of(c) for c in coefficients(fact if 1 in sign else -fact, ring.index[p])]
        slope = signs.of(terms[-1])
        is_plain = len(terms) == 2 and definite(sign) and not ring.hides(fact, [p])
        if not is_plain or slope not in (POSITIVE, NEGATIVE):
            raise NotDerivedError(f"the assumptions on {p} are not plain bounds")
        bounds[slope == NEGATIVE].append(tidy(-terms[0] / terms[1]))
    low = sp.Max(*(x if _sign(x, signs) == POSITIVE else sp.Max(x, 0) for x in bounds[False]))
    return low if bounds[False] else sp.S.Zero, sp.Min(*bounds[True])


def _leading(formula: Expr, t: Symbol, sign: Callable[[Expr], frozenset[int]]) -> tuple[Expr, Expr]:
    """The c and k with formula = (c + o(1)) t^k as t falls to 0. Nothing is multiplied out."""
    if not formula.has(t):
        return formula, sp.S.Zero
    if formula == t:
        return sp.S.One, sp.S.One
    if formula.is_Pow and formula.exp.is_Rational:
        c, k = _leading(formula.base, t, sign)
        if formula.exp < 0 and (k is sp.oo or 0 in sign(c)):
            raise NotDerivedError("a denominator of R0 may vanish in the limit")
        return _power(c, formula.exp, sign), k * formula.exp
    parts = [_leading(part, t, sign) for part in formula.args]
    lowest = min(k for _, k in parts)
    if formula.is_Mul:
        return sp.Mul(*(c for c, _ in parts)), sp.Add(*(k for _, k in parts))
    if formula.is_Add or isinstance(formula, sp.Max | sp.Min):
        terms = [c if k == lowest else sp.S.Zero for c, k in parts]
        if isinstance(formula, sp.Max) and any(sign(c) == POSITIVE for c in terms):
            terms = [c for c in terms if c != 0]
        return formula.func(*terms), lowest
    if isinstance(formula, sp.exp) and lowest >= 0:
        return sp.exp(parts[0][0]) if lowest == 0 else sp.S.One, sp.S.Zero
    if isinstance(formula, sp.exp) and sign(parts[0][0]) == NEGATIVE:
        return sp.S.One, sp.oo
    raise NotDerivedError(f"{t} stands inside a function whose limit is not known")


def _power(base: Expr, exponent: Expr, sign: Callable[[Expr], frozenset[int]]) -> Expr:
    """With the root of a square of positive factors taken."""
    factors = [factor.as_base_exp() for factor in sp.Mul.make_args(base)]
    is_square = not exponent.is_Integer and all((k * exponent).is_Integer for _, k in factors)
    if is_square and all(sign(x) == POSITIVE for x, _ in factors):
        return sp.Mul(*(x ** (k * exponent) for x, k in factors))
    return base**exponent


def _sign(formula: Expr, signs: Signs) -> frozenset[int]:
    """A sum or product of positive parts is not multiplied out."""
    parts = [formula.base] if formula.is_Pow else formula.args
    is_arithmetic = formula.is_Add or formula.is_Mul or formula.is_Pow
    if is_arithmetic and all(_sign(part, signs) == POSITIVE for part in parts):
        return POSITIVE
    return signs.of(signs.ring(formula))


def _shortened(formula: Expr, signs: Signs) -> Expr:
    if size(formula) > SHORT or not formula.is_rational_function():
        return formula
    return min(tidy(signs.ring(formula)), formula, key=size)
