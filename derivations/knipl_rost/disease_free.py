"""Section III: the invariant triangle, the disease-free equilibrium and R0."""

from sympy import And, Eq, Symbol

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
from epimodels.symbolic.disease_free import disease_free_state
from epimodels.symbolic.reproduction import next_generation_matrix, reproduction_number
from epimodels.theorems import planar, regions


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
    regions.invariant(d, flow, triangle)


@paper.claim(
    "eq-5",
    "The disease-free equilibrium has V = (φK + ω)/(μ + θ + φ), and linearises as in (5)",
    where="Section III, (5)",
)
def disease_free_equilibrium(d: Derivation) -> None:
    free = disease_free_state(model)
    d.step("Without infection the second equation is linear, with the root", free[V], name=V)
    d.lemma(
        "It is the only equilibrium without infection.",
        Iff(And(*flow.at_rest({I: 0})), Eq(V, free[V])),
    )
    d.claim("It is the printed one.", Equal(free[V], v_bar))
    d.claim(
        "There the first row of the Jacobian is that of (5).",
        Equal(flow.jacobian(free).row(0), [beta * (K - (1 - sigma) * v_bar) - (mu + gamma), 0]),
    )
    d.cross_check("The state, found numerically", free, numerically.disease_free)


@paper.claim(
    "eq-6", "The basic reproduction number is R0 = β(K − (1−σ)V̄)/(μ + γ)", where="Section III, (6)"
)
def basic_reproduction_number(d: Derivation) -> None:
    split, free = next_generation_matrix(model), disease_free_state(model)
    d.step("New infections arise at the rate", split.new_infections[I])
    d.step("The infected leave at the rate", split.transitions[I])
    r0 = d.step(
        "At the disease-free state the ratio of their slopes is",
        reproduction_number(model),
        name=Symbol("R_0"),
    )
    d.lemma(
        "That state is at rest, and the growth rate of infection there has the sign of $R_0 - 1$.",
        Equal([at(flow.ddt(V), free), flow.jacobian(free)[0, 0]], [0, split.V[0, 0] * (r0 - 1)]),
    )
    d.claim(
        "This is the first form of (6).", Equal(r0, beta * (K - (1 - sigma) * v_bar) / (mu + gamma))
    )
    d.claim("It is the second form too.", Equal(r0, r0_6))
    d.cross_check("The spectral radius of the next-generation matrix", r0, numerically.r0)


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
        planar.sink(d, flow, DISEASE_FREE, using=[diagonal, below])
    with d.case("Above the threshold:", r0_6 > 1) as above:
        planar.saddle(d, flow, DISEASE_FREE, using=[diagonal, above])
