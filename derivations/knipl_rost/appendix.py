"""Equations (22) to (25): the derivatives on which Section VI rests."""

from sympy import And, sqrt

from checks.formulas.calculus import partial
from checks.page.derivation import Derivation
from checks.page.layout import quote
from checks.page.statements import Equal
from derivations.knipl_rost import routes
from derivations.knipl_rost.capacity import RATES, WITH_BIRTHS, K_slope, capacity_slope, drift
from derivations.knipl_rost.model import (
    K,
    beta,
    c,
    crowding,
    eta,
    full_model,
    mu,
    omega,
    phi,
    sigma,
    theta,
)
from derivations.knipl_rost.paper import paper
from derivations.knipl_rost.printed import A, B, capacity_18, root_18
from derivations.knipl_rost.quadratic import D, endemic_quadratic, in_parameters
from epimodels.numeric.routes import slope

h = 1 - c * mu + crowding * (eta + omega)
capacity_drift = partial(capacity_18, omega)
_numeric_capacity_drift = slope(routes.capacity, omega)


@paper.claim(
    "eq-22",
    "K − ω·∂K/∂ω has the positive form (22), so ω/K rises with ω",
    where="Appendix, (22)",
    standing=full_model.domain,
    rests_on=["eq-18"],
)
def quotient_rises(d: Derivation) -> None:
    rest = 1 - c * mu + crowding * eta
    above = h * rest + 4 * mu * crowding * c * eta + 2 * mu * crowding * c * omega
    printed = quote(d, rest / (2 * mu * crowding) + above / (2 * mu * crowding * root_18), "(22)")
    hints = [c * mu < 1]
    d.claim("Differentiate (18).", Equal(capacity_18 - omega * capacity_drift, printed), hints)
    d.claim(r"Each term is positive, as $c\mu < 1$.", printed > 0, hints)
    d.claim(
        r"It is $K^2$ times the slope of $\omega/K$.",
        Equal(capacity_18**2 * partial(omega / capacity_18, omega), printed),
        hints,
    )
    d.cross_check(
        "A difference quotient of the numeric capacity",
        printed,
        lambda point: routes.capacity(point) - point[omega] * _numeric_capacity_drift(point),
    )


@paper.claim(
    "eq-23",
    "At fixed β the derivatives of √(B² − 4AC) ∓ B are (23) and (24), and are positive",
    where="Appendix, (23), (24)",
    standing=WITH_BIRTHS,
)
def derivatives_of_the_roots(d: Derivation) -> None:
    endemic_quadratic(d)
    bounds = capacity_slope(d)
    root, middle = sqrt(in_parameters(D)), in_parameters(B)
    real = d.assume(sigma > 0, in_parameters(D) > 0, text="Let the roots be real and distinct.")
    pulls = {eta: (mu + theta + sigma * phi) * K_slope}
    pulls[omega] = pulls[eta] - (1 - sigma)
    slipped = -sigma * beta * (mu + theta + sigma * phi) * drift(K, omega)
    d.claim(
        r"The first line of (23) for $\eta$ prints $\partial K/\partial\omega$ where"
        r" $\partial K/\partial\eta$ is meant. The two are equal, so the line is right as printed.",
        Equal(
            drift(root - middle, eta),
            (2 * middle * drift(middle, eta) - 4 * slipped) / (2 * root) - drift(middle, eta),
        ),
        real,
    )
    for sign, name, number, place in ((-1, "larger", 23, -1), (1, "smaller", 24, 0)):
        derived = [drift(root + sign * middle, rate) for rate in RATES]
        printed = [
            drift(middle, rate) * (middle + sign * root) / root
            + 2 * sigma * beta * pulls[rate] / root
            for rate in RATES
        ]
        d.claim(
            rf"The derivatives in $\eta$ and $\omega$ are ({number}).",
            Equal(derived, printed),
            real,
        )
        with d.case(f"Let the {name} root be positive.", middle + sign * root < 0) as given:
            d.claim(
                "Then each is a sum of two positive terms, by (25).",
                And(*(part > 0 for part in printed)),
                [given, real, bounds],
            )
            slopes = [-sign * part / (2 * A) for part in printed]
            d.cross_check(
                f"Difference quotients of the {name} root", slopes, routes.root_drifts(place)
            )


@paper.claim(
    "eq-25",
    "∂K/∂ω > 1/μ, and 1/μ > (1 − σ)/(μ + θ + σφ) unless θ = σ = 0",
    where="Appendix, (25)",
    standing=full_model.domain,
    rests_on=["eq-18"],
)
def capacity_outgrows_immigration(d: Derivation) -> None:
    printed, hints = (1 + (h + 2 * mu * c) / root_18) / (2 * mu), [c * mu < 1]
    d.claim("Differentiate (18).", Equal(capacity_drift, printed), hints)
    d.lemma(
        r"The derivative in $\eta$ is the same.", Equal(partial(capacity_18, eta), printed), hints
    )
    d.claim(
        r"The square of the numerator exceeds that of the root by $4c\mu$.", printed > 1 / mu, hints
    )
    d.cross_check("A difference quotient of the numeric capacity", printed, _numeric_capacity_drift)
    d.assume(
        theta + sigma * phi > -mu * sigma,
        text=r"The paper's premise for the second step excludes only $\theta = \sigma = 0$.",
    )
    d.claim("Then", 1 / mu > (1 - sigma) / (mu + theta + sigma * phi))
