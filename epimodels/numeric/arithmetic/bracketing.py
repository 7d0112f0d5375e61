"""The zeros of a function of one number, from its values alone."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

import mpmath
from mpmath import mpf

from checks.errors import NotDerivedError

_OUTWARD = (*(k / 4 for k in range(1, 24)), *range(6, 20), *range(20, 101, 8))
GRID = sorted((0, *_OUTWARD, *(-octave for octave in _OUTWARD)))
"""The powers of two at which a scan looks."""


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


def scanned_zeros(function: Callable[[mpf], mpf], centre: mpf) -> list[mpf]:
    """The changes of sign that a grid around the centre shows, or hides in a dip toward zero.

    The function raises NotDerivedError where it has no value. There may be other zeros.
    """
    samples = []
    for x in (centre * mpf(2) ** octave for octave in GRID):
        with suppress(NotDerivedError):
            samples.append((x, function(x)))
    for (a, fa), (_, fb), (c, fc) in list(zip(samples, samples[1:], samples[2:], strict=False)):
        if fa * fb > 0 and fb * fc > 0 and abs(fb) < (1 - 1e-9) * min(abs(fa), abs(fc)):
            with suppress(NotDerivedError):
                samples.append(_bottom(function, a, c, mpmath.sign(fb)))
    zeros = []
    for (a, fa), (b, fb) in pairwise(sorted(sample for sample in samples if sample[1])):
        if fa * fb < 0:
            with suppress(NotDerivedError):
                zeros.append(bracketed_zero(function, a, fa, b, fb))
    return zeros


def _bottom(function: Callable[[mpf], mpf], low: mpf, high: mpf, sign: mpf) -> tuple[mpf, mpf]:
    """The point of a dip that is nearest to zero or beyond it, with the value there."""
    for _ in range(50):
        a, b = (2 * low + high) / 3, (low + 2 * high) / 3
        fa, fb = function(a), function(b)
        if fa * sign < 0:
            break
        low, high = (low, b) if fa * sign < fb * sign else (a, high)
    return a, fa
