"""Section 6: what the reproduction numbers and the effort say about eradication."""

from sympy import And, Eq, Not, Rational, S, Symbol, symbols

from checks.formulas.calculus import Field, at, partial
from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.layout import apply_folded, routine
from checks.page.statements import Equal
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.safan import printed, routes
from derivations.safan.limits import CORNER, DYING, competitive, dies_out
from derivations.safan.model import FIGURE_7, S0, S1, I, alpha, beta, model, mu, numerically, r
from derivations.safan.paper import I_minus, S0_minus, paper
from derivations.safan.printed import RC, RE
from derivations.safan.states import (
    IN_PLANE,
    SIMPLEX,
    TRIANGLE,
    branch,
    flow,
    is_at_rest,
    plane,
    y,
)
from epimodels import numeric
from epimodels.symbolic.endemic import endemic_polynomial
from epimodels.theorems import regions
from epimodels.theorems.conics import is_hyperbola
from epimodels.theorems.roots import Bolzano

AGREEMENT = mu * S1 * (alpha + mu + r * beta * I) - alpha * beta * S0 * I
"""It has the sign of Re - Rc."""


@paper.claim(
    "r0-maximum",
    "Without a backward bifurcation, Re is greatest at the infection-free state, where it is R0",
    where="Section 6, first paragraph",
    expect=Verdict.CONDITIONAL,
    erratum=Erratum(
        Kind.WORDING,
        r"This needs $r \le 1$, as in the SIR and SIS models. For $1 < r \le 1 + \mu/\alpha$ the"
        " bifurcation is still forward, but $R_e$ reaches $r R_0$ where all have recovered.",
        r"No other result depends on it, and that range of $r$ is narrow when $\alpha \gg \mu$.",
    ),
)
def greatest_episode_number(d: Derivation) -> None:
    d.assume(~printed.BACKWARD, SIMPLEX)
    d.claim(
        "No state should have a higher $R_e$.",
        RE <= printed.R0,
        example={alpha: 1, mu: 1, beta: 2, r: Rational(3, 2), S0: 0, I: 0},
    )
    d.needs("The recovered must be no more susceptible than the naive.", r <= 1)
    d.cross_check(
        "The numeric growth rate and next-generation matrix",
        [RE, printed.R0],
        lambda p: [routes.episode_number(p), numerically.r0(p)],
    )


@paper.claim(
    "re-versus-rc",
    "In the backward case Re = Rc only on a hyperbola; as S1 grows, Re rises and Rc falls",
    where="Section 6, first paragraph",
)
def episode_and_case(d: Derivation) -> None:
    d.assume(printed.BACKWARD)
    d.step("The difference $R_e - R_c$ will turn out to have the sign of", AGREEMENT, Symbol("H"))
    with routine(d, "With $S_1 = 1 - S_0 - I$, the curve $H = 0$ is a hyperbola."):
        d.claim("It is an indefinite, regular conic.", is_hyperbola(at(AGREEMENT, IN_PLANE), S0, I))
    d.assume(SIMPLEX, text="Take a state.")
    d.claim(
        "The two numbers agree exactly on that curve.",
        Equal(RE - RC, r * beta * AGREEMENT / (mu * (alpha + mu) * (alpha + mu + r * beta * I))),
    )
    d.cross_check("The numeric growth rate, and a sum over episodes", [RE, RC], routes.both_numbers)
    for giving, name in ((S0, "S_0"), (I, "I")):
        up, down = (partial(R, S1) - partial(R, giving) for R in (RE, RC))
        with d.case(f"Let $S_1$ grow at the cost of ${name}$.", S0 > 0):
            d.claim("Then $R_e$ rises and $R_c$ falls.", And(up > 0, down < 0))
    d.claim("So $R_e$ is greatest at $S_1 = 1$.", RE <= at(RE, {S0: 0, S1: 1}))
    d.claim("And $R_c$ is greatest on $S_1 = 0$.", RC <= at(RC, {S0: S0 + S1}))


