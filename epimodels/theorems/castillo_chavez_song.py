"""The hypotheses of Castillo-Chavez and Song (2004), with the calculus left to the checker."""

from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from checks.page.derivation import Derivation
from checks.page.statements import Equal
from epimodels.structure.model import Model
from epimodels.symbolic.centre_manifold import centre_manifold
from epimodels.symbolic.disease_free import disease_free_state
from epimodels.theorems.sotomayor import jacobian_derivative, second_derivative, simple_zero


def quadratic_coefficient(d: Derivation, model: Model, using: Iterable[Any] | None = None) -> Expr:
    """Write each hypothesis of the theorem as a lemma, cite it, and return the coefficient a.

    The hypotheses in force put the bifurcation parameter at its critical value; it must be one
    that favours the infection. Conserved totals must be eliminated, as by ``reduced_model``.
    """
    field, state, found = model.vector_field, disease_free_state(model), centre_manifold(model)
    jacobian, parameter = field.jacobian(state), sp.latex(found.parameter)
    w, v = (sp.Matrix([vector[x] for x in model.states]) for vector in (found.right, found.left))
    d.lemma("The state is at rest.", sp.And(*field.at_rest(state)), using=[])
    d.step("The right null vector is", w, name=Symbol("w"))
    d.step("The left null vector is", v, name=Symbol("v"))
    d.lemma(
        r"Indeed $Jw = 0$ and $vJ = 0$, with $v \cdot w = 1$.",
        Equal([jacobian * w, v.T * jacobian, v.dot(w)], [0] * (2 * len(w)) + [1]),
        using,
    )
    simple_zero(d, jacobian, using)
    d.step(r"The quadratic coefficient $v \cdot D^2 f(w, w)$ is", found.a, name=Symbol("a"))
    text = rf"The speed of the zero eigenvalue, $v \cdot (dJ/d{{{parameter}}}) w$, is"
    d.step(text, found.b, name=Symbol("b"))
    curvature = v.dot(second_derivative(field, state, w))
    speed = v.dot(jacobian_derivative(field, state, found.parameter) * w)
    d.lemma(
        "These are the derivatives of the field.",
        Equal([curvature, speed], [found.a, found.b]),
        using,
    )
    d.lemma(f"That eigenvalue rises with ${parameter}$.", found.b > 0, using)
    d.cite(
        "Castillo-Chavez–Song",
        "So the bifurcation is backward if $a > 0$, and forward if $a < 0$.",
    )
    return found.a
