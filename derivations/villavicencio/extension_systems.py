"""Section 4: the four extended systems keep their total, and have the threshold R."""

from dataclasses import replace

import sympy as sp
from sympy import And, Eq, Expr

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation
from checks.page.statements import Equal, Holds
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.villavicencio import printed, routes
from derivations.villavicencio.chains import (
    CORE,
    LONGEST,
    ONE_CHAIN,
    STAGE,
    Extension,
    I_n,
    S_m,
    X_before,
    X_k,
    b,
    c_n,
    check_full_systems,
    force,
    phi_m,
    r_before,
    r_k,
    with_stages,
)
from derivations.villavicencio.model import I, N, S, V, beta, c, phi, sigma
from derivations.villavicencio.paper import paper
from epimodels import numeric
from epimodels.numeric.routes import Routes

TRIVIAL = {S: 0, I: 0, V: N, force: 0, I_n: 0, S_m: 0}

J, beta_k = sp.symbols("J beta_k")


@paper.claim(
    "case-1-system",
    "The system of case I keeps the total population constant, for a chain of any length",
    where="Section 4, case I",
)
def case_1_system(d: Derivation) -> None:
    total = at(total_rate(d), {phi_m: phi, S_m: S})
    d.claim("With $m = 0$, the rates of all classes add up to zero.", Equal(total, 0))
    with with_stages(d):
        text = "The sum of the rates"
        check_full_systems(d, text, sp.S.Zero, routes.sum_of_rates, ONE_CHAIN[:LONGEST])


@paper.claim(
    "case-2-system",
    "The systems of cases II to IV, as printed, keep the total population constant",
    where="Section 4, cases II–IV",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.MISPRINT,
        r"The equation of $S_j$ has $-\phi_j I_j$ where $-\phi_j S_j$ is meant. As printed, the"
        r" total changes at the rate $\sum_j \phi_j (S_j - I_j)$, which is 1 for $m = n = 1$,"
        r" $\phi_1 = S_1 = 1$ and $I_1 = 0$. Case II has no classes $I_j$ at all, and its $c_n I_n$"
        r" is to be read as $cI$. The ranges of $k$ and $j$ should start at 1. Our text copy"
        r" scatters these formulas, but has the letter $I$ in all three systems.",
        "None: Definition 2 describes the intended flows, and the results hold for those.",
    ),
)
def case_2_system(d: Derivation) -> None:
    intended = Extension(1, 1).model
    I_1, S_1, c_1, phi_1 = sp.symbols("I_1 S_1 c_1 phi_1")
    misprinted = d.step(
        "In case III with $n = m = 1$, the printed rate of $S_1$ is this.", phi * S - phi_1 * I_1
    )
    system = replace(intended, equations={**intended.equations, S_1: misprinted}, conserved=())
    field, total = system.vector_field, sum(system.states)
    with d.case(
        "Take any state.", c_1 > 0, phi_1 > 0, [x >= 0 for x in system.states], Eq(total, N)
    ):
        example = dict.fromkeys(system.states, 0) | dict.fromkeys(system.parameters, 1)
        d.claim(
            "The paper takes the total to be constant.",
            Equal(field.ddt(total), 0),
            example=example | {S_1: 1, sigma: sp.Rational(1, 2)},
        )
        d.cross_check(
            "The sum of the printed rates, numerically",
            field.ddt(total),
            Routes(system).rate_of(total),
        )
        d.correct(
            "The one rate of $S_1$ that balances the other equations is this.",
            Equal(-field.ddt(total - S_1), phi * S - phi_1 * S_1),
        )
    d.step("From now on we take the stages with this correction.")
    total = total_rate(d)
    d.lemma("So the rates of all classes add up to zero, for every $n$ and $m$.", Equal(total, 0))


