"""The zeros of a function of one number, from its values alone."""

from collections.abc import Callable

import mpmath
from mpmath import mpf

from checks.errors import NotDerivedError


def bracketed_zero(function: Callable[[mpf], mpf], a: mpf, fa: mpf, b: mpf, fb: mpf) -> mpf:
    """The zero between two points with values of opposite signs (Anderson and Björck, 1973)."""
    size = max(abs(fa), abs(fb))
    for _ in range(300):
        c = b - fb * (b - a) / (fb - fa)
        fc = function(c)
        if fc == 0 or abs(c - b) <= 1e-52 * abs(c):
            if abs(fc) <= 1e-30 * size:
                return c
            break
        if fc * fb < 0:
            a, fa = b, fb
        else:
            fa *= 1 - fc / fb if fc / fb < 0.9 else mpf(0.5)
        b, fb = c, fc
    raise NotDerivedError(f"the sign changes by a jump near {mpmath.nstr(b, 8)}")
