"""Section 2.2: the backward bifurcation, and the quadratic for the endemic states."""

from sympy import And, Eq, Or

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation
from checks.page.statements import Equal, Iff
from derivations.safan import printed, routes
from derivations.safan.model import S0, S1, I, beta, model, numerically, r
from derivations.safan.paper import paper
from derivations.safan.states import DISEASE_FREE, ENDEMIC, follow_branch, rates_at, y
from epimodels.symbolic.centre_manifold import backward_condition
from epimodels.symbolic.endemic import endemic_polynomial


@paper.claim(
    "backward",
    "The bifurcation at R0 = 1 is backward iff r > 1 + μ/α",
    where="Abstract, Section 2.2",
)
def direction(d: Derivation) -> None:
    point = follow_branch(d)
    onset = {x: at(value, {y: 0}) for x, value in point.items()}
    d.lemma(
        "At $y = 0$ the branch meets the infection-free state, with $R_0 = 1$.",
        Equal(
            [*(onset[x] for x in model.states), at(printed.R0, onset)], [*DISEASE_FREE.values(), 1]
        ),
    )
    falls = at(partial(point[beta], y), {y: 0}) < 0
    d.claim(
        "It leaves toward lower contact rates exactly as printed.", Iff(falls, printed.BACKWARD)
    )
    with d.case("Otherwise, also if that slope is zero, it goes forward.", ~printed.BACKWARD):
        d.lemma("All of it lies above $R_0 = 1$.", point[beta] > onset[beta])
    d.claim(
        "The centre manifold gives the same condition.",
        Iff(backward_condition(model), printed.BACKWARD),
    )
    d.cross_check(
        "The side on which Newton's method finds the first endemic states",
        falls,
        numerically.is_backward,
    )


@paper.claim(
    "eq-3",
    "The endemic prevalences are the roots in (0, 1) of the quadratic (3)",
    where="Section 2.2, (3)",
)
def quadratic(d: Derivation) -> None:
    f = endemic_polynomial(model).expression
    d.claim("Eliminating $S_0$ and $S_1$ gives the printed polynomial.", Equal(f, printed.F))
    with d.case("Take an endemic state.", ENDEMIC):
        d.claim("Its prevalence is a root.", Equal(0, printed.F))
        d.claim("It lies in the simplex.", And(S0 > 0, S1 > 0, Eq(S0 + I + S1, 1)))
        d.claim(
            "Its other classes are given by (2).",
            Equal({x: x for x in model.states}, printed.endemic_state(I)),
        )
        d.cross_check("The nearest endemic state, by root isolation", I, routes.nearest_prevalence)
    with d.case("Conversely, take a positive root.", Eq(f, 0), I > 0):
        state = printed.endemic_state(I)
        d.claim("With (2) it gives an equilibrium.", Equal(rates_at(state), [0, 0, 0]))


@paper.claim(
    "eq-4",
    "Where there are two endemic states, their prevalences are given by (4)",
    where="Section 2.2, (4)",
)
def two_roots(d: Derivation) -> None:
    d.assume(r > 0)
    f, roots = endemic_polynomial(model).expression, (printed.I_MINUS, printed.I_PLUS)
    with d.case("Take an endemic state.", ENDEMIC):
        root = d.lemma("Its prevalence is a root of the endemic polynomial.", Equal(f, 0))
        d.claim("So it is one of the two.", Or(*(Eq(I, x) for x in roots)), using=[root])
    P, Q = printed.P, printed.Q
    with d.case("Conversely, let both be real and positive.", P > 0, Q < 0, P**2 + Q > 0):
        for sign, x in zip("-+", roots, strict=True):
            d.claim(
                f"The state $E^{sign}$ is an equilibrium.",
                Equal(rates_at(printed.endemic_state(x)), [0, 0, 0]),
            )
        d.cross_check("All endemic states, by root isolation", roots, numerically.prevalences)