@paper.claim(
    "overestimate",
    "In the backward case with β > β*, the maximum of Re on the curve Re = Rc exceeds the effort",
    where="Section 6, first paragraph",
    rests_on=["eq-5"],
)
def overestimate(d: Derivation) -> None:
    d.assume(printed.BACKWARD)
    least = branch()[beta]
    force = printed.BETA_STAR * printed.I_STAR
    d.step(
        "An endemic state with the force of infection $y$ has this contact rate.",
        least,
        Symbol("B"),
    )
    d.claim(
        r"For $y = \beta^{\star} I^{\star}$, which is positive, $B$ is $\beta^{\star}$.",
        And(force > 0, Eq(at(least, {y: force}), printed.BETA_STAR)),
    )
    d.assume(
        y > 0,
        beta > least,
        text=r"There is an infection to eradicate only if $\beta > \beta^{\star}$. So it is enough"
        r" to exceed $\beta/B$ whenever $\beta > B$.",
    )
    share = mu * (alpha + mu + r * y) / (mu * (alpha + mu + r * y) + alpha * y)
    state = {S0: share * (1 - y / beta), I: y / beta, S1: (1 - share) * (1 - y / beta)}
    d.step("Take the following state.", list(state.values()))
    d.lemma("It lies in the simplex.", at(And(*SIMPLEX), state))
    d.lemma("It lies on the curve.", Equal(at(RE, state), at(RC, state)))
    d.claim(r"There $R_e$ exceeds $\beta/B$.", at(RE, state) > beta / least)
    d.cross_check(
        "A sum over episodes at that state",
        at(RE, state),
        lambda p: routes.case_number(p | {x: numeric.evaluate(e, p) for x, e in state.items()}),
    )


@paper.claim(
    "effort-threshold",
    "If the effort is below 1 the infection dies out; if it is above 1 it can persist",
    where="Section 3; Section 6, last paragraph",
    rests_on=["simplex", "eq-5"],
)
def effort_threshold(d: Derivation) -> None:
    f = d.step("The endemic polynomial is", endemic_polynomial(model).expression, Symbol("f"))
    with d.case("Take a positive root.", Eq(f, 0), I > 0):
        d.claim(
            "With (2) it is an equilibrium, so a solution that keeps the infection.",
            is_at_rest(printed.endemic_state(I)),
        )
    with d.case("Without a backward bifurcation the effort is $R_0$.", ~printed.BACKWARD):
        with d.case("Let it be below 1.", printed.R0 < 1):
            dies_out(d)
        with d.case("Let it be above 1.", printed.R0 > 1):
            root = apply_folded(d, "Then $f(0) < 0 < f(1)$.", Bolzano(f, I, S.Zero, S.One))
            d.claim("With a root in $(0, 1)$, it can persist.", root)
    d.assume(printed.BACKWARD, text="Now take the backward case.")
    effort = beta / printed.BETA_STAR
    with d.case("Let the effort be below 1.", effort < 1):
        d.claim("The only one is infection-free.", competitive(limit=CORNER))
        d.cross_check("Integration from a large outbreak", 0, routes.final_from(0.01, 0.5, 0.49))
    with d.case("Let it be above 1.", effort > 1):
        d.lemma("Then the vertex of $f$ is positive.", printed.P / 2 > 0)
        root = apply_folded(
            d, "There $f$ is negative, and $f(1) > 0$.", Bolzano(f, I, printed.P / 2, S.One)
        )
        d.claim("With a root between the two, it can persist.", root)
        d.cross_check(
            "The eigenvalues of the highest state", 1, lambda p: numerically.stabilities(p)[-1]
        )


