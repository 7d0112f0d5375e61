"""Where solutions end: the theorems that several claims apply, with their witnesses."""

from collections.abc import Mapping, Sequence
from typing import Any

from sympy import And, Basic, Eq, Expr, Or, Rational, Symbol, cancel, exp

from checks.formulas.calculus import at
from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.theorem import Theorem
from derivations.safan import printed, routes
from derivations.safan.model import FIGURE_7, S0, S1, I, alpha, beta, model, mu, r
from derivations.safan.states import (
    DISEASE_FREE,
    TRIANGLE,
    flow,
    plane,
)
from epimodels.check import establish
from epimodels.symbolic.endemic import endemic_polynomial
from epimodels.theorems.attraction import Attracts, decaying
from epimodels.theorems.linearisation import gaps
from epimodels.theorems.planar import KamkeHirsch
from epimodels.theorems.regions import closed

CORNER = {S0: 1, I: 0}

# Two polygons that no solution leaves at the values of Fig. 7. They lie on either side of E-.
DYING = (S0 - Rational(8, 25), Rational(3, 250) - I, I, 1 - S0 - I)
PERSISTING = (Rational(3, 10) - S0, I - Rational(1, 100) - S0 / 30, S0, 1 - S0 - I)


def e_plus(values: Mapping[Symbol, Expr]) -> dict[Symbol, Expr]:
    """The upper endemic state of (4), in the plane."""
    state = printed.endemic_state(printed.I_PLUS)
    return {x: state[x].subs(values) for x in plane.states}


def competitive(
    sides: Sequence[Expr] = TRIANGLE, limit: Mapping[Symbol, Expr | int] | None = None
) -> Theorem:
    """For r >= 1, S0 and I slow each other."""
    return KamkeHirsch(plane, sides, Rational(1), limit)


def reaches_e_plus(d: Derivation, sides: Sequence[Expr], values: Mapping[Symbol, Expr]) -> Theorem:
    """At a figure's values, from each start in a polygon with I > 0."""
    limit, growth = e_plus(values), plane.equations[I] / I
    f = endemic_polynomial(model).expression.subs(values)
    naive = printed.endemic_state(I)[S0].subs(values)

    def at_rest(_: Basic) -> list[Any]:
        rest = d.aid("At rest,", And(Eq(S0, naive), Eq(I * f, 0)))
        high = d.aid("In this polygon,", Or(Eq(I, 0), I > (printed.P / 2).subs(values)))
        level = d.aid("So", Or(Eq(I, 0), Eq(I, limit[I])), [rest, high])
        return [level, d.aid("", Eq(S0, naive), [rest]), pinned(values), closed(sides)]

    return KamkeHirsch(plane, sides, Rational(1), limit, I, cancel(growth)).helped(ends=at_rest)


def dies_out(d: Derivation) -> None:
    """Without a backward bifurcation, and for R0 <= 1."""
    V = d.step("Take the Lyapunov function", I * exp(beta * S1 / alpha), Symbol("V"))
    losses = [alpha + mu - beta, beta * S1 * (1 + mu / alpha - r), r * beta**2 * I * S1 / alpha]
    d.step("On the simplex, $-V'/V$ is the sum of three terms, none of them negative.", losses)
    d.step(
        r"So $V' = 0$ needs $I S_1 = 0$. As $S_1' = \alpha I$ where $S_1 = 0$, a solution keeps"
        " this up only with $I = 0$, and then $S_1$ decays."
    )
    descent = {"function": V, "losses": [V * loss for loss in losses], "steady": [I * S1]}
    steps = [
        descent | {"ratios": [], "weights": [], "powers": []},
        {"zeros": [I]},
        decaying({S1: mu}) | {"zeros": [S1]},
    ]
    simplex = decaying({}) | {"divisors": [], "size": [1]}
    lasalle = Attracts(flow, DISEASE_FREE, simplex, steps, *gaps(model.conserved))
    d.claim("The infection-free state is globally stable.", lasalle)


def persists(d: Derivation) -> None:
    """For R0 > 1 and any r, from any start with I > 0."""
    establish(d, model, "globally_stable", "endemic")
    with d.case("A start with some infection may lie on an edge.", I > 0):
        d.lemma(
            "Its solution is positive from then on.",
            And(*(at(flow.ddt(x), {x: 0}) > 0 for x in (S0, S1))),
        )


def two_basins(d: Derivation) -> None:
    d.assume(pinned(FIGURE_7), text="Take the values of Fig. 7.")
    d.step("The first polygon is where these are not negative.", list(DYING))
    d.claim("From there, every solution tends to $(1, 0, 0)$.", competitive(DYING, CORNER))
    d.step("The second polygon is where these are not negative.", list(PERSISTING))
    d.claim("From there, every solution tends to $E^+$.", reaches_e_plus(d, PERSISTING, FIGURE_7))
    d.cross_check("Integration from the first polygon", 0, routes.final_from(0.33, 0.01, 0.66))
    d.cross_check(
        "Integration from the second", printed.I_PLUS, routes.final_from(0.29, 0.02, 0.69)
    )
