"""Section 3: the disease-free and the endemic equilibrium."""

from sympy import And, Basic, Eq, Gt, Or, symbols

from checks.formulas.calculus import at
from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.entries import Obligation
from checks.page.layout import apply_folded, quote, routine
from checks.page.statements import Equal, Iff
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.naji_muhseen import routes
from derivations.naji_muhseen.model import (
    A,
    I,
    Lambda,
    N,
    S,
    V,
    alpha,
    beta,
    model,
    mu,
    numerically,
    p,
    psi,
    sigma,
    theta,
)
from derivations.naji_muhseen.paper import paper
from derivations.naji_muhseen.states import (
    EQUATION_6,
    FREE_POINT,
    I_star,
    S_star,
    V_star,
    flow,
    take_endemic_state,
)
from epimodels.check import establish
from epimodels.theorems.roots import Descartes

D1, D2, D3, D4 = symbols("D_1:5")
DENOMINATOR = (
    sigma * beta**2 * I_star**2
    + beta * N * ((mu + theta) + sigma * (mu + psi)) * I_star
    + mu * N**2 * (mu + psi + theta)
)
EQUATION_8 = {
    S: N * (Lambda + (1 - p) * A) * (sigma * beta * I_star + N * (mu + theta)) / DENOMINATOR,
    V: N**2 * psi * (Lambda + (1 - p) * A) / DENOMINATOR,
    I: I_star,
}
COEFFICIENTS = {
    D1: -sigma * beta**2 * N * (mu + alpha),
    D2: N
    * beta
    * (sigma * beta * (Lambda + A) - N * (mu + alpha) * ((mu + theta) + sigma * (mu + psi))),
    D3: N**2
    * (
        beta * (p * A * sigma * mu + (Lambda + A) * (mu + theta + sigma * psi))
        - N * mu * (mu + alpha) * (mu + psi + theta)
    ),
    D4: N**3 * p * A * mu * (mu + psi + theta),
}
CONDITION_10A = sigma * beta * (Lambda + A) < N * (mu + alpha) * ((mu + theta) + sigma * (mu + psi))
CONDITION_10B = Gt(
    beta * (p * A * sigma * mu + (Lambda + A) * (mu + theta + sigma * psi)),
    N * mu * (mu + alpha) * (mu + psi + theta),
)
paper.label("(8)", {S_star: EQUATION_8[S], V_star: EQUATION_8[V]})
paper.label("(10a)", CONDITION_10A)
paper.label("(10b)", CONDITION_10B)
CUBIC = D1 * I_star**3 + D2 * I_star**2 + D3 * I_star + D4
CLEARED_RATE = N * DENOMINATOR * at(flow.ddt(I), EQUATION_8)
"""The third equation at the state (8), without its denominator."""


def name_coefficients(d: Derivation) -> tuple[Basic, ...]:
    return d.assume(pinned(COEFFICIENTS), text="Let $D_1$ to $D_4$ be the coefficients of (9).")


def one_change_of_sign(d: Derivation, definitions: tuple[Basic, ...]) -> Obligation:
    """The lemma that the signs of (9) cannot run −, +, −, +."""
    k = mu + theta + sigma * psi
    surplus = beta * p * A * sigma**2 * mu + N * (mu + alpha) * (
        k**2 - sigma * (1 - sigma) * mu * psi
    )
    combination = sigma * D3 / N**2 - k * D2 / (N * beta)
    d.lemma(
        r"A combination of $D_2$ and $D_3$ is free of $\Lambda + A$.",
        Equal(combination, surplus),
        using=definitions,
    )
    positive = d.lemma(
        r"It is positive, since $(\mu + \theta + \sigma\psi)^2 > \sigma\mu\psi$.",
        combination > 0,
        using=definitions,
    )
    return d.lemma(
        "So $D_2$ is negative or $D_3$ is positive.", Or(D2 < 0, D3 > 0), using=[positive]
    )


@paper.claim(
    "eq-6", "For p = 0 the disease-free equilibrium is (S°, V°, 0) of (6)", where="Section 3, (6)"
)
def disease_free(d: Derivation) -> None:
    d.start_from(FREE_POINT)
    d.assume(Eq(p, 0), text="No immigrant is infected.")
    establish(d, model, "disease_free", EQUATION_6)
    with d.case("Take any equilibrium without infection.", Eq(I, 0), flow.at_rest()):
        d.claim("It is the same one.", Equal([S, V], [EQUATION_6[S], EQUATION_6[V]]))


