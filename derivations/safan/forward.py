"""Section 2.1: the forward case, r < 1 + mu/alpha."""

from functools import cache

from sympy import Add, And, Expr, Implies, Mul, Or, Poly, Rational, Symbol, factor, numer, symbols

from checks.algebra.ratio import Ring
from checks.algebra.tidy import tidy
from checks.formulas.calculus import at, partial
from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.layout import quote
from checks.page.statements import Equal
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.safan import printed, routes
from derivations.safan.limits import CORNER, dies_out, persists
from derivations.safan.model import (
    FIGURE_1A,
    FIGURE_1B,
    I,
    alpha,
    beta,
    model,
    mu,
    numerically,
    r,
)
from derivations.safan.paper import paper
from derivations.safan.states import (
    ENDEMIC,
    branch,
    follow_branch,
    is_at_rest,
    plane,
    prevalence_is_root,
    y,
)
from epimodels import numeric
from epimodels.symbolic.reproduction import reproduction_number
from epimodels.theorems.linearisation import Unstable

SIS = {alpha: 1, mu: 1, r: 1, beta: 4}


@paper.claim(
    "ife-global",
    "For r < 1 + μ/α the infection-free state is globally stable iff R0 ≤ 1",
    where="Sections 2 and 2.1 (1)",
    rests_on=["simplex"],
)
def infection_free_global(d: Derivation) -> None:
    d.assume(printed.FORWARD)
    with d.case("Let $R_0$ exceed 1.", printed.R0 > 1):
        d.claim("So it is not globally stable.", Unstable(plane, CORNER))
    with d.case("Let it be at most 1. The paper gives no proof.", printed.R0 <= 1):
        dies_out(d)
        d.cross_check("The number of endemic states", 0, numerically.count)


@paper.claim(
    "endemic-global",
    "For r < 1 + μ/α there is a unique, globally stable endemic state iff R0 > 1",
    where="Sections 2 and 2.1 (2)",
)
def endemic_global(d: Derivation) -> None:
    d.start_from(SIS)
    with d.case("Take an endemic state in the forward case.", printed.FORWARD, ENDEMIC):
        d.claim("Then $R_0$ exceeds 1.", printed.R0 > 1)
    with d.case("Conversely, let it exceed 1. What follows holds for any $r$.", printed.R0 > 1):
        persists(d)


@paper.claim("eq-2", "For R0 > 1 and r > 0 the endemic state is (2)", where="Section 2.1, (2)")
def endemic_state(d: Derivation) -> None:
    d.start_from(SIS)
    d.assume(r > 0, printed.R0 > 1)
    state = printed.endemic_state(printed.I_PLUS)
    d.claim("The printed state is an equilibrium.", is_at_rest(state))
    d.claim("Its prevalence is positive.", printed.I_PLUS > 0)
    d.cross_check(
        "All endemic states, by root isolation", [printed.I_PLUS], numerically.prevalences
    )
    with d.case("Take any endemic state.", ENDEMIC):
        root = prevalence_is_root(d)
        d.claim(
            "Only one root is positive, and it is the printed one.",
            Equal(I, quote(d, printed.I_PLUS, "(2)")),
            using=[root, printed.R0 > 1],
        )
        d.claim(
            "The prevalence fixes the other classes.",
            Equal({x: x for x in model.states}, printed.endemic_state(I)),
        )


@paper.claim(
    "approximation",
    "For R0 > 1/r and α ≫ μ, the endemic prevalence is near 1 − 1/(rR0)",
    where="Section 2.1, Fig. 1",
)
def approximation(d: Derivation) -> None:
    d.start_from(SIS)
    d.assume(r > 0, printed.R0 > 1, printed.R0 > 1 / r)
    estimate = 1 - 1 / (r * printed.R0)
    limit = at(printed.I_PLUS, {mu: 0})
    d.claim(r"As $\mu$ tends to 0, (2) tends to the estimate.", Equal(limit, at(estimate, {mu: 0})))
    d.cross_check(
        "The endemic state at a tiny death rate",
        limit,
        lambda p: numerically.prevalences(p | {mu: p[mu] / 10**20}),
    )
    with d.case("To bound the error, take the endemic state.", ENDEMIC):
        root = prevalence_is_root(d)
        hints = [root, printed.R0 > 1, printed.R0 > 1 / r]
        d.lemma(
            r"It falls short of the estimate by less than $\mu/\alpha$.",
            I > estimate - mu / alpha,
            using=hints,
        )
        d.lemma(
            r"Any excess also vanishes with $\mu/\alpha$, at fixed $r$ and $R_0$.",
            I < estimate + mu / alpha / (r * printed.R0 - 1),
            using=hints,
        )


def slope(quantity: Expr) -> Expr:
    """The derivative in the contact rate of a function of y, along the branch."""
    return partial(quantity, y) / partial(branch()[beta], y)


