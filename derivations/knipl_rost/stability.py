"""Theorem V.1: the local stability of the endemic equilibria."""

from sympy import Eq, Matrix, Ne

from checks.page.derivation import Derivation
from checks.page.statements import Equal, Iff
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.knipl_rost.model import (
    I,
    K,
    V,
    beta,
    gamma,
    mu,
    numerically,
    omega,
    phi,
    sigma,
    theta,
)
from derivations.knipl_rost.paper import TYPICAL, paper
from derivations.knipl_rost.printed import A, B, C, lower_root, push, r0_6, upper_root
from derivations.knipl_rost.quadratic import (
    D,
    at_equilibrium,
    endemic,
    flow,
    inside_triangle,
    name_coefficients,
)
from epimodels.symbolic.stability import characteristic_coefficients
from epimodels.theorems import planar


@paper.claim(
    "jacobian",
    "The Jacobian at an endemic equilibrium and its characteristic polynomial are as printed",
    where="Section V, before Theorem V.1",
)
def endemic_jacobian(d: Derivation) -> None:
    d.assume(endemic, text="Take an endemic equilibrium.")
    loss = mu + theta + phi + sigma * beta * I
    printed = Matrix([[-beta * I, -(1 - sigma) * beta * I], [-(phi + sigma * beta * V), -loss]])
    d.claim("Differentiate, and simplify by the first equation.", Equal(flow.jacobian(), printed))
    terms = [
        1,
        beta * I + loss,
        beta * I * loss - (1 - sigma) * beta * I * (phi + sigma * beta * V),
    ]
    d.claim(
        "The characteristic polynomial has the coefficients $a_2$, $a_1$ and $a_0$.",
        Equal(characteristic_coefficients(flow.jacobian()), terms),
    )
    d.cross_check(
        "The numeric characteristic polynomial",
        terms,
        numerically.characteristic,
    )


@paper.claim(
    "thm-v.1",
    "The larger endemic equilibrium is asymptotically stable, and the smaller one is unstable",
    where="Section V, Theorem V.1",
    rests_on=["prop-iv.4"],
)
def local_stability(d: Derivation) -> None:
    names = name_coefficients(d)
    d.assume(endemic, text="Take an endemic equilibrium.")
    root = at_equilibrium(d, names)
    d.cross_check("The numeric eigenvalues", 2 * A * I + B > 0, numerically.is_stable)
    with d.case("Suppose that the quadratic rises there.", 2 * A * I + B > 0) as rising:
        planar.sink(d, flow, using=[root, rising, endemic[0]])
    with d.case("Suppose that it falls.", 2 * A * I + B < 0) as falling:
        planar.saddle(d, flow, using=[root, falling])
    with d.case("Above the threshold:", r0_6 > 1) as above:
        signs = d.lemma(
            "The end coefficients differ in sign.",
            (A >= 0) & (C < 0),
            [above, names[::2]],
        )
        d.claim(
            "So the quadratic rises at the one endemic equilibrium.",
            2 * A * I + B > 0,
            [root, signs],
        )
    distinct = d.assume(
        A > 0, D > 0, text=r"Under (11) the roots are distinct for $R_c < R_0 \le 1$."
    )
    with d.case("Take the larger one.", Eq(I, upper_root)) as given:
        d.claim("The quadratic rises, so it is stable.", 2 * A * I + B > 0, using=[distinct, given])
    with d.case("Take the smaller one.", Eq(I, lower_root)) as given:
        d.claim("The quadratic falls, so it is unstable.", 2 * A * I + B < 0, [distinct, given])


@paper.claim(
    "thm-v.1-a0",
    "At an endemic equilibrium the Jacobian's determinant is a0 = βI(2AI + B)",
    where="Section V, proof of Theorem V.1",
)
def determinant_by_slope(d: Derivation) -> None:
    names = name_coefficients(d)
    d.assume(endemic, text="Take an endemic equilibrium.")
    printed = beta * I * (2 * A * I + B)
    d.claim(
        "Use the first equation to remove $V$.",
        Equal(planar.determinant(flow), printed),
        [names[:2], endemic],
    )
    d.cross_check("The numeric determinant", printed, numerically.determinant)


@paper.claim(
    "thm-v.1-a0-i1",
    "At the smaller endemic equilibrium a0 = βI(AI + B)",
    where="Section V, end of the proof of Theorem V.1",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.MISPRINT,
        r"A factor 2 is missing: $a_0 = \beta I_1 (2 A I_1 + B)$, as the proof has it a few lines"
        " earlier.",
        "None. Both expressions are negative, so Theorem V.1 stands.",
    ),
)
def determinant_at_the_saddle(d: Derivation) -> None:
    names = name_coefficients(d)
    d.assume(endemic, A > 0, 2 * A * I + B < 0, text="Take the smaller of two endemic equilibria.")
    a0, hints = planar.determinant(flow), [names[:2], endemic]
    example = TYPICAL | {gamma: 27, omega: 0, K: 37, beta: 1, I: 1, V: 16}
    d.claim("The last line of the proof has", Equal(a0, beta * I * (A * I + B)), hints, example)
    d.correct("The determinant is", Equal(a0, beta * I * (2 * A * I + B)), using=hints)
    d.cross_check("The numeric determinant", beta * I * (2 * A * I + B), numerically.determinant)


@paper.claim(
    "stable-iff-rising",
    "An endemic equilibrium is asymptotically stable exactly where the bifurcation curve rises",
    where="Section VIII",
    rests_on=["slope-identity", "saddle-node"],
)
def stability_from_the_curve(d: Derivation) -> None:
    names = name_coefficients(d)
    d.assume(endemic, text="Take an endemic equilibrium.")
    facts = [at_equilibrium(d, names), inside_triangle(d)]
    d.lemma("The trace of the Jacobian is negative.", planar.trace(flow) < 0, using=[endemic[0]])
    simple = d.assume(
        Ne(2 * A * I + B, 0),
        text="The turning point is a saddle-node, and is not stable. Take any other point.",
    )
    rising = push / (2 * A * I + B) > 0
    d.claim(
        "The determinant is positive exactly where the slope of the curve is.",
        Iff(derived=planar.determinant(flow) > 0, printed=rising),
        using=[facts, simple],
    )
    d.cross_check("The numeric eigenvalues", rising, numerically.is_stable)
    d.cite("Routh–Hurwitz", "So the equilibrium is a sink there, and a saddle elsewhere.")
