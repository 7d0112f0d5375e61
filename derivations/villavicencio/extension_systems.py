"""Section 4: the four extended systems keep their total, and have the threshold R."""

from dataclasses import replace

import sympy as sp
from sympy import And, Eq, Implies

from checks.formulas.calculus import at, partial
from checks.formulas.logic import equal
from checks.page.derivation import Derivation
from checks.page.layout import routine
from checks.page.statements import Equal
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.villavicencio import printed, routes
from derivations.villavicencio.chains import (
    CORE,
    LONGEST,
    ONE_CHAIN,
    STAGE,
    Extension,
    I_n,
    R_n,
    S_m,
    X_before,
    X_k,
    b,
    check_full_systems,
    force,
    keeps_total,
    r_k,
    with_stages,
    with_stages_at_rest,
    write_equations,
)
from derivations.villavicencio.model import I, N, S, V, beta, c, phi, sigma
from derivations.villavicencio.paper import paper
from epimodels import numeric
from epimodels.check import establish
from epimodels.numeric.routes import Routes

TRIVIAL = {S: 0, I: 0, V: N, force: 0, I_n: 0, S_m: 0}
ANY_CONTACT = (N > 0, c > 0, phi > 0, sigma > 0, sigma < 1, beta >= 0)


@paper.claim(
    "case-1-system",
    "The system of case I keeps the total population constant, for a chain of any length",
    where="Section 4, case I",
)
def case_1_system(d: Derivation) -> None:
    d.claim(
        "With $m = 0$, the rates of all classes add up to zero.", keeps_total(d, protection=False)
    )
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
    d.lemma("So all rates add up to zero, for every $n$ and $m$.", keeps_total(d, protection=True))


@paper.claim(
    "extension-trivial",
    "In each extension, V = N with all other classes empty is an equilibrium",
    where="Section 4",
)
def extension_trivial(d: Derivation) -> None:
    write_equations(d)
    d.claim(
        r"With all infected classes empty, $\lambda = 0$, and $S$, $I$ and $V$ are at rest.",
        And(*CORE.at_rest(TRIVIAL)),
    )
    d.claim("So is each stage.", And(*STAGE.at_rest({X_k: 0, X_before: 0})))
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
    standing=ANY_CONTACT,
)
def extension_r(d: Derivation) -> None:
    write_equations(d)
    infection, loss, *others = (at(partial(CORE.ddt(I), x), TRIVIAL) for x in (force, I, S, V))
    d.lemma(
        r"At $V = N$, the rate of $I$ depends to first order on $\lambda$ and $I$ alone.",
        Equal([infection, loss, *others], [sigma * N, -c, 0, 0]),
    )
    d.step(
        "The times that one new case spends in the infected classes are their contents at rest"
        " under a unit flow into $I$."
    )
    d.claim(
        "So it causes $R_n$ new cases, which is the table's sum for case IV.",
        with_stages_at_rest(d, Implies(equal(1 + loss * I), equal(infection * force, R_n))),
    )
    with d.case(
        r"In cases I to III only $I$ infects.", Eq(force, beta * I / N), equal(1 + loss * I)
    ):
        d.claim("Then the sum has one term.", Equal(infection * force, printed.R))
    with d.case(r"Without infection, $S$ feeds $S_1$, and so on down to $V$.", r_k > 0):
        diagonal = (at(partial(CORE.ddt(S), S), TRIVIAL), partial(STAGE.ddt(X_k), X_k))
        d.lemma(
            "The Jacobian of that chain is triangular, with a negative diagonal.",
            And(*(entry < 0 for entry in diagonal)),
        )
    d.argue(
        "All new cases enter $I$, so the next-generation matrix has one row that is not zero, and"
        " its spectral radius is $R = R_n$. So, for a fixed total, the state $V = N$ is locally"
        " asymptotically stable if $R < 1$, and unstable if $R > 1$. The checker has this theorem"
        " only for a system of a given size.",
        "van den Driessche–Watmough",
    )
    system = Extension(1, 1, infectious=True)
    table = sum(sigma * rate / system.recovery[x] for x, rate in system.contacts.items())
    summary = "It is applied here to case IV with one stage in each chain."
    with routine(d, summary), d.case("Take that system.", system.model.domain):
        establish(d, system.model, "r0", table)
    with with_stages(d):
        check_full_systems(
            d,
            "The numeric next-generation matrix",
            sigma * b / c,
            lambda rates, system: numeric.r0(system, rates),
        )
