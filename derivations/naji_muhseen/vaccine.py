"""Section 2: what the extreme values of σ and θ mean."""

from sympy import Eq

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation
from checks.page.statements import Equal, Iff
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.naji_muhseen import routes
from derivations.naji_muhseen.model import (
    A,
    I,
    Lambda,
    N,
    R,
    S,
    V,
    alpha,
    beta,
    full_model,
    mu,
    p,
    population,
    psi,
    sigma,
    theta,
)
from derivations.naji_muhseen.paper import paper
from derivations.naji_muhseen.states import FREE, FREE_POINT, R0, flow, take_free_state


@paper.claim(
    "sigma-cases",
    "With σ = 0 the vaccinated are never infected; with σ = 1 the vaccine has no effect",
    where="Section 2, after (3)",
    standing=full_model.domain,
)
def extreme_efficacies(d: Derivation) -> None:
    full = full_model.vector_field
    d.let("The population is", N, population)
    d.assume(N > 0)
    with d.case("Take a perfect vaccine.", Eq(sigma, 0)):
        d.claim(
            "The vaccinated leave their class only by death and waning.",
            Equal(full.ddt(V), psi * S - (mu + theta) * V),
        )
    with d.case("Take a vaccine without effect.", Eq(sigma, 1)):
        d.cross_check(
            "The rate of S + V, by a difference", full.ddt(S + V), routes.full.rate_of(S + V)
        )
        incidence = beta * (S + V) * I / N
        d.claim(
            "Then $S + V$, $I$ and $R$ obey system (2), which has no vaccine.",
            Equal(
                derived=[full.ddt(S + V), full.ddt(I), full.ddt(R)],
                printed=[
                    Lambda + (1 - p) * A - incidence - mu * (S + V),
                    p * A + incidence - (mu + alpha) * I,
                    alpha * I - mu * R,
                ],
            ),
        )


@paper.claim(
    "theta-one",
    "With θ = 1 the vaccine gives no immunity",
    where="Section 2, after (3)",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.WORDING,
        r"The remark treats $\theta$ as a fraction, but in (3) it is a rate: with $\theta = 1$"
        r" protection lasts one unit of time on average, and still lowers $R_0$. It vanishes for"
        r" $\sigma = 1$, or as $\theta \to \infty$.",
        r"No result uses the remark, or the bound $\theta \le 1$.",
    ),
)
def fastest_waning(d: Derivation) -> None:
    take_free_state(d)
    d.assume(Eq(theta, 1))
    d.lemma(
        r"At $E^\circ$ the infection grows at the rate $(\mu + \alpha)(R_0 - 1)$.",
        Equal(at(partial(flow.ddt(I), I), FREE), (mu + alpha) * (R0 - 1)),
    )
    d.cross_check("R0, from the numeric next-generation matrix", R0, routes.healthy.r0)
    unvaccinated = beta / (mu + alpha)
    d.claim(
        "If the vaccine gave no immunity, $R_0$ would be what it is without a vaccine.",
        Equal(derived=R0, printed=unvaccinated),
        example={**FREE_POINT, theta: 1, psi: 2},
    )
    d.correct(r"It is so only for $\sigma = 1$.", Iff(Eq(R0, unvaccinated), Eq(sigma, 1)))
