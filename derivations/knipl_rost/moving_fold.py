"""Propositions VI.6 and VI.7, and (21): how immigration moves the turning point."""

from dataclasses import dataclass

from sympy import And, Basic, Eq, Expr, Rational, Symbol, latex

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation, Obligation
from checks.page.statements import Equal, Iff
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.knipl_rost import routes
from derivations.knipl_rost.capacity import (
    RATES,
    WITH_BIRTHS,
    K_slope,
    at_capacity,
    capacity_slope,
    drift,
)
from derivations.knipl_rost.model import (
    I,
    K,
    V,
    beta,
    c,
    eta,
    gamma,
    mu,
    numerically,
    omega,
    phi,
    sigma,
    theta,
)
from derivations.knipl_rost.model import d as crowding
from derivations.knipl_rost.paper import TYPICAL, paper
from derivations.knipl_rost.printed import A, B
from derivations.knipl_rost.quadratic import Q, endemic_quadratic, in_parameters, turning

# The derivative of the quadratic in K is -pull.
pull = sigma * beta * I + mu + theta + sigma * phi
weight = K * pull - (1 - sigma) * omega


@dataclass(frozen=True)
class Fold:
    double_root: tuple[Basic, ...]
    signs: list[Obligation]


def _take_the_turning_point(d: Derivation) -> Fold:
    with d.case("Recall the endemic quadratic."):
        endemic_quadratic(d)
    bounds = capacity_slope(d)
    double = d.assume(
        I > 0,
        sigma > 0,
        *(Eq(in_parameters(part), 0) for part in (Q, 2 * A * I + B)),
        text=r"Under (11) it has a positive double root at $\beta = \beta_c$. Take that point.",
    )
    d.lemma(
        r"There its derivative in $\beta$ is",
        Equal(partial(in_parameters(Q), beta), -weight / beta),
        using=double,
    )
    positive = d.lemma("That is negative, since", weight > 0, using=[mu * K > omega])
    d.cite(
        "Implicit function theorem",
        r"So the turning point moves smoothly with each rate. As the root is double, the derivative"
        r" of $\beta_c$ is minus that of the quadratic in the rate, over that in $\beta$.",
    )
    return Fold(double, [bounds, positive])


def _critical_drift(rate: Symbol) -> Expr:
    """The derivative of βc."""
    return beta * drift(in_parameters(Q), rate) / weight


def _height_drift(d: Derivation, fold: Fold, rate: Symbol, value: Expr) -> Expr:
    """Show that ``value`` is the derivative of the double root, along which β moves too."""
    height = in_parameters(-B / (2 * A))
    d.lemma(
        rf"By the chain rule, the derivative of its height $-B/(2A)$ in ${latex(rate)}$ is",
        Equal(drift(height, rate) + partial(height, beta) * _critical_drift(rate), value),
        using=[fold.double_root[-1], fold.signs[1]],
    )
    d.cross_check(
        "A difference quotient of numeric folds",
        value,
        routes.drift(routes.fold_height, rate),
    )
    return value


@paper.claim(
    "prop-vi.6-fold-omega",
    "The turning point of the bifurcation curve moves upward as ω rises",
    where="Section VI, Proposition VI.6 and the paragraph after it",
    standing=WITH_BIRTHS,
    rests_on=["eq-14"],
)
def height_rises_with_omega(d: Derivation) -> None:
    fold = _take_the_turning_point(d)
    rise = 2 * I * (K_slope * pull - (1 - sigma)) + (1 - sigma) * (K - omega * K_slope)
    slope = _height_drift(d, fold, omega, rise / (2 * weight))
    d.claim(
        "By (25) the first term is positive, and by (22) the second is not negative.",
        slope > 0,
        using=fold.signs,
    )


@paper.claim(
    "prop-vi.6-fold-eta",
    "The turning point of the bifurcation curve moves upward as η rises",
    where="Section VI, Proposition VI.6 and the paragraph after it",
    standing=WITH_BIRTHS,
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.SUBSTANCE,
        r"The proof shows that $-B/(2A)$ rises at fixed $\beta$, but the turning point lies at"
        r" $\beta_c$, which falls. Take $\mu = \theta = \phi = 1$, $\sigma = 1/2$, $\gamma = 17$,"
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
    shared = TYPICAL | {phi: 1, gamma: 17, omega: 18, c: Rational(5, 6), crowding: Rational(1, 6)}
    first = shared | {eta: 2, K: 25, beta: 1, I: 1, V: 12}
    second = shared | {
        eta: Rational(326, 37),
        K: 32,
        beta: Rational(97, 128),
        I: Rational(80, 97),
        V: Rational(1440, 97),
    }
    for which, point in ((r"$\eta = 2$", first), (r"$\eta = 326/37$", second)):
        d.lemma(
            f"For {which}, this equilibrium of the example has a singular Jacobian.",
            at(And(at_capacity, *turning[:2], turning[3]), point),
            using=[],
        )
    fold = _take_the_turning_point(d)
    slope = _height_drift(
        d, fold, eta, K_slope * (2 * I * pull - (1 - sigma) * omega) / (2 * weight)
    )
    d.claim("The paper says that this is positive.", slope > 0, example=first)
    d.correct(
        "It is positive exactly under this condition.",
        Iff(slope > 0, 2 * I * pull > (1 - sigma) * omega),
        using=fold.signs,
    )


@paper.claim(
    "prop-vi.7",
    "Under (11) the critical transmission rate βc falls with each immigration rate",
    where="Section VI, Proposition VI.7",
    standing=WITH_BIRTHS,
    rests_on=["eq-14"],
)
def fold_moves_left(d: Derivation) -> None:
    fold = _take_the_turning_point(d)
    for rate in RATES:
        slope = _critical_drift(rate)
        d.claim(
            f"The quadratic falls with ${latex(rate)}$, by (25). So:", slope < 0, using=fold.signs
        )
        d.cross_check(
            f"A difference quotient of numeric folds in ${latex(rate)}$",
            slope,
            routes.drift(numerically.fold_value, rate),
        )
