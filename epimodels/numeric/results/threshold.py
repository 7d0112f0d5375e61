"""The invasion threshold: growth rate, critical value, and the direction of the bifurcation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import zip_longest
from typing import Any, Literal

import mpmath
import sympy as sp
from mpmath import mpf
from sympy import Basic, Symbol

from checks.errors import InputError, NotDerivedError
from epimodels.numeric.arithmetic.bracketing import bracketed_zero
from epimodels.numeric.arithmetic.compiling import Formulas
from epimodels.numeric.arithmetic.kernels import mp_derivatives, mp_values
from epimodels.numeric.arithmetic.matrices import (
    ROUNDING,
    Rows,
    blocks,
    leading_rate,
    solve,
    spectrum,
    submatrix,
    without_noise,
)
from epimodels.numeric.exact.isolation import ContinuumError
from epimodels.numeric.points import Point, State, precise, rational, real, varied
from epimodels.numeric.results.disease_free import (
    NoDiseaseFreeStateError,
    pins,
    resting_state,
    without,
)
from epimodels.numeric.results.equilibria import endemic_states
from epimodels.numeric.system import System, newton_iteration
from epimodels.structure.model import Model

Direction = Literal["backward", "forward", "degenerate"]

OCTAVES = (1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 17, 20, 24, 28, 34, 40, 50, 60)
"""The search for a critical value multiplies and divides by these powers of two."""


def infected_block(system: System, state: State) -> Rows:
    """The derivatives of the infected classes' rates in the infected classes."""
    if not system.infected:
        raise InputError("the model names no infected compartment")
    rates = tuple(system.rates[system.states.index(x)] for x in system.infected)
    return invasion_slopes(rates, system, state)


def invasion_slopes(formulas: Formulas, system: System, state: State) -> Rows:
    """The derivatives in the infected classes, from the side on which these are positive."""
    if has_corners(formulas):
        state = state | {x: mpf(10) ** -80 for x in system.infected}
    return mp_derivatives(formulas, system.infected, system.where(state))


@lru_cache(maxsize=512)
def has_corners(formulas: Formulas) -> bool:
    return any(formula.has(sp.Max, sp.Min, sp.Abs, sp.Piecewise) for formula in formulas)


@dataclass(frozen=True)
class Invasion:
    """The disease-free state and the growth of infection there, as one parameter varies."""

    system: System
    fixed: Point
    parameter: Symbol

    @cached_property
    def _unmoved(self) -> State | None:
        system = self.system
        parts = (*without(system.rates, system.infected), *system.laws, *system.reference.values())
        if any(part.has(self.parameter) for part in (*parts, *self.fixed.values())):
            return None
        return resting_state(system.at(self.parameter, sp.S.One), self.fixed)

    def at(self, value: mpf) -> tuple[System, State]:
        system = self.system.at(self.parameter, rational(value))
        return system, self._unmoved or resting_state(system, self.fixed)

    def growth(self, value: mpf) -> mpf:
        return leading_rate(infected_block(*self.at(value)))

    def critical(self) -> mpf | None:
        start = real(self.system.values.get(self.parameter) or 1)
        first = self.growth(start)
        if abs(first) < ROUNDING:
            # The start is critical already, or lies where the parameter has no effect.
            below, above = (self.growth(start * (1 + mpf(step))) for step in (-1e-6, 1e-6))
            if below * above < -(ROUNDING**2):
                return bracketed_zero(
                    self.growth, start * (1 - mpf(1e-6)), below, start * (1 + mpf(1e-6)), above
                )
            raise NotDerivedError("the growth rate is zero here, and does not change sign")
        last, obstacle = {1: (start, first), -1: (start, first)}, None
        for value, rate in _alternate(self._outward(start, 1), self._outward(start, -1)):
            side = 1 if value > start else -1
            if isinstance(rate, NotDerivedError):
                obstacle = obstacle if isinstance(rate, NoDiseaseFreeStateError) else rate
            elif rate * first < 0 and abs(rate) > ROUNDING:
                return bracketed_zero(self.growth, *last[side], value, rate)
            elif rate * first > 0:
                last[side] = value, rate
        if obstacle:
            raise NotDerivedError(f"the search for a critical {self.parameter} stopped: {obstacle}")
        return None

    def _outward(self, start: mpf, side: int) -> Iterator[tuple[mpf, mpf | NotDerivedError]]:
        """Growth rates ever further out, up to any edge of the values that have one."""
        good, bad = start, None
        octaves = iter(OCTAVES)
        for _ in range(len(OCTAVES) + 24):
            if bad is not None:
                value = mpmath.sqrt(good * bad)
            elif octave := next(octaves, None):
                value = mpmath.ldexp(start, side * octave)
            else:
                return
            try:
                rate, good = self.growth(value), value
            except NotDerivedError as error:
                rate, bad = error, value
            yield value, rate

    def onset(self, critical: mpf, size: mpf) -> tuple[State, mpf]:
        """The state and the parameter on the branch where a share ``size`` is infected."""
        system, rest = self.at(critical)
        mode = dict(zip(system.infected, _leading_mode(infected_block(system, rest)), strict=True))
        amplitude = size * (max(rest.values()) or 1)
        lead = max(mode, key=lambda x: mode[x])
        formulas = system.square()
        # Infected classes and their rates are divided by the amplitude, which keeps Newton regular.
        unknowns = (*(x for x in system.states if x != lead), self.parameter)
        scales = [amplitude if x in mode else 1 for x in unknowns]

        def state_at(y: list[mpf]) -> State:
            return {lead: amplitude} | {
                x: a * s for x, a, s in zip(unknowns, y, scales, strict=True)
            }

        def equations(y: list[mpf]) -> tuple[list[mpf], Rows]:
            where = system.where(state_at(y))
            slopes = mp_derivatives(formulas, (*system.states, self.parameter), where)
            for row in slopes:
                del row[system.states.index(lead)]
            scaled = [[a * s for a, s in zip(row, scales, strict=True)] for row in slopes]
            # A rate such as 1 - exp(-I) loses as many digits as the amplitude has zeros.
            with mpmath.extradps(50):
                return mp_values(formulas, where), scaled

        start = {**rest, **mode, self.parameter: critical}
        state = state_at(newton_iteration(equations, [start[x] for x in unknowns]))
        value = state.pop(self.parameter)
        return state, value


