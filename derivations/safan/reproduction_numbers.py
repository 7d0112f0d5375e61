"""Section 4: the episode and the case reproduction numbers, and Figs. 3 to 5."""

from sympy import And, Eq, Matrix, Rational, Symbol, symbols

from checks.formulas.calculus import at, partial
from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.layout import quote, routine
from checks.page.statements import Equal, Iff
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.safan import printed, routes
from derivations.safan.model import FIGURE_3, S0, S1, I, alpha, beta, model, mu, numerically, r
from derivations.safan.paper import I_star, S0_star, S1_star, paper
from derivations.safan.printed import RC, RE
from derivations.safan.states import (
    DISEASE_FREE,
    ENDEMIC,
    IN_PLANE,
    SIMPLEX,
    flow,
    plane,
)
from epimodels import numeric
from epimodels.symbolic.reproduction import reproduction_number
from epimodels.theorems import planar
from epimodels.theorems.conics import is_hyperbola, is_line
from epimodels.theorems.linearisation import Stable, Unstable

k = Symbol("k")


@paper.claim(
    "eq-8",
    "Re = β(S0 + rS1)/(α + μ) is 1 at an endemic state, and I rises exactly where Re > 1",
    where="Section 4, (8)",
)
def episode_number(d: Derivation) -> None:
    d.claim("Among the naive it is $R_0$.", Equal(reproduction_number(model), at(RE, DISEASE_FREE)))
    d.claim("It sets the growth of $I$.", Equal(flow.ddt(I), (alpha + mu) * (RE - 1) * I))
    with d.case("Let there be some infection.", I > 0):
        d.claim("It rises where $R_e > 1$.", Iff(flow.ddt(I) > 0, RE > 1))
        d.claim("It falls where $R_e < 1$.", Iff(flow.ddt(I) < 0, RE < 1))
        d.claim(
            "It rests, as at an endemic state, where $R_e = 1$.", Iff(Eq(flow.ddt(I), 0), Eq(RE, 1))
        )
        d.cross_check("The growth rate in the numeric Jacobian", RE, routes.episode_number)


@paper.claim(
    "eq-9",
    "Rc = βS0·T(I), with a lifetime spent infectious of T = (μ + rβI)/(μ(α + μ + rβI))",
    where="Section 4, (9)",
)
def case_number(d: Derivation) -> None:
    d.assume(SIMPLEX)
    jacobian = flow.jacobian()[1:, 1:]
    # A case feels the prevalence, and its own infections of others are no moves of its own.
    moves = at(jacobian[:, 0], {S0: 0, S1: 0}).row_join(jacobian[:, 1])
    G = quote(d, Matrix([[-(alpha + mu), r * beta * I], [alpha, -(r * beta * I + mu)]]))
    d.claim(
        "With the prevalence held fixed, a case moves between $I$ and $S_1$ at the rates of (1)."
        " They form the printed matrix $G$.",
        Equal(moves, G),
    )
    d.lemma("Its determinant is positive.", G[0, 0] * G[1, 1] > G[0, 1] * G[1, 0])
    times = Matrix(symbols("T T_1"))
    d.assume(
        [
            Eq(change, -start, evaluate=False)
            for change, start in zip(G * times, (1, 0), strict=True)
        ],
        text="The first column of $-G^{-1}$ has the times $T$ and $T_1$ that a new case spends in"
        " $I$ and in $S_1$. They solve",
    )
    d.claim("The first is the printed time.", Equal(times[0], printed.T))
    cases = beta * S0 * times[0]
    d.claim(r"In that time the naive are infected at the rate $\beta S_0$.", Equal(cases, RC))
    d.cross_check("A sum over episodes", cases, routes.case_number)


