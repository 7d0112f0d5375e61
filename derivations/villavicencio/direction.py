"""Section 3: the direction of the bifurcation, and the stability of its two branches."""

from sympy import Eq

from checks.formulas.calculus import at
from checks.page.derivation import Derivation
from checks.page.layout import apply_folded
from checks.page.statements import Equal
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.villavicencio.equilibria import AT_REST, reduce_to_quadratic
from derivations.villavicencio.model import (
    BISTABLE,
    DISEASE_FREE,
    FORWARD,
    I,
    N,
    beta,
    c,
    flow,
    model,
    numerically,
    phi,
    sigma,
)
from derivations.villavicencio.paper import paper
from derivations.villavicencio.printed import A, B, R, h
from epimodels.check import establish
from epimodels.theorems import planar
from epimodels.theorems.linearisation import Stable, Unstable


@paper.claim(
    "direction",
    "The bifurcation at R = 1 is backward in I exactly if h = (σ − 1)β + φ > 0",
    where="Section 3, after the normal form",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.SUBSTANCE,
        r"The sign is reversed: the bifurcation is backward in $I$ exactly if $h < 0$, which at"
        r" $R = 1$ is $\sigma\phi < (1 - \sigma)c$. At $(\beta, \sigma, c, \phi) = (2, 1/2, 1, 4)$"
        r" we have $h = 3$ and it is forward; at $(10, 1/5, 2, 1)$ we have $h = -7$ and it is"
        r" backward. The first point also rules out $h = (1 - \sigma)\beta + \phi$, which our text"
        r" copy would allow. The test $h > 0$ is right for the coordinate $x$ of the normal form,"
        r" whose sign is opposite to that of $I$.",
        "The model does bifurcate backward, and its normal form is right as printed. But it does so"
        " at the rates that the sentence excludes.",
    ),
)
def direction(d: Derivation) -> None:
    d.start_from(FORWARD)
    establish(d, model, "backward_iff", h > 0, instead=h < 0)
    d.start_from(BISTABLE)
    level = Eq(at(h, {beta: c / sigma}), 0, evaluate=False)
    with d.case("Where $h = 0$ at the threshold, take any endemic state.", level, I > 0, AT_REST):
        d.lemma("It has $R > 1$. So that boundary is not backward.", R > 1)


@paper.claim(
    "branch-stability",
    "In the backward case the disease-free state is stable and the nearby endemic one is not",
    where="Section 3, after the normal form",
    rests_on=["direction"],
)
def branch_stability(d: Derivation) -> None:
    reduce_to_quadratic(d)
    slope = 2 * A * I / N + B
    with d.case(
        "We take the backward case as corrected, with $h < 0$ for the printed $h > 0$. Stand at the"
        " bifurcation point.",
        [Eq(R, 1), h < 0, Eq(I, 0)],
    ):
        d.claim("There $f'(I/N)$ is positive, as it then is at each point nearby.", slope > 0)
    d.assume(R < 1)
    d.claim("The disease-free state is stable.", Stable(flow, DISEASE_FREE))
    with d.case("Now take an endemic equilibrium.", I > 0, flow.at_rest()):
        determinant = d.lemma(
            "The determinant of its Jacobian has the sign opposite to that of $f'(I/N)$.",
            Equal(planar.determinant(flow), -beta * I / N * slope),
        )
        trace = d.lemma(
            "The trace takes this form.",
            Equal(planar.trace(flow), -(1 + sigma) * beta * I / N - phi),
        )
        d.cross_check("The numeric determinant", -beta * I / N * slope, numerically.determinant)
        with d.case("At the nearby one, $f$ rises.", slope > 0) as rising:
            saddle = Unstable(flow).helped(tests=[determinant, rising])
            d.claim("It is unstable.", apply_folded(d, "So the determinant is negative.", saddle))
        with d.case("Beyond the paper: at the upper one, $f$ falls.", slope < 0) as falling:
            sink = Stable(flow).helped(tests=[determinant, trace, falling])
            signs = "So the determinant is positive, and the trace negative."
            d.lemma("It is stable.", apply_folded(d, signs, sink))