def _is_vertical(system: System) -> bool:
    """Whether the endemic states at these values are a continuum."""
    try:
        endemic_states(system, None)
    except ContinuumError:
        return True
    return False


def _alternate(*sources: Iterator[Any]) -> Iterator[Any]:
    return (item for items in zip_longest(*sources) for item in items if item is not None)


def _leading_mode(matrix: Rows) -> list[mpf]:
    """The eigenvector of the leading eigenvalue, which is zero, by inverse iteration."""
    shift = mpf(10) ** -35 * (max(abs(a) for row in matrix for a in row) or 1)
    leading = [leading_rate(submatrix(matrix, block)) for block in blocks(matrix)]
    if sum(abs(rate) <= shift for rate in leading) > 1:
        raise NotDerivedError("two strains reach the threshold together; give them unequal values")
    shifted = [[shift * (i == j) - a for j, a in enumerate(row)] for i, row in enumerate(matrix)]
    vector = [mpf(1)] * len(matrix)
    for _ in range(2):
        vector = [a for (a,) in solve(shifted, [[a] for a in vector])]
        top = max(vector, key=abs)
        vector = [a / top for a in vector]
    return [a if abs(a) > ROUNDING else mpf(0) for a in vector]


@precise
def growth_rate(
    model: Model,
    point: Point | None = None,
    *,
    conserved: Sequence[Basic] = (),
    disease_free: Point | None = None,
) -> mpf:
    """The leading real part of the infected block's eigenvalues at the disease-free state."""
    system = System.of(model, point, conserved, disease_free)
    state = resting_state(system, pins(model, disease_free))
    return without_noise(spectrum(infected_block(system, state)))[0].real


@precise
def critical_value(
    model: Model,
    point: Point | None = None,
    parameter: Symbol | None = None,
    *,
    conserved: Sequence[Basic] = (),
    disease_free: Point | None = None,
) -> mpf | None:
    """The positive value of a parameter at which the growth rate changes sign.

    The search goes outward from the parameter's value (1 if it has none), and returns None if
    the sign stays the same over 18 orders of magnitude each way. It ignores ``model.assume``.
    None is no proof that there is none: for that, ask ``critical_values``.
    """
    system = System.of(model, point, conserved, disease_free)
    return Invasion(system, pins(model, disease_free), varied(model, parameter)).critical()


@precise
def direction(
    model: Model,
    point: Point | None = None,
    parameter: Symbol | None = None,
    *,
    conserved: Sequence[Basic] = (),
    disease_free: Point | None = None,
    higher_orders: bool = False,
) -> Direction | None:
    """The side on which the endemic branch leaves the critical value; None without either.

    It is ``backward`` if the first endemic states lie where the infection cannot invade, and
    ``degenerate`` if the branch leaves at a right angle to the parameter's axis. With
    ``higher_orders``, such a branch too is given the side to which it then bends, if it does.
    """
    system = System.of(model, point, conserved, disease_free)
    invasion = Invasion(system, pins(model, disease_free), varied(model, parameter))
    critical = invasion.critical()
    if critical is None:
        return None
    try:
        (_, far), (state, near) = (invasion.onset(critical, mpf(10) ** -k) for k in (20, 22))
    except NotDerivedError:
        if _is_vertical(system.at(invasion.parameter, rational(critical))):
            return "degenerate"
        sides = (system.at(invasion.parameter, rational(critical * k)) for k in (0.999, 1.001))
        if all(endemic_states(side, None) == ([], True) for side in sides):
            return None
        raise
    if min(state.values()) < -ROUNDING * max(state.values()):
        return None
    far, near = far - critical, near - critical
    if abs(near) <= ROUNDING * critical or abs(far / near) > 200:
        near = invasion.onset(critical, mpf(10) ** -8)[1] - critical if higher_orders else 0
        if abs(near) <= ROUNDING * critical:
            return "degenerate"
    elif abs(far / near - 100) > 50:
        raise NotDerivedError("the endemic branch is not smooth at the critical value")
    return (
        "backward"
        if invasion.growth(critical * (1 + mpmath.sign(near) * mpf(1e-12))) < 0
        else "forward"
    )
