"""An assumption that names the edge of a range admits that limiting case."""

from collections.abc import Iterable

import sympy as sp
from sympy import Basic

from checks.errors import InputError
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import conjuncts

_CLOSED = {sp.Gt: sp.Ge, sp.Lt: sp.Le}


def with_edge(bound: Basic, assume: Iterable[Basic]) -> Basic:
    """A strict bound, made weak if an assumption such as ``x >= 0`` or ``x = 0`` names its edge.

    >>> x = sp.Symbol("x")
    >>> with_edge(x < 1, [sp.Eq(1 - x, 0)]), with_edge(x < 1, [x <= 2])
    (x <= 1, x < 1)
    """
    if type(bound) in _CLOSED and any(_names_edge(c, bound) for c in conjuncts(assume)):
        return _CLOSED[type(bound)](*bound.args, evaluate=False)
    return bound


def _names_edge(condition: Basic, bound: Basic) -> bool:
    if isinstance(condition, sp.Or):
        return any(_names_edge(part, bound) for part in conjuncts(condition.args))
    if not isinstance(condition, sp.Ge | sp.Le | sp.Eq):
        return False
    if condition.free_symbols != bound.free_symbols:
        return False
    try:
        gaps = [evaluated(c.lhs) - evaluated(c.rhs) for c in (condition, bound)]
    except InputError:
        return False
    ratio = sp.cancel(gaps[0] / gaps[1])
    return bool(ratio.is_Rational and ratio != 0)
