"""Theorem 2: the number of endemic equilibria.

Items (ii) to (iv) are stated for a quadratic that opens upward, as in Section 4. The printed
coefficients of Section 3 are those of its negative.
"""

from sympy import And, Basic, Eq, Ne, Or, Rational, sqrt, symbols

from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.entries import Obligation
from checks.page.layout import quote
from checks.page.statements import Equal, Exists, Iff
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.villavicencio import routes
from derivations.villavicencio.equilibria import reduce_to_quadratic
from derivations.villavicencio.model import (
    BISTABLE,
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
from derivations.villavicencio.printed import A, B, C, R, x
from epimodels.check import establish

discriminant = B**2 - 4 * A * C
# A is negative, so the root with the plus sign is the lower one.
lower, upper = (-B + sqrt(discriminant)) / (2 * A), (-B - sqrt(discriminant)) / (2 * A)

SIGN_OF_B = (
    r"The printed $A = -\sigma\beta$ is negative, so positive roots need $B > 0$, not $B < 0$. The"
    r" item is right for $-f$, which has the sign that Section 4 uses. With $N = 1$ and "
)
NO_CONSEQUENCE = "None: with $B > 0$ the item is true, and so is the conclusion drawn from it."


@paper.claim(
    "thm-2-i",
    "If R > 1 there is exactly one endemic equilibrium",
    where="Theorem 2 (i)",
)
def one_above_threshold(d: Derivation) -> None:
    d.assume(R > 1)
    establish(d, model, "endemic_count", 1)


@paper.claim(
    "thm-2-ii",
    "If R < 1 there are two endemic equilibria exactly if B < 0 and B² − 4AC > 0",
    where="Theorem 2 (ii)",
    rests_on=["equilibria"],
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.MISPRINT,
        SIGN_OF_B + r"$(\beta, \sigma, c, \phi) = (6, 1/4, 2, 1)$ we have $R = 3/4$ and"
        r" $B = 3/4$, and there are endemic equilibria at $I = 1/6$ and $I = 1/3$.",
        NO_CONSEQUENCE,
    ),
)
def two_below_threshold(d: Derivation) -> None:
    signs = solve_below_threshold(d)
    two = And(discriminant > 0, lower > 0)
    count_numerically(d, two, 2)
    text = "There are two if the roots are distinct and the lower one is positive."
    d.claim(text, Iff(two, quote(d, And(B < 0, discriminant > 0))), example=BISTABLE)
    d.correct("The sign of $B$ is the other one.", Iff(two, And(B > 0, discriminant > 0)), [signs])


@paper.claim(
    "thm-2-iii",
    "If R < 1 there is one double endemic equilibrium exactly if B < 0 and B² − 4AC = 0",
    where="Theorem 2 (iii)",
    rests_on=["equilibria"],
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.MISPRINT,
        SIGN_OF_B + r"$(\beta, \sigma, c, \phi) = (8, 1/4, 3, 1)$ we have $R = 2/3$ and $B = 1$,"
        r" and $I = 1/4$ is a double root.",
        NO_CONSEQUENCE,
        echoes="thm-2-ii",
    ),
)
def double_below_threshold(d: Derivation) -> None:
    signs = solve_below_threshold(d)
    merged = Eq(discriminant, 0)
    double = And(merged, -B / (2 * A) > 0)
    count_numerically(d, double, 1)
    d.claim(
        "There is a double one if the roots coincide at a positive value.",
        Iff(double, quote(d, And(B < 0, merged))),
        example={N: 1, beta: 8, sigma: Rational(1, 4), c: 3, phi: 1},
    )
    d.correct("The sign of $B$ is the other one.", Iff(double, And(B > 0, merged)), [signs])


@paper.claim(
    "thm-2-iv",
    "If R < 1 there is no endemic equilibrium exactly if B < 0 and B² − 4AC < 0",
    where="Theorem 2 (iv)",
    rests_on=["equilibria"],
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.SUBSTANCE,
        r"The condition is sufficient but not necessary, for either sign of $f$: it leaves out the"
        r" case of two negative roots, and complex roots with the other sign of $B$. At"
        r" $(\beta, \sigma, c, \phi) = (2, 2/5, 1, 4)$ we have $R = 4/5$ and $B^2 - 4AC = 4/25$,"
        r" and the roots are $-1$ and $-1/2$. With the printed coefficients, there is no endemic"
        r" equilibrium exactly if $B \le 0$ or $B^2 - 4AC < 0$.",
        "None: no other result uses this item.",
    ),
)
def none_below_threshold(d: Derivation) -> None:
    signs = solve_below_threshold(d)
    none = Or(discriminant < 0, upper <= 0)
    count_numerically(d, none, 0)
    example = {N: 1, beta: 2, sigma: Rational(2, 5), c: 1, phi: 4}
    text = "There is none if the roots are not real, or the upper one is not positive."
    d.claim(text, Iff(none, quote(d, And(B < 0, discriminant < 0))), example=example)
    d.claim(
        "For $-f$, the item would read thus.",
        Iff(none, And(-B < 0, discriminant < 0)),
        example=example,
    )
    d.correct("Either condition is enough.", Iff(none, Or(B <= 0, discriminant < 0)), [signs])


@paper.claim(
    "subthreshold-endemic",
    "Endemic equilibria can exist beside the disease-free one when R < 1",
    where="After Theorem 2",
)
def subthreshold_endemic(d: Derivation) -> None:
    other_i, other_v = symbols("I_2 V_2")
    both = (*flow.at_rest(), *flow.at_rest({I: other_i, V: other_v}))
    d.claim(
        "At some rates with $R < 1$ there are even two endemic equilibria.",
        Exists(And(R < 1, I > 0, other_i > I, *both)),
        example=BISTABLE | {N: 18, I: 3, V: 12, other_i: 6, other_v: 8},
    )
    with d.case("These rates are an example.", pinned(BISTABLE)):
        roots = [Rational(1, 6), Rational(1, 3)]
        d.cross_check("The endemic states, by root isolation", roots, routes.shares)
        with d.case("Take an endemic equilibrium.", I > 0, flow.at_rest()):
            d.lemma("It is one of two.", Or(*(Eq(I, root) for root in roots)))


def solve_below_threshold(d: Derivation) -> Obligation:
    """Find the roots of f for R < 1. Returns the lemma on the signs of A and C."""
    d.assume(R < 1)
    f = reduce_to_quadratic(d)
    signs = d.lemma("The outer coefficients are both negative.", And(A < 0, C < 0))
    with d.case("Let the discriminant be negative.", discriminant < 0) as negative:
        d.lemma("Then there is no real root.", Ne(f, 0), using=[negative])
    with d.case("Let it not be negative.", discriminant >= 0) as real:
        d.lemma(
            "Then these are the roots, in this order.",
            And(lower <= upper, Equal(f, A * (x - lower) * (x - upper)).formula),
            using=[signs, real],
        )
    return signs


def count_numerically(d: Derivation, condition: Basic, count: int) -> None:
    d.cross_check(
        "The number of endemic states, by root isolation",
        condition,
        lambda point: numerically.count(point) == count,
    )
