"""Equation (20) and Propositions VI.5 and VI.6: how immigration moves the two branches."""

from sympy import And, Eq, Ne, Symbol, latex

from checks.formulas.calculus import at
from checks.page.derivation import Derivation
from checks.page.layout import routine
from checks.page.statements import Equal, Iff
from derivations.knipl_rost import routes
from derivations.knipl_rost.capacity import (
    RATES,
    WITH_BIRTHS,
    K_slope,
    capacity_slope,
    drift,
    growth,
    of_capacity,
)
from derivations.knipl_rost.model import I, K, beta, model, mu, numerically, omega, sigma
from derivations.knipl_rost.paper import paper
from derivations.knipl_rost.printed import (
    DISEASE_FREE,
    A,
    B,
    beta_0_20,
    lower_root,
    r0_6,
    upper_root,
)
from derivations.knipl_rost.quadratic import D, Q, endemic_quadratic, flow, in_parameters, pull
from epimodels.symbolic.threshold import critical_value
from epimodels.theorems.roots import ImplicitFunction


@paper.claim(
    "eq-20",
    "R0 = 1 at β0 = (μ + θ + φ)(μ + γ)/(K(μ + θ + σφ) − (1 − σ)ω)",
    where="Section VI, (20)",
)
def threshold(d: Derivation) -> None:
    critical = d.step(
        "The disease-free state loses stability at", critical_value(model), name=Symbol("beta_0")
    )
    invasion = flow.jacobian(DISEASE_FREE)[0, 0]
    d.lemma(
        "Infection neither grows nor declines there, and nowhere else.",
        Iff(Eq(invasion, 0, evaluate=False), Eq(beta, critical)),
    )
    d.claim("This is the printed value.", Equal(critical, beta_0_20))
    d.claim(
        "It is positive, and makes (6) equal to 1.",
        And(beta_0_20 > 0, Eq(at(r0_6, {beta: beta_0_20}), 1, evaluate=False)),
    )
    d.cross_check("The sign change of the numeric growth rate", critical, numerically.threshold)


@paper.claim(
    "prop-vi.5",
    "The threshold β0 falls with each immigration rate",
    where="Section VI, Proposition VI.5, and the appendix",
    standing=WITH_BIRTHS,
    rests_on=["eq-20"],
)
def threshold_falls(d: Derivation) -> None:
    bounds = capacity_slope(d)
    for rate in RATES:
        d.claim(
            f"The denominator of (20) rises with ${latex(rate)}$, so the derivative is negative.",
            drift(beta_0_20, rate) < 0,
            using=[bounds, mu * K > omega],
        )
        d.cross_check(
            f"A difference quotient in ${latex(rate)}$",
            drift(beta_0_20, rate),
            routes.drift(numerically.threshold, rate),
        )


@paper.claim(
    "prop-vi.6",
    "At fixed β, immigration raises the larger endemic equilibrium and lowers the smaller",
    where="Section VI, Proposition VI.6, and the appendix",
    standing=WITH_BIRTHS,
    rests_on=["eq-9"],
)
def branches_move_apart(d: Derivation) -> None:
    names, bounds = endemic_quadratic(d).definitions, capacity_slope(d)
    given = d.assume(I > 0, sigma > 0, D > 0, text="Let the roots be distinct.")
    pushes = [-K_slope * pull, 1 - sigma - K_slope * pull]
    d.lemma(
        r"The quadratic has these derivatives in $\eta$ and in $\omega$.",
        Equal([drift(in_parameters(Q), rate) for rate in RATES], pushes),
        using=[],
    )
    falls = d.lemma("By (25), both are negative.", And(*(push < 0 for push in pushes)), [bounds])
    d.claim(
        r"At fixed $\beta$ each raises the mean of the roots, $-B/(2A)$.",
        And(*(drift(in_parameters(-B / (2 * A)), rate) > 0 for rate in RATES)),
        using=[bounds],
    )
    slopes = [-push / (2 * A * I + B) for push in pushes]
    with d.case("Take a root.", Eq(Q, 0)) as root:
        simple = d.lemma("It is simple.", Ne(2 * A * I + B, 0), using=[root, given])
        for rate, slope in zip(RATES, slopes, strict=True):
            d.step(f"Its derivative in ${latex(rate)}$ is", slope)
            with routine(d, "This follows from the implicit function theorem."):
                theorem = ImplicitFunction(
                    [in_parameters(Q), growth(K)], rate, {I: slope, K: K_slope}
                )
                d.lemma("", theorem, using=[names, root, simple, of_capacity(d)])
    for name, root, sign, place in (("larger", upper_root, 1, -1), ("smaller", lower_root, -1, 0)):
        with d.case(f"Take the {name} root.", Eq(I, root)) as chosen:
            side = d.lemma(
                "The slope of the quadratic has this sign.",
                sign * (2 * A * I + B) > 0,
                [chosen, given, names.A],
            )
            d.claim(
                "So its two derivatives have these signs.",
                And(*(sign * slope > 0 for slope in slopes)),
                [falls, side],
            )
            d.cross_check(
                f"Difference quotients of the {name} root", slopes, routes.root_drifts(place)
            )
