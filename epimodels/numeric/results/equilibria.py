"""Every nonnegative equilibrium with some infection."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import mpmath
import sympy as sp
from mpmath import mpc, mpf
from sympy import Basic, Symbol

from epimodels.numeric.arithmetic.compiling import Formulas
from epimodels.numeric.exact.isolation import nonnegative_solutions
from epimodels.numeric.exact.polynomials import OutOfReachError, polynomials
from epimodels.numeric.points import Point, State, precise
from epimodels.numeric.system import System
from epimodels.structure.model import Model

Item = TypeVar("Item")
Stability = Literal["stable", "unstable", "centre", "degenerate"]


@dataclass(frozen=True)
class Equilibrium:
    state: State
    prevalence: mpf
    """The sum of the infected classes."""
    eigenvalues: tuple[mpc, ...]
    """By falling real part, with all totals held fixed."""

    @property
    def stable(self) -> bool:
        """Whether every eigenvalue has a negative real part; so a double root is not stable."""
        return all(z.real < 0 for z in self.eigenvalues)

    @property
    def stability(self) -> Stability:
        """What the eigenvalues say. A centre has a pair on the imaginary axis, and none beyond."""
        if any(z.real > 0 for z in self.eigenvalues):
            return "unstable"
        if self.stable:
            return "stable"
        return "degenerate" if 0 in self.eigenvalues else "centre"


@dataclass(frozen=True)
class Findings(Sequence[Item]):
    found: tuple[Item, ...]
    complete: bool
    """Whether exact elimination shows that there is no other."""

    def __getitem__(self, index: Any) -> Any:
        return self.found[index]

    def __len__(self) -> int:
        return len(self.found)


class Equilibria(Findings[Equilibrium]):
    """A sequence of equilibria by rising prevalence."""


@precise
def endemic_equilibria(
    model: Model,
    point: Point | None = None,
    *,
    conserved: Sequence[Basic] = (),
    disease_free: Point | None = None,
) -> Equilibria:
    """All nonnegative equilibria with some infection, those on a boundary too.

    Rational equations, also with roots, ``max`` and ``min``, are solved exactly. Others, and
    those too large for that, are searched numerically, and the result is not ``complete``.
    A constant total that is not declared takes its value from the disease-free coordinates or
    the initial state. Raises ContinuumError if the equilibria are not isolated.
    """
    system = System.of(model, point, conserved, disease_free)
    states, complete = endemic_states(system, model.bifurcation_parameter)
    found = [
        Equilibrium(x, mpmath.fsum(x[i] for i in model.infected), tuple(system.eigenvalues(x)))
        for x in states
    ]
    found.sort(key=lambda e: (float(e.prevalence), [-e.state[x] for x in model.infected]))
    return Equilibria(tuple(found), complete)


def endemic_states(system: System, parameter: Symbol | None) -> tuple[list[State], bool]:
    """The states, and whether the list is known to be complete."""
    try:
        return exact_states(system), True
    except OutOfReachError:
        from epimodels.numeric.following.continuation import followed_states
        from epimodels.numeric.following.multistart import search

        if parameter is not None and system.values.get(parameter, 0) > 0:
            return followed_states(system, parameter), False
        return search(system), False


def kept_totals(system: System) -> Formulas:
    """The totals that an endemic state must keep.

    If a sum of infected classes is constant, its value at the disease-free state binds no one.
    """
    healthy = dict.fromkeys(system.infected, sp.S.Zero)
    uninfected = tuple(total.xreplace(healthy) for total in system.integrals)
    is_frozen = len(system.independent(uninfected)) < len(uninfected)
    return tuple(system.totals({} if is_frozen else system.reference).values())


def exact_states(system: System) -> list[State]:
    laws = (*system.laws, *kept_totals(system))
    equations = polynomials(system.rates, tuple(dict.fromkeys(laws)), system.states, system.values)
    solutions = nonnegative_solutions(equations, [system.states.index(x) for x in system.infected])
    return [dict(zip(system.states, x, strict=True)) for x in solutions]
