"""Theorem 5: a quadratic Lyapunov function for the endemic state."""

from typing import Any

from sympy import Abs, Add, And, Eq, Expr, Gt, Or, Rational, Symbol, sqrt, symbols

from checks.formulas.calculus import at
from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.entries import Obligation
from checks.page.statements import Equal
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.naji_muhseen.attraction import attracts_all
from derivations.naji_muhseen.leaving import refute_invariance
from derivations.naji_muhseen.model import (
    ENDEMIC_DATA,
    A,
    I,
    Lambda,
    N,
    S,
    V,
    alpha,
    beta,
    model,
    mu,
    numerically,
    p,
    psi,
    sigma,
    theta,
)
from derivations.naji_muhseen.paper import paper
from derivations.naji_muhseen.states import (
    ENDEMIC,
    ENDEMIC_POINT,
    I_star,
    S_star,
    V_star,
    flow,
    take_endemic_state,
)
from epimodels import numeric
from epimodels.numeric.routes import Point
from epimodels.theorems.lyapunov import positive_definite

TERMS = {x: (x - rest) ** 2 / 2 for x, rest in ENDEMIC.items()}
W2 = Add(*TERMS.values())
s, w, i, rate = symbols("s w i W_dot")
q11, q22, q33, q12, q13, q23 = symbols("q_11 q_22 q_33 q_12 q_13 q_23")
DISTANCES = {s: S - S_star, w: V - V_star, i: I - I_star}
COEFFICIENTS = {
    q11: beta * I / N + (mu + psi),
    q12: theta + psi,
    q22: sigma * beta * I / N + (mu + theta),
    q13: beta * I / N - beta * S_star / N,
    q33: -beta * S_star / N - sigma * beta * V_star / N + (mu + alpha),
    q23: sigma * beta * I / N - sigma * beta * V_star / N,
}
PAIRS = [(q11, q12, q22, s, w), (q11, q13, q33, s, i), (q22, q23, q33, w, i)]
FORMS = [-a * x**2 / 2 - c * y**2 / 2 + b * x * y for a, b, c, x, y in PAIRS]
ORDINALS = ("first", "second", "third")

_gap = -beta * S_star - sigma * beta * V_star + (mu + alpha) * N
CONDITIONS_19 = (
    beta * (S_star + sigma * V_star) < N * (mu + alpha),
    (theta + psi) ** 2
    < ((beta * I + (mu + psi) * N) / N) * ((sigma * beta * I + (mu + theta) * N) / N),
    (beta * I - beta * S_star) ** 2 < (beta * I + (mu + psi) * N) * _gap,
    (sigma * beta * I - sigma * beta * V_star) ** 2 < (sigma * beta * I + (mu + theta) * N) * _gap,
)
for letter, condition in zip("abcd", CONDITIONS_19, strict=True):
    paper.label(f"(19{letter})", condition)
EXAMPLE = {**ENDEMIC_POINT, S: Rational(3, 2), V: Rational(1, 2), I: 1}


def definite_forms(d: Derivation) -> tuple[Obligation, Obligation]:
    """Suppose (19). Returns the derivative as three forms, and that each of them is definite."""
    d.start_from(EXAMPLE)
    equations = take_endemic_state(d)
    d.assume(S >= 0, V >= 0, I >= 0)
    distances = d.assume(pinned(DISTANCES), text="Name the distances from $E^*$.")
    coefficients = d.assume(pinned(COEFFICIENTS), text="Take the paper's coefficients.")
    named = d.assume(
        Eq(rate, flow.ddt(W2), evaluate=False), text="Name the derivative of $W_2$ along solutions."
    )
    total = d.lemma(
        "It is a sum of three binary forms.",
        Equal(rate, Add(*FORMS)),
        using=[equations, distances, coefficients, named],
    )
    conditions = d.assume(CONDITIONS_19, text="Suppose (19a) to (19d).")
    signs = d.lemma(
        "They say that each form is negative definite.",
        And(q11 > 0, q22 > 0, q33 > 0, *(b**2 < a * c for a, b, c, _, _ in PAIRS)),
        using=[coefficients, conditions],
    )
    return total, signs


@paper.claim(
    "thm-5-derivative",
    "W2 is positive definite, and its derivative is the printed sum of three binary forms",
    where="Proof of Theorem 5",
)
def derivative(d: Derivation) -> None:
    equations = take_endemic_state(d)
    d.step("The paper's function is", W2, name=Symbol("W_2"))
    d.claim(
        "Each of its three parts is zero at $E^*$ and positive elsewhere.",
        And(*(positive_definite(term, {x: ENDEMIC[x]}) for x, term in TERMS.items())),
        using=[],
    )
    printed = Add(*FORMS).xreplace(DISTANCES | COEFFICIENTS)
    d.cross_check("The rate of W2, by a difference", printed, numerically.rate_of(W2))
    d.claim(
        "Subtract the three equations at $E^*$ from the rates, and collect the terms.",
        Equal(flow.ddt(W2), printed),
        using=equations,
    )


