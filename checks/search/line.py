"""Sign conditions in one variable, solved exactly by isolating the real roots."""

from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

from flint import arb, ctx, fmpq, fmpq_poly

from checks.checker import Signs, sign

PRECISION = 320
"""Bits to which an irrational root is approximated."""


@dataclass(frozen=True)
class Root:
    """The only root of an irreducible polynomial between two rationals."""

    polynomial: fmpq_poly
    low: fmpq
    high: fmpq

    def approximate(self) -> fmpq:
        roots = approximate_roots(self.polynomial)
        return next(root for root in roots if self.low < root < self.high)


def approximate_roots(p: fmpq_poly) -> list[fmpq]:
    return [_fraction(ball.mid()) for ball in _real_roots(p, PRECISION)]


def _real_roots(p: fmpq_poly, bits: int) -> list[arb]:
    with ctx.workprec(bits):
        balls = [root.real for root, _ in p.complex_roots() if root.imag.is_zero()]
    return sorted(balls, key=lambda ball: _fraction(ball.mid()))


def _fraction(exact: arb) -> fmpq:
    mantissa, exponent = exact.man_exp()
    return mantissa * fmpq(2) ** int(exponent)


def simplest_between(low: fmpq | None, high: fmpq | None) -> fmpq:
    """The rational with the smallest denominator in an open interval; None is infinite."""
    if (low is None or low < 0) and (high is None or high > 0):
        return fmpq(0)
    if low is None or low < 0:
        return -simplest_between(-high, None if low is None else -low)  # type: ignore[operator]
    whole = fmpq(low.floor())
    if high is None or whole + 1 < high:
        return whole + 1
    return whole + 1 / simplest_between(
        1 / (high - whole), 1 / (low - whole) if low > whole else None
    )


def solve(constraints: list[tuple[fmpq_poly, Signs]]) -> fmpq | Root | None:
    """A value at which each polynomial has one of its signs: rational if possible."""

    def meets(value: fmpq) -> bool:
        return all(sign(p(value)) in signs for p, signs in constraints)

    if meets(fmpq(0)) and all(p[0] for p, _ in constraints):
        return fmpq(0)  # It is the simplest of all, and no root.
    factors: list[fmpq_poly] = []
    for p in (p for p, _ in constraints if p.degree() > 0):
        factors += [f for f, _ in p.factor()[1] if f not in factors]
    balls = _real_roots(reduce(lambda a, b: a * b, factors, fmpq_poly([1])), 64)
    spans = [
        (_fraction(b.mid()) - _fraction(b.rad()), _fraction(b.mid()) + _fraction(b.rad()))
        for b in balls
    ]
    gaps = pairwise([(None, None), *spans, (None, None)])
    between = [simplest_between(left[1], right[0]) for left, right in gaps]
    rational = [-f[0] / f[1] for f in factors if f.degree() == 1]
    for value in (*sorted(between, key=lambda q: (q.height_bits(), q < 0)), *rational):
        if meets(value):
            return value
    for low, high in pairwise(between):
        f = next(f for f in factors if sign(f(low)) != sign(f(high)))
        if all((sign(p(low)) if p % f else 0) in signs for p, signs in constraints):
            return Root(f, low, high)
    return None
