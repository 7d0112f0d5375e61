"""Every turning point of the endemic equilibria as one parameter varies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import mpmath
from mpmath import mpf
from sympy import Basic, Symbol

from epimodels.numeric.exact.elimination import Cell, cores, in_either_order, on_support
from epimodels.numeric.exact.isolation import (
    Solution,
    UnderdeterminedError,
    positive_solutions,
    rule_out_continuum,
)
from epimodels.numeric.exact.polynomials import (
    OutOfReachError,
    Polynomial,
    Polynomials,
    polynomials,
)
from epimodels.numeric.exact.supports import supports
from epimodels.numeric.points import Point, State, precise, rational, varied
from epimodels.numeric.results.equilibria import Findings, exact_states, kept_totals
from epimodels.numeric.system import System
from epimodels.structure.model import Model


@dataclass(frozen=True)
class Fold:
    value: mpf
    """The parameter at the turning point."""
    state: State


class Folds(Findings[Fold]):
    """A sequence of folds by rising value of the parameter."""


@precise
def folds(
    model: Model,
    point: Point | None = None,
    parameter: Symbol | None = None,
    *,
    conserved: Sequence[Basic] = (),
    disease_free: Point | None = None,
) -> Folds:
    """All points where two endemic equilibria meet and vanish, for positive parameter values.

    Branches that never touch the disease-free state count, and so do the corners that ``max``
    and ``min`` make. Equations that ``endemic_equilibria`` cannot solve exactly are followed by
    continuation, and the result is not ``complete``. ``model.assume`` is ignored.
    """
    parameter = varied(model, parameter)
    system = System.of(model, point, conserved, disease_free)
    found, complete = _turning_points(system, parameter)
    return Folds(tuple(sorted(found, key=lambda fold: fold.value)), complete)


def _turning_points(system: System, parameter: Symbol) -> tuple[list[Fold], bool]:
    try:
        return exact_folds(system, parameter), True
    except OutOfReachError:
        from epimodels.numeric.following.continuation import followed_folds

        return [Fold(*fold) for fold in followed_folds(system, parameter)], False


def exact_folds(system: System, parameter: Symbol) -> list[Fold]:
    return [fold for fold in _candidates(system, parameter) if _turns(system, parameter, fold)]


def with_parameter_free(system: System, parameter: Symbol) -> Polynomials:
    """The conditions for an equilibrium, with the parameter as the last of the given unknowns."""
    laws = kept_totals(system.generic(parameter))
    return polynomials(system.rates, laws, (*system.states, parameter), system.values)


def _candidates(system: System, parameter: Symbol) -> Iterator[Fold]:
    equations = with_parameter_free(system, parameter)
    last = len(system.states)
    infected = [system.states.index(x) for x in system.infected]
    for support in supports(equations, infected, [last]):
        for x in in_either_order(equations, partial(_on_support, equations, support)):
            yield Fold(x[last], {name: x.get(k, mpf(0)) for k, name in enumerate(system.states)})


def _on_support(system: Polynomials, support: frozenset[int], first: int) -> list[Solution]:
    parameter = system.given - 1
    cells = cores(on_support(system, support), first, keep=parameter)
    return [x for cell in cells for x in singular_points(cell, system, parameter)]


def singular_points(cell: Cell, system: Polynomials, parameter: int) -> list[Solution]:
    """The points of a cell near which it is not the graph of a function of the parameter."""
    unknowns = sorted(cell.free - {parameter})
    if any(f.degrees.keys() == {parameter} for f in cell.equations):
        try:
            return positive_solutions((cell, []))
        except UnderdeterminedError:
            return []  # A continuum at one value of the parameter is not a turning point.
    if len(cell.equations) < len(unknowns):
        rule_out_continuum(cell, system, dimension=2)
        return []
    if len(cell.equations) > len(unknowns):
        try:
            return positive_solutions((cell, []))
        except UnderdeterminedError:
            pass
    if not unknowns:
        return []
    slopes = [[f.polynomial.derivative(k) for k in unknowns] for f in cell.equations]
    minors = [_determinant(rows) for rows in combinations(slopes, len(unknowns))]
    return positive_solutions((cell, minors))


def _determinant(rows: Sequence[list[Polynomial]]) -> Polynomial:
    if len(rows) > 3:
        raise OutOfReachError("too many unknowns are nonlinear")
    if len(rows) == 1:
        return rows[0][0]
    return sum(
        (-1) ** j * entry * _determinant([row[:j] + row[j + 1 :] for row in rows[1:]])
        for j, entry in enumerate(rows[0])
    )


def _turns(system: System, parameter: Symbol, fold: Fold) -> bool:
    """Whether there are two more equilibria close by on one side than on the other."""
    size = max(fold.state.values())

    def is_close(state: State) -> bool:
        return all(abs(state[x] - a) <= 1e-7 * (a or size) for x, a in fold.state.items())

    counts = []
    for side in (-1, 1):
        with mpmath.workdps(28):
            value = rational(fold.value * (1 + side * mpf(10) ** -25))
        counts.append(sum(map(is_close, exact_states(system.at(parameter, value)))))
    return abs(counts[0] - counts[1]) >= 2
