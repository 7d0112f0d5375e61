"""Theorem 4: a Lyapunov function for the disease-free state."""

from sympy import Abs, Add, And, Eq, Rational, Symbol, log, sqrt, symbols

from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.entries import Obligation
from checks.page.layout import quote
from checks.page.statements import Equal
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.naji_muhseen.leaving import refute_invariance
from derivations.naji_muhseen.model import (
    A,
    I,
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
    FREE,
    FREE_POINT,
    R0,
    S_free,
    V_free,
    flow,
    name_free_state,
    take_free_state,
)
from epimodels.check import establish
from epimodels.theorems.lyapunov import positive_definite

TERMS = {S: S - S_free - S_free * log(S / S_free), V: V - V_free - V_free * log(V / V_free), I: I}
W1 = Add(*TERMS.values())
REST = p * A * S_free / S + beta * S_free * I / N + sigma * beta * V_free * I / N - (alpha + mu) * I
CONDITION_18A = (theta / S + psi / V) ** 2 <= 4 * ((mu + psi) / S) * ((theta + mu) / V)
CONDITION_18B = p * A * S_free / (S * (alpha + mu) * I) + R0 < 1
paper.label("(18a)", CONDITION_18A)
paper.label("(18b)", CONDITION_18B)


a, m, c, s, w, T, rate = symbols("a m c s w T W_dot")
GROUPS = {
    a: (mu + psi) / S,
    m: theta / S + psi / V,
    c: (theta + mu) / V,
    s: S - S_free,
    w: V - V_free,
}
FORM = -a * s**2 + m * s * w - c * w**2
EXAMPLE = {**FREE_POINT, S: Rational(5, 2), V: Rational(2, 3), I: Rational(1, 2)}


def semidefinite_form(d: Derivation) -> tuple[Obligation, Obligation]:
    """Suppose (18a). Returns the derivative as a form and a remainder, and the form's signs."""
    definitions = take_free_state(d)
    d.start_from(EXAMPLE)
    d.assume(S > 0, V > 0, I > 0)
    names = d.assume(pinned(GROUPS | {T: REST}), text="Name the parts of the printed derivative.")
    named = d.assume(
        Eq(rate, flow.ddt(W1), evaluate=False), text="Name the derivative of $W_1$ along solutions."
    )
    total = d.lemma(
        "It is a binary form and a remainder.",
        Equal(rate, FORM + T),
        using=[definitions, names, named],
    )
    condition = d.assume(CONDITION_18A, text="Suppose (18a).")
    signs = d.lemma(
        "It says that the form is negative semidefinite.",
        And(a > 0, c > 0, m > 0, m**2 <= 4 * a * c),
        using=[pinned({x: GROUPS[x] for x in (a, m, c)}), condition],
    )
    return total, signs


@paper.claim(
    "thm-4-derivative",
    "W1 is positive definite, and has the printed derivative along solutions",
    where="Proof of Theorem 4",
)
def derivative(d: Derivation) -> None:
    definitions = name_free_state(d)
    d.assume(S > 0, V > 0, I >= 0)
    d.step("The paper's function is", W1, name=Symbol("W_1"))
    positive = d.lemma(
        "The coordinates (6) are positive.", (S_free > 0) & (V_free > 0), using=definitions
    )
    d.claim(
        r"Each of its three parts is zero at $E^\circ$ and positive elsewhere, since"
        r" $\log t < t - 1$ for $t \ne 1$.",
        And(*(positive_definite(term, {x: FREE[x]}) for x, term in TERMS.items())),
        using=[positive],
    )
    printed = FORM.xreplace(GROUPS) + REST
    d.cross_check("The rate of W1, by a difference", printed, numerically.rate_of(W1))
    d.claim(
        "Its derivative is the printed one, for every $p$.",
        Equal(flow.ddt(W1), quote(d, printed)),
        using=definitions,
    )


@paper.claim(
    "thm-4-bound",
    "Under (18a), the derivative of W1 is at most the printed square and remainder",
    where="Proof of Theorem 4",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.SUBSTANCE,
        r"The bound can fail where $S - S^\circ$ and $V - V^\circ$ have opposite signs. It holds"
        " with their absolute values in the square.",
        "Theorem 4 stands, as the mended square gives the same sign.",
    ),
)
def bound(d: Derivation) -> None:
    total, signs = semidefinite_form(d)
    d.cross_check("The rate of W1, by a difference", rate, numerically.rate_of(W1))
    d.claim(
        "The paper bounds the form by a square.",
        rate <= -((sqrt(a) * s - sqrt(c) * w) ** 2) + T,
        example=EXAMPLE,
    )
    d.correct(
        r"As $msw \le 2\sqrt{ac}\,|s||w|$, the bound holds with absolute values.",
        rate <= -((sqrt(a) * Abs(s) - sqrt(c) * Abs(w)) ** 2) + T,
        using=[total, signs],
    )


@paper.claim(
    "thm-4",
    "W1 decreases where (18a) and (18b) hold, and such states are attracted to a stable E°",
    where="Theorem 4, (18)",
)
def basin(d: Derivation) -> None:
    with d.case("First, the derivative."):
        total, signs = semidefinite_form(d)
        condition = d.assume(CONDITION_18B, text="Suppose (18b).")
        rest = d.claim(
            "With $p = 0$, it says that $R_0 < 1$, and that the remainder is negative.",
            And(R0 < 1, T < 0),
            using=[Eq(p, 0), Eq(T, REST), condition],
        )
        d.claim("So the derivative is negative.", rate < 0, using=[total, signs, rest])
    with d.case("Solutions may leave (18a), so the attraction needs another proof."):
        take_free_state(d)
        d.assume(R0 < 1, text="It uses only what (18b) says of the parameters.")
        establish(d, model, "globally_stable", "disease_free")


@paper.claim(
    "thm-4-region",
    "A solution that starts where (18a) and (18b) hold keeps meeting them",
    where="Proof of Theorem 4, left implicit",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.SUBSTANCE,
        "The proofs of Theorems 4 and 5 show that a function falls where (18) or (19) holds, and"
        " conclude that this set is attracted. That needs solutions to stay in the set, which the"
        " paper does not discuss, and which is false: where $S$ and $V$ are small, births lower"
        " $V/S$ until (18a) fails.",
        "Both theorems are true, but need another proof, which is given here. It does without"
        " (18a) and (19b) to (19d).",
    ),
)
def region(d: Derivation) -> None:
    take_free_state(d)
    quarter = Rational(1, 4)
    rates = {theta: 1, psi: 7, S_free: Rational(8, 9), V_free: Rational(28, 9)}
    example = {**FREE_POINT, **rates, S: quarter, V: quarter, I: 1}
    edge = 4 * (mu + psi) * (theta + mu) * S * V - (theta * V + psi * S) ** 2
    d.step("Times $S^2V^2$, condition (18a) says that this is not negative.", edge)
    conditions = [S > 0, V > 0, I > 0, CONDITION_18A, CONDITION_18B]
    refute_invariance(d, conditions, edge, example, sides=[edge], strict=[S, V, I, 1 - R0])