@paper.claim(
    "eq-8",
    "At an endemic equilibrium, S* and V* are the functions (8) of I*",
    where="Section 3, (7) and (8)",
)
def endemic_coordinates(d: Derivation) -> None:
    first, second, _ = take_endemic_state(d)
    d.claim(
        "The second equation gives $V^*$ in terms of $S^*$ and $I^*$.",
        Equal(V_star, N * psi * S_star / (sigma * beta * I_star + N * (mu + theta))),
        using=[second],
    )
    d.cross_check("The endemic state, by root isolation", EQUATION_8, routes.endemic_state)
    d.claim(
        "Together with the first, it gives both in terms of $I^*$.",
        Equal([S_star, V_star], [EQUATION_8[S], EQUATION_8[V]]),
        using=[first, second],
    )


@paper.claim(
    "eq-9",
    "I* is a root of the cubic (9), with the printed D1 to D4",
    where="Section 3, (9)",
)
def cubic(d: Derivation) -> None:
    printed = CUBIC.xreplace(COEFFICIENTS)
    d.assume(I_star > 0)
    d.cross_check(
        "The numeric rate of I, where Newton's method has brought S and V to rest",
        printed,
        lambda point: routes.infection_rate(point, N * DENOMINATOR),
    )
    d.claim(
        "Put (8) into the third equation and clear its denominator. This gives the printed cubic.",
        Equal(derived=CLEARED_RATE, printed=quote(d, printed, "(9)")),
    )
    *first_two, third = take_endemic_state(d)
    with routine(d, "By the first two equations, $S^*$ and $V^*$ are as in (8)."):
        solved = d.lemma("", Equal([S_star, V_star], [EQUATION_8[S], EQUATION_8[V]]), first_two)
    d.claim("So $I^*$ is a root.", Equal(printed, 0), using=[solved, third])


@paper.claim(
    "eq-9-signs",
    "The cubic (9) has D1 < 0 and D4 > 0",
    where="Section 3, after (9)",
    expect=Verdict.CONDITIONAL,
    rests_on=["eq-9"],
    erratum=Erratum(
        Kind.WORDING,
        r"The paper allows $\sigma = 0$, where $D_1 = 0$, and $p = 0$, where $D_4 = 0$. The strict"
        r" signs need $\sigma > 0$ and $p > 0$; the weak ones always hold.",
        "No theorem depends on it. For $p = 0$, as in the data (28), condition (10a) can hold"
        " although there is no endemic state: one exists exactly when $R_0 > 1$.",
    ),
)
def outer_signs(d: Derivation) -> None:
    first, last = COEFFICIENTS[D1], COEFFICIENTS[D4]
    d.lemma(
        "The constant term is the cleared third equation at $I = 0$.",
        Equal(at(CLEARED_RATE, {I_star: 0}), last),
    )
    d.lemma("The weak inequalities always hold.", And(first <= 0, last >= 0))
    d.cross_check(
        "Differences of the numeric rate of I",
        [first, last],
        lambda point: routes.outer_coefficients(point, N * DENOMINATOR),
    )
    d.claim("The constant term is positive.", last > 0, example=FREE_POINT)
    d.claim("The leading term is negative.", first < 0, example={**FREE_POINT, sigma: 0})
    d.needs("Some immigrants are infected, and the vaccine is not perfect.", p > 0, sigma > 0)


@paper.claim(
    "eq-10",
    "Given D1 < 0 < D4, (9) has exactly one positive root if and only if (10a) or (10b) holds",
    where="Section 3, (10)",
)
def unique_root(d: Derivation) -> None:
    definitions = name_coefficients(d)
    signs = d.assume(D1 < 0, D4 > 0, text="Take the signs that the paper states.")
    alternative = one_change_of_sign(d, definitions)
    descartes = Descartes(list(COEFFICIENTS), 1).helped(signs=[alternative, signs])
    once = apply_folded(d, "So the coefficients change their sign once.", descartes)
    d.claim("By Descartes' rule, there is always exactly one positive root.", once)
    first, second = CONDITION_10A, CONDITION_10B
    a = d.claim("Condition (10a) says that $D_2 < 0$.", Iff(D2 < 0, first), using=definitions)
    b = d.claim("Condition (10b) says that $D_3 > 0$.", Iff(D3 > 0, second), using=definitions)
    d.cross_check(
        "Whether root isolation finds exactly one endemic state",
        Or(first, second),
        lambda point: numerically.count(point) == 1,
    )
    d.claim(
        "So one of them is always met, and the two sides of the equivalence are both true.",
        Or(first, second),
        using=[alternative, a, b],
    )
