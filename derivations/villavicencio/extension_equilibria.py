"""Section 4: the equilibria of the extensions, and when the backward bifurcation survives.

At rest the chains matter only through their mean durations, so one quadratic serves every length.
"""

from functools import cache

import sympy as sp
from sympy import And, Eq, Equivalent, Expr, Implies, Rational, Symbol, sqrt

from checks.algebra.equations import linear_root
from checks.formulas.calculus import at, carry_out
from checks.formulas.logic import above, equal, every, pinned
from checks.page.derivation import Derivation
from checks.page.layout import apply_folded, routine
from checks.page.statements import Equal, Exists, Iff
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.villavicencio import routes
from derivations.villavicencio.chains import (
    BOTH_CHAINS,
    CORE,
    MEANS,
    STAGE,
    I_n,
    S_m,
    T,
    U,
    X_before,
    X_k,
    Y,
    Z,
    b,
    c_n,
    check_full_systems,
    force,
    phi_m,
    r_before,
    r_k,
    with_stages,
    with_stages_at_rest,
    write_equations,
)
from derivations.villavicencio.extension_systems import ANY_CONTACT
from derivations.villavicencio.model import IS_BACKWARD, I, N, S, V, c, phi, sigma
from derivations.villavicencio.paper import paper
from derivations.villavicencio.printed import A, B, C, x
from epimodels import numeric
from epimodels.theorems.roots import Descartes, ImplicitFunction

ANY_CHAINS = (N > 0, c > 0, phi > 0, c * T >= 1, phi * U >= 1)
ADMISSIBLE = (*ANY_CHAINS, sigma > 0, sigma < 1, b > 0)
R = sigma * b / c

CHAINS_AT_REST = {force: b * I / N, c_n: c, I_n: I, phi_m: phi, S_m: S}
TOTAL = c * T * I + phi * U * S + V
AT_REST = And(*CORE.at_rest(CHAINS_AT_REST), Eq(TOTAL, N))


@cache
def coordinates() -> dict[Symbol, Expr]:
    """S and V at an equilibrium with I > 0."""
    rates = {name: carry_out(at(CORE.ddt(name), CHAINS_AT_REST)) for name in (S, V)}
    susceptible = linear_root(rates[S], S)
    return {S: susceptible, V: linear_root(rates[V].subs(S, susceptible), V)}


@cache
def coefficients() -> dict[Symbol, Expr]:
    """Those of F, scaled so that F is −f for chains without stages."""
    excess = sp.factor((TOTAL.subs(coordinates()) - N).subs(I, N * x))
    monic = sp.Poly(sp.numer(excess), x).monic().all_coeffs()
    return {
        name: sp.factor(sigma * b * c * T * k) for name, k in zip((A, B, C), monic, strict=True)
    }


def quadratic() -> Expr:
    return (A * x**2 + B * x + C).xreplace(coefficients())


@paper.claim(
    "extension-quadratic",
    "In each extension the equilibria solve x(Ax² + Bx + C) = 0, with x = I/N",
    where="Section 4",
    standing=ANY_CONTACT,
    rests_on=["case-2-system"],
)
def extension_quadratic(d: Derivation) -> None:
    d.step("We take cases II to IV as corrected, with $S_j$ for the printed $I_j$.")
    write_equations(d)
    resting = And(b > 0, *CORE.at_rest(), Eq(Y + Z + V, N), I >= 0)
    cubic = Implies(resting, equal(at(x * quadratic(), {x: I / N})))
    theorem = with_stages_at_rest(d, every([cubic, *MEANS]))
    d.assume(ADMISSIBLE)
    write_quadratic(d)
    d.claim("So each equilibrium with the total $N$ solves $xF = 0$, for all $n$ and $m$.", theorem)
    with d.case("Conversely, take $S$, $I$ and $V$ from a positive root.", I > 0, AT_REST):
        d.lemma("All three are positive.", And(S > 0, V > 0))
    with d.case("Take a stage behind a positive class.", r_k > 0, r_before > 0, X_before > 0):
        content = r_before * X_before / r_k
        d.lemma(
            "It is at rest at one content, which is positive. So the root gives one equilibrium.",
            And(Equivalent(*STAGE.at_rest(), Eq(X_k, content)), above(content)),
        )
    a, k, constant = coefficients().values()
    with with_stages(d, R > 1):
        root = (-k + sqrt(k**2 - 4 * a * constant)) / (2 * a)
        check_full_systems(d, "The endemic states, by root isolation", root, routes.shares)


