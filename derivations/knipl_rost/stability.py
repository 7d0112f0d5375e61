"""Theorem V.1: the local stability of the endemic equilibria."""

from typing import Any

from sympy import And, Basic, Eq, Matrix, symbols

from checks.formulas.calculus import at
from checks.page.derivation import Derivation
from checks.page.entries import Obligation
from checks.page.layout import quote
from checks.page.statements import Equal
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.knipl_rost.branches import slope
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
from derivations.knipl_rost.printed import DISEASE_FREE, A, B
from derivations.knipl_rost.quadratic import (
    Q,
    at_equilibrium,
    each_branch,
    endemic,
    endemic_quadratic,
    flow,
    i_at_rest,
    inside_triangle,
    name_coefficients,
)
from epimodels.symbolic.stability import characteristic_coefficients
from epimodels.theorems import planar
from epimodels.theorems.linearisation import Stable, Unstable

I_c, V_c, delta = symbols("I_c V_c delta")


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
    d.cross_check("The numeric characteristic polynomial", terms, numerically.characteristic)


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
    for sign, side in each_branch(d, names, root):
        _linearise(d, sign, [root, side])


def _linearise(d: Derivation, sign: int, using: list[Obligation]) -> None:
    """Where 2AI + B, and with it the determinant, has this sign."""
    word, theorem = ("stable", Stable(flow)) if sign > 0 else ("unstable", Unstable(flow))
    d.claim(f"It is {word}.", theorem.helped(rest=endemic), using=[using, i_at_rest])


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
        [names.A, names.B, endemic],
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
    a0, hints = planar.determinant(flow), [names.A, names.B, endemic]
    example = TYPICAL | {gamma: 27, omega: 0, K: 37, beta: 1, I: 1, V: 16}
    d.claim(
        "The last line of the proof has",
        Equal(a0, quote(d, beta * I * (A * I + B))),
        hints,
        example,
    )
    d.correct("The determinant is", Equal(a0, beta * I * (2 * A * I + B)), using=hints)
    d.cross_check("The numeric determinant", beta * I * (2 * A * I + B), numerically.determinant)


@paper.claim(
    "stable-iff-rising",
    "An endemic equilibrium is asymptotically stable exactly where the bifurcation curve rises",
    where="Section VIII",
    rests_on=["slope-identity"],
)
def stability_from_the_curve(d: Derivation) -> None:
    with d.case("First take the simple roots."):
        _at_simple_roots(d)
    with d.case("That leaves the turning point, where the curve is upright."):
        _beside_the_turning_point(d)


def _at_simple_roots(d: Derivation) -> None:
    names = name_coefficients(d)
    d.assume(endemic, text="Take an endemic equilibrium.")
    root, inside = at_equilibrium(d, names), inside_triangle(d)
    rise = 2 * A * I + B
    d.step("Where the root is simple, the curve has the slope", slope)
    d.cover(rise > 0, rise < 0, Eq(rise, 0), using=[])
    for sign, word, side in ((1, "rises", rise > 0), (-1, "falls", rise < 0)):
        with d.case(f"Suppose that the quadratic {word} there.", side):
            d.claim("So does the curve.", side.func(slope, 0), using=[inside, side])
            _linearise(d, sign, [root, side])
            d.cross_check("The numeric eigenvalues", slope > 0, numerically.is_stable)


def _beside_the_turning_point(d: Derivation) -> None:
    """It is not stable: states as near to it as one likes lose their infection."""
    quadratic = endemic_quadratic(d)
    names = quadratic.definitions
    there = {I: I_c, V: V_c}
    *_, double = rest = d.assume(
        flow.at_rest(there), I_c > 0, Eq(2 * A * I_c + B, 0), text="Call it $(I_c, V_c)$."
    )
    d.start_from(TYPICAL | {beta: 1, I_c: 3, V_c: 18, delta: 1})
    root = d.lemma("It is a root.", Equal(at(Q, there), 0), [names, rest])
    inside = d.lemma(
        "It lies inside the triangle.", And(V_c > 0, I_c + V_c < K), [rest, mu * K > omega]
    )
    signs = d.lemma(
        "The vaccine is neither perfect nor useless.",
        And(A > 0, sigma < 1),
        [names, rest, root, inside],
    )
    room = (1 - sigma) * (K - I_c - V_c)
    small = d.assume(delta > 0, delta < I_c, delta < room, text=r"Take any small $\delta$.")
    corner = {I: I_c - delta, V: V_c + delta / (1 - sigma)}
    push_up = d.lemma(
        "Move by that much along the line $I' = 0$. There the vaccinated increase.",
        Equal([at(flow.ddt(I), corner), (1 - sigma) * at(flow.ddt(V), corner)], [0, A * delta**2]),
        using=[names.A, names.B, rest, signs],
    )
    start = d.lemma(
        "That state is in the triangle.",
        at(And(I > 0, V > 0, I + V < K), corner),
        [inside, signs, small],
    )
    sides = (I, K - I - V, corner[I] - I, V - corner[V])

    def only_rest(_: Basic) -> list[Any]:
        square = d.aid("The quadratic is a square.", Equal(Q, A * (I - I_c) ** 2), [root, double])
        none = d.aid(
            "So there is no infection.",
            Eq(I, 0),
            [quadratic.elimination, square, signs, small, flow.at_rest(), corner[I] - I >= 0],
        )
        return [none, flow.at_rest()]

    d.claim(
        "So each solution with no more infected and no fewer vaccinated dies out.",
        planar.KamkeHirsch(flow, sides, K, DISEASE_FREE).helped(ends=only_rest),
        using=[start, signs, push_up, mu * K > omega],
    )
