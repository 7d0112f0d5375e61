"""Section 3: the direction of the bifurcation, and the stability of its two branches."""

import sympy as sp
from sympy import And, Eq, Symbol

from checks.algebra.equations import linear_root
from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation
from checks.page.statements import Equal, Holds, Iff
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.villavicencio.equilibria import (
    AT_REST,
    protected,
    reduce_to_quadratic,
)
from derivations.villavicencio.model import (
    BACKWARD,
    DISEASE_FREE,
    FORWARD,
    I,
    N,
    V,
    beta,
    c,
    flow,
    model,
    numerically,
    phi,
    sigma,
)
from derivations.villavicencio.paper import paper
from derivations.villavicencio.printed import A, B, C, R, h
from epimodels.symbolic.centre_manifold import backward_condition
from epimodels.symbolic.reproduction import reproduction_number
from epimodels.theorems import planar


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
    recovery = linear_root(model.equations[I].subs(V, protected()), c)
    r0 = reproduction_number(model)
    with d.case("We follow the endemic branch by its prevalence.", I > 0):
        d.lemma(
            "A state is at rest exactly if $V$ and $c$ have these values.",
            Iff(AT_REST, And(Eq(V, protected()), Eq(c, recovery))),
        )
    along = sp.factor(r0.subs(c, recovery))
    d.step("So along the branch the reproduction number is a function of $I$.", along, Symbol("R"))
    d.lemma("The branch starts at $R = 1$.", Equal(at(along, {I: 0}), 1))
    slope = sp.factor(along.diff(I).subs(I, 0))
    d.lemma("It leaves 1 with this slope.", Equal(at(partial(along, I), {I: 0}), slope))
    with d.case("If the slope is zero, take any endemic state.", Eq(slope, 0), I > 0, AT_REST):
        d.lemma("It has $R > 1$. So only a negative slope is backward.", r0 > 1)

    d.assume(Eq(r0, 1), text="We now stand at the bifurcation point.")
    backward = slope < 0
    d.lemma(
        "The coefficient $a$ of Castillo-Chavez and Song gives the same condition.",
        Iff(backward, backward_condition(model)),
    )
    d.cross_check(
        "The side on which the branch starts, by Newton's method",
        backward,
        numerically.is_backward,
    )
    d.claim(
        "The paper says that the bifurcation is backward if $h > 0$.",
        Holds(sp.Implies(h > 0, backward)),
        example=FORWARD,
    )
    d.claim(
        "It says that it is so only then.", Holds(sp.Implies(backward, h > 0)), example=BACKWARD
    )
    d.correct("It is backward exactly if $h$ is negative.", Iff(backward, h < 0))


@paper.claim(
    "branch-stability",
    "In the backward case the disease-free state is stable and the nearby endemic one is not",
    where="Section 3, after the normal form",
    rests_on=["direction"],
)
def branch_stability(d: Derivation) -> None:
    reduce_to_quadratic(d)
    with d.case("Let the bifurcation be backward, with the corrected sign.", Eq(R, 1), h < 0):
        d.lemma(
            "Then 0 is a root at which $f$ rises. So $f$ rises at the nearby root for $R$ near 1.",
            And(Eq(C, 0), B > 0),
        )
    d.assume(R < 1)
    with d.case("First take the disease-free state."):
        planar.sink(d, flow, DISEASE_FREE)
    slope = 2 * A * I / N + B
    with d.case("Now take an endemic equilibrium.", I > 0, flow.at_rest()):
        determinant = d.lemma(
            "The determinant of its Jacobian has the sign opposite to that of $f'(I/N)$.",
            Equal(planar.determinant(flow), -beta * I / N * slope),
        )
        trace = d.lemma(
            "The trace takes this form.",
            Equal(planar.trace(flow), -(1 + sigma) * beta * I / N - phi),
        )
        d.cross_check(
            "The numeric determinant",
            -beta * I / N * slope,
            numerically.determinant,
        )
        with d.case("At the lower one, $f$ rises.", slope > 0) as rising:
            planar.saddle(d, flow, using=[determinant, rising])
        with d.case("Beyond the paper: at the upper one, $f$ falls.", slope < 0) as falling:
            planar.sink(d, flow, using=[determinant, trace, falling])