@paper.claim(
    "extension-a-b",
    "The table gives A and B for cases I to IV, as sums and products of the rates",
    where="Section 4, table",
    standing=ADMISSIBLE,
    expect=Verdict.UNREADABLE,
    erratum=Erratum(
        Kind.COPY,
        r"The table should agree, up to a positive factor, with $A = \sigma bcT$ and"
        r" $B = \sigma(c\phi(T + U) - b)$, where $T = \sum_k 1/c_k$, $U = \sum_j 1/\phi_j$ and"
        r" $b = c\sum_k \beta_k/c_k$. In case I that factor is $(c_1 \cdots c_n)^2$.",
        "None: the conclusions are proved from these coefficients.",
    ),
)
def extension_a_b(d: Derivation) -> None:
    for name in (A, B):
        d.step(
            "Up to a common positive factor, the equations give this.", coefficients()[name], name
        )
    d.unreadable("the limits of the table's sums and products are detached from their terms")


@paper.claim(
    "extension-c",
    "In each extension C > 0 if R < 1, and C < 0 if R > 1",
    where="Section 4, table and last paragraph",
    standing=ADMISSIBLE,
    rests_on=["extension-quadratic"],
)
def extension_c(d: Derivation) -> None:
    d.step(r"The table's $R$ is $R_n = \sum_k \sigma\beta_k/c_k$, which is $\sigma b/c$.")
    constant = at(write_quadratic(d), {x: 0})
    d.claim("Its constant term is positive below the threshold.", Iff(constant > 0, R < 1))
    d.claim("It is negative above it.", Iff(constant < 0, R > 1))
    P = Symbol("P")
    with d.case(r"In case I the table scales $F$ by the square of $P = c_1 \cdots c_n$.", P > 0):
        d.claim(
            "Then $C$ is as printed.", Equal(P**2 * constant, -sigma * phi * P**2 * (1 - 1 / R))
        )
    with with_stages(d):
        check_full_systems(
            d,
            "The sign of the growth rate",
            constant < 0,
            lambda rates, system: numeric.growth_rate(system, rates) > 0,
        )


@paper.claim(
    "extension-roots",
    "The quadratic has one positive root if C < 0, and two if C > 0, B < 0 and B² − 4AC > 0",
    where="Section 4, last paragraph",
    standing=(),
    rests_on=["extension-quadratic"],
)
def extension_roots(d: Derivation) -> None:
    with d.case("Take any extension.", ADMISSIBLE):
        d.lemma("The leading coefficient of its quadratic is positive.", coefficients()[A] > 0)
    d.assume(A > 0)
    with d.case("Let the constant term be negative.", C < 0):
        once = apply_folded(d, "The coefficients change sign once.", Descartes([A, B, C], 1))
        d.claim("By Descartes' rule, just one root is positive.", once)
    with d.case("Take the other case of the paper.", C > 0, B < 0, B**2 - 4 * A * C > 0):
        twice = apply_folded(d, "They change sign twice.", Descartes([A, B, C], 2))
        d.claim("The roots are real and distinct, so both are positive.", twice)


