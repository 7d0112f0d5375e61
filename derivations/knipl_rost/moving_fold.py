"""Propositions VI.6 and VI.7, and (21): how immigration moves the turning point."""

from sympy import And, Eq, Rational, Symbol, latex

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation
from checks.page.entries import Obligation
from checks.page.layout import routine, tabulate
from checks.page.statements import Equal, Iff, rounds_to
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.knipl_rost import routes
from derivations.knipl_rost.capacity import (
    RATES,
    WITH_BIRTHS,
    K_slope,
    at_capacity,
    capacity_slope,
    growth,
    of_capacity,
)
from derivations.knipl_rost.model import (
    FIGURE_3B,
    I,
    K,
    V,
    beta,
    c,
    crowding,
    eta,
    gamma,
    mu,
    numerically,
    omega,
    phi,
    sigma,
)
from derivations.knipl_rost.paper import TYPICAL, paper
from derivations.knipl_rost.printed import A, B, capacity_18, short_beta_c_15, written_out
from derivations.knipl_rost.quadratic import Q, endemic_quadratic, in_parameters, pull, turning
from epimodels.theorems.roots import ImplicitFunction

weight = K * pull - (1 - sigma) * omega
double_root = [in_parameters(Q), in_parameters(2 * A * I + B)]

HEIGHT_SLOPES = {
    eta: K_slope * (2 * I * pull - (1 - sigma) * omega) / (2 * weight),
    omega: (2 * I * (K_slope * pull - (1 - sigma)) + (1 - sigma) * (K - omega * K_slope))
    / (2 * weight),
}
BETA_SLOPES = {
    eta: -beta * K_slope * pull / weight,
    omega: -beta * (K_slope * pull - (1 - sigma)) / weight,
}


def _follow_the_turning_point(d: Derivation, *rates: Symbol) -> list[Obligation]:
    """Prove the slopes in these rates, and return the signs that they are read with."""
    with d.case("Recall the endemic quadratic."):
        endemic_quadratic(d)
    bounds = capacity_slope(d)
    double = d.assume(
        I > 0,
        sigma > 0,
        *(Eq(part, 0) for part in double_root),
        text=r"Under (11) it has a positive double root at $\beta = \beta_c$. Take that point.",
    )
    change = d.lemma(
        r"There its derivative in $\beta$ is",
        Equal(partial(in_parameters(Q), beta), -weight / beta),
        using=double,
    )
    positive = d.lemma("That is negative, since", weight > 0, using=[mu * K > omega])
    for rate in rates:
        slopes = {I: HEIGHT_SLOPES[rate], beta: BETA_SLOPES[rate], K: K_slope}
        d.step(
            rf"The root stays double as ${latex(rate)}$ rises, if $\beta_c$ has the slope",
            slopes[beta],
        )
        d.step("Its height $-B/(2A)$ then has the slope", slopes[I])
        with routine(d, "Both follow from the implicit function theorem."):
            theorem = ImplicitFunction([*double_root, growth(K)], rate, slopes)
            d.lemma("", theorem, using=[double, change, positive, of_capacity(d)])
    return [bounds, positive]


def _cross_check_height(d: Derivation, rate: Symbol) -> None:
    route = routes.drift(routes.fold_height, rate)
    d.cross_check("A difference quotient of numeric folds", HEIGHT_SLOPES[rate], route)


@paper.claim(
    "prop-vi.6-fold-omega",
    "The turning point of the bifurcation curve moves upward as ω rises",
    where="Section VI, Proposition VI.6 and the paragraph after it",
    standing=WITH_BIRTHS,
    rests_on=["eq-14"],
)
def height_rises_with_omega(d: Derivation) -> None:
    signs = _follow_the_turning_point(d, omega)
    d.claim(
        "In the numerator, the multiple of $I$ is positive by (25), and the rest is not negative by"
        " (22).",
        HEIGHT_SLOPES[omega] > 0,
        using=signs,
    )
    _cross_check_height(d, omega)


