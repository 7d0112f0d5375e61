"""Equations (7) to (10) and Proposition IV.1: the endemic equilibria."""

from sympy import And, Eq

from checks.formulas.calculus import partial
from checks.page.derivation import Derivation
from checks.page.layout import quote, routine
from checks.page.statements import Equal, Iff
from derivations.knipl_rost import routes
from derivations.knipl_rost.model import (
    I,
    K,
    V,
    beta,
    gamma,
    model,
    mu,
    numerically,
    phi,
    sigma,
    theta,
)
from derivations.knipl_rost.paper import paper
from derivations.knipl_rost.printed import (
    A,
    B,
    C,
    beta_times_c,
    coefficients_10,
    lower_root,
    r0_6,
    upper_root,
)
from derivations.knipl_rost.quadratic import (
    D,
    Q,
    endemic,
    endemic_quadratic,
    flow,
    i_at_rest,
    inside_triangle,
    positive_root,
    v_at_rest,
)
from epimodels.check import establish


@paper.claim(
    "eq-8",
    "An endemic equilibrium has V = (β(K − I) − (μ + γ))/(β(1 − σ))",
    where="Section IV, (7), (8)",
)
def vaccinated_at_equilibrium(d: Derivation) -> None:
    d.assume(sigma < 1, text="The formula is read where it is defined.")
    d.assume(endemic, text="Take an endemic equilibrium.")
    printed = (beta * (K - I) - (mu + gamma)) / (beta * (1 - sigma))
    d.claim("Divide the first equation by $I$.", Equal(V, quote(d, printed, "(8)")))
    d.cross_check("Newton's method", printed, lambda point: routes.refined(point)[V])


@paper.claim(
    "eq-9",
    "The endemic equilibria are the positive roots of AI² + BI + C, with A, B, C as in (10)",
    where="Section IV, (9), (10)",
)
def endemic_polynomial(d: Derivation) -> None:
    quadratic = endemic_quadratic(d)
    d.claim(
        "These are the printed coefficients.",
        Equal(list(coefficients_10), list(coefficients_10.values())),
        using=quadratic.definitions,
    )
    with d.case("Take any positive $I$.", I > 0):
        slope = d.lemma(
            "The second equation is linear in $V$ with a negative slope, so it has one root.",
            And(partial(flow.ddt(V), V) < 0, Eq(partial(flow.ddt(V), V, V), 0, evaluate=False)),
        )
        with d.case("Take that root.", v_at_rest):
            d.claim(
                "The state is an equilibrium exactly when (9) holds.",
                Iff(i_at_rest, printed=Eq(Q, 0)),
                using=[quadratic.elimination, slope, v_at_rest],
            )
    with d.case("Take an endemic equilibrium.", endemic):
        inside_triangle(d)
    with d.case("For a numeric check, let both roots be positive.", A > 0, B < 0, C > 0, D > 0):
        d.cross_check("Root isolation", [lower_root, upper_root], numerically.prevalences)


@paper.claim("c-r0", "βC = (1 − R0)(γ + μ)(μ + φ + θ)", where="Section IV, after (10)")
def constant_term(d: Derivation) -> None:
    names = endemic_quadratic(d).definitions
    d.claim(
        "So the constant term has the sign of $1 - R_0$.",
        Equal(beta * C, beta_times_c),
        using=names,
    )
    d.cross_check(
        "The numeric growth rate at the disease-free state",
        -beta * C / (mu + phi + theta),
        numerically.growth_rate,
    )


@paper.claim(
    "prop-iv.1",
    "For R0 > 1 there is exactly one endemic equilibrium, I = (−B + √(B² − 4AC))/(2A)",
    where="Section IV, Proposition IV.1",
    rests_on=["eq-9"],
)
def unique_above_threshold(d: Derivation) -> None:
    above = d.assume(r0_6 > 1)
    with routine(d, "By Descartes' rule of signs there is exactly one endemic equilibrium."):
        establish(d, model, "endemic_count", 1)
    names = endemic_quadratic(d).definitions
    negative = d.claim("The constant term is negative.", C < 0, using=[names.C, above])
    with d.case("Let the vaccine be imperfect, as the formula needs.", sigma > 0):
        signs = d.lemma(
            "The roots are real and distinct.", And(A > 0, D > 0), using=[names.A, negative]
        )
        d.claim(
            "Their product is negative, so only the larger one is positive.",
            Iff(positive_root, printed=Eq(I, upper_root)),
            using=[negative, signs],
        )
        d.cross_check("Root isolation", [upper_root], numerically.prevalences)
