"""The disease-free state at a parameter point."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import sympy as sp
from mpmath import mpf
from sympy import Basic, Symbol

from checks.errors import NotDerivedError
from epimodels.numeric.arithmetic.compiling import Formulas
from epimodels.numeric.arithmetic.kernels import mp_values
from epimodels.numeric.arithmetic.matrices import ROUNDING
from epimodels.numeric.exact.isolation import ContinuumError, nonnegative_solutions
from epimodels.numeric.exact.polynomials import OutOfReachError, polynomials
from epimodels.numeric.points import Point, State, formula, precise
from epimodels.numeric.system import System
from epimodels.structure.model import Model


class NoDiseaseFreeStateError(NotDerivedError):
    """The model has no equilibrium without infection, and so no R0."""


@precise
def disease_free_state(
    model: Model,
    point: Point | None = None,
    *,
    conserved: Sequence[Basic] = (),
    disease_free: Point | None = None,
) -> State:
    """The equilibrium without infection.

    Of several, it is the one that is stable in the absence of infection. On a continuum,
    ``disease_free`` and then the initial state pick one. Raises NoDiseaseFreeStateError if there
    is none, and NotDerivedError if the choice is open.
    """
    return resting_state(
        System.of(model, point, conserved, disease_free), pins(model, disease_free)
    )


def pins(model: Model, disease_free: Point | None) -> Point:
    """The uninfected coordinates that the author or the caller has fixed."""
    given = {**model.disease_free, **(disease_free or {})}
    return {x: formula(value) for x, value in given.items() if x not in model.infected}


@lru_cache(maxsize=512)
def without(formulas: Formulas, infected: tuple[Symbol, ...]) -> Formulas:
    """The formulas with no one infected."""
    return tuple(formula.xreplace(dict.fromkeys(infected, sp.S.Zero)) for formula in formulas)


def healthy_part(system: System) -> System:
    """The uninfected classes by themselves."""
    rates = dict(zip(system.states, without(system.rates, system.infected), strict=True))
    states = tuple(x for x in system.states if x not in system.infected)
    laws = without(system.laws, system.infected)
    return replace(
        system, states=states, rates=tuple(rates[x] for x in states), infected=(), laws=laws
    )


def resting_state(system: System, fixed: Point) -> State:
    rates = dict(zip(system.states, without(system.rates, system.infected), strict=True))
    if any(rate.has(sp.nan, sp.zoo) for rate in rates.values()):
        raise NotDerivedError("the equations are not defined when no one is infected")
    inflows, healthy = tuple(rates.pop(x) for x in system.infected), healthy_part(system)
    if fixed.keys() == rates.keys() and not any(v.has(*rates) for v in fixed.values()):
        found = [_confirmed(healthy, inflows, fixed)]
    else:
        pinned = (*healthy.laws, *(x - value for x, value in fixed.items()))
        found = _candidates(replace(healthy, laws=pinned), inflows)
    if not found:
        raise NoDiseaseFreeStateError("the model has no disease-free state at these values")
    chosen = found[0] if len(found) == 1 else _stable_one(healthy, found)
    return {x: chosen.get(x, mpf(0)) for x in system.states}


def _confirmed(healthy: System, inflows: Formulas, fixed: Point) -> State:
    state = dict(zip(fixed, mp_values(tuple(fixed.values()), healthy.numbers), strict=True))
    if not healthy.is_at_rest(state, inflows):
        raise NotDerivedError("the given disease-free state is not an equilibrium at these values")
    if min(state.values(), default=0) < -ROUNDING * max(map(abs, state.values()), default=0):
        raise NoDiseaseFreeStateError("the given disease-free state is negative at these values")
    if all(value.is_Number for value in fixed.values()):
        # They may be floats, which are short of the working precision.
        with suppress(NotDerivedError):
            return healthy.equilibrium_near(state)
    return state


def _candidates(healthy: System, inflows: Formulas) -> list[State]:
    try:
        return _solutions(healthy, inflows, healthy.laws)
    except ContinuumError:
        pass
    # Where a declared total and the initial state disagree, the largest class gives way.
    known = [s for s in healthy.integrals if s.free_symbols <= healthy.reference.keys()]
    starts = {s: s.xreplace(healthy.reference) for s in known}
    known.sort(key=lambda s: abs(starts[s].xreplace(healthy.values)))
    laws = healthy.independent((*healthy.laws, *(s - starts[s] for s in known)))
    try:
        return _solutions(healthy, inflows, tuple(laws.values()))
    except ContinuumError as error:
        if healthy.reference.keys() >= set(healthy.states):
            start = {x: healthy.reference[x] for x in healthy.states}
            return [_confirmed(healthy, inflows, start)]
        raise ContinuumError(
            "the disease-free states form a continuum; pick one with `disease_free`"
        ) from error


def _solutions(healthy: System, inflows: Formulas, laws: Formulas) -> list[State]:
    try:
        system = polynomials(healthy.rates, (*inflows, *laws), healthy.states, healthy.values)
        return [dict(zip(healthy.states, x, strict=True)) for x in nonnegative_solutions(system)]
    except OutOfReachError:
        from epimodels.numeric.following.multistart import search

        found = search(replace(healthy, laws=laws))
        if not found:
            raise NotDerivedError("no disease-free state was found; give `disease_free`") from None
        return [state for state in found if healthy.is_at_rest(state, inflows)]


def _stable_one(healthy: System, found: list[State]) -> State:
    leading = [max((z.real for z in healthy.eigenvalues(state)), default=-1) for state in found]
    stable = [state for state, rate in zip(found, leading, strict=True) if rate < 0]
    stable = stable or [state for state, rate in zip(found, leading, strict=True) if rate == 0]
    if len(stable) != 1:
        raise NotDerivedError(
            f"there are {len(found)} disease-free states, and {len(stable)} of them are stable "
            "without infection; pick one with `disease_free`"
        )
    return stable[0]
