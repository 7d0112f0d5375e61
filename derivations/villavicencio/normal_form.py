"""Section 3: the normal form at R = 1, and the sentence that follows it.

Lemmas and cross-checks speak only of what is derived from ``model``, and printed formulas stand
only in claims. So a slip in either the equations or the formulas ends in a counterexample.
"""

import sympy as sp
from sympy import Eq, Ne, Symbol

from checks.formulas.calculus import at, carry_out
from checks.page.derivation import Derivation
from checks.page.layout import routine
from checks.page.statements import Equal, Holds, Statement
from derivations.villavicencio import printed, routes
from derivations.villavicencio.model import (
    BACKWARD,
    DISEASE_FREE,
    I,
    N,
    S,
    V,
    beta,
    c,
    flow,
    full_model,
    model,
    phi,
    sigma,
)
from derivations.villavicencio.paper import paper
from derivations.villavicencio.printed import x
from epimodels.symbolic.normal_form import normal_form
from epimodels.theorems.reduction import prove_reduction
from epimodels.theorems.sotomayor import Sotomayor, second_derivative

epsilon = Symbol("epsilon")

COORDINATE = -(sigma * beta + phi) * I / phi
UNFOLDING = sigma * beta - c


@paper.claim(
    "normal-form",
    "Near R = 1 the flow on the centre manifold has the printed terms in ρx, x² and ρx²",
    where="Section 3",
)
def reduction(d: Derivation) -> Statement | None:
    if not claim_bifurcation_point(d):
        return None
    form = normal_form(model, COORDINATE, UNFOLDING, c, symbols=(x, epsilon))
    d.step("The coordinate is the value of $V - N$ along the null vector.", form.coordinate, x)
    d.step(r"The unfolding is $c\rho$, and only $c$ varies with it.", form.unfolding, epsilon)
    prove_reduction(d, model, form)
    a = form.coefficients
    d.cross_check(
        "The coefficients, from equilibria and eigenvalues close to the bifurcation point",
        [a[2, 0], a[2, 0] * a[2, 1], a[3, 0]],
        lambda point: routes.normal_form_coefficients(point, model, COORDINATE),
    )
    cubic = d.step("The paper leaves this term, and only this one, in its $O(3)$.", a[3, 0] * x**3)
    return Equal(at(form.flow - cubic, {epsilon: UNFOLDING}), printed.NORMAL_FORM)


@paper.claim(
    "transcritical",
    "The bifurcation at R = 1 is transcritical if h = (σ − 1)β + φ is not zero",
    where="Section 3",
)
def transcritical(d: Derivation) -> None:
    d.assume(Eq(printed.R, 1), Ne(printed.h, 0), text="Stand at the bifurcation point.")
    right = d.step(
        "At $(I, V) = (0, N)$, the Jacobian has this null vector. The left one is $(1, 0)$.",
        sp.Matrix([1, COORDINATE / I]),
    )
    curvature = second_derivative(flow, DISEASE_FREE, right)[0]
    d.lemma(
        "Along it, the second derivative of the rate of $I$ is a multiple of $h$.",
        Equal(curvature, -2 * beta * sigma * printed.h / (N * phi)),
    )
    theorem = Sotomayor("transcritical", flow, DISEASE_FREE, c, right, (1, 0))
    d.claim("As $c$ varies, a second branch crosses the disease-free one.", theorem)


def claim_bifurcation_point(d: Derivation) -> bool:
    """What a normal form at R = 1 takes for granted. Without it there is nothing to reduce."""
    growth, corner, _, other = flow.jacobian(DISEASE_FREE)
    premises: dict[str, Statement] = {
        "The total is constant, so the equations of $I$ and $V$ describe the model.": Equal(
            full_model.vector_field.ddt(S + I + V), 0
        ),
        "The state $(I, V) = (0, N)$ is at rest.": Holds(sp.And(*flow.at_rest(DISEASE_FREE))),
        r"Infection grows there at the rate $c\rho$.": Equal(growth, c * printed.rho),
        "The Jacobian is triangular there, and its other eigenvalue is negative.": Holds(
            sp.And(Eq(corner, 0, evaluate=False), sp.Lt(other, 0, evaluate=False))
        ),
    }
    point = BACKWARD | {S: 2, I: 3, V: 5}
    summary = (
        r"The state $(I, V) = (0, N)$ is at rest. Its eigenvalues are $c\rho$, which is 0 at"
        " $R = 1$, and a negative one."
    )
    with routine(d, summary):
        for text, premise in premises.items():
            d.claim(text, premise, example=point)
    return all(carry_out(at(premise.formula, point)) for premise in premises.values())
