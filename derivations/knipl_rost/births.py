"""Equations (17) to (19): a particular birth function, and its carrying capacity."""

from typing import Any

from sympy import And, Eq

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation
from checks.page.statements import Equal, Iff
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.knipl_rost import routes
from derivations.knipl_rost.capacity import WITH_BIRTHS, at_capacity, growth
from derivations.knipl_rost.model import (
    K,
    birth_function,
    c,
    crowding,
    eta,
    full_model,
    mu,
    omega,
    sigma,
)
from derivations.knipl_rost.paper import paper
from derivations.knipl_rost.printed import capacity_18, epsilon, left_11, x
from epimodels import numeric
from epimodels.numeric.routes import Point, slope


@paper.claim(
    "eq-17",
    "The birth function x/(c + dx) meets the hypotheses of Proposition II.1",
    where="Section VI, (17)",
    standing=(mu > 0, c > 0, c * mu < 1, crowding > 0),
)
def saturating_births(d: Derivation) -> None:
    births = birth_function(x)
    rise = partial(births, x)
    d.claim("There are no births without parents.", Equal(at(births, {x: 0}), 0))
    d.claim("A small population grows.", at(rise, {x: 0}) > mu)
    d.claim(
        r"The slope is below $\mu$ at $x_* = 1/(\mu d)$.", at(rise, {x: 1 / (mu * crowding)}) < mu
    )
    d.assume(x > 0)
    d.claim("The function rises and is concave.", And(rise > 0, partial(rise, x) < 0))
    d.cross_check(
        "A difference quotient",
        rise,
        slope(lambda point: numeric.evaluate(births, point), x),
    )


@paper.claim(
    "eq-18",
    "For the births of (17) the carrying capacity is the positive root (18) of a quadratic",
    where="Section VI, (18)",
    standing=full_model.domain,
)
def explicit_capacity(d: Derivation) -> None:
    printed = (
        x**2 * mu * crowding + x * (-1 + c * mu - crowding * (eta + omega)) - c * (eta + omega)
    )
    d.claim("The printed root is positive.", capacity_18 > 0, using=[c * mu < 1])
    d.cross_check("The disease-free population, found numerically", capacity_18, routes.capacity)
    d.assume(x > 0, text="Take a population of any positive size.")
    d.claim("Clear the denominator of $N'$.", Equal(-(c + crowding * x) * growth(x), printed))
    d.claim(
        "The other root is not positive, so the population is at rest only at (18).",
        Iff(Eq(growth(x), 0, evaluate=False), printed=Eq(x, capacity_18)),
        using=[c * mu < 1],
    )


@paper.claim(
    "eq-19",
    "The left side of (11) is less than (1 − σ)μ",
    where="Section VI, (19)",
    standing=(*full_model.domain, K > 0, at_capacity),
    expect=Verdict.CONDITIONAL,
    erratum=Erratum(
        Kind.WORDING,
        r"The paper allows $\sigma = 1$, where both sides are 0. The inequality is strict for"
        r" $\sigma < 1$.",
        r"None. Proposition VI.3 needs only the weak inequality at $\sigma = 1$.",
    ),
)
def bound_on_immigration(d: Derivation) -> None:
    d.claim(r"The inequality rests on $K/\omega > 1/\mu$.", mu * K > omega, using=[at_capacity])
    d.claim(
        r"Multiply by $(1 - \sigma)/K$.",
        left_11 < (1 - sigma) * mu,
        example={**paper.typical, sigma: 1},
    )
    d.needs("The vaccine must have some effect.", sigma < 1)
    d.cross_check("The left side, with the numeric capacity", left_11, _left_side)


@paper.claim(
    "eq-19-limit",
    "The left side of (11) tends to (1 − σ)μ as ω grows",
    where="Section VI, after (19)",
    standing=WITH_BIRTHS,
)
def limit_of_immigration(d: Derivation) -> None:
    d.assume(omega > 0)
    surplus = d.lemma(
        "The births are below $1/d$.", mu * K - omega < eta + 1 / crowding, using=[at_capacity]
    )
    gap = (1 - sigma) * mu - left_11
    bounds = d.claim(
        "So the distance from the limit has these bounds.",
        And(gap >= 0, gap < mu * (eta + 1 / crowding) / omega),
        using=[surplus, mu * K > omega],
    )
    with d.case(
        r"Take any tolerance $\varepsilon$, and any $\omega$ beyond a bound that it fixes.",
        epsilon > 0,
        omega > mu * (eta + 1 / crowding) / epsilon,
    ) as large:
        d.claim("The distance is within the tolerance.", gap < epsilon, using=[bounds, large])
    d.cross_check("The left side, with the numeric capacity", left_11, _left_side)


def _left_side(point: Point) -> Any:
    return numeric.evaluate(left_11, routes.with_capacity(point))