@paper.claim(
    "thm-5-bound",
    "Under (19), the derivative of W2 is at most minus the three printed squares",
    where="Proof of Theorem 5",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.SUBSTANCE,
        "As in Theorem 4, the bound can fail where two of $S - S^*$, $V - V^*$ and $I - I^*$ have"
        " opposite signs. It holds with their absolute values in the squares.",
        "Theorem 5 stands, as the mended squares give the same sign.",
        echoes="thm-4-bound",
    ),
)
def bound(d: Derivation) -> None:
    def square(a: Expr, c: Expr, x: Expr, y: Expr) -> Expr:
        return (sqrt(a / 2) * x - sqrt(c / 2) * y) ** 2

    _, signs = definite_forms(d)
    d.cross_check("The rate of W2, by a difference", rate, numerically.rate_of(W2))
    d.claim(
        "The paper bounds each form by a square.",
        rate <= -Add(*(square(a, c, x, y) for a, _, c, x, y in PAIRS)),
        example=EXAMPLE,
    )
    for nth, form, (a, _, c, x, y) in zip(ORDINALS, FORMS, PAIRS, strict=True):
        d.correct(
            f"The {nth} form obeys its bound with absolute values.",
            form <= -square(a, c, Abs(x), Abs(y)),
            using=[signs],
        )


@paper.claim(
    "thm-5",
    "W2 decreases where (19a) to (19d) hold, and such states are attracted to E*",
    where="Theorem 5, (19)",
)
def basin(d: Derivation) -> None:
    with d.case("First, the derivative."):
        total, signs = definite_forms(d)
        each = [
            d.lemma(
                f"The {nth} form is negative unless both its variables vanish.",
                Or(form < 0, And(Eq(x, 0), Eq(y, 0))),
                using=[signs],
            )
            for nth, form, (*_, x, y) in zip(ORDINALS, FORMS, PAIRS, strict=True)
        ]
        d.claim(
            "So the derivative is negative, except at $E^*$.",
            Or(rate < 0, And(Eq(s, 0), Eq(w, 0), Eq(i, 0))),
            using=[total, each],
        )
        d.claim(
            "By the third equation, (19a) can hold only if some immigrants are infected.",
            p > 0,
            using=[flow.at_rest(ENDEMIC)[2], CONDITIONS_19[0]],
        )
    with d.case("Solutions may leave (19), so the attraction needs another proof.", p > 0):
        attracts_all(d, model)


@paper.claim(
    "thm-5-region",
    "A solution that starts where (19a) to (19d) hold keeps meeting them",
    where="Proof of Theorem 5, left implicit",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.SUBSTANCE,
        "As in Theorem 4, the proof needs this, and it is false. The conditions bound $I$ alone,"
        " and where $S$ and $V$ are small, $I$ falls until (19b) fails. In the example, $E^*$"
        " itself meets all four.",
        "Theorem 5 is true, but needs another proof.",
        echoes="thm-4-region",
    ),
)
def region(d: Derivation) -> None:
    take_endemic_state(d)
    half = Rational(1, 2)
    rates = {Lambda: 4, A: 2, N: 6, beta: 6, p: half, psi: 5 * half, I_star: 2}
    example = {**ENDEMIC_POINT, **rates, S: half, V: half, I: 1}
    margins = [condition.gts - condition.lts for condition in CONDITIONS_19]
    edge = d.step("Condition (19b) says that this is positive.", margins[1])
    refute_invariance(d, CONDITIONS_19, edge, example, sides=[], strict=margins)


@paper.claim(
    "thm-5-scope",
    "With the data of Figure 3, no state with I ≤ N meets (19b), so Theorem 5 does not apply",
    where="Not in the paper",
    standing=(),
    ours=True,
)
def scope(d: Derivation) -> None:
    d.assume(
        I >= 0,
        I <= model.values[N],
        text="Take any number of infected, up to the whole population.",
    )
    condition = at(CONDITIONS_19[1], {**model.values, **ENDEMIC_DATA})

    def sides(point: Point) -> list[Any]:
        matrix = numeric.jacobian(model, ENDEMIC_DATA, {S: 1, V: 1, I: point[I]})
        return [(matrix[0, 1] + matrix[1, 0]) ** 2, matrix[0, 0] * matrix[1, 1]]

    d.cross_check("Both sides, from the numeric Jacobian", condition.args, sides)
    d.claim(
        "With the data (28), the left side of (19b) is the greater.",
        Gt(*condition.args, evaluate=False),
    )
