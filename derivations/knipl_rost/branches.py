"""Proposition IV.4 and the end of Section IV: the two branches of endemic equilibria."""

from sympy import And, Eq, Matrix, Not, Or, sqrt, symbols

from checks.page.derivation import Derivation
from checks.page.statements import Equal, Iff
from derivations.knipl_rost import routes
from derivations.knipl_rost.groups import backward_groups, in_groups, name_groups
from derivations.knipl_rost.model import I, K, V, beta, gamma, numerically, omega, sigma
from derivations.knipl_rost.paper import TYPICAL, paper
from derivations.knipl_rost.printed import (
    A,
    B,
    C,
    U,
    W,
    lower_root,
    push,
    r0_6,
    short_rc_14,
    upper_root,
    x,
)
from derivations.knipl_rost.quadratic import (
    D,
    at_equilibrium,
    endemic,
    endemic_quadratic,
    flow,
    inside_triangle,
    name_coefficients,
    positive_root,
    turning,
)
from epimodels.theorems import planar
from epimodels.theorems.sotomayor import parameter_derivative, second_derivative

I_slope, V_slope = symbols("I_slope V_slope")


@paper.claim(
    "prop-iv.4",
    "Under (11) the endemic equilibria number 0 below Rc, 1 at Rc, 2 on (Rc, 1) and 1 at R0 = 1",
    where="Section IV, Proposition IV.4",
    rests_on=["eq-9"],
)
def number_of_equilibria(d: Derivation) -> None:
    quadratic, groups = endemic_quadratic(d), name_groups(d)
    form, z = in_groups(d, quadratic, groups), sigma * beta * K
    constant = d.lemma(
        "The constant term is given by",
        Equal(A * C, U * (W + x - z)),
        using=[quadratic.definitions, groups.definitions],
    )
    facts = [form, constant, signs := backward_groups(d, groups)]
    fold = x - U + 2 * sqrt(U * W)

    with d.case("Below the turning point:", r0_6 < short_rc_14) as given:
        place = d.lemma(
            "In the groups this reads", z < fold, using=[given, signs, groups.definitions[0]]
        )
        none = d.lemma(
            "Then the roots are not real, or no coefficient is negative.",
            And(A > 0, Or(D < 0, And(B >= 0, C > 0))),
            using=[facts, place],
        )
        d.claim("So there is no positive root.", Not(positive_root), using=[none])
        d.cross_check("Root isolation below Rc", 0, numerically.count)
    with d.case("At the turning point:", Eq(r0_6, short_rc_14)) as given:
        place = d.lemma(
            "In the groups this reads", Equal(z, fold), using=[given, signs, groups.definitions[0]]
        )
        one = d.lemma("Then the roots merge.", And(A > 0, B < 0, Eq(D, 0)), using=[facts, place])
        d.claim("So there is one positive root.", Iff(positive_root, Eq(I, -B / (2 * A))), [one])
    with d.case("From there up to the threshold:", r0_6 > short_rc_14, r0_6 <= 1) as given:
        place = d.lemma(
            "In the groups this reads", z > fold, using=[given[0], signs, groups.definitions[0]]
        )
        real = d.lemma(
            "Then the roots are real and distinct.", And(A > 0, B < 0, D > 0), using=[facts, place]
        )
        with d.case("Short of the threshold:", r0_6 < 1) as below:
            last = d.lemma(
                "The constant term is positive.", C > 0, [below, quadratic.definitions[2]]
            )
            d.claim(
                "So both roots are positive.",
                Iff(positive_root, Or(Eq(I, lower_root), Eq(I, upper_root))),
                using=[real, last],
            )
            d.cross_check(
                "Root isolation above Rc", [lower_root, upper_root], numerically.prevalences
            )
    with d.case("At the threshold:", Eq(r0_6, 1)) as given:
        last = d.lemma(
            "The constant term vanishes.", Equal(C, 0), [given, quadratic.definitions[2]]
        )
        real = d.lemma("The next is negative.", And(A > 0, B < 0), using=[facts, last])
        d.claim("So there is one positive root.", Iff(positive_root, Eq(I, -B / A)), [real, last])


