"""Theorem V.2 and inequality (16): where the solutions of the limit system go."""

from typing import Any

from sympy import And, Basic, Eq, Not, Or, Rational, cancel, symbols

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation
from checks.page.layout import apply_folded, quote, routine
from checks.page.statements import Equal, Exists
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.knipl_rost import routes
from derivations.knipl_rost.groups import assume_backward
from derivations.knipl_rost.model import (
    I,
    K,
    V,
    beta,
    gamma,
    model,
    mu,
    numerically,
    omega,
    phi,
    sigma,
    theta,
    triangle,
)
from derivations.knipl_rost.paper import TYPICAL, paper
from derivations.knipl_rost.printed import (
    DISEASE_FREE,
    A,
    B,
    C,
    condition_11,
    epsilon,
    r0_6,
    short_rc_14,
    upper_root,
    v_bar,
    written_out,
)
from derivations.knipl_rost.quadratic import (
    D,
    Q,
    endemic,
    endemic_quadratic,
    flow,
    positive_root,
    v_at_rest,
)
from epimodels.numeric.routes import Point
from epimodels.theorems import planar, regions
from epimodels.theorems.linearisation import Stable
from epimodels.theorems.planar import Dulac, KamkeHirsch

I_2, V_2 = symbols("I_2 V_2")

first_line_16 = beta * (K - epsilon - (1 - sigma) * (v_bar + epsilon)) * I - (mu + gamma) * I
COMPETITIVE = (
    "The paper uses Dulac's criterion, whose multiplier is singular on the edge $I = 0$. We use"
    " instead that each class slows the other, which covers the edges too."
)


@paper.claim(
    "thm-v.2-dulac",
    "With the multiplier 1/I the divergence is −β − σβ − (μ + θ + φ)/I < 0",
    where="Section V, proof of Theorem V.2",
)
def dulac_function(d: Derivation) -> None:
    with d.case("The multiplier is defined where there is infection.", I > 0, V >= 0):
        printed = -beta - sigma * beta - (mu + theta + phi) / I
        d.claim("The divergence is", Equal(flow.divergence(1 / I), printed))
        d.claim("It is negative.", printed < 0)
        d.cross_check("Difference quotients of the field", printed, routes.dulac_divergence)
    acyclic = apply_folded(d, "Dulac's criterion applies.", Dulac(flow, triangle, 1 / I))
    d.claim("So no cycle lies inside the triangle.", acyclic)


@paper.claim(
    "thm-v.2-dfe",
    "Where there is no endemic equilibrium, every solution tends to the disease-free one",
    where="Section V, Theorem V.2",
    rests_on=["eq-9", "thm-iv.3", "prop-iv.4"],
)
def extinction(d: Derivation) -> None:
    d.step(COMPETITIVE)
    quadratic = endemic_quadratic(d)
    signs = d.lemma(
        "The quadratic is convex, or a rising line.",
        Or(A > 0, And(Eq(A, 0), B > 0)),
        [quadratic.definitions.A, quadratic.definitions.B],
    )
    rootless = Or(D < 0, And(B >= 0, C >= 0))
    proper, linear = [Not(rootless), A > 0], [Not(rootless), Eq(A, 0)]
    d.step(
        "Suppose that no root is positive. We show that then the roots are not real, or neither"
        " $B$ nor $C$ is negative."
    )
    with routine(d, "If that fails, the quadratic is a parabola or a line."):
        d.cover(proper, linear, rootless, using=[signs])
    for name, given, root in (("parabola", proper, upper_root), ("line", linear, -C / B)):
        with d.case(f"Take a {name} for which it fails.", given):
            d.lemma(
                "It has a positive root, so an endemic equilibrium exists.",
                at(positive_root, {I: root}),
                [given, signs],
            )
    with d.case("So the signs are these, in each case that the theorem names.", rootless):

        def only_rest(_: Basic) -> list[Any]:
            none = d.aid("No root is positive.", Not(positive_root), [rootless, signs])
            free = d.aid(
                "So there is no infection.", Eq(I, 0), [none, quadratic.elimination, flow.at_rest()]
            )
            return [free, v_at_rest]

        d.claim(
            "Every solution in the triangle tends to the disease-free equilibrium.",
            KamkeHirsch(flow, triangle, K, DISEASE_FREE).helped(ends=only_rest),
            using=[mu * K > omega],
        )
    with d.case(
        "For a numeric check, start inside the triangle.",
        condition_11,
        r0_6 < written_out(short_rc_14),
        regions.interior(triangle),
    ):
        d.cross_check("Integration, below the turning point", DISEASE_FREE, numerically.limit)


@paper.claim(
    "thm-v.2-endemic",
    "For R0 > 1 every solution with I(0) > 0 tends to the endemic equilibrium",
    where="Section V, Theorem V.2",
    rests_on=["prop-iv.1"],
)
def persistence(d: Derivation) -> None:
    d.step(COMPETITIVE)
    quadratic, limit = endemic_quadratic(d), {I: I_2, V: V_2}
    above = d.assume(r0_6 > 1)
    signs = d.lemma(
        "The end coefficients differ in sign.",
        And(A >= 0, C < 0),
        [above, quadratic.definitions.A, quadratic.definitions.C],
    )
    _, v_rests, _ = rest = d.assume(
        flow.at_rest(limit), I_2 > 0, text="Take the endemic equilibrium of Proposition IV.1."
    )
    root = d.lemma("It is a root.", Equal(at(Q, limit), 0), [quadratic.definitions, rest])
    growth = cancel(model.equations[I] / I)
    repels = d.lemma(
        "At the disease-free state $I'/I$ is positive.", at(growth, DISEASE_FREE) > 0, above
    )

    def other_rests(_: Basic) -> list[Any]:
        roots = d.aid(
            "It is 0, or a root.", Or(Eq(I, 0), Eq(Q, 0)), [quadratic.elimination, flow.at_rest()]
        )
        levels = d.aid("Only one root is positive.", Or(Eq(I, 0), Eq(I, I_2)), [roots, root, signs])
        return [levels, repels, v_at_rest, v_rests]

    d.claim(
        "Every solution in the triangle with $I(0) > 0$ tends to the endemic equilibrium.",
        KamkeHirsch(flow, triangle, K, limit, edge=I, growth=growth).helped(ends=other_rests),
        using=[mu * K > omega],
    )
    with d.case("For a numeric check, start inside the triangle.", regions.interior(triangle)):
        d.cross_check("Integration, to the endemic equilibrium", limit, numerically.limit)


