"""Theorems IV.2 and IV.3: condition (11) decides the direction of the bifurcation."""

from contextlib import suppress

from sympy import And, Eq, Not

from checks.page.derivation import Derivation
from checks.page.layout import routine
from checks.page.statements import Equal, Iff
from derivations.knipl_rost import routes
from derivations.knipl_rost.groups import margin
from derivations.knipl_rost.model import I, beta, model
from derivations.knipl_rost.paper import TYPICAL, paper
from derivations.knipl_rost.printed import A, B, C, beta_times_c, condition_11, r0_6
from derivations.knipl_rost.quadratic import endemic_quadratic, positive_root
from epimodels.check import establish
from epimodels.structure.domain import NoSuchResultError


@paper.claim(
    "backward-iff-b",
    "At R0 = 1 there is an endemic equilibrium, I = −B/A, exactly when B < 0",
    where="Section IV, after Proposition IV.1",
    rests_on=["eq-9", "eq-11"],
)
def sign_of_b(d: Derivation) -> None:
    quadratic = endemic_quadratic(d)
    names, measure = quadratic.definitions, margin(d, quadratic)
    d.assume(A > 0, text="The paper takes the quadratic to be a proper one.")
    with d.case("Take the threshold.", Eq(r0_6, 1)) as threshold:
        zero = d.claim("The constant term vanishes.", Equal(C, 0), using=[names, threshold])
        d.claim(
            "So there is one root besides 0, which is positive exactly when $B < 0$.",
            Iff(positive_root, printed=And(B < 0, Eq(I, -B / A))),
            using=[zero],
        )
        d.claim(
            "That is condition (11), under which the bifurcation is backward.",
            Iff(B < 0, condition_11),
            using=[measure, zero],
        )
        routes.check_direction(d, B < 0)


@paper.claim(
    "eq-11",
    "The bifurcation at R0 = 1 is backward exactly when condition (11) holds",
    where="Section IV, Theorem IV.2, (11)",
)
def backward_bifurcation(d: Derivation) -> None:
    with d.case("First follow the paper, which reads the direction from the sign of $B$."):
        _by_the_quadratic(d)
    d.step("Now find the direction from the equations alone, on the centre manifold.")
    # Equations that have no threshold have refuted (11) above.
    with suppress(NoSuchResultError):
        establish(d, model, "backward_iff", condition_11)


def _by_the_quadratic(d: Derivation) -> None:
    quadratic = endemic_quadratic(d)
    d.claim(
        "The constant term has the sign of $1 - R_0$.",
        Equal(derived=beta * C, printed=beta_times_c),
        using=quadratic.definitions,
        example=TYPICAL,
    )
    measure = margin(d, quadratic)
    threshold = d.assume(Eq(C, 0), text="Take the threshold, where the root $I = 0$ appears.")
    d.claim(
        "There the next coefficient is negative exactly under (11).",
        Iff(derived=B < 0, printed=condition_11),
        using=[measure, threshold],
    )
    routes.check_direction(d, B < 0)


@paper.claim(
    "thm-iv.3",
    "If (11) fails, the bifurcation is forward: there is no endemic equilibrium for R0 ≤ 1",
    where="Section IV, Theorem IV.3",
    rests_on=["eq-11"],
)
def forward_bifurcation(d: Derivation) -> None:
    quadratic = endemic_quadratic(d)
    measure = margin(d, quadratic)
    forward, below = d.assume(Not(condition_11), r0_6 <= 1)
    constant = d.claim(
        "The constant term is not negative.", C >= 0, [quadratic.definitions.C, below]
    )
    d.claim("Nor is the next coefficient.", B >= 0, using=[constant, measure, forward])
    with routine(d, "So, by Descartes' rule of signs, there is no endemic equilibrium."):
        establish(d, model, "endemic_count", 0)