@paper.claim(
    "slope-identity",
    "Along the endemic branch (2AI + B)·dI/dβ = σI(K − I) + (γ + μ)(μ + φ + θ)/β² > 0",
    where="Section IV, last paragraph",
)
def slope_of_the_branch(d: Derivation) -> None:
    names = name_coefficients(d)
    d.assume(endemic, text="Take an endemic equilibrium.")
    d.claim("So the right side is positive.", push > 0, using=[inside_triangle(d)])
    d.start_from(TYPICAL | {K: 37, gamma: 27, omega: 0, beta: 1, I: 2, V: 14})
    change = flow.jacobian() * Matrix([I_slope, V_slope]) + parameter_derivative(flow, {}, beta)
    (_, j12), (_, j22) = flow.jacobian().tolist()
    combined = d.lemma(
        r"Differentiate both rates along a curve, with respect to $\beta$. This combination is free"
        " of the slope of $V$.",
        Equal(j12 * change[1] - j22 * change[0], beta * I * (push - (2 * A * I + B) * I_slope)),
        using=[names[:2], endemic],
    )
    d.cross_check(
        "A difference quotient of Newton's solutions", push / (2 * A * I + B), routes.branch_slope
    )
    tangent = d.assume(
        *(Eq(row, 0, evaluate=False) for row in change), text="Along the branch both vanish."
    )
    d.claim("Hence", Equal((2 * A * I + B) * I_slope, push), using=[combined, tangent])


@paper.claim(
    "slope-signs",
    "The larger endemic equilibrium rises with β, and the smaller one falls",
    where="Section IV, last paragraph",
    rests_on=["slope-identity", "prop-iv.1", "prop-iv.4"],
)
def signs_of_the_slope(d: Derivation) -> None:
    name_coefficients(d)
    d.assume(endemic, text="Take an endemic equilibrium.")
    rising = d.lemma(
        "So the right side of the identity is positive.", push > 0, [inside_triangle(d)]
    )
    slope = d.step("The slope of the branch is", push / (2 * A * I + B), name=I_slope)
    distinct = d.assume(
        A > 0, D > 0, text="The roots are distinct for $R_0 > 1$, and under (11) for $R_0 > R_c$."
    )
    for name, root, sign in (("larger", upper_root, slope > 0), ("smaller", lower_root, slope < 0)):
        with d.case(f"Take the {name} root.", Eq(I, root)) as given:
            d.claim(
                r"There $|2AI + B| = \sqrt{B^2 - 4AC}$, and", sign, using=[rising, distinct, given]
            )
            d.cross_check(f"A difference quotient at the {name} root", slope, routes.branch_slope)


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
        planar.saddle(d, flow, using=[root, falling])
    with d.case("Let it be the turning point.", turning[-1]) as singular:
        jacobian = flow.jacobian()
        (_, j12), (j21, j22) = jacobian.tolist()
        right, left = Matrix([j22, -j21]), Matrix([j22, -j12])
        d.lemma(
            "The adjugate of the Jacobian gives its right and left null vectors.",
            Equal([jacobian * right, left.T * jacobian], [0] * 4),
            using=singular,
        )
        d.lemma("The other eigenvalue is negative.", planar.trace(flow) < 0, using=[endemic])
        speed = left.dot(parameter_derivative(flow, {}, beta))
        curvature = left.dot(second_derivative(flow, {}, right))
        first, second = -beta * I * push, 2 * beta * I * A * j22**2
        d.lemma(
            r"Project onto the left one the field's derivative in $\beta$, and its second"
            " derivative along the right one.",
            Equal([speed, curvature], [first, second]),
            using=[names[0], endemic, singular],
        )
        d.lemma("Neither is zero.", And(first < 0, second > 0), using=[inside])
        d.cross_check("The eigenvalues", [0, planar.trace(flow)], numerically.eigenvalues)
    d.cite("Sotomayor", "So the turning point is a saddle-node bifurcation.")