@paper.claim(
    "extension-trivial",
    "In each extension, V = N with all other classes empty is an equilibrium",
    where="Section 4",
)
def extension_trivial(d: Derivation) -> None:
    write_equations(d)
    d.claim(
        r"With all infected classes empty, $\lambda = 0$, and $S$, $I$ and $V$ are at rest.",
        Holds(And(*CORE.at_rest(TRIVIAL))),
    )
    d.claim("So is each stage.", Holds(And(*STAGE.at_rest({X_k: 0, X_before: 0}))))
    with with_stages(d):
        check_full_systems(
            d,
            "The share of V at the disease-free state",
            sp.S.One,
            lambda rates, system: numeric.disease_free_state(system, rates)[V] / rates[N],
        )


@paper.claim(
    "extension-r",
    "R = σβ/c in cases I to III, and in case IV each infectious stage adds such a term",
    where="Section 4, table",
    rests_on=["extension-trivial"],
)
def extension_r(d: Derivation) -> None:
    write_equations(d)
    infection, loss, *others = (at(partial(CORE.ddt(I), x), TRIVIAL) for x in (force, I, S, V))
    d.lemma(
        r"At $V = N$, the rate of $I$ depends to first order on $\lambda$ and $I$ alone.",
        Equal([infection, loss, *others], [sigma * N, -c, 0, 0]),
    )
    d.claim(
        r"A new case spends the time $1/c$ in $I$, and adds $\beta/N$ to $\lambda$ meanwhile. If no"
        " later stage is infectious, it causes this many cases.",
        Equal(infection * beta / N / -loss, printed.R),
    )
    with d.case(
        "The times in the later stages are the contents at rest under a unit flow into $I$. Let"
        " that flow pass the stage before.",
        r_k > 0,
        Eq(r_before * X_before, 1),
        STAGE.at_rest(),
    ):
        d.lemma("Then it passes this stage too.", Equal(r_k * X_k, 1))
        d.claim(
            r"So stage $k$, whose $r_k$ is $c_k$, adds this to $R$.",
            Equal(infection * beta_k / N * X_k, sigma * beta_k / r_k),
        )
    d.cite(
        "Induction",
        r"All new cases enter $I$, so the next-generation matrix has one row that is not zero, and"
        r" its spectral radius is $R = \sum_k \sigma\beta_k/c_k$. We write this as $\sigma b/c$.",
    )
    with d.case(r"Without infection, $S$ feeds $S_1$, and so on down to $V$.", r_k > 0):
        diagonal = (at(partial(CORE.ddt(S), S), TRIVIAL), partial(STAGE.ddt(X_k), X_k))
        d.lemma(
            "The Jacobian of that chain is triangular, with a negative diagonal.",
            And(*(entry < 0 for entry in diagonal)),
        )
    d.cite(
        "van den Driessche–Watmough",
        "So, for a fixed total, the state $V = N$ is locally asymptotically stable if $R < 1$, and"
        " unstable if $R > 1$.",
    )
    with with_stages(d):
        check_full_systems(
            d,
            "The numeric next-generation matrix",
            sigma * b / c,
            lambda rates, system: numeric.r0(system, rates),
        )


def write_equations(d: Derivation) -> None:
    d.step(
        r"With $\lambda = \sum_k \beta_k I_k/N$, the equations of $S$, $I$ and $V$ are the same in"
        r" all cases. We put $I_0 = I$, $c_0 = c$, $\beta_0 = \beta$, $S_0 = S$ and"
        r" $\phi_0 = \phi$. A later stage of either chain is called $X_k$, and is left at the rate"
        r" $r_k$, which is $c_k$ or $\phi_k$."
    )


def total_rate(d: Derivation) -> Expr:
    """The sum of all rates, for chains of any length."""
    write_equations(d)
    d.lemma(
        "Let $J = r_0 X_0$ enter a chain. If the rates of the stages before $k$ add up to $J$ less"
        " what leaves the last of them, then so do those up to $k$.",
        Equal(J - r_before * X_before + STAGE.ddt(X_k), J - r_k * X_k),
    )
    d.cite(
        "Induction",
        r"This is true of no stages at all. So the chains' rates add up to $cI - c_n I_n$ and to"
        r" $\phi S - \phi_m S_m$.",
    )
    return CORE.ddt(S + I + V) + (c * I - c_n * I_n) + (phi * S - phi_m * S_m)