@paper.claim(
    "thm-v.2-bistable",
    "Under (11), on (Rc, 1) every solution tends to an equilibrium, and none attracts all",
    where="Section V, Theorem V.2",
    rests_on=["eq-9"],
)
def bistability(d: Derivation) -> None:
    d.step(COMPETITIVE)
    d.claim(
        "Every solution in the triangle tends to an equilibrium.", KamkeHirsch(flow, triangle, K)
    )
    d.start_from(TYPICAL | {gamma: 27, omega: 0, K: 37, beta: 1})
    backward = assume_backward(d)
    signs, quadratic = backward.two_roots(d), backward.quadratic
    d.cross_check("The stability of the two endemic equilibria", [0, 1], numerically.stabilities)
    d.claim("The disease-free equilibrium is stable.", Stable(flow, DISEASE_FREE), [r0_6 < 1])
    larger, _ = d.assume(
        Eq(I, upper_root), v_at_rest, text="Take the larger root, and the $V$ with $V' = 0$."
    )
    root = d.lemma(
        "It is positive, and the quadratic rises there.",
        And(positive_root, 2 * A * I + B > 0),
        [larger, signs],
    )
    rest = d.lemma(
        "So it is an endemic equilibrium.", And(*endemic), [root, quadratic.elimination, v_at_rest]
    )
    inside = d.lemma("It lies inside the triangle.", And(V > 0, I + V < K), [rest, mu * K > omega])
    a0 = d.lemma(
        "The determinant of the Jacobian is",
        Equal(planar.determinant(flow), beta * I * (2 * A * I + B)),
        [quadratic.definitions.A, quadratic.definitions.B, rest],
    )
    d.claim(
        "So it is a second stable equilibrium, and neither attracts all solutions.",
        Stable(flow),
        using=[rest, root, inside, a0],
    )


@paper.claim(
    "eq-16-bound",
    "Near the disease-free state I′ has the lower bound (16), which is positive if R0 > 1",
    where="Section V, first line of (16)",
)
def growth_near_the_edge(d: Derivation) -> None:
    d.step(
        r"The bound holds once the solution is near that state, for $t > t_*$, as the paper first"
        r" says. Its later “$I(t)$ increases for $t_*(\varepsilon_1) > t$” has the sides reversed."
    )
    with d.case(
        "Before that time, the solution may be anywhere.", regions.interior(triangle), r0_6 > 1
    ):
        d.lemma("There $I$ can fall.", Exists(flow.ddt(I) < 0))
    d.assume(I >= 0, I < epsilon, V < v_bar + epsilon)
    d.claim("Replace $I$ and $V$ by their upper bounds.", flow.ddt(I) >= first_line_16)
    d.cross_check(
        "The numeric rate of infection",
        first_line_16 + beta * I * (epsilon - I + (1 - sigma) * (v_bar + epsilon - V)),
        numerically.rate_of(I),
    )
    d.assume(
        2 * beta * epsilon < (mu + gamma) * (r0_6 - 1),
        text=r"If $R_0 > 1$, then every small $\varepsilon$ has this bound.",
    )
    d.claim("Then the coefficient of $I$ is positive.", partial(first_line_16, I) > 0)


@paper.claim(
    "eq-16",
    "In the second line of (16) the term in ε is (−2ε + σε)I",
    where="Section V, second line of (16)",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.MISPRINT,
        r"The terms in $\varepsilon$ have lost their factor $\beta$: they should read"
        r" $\beta(-2\varepsilon + \sigma\varepsilon)$, here and in the next display."
        r" Just after, $t_*(\varepsilon_1) > t$ should read $t > t_*(\varepsilon_1)$.",
        r"None. The argument needs only that these terms vanish with $\varepsilon$.",
    ),
)
def second_line(d: Derivation) -> None:
    d.assume(I >= 0, I < epsilon)
    rates = mu + theta + phi
    gain = beta * (K * (mu + theta + sigma * phi) / rates - (1 - sigma) * omega / rates) * I
    printed = gain + (-2 * epsilon + sigma * epsilon - (mu + gamma)) * I
    d.claim(
        "The first line is said to equal",
        Equal(first_line_16, quote(d, printed, "(16)")),
        example=TYPICAL | {beta: 2, epsilon: 1, I: Rational(1, 2)},
    )
    corrected = gain + (beta * (-2 * epsilon + sigma * epsilon) - (mu + gamma)) * I
    d.correct("It equals", Equal(first_line_16, corrected))
    d.cross_check(
        "The numeric rate of infection at the corner of the neighbourhood",
        corrected,
        lambda point: _rate_at_corner(point) * point[I],
    )


def _rate_at_corner(point: Point) -> Any:
    size = point[epsilon]
    corner = {I: size, V: numerically.disease_free(point)[V] + size}
    return numerically.rate_of(I)(point | corner) / size
