"""Whether a condition holds, at one point or at many.

Values often lie on the edge of an assumption, as 0.1 + 0.2 <= 0.3 does. So two sides that differ
only by the rounding of their terms are equal. A comparison with no real value is false.
"""

import operator
from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any

import mpmath
import sympy as sp
from sympy import Basic

from checks.errors import NotDerivedError
from epimodels.numeric.arithmetic.kernels import mp_values, numpy_values
from epimodels.numeric.points import DIGITS, Point, precise

ROUNDING = 10.0 ** (3 - DIGITS)
FLOAT_ROUNDING = 1e-15
_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": lambda a, b: (a < b) | (a > b),
}


@precise
def holds_at(condition: Basic, point: Point) -> bool:
    """At the working precision."""
    if isinstance(condition, sp.And | sp.Or):
        each = (holds_at(part, point) for part in condition.args)
        return all(each) if isinstance(condition, sp.And) else any(each)
    if isinstance(condition, sp.Not):
        return not holds_at(condition.args[0], point)
    if not condition.is_Relational:
        return bool(condition)
    try:
        left, right = (mp_values(sp.Add.make_args(side), point) for side in condition.args)
    except NotDerivedError:
        return False
    gap, size = mpmath.fsum(left) - mpmath.fsum(right), mpmath.fsum(left + right, absolute=True)
    return _COMPARISONS[condition.rel_op](0 if abs(gap) < ROUNDING * size else gap, 0)


def numpy_holds(condition: Basic, points: Point) -> Any:
    """In floats, at points whose values may be arrays."""
    import numpy as np

    if isinstance(condition, sp.And):
        return all_hold(condition.args, points)
    if isinstance(condition, sp.Or):
        return reduce(np.logical_or, (numpy_holds(part, points) for part in condition.args))
    if isinstance(condition, sp.Not):
        return ~numpy_holds(condition.args[0], points)
    if not condition.is_Relational:
        return np.bool_(bool(condition))
    left, right = (numpy_values(sp.Add.make_args(side), points) for side in condition.args)
    with np.errstate(invalid="ignore"):
        gap, size = left.sum(-1) - right.sum(-1), abs(left).sum(-1) + abs(right).sum(-1)
    return _COMPARISONS[condition.rel_op](np.where(abs(gap) < FLOAT_ROUNDING * size, 0, gap), 0)


def all_hold(conditions: Iterable[Basic], points: Point) -> Any:
    import numpy as np

    return reduce(np.logical_and, (numpy_holds(c, points) for c in conditions), np.True_)