@paper.claim(
    "re-rc-forward",
    "Without a backward bifurcation, Re and Rc both coincide with R0",
    where="Section 1, last paragraph",
    expect=Verdict.CONDITIONAL,
    erratum=Erratum(
        Kind.WORDING,
        "They do so at the infection-free state, which is surely what is meant: Sections 3 and 6"
        " say so. At an endemic state both are 1, with or without a backward bifurcation.",
        "No other result depends on it.",
    ),
)
def both_are_r0(d: Derivation) -> None:
    d.assume(~printed.BACKWARD, SIMPLEX, text="Take a state, without a backward bifurcation.")
    d.claim(
        "Both numbers should be $R_0$.",
        Equal([RE, RC], [printed.R0] * 2),
        example={alpha: 1, mu: 1, r: 1, beta: 4, S0: Rational(1, 3), I: Rational(1, 2)},
    )
    d.needs("The population must be wholly naive.", Eq(S0, 1))
    d.cross_check("The numeric growth rate, and a sum over episodes", [RE, RC], routes.both_numbers)


@paper.claim(
    "rc-equilibrium",
    "Rc = 1 at every endemic state, and Rc = Re = R0 at the infection-free state",
    where="Sections 1, 3 and 4",
)
def case_number_at_rest(d: Derivation) -> None:
    d.claim(
        "Among the naive both numbers are $R_0$.",
        Equal([reproduction_number(model)] * 2, [at(RC, DISEASE_FREE), at(RE, DISEASE_FREE)]),
    )
    with d.case("Take an endemic state.", ENDEMIC):
        d.claim("Each case then replaces itself.", Equal(1, RC))
        d.cross_check("A sum over episodes", 1, routes.case_number)


@paper.claim(
    "fig-3",
    "Contours of Re are lines and those of Rc hyperbolas; for fixed S1, Rc has one maximum",
    where="Section 4, Fig. 3",
    rests_on=["prop-1"],
)
def contours(d: Derivation) -> None:
    d.assume(r > 0)
    with routine(d, "By (8), $R_e$ is linear in the classes. So its contours are straight."):
        d.claim("It has a slope, and no curvature.", is_line(at(RE, IN_PLANE), S0, I))
    with d.case("Take a level $k$.", k > 0):
        conic = beta * S0 * (mu + r * beta * I) - k * mu * (alpha + mu + r * beta * I)
        with d.case("Take a state.", SIMPLEX):
            d.claim("The contour $R_c = k$ is a conic.", Iff(Eq(conic, 0), Eq(RC, k)))
            d.cross_check("A sum over episodes", RC, routes.case_number)
        with routine(d, "Its only quadratic term is in $S_0 I$, so it is a hyperbola."):
            d.claim("It is an indefinite, regular conic.", is_hyperbola(conic, S0, I))
    with d.case("Hold $S_1$ fixed, and move $I$.", I >= 0, I + S1 < 1):
        along = at(RC, {S0: 1 - I - S1})
        d.claim(
            r"Then $\log R_c$ is strictly concave, so that it has one maximum.",
            partial(partial(along, I) / along, I) < 0,
        )
    with d.case("Take the values of Fig. 3.", pinned(FIGURE_3)):
        d.claim("They lie where Proposition 1 gives two endemic states.", And(*printed.BISTABLE))


@paper.claim(
    "re-edge",
    "On S0 = 0, Re rises linearly in S1, from 0 to the maximum rβ/α + μ",
    where="Section 4",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.COPY,
        r"The maximum is $r\beta/(\alpha + \mu)$, which is surely what is meant. The brackets may"
        " have been lost only from our copy.",
        "No other result depends on it.",
    ),
)
def edge(d: Derivation) -> None:
    d.assume(r > 1)
    on_edge, corner = at(RE, {S0: 0}), {S0: 0, I: 0, S1: 1}
    top = at(RE, corner)
    d.claim(
        "Along the edge, $R_e$ is a positive multiple of $S_1$.",
        And(Eq(on_edge, top * S1), top > 0),
    )
    d.claim(
        "This is its maximum as our copy has it.",
        Equal(top, quote(d, r * beta / alpha + mu)),
        example={alpha: 1, mu: 1, r: 2, beta: 1},
    )
    d.correct("With the brackets it is right.", Equal(top, r * beta / (alpha + mu)))
    d.cross_check(
        "The growth rate in the numeric Jacobian", top, lambda p: routes.episode_number(p | corner)
    )


