"""The flow of system (1), and the sets of states on which the claims are made."""

from collections.abc import Mapping
from functools import cache

from sympy import Expr, Symbol, factor

from checks.algebra.equations import linear_root
from checks.formulas.calculus import Field, at
from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.entries import Obligation
from checks.page.statements import Equal
from derivations.safan.model import S0, S1, I, beta, model
from epimodels.symbolic.endemic import endemic_polynomial

flow = model.vector_field
DISEASE_FREE = {S0: 1, I: 0, S1: 0}
ENDEMIC = (*flow.at_rest(), I > 0)
SIMPLEX = (S0 >= 0, I >= 0, S1 >= 0, *model.conserved)

# The simplex is invariant (safan/simplex), and on it S0 and I fix the state.
IN_PLANE = {S1: 1 - S0 - I}
plane = Field.of({x: model.equations[x].xreplace(IN_PLANE) for x in (S0, I)})
TRIANGLE = (S0, I, 1 - S0 - I)

y = Symbol("y")
having = pinned  # Its earlier name.


def rates_at(point: Mapping[Symbol, Expr]) -> list[Expr]:
    """The three time derivatives at a point."""
    return [at(flow.ddt(x), point) for x in model.states]


def is_at_rest(point: Mapping[Symbol, Expr]) -> Equal:
    return Equal(rates_at(point), [0, 0, 0])


def prevalence_is_root(d: Derivation) -> Obligation:
    """Where an endemic state is assumed."""
    f = endemic_polynomial(model).expression
    return d.lemma("Its prevalence is a root of the endemic polynomial.", Equal(f, 0))


@cache
def branch() -> dict[Symbol, Expr]:
    """The contact rate and the endemic state at which the force of infection is y.

    The endemic polynomial is linear in beta once y is fixed, so no square root is needed.
    """
    endemic = endemic_polynomial(model)
    contact_rate = linear_root(endemic.expression.subs(I, y / beta).expand(), beta)
    point = {beta: beta, **endemic.coordinates}
    return {x: factor(e.subs(I, y / beta).subs(beta, contact_rate)) for x, e in point.items()}


def follow_branch(d: Derivation) -> dict[Symbol, Expr]:
    """Show that ``branch`` runs through every endemic state, and through nothing else."""
    point = branch()
    with d.case("Take an endemic state.", ENDEMIC):
        d.lemma(
            r"Its force of infection $\beta I$ fixes the contact rate.",
            Equal(beta, at(point[beta], {y: beta * I})),
        )
    d.assume(y > 0, text="So follow the endemic states by their force of infection $y$.")
    d.step("Along this branch the contact rate is", point[beta], beta)
    d.step("The prevalence is", point[I], I)
    d.lemma("Every point of the branch is an equilibrium.", is_at_rest(point))
    return point
