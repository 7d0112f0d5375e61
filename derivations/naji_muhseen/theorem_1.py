"""Theorem 1: solutions are bounded, and system (3) reduces to system (5)."""

from mpmath import polyval
from sympy import Eq, Symbol

from checks.page.derivation import Derivation
from checks.page.statements import Equal, Statement
from derivations.naji_muhseen import routes
from derivations.naji_muhseen.model import (
    A,
    I,
    Lambda,
    N,
    R,
    alpha,
    full_model,
    mu,
    population,
)
from derivations.naji_muhseen.paper import paper
from derivations.naji_muhseen.states import flow, lam
from epimodels import numeric
from epimodels.symbolic.stability import characteristic_polynomial
from epimodels.theorems import regions

full = full_model.vector_field


@paper.claim(
    "thm-1",
    "Nonnegative solutions stay so, and are bounded, with N tending to (Λ + A)/μ",
    where="Section 2, Theorem 1",
    standing=full_model.domain,
)
def boundedness(d: Derivation) -> None:
    d.assume(population > 0, text="The equations are defined where the population is positive.")
    regions.invariant(d, full, full_model.states)
    d.cross_check(
        "The rate of the population, by a difference",
        Lambda + A - mu * population,
        routes.full.rate_of(population),
    )
    d.claim(
        "The sum of the four equations is linear in the population.",
        Equal(derived=full.ddt(population) + mu * population, printed=Lambda + A),
    )
    d.cite(
        "Variation of constants",
        r"So $N - (\Lambda + A)/\mu$ decays as $e^{-\mu t}$. Hence $N$ stays between $N(0)$ and"
        r" $(\Lambda + A)/\mu$, and for each $\varepsilon > 0$ every nonnegative solution enters"
        r" the region $N \le (\Lambda + A)/\mu + \varepsilon$ and stays there.",
    )


@paper.claim(
    "eq-4",
    "If I is a constant, R tends to αI/μ",
    where="Section 3, (4)",
    standing=full_model.domain,
)
def recovered(d: Derivation) -> None:
    constant = Symbol("I_c")
    d.assume(population > 0, constant >= 0, Eq(I, constant), text="Let $I$ be a constant $I_c$.")
    gap = R - alpha * constant / mu
    d.cross_check("The rate of R, by a difference", -mu * gap, routes.full.rate_of(R))
    d.claim(
        "The rate of $R$ is proportional to its distance from (4).", Equal(full.ddt(R), -mu * gap)
    )
    d.cite("Variation of constants", r"So that distance decays as $e^{-\mu t}$.")


@paper.claim(
    "constant-population",
    "Holding N constant in the Jacobian drops only the eigenvalue −μ of system (3)",
    where="Sections 3 and 4, left implicit",
)
def constant_population(d: Derivation) -> Statement:
    d.assume(Eq(population, N), text=r"Take a state whose population is $(\Lambda + A)/\mu$.")
    d.lemma("The population stays at that value.", Equal(full.ddt(population), 0))
    d.lemma(
        "The first three rates of (3) are those of (5).",
        Equal([full.ddt(x) for x in flow.states], [flow.ddt(x) for x in flow.states]),
    )
    reduced = (lam + mu) * characteristic_polynomial(flow.jacobian(), lam)
    d.cross_check(
        "The numeric characteristic polynomial of system (3)",
        reduced,
        lambda point: polyval(
            numeric.characteristic_polynomial(full_model, point, point, fix_totals=False),
            point[lam],
        ),
    )
    d.step(
        r"So the characteristic polynomials of the two systems should differ by $\lambda + \mu$."
    )
    return Equal(characteristic_polynomial(full.jacobian(), lam), reduced)
