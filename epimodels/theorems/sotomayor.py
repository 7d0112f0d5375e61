"""Sotomayor's test for a transcritical bifurcation, with the calculus left to the checker."""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy import Symbol

from checks.formulas.calculus import Field, at, partial
from checks.formulas.exact import exact
from checks.formulas.trees import unused_symbol
from checks.page.derivation import Derivation
from checks.page.statements import Equal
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
) -> None:
    """Write each hypothesis of the theorem as a lemma, and cite it.

    The hypotheses in force put the parameter at its critical value. ``right`` and ``left`` are
    null vectors of the Jacobian there, and ``using`` helps to show that w·D²f(v, v) is not zero.

    Two things are asked beyond the textbook statement. The state must be an equilibrium for every
    value of the parameter, since w·f_p = 0 alone does not make two branches cross. And the other
    eigenvalues must lie to the left of the imaginary axis, not merely off it.
    """
    jacobian, v, w = field.jacobian(state), sp.Matrix(right), sp.Matrix(left)
    zero = sp.zeros(len(field.states), 1)
    other = Symbol(f"{parameter.name}_any")
    if any(other in hypothesis.free_symbols for hypothesis in d.hypotheses):
        raise ValueError(f"{other} is already in use, so it cannot stand for any value")
    with d.case("Give the parameter any positive value.", other > 0):
        d.lemma(
            "The state is an equilibrium there.",
            sp.And(*(at(rest, {parameter: other}) for rest in field.at_rest(state))),
        )
    d.lemma("The critical value is one of these.", parameter > 0)
    d.lemma("There the Jacobian has the right null vector.", Equal(jacobian * v, zero))
    d.lemma("It has the left null vector too.", Equal(jacobian.T * w, zero))
    simple_zero(d, jacobian)
    d.lemma(
        "The eigenvalue passes through zero at a speed that is not zero.",
        sp.Ne(w.dot(jacobian_derivative(field, state, parameter) * v), 0, evaluate=False),
    )
    d.lemma(
        "The quadratic term along the null vector is not zero.",
        sp.Ne(w.dot(second_derivative(field, state, v)), 0, evaluate=False),
        using=using,
    )
    d.cite("Sotomayor", conclusion)