@paper.claim(
    "persistence",
    "For R0* < R0 < 1, the infection persists from any start with Re > 1",
    where="Section 6, last paragraph, read for any start in Fig. 7",
    expect=Verdict.CONDITIONAL,
    erratum=Erratum(
        Kind.WORDING,
        "Read for any start, as the pointer to Fig. 7 invites, this needs $I$ to start at or above"
        " its value at $E^-$: a thin part of the region $R_e > 1$ loses the infection. In the"
        " paragraph's own scenario, an outbreak in a naive population, it is true as printed.",
        "No other result depends on it.",
    ),
    rests_on=["basins"],
)
def persistence(d: Derivation) -> None:
    d.assume(SIMPLEX, I > 0, RE > 1, text="Take a start with $R_e > 1$.")
    with d.case("Take the values of Fig. 7.", pinned(FIGURE_7)):
        d.claim(
            "The start should lie outside this polygon, in which the infection dies out.",
            Not(And(*regions.closed(DYING))),
            example={S0: Rational(8, 25), I: Rational(1, 1000)},
        )
        with d.case("Take a start in that polygon.", regions.closed(DYING)):
            d.cross_check("The limit, by integration", 0, routes.final_prevalence)
    naive, level = S0_minus, I_minus
    corner = [I - level, naive - S0, S0, 1 - S0 - I]
    d.needs("The prevalence must start at or above its value at $E^-$.", I >= level)
    with d.case(
        "In general, let $I$ start at or above its value at $E^-$.",
        r > 1,
        plane.at_rest({S0: naive, I: level}),
        level > 0,
        I >= level,
    ):
        d.correct("Then $S_0$ starts below its value there.", S0 < naive)
        d.step("So it starts in the region where these are not negative.", corner)
        d.lemma("So $I$ never falls below $I^-$.", regions.invariant(d, plane, corner))


@paper.claim(
    "persistence-outbreak",
    "If β is cut during an outbreak in a naive population and Re > 1 then, the infection persists",
    where="Section 6, last paragraph, in its own scenario",
    rests_on=["simplex"],
)
def persistence_after_outbreak(d: Derivation) -> None:
    d.assume(printed.BACKWARD)
    u, v, w, epsilon = symbols("u v w epsilon")
    m = S0 + r * (1 - S0)
    balance = d.step(
        r"This function does not depend on $\beta$, so the cut leaves it as it is.",
        alpha * I * S0 - mu * S1 * m,
        w,
    )
    meanings = {u: -plane.ddt(S0), v: plane.ddt(I), w: at(balance, IN_PLANE)}
    gain = alpha * (S0 + r * S1) + mu * r * (r - 1) * S1 * (1 - S0) / S0
    rates = {
        u: beta * S0 * v - (mu + beta * I) * u,
        v: beta * (r - 1) * I * u + (beta * (S0 + r * S1 - r * I) - alpha - mu) * v,
        w: gain * u - (alpha * S0 + mu * m + u) * w / S0,
    }
    with d.case("Follow $u = -S_0'$, $v = I'$ and $w$ along a solution.", S0 > 0):
        for x, rate in rates.items():
            d.step(f"The rate of change of ${x}$ is", rate)
        with routine(d, "These three equations follow from (1)."):
            for x, rate in rates.items():
                d.lemma("", Equal(plane.ddt(meanings[x]), at(rate.xreplace(IN_PLANE), meanings)))
    extended = Field.of(plane.equations | {x: e.xreplace(IN_PLANE) for x, e in rates.items()})
    d.claim(
        "If $S_0$, $u$, $v$ and $w$ start positive, $S_0$ stays so and none turns negative.",
        regions.Nagumo(extended, [*TRIANGLE, u, v, w]),
    )
    with d.case("Let an outbreak start small.", epsilon > 0, epsilon < 1 - 1 / printed.R0):
        d.claim(
            r"All three start positive. So $w \ge 0$ at the time of the cut.",
            at(And(*(e > 0 for e in meanings.values())), {S0: 1 - epsilon, I: epsilon}),
        )
    text = r"Now let $\beta$ be the new contact rate, and $R_e$ exceed 1."
    with d.case(text, SIMPLEX, I > 0, balance >= 0, RE > 1):
        weighed = -(S0 + r * S1) * flow.ddt(S0) - S0 * flow.ddt(I)
        d.lemma("For any contact rate, $w$ is as follows.", Equal(balance, weighed))
        d.claim(
            "Then $S_0$ still falls, and $I$ still rises.", And(flow.ddt(S0) < 0, flow.ddt(I) > 0)
        )
        d.cross_check(
            "Whether integration ends at a higher prevalence",
            1,
            lambda p: routes.final_prevalence(p) > p[I],
        )
    d.claim("Its rates keep these opposite signs, so $I$ never falls.", competitive())
