"""The sums, products and conditions that sympy would build, at a fraction of the cost.

Sympy's constructors allow for matrices, infinities, series and more. Most formulas have only
names, fractions and sums, with nothing to combine, so their parts only need sorting. All others
go to sympy. The arguments must be evaluated already.
"""

from functools import cmp_to_key, lru_cache
from operator import attrgetter

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.trees import verbatim

_ONE, _ZERO = sp.S.One, sp.S.Zero
_BY_SYMPY, _BY_NAME = cmp_to_key(Basic.compare), attrgetter("name")


@lru_cache(maxsize=4096)
def product_of(*factors: Expr) -> Expr:
    """``sympy.Mul(*factors)``.

    >>> x, y = sp.symbols("x y")
    >>> product_of(y, -x, x + 1), product_of(sp.S(2), x + 1)
    (-x*y*(x + 1), 2*x + 2)
    """
    number, others, bases = _ONE, [], set()
    for factor in factors:
        for part in factor.args if factor.is_Mul else (factor,):
            if part.is_Rational and part.p:
                number = part if number is _ONE else number if part is _ONE else number * part
                continue
            base = part.base if part.is_Pow and _is_exponent(part.exp) else part
            if base in bases or not _is_base(base):
                return sp.Mul(*factors)
            bases.add(base)
            others.append(part)
    if number is _ONE:
        return verbatim(sp.Mul, *_sorted(others))
    if len(others) == 1 and others[0].is_Add:
        return sum_of(*(product_of(number, term) for term in others[0].args))
    return verbatim(sp.Mul, number, *_sorted(others))


@lru_cache(maxsize=4096)
def sum_of(*terms: Expr) -> Expr:
    """``sympy.Add(*terms)``."""
    number, others, shapes = _ZERO, [], set()
    for term in terms:
        for part in term.args if term.is_Add else (term,):
            if part.is_Rational:
                number = part if number is _ZERO else number + part
                continue
            shape: tuple[Expr, ...] = part.args if part.is_Mul else (part,)
            shape = shape[1:] if shape[0].is_Rational else shape
            if shape in shapes or not (shape[0].is_Pow or _is_base(shape[0])):
                return sp.Add(*terms)
            shapes.add(shape)
            others.append(part)
    if number is _ZERO:
        return verbatim(sp.Add, *_sorted(others))
    return verbatim(sp.Add, number, *_sorted(others))


def power_of(base: Expr, exponent: int) -> Expr:
    """``base**exponent``."""
    if exponent == 1:
        return base
    if exponent and _is_base(base):
        return verbatim(sp.Pow, base, sp.Integer(exponent))
    return base**exponent


def negative_of(term: Expr) -> Expr:
    return product_of(sp.S.NegativeOne, term)


def all_of(*conditions: Basic) -> Basic:
    """``sympy.And(*conditions)``, which is slow to find that one condition has no rival."""
    rest = {condition for condition in conditions if condition is not sp.true}
    return sp.And(*conditions) if len(rest) > 1 else rest.pop() if rest else sp.true


def _is_base(node: Expr) -> bool:
    """Whether sympy leaves each whole power of it as it is."""
    return type(node) is Symbol or (node.is_Add and not node.is_number)


def _is_exponent(node: Expr) -> bool:
    return node.is_Integer and node.p not in (0, 1)


def _sorted(parts: list[Expr]) -> list[Expr]:
    if len(parts) < 2:
        return parts
    if all(type(part) is Symbol and len(part._hashable_content()) == 2 for part in parts):
        return sorted(parts, key=_BY_NAME)
    return sorted(parts, key=_BY_SYMPY)
