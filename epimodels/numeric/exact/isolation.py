"""All nonnegative solutions of a polynomial system, by resultants and certified root isolation.

Resultants give each unknown of a core a polynomial that it must satisfy, so no solution is
missed. Ball arithmetic then discards the combinations of roots that are no solution. A core of
one unknown, the usual case, needs no such test; in a larger one, a point is kept if its
residuals enclose zero at 600 digits.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import compress, pairwise, product
from math import prod

import flint
from flint import arb, fmpq
from mpmath import mpf

from checks.errors import NotDerivedError
from epimodels.numeric.arithmetic.matrices import midpoint
from epimodels.numeric.exact.elimination import (
    Case,
    Cell,
    Factor,
    cores,
    in_either_order,
    on_support,
    split,
)
from epimodels.numeric.exact.polynomials import OutOfReachError, Polynomial, Polynomials
from epimodels.numeric.exact.resultants import resultant
from epimodels.numeric.exact.supports import supports

ACCURATE_BITS = 210

Solution = dict[int, mpf]
"""The positive unknowns, by number."""


class ContinuumError(NotDerivedError):
    """The equilibria are not isolated, so they cannot be listed."""


class UnderdeterminedError(OutOfReachError):
    """The equations of a cell leave an unknown free."""


def nonnegative_solutions(system: Polynomials, some_of: Sequence[int] = ()) -> list[list[mpf]]:
    """The given unknowns at each solution, or at each where one of ``some_of`` is positive."""
    found = []
    for support in supports(system, some_of):
        found += in_either_order(system, partial(_isolated, system, support))
    return [[point.get(k, mpf(0)) for k in range(system.given)] for point in found]


def _isolated(system: Polynomials, support: frozenset[int], first: int) -> list[Solution]:
    found = []
    for cell in cores(on_support(system, support), first):
        try:
            found += points_of(cell)
        except UnderdeterminedError:
            rule_out_continuum(cell, system)
    return found


def positive_solutions(case: Case) -> list[Solution]:
    return [point for cell in cores(case, 0) for point in points_of(cell)]


def rule_out_continuum(cell: Cell, system: Polynomials, dimension: int = 1) -> None:
    """Return only if an underdetermined cell is shown to have no positive point."""
    free = sorted(cell.free)
    samples = [fmpq(1009, 1013) * fmpq(10) ** k for k in sorted(range(-12, 13), key=abs)]
    decisive = len(free) == 1
    if decisive:
        with flint.ctx.workprec(512):
            roots = [r.mid().fmpq() for f in cell.nonzero for r in _positive_roots(f)]
        ends = [fmpq(0), *sorted(roots), 2 * max(roots, default=fmpq(1))]
        samples = [(a + b) / 2 for a, b in pairwise(ends)]
    count = max(dimension, len(free) - len(cell.equations))
    for sample in samples:
        for start in range(len(free)):
            fixed = (free + free)[start : start + count]
            cut = [
                system.ring.gen(k) - sample * fmpq(101 + k, 101) ** (not decisive) for k in fixed
            ]
            try:
                if positive_solutions((cell, cut)):
                    raise ContinuumError(
                        "the equilibria form a continuum; fix a total with `conserved`, "
                        "or move a parameter off this special value"
                    )
            except UnderdeterminedError:
                decisive = False
    if not decisive:
        raise OutOfReachError("a continuum of equilibria could not be ruled out")


def points_of(cell: Cell) -> list[Solution]:
    """The positive points of a cell, with the eliminated unknowns filled in."""
    free = sorted(cell.free)
    eliminants = []
    for k in free:
        eliminants.append(_eliminants(Cell(cell.free, cell.equations, cell.nonzero), k))
        if not eliminants[-1]:
            return []
    for bits in (512, 2048, 8192, 32768) if len(free) < 2 else (2048, 8192, 32768):
        with flint.ctx.workprec(bits):
            roots = [[r for f in options for r in _positive_roots(f)] for options in eliminants]
            points = [dict(zip(free, values, strict=True)) for values in product(*roots)]
            if len(free) > 1:
                points = [point for point in points if _lies_in(cell, point)]
            verdicts = [_lift(cell, point) for point in points]
            if None not in verdicts:
                positive = compress(points, verdicts)
                return [{k: midpoint(x) for k, x in point.items()} for point in positive]
    raise OutOfReachError("the sign of a coordinate of an equilibrium could not be decided")


def _eliminants(cell: Cell, unknown: int) -> list[Factor]:
    """Polynomials in one unknown, one of which vanishes at each positive point of the cell."""
    found: list[Factor] = []
    for factor in _project(cell, unknown):
        if factor not in found:
            found.append(factor)
    return found


def _project(cell: Cell, unknown: int) -> Iterator[Factor]:
    single = [f for f in cell.equations if len(f.degrees) == 1]
    with flint.ctx.workprec(53):
        if not all(_positive_roots(f) for f in single):
            return
    if own := [f for f in single if unknown in f.degrees]:
        yield own[0]
        return
    others = {k for f in cell.equations for k in f.degrees} - {unknown}
    if not others:
        raise UnderdeterminedError("the equations leave an unknown free")
    k = min(others, key=lambda k: (max(f.degrees.get(k, 0) for f in cell.equations), k))
    first, *rest = sorted(
        (f for f in cell.equations if k in f.degrees),
        key=lambda f: (f.degrees[k], len(f.polynomial)),
    )
    parts = [Cell(cell.free, tuple(f for f in cell.equations if k not in f.degrees), cell.nonzero)]
    for other in rest:
        implied = resultant(first, other, k)
        parts = [piece for part in parts for piece in split(part, implied)]
    for part in parts:
        yield from _project(part, unknown)


def _positive_roots(factor: Factor) -> list[arb]:
    ((k, degree),) = factor.degrees.items()
    coefficients = [fmpq(0)] * (degree + 1)
    for powers, coefficient in factor.polynomial.terms():
        coefficients[powers[k]] = coefficient
    roots = flint.fmpq_poly(coefficients).complex_roots()
    return [z.real for z, _ in roots if z.imag.is_zero() and z.real > 0]


def _value(polynomial: Polynomial, point: dict[int, arb]) -> arb:
    total = arb(0)
    for powers, coefficient in polynomial.terms():
        total += prod((point[k] ** d for k, d in enumerate(powers) if d), start=arb(coefficient))
    return total


def _lies_in(cell: Cell, point: dict[int, arb]) -> bool:
    return all(_value(f.polynomial, point).contains(0) for f in cell.equations) and not any(
        _value(f.polynomial, point).contains(0) for f in cell.nonzero
    )


def _lift(cell: Cell, point: dict[int, arb]) -> bool | None:
    """Fill in the eliminated unknowns, and say if all are positive; None needs more precision."""
    for step in reversed(cell.steps):
        value = _value(step.above, point) / _value(step.below, point)
        if value < 0:
            return False
        if not value > 0 or value.rel_accuracy_bits() < ACCURATE_BITS:
            return None
        point[step.unknown] = value
    return True
