"""Theorem VII.1: from the limit system back to the three equations."""

from sympy import Eq, Ne, Not

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation
from checks.page.statements import Equal, Iff
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.knipl_rost import routes
from derivations.knipl_rost.capacity import WITH_BIRTHS
from derivations.knipl_rost.model import (
    I,
    K,
    Lambda,
    Lambda_slope,
    S,
    V,
    any_births,
    beta,
    eta,
    full_model,
    gamma,
    mu,
    numerically,
    omega,
    phi,
    sigma,
    theta,
)
from derivations.knipl_rost.paper import paper
from derivations.knipl_rost.printed import condition_11, r0_6, v_bar
from derivations.knipl_rost.quadratic import flow, v_at_rest
from epimodels.theorems.regions import Nagumo

free = {S: K - v_bar, I: 0, V: v_bar}
rates = mu + theta + phi


@paper.claim(
    "thm-vii.1",
    "Every nonnegative solution of (2) converges, and the global stability of (4) carries over",
    where="Section VII, Theorem VII.1",
    rests_on=[
        "n-limit",
        "eq-4",
        "eq-9",
        "prop-iii.2",
        "prop-iv.1",
        "thm-iv.3",
        "prop-iv.4",
        "thm-v.1",
        "thm-v.2-dulac",
        "thm-v.2-endemic",
    ],
)
def global_behaviour(d: Derivation) -> None:
    with d.case(r"Consider system (2), with any births $\Lambda$.", eta >= 0, Lambda >= 0):
        d.lemma("On no face does the flow point outward.", Nagumo(any_births, (S, I, V)))
    d.argue(
        r"That holds state by state, so also where $\Lambda$ and $\beta$ vary with $N$."
        " As $N$ tends to $K$, solutions are bounded, and their limit sets lie in the triangle of"
        " the limit system (4). That has at most three equilibria, and by Dulac's criterion no"
        " cycle inside the triangle. A cycle that touches the edge $I = 0$ would have to leave the"
        " disease-free state and return to it, with $I > 0$. We exclude this."
    )
    _no_cycle_through_the_edge(d)
    d.argue(
        "So every solution of the asymptotically autonomous system (2) tends to an equilibrium."
        " Where the disease-free one is alone, it is the limit.",
        "Thieme",
    )
    with d.case("Above the threshold:", r0_6 > 1):
        d.lemma(
            "In system (2) too, $I'/I$ is positive at the disease-free state.",
            at(partial(any_births.ddt(I), I), free) > 0,
        )
        d.argue(
            "So a solution with $I(0) > 0$ does not tend to it, but to the endemic equilibrium."
        )
    _stability(d)
    with d.case(
        "For a numeric check, take the births of (17).", WITH_BIRTHS, r0_6 > 1, S > 0, I > 0, V > 0
    ):
        d.cross_check(
            "Integration of system (2), against root isolation in (4)",
            1,
            lambda point: routes.full.limit(point)[I] / numerically.prevalences(point)[0],
        )


def _no_cycle_through_the_edge(d: Derivation) -> None:
    excess = (1 - sigma) * (phi + sigma * beta * V) / rates - 1
    with d.case("Take a state of the triangle with infection.", I > 0, V >= 0):
        d.lemma(
            r"Above $\bar V$ the vaccinated decline exponentially, so a cycle has $V \le \bar V$.",
            flow.ddt(V) <= -rates * (V - v_bar),
        )
        d.lemma(
            r"The function $Z = \ln I - (1 - \sigma)\beta V/(\mu + \theta + \phi)$ tends to"
            r" $-\infty$ at the disease-free state. Its derivative is",
            Equal(
                flow.ddt(I) / I - (1 - sigma) * beta * flow.ddt(V) / rates,
                (mu + gamma) * (r0_6 - 1) + beta * I * excess,
            ),
        )
    d.argue(
        "So near that state $Z$ falls if $R_0 < 1$, and no orbit leaves. It rises if $R_0 > 1$,"
        " and none returns."
    )
    with d.case("At the threshold:", Eq(r0_6, 1)):
        d.lemma(
            r"The factor of $\beta I$ is positive at $\bar V$ exactly under (11).",
            Iff(at(excess, {V: v_bar}) > 0, condition_11),
        )
        d.argue(
            r"Then no orbit returns. Otherwise $Z$ does not rise for $V \le \bar V$, and none"
            " leaves."
        )


def _stability(d: Derivation) -> None:
    with d.case(
        r"For stability, use the coordinates $I$, $V$ and $N$. By concavity the slope of the births"
        r" at $K$ is below $\Lambda(K)/K$.",
        eta >= 0,
        Lambda_slope < (mu * K - eta - omega) / K,
    ):
        d.lemma(
            "The eigenvalue of (3) is negative; the other two are those of (4).",
            Lambda_slope - mu < 0,
        )
    with d.case(
        "That leaves $R_0 = 1$ in the forward case, where one eigenvalue is zero. Take a state with"
        " infection at which $V' = 0$.",
        Eq(r0_6, 1),
        Not(condition_11),
        I > 0,
        v_at_rest,
    ):
        d.lemma("Infection declines there.", flow.ddt(I) < 0)
    d.argue(
        "The flow on the centre manifold has the same sign, so the disease-free state is stable"
        r" within $I \ge 0$. In the other cases stability follows from the eigenvalues.",
        "Centre manifold theorem",
    )


@paper.claim(
    "thm-vii.1-basin",
    "For R0 > 1 the endemic equilibrium attracts every state but the disease-free equilibrium",
    where="Section VII, proof of Theorem VII.1",
    standing=WITH_BIRTHS,
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.WORDING,
        "Every state without infection must be left out, not only the equilibrium: the basin is the"
        " set $I > 0$. The next sentences of the proof speak of positive solutions, as is meant.",
        "None. The theorem holds for solutions with $I(0) > 0$.",
    ),
    rests_on=["thm-vii.1"],
)
def basin(d: Derivation) -> None:
    field = full_model.vector_field
    d.assume(r0_6 > 1, S > 0, V >= 0)
    d.lemma(
        "A solution without infection never gains any.",
        Equal(at(field.ddt(I), {I: 0}), 0),
        using=[],
    )
    d.start_from({**paper.typical, beta: 2})
    with d.case("Take any state but the disease-free equilibrium.", I >= 0, Ne(V, v_bar)):
        d.claim(
            "To lie in the basin, it must have infection.",
            I > 0,
            example={**paper.typical, beta: 2, S: 42, I: 0, V: 0},
        )
    with d.case("For a numeric check, start without infection.", Eq(I, 0)):
        d.cross_check("Integration of system (2) from that state", free, routes.full.limit)
    d.correct(
        "Infection grows near the disease-free state, so the basin is the set $I > 0$.",
        at(partial(field.ddt(I), I), free) > 0,
        using=[r0_6 > 1],
    )