@paper.claim(
    "prop-vi.6-fold-eta",
    "The turning point of the bifurcation curve moves upward as η rises",
    where="Section VI, Proposition VI.6 and the paragraph after it",
    standing=WITH_BIRTHS,
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.SUBSTANCE,
        r"The proof shows that $-B/(2A)$ rises at fixed $\beta$, but the turning point lies at"
        r" $\beta_c$, which falls. With the values of Figure 3(b) itself, its height falls: it is"
        r" 6.14, 5.25, 3.31 and 1.23 at $\eta = 1$, 11, 31 and 51. For a check by hand, take"
        r" $\mu = \theta = \phi = 1$, $\sigma = 1/2$, $\gamma = 17$,"
        r" $\omega = 18$, $c = 5/6$ and $d = 1/6$. For $\eta = 2$ the branch turns at $I = 1$, and"
        r" for $\eta = 326/37$ at $I = 80/97$. The height rises with $\eta$ exactly where"
        r" $2I(\sigma\beta_c I + \mu + \theta + \sigma\phi) > (1 - \sigma)\omega$, which holds if"
        r" $\omega = 0$.",
        "The paper derives Proposition VI.7 from this, but that proposition is true and has a"
        " direct proof.",
    ),
    rests_on=["eq-14"],
)
def height_rises_with_eta(d: Derivation) -> None:
    _heights_in_figure_3b(d)
    shared = TYPICAL | {phi: 1, gamma: 17, omega: 18, c: Rational(5, 6), crowding: Rational(1, 6)}
    first = shared | {eta: 2, K: 25, beta: 1, I: 1, V: 12}
    second = shared | {
        eta: Rational(326, 37),
        K: 32,
        beta: Rational(97, 128),
        I: Rational(80, 97),
        V: Rational(1440, 97),
    }
    with routine(d, r"In the erratum's example the height is 1, and then $80/97$."):
        for point in (first, second):
            d.lemma(
                "This is an equilibrium with a singular Jacobian.",
                at(And(at_capacity, *turning), point),
                using=[],
            )
    signs, slope = _follow_the_turning_point(d, eta), HEIGHT_SLOPES[eta]
    d.claim("The paper says that this is positive.", slope > 0, example=first)
    d.correct(
        "It is positive exactly under this condition.",
        Iff(slope > 0, 2 * I * pull > (1 - sigma) * omega),
        using=signs,
    )
    _cross_check_height(d, eta)


def _heights_in_figure_3b(d: Derivation) -> None:
    """Root isolation gives the digits, and the paper's own formulas are proved to round to them."""
    height = at(written_out(-B / (2 * A)), {beta: written_out(short_beta_c_15)})
    rows = []
    with routine(
        d, "We evaluate $-B/(2A)$ by (10), (15) and (18), with the values of Figure 3(b)."
    ):
        for rate in (1, 11, 31, 51):
            values = FIGURE_3B | {eta: rate}
            digits = f"{float(routes.fold_height(routes.with_capacity(values))):.2f}"
            exact = at(at(height, {K: capacity_18}), values)
            d.lemma(rf"For $\eta = {rate}$ the height is {digits}.", rounds_to(exact, digits), [])
            rows.append((str(rate), digits))
    tabulate(d, "With these values the turning point moves down.", (r"$\eta$", "height"), rows)


@paper.claim(
    "prop-vi.7",
    "Under (11) the critical transmission rate βc falls with each immigration rate",
    where="Section VI, Proposition VI.7",
    standing=WITH_BIRTHS,
    rests_on=["eq-14"],
)
def fold_moves_left(d: Derivation) -> None:
    signs = _follow_the_turning_point(d, *RATES)
    for rate, slope in BETA_SLOPES.items():
        d.claim(f"The quadratic falls with ${latex(rate)}$, by (25). So:", slope < 0, using=signs)
        d.cross_check(
            f"A difference quotient of numeric folds in ${latex(rate)}$",
            slope,
            routes.drift(numerically.fold_value, rate),
        )