@paper.claim(
    "monotone", "In the forward case the endemic prevalence increases with R0", where="Section 2.1"
)
def monotone(d: Derivation) -> None:
    point = follow_branch(d)
    d.assume(printed.FORWARD)
    d.lemma("The contact rate rises with $y$.", partial(point[beta], y) > 0)
    d.claim("So does the prevalence, which therefore rises with $R_0$.", slope(point[I]) > 0)
    d.cross_check(
        "Finite differences of the endemic state",
        slope(point[I]),
        lambda p: routes.prevalence_slope(p, numeric.evaluate(point[beta], p), 1),
    )


@cache
def bending() -> tuple[Poly, Expr]:
    """The polynomial in y whose roots are the inflection points, and the curvature's cofactor."""
    speed = branch()[beta].diff(y)
    curvature = tidy(Ring([y, alpha, mu, r])((branch()[I].diff(y) / speed).diff(y) / speed))
    polynomial = max(Mul.make_args(numer(curvature)), key=lambda part: len(part.args))
    sign = -1 if Poly(polynomial, y).LC().could_extract_minus_sign() else 1
    return Poly(sign * polynomial, y), sign * curvature / polynomial


@paper.claim(
    "inflection",
    "For 0 < r < 1 + μ/α, the prevalence as a function of R0 has two inflection points",
    where="Section 2.1, caption of Fig. 1",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.WORDING,
        r"The description fits Fig. 1a, but not the whole range $0 < r < 1 + \mu/\alpha$. For"
        r" $r = 1$ the prevalence is $1 - 1/R_0$, which has no inflection point. If"
        r" $\alpha \ge 500\mu$, as in the figure, there are two for $1/20 \le r \le 1/2$, and just"
        r" one for $3/5 \le r \le 9/10$.",
        "No other result depends on it.",
    ),
)
def inflection(d: Derivation) -> None:
    point = follow_branch(d)
    d.assume(r > 0, printed.FORWARD)
    polynomial, cofactor = bending()
    c = symbols("c0:7")
    values = map(factor, reversed(polynomial.all_coeffs()))
    N = d.step(
        "The inflection points are where a polynomial changes its sign.",
        Add(*(c_k * y**k for k, c_k in enumerate(c))),
        Symbol("N"),
    )
    names = d.assume(pinned(dict(zip(c, values, strict=True))), text="It has these coefficients.")
    curvature = slope(slope(point[I]))
    d.lemma(
        r"Indeed, the second derivative of $I$ in $\beta$ is a multiple of it.",
        Equal(curvature, cofactor * N),
        using=[names, printed.FORWARD],
    )
    d.lemma("The other factor is negative.", cofactor < 0, using=[printed.FORWARD])
    d.cross_check(
        "Second differences of the endemic state",
        curvature,
        lambda p: routes.prevalence_slope(p, numeric.evaluate(point[beta], p), 2),
    )
    d.claim(
        "For a positive root, one of the coefficients must be negative.",
        Or(*(c_k < 0 for c_k in c)),
        example=SIS | {y: 2},
    )
    short = alpha >= 500 * mu
    high = And(*(c_k > 0 for c_k in c[4:]), *(c_k < 0 for c_k in c[1:4]))
    d.correct(
        "For short episodes and small $r$ the coefficients change sign twice, and the polynomial"
        " does take a negative value. So there are exactly two inflection points.",
        Implies(
            And(short, r >= Rational(1, 20), r <= Rational(1, 2)),
            And(high, c[0] > 0, at(N, {y: 10 * mu}) < 0),
        ),
    )
    d.correct(
        "For larger $r$ they change sign once, so there is exactly one.",
        Implies(And(short, r >= Rational(3, 5), r <= Rational(9, 10)), And(high, c[0] < 0)),
    )
    d.argue("The changes of sign bound the number of positive roots.", "Descartes")


@paper.claim(
    "fig-1",
    "Fig. 1: two inflection points for r = 0.2, and three equilibria below R0 = 1 for r = 1.5",
    where="Fig. 1",
    expect=Verdict.REPRODUCED,
)
def figure_1(d: Derivation) -> None:
    d.observe("For $r = 0.2$ the branch has no turning point.", not numeric.folds(model, FIGURE_1A))
    roots = Poly(bending()[0].as_expr().subs(FIGURE_1A), y).nroots()
    r0 = reproduction_number(model).subs(beta, branch()[beta]).subs(FIGURE_1A)
    places = [round(float(r0.subs(y, root)), 3) for root in roots if root.is_positive]
    listed = " and ".join(map(str, places))
    d.observe(f"It has two inflection points, where $R_0$ is {listed}.", len(places) == 2)
    d.observe(
        "Only one of them lies between 4.5 and 5.5, close to $1/r$.",
        sum(4.5 < place < 5.5 for place in places) == 1,
    )
    turn, threshold = numerically.fold(FIGURE_1B), numerically.threshold(FIGURE_1B)
    d.observe(
        f"For $r = 1.5$ the branch turns at $R_0 = {float(turn.value / threshold):.4f}$.",
        turn.value < threshold,
    )
    between = FIGURE_1B | {beta: (turn.value + threshold) / 2}
    d.observe(
        "Halfway from there to $R_0 = 1$, two endemic states lie beside the infection-free one.",
        numerically.count(between) == 2,
    )
