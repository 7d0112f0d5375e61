"""Section III: the invariant triangle, the disease-free equilibrium and R0."""

from sympy import And, Eq

from checks.formulas.calculus import at
from checks.page.derivation import Derivation
from checks.page.statements import Equal, Iff
from derivations.knipl_rost.model import (
    I,
    K,
    V,
    beta,
    gamma,
    model,
    mu,
    numerically,
    omega,
    phi,
    sigma,
    theta,
    triangle,
)
from derivations.knipl_rost.paper import paper
from derivations.knipl_rost.printed import DISEASE_FREE, r0_6, v_bar
from derivations.knipl_rost.quadratic import flow
from epimodels.check import establish
from epimodels.theorems.linearisation import Stable, Unstable
from epimodels.theorems.regions import Nagumo


@paper.claim(
    "prop-iii.1",
    "Solutions of (4) stay in the triangle I ≥ 0, V ≥ 0, I + V ≤ K",
    where="Section III, Proposition III.1",
)
def invariant_triangle(d: Derivation) -> None:
    d.claim("Without infection none arises.", Equal(at(flow.ddt(I), {I: 0}), 0))
    with d.case("Take a state with no one vaccinated.", Eq(V, 0), I >= 0, I <= K):
        d.claim("The vaccinated grow at least by immigration.", flow.ddt(V) >= omega)
    with d.case("Take a state with no one susceptible.", Eq(I + V, K), I >= 0, V >= 0):
        printed = -mu * K - gamma * I - theta * V + omega
        d.claim("The two equations add up to", Equal(flow.ddt(I + V), printed))
        d.claim("This is negative.", printed < 0)
        d.cross_check("The sum of the rates", printed, numerically.rate_of(I + V))
    d.claim("So no solution leaves the triangle.", Nagumo(flow, triangle))


@paper.claim(
    "eq-5",
    "The disease-free equilibrium has V = (φK + ω)/(μ + θ + φ), and linearises as in (5)",
    where="Section III, (5)",
)
def disease_free_equilibrium(d: Derivation) -> None:
    establish(d, model, "disease_free", {V: v_bar})
    d.claim(
        "It is the only equilibrium without infection.",
        Iff(And(*flow.at_rest({I: 0})), Eq(V, v_bar)),
    )
    printed = [beta * (K - (1 - sigma) * v_bar) - (mu + gamma), 0]
    d.claim(
        "There the first row of the Jacobian is that of (5).",
        Equal(flow.jacobian(DISEASE_FREE).row(0), printed),
    )


@paper.claim(
    "eq-6", "The basic reproduction number is R0 = β(K − (1−σ)V̄)/(μ + γ)", where="Section III, (6)"
)
def basic_reproduction_number(d: Derivation) -> None:
    establish(d, model, "r0", r0_6)
    printed = beta * (K - (1 - sigma) * v_bar) / (mu + gamma)
    d.claim("The first form of (6) is the same.", Equal(r0_6, printed))


@paper.claim(
    "prop-iii.2",
    "The disease-free equilibrium is asymptotically stable if R0 < 1 and unstable if R0 > 1",
    where="Section III, Proposition III.2",
)
def threshold_property(d: Derivation) -> None:
    (growth, zero), (_, decay) = flow.jacobian(DISEASE_FREE).tolist()
    diagonal = d.lemma(
        "The Jacobian at the disease-free state is triangular, with this diagonal.",
        Equal([zero, growth, decay], [0, (mu + gamma) * (r0_6 - 1), -(mu + theta + phi)]),
    )
    d.cross_check(
        "The numeric eigenvalues",
        r0_6 < 1,
        lambda point: numerically.is_stable(point | numerically.disease_free(point)),
    )
    with d.case("Below the threshold:", r0_6 < 1) as below:
        d.claim("The state is stable.", Stable(flow, DISEASE_FREE), [diagonal, below])
    with d.case("Above the threshold:", r0_6 > 1) as above:
        d.claim("The state is unstable.", Unstable(flow, DISEASE_FREE), [diagonal, above])
