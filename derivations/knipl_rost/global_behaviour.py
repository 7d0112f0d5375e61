"""Theorem V.2 and inequality (16): where the solutions of the limit system go."""

from typing import Any

from sympy import And, Eq, Rational, Symbol

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation
from checks.page.statements import Equal
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.knipl_rost import routes
from derivations.knipl_rost.model import (
    I,
    K,
    V,
    beta,
    gamma,
    mu,
    numerically,
    omega,
    phi,
    sigma,
    theta,
    triangle,
)
from derivations.knipl_rost.paper import TYPICAL, paper
from derivations.knipl_rost.printed import DISEASE_FREE, condition_11, r0_6, rc_14, v_bar
from derivations.knipl_rost.quadratic import flow
from epimodels.numeric.routes import Point
from epimodels.theorems import planar, regions

epsilon = Symbol("epsilon")

first_line_16 = beta * (K - epsilon - (1 - sigma) * (v_bar + epsilon)) * I - (mu + gamma) * I


def every_solution_converges(d: Derivation) -> None:
    """The paper's argument, and one more for the edge on which its multiplier is singular."""
    planar.poincare_bendixson(d, flow, triangle, multiplier=1 / I, bound=K)
    d.step(
        "The equilibria are at most three. The multiplier is singular on the edge $I = 0$, so a"
        " second argument excludes a cycle that touches it."
    )
    planar.competitive(d, flow, triangle)


@paper.claim(
    "thm-v.2-dulac",
    "With the multiplier 1/I the divergence is −β − σβ − (μ + θ + φ)/I < 0",
    where="Section V, proof of Theorem V.2",
)
def dulac_function(d: Derivation) -> None:
    with d.case("The multiplier is defined where there is infection.", I > 0, V >= 0):
        printed = -beta - sigma * beta - (mu + theta + phi) / I
        d.claim("The divergence is", Equal(flow.divergence(1 / I), printed))
        d.claim("It is negative.", printed < 0)
        d.cross_check("Difference quotients of the field", printed, routes.dulac_divergence)
    planar.dulac(d, flow, triangle, 1 / I)


@paper.claim(
    "thm-v.2-dfe",
    "Where there is no endemic equilibrium, every solution tends to the disease-free one",
    where="Section V, Theorem V.2",
    rests_on=["eq-5", "eq-9", "thm-iv.3", "prop-iv.4"],
)
def extinction(d: Derivation) -> None:
    every_solution_converges(d)
    d.step(
        "If (11) fails and $R_0 < 1$, or if (11) holds and $R_0 < R_c$, then by Theorem IV.3 and"
        " Proposition IV.4 the disease-free equilibrium is the only one. So it is the limit."
    )
    with d.case(
        "For a numeric check, start inside the triangle.",
        condition_11,
        r0_6 < rc_14,
        regions.interior(triangle),
    ):
        d.cross_check("Integration, below the turning point", DISEASE_FREE, numerically.limit)


@paper.claim(
    "thm-v.2-endemic",
    "For R0 > 1 every solution with I(0) > 0 tends to the endemic equilibrium",
    where="Section V, Theorem V.2",
    rests_on=["eq-5", "eq-9", "prop-iv.1"],
)
def persistence(d: Derivation) -> None:
    every_solution_converges(d)
    d.assume(r0_6 > 1)
    rate = at(partial(flow.ddt(I), I), DISEASE_FREE)
    d.lemma(
        "The edge $I = 0$ is invariant, and $I'/I$ is positive at the disease-free state.",
        And(Eq(at(flow.ddt(I), {I: 0}), 0, evaluate=False), rate > 0),
    )
    d.cite(
        "Continuity",
        "So $I$ stays positive if it starts so, and grows near the disease-free state. That state"
        " is not the limit, and by Proposition IV.1 there is just one other equilibrium.",
    )
    with d.case("For a numeric check, start inside the triangle.", regions.interior(triangle)):
        d.cross_check(
            "Integration, against root isolation",
            1,
            lambda point: numerically.limit(point)[I] / numerically.prevalences(point)[0],
        )


@paper.claim(
    "thm-v.2-bistable",
    "Under (11), on (Rc, 1) every solution tends to an equilibrium, and none attracts all",
    where="Section V, Theorem V.2",
    rests_on=["eq-9", "prop-iii.2", "prop-iv.4", "thm-v.1"],
)
def bistability(d: Derivation) -> None:
    every_solution_converges(d)
    d.step(
        "On $(R_c, 1)$ the disease-free equilibrium is stable by Proposition III.2, and the larger"
        " endemic one by Theorem V.1. Each attracts an open set, so neither attracts all solutions."
    )
    with d.case("For a numeric check, take such values.", condition_11, r0_6 > rc_14, r0_6 < 1):
        d.cross_check(
            "The stability of the two endemic equilibria",
            [0, 1],
            numerically.stabilities,
        )


@paper.claim(
    "eq-16-bound",
    "Near the disease-free state I′ has the lower bound (16), which is positive if R0 > 1",
    where="Section V, first line of (16)",
)
def growth_near_the_edge(d: Derivation) -> None:
    d.assume(I >= 0, I < epsilon, V < v_bar + epsilon)
    d.claim("Replace $I$ and $V$ by their upper bounds.", flow.ddt(I) >= first_line_16)
    d.cross_check(
        "The numeric rate of infection",
        first_line_16 + beta * I * (epsilon - I + (1 - sigma) * (v_bar + epsilon - V)),
        numerically.rate_of(I),
    )
    d.assume(
        2 * beta * epsilon < (mu + gamma) * (r0_6 - 1),
        text=r"If $R_0 > 1$, then every small $\varepsilon$ has this bound.",
    )
    d.claim("Then the coefficient of $I$ is positive.", partial(first_line_16, I) > 0)


@paper.claim(
    "eq-16",
    "In the second line of (16) the term in ε is (−2ε + σε)I",
    where="Section V, second line of (16)",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.MISPRINT,
        r"The terms in $\varepsilon$ have lost their factor $\beta$: they should read"
        r" $\beta(-2\varepsilon + \sigma\varepsilon)$, here and in the next display.",
        r"None. The argument needs only that these terms vanish with $\varepsilon$.",
    ),
)
def second_line(d: Derivation) -> None:
    d.assume(I >= 0, I < epsilon)
    rates = mu + theta + phi
    gain = beta * (K * (mu + theta + sigma * phi) / rates - (1 - sigma) * omega / rates) * I
    d.claim(
        "The first line is said to equal",
        Equal(first_line_16, gain + (-2 * epsilon + sigma * epsilon - (mu + gamma)) * I),
        example=TYPICAL | {beta: 2, epsilon: 1, I: Rational(1, 2)},
    )
    corrected = gain + (beta * (-2 * epsilon + sigma * epsilon) - (mu + gamma)) * I
    d.correct("It equals", Equal(first_line_16, corrected))
    d.cross_check(
        "The numeric rate of infection at the corner of the neighbourhood",
        corrected,
        lambda point: _rate_at_corner(point) * point[I],
    )


def _rate_at_corner(point: Point) -> Any:
    size = point[epsilon]
    corner = {I: size, V: numerically.disease_free(point)[V] + size}
    return numerically.rate_of(I)(point | corner) / size
