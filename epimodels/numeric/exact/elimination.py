"""Elimination of the unknowns in which a polynomial system is linear, without losing a case.

All unknowns are positive here. A factor whose coefficients have one sign is dropped, a product
splits into cases, and so does a pivot that might vanish. What remains is a small nonlinear core.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from epimodels.numeric.exact.polynomials import (
    OutOfReachError,
    Polynomial,
    Polynomials,
    is_definite,
)

MOST_STEPS = 20_000
MOST_TERMS = 20_000

Result = TypeVar("Result")


@dataclass(frozen=True)
class Step:
    """The unknown is ``above / below``, in the unknowns that are eliminated after it."""

    unknown: int
    above: Polynomial
    below: Polynomial


@dataclass(frozen=True)
class Factor:
    """A monic irreducible polynomial with coefficients of both signs."""

    polynomial: Polynomial

    @cached_property
    def degrees(self) -> dict[int, int]:
        return {k: int(d) for k, d in enumerate(self.polynomial.degrees()) if d}

    @cached_property
    def pivots(self) -> list[tuple[Step, int]]:
        """Each way to solve for an unknown, and how many of its two parts have no fixed sign."""
        p = self.polynomial
        steps = [
            Step(k, -p.subs({k: 0}), p.derivative(k)) for k, d in self.degrees.items() if d == 1
        ]
        return [(step, 2 - is_definite(step.above) - is_definite(step.below)) for step in steps]


@dataclass(frozen=True)
class Cell:
    """The positive points of the ``free`` unknowns where some factors vanish and others do not.

    The steps give the other unknowns, and each keeps its sign until a ``nonzero`` factor is 0.
    """

    free: frozenset[int]
    equations: tuple[Factor, ...] = ()
    nonzero: tuple[Factor, ...] = ()
    steps: tuple[Step, ...] = ()


Case = tuple[Cell, Sequence[Polynomial]]
"""A cell, and more polynomials that vanish on it."""


def factors(polynomial: Polynomial) -> list[Factor]:
    """The factors that can vanish where all unknowns are positive."""
    if is_definite(polynomial):
        return []
    if len(polynomial) > MOST_TERMS:
        raise OutOfReachError("the polynomials grow too large")
    parts = (
        [polynomial] if polynomial.total_degree() == 1 else [p for p, _ in polynomial.factor()[1]]
    )
    return [Factor(p / p.leading_coefficient()) for p in parts if not is_definite(p)]


def on_support(system: Polynomials, support: frozenset[int]) -> Case:
    """The system with the unknowns outside the support set to zero."""
    zeros = {k: 0 for k in range(system.ring.nvars()) if k not in support}
    return Cell(support), [equation.subs(zeros) for equation in system.equations]


def in_either_order(system: Polynomials, solve: Callable[[int], Result]) -> Result:
    """Solve with the caller's unknowns eliminated first, or else with the cheapest first.

    The first order suits forces of infection, and the second a compartment that saturates
    several rates.
    """
    try:
        return solve(system.given)
    except OutOfReachError:
        return solve(0)


def cores(case: Case, first: int, keep: int | None = None) -> Iterator[Cell]:
    """Disjoint cells that cover a case, none with an equation that is linear in an unknown.

    The unknowns below ``first`` go first, and ``keep`` stays.
    """
    cases = [case]
    for _ in range(MOST_STEPS):
        if not cases:
            return
        cell, pending = cases.pop()
        if pending:
            cases += [(part, pending[1:]) for part in split(cell, pending[0])]
        elif (choice := _best_pivot(cell, first, keep)) is None:
            yield cell
        else:
            cases += _eliminate(cell, *choice)
    raise OutOfReachError("elimination splits into too many cases")


def split(cell: Cell, polynomial: Polynomial) -> list[Cell]:
    """The parts of a cell on which a polynomial vanishes."""
    if polynomial == 0:
        return [cell]
    options = [f for f in factors(polynomial) if f not in cell.nonzero]
    if any(f in cell.equations for f in options):
        return [cell]
    # Two irreducible polynomials in the same single unknown have no common root.
    settled = [f.degrees.keys() for f in cell.equations if len(f.degrees) == 1]
    options = [f for f in options if f.degrees.keys() not in settled]
    return [
        replace(cell, equations=(*cell.equations, f), nonzero=(*cell.nonzero, *options[:k]))
        for k, f in enumerate(options)
    ]


def _best_pivot(cell: Cell, first: int, keep: int | None) -> tuple[Factor, Step] | None:
    uses: dict[int, list[tuple[int, int]]] = {}
    for equation in cell.equations:
        for k, degree in equation.degrees.items():
            uses.setdefault(k, []).append((len(equation.polynomial), degree))

    def cost(option: tuple[Factor, Step, int]) -> tuple[bool, int, int]:
        equation, step, unsigned = option
        size = len(equation.polynomial)
        growth = sum(terms * (size - 1) ** degree for terms, degree in uses[step.unknown])
        growth = (growth - size * (size - 1)) * (1 + int(step.below.total_degree()))
        return step.unknown >= first, unsigned, growth

    options = [
        (f, *pivot) for f in cell.equations for pivot in f.pivots if pivot[0].unknown != keep
    ]
    return min(options, key=cost)[:2] if options else None


def _eliminate(cell: Cell, pivot: Factor, step: Step) -> list[Case]:
    others = tuple(f for f in cell.equations if f is not pivot)
    above, below = factors(step.above), factors(step.below)
    cases: list[Case] = []
    if not any(all(f in cell.nonzero for f in part) for part in (above, below)):
        cases.append((replace(cell, equations=others), [step.below, step.above]))
    k = step.unknown
    nonzero = [f for f in cell.nonzero if k not in f.degrees]
    moved = [_substitute(f.polynomial, step) for f in cell.nonzero if k in f.degrees]
    if any(p == 0 for p in moved):
        return cases
    for f in (*above, *below, *(f for p in moved for f in factors(p))):
        if f not in nonzero:
            nonzero.append(f)
    kept = tuple(f for f in others if k not in f.degrees)
    if not any(f in nonzero for f in kept):
        pending = [_substitute(f.polynomial, step) for f in others if k in f.degrees]
        solved = Cell(cell.free - {k}, kept, tuple(nonzero), (*cell.steps, step))
        cases.append((solved, sorted(pending, key=len)))
    return cases


def _substitute(polynomial: Polynomial, step: Step) -> Polynomial:
    """The numerator of the polynomial once the step's unknown is replaced."""
    unknown = polynomial.context().gen(step.unknown)
    coefficients = []
    while polynomial != 0:
        coefficients.append(polynomial.subs({step.unknown: 0}))
        polynomial = (polynomial - coefficients[-1]) / unknown
    result, scale = coefficients.pop(), step.below
    for coefficient in reversed(coefficients):
        if len(result) > MOST_TERMS:
            raise OutOfReachError("the polynomials grow too large")
        result, scale = result * step.above + coefficient * scale, scale * step.below
    return result
