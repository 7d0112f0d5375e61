"""Theorem 1: solutions are bounded, and system (3) reduces to system (5)."""

from mpmath import polyval
from sympy import Eq, Symbol

from checks.formulas.calculus import Field
from checks.page.derivation import Derivation
from checks.page.layout import apply_folded
from checks.page.statements import Equal
from derivations.naji_muhseen import routes
from derivations.naji_muhseen.model import (
    A,
    I,
    Lambda,
    N,
    R,
    alpha,
    full_model,
    limiting_population,
    mu,
    population,
)
from derivations.naji_muhseen.paper import paper
from derivations.naji_muhseen.states import flow, lam
from epimodels import numeric
from epimodels.symbolic.stability import characteristic_polynomial
from epimodels.theorems.regions import LinearDecay, Nagumo

full = full_model.vector_field


@paper.claim(
    "thm-1",
    "Nonnegative solutions stay so, and are bounded, with N tending to (Λ + A)/μ",
    where="Section 2, Theorem 1",
    standing=full_model.domain,
)
def boundedness(d: Derivation) -> None:
    with d.case("The equations are defined where the population is positive.", population > 0):
        d.cross_check(
            "The rate of the population, by a difference",
            Lambda + A - mu * population,
            routes.full.rate_of(population),
        )
        d.claim(
            "The sum of the four equations is linear in the population.",
            Equal(derived=full.ddt(population) + mu * population, printed=Lambda + A),
        )
    decay = LinearDecay(full, population - limiting_population, mu)
    d.claim(
        r"So $N - (\Lambda + A)/\mu$ decays as $e^{-\mu t}$.",
        apply_folded(d, "Solve this linear equation.", decay),
    )
    epsilon = Symbol("epsilon")
    d.assume(epsilon > 0, text=r"Each nonnegative state lies in $\Omega$ for some $\varepsilon$.")
    omega = Nagumo(full, [*full.states, limiting_population + epsilon - population])
    stays = apply_folded(d, r"On no side of $\Omega$ does the flow point outward.", omega)
    d.claim(r"No solution leaves $\Omega$, so each stays nonnegative and bounded.", stays)


@paper.claim(
    "eq-4",
    "If I is a constant, R tends to αI/μ",
    where="Section 3, (4)",
    standing=full_model.domain,
)
def recovered(d: Derivation) -> None:
    constant = Symbol("I_c")
    d.assume(constant >= 0, text="Let $I$ be a constant $I_c$.")
    fourth = Field.of({R: full_model.equations[R].subs(I, constant)})
    gap = d.step("The distance of $R$ from (4) is", R - alpha * constant / mu)
    with d.case("", Eq(I, constant), population > 0):
        d.cross_check("The rate of R, by a difference", -mu * gap, routes.full.rate_of(R))
    summary = r"By the fourth equation, its rate is $-\mu$ times itself."
    d.claim(r"It decays as $e^{-\mu t}$.", apply_folded(d, summary, LinearDecay(fourth, gap, mu)))


@paper.claim(
    "constant-population",
    "Holding N constant in the Jacobian drops only the eigenvalue −μ of system (3)",
    where="Sections 3 and 4, left implicit",
    ours=True,
)
def constant_population(d: Derivation) -> None:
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
    d.claim(
        r"The characteristic polynomials of the two systems differ by the factor $\lambda + \mu$.",
        Equal(characteristic_polynomial(full.jacobian(), lam), reduced),
    )
