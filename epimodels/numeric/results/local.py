"""One equilibrium at a time: Newton's method, eigenvalues, stability and slopes."""

from collections.abc import Callable, Sequence
from typing import Any

from mpmath import mpc, mpf
from sympy import Basic

from epimodels.numeric.arithmetic.kernels import mp_derivatives
from epimodels.numeric.arithmetic.matrices import exact_charpoly
from epimodels.numeric.points import Point, State, precise
from epimodels.numeric.system import System
from epimodels.structure.model import Model


@precise
def newton(
    model: Model, point: Point | None, start: Point, *, conserved: Sequence[Basic] = ()
) -> State:
    """The equilibrium that Newton's method reaches from a state; it need not be nonnegative.

    Declared totals take their declared values, and other constant totals those of the start.
    """
    return System.of(model, point, conserved).equilibrium_near(start)


@precise
def eigenvalues(
    model: Model, point: Point | None, state: Point, *, conserved: Sequence[Basic] = ()
) -> list[mpc]:
    """The Jacobian's eigenvalues by falling real part, with all totals held fixed."""
    return System.of(model, point, conserved).eigenvalues(state)


def is_stable(
    model: Model, point: Point | None, state: Point, *, conserved: Sequence[Basic] = ()
) -> bool:
    """Whether every one of ``eigenvalues`` has a negative real part."""
    return all(z.real < 0 for z in eigenvalues(model, point, state, conserved=conserved))


def derivative(function: Callable[[Any], Any], *, forward: bool = False) -> Any:
    """The derivative at 0, by a central difference or, for a function of t >= 0, a forward one.

    Call it at 50 digits. Then even the forward one is good to about twelve.
    """
    step = mpf(10) ** -15
    start = 0 if forward else -step
    return (function(step) - function(start)) / (step - start)


@precise
def characteristic_polynomial(
    model: Model,
    point: Point | None,
    state: Point,
    *,
    conserved: Sequence[Basic] = (),
    fix_totals: bool = True,
) -> list[mpf]:
    """The coefficients [1, a1, ..., an] of det(x - J), by default with all totals held fixed."""
    system = System.of(model, point, conserved)
    if fix_totals:
        matrix = system.linearisation(state)
    else:
        matrix = mp_derivatives(system.rates, system.states, system.where(state))
    return [mpf(int(c.p)) / int(c.q) for c in reversed(exact_charpoly(matrix).coeffs())]
