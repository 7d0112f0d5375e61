"""Proposition IV.4 and the end of Section IV: the two branches of endemic equilibria."""

from sympy import And, Eq, Matrix, Ne, Not, Or

from checks.page.derivation import Derivation
from checks.page.layout import routine
from checks.page.statements import Equal, Iff
from derivations.knipl_rost import routes
from derivations.knipl_rost.groups import assume_backward
from derivations.knipl_rost.model import I, K, V, beta, gamma, numerically, omega
from derivations.knipl_rost.paper import TYPICAL, paper
from derivations.knipl_rost.printed import A, B, C, lower_root, push, r0_6, short_rc_14, upper_root
from derivations.knipl_rost.quadratic import (
    D,
    Q,
    at_equilibrium,
    each_branch,
    endemic,
    flow,
    in_parameters,
    inside_triangle,
    name_coefficients,
    positive_root,
    singular,
)
from epimodels.theorems import planar
from epimodels.theorems.linearisation import Unstable
from epimodels.theorems.roots import ImplicitFunction
from epimodels.theorems.sotomayor import Sotomayor, parameter_derivative, second_derivative

slope = push / (2 * A * I + B)


@paper.claim(
    "prop-iv.4",
    "Under (11) the endemic equilibria number 0 below Rc, 1 at Rc, 2 on (Rc, 1) and 1 at R0 = 1",
    where="Section IV, Proposition IV.4",
    rests_on=["eq-9"],
)
def number_of_equilibria(d: Derivation) -> None:
    backward = assume_backward(d)
    with d.case("Below the turning point:", r0_6 < short_rc_14) as (given,):
        none = d.lemma(
            "Then the roots are not real, or no coefficient is negative.",
            And(A > 0, Or(D < 0, And(B >= 0, C > 0))),
            using=backward.compared(d, given),
        )
        d.claim("So there is no positive root.", Not(positive_root), using=[none])
        d.cross_check("Root isolation below Rc", 0, numerically.count)
    with d.case("At the turning point:", Eq(r0_6, short_rc_14)) as (given,):
        facts = backward.compared(d, given)
        one = d.lemma("Then the roots merge.", And(A > 0, B < 0, Eq(D, 0)), facts)
        d.claim("So there is one positive root.", Iff(positive_root, Eq(I, -B / (2 * A))), [one])
    with d.case("Between there and the threshold:"):
        both = Or(Eq(I, lower_root), Eq(I, upper_root))
        d.claim("So there are two.", Iff(positive_root, both), [backward.two_roots(d)])
        d.cross_check("Root isolation above Rc", [lower_root, upper_root], numerically.prevalences)
    with d.case("At the threshold:", Eq(r0_6, 1)) as given:
        last = d.lemma(
            "The constant term vanishes.", Equal(C, 0), [given, backward.quadratic.definitions.C]
        )
        real = d.lemma("The next is negative.", And(A > 0, B < 0), using=[backward.facts, last])
        d.claim("So there is one positive root.", Iff(positive_root, Eq(I, -B / A)), [real, last])


@paper.claim(
    "slope-identity",
    "Along the endemic branch (2AI + B)·dI/dβ = σI(K − I) + (γ + μ)(μ + φ + θ)/β² > 0",
    where="Section IV, last paragraph",
    rests_on=["eq-9"],
)
def slope_of_the_branch(d: Derivation) -> None:
    names = name_coefficients(d)
    d.assume(endemic, text="Take an endemic equilibrium.")
    d.start_from(TYPICAL | {K: 37, gamma: 27, omega: 0, beta: 1, I: 2, V: 14})
    root = at_equilibrium(d, names)
    d.claim("So the right side is positive.", push > 0, using=[inside_triangle(d)])
    simple = d.assume(Ne(2 * A * I + B, 0), text="The branch has a slope where the root is simple.")
    theorem = ImplicitFunction([in_parameters(Q)], beta, {I: slope})
    d.step(r"Differentiate (9) in $\beta$. Then $dI/d\beta$ is", slope)
    with routine(d, "This follows from the implicit function theorem."):
        d.claim("The slope solves the differentiated equation.", theorem, [names, root, simple])
    d.cross_check("A difference quotient of Newton's solutions", slope, routes.branch_slope)


@paper.claim(
    "slope-signs",
    "The larger endemic equilibrium rises with β, and the smaller one falls",
    where="Section IV, last paragraph",
    rests_on=["slope-identity", "prop-iv.1", "prop-iv.4"],
)
def signs_of_the_slope(d: Derivation) -> None:
    names = name_coefficients(d)
    d.assume(endemic, text="Take an endemic equilibrium.")
    root = at_equilibrium(d, names)
    rising = d.lemma(
        "So the right side of the identity is positive.", push > 0, [inside_triangle(d)]
    )
    for sign, side in each_branch(d, names, root):
        d.claim("So the slope has this sign.", slope > 0 if sign > 0 else slope < 0, [rising, side])
        d.cross_check("A difference quotient of Newton's solutions", slope, routes.branch_slope)


@paper.claim(
    "saddle-node",
    "The smaller endemic equilibrium is a saddle, and the branch turns in a saddle-node",
    where="Section IV, last sentence",
    rests_on=["eq-14", "prop-iv.4"],
)
def saddle_node(d: Derivation) -> None:
    names = name_coefficients(d)
    d.assume(endemic, A > 0, text="Take an endemic equilibrium. Under (11), $A$ is positive.")
    root, inside = at_equilibrium(d, names), inside_triangle(d)
    with d.case("Let it be the smaller of two.", D > 0, Eq(I, lower_root)) as given:
        falling = d.lemma("The quadratic falls there.", 2 * A * I + B < 0, using=given)
        opposite = d.claim(
            "So the eigenvalues are real, and of opposite signs.",
            planar.determinant(flow) < 0,
            using=[root, falling],
        )
        d.claim("The saddle is unstable.", Unstable(flow).helped(rest=endemic), [opposite])
    with d.case("Let it be the turning point.", singular):
        (_, j12), (j21, j22) = flow.jacobian().tolist()
        right, left = Matrix([j22, -j21]), Matrix([j22, -j12])
        speed = left.dot(parameter_derivative(flow, {}, beta))
        curvature = left.dot(second_derivative(flow, {}, right))
        first, second = -beta * I * push, 2 * beta * I * A * j22**2
        projected = d.lemma(
            "The adjugate of the Jacobian gives its null vectors. Project onto the left one the"
            r" field's derivative in $\beta$, and its second derivative along the right one.",
            Equal([speed, curvature], [first, second]),
            using=[names.A, endemic, singular],
        )
        signs = [projected, d.lemma("Neither is zero.", And(first < 0, second > 0), [inside])]
        theorem = Sotomayor("saddle_node", flow, {}, beta, right, left)
        d.claim(
            "The branch turns in a saddle-node.",
            theorem.helped(
                quadratic=signs, crossing=signs, null=[singular], simple=endemic, rest=endemic
            ),
        )
        d.cross_check("The eigenvalues", [0, planar.trace(flow)], numerically.eigenvalues)
