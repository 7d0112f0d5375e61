"""Python values as exact sympy objects, without ever running text as code."""

from fractions import Fraction
from typing import Any

import sympy as sp


def exact(value: Any) -> Any:
    """A sympy object as it is; a bool, integer or fraction as its sympy twin.

    A float becomes the decimal that Python shows for it, so 0.1 is 1/10.
    """
    if isinstance(value, sp.Basic | sp.MatrixBase):
        return value
    if isinstance(value, bool):
        return sp.true if value else sp.false
    if isinstance(value, float):
        value = Fraction(str(value))
    if isinstance(value, int | Fraction):
        return sp.Rational(value.numerator, value.denominator)
    raise TypeError(f"expected a number or a sympy object, got {type(value).__name__}")