@paper.claim(
    "fig-4",
    "As r grows from 1 + μ/α, E* runs clockwise round a loop from the infection-free state",
    where="Fig. 4",
    rests_on=["turning-point"],
)
def path_of_turning_point(d: Derivation) -> None:
    q = Symbol("q")
    ratio = d.step(
        r"Write $q$ for the root $\sqrt{\alpha/(\mu(r - 1))}$ in $E^{\star}$. As $r$ grows from"
        r" $1 + \mu/\alpha$ without bound, $q$ falls from $\alpha/\mu$ to 0.",
        1 + alpha / (mu * q**2),
        r,
    )
    with d.case("Take such an $r$.", printed.BACKWARD):
        d.lemma(
            "It has its $q$ in that range, and $q$ falls as $r$ grows.",
            And(
                Eq(at(ratio, {q: printed.q}), r), printed.q < alpha / mu, partial(printed.q, r) < 0
            ),
        )
    naive = d.step("Follow the path with", (1 + mu * q**2 / alpha) / (1 + q), S0_star)
    infected = d.step("Its prevalence is", (1 - naive) / (1 + q), I_star)
    path = {S0: naive, I: infected, S1: d.step("The recovered are", q * infected, S1_star)}
    ends = {"The path starts at the infection-free state.": alpha / mu, "It ends there too.": 0}
    for text, end in ends.items():
        d.claim(
            text,
            Equal({x: at(value, {q: end}) for x, value in path.items()}, DISEASE_FREE),
        )
    d.assume(q > 0, q < alpha / mu)
    d.claim(
        r"This path is the printed $E^{\star}$.",
        Equal(path, {x: at(value, {r: ratio}) for x, value in printed.E_STAR.items()}),
    )
    d.claim("In between it lies inside the triangle.", And(*(x > 0 for x in path.values())))
    across, up = path[S0] + path[I] / 2 - 1, path[I]
    d.claim(
        "Put $S_1$ on the left, $S_0$ on the right and $I$ on top, as in Fig. 7. Seen from the"
        " infection-free corner, the point turns clockwise as $q$ falls. So the loop is simple.",
        across * partial(up, q) - up * partial(across, q) > 0,
    )
    d.cross_check(
        "The state at the turning point, by root isolation",
        path,
        lambda p: numerically.fold(p | {r: numeric.evaluate(ratio, p)}).state,
    )


@paper.claim(
    "fig-5",
    "E+ is stable and E− is unstable; both lie on the contours Re = 1 and Rc = 1",
    where="Section 4, Figs. 5 and 7",
    rests_on=["eq-4", "simplex"],
)
def stability(d: Derivation) -> None:
    d.assume(r > 0)
    with d.case("Let (4) give two states.", printed.P**2 + printed.Q > 0):
        middle = And(printed.I_MINUS < printed.P / 2, printed.I_PLUS > printed.P / 2)
        d.lemma("They lie on either side of $P/2$.", middle)
    d.assume(ENDEMIC, text="Take an endemic state.")
    d.claim("It lies on both contours.", Equal([1, 1], [RE, RC]))
    determinant = planar.determinant(plane)
    d.lemma(
        "The determinant of the planar Jacobian measures on which side it is.",
        Equal(determinant, r * beta**2 * I * (2 * I - printed.P)),
    )
    d.cross_check("The eigenvalues", 2 * I > printed.P, numerically.is_stable)
    with d.case("Take $E^+$.", I > printed.P / 2):
        d.claim("It is stable.", Stable(plane))
    with d.case("Take $E^-$.", I < printed.P / 2):
        d.claim("It is unstable.", Unstable(plane))


@paper.claim(
    "re-turning-point",
    "At E*, and so on the contour of Re through it, Re equals the effort β/β*",
    where="End of Section 4",
    rests_on=["turning-point"],
)
def episode_number_at_turning_point(d: Derivation) -> None:
    d.assume(printed.BACKWARD)
    there = at(RE, printed.E_STAR)
    d.claim(
        r"The turning point does not depend on $\beta$. There $R_e$ is the effort.",
        Equal(there, beta / printed.BETA_STAR),
    )
    d.cross_check(
        "The growth rate at the numeric turning point",
        there,
        lambda p: routes.episode_number(p | numerically.fold(p).state),
    )
