"""Section 2.2: the backward bifurcation, and the quadratic for the endemic states."""

from sympy import And, Eq, Or

from checks.page.derivation import Derivation
from checks.page.statements import Equal
from derivations.safan import printed, routes
from derivations.safan.model import S0, S1, I, model, numerically, r
from derivations.safan.paper import paper
from derivations.safan.states import ENDEMIC, is_at_rest, prevalence_is_root
from epimodels.check import establish
from epimodels.symbolic.endemic import endemic_polynomial


@paper.claim(
    "backward",
    "The bifurcation at R0 = 1 is backward iff r > 1 + μ/α",
    where="Abstract, Section 2.2",
)
def direction(d: Derivation) -> None:
    establish(d, model, "backward_iff", printed.BACKWARD)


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
        d.claim("With (2) it gives an equilibrium.", is_at_rest(state))


@paper.claim(
    "eq-4",
    "Where there are two endemic states, their prevalences are given by (4)",
    where="Section 2.2, (4)",
)
def two_roots(d: Derivation) -> None:
    d.assume(r > 0)
    roots = (printed.I_MINUS, printed.I_PLUS)
    with d.case("Take an endemic state.", ENDEMIC):
        root = prevalence_is_root(d)
        d.claim("So it is one of the two.", Or(*(Eq(I, x) for x in roots)), using=[root])
    P, Q = printed.P, printed.Q
    with d.case("Conversely, let both be real and positive.", P > 0, Q < 0, P**2 + Q > 0):
        for sign, x in zip("-+", roots, strict=True):
            d.claim(
                f"The state $E^{sign}$ is an equilibrium.",
                is_at_rest(printed.endemic_state(x)),
            )
        d.cross_check("All endemic states, by root isolation", roots, numerically.prevalences)
