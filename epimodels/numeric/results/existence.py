"""The values of one parameter at which there is an endemic state.

Along a cell of the elimination, the number of positive points changes only where the cell turns,
where one of its unknowns reaches zero or infinity, or where an eliminated one changes sign. These
values are found exactly, and one exact count between each two settles the whole axis.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import pairwise

import mpmath
from flint import fmpq
from mpmath import mpf
from sympy import Basic, Symbol

from epimodels.numeric.exact.elimination import (
    Cell,
    Factor,
    cores,
    factors,
    in_either_order,
    on_support,
)
from epimodels.numeric.exact.isolation import positive_solutions
from epimodels.numeric.exact.polynomials import OutOfReachError, Polynomial, Polynomials
from epimodels.numeric.exact.resultants import resultant
from epimodels.numeric.exact.supports import supports
from epimodels.numeric.points import SAME, Point, between, distinct, precise, real, varied
from epimodels.numeric.results.equilibria import Findings, endemic_states
from epimodels.numeric.results.turning import singular_points, with_parameter_free
from epimodels.numeric.system import System
from epimodels.structure.model import Model

Interval = tuple[mpf, mpf]
EVERYWHERE = (mpf(0), mpmath.inf)


@precise
def endemic_ranges(
    model: Model,
    point: Point | None = None,
    parameter: Symbol | None = None,
    *,
    conserved: Sequence[Basic] = (),
    disease_free: Point | None = None,
    landmarks: Iterable[mpf] = (),
    within: Interval = EVERYWHERE,
) -> Findings[Interval]:
    """The intervals of a parameter on which there is an endemic state, in rising order.

    Single values are left out. Where exact elimination is out of reach, the result is not
    ``complete``, and comes from samples ``within`` a range, between the ``landmarks``: the
    folds and the critical values.
    """
    parameter = varied(model, parameter)
    system = System.of(model, point, conserved, disease_free)
    try:
        return Findings(_joined(_exact(system, parameter)), True)
    except OutOfReachError:
        return Findings(_joined(_sampled(system, parameter, landmarks, within)), False)


def _joined(intervals: Iterable[Interval]) -> tuple[Interval, ...]:
    found: list[Interval] = []
    for low, high in sorted(intervals):
        if found and low - found[-1][1] <= SAME * low:
            found[-1] = found[-1][0], max(high, found[-1][1])
        else:
            found.append((low, high))
    return tuple(found)


def _exact(system: System, parameter: Symbol) -> list[Interval]:
    equations = with_parameter_free(system, parameter)
    infected = [system.states.index(x) for x in system.infected]
    return [
        interval
        for support in supports(equations, infected, [equations.given - 1])
        for interval in in_either_order(equations, partial(_on_support, equations, support))
    ]


def _on_support(system: Polynomials, support: frozenset[int], first: int) -> list[Interval]:
    p, found = system.given - 1, []
    for cell in cores(on_support(system, support), first, keep=p):
        if any(f.degrees.keys() == {p} for f in cell.equations):
            continue
        changes = singular_points(cell, system, p)
        if len(cell.equations) != len(cell.free) - 1:
            if len(cell.equations) >= len(cell.free):
                positive_solutions((cell, []))  # It raises unless these are single points.
            continue
        curve = Cell(cell.free, cell.equations)
        changes += [x for f in cell.nonzero for x in positive_solutions((curve, [f.polynomial]))]
        changes += [
            x for f in _escapes(cell, p) for x in positive_solutions((Cell(frozenset([p])), [f]))
        ]
        for low, high in pairwise([mpf(0), *distinct(x[p] for x in changes), mpmath.inf]):
            sample = between(low, high)
            if positive_solutions((cell, [system.ring.gen(p) - fmpq(sample.p, sample.q)])):
                found.append((low, high))
    return found


def _escapes(cell: Cell, p: int) -> list[Polynomial]:
    """Polynomials in the parameter that vanish where an unknown reaches zero or infinity."""
    unknowns, found = cell.free - {p}, []
    if len(unknowns) > 2:
        raise OutOfReachError("too many unknowns are nonlinear")
    for k in unknowns:
        plane = [f for f in cell.equations if f.degrees.keys() <= {k, p}][:1]
        if not plane:
            (other,) = unknowns - {k}
            plane = factors(resultant(cell.equations[0], cell.equations[1], other))
        found += [end for f in plane if k in f.degrees for end in _end_coefficients(f, k)]
        found += [f.polynomial for f in plane if k not in f.degrees]
    return found


def _end_coefficients(factor: Factor, k: int) -> tuple[Polynomial, Polynomial]:
    top = factor.polynomial
    for _ in range(factor.degrees[k]):
        top = top.derivative(k)
    return factor.polynomial.subs({k: 0}), top


def _sampled(
    system: System, parameter: Symbol, landmarks: Iterable[mpf], within: Interval
) -> list[Interval]:
    def persists(value: mpf) -> bool:
        there = system.at(parameter, between(value * (1 - 1e-9), value * (1 + 1e-9)))
        return bool(endemic_states(there, None)[0])

    low, high = within
    marks = distinct(x for x in landmarks if low < x < high)
    samples = [real(between(a, b)) for a, b in pairwise([low, *marks, high])]
    samples += [low + (samples[0] - low) / 1000, min(1000 * samples[-1], high * (1 - 1e-6))]
    samples += [x for x in [real(system.values.get(parameter, 0))] if low < x < high]
    counted = [(x, persists(x)) for x in distinct(samples)]
    ends = [low] if counted[0][1] else []
    for (a, before), (b, after) in pairwise(counted):
        if before != after:
            ends.append(_change(persists, a, b, before, marks))
    ends += [high] if counted[-1][1] else []
    return list(zip(ends[::2], ends[1::2], strict=True))


def _change(holds: Callable[[mpf], bool], a: mpf, b: mpf, at_a: bool, marks: list[mpf]) -> mpf:
    """Where an answer changes between a and b: at a landmark if it does there, or by bisection."""
    for mark in (x for x in marks if a <= x <= b):
        below, above = max(a, mark * (1 - 1e-3)), min(b, mark * (1 + 1e-3))
        if holds(below) == at_a != holds(above):
            return mark
    while b > a * (1 + 1e-8):
        middle = mpmath.sqrt(a * b)
        a, b = (middle, b) if holds(middle) == at_a else (a, middle)
    return (a + b) / 2
