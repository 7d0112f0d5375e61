"""Theorems IV.2 and IV.3: condition (11) decides the direction of the bifurcation."""

from contextlib import suppress

from sympy import And, Eq, Implies, Not, Or

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation
from checks.page.statements import Equal, Iff
from derivations.knipl_rost.groups import margin
from derivations.knipl_rost.model import (
    I,
    K,
    V,
    beta,
    model,
    mu,
    numerically,
    omega,
)
from derivations.knipl_rost.paper import TYPICAL, paper
from derivations.knipl_rost.printed import A, B, C, beta_times_c, condition_11, r0_6
from derivations.knipl_rost.quadratic import (
    Q,
    endemic,
    endemic_quadratic,
    flow,
    in_parameters,
    positive_root,
)
from epimodels.structure.domain import NoSuchResultError
from epimodels.symbolic.centre_manifold import centre_manifold
from epimodels.symbolic.disease_free import disease_free_state
from epimodels.theorems.castillo_chavez_song import quadratic_coefficient


@paper.claim(
    "backward-iff-b",
    "At R0 = 1 there is an endemic equilibrium, I = −B/A, exactly when B < 0",
    where="Section IV, after Proposition IV.1",
    rests_on=["eq-9"],
)
def sign_of_b(d: Derivation) -> None:
    names = endemic_quadratic(d).definitions
    d.assume(A > 0, text="The paper takes the quadratic to be a proper one.")
    with d.case("Take the threshold.", Eq(r0_6, 1)) as threshold:
        zero = d.claim("The constant term vanishes.", Equal(C, 0), using=[names, threshold])
        d.claim(
            "So there is one root besides 0, which is positive exactly when $B < 0$.",
            Iff(positive_root, printed=And(B < 0, Eq(I, -B / A))),
            using=[zero],
        )
        d.cross_check("The side on which the endemic branch leaves", B < 0, numerically.is_backward)
    with d.case("Take a value below the threshold.", r0_6 < 1) as below:
        positive = d.claim("The constant term is positive.", C > 0, using=[names, below])
        d.claim(
            "So every real root is positive if $B < 0$.",
            Implies(And(B < 0, Eq(Q, 0)), I > 0),
            using=[positive],
        )
    d.cite(
        "Continuity",
        r"If $B < 0$ at the threshold, then $B < 0$ and $B^2 > 4AC$ still hold for slightly smaller"
        r" $\beta$. There the quadratic has two positive roots, and each gives an equilibrium.",
    )


@paper.claim(
    "eq-11",
    "The bifurcation at R0 = 1 is backward exactly when condition (11) holds",
    where="Section IV, Theorem IV.2, (11)",
)
def backward_bifurcation(d: Derivation) -> None:
    _by_the_quadratic(d)
    # The proof above is complete. It has refuted (11) for equations that have no threshold.
    with suppress(NoSuchResultError):
        _by_the_centre_manifold(d)


def _by_the_quadratic(d: Derivation) -> None:
    quadratic = endemic_quadratic(d)
    names, measure = quadratic.definitions, margin(d, quadratic)
    with d.case("Take the threshold, where the root $I = 0$ appears.", Eq(C, 0)) as threshold:
        d.claim(
            "There the next coefficient is negative exactly under (11).",
            Iff(derived=B < 0, printed=condition_11),
            using=[measure, threshold],
        )
    d.claim(
        "That threshold is $R_0 = 1$, and $C$ is positive below it.",
        Equal(derived=beta * C, printed=beta_times_c),
        using=names,
        example=TYPICAL,
    )
    with d.case("Take any $I$ that is not negative.", I >= 0):
        d.lemma(
            "The second equation is linear in $V$ with a negative slope. So it fixes $V$, and each"
            " positive root of the quadratic gives one endemic equilibrium.",
            partial(flow.ddt(V), V) < 0,
            using=[],
        )
    d.lemma(r"The constant term falls as $\beta$ rises.", partial(in_parameters(C), beta) < 0, [])
    d.cite(
        "Implicit function theorem",
        r"Under (11), the root that passes through $I = 0$ at the threshold is close to $-C/B$. It"
        " is positive for $R_0$ just below 1: the bifurcation is backward.",
    )
    with d.case(r"Conversely, take an endemic equilibrium with $R_0 \le 1$.", endemic, C >= 0):
        root = d.lemma("It is a root.", Equal(Q, 0), using=[quadratic.elimination, endemic])
        negative = d.lemma(
            "So the middle term is negative.", B < 0, using=[root, names[0], names[1]]
        )
        d.claim("And then (11) holds.", condition_11, using=[negative, measure])


def _by_the_centre_manifold(d: Derivation) -> None:
    found, free = centre_manifold(model), disease_free_state(model)
    d.step("Now start afresh from the equations. The disease-free state has", free[V], name=V)
    critical = d.step("Its Jacobian is singular at", found.critical, name=beta)
    defined = [mu * K > omega]
    d.claim("That is the threshold.", Equal(at(r0_6, {beta: critical}), 1), using=defined)
    with d.case("Take that value.", Eq(beta, critical)) as threshold:
        a = quadratic_coefficient(d, model, using=threshold)
        d.claim(
            "The quadratic coefficient is positive exactly under (11).",
            Iff(derived=a > 0, printed=condition_11),
            using=defined,
        )
        d.cross_check(
            "The side on which the endemic branch leaves, against both derivations",
            [a > 0, in_parameters(B) < 0],
            lambda point: [numerically.is_backward(point)] * 2,
        )
    d.step(
        "So the bifurcation is backward under (11), and forward under the reverse inequality. With"
        " equality $a = 0$; the quadratic has shown that case to be forward.",
    )


@paper.claim(
    "thm-iv.3",
    "If (11) fails, the bifurcation is forward: there is no endemic equilibrium for R0 ≤ 1",
    where="Section IV, Theorem IV.3",
    rests_on=["prop-iv.1"],
)
def forward_bifurcation(d: Derivation) -> None:
    quadratic = endemic_quadratic(d)
    names, measure = quadratic.definitions, margin(d, quadratic)
    given = d.assume(Not(condition_11), r0_6 <= 1)
    constant = d.claim("The constant term is not negative.", C >= 0, using=[names[2], given[1]])
    signs = [
        constant,
        d.claim("Nor is the next coefficient.", B >= 0, using=[constant, measure, given[0]]),
        d.lemma(
            "The leading one is positive, or else it is 0 and $B > 0$.",
            Or(A > 0, And(Eq(A, 0), B > 0)),
            names[:2],
        ),
    ]
    d.cross_check("The number of endemic equilibria, by root isolation", 0, numerically.count)
    with d.case("Take a state with infection.", I > 0):
        positive = d.lemma("The quadratic is positive there.", Q > 0, using=signs)
        d.claim(
            "So it is not an equilibrium. The one that Proposition IV.1 gives for $R_0 > 1$ emerges"
            " forward.",
            Not(And(*flow.at_rest())),
            using=[positive, quadratic.elimination],
        )
