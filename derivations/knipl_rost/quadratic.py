"""The endemic quadratic, derived from system (4), and the steps that many proofs begin with."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from sympy import And, Basic, Eq, Expr, expand

from checks.algebra.tidy import tidy
from checks.formulas.calculus import partial
from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.entries import Obligation
from checks.page.statements import Equal
from derivations.knipl_rost.model import I, K, V, beta, model, mu, omega, phi, sigma, theta
from derivations.knipl_rost.printed import A, B, C, lower_root, r0_6, upper_root
from epimodels.structure.domain import signs_of
from epimodels.symbolic.endemic import endemic_polynomial
from epimodels.theorems.planar import determinant

flow = model.vector_field
endemic = (*flow.at_rest(), I > 0)
singular = Eq(determinant(flow), 0, evaluate=False)
turning = (*endemic, singular)
i_at_rest, v_at_rest = flow.at_rest()

Q = A * I**2 + B * I + C
D = B**2 - 4 * A * C
positive_root = And(I > 0, Eq(Q, 0))
pull = sigma * beta * I + mu + theta + sigma * phi
"""Minus the derivative of the quadratic in K."""


def tidied(formula: Expr) -> Expr:
    """Factored and gathered, as a person would write it."""
    return tidy(signs_of(model).ring(formula))


@cache
def coefficients() -> dict[Basic, Expr]:
    """The scale of the quadratic is free. Over β, it has that of (10)."""
    polynomial = expand(endemic_polynomial(model).expression / beta)
    return {name: tidied(polynomial.coeff(I, k)) for name, k in ((A, 2), (B, 1), (C, 0))}


def in_parameters(formula: Expr) -> Expr:
    """With A, B and C written out, so that a derivative sees what they depend on."""
    return formula.xreplace(coefficients())


class Coefficients(NamedTuple):
    """The equation that defines each."""

    A: Basic
    B: Basic
    C: Basic


@dataclass(frozen=True)
class Quadratic:
    definitions: Coefficients
    elimination: Obligation


def name_coefficients(d: Derivation) -> Coefficients:
    """Enough for a claim whose own steps tie A, B and C to the vector field."""
    text = "Eliminating $V$ from (4) leaves the quadratic $AI^2 + BI + C$, with these coefficients."
    return Coefficients(*d.assume(pinned(coefficients()), text=text))


def endemic_quadratic(d: Derivation) -> Quadratic:
    """Name A, B and C, and tie them to the vector field."""
    definitions = name_coefficients(d)
    dI, dV = flow.ddt(I), flow.ddt(V)
    elimination = d.lemma(
        "Indeed, this combination of the two rates is free of $V$.",
        Equal(partial(dV, V) * dI - partial(dI, V) * dV, beta * I * Q),
        using=definitions,
    )
    return Quadratic(definitions, elimination)


def at_equilibrium(d: Derivation, definitions: Coefficients) -> Obligation:
    """Where an endemic equilibrium is assumed: it is a root, whose slope gives the determinant."""
    return d.lemma(
        "It is a root of the quadratic, whose slope there gives the determinant of the Jacobian.",
        Equal([Q, determinant(flow)], [0, beta * I * (2 * A * I + B)]),
        using=[definitions, endemic],
    )


def inside_triangle(d: Derivation) -> Obligation:
    """Where an endemic equilibrium is assumed: it has a meaning in the model."""
    return d.lemma(
        "It lies inside the triangle.", And(V > 0, I + V < K), using=[endemic, mu * K > omega]
    )


def each_branch(
    d: Derivation, definitions: Coefficients, root: Obligation
) -> Iterator[tuple[int, Obligation]]:
    """After ``at_equilibrium``: open a case for each branch, and yield the sign of 2AI + B."""
    with d.case("Take the one equilibrium above the threshold.", r0_6 > 1) as above:
        signs = d.lemma(
            "The end coefficients differ in sign.",
            And(A >= 0, C < 0),
            [above, definitions.A, definitions.C],
        )
        yield 1, d.lemma("So the quadratic rises there.", 2 * A * I + B > 0, [root, signs])
    with d.case("Under (11) the roots are distinct for $R_0 > R_c$.", A > 0, D > 0) as distinct:
        with d.case("Take the larger one.", Eq(I, upper_root)) as given:
            yield 1, d.lemma("The quadratic rises there.", 2 * A * I + B > 0, [distinct, given])
        with d.case("Take the smaller one.", Eq(I, lower_root)) as given:
            yield -1, d.lemma("The quadratic falls there.", 2 * A * I + B < 0, [distinct, given])