@paper.claim(
    "extension-backward",
    "Every extension has, for suitable rates, endemic equilibria while the trivial one is stable",
    where="Abstract, Section 4",
    standing=ANY_CHAINS,
    rests_on=["extension-quadratic", "extension-r", "extension-roots"],
)
def extension_backward(d: Derivation) -> None:
    with d.case("Take any extension.", ADMISSIBLE):
        write_quadratic(d)
    d.let("Whatever the chains and their rates, choose this.", sigma, 1 / (2 * phi * (T + U)))
    d.lemma("It is admissible.", And(sigma > 0, sigma < 1))
    d.assume(R >= Rational(11, 12), R < 1, text=r"Scale the $\beta_k$ to put $R$ just below 1.")
    two = apply_folded(
        d,
        "Then the coefficients of $F$ alternate in sign, and its discriminant is positive.",
        Descartes(list(coefficients().values()), 2),
    )
    d.claim("So it has two positive roots. As $R < 1$, the trivial equilibrium is stable.", two)
    with with_stages(d):
        check_full_systems(
            d,
            "The number of endemic states, by root isolation",
            sp.Integer(2),
            lambda rates, system: len(routes.shares(rates, system)),
            BOTH_CHAINS[::3],
        )


@paper.claim(
    "extension-survival",
    "An extension's endemic branch starts toward R < 1 exactly if σφ(T + U) < 1",
    where="Section 4, made exact",
    standing=ADMISSIBLE,
    rests_on=["extension-quadratic"],
    ours=True,
)
def extension_survival(d: Derivation) -> None:
    F, survives = write_quadratic(d), sigma * phi * (T + U) < 1
    with d.case(r"Stand at $x = 0$, where the table's $R = \sigma b/c$ is 1.", Eq(R, 1), Eq(x, 0)):
        with_x = sp.factor(-(F.diff(x) / F.diff(b)).subs({x: 0, b: c / sigma}))
        slope = d.step(
            "Along the roots of $F$, $R$ changes with $x$ at this rate.", sigma * with_x / c
        )
        with routine(d, "This follows from the implicit function theorem."):
            d.claim(
                r"The root of $F$ moves along a curve $b(x)$, with $c/\sigma$ times that slope.",
                ImplicitFunction([F], x, {b: with_x}),
            )
        d.claim(
            "It starts toward $R < 1$ just under this condition.", Equivalent(slope < 0, survives)
        )
        with with_stages(d):
            check_full_systems(d, "The slope, by Newton's method", slope, routes.onset_slope)
    with d.case("If the condition fails, take any endemic state.", ~survives, x > 0, Eq(F, 0)):
        d.claim("It lies above the threshold.", R > 1)

    without_stages = at(survives, {T: 1 / c, U: 1 / phi})
    d.claim(
        "Without stages, this is the condition of the BBB model.",
        Equivalent(without_stages, IS_BACKWARD),
    )
    d.claim("Stages never create a backward bifurcation.", Implies(survives, without_stages))
    d.claim(
        r"They can remove it, as one more stage with $\phi_1 = 1/4$ does here.",
        Exists(And(without_stages, ~survives)),
        example={N: 1, b: 10, sigma: Rational(1, 5), c: 2, phi: 1, T: Rational(1, 2), U: 5},
    )


def write_quadratic(d: Derivation) -> Expr:
    """F, with the lemma that ties it to the equations of S, I and V and to the total."""
    F = d.step(
        r"With the stages at rest, the mean durations $T = \sum_k 1/c_k$ and $U = \sum_j 1/\phi_j$"
        r" and the mean contact rate $b = c\sum_k \beta_k/c_k$ stand in for the chains. Eliminating"
        r" $S$ and $V$ leaves a polynomial in $x = I/N$.",
        quadratic(),
        Symbol("F"),
    )
    with d.case("Take a state with infection.", I > 0):
        d.lemma(
            "It is at rest, with the total $N$, exactly at a root and with these $S$ and $V$.",
            Iff(AT_REST, And(Eq(at(F, {x: I / N}), 0, evaluate=False), *pinned(coordinates()))),
        )
    return F
