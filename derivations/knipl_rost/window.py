"""The end of Section VI: the limits of β0 and βc, and the window between them."""

from sympy import And, Eq, Rational, denom, numer, sqrt

from checks.page.derivation import Derivation
from checks.page.entries import Obligation
from checks.page.layout import quote
from checks.page.statements import Equal, Exists
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.knipl_rost import routes
from derivations.knipl_rost.capacity import WITH_BIRTHS, at_capacity, capacity_slope, drift
from derivations.knipl_rost.groups import backward_groups, name_groups
from derivations.knipl_rost.model import (
    K,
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
    theta,
)
from derivations.knipl_rost.paper import TYPICAL, paper
from derivations.knipl_rost.printed import (
    U,
    W,
    beta_0_20,
    condition_11,
    epsilon,
    short_beta_c_15,
    x,
)

total = theta + mu + sigma * phi
root = sqrt(sigma * (mu + gamma) * phi * (1 - sigma))
width = beta_0_20 - short_beta_c_15


def without_vaccinated_immigrants(d: Derivation) -> list[Obligation]:
    """Assume ω = 0 and (11). Returns what the groups of (12) then come to."""
    none, groups = d.assume(Eq(omega, 0)), name_groups(d)
    signs = backward_groups(d, groups)
    values = d.lemma(
        r"With $\omega = 0$, the groups of (12) are short.",
        Equal([U, x, U * W], [total, sigma * (mu + gamma), root**2]),
        using=[none, groups.definitions, groups.positive],
    )
    return [
        signs,
        values,
        d.lemma("So is the root in (15).", Equal(sqrt(U * W), root), [values, signs]),
    ]


@paper.claim(
    "beta-limits",
    "β0, and with it βc, tends to 0 as either immigration rate grows",
    where="Section VI, after Proposition VI.7",
    standing=WITH_BIRTHS,
    expect=Verdict.CONDITIONAL,
    erratum=Erratum(
        Kind.WORDING,
        r"The limit in $\omega$ needs $\theta + \sigma > 0$, as it is if the rate $\theta$ is read"
        " as positive. With a perfect vaccine that never wanes, vaccinated immigrants add almost no"
        r" susceptibles, and $\beta_0$ stays away from 0.",
        "None. The case is an end point, and the paper's (25) excludes it too.",
    ),
    rests_on=["eq-20", "rc-bounds"],
)
def limits(d: Derivation) -> None:
    below = denom(beta_0_20)
    d.claim(
        "The denominator of (20) is",
        Equal(below, K * (theta + sigma * phi) + sigma * omega + mu * K - omega),
    )
    surplus = d.lemma(
        "The births lie between 0 and $1/d$.",
        And(mu * K - omega > eta, mu * K - omega < eta + 1 / crowding),
        using=[at_capacity],
    )
    by_eta = d.claim(r"So the denominator exceeds $\eta$.", below > eta, using=[surplus])
    within, far = And(beta_0_20 > 0, beta_0_20 < epsilon), numer(beta_0_20) / epsilon
    with d.case(
        r"Take any tolerance $\varepsilon$, and any large $\eta$.", epsilon > 0, eta > far
    ) as large:
        d.claim(
            r"Then $\beta_0$, and with it $\beta_c < \beta_0$, is within it.",
            within,
            [by_eta, large],
        )
    with d.case("Take a perfect vaccine that never wanes.", Eq(theta, 0), Eq(sigma, 0)):
        bounded = d.lemma(
            r"Then it has a bound that is free of $\omega$.", below < eta + 1 / crowding, [surplus]
        )
        example = {
            mu: 1,
            gamma: 1,
            phi: 1,
            beta: 1,
            c: Rational(1, 2),
            crowding: Rational(1, 2),
            eta: 0,
            K: 9,
            omega: Rational(36, 5),
        }
        d.claim(
            r"To grow without limit, it would have to reach that bound for some $\omega$.",
            Exists(below >= eta + 1 / crowding),
            using=[bounded],
            example=example,
        )
        d.cross_check(
            "The numeric threshold",
            beta_0_20,
            lambda p: numerically.threshold(routes.with_capacity(p)),
        )
    d.needs("The vaccine must be imperfect, or wane.", theta + sigma > 0)
    with d.case("In every other case:", theta + sigma > 0) as given:
        d.correct(
            r"It exceeds a positive multiple of $\omega$.",
            And(theta + sigma * phi > 0, below > (theta + sigma * phi) * omega / mu),
            using=[given, mu * K > omega],
        )
        with d.case(
            r"Take any large $\omega$.", epsilon > 0, (theta + sigma * phi) * omega / mu > far
        ) as large:
            d.lemma("Then again", within, [given, large, mu * K > omega])


@paper.claim(
    "eq-21",
    "For ω = 0, βc·Kσ = σ(μ + γ) − (θ + μ + σφ) + 2√(σ(μ + γ)φ(1 − σ))",
    where="Section VI, (21)",
    rests_on=["eq-15"],
)
def fold_without_vaccinated_immigrants(d: Derivation) -> None:
    groups = without_vaccinated_immigrants(d)
    printed = quote(d, sigma * (mu + gamma) - total + 2 * root, "(21)")
    d.claim("Then (15) becomes", Equal(short_beta_c_15 * K * sigma, printed), groups)
    d.cross_check(
        "The fold that root isolation finds", printed / (K * sigma), numerically.fold_value
    )


@paper.claim(
    "gap-formula",
    "For ω = 0 the window (β0 − βc)Kσ has the length that is printed after (21)",
    where="Section VI, after (21)",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.MISPRINT,
        r"The term $\theta + \mu + \sigma\phi$ has the wrong sign: subtracting (21) adds it. As"
        " printed, the length can be negative.",
        r"None. The conclusion uses only that the right side is free of $\eta$.",
    ),
    rests_on=["eq-15", "eq-20"],
)
def window_length(d: Derivation) -> None:
    groups = without_vaccinated_immigrants(d)
    start = sigma * (mu + theta + phi) * (mu + gamma) / (mu + theta + sigma * phi) - sigma * (
        mu + gamma
    )
    d.claim(
        "Subtract (15) from (20).",
        Equal(width * K * sigma, quote(d, start - (total + 2 * root))),
        example=TYPICAL | {gamma: 31, omega: 0, K: 37, beta: 1},
    )
    d.correct(
        "The length is", Equal(width * K * sigma, start + total - 2 * root), [groups, Eq(omega, 0)]
    )
    d.cross_check("The numeric threshold and fold", width, routes.window)


@paper.claim(
    "gap-shrinks",
    "For ω = 0 the window (βc, β0) of two endemic equilibria shrinks as η rises",
    where="Section VI, after (21)",
    standing=WITH_BIRTHS,
    rests_on=["eq-15", "eq-20"],
)
def window_shrinks(d: Derivation) -> None:
    d.start_from({**paper.typical, omega: 0, eta: 28, gamma: 31})
    bounds = capacity_slope(d)
    groups = without_vaccinated_immigrants(d)
    signs = d.lemma("Then", And(sigma > 0, root > total), using=[Eq(omega, 0), condition_11])
    square = (root - total) ** 2 / (total * sigma * K)
    d.lemma(
        "The length of the window is a square, over $K$.",
        Equal(width, square),
        [groups, Eq(omega, 0)],
    )
    d.claim(r"And $K$ rises with $\eta$.", drift(square, eta) < 0, using=[bounds, signs])
    d.cross_check(
        "A difference quotient of numeric windows",
        drift(square, eta),
        routes.drift(routes.window, eta),
    )
