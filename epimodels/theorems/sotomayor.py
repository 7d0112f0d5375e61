"""Sotomayor's tests for a bifurcation, with the calculus left to the checker."""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy import Symbol

from checks.formulas.calculus import Field, at, partial
from checks.formulas.exact import exact
from checks.formulas.trees import unused_symbol
from checks.page.derivation import Derivation
from checks.page.theorem import Conclusion, Theorem
from epimodels.symbolic.stability import characteristic_coefficients, hurwitz_determinants

State = Mapping[Symbol, Any]
Vector = Iterable[Any]


def parameter_derivative(field: Field, state: State, parameter: Symbol) -> sp.Matrix:
    """The derivative of the field in a parameter, at a state."""
    return sp.Matrix([at(partial(field.ddt(x), parameter), state) for x in field.states])


def jacobian_derivative(field: Field, state: State, parameter: Symbol) -> sp.Matrix:
    """The derivative in a parameter of the Jacobian at a state, which may move with it."""
    return field.jacobian(state).applyfunc(lambda entry: partial(entry, parameter))


def second_derivative(field: Field, state: State, direction: Vector) -> sp.Matrix:
    """D²f(v, v): the second derivative of the field along a direction, at a state."""
    steps = dict(zip(field.states, map(exact, direction), strict=True))
    start = {x: exact(state.get(x, x)) for x in field.states}
    t = unused_symbol("t", field, *steps.values(), *start.values())
    line = {x: start[x] + t * steps[x] for x in field.states}
    return sp.Matrix([at(partial(at(field.ddt(x), line), t, t), {t: 0}) for x in field.states])


def simple_zero(d: Derivation, jacobian: sp.Matrix, using: Iterable[Any] | None = None) -> None:
    """Given that the Jacobian is singular, all its other eigenvalues have negative real parts."""
    if (deflated := characteristic_coefficients(jacobian)[:-1])[1:]:
        d.lemma(
            "Without its root zero, the characteristic polynomial has positive Hurwitz minors.",
            sp.And(*(sp.Gt(minor, 0, evaluate=False) for minor in hurwitz_determinants(deflated))),
            using,
        )
        d.cite("Routh–Hurwitz", "So zero is simple, and the other eigenvalues lie to its left.")


def Sotomayor(
    kind: str, field: Field, state: State, parameter: Symbol, right: Vector, left: Vector
) -> Theorem:
    """There is a ``transcritical`` or a ``saddle_node`` bifurcation at a state.

    The hypotheses in force put the parameter at its critical value, and ``right`` and ``left``
    are null vectors of the Jacobian there. Two things are asked beyond the textbook statement.
    The other eigenvalues must lie to the left of the imaginary axis, not merely off it. And for a
    transcritical bifurcation the state must be at rest for every value of the parameter, since
    w·f_p = 0 alone does not make two branches cross.
    """
    whole = {x: state.get(x, x) for x in field.states}
    vectors = {"right": right, "left": left}
    witnesses = {key: dict(zip(field.states, v, strict=True)) for key, v in vectors.items()}
    claim = {"field": field, "state": whole, "parameter": parameter}
    return Theorem(kind, claim, witnesses, f"So this is a {kind.replace('_', '-')} bifurcation.")


def transcritical(
    d: Derivation,
    field: Field,
    state: State,
    parameter: Symbol,
    right: Vector,
    left: Vector,
    conclusion: str,
    *,
    using: Iterable[Any] | None = None,
) -> Conclusion:
    """Apply ``Sotomayor``. ``using`` helps to show that w·D²f(v, v) is not zero."""
    theorem = Sotomayor("transcritical", field, state, parameter, right, left)
    return d.apply(theorem.helped(quadratic=None if using is None else list(using)), conclusion)
