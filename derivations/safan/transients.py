"""Section 5: the courses of solutions in Figs. 6 and 7."""

from sympy import And, Equivalent, Implies, Rational

from checks.formulas.calculus import at
from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.safan import printed, routes
from derivations.safan.limits import CORNER, DYING, PERSISTING, e_plus, reaches_e_plus, two_basins
from derivations.safan.model import (
    FIGURE_6,
    FIGURE_7,
    S0,
    S1,
    I,
    alpha,
    beta,
    model,
    mu,
    numerically,
    r,
)
from derivations.safan.paper import paper
from derivations.safan.printed import RE
from derivations.safan.runs import STARTS, runs, starts_where
from derivations.safan.states import (
    SIMPLEX,
    TRIANGLE,
    flow,
    plane,
)
from epimodels import numeric
from epimodels.theorems import regions
from epimodels.theorems.linearisation import Stable

VELOCITY = [flow.ddt(x) for x in model.states]
dS0, dI, dS1 = VELOCITY
NAIVE_AT_REST = mu / (mu + beta * I)


def start_in(d: Derivation, figure: int) -> None:
    values = {6: FIGURE_6, 7: FIGURE_7}[figure]
    d.start_from(values)
    d.assume(pinned(values), text=f"Take the values of Fig. {figure}.")
    d.assume(SIMPLEX, I > 0, text="Take a start with some infection.")


@paper.claim(
    "fig-6-rise",
    "In runs at Fig. 6's values that start with Re > 1, I rises monotonically to its equilibrium",
    where="Section 5, first paragraph",
    expect=Verdict.REPRODUCED,
)
def rise(d: Derivation) -> None:
    found = runs(FIGURE_6, starts_where(RE > 1, FIGURE_6))
    (level,) = numerically.prevalences(FIGURE_6)
    d.observe(
        f"On a lattice of starts, {len(found)} have $R_e > 1$. From each, $I$ only rises, and it"
        " ends at the endemic value.",
        found
        and all(
            run.course(I) == "+" and abs(run.trajectory.end[I] - level) < 1e-6 for run in found
        ),
    )
    d.observe(
        "This describes runs, and is not a law: the start $(0, 0.642, 0.358)$ has $R_e > 1$, and"
        " lies just above the equilibrium.",
        numeric.evaluate(RE, FIGURE_6 | {S0: 0, S1: 0.358}) > 1 and level < 0.642,
    )


@paper.claim(
    "fig-6-fall",
    "At Fig. 6's values, from Re < 1 the prevalence falls to its equilibrium, or falls and rises",
    where="Section 5, first paragraph",
    rests_on=["simplex"],
)
def fall(d: Derivation) -> None:
    d.start_from(FIGURE_6)
    d.assume(pinned(FIGURE_6), text="Take the values of Fig. 6.")
    d.claim(
        "From $I > 0$ that is the endemic state, and on the way $I$ turns at most once.",
        reaches_e_plus(d, TRIANGLE, FIGURE_6),
    )
    with d.case("Take a start with some infection and $R_e < 1$.", SIMPLEX, I > 0, RE < 1):
        d.claim("At first $I$ falls.", dI < 0)
        d.cross_check("The compiled equations", VELOCITY, numerically.rates)


@paper.claim(
    "fig-7-dying-runs",
    "In Fig. 7's runs that die out, Re < 1 and I falls; S0 dips and S1 peaks on the way",
    where="Section 5, second paragraph",
    expect=Verdict.REPRODUCED,
)
def dying_runs(d: Derivation) -> None:
    dying = [run for run in runs(FIGURE_7, STARTS) if run.dies_out]
    d.observe(f"Of a lattice of {len(STARTS)} starts, {len(dying)} lose the infection.", dying)
    d.observe(
        "In each of these $R_e$ stays below 1, and $I$ only falls.",
        all(run.episode_number.max() < 1 and run.course(I) == "-" for run in dying),
    )
    d.observe(
        "In each, $S_0$ falls and then rises, and $S_1$ rises and then falls.",
        all((run.course(S0), run.course(S1)) == ("-+", "+-") for run in dying),
    )
    d.step(
        "This describes runs. A thin part of the basin has $R_e > 1$: see the claim on persistence."
    )


@paper.claim(
    "fig-7-below",
    "In the basin of E+ and below the line Re = 1, S0 and I first rise while S1 falls",
    where="Section 5, second paragraph",
    expect=Verdict.CONDITIONAL,
    erratum=Erratum(
        Kind.WORDING,
        r"Below the line, $S_0$ rises only where $S_0 < \mu/(\mu + \beta I)$. The runs of the"
        " figure, which our copy has lost, may all start there.",
        "No other result depends on it.",
    ),
    rests_on=["basins"],
)
def below_the_line(d: Derivation) -> None:
    start_in(d, 7)
    d.assume(RE > 1, text="Let it lie below the line.")
    described = And(dS0 > 0, dI > 0, dS1 < 0)
    d.cross_check("The compiled equations", VELOCITY, numerically.rates)
    with d.case("This polygon lies in the basin of $E^+$.", regions.closed(PERSISTING)):
        d.claim(
            "The signs should be as described.",
            described,
            example={S0: Rational(1, 10), I: Rational(1, 10)},
        )
        d.cross_check("The limit, by integration", printed.I_PLUS, routes.final_prevalence)
    d.needs("The naive must be few.", S0 < NAIVE_AT_REST)
    with d.case("Let the naive be few.", S0 < NAIVE_AT_REST):
        d.correct("Then the signs are as described.", described)


@paper.claim(
    "fig-7-above",
    "In Fig. 7's runs that reach E+ from Re < 1, I and S0 fall and S1 rises, and then I rises",
    where="Section 5, second paragraph",
    expect=Verdict.REPRODUCED,
)
def above_the_line(d: Derivation) -> None:
    lasting = [run for run in runs(FIGURE_7, starts_where(RE < 1, FIGURE_7)) if not run.dies_out]
    d.observe(
        f"On a lattice of starts, {len(lasting)} have $R_e < 1$ and keep the infection.", lasting
    )
    d.observe(
        "In each, $S_0$ falls and $S_1$ first rises; $I$ falls, and rises once the line is met.",
        all(
            (run.course(S0), run.course(S1)[0], run.course(I)) == ("-", "+", "-+")
            for run in lasting
        ),
    )
    (exception,) = runs(FIGURE_7, [{S0: 0.01, I: 0.5, S1: 0.49}])
    d.observe(
        "This describes runs, and is not a law: from $(0.01, 0.5, 0.49)$, $I$ only falls to $E^+$.",
        exception.course(I) == "-" and not exception.dies_out,
    )


@paper.claim(
    "same-prevalence",
    "Starts with the same prevalence can reach different stable equilibria",
    where="Section 5, third paragraph",
    rests_on=["simplex"],
)
def same_prevalence(d: Derivation) -> None:
    d.step("We read the paper's sentence as being about some prevalences, and not about all.")
    two_basins(d)
    d.claim("The infection-free limit is stable.", Stable(plane, CORNER))
    d.claim("So is $E^+$.", Stable(plane, e_plus(FIGURE_7)))
    prevalence = d.step("Take two starts with this prevalence.", Rational(3, 250), I)
    for naive, polygon, place in (("1/2", DYING, "first"), ("1/50", PERSISTING, "second")):
        d.claim(
            f"With $S_0 = {naive}$, the start lies in the {place} polygon.",
            at(And(*regions.closed(polygon)), {S0: Rational(naive), I: prevalence}),
        )


@paper.claim(
    "fig-6",
    "(β, r) = (14, 2) has one endemic state, the global attractor, and (2, 7) has two",
    where="Section 5, Fig. 6",
    expect=Verdict.REPRODUCED,
    rests_on=["endemic-global"],
)
def figure_6(d: Derivation) -> None:
    d.claim("At $(14, 2)$, $R_0 > 1$: so the endemic state attracts.", at(printed.R0 > 1, FIGURE_6))
    d.observe(
        "Root isolation finds one endemic state, a stable one.",
        numerically.stabilities(FIGURE_6) == [True],
    )
    d.observe("At $(2, 7)$ it finds two.", numerically.count(FIGURE_7) == 2)


@paper.claim(
    "fig-6-type-1",
    "From any start in Fig. 6 with Re < 1, S0 and I fall and S1 rises up to the attractor",
    where="Section 5, last paragraph",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.WORDING,
        r"These signs hold while $R_e < 1$ and $S_0 > \mu/(\mu + \beta I)$, but not all the way."
        " Most runs cross $R_e = 1$, and then $I$ rises, as the section's first paragraph says.",
        "No other result depends on it.",
    ),
    rests_on=["eq-2"],
)
def first_type(d: Derivation) -> None:
    start_in(d, 6)
    d.assume(RE < 1)
    d.claim(
        "To fall all the way, $I$ would have to start above its value at the attractor.",
        I >= printed.I_PLUS,
        example={S0: Rational(1, 2), I: Rational(1, 2)},
    )
    d.cross_check("The limit, by integration", printed.I_PLUS, routes.final_prevalence)
    d.correct(
        "Unless the naive are very few, the signs at such a state are as described.",
        Implies(S0 > NAIVE_AT_REST, And(dS0 < 0, dI < 0, dS1 > 0)),
    )


@paper.claim(
    "fig-6-type-2",
    "From any start in Fig. 6 with 1 < Re < R0, I and S1 rise and S0 falls",
    where="Section 5, last paragraph",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.WORDING,
        r"In this strip $I$ does rise, but $S_0$ falls only where $S_0 > \mu/(\mu + \beta I)$, and"
        r" $S_1$ rises only where $S_1 < \alpha I/(\mu + r\beta I)$.",
        "No other result depends on it.",
    ),
)
def second_type(d: Derivation) -> None:
    start_in(d, 6)
    d.assume(RE > 1, RE < printed.R0)
    d.claim(
        "The signs should be as described, at least at the start.",
        And(dI > 0, dS1 > 0, dS0 < 0),
        example={S0: Rational(1, 20), I: Rational(1, 2)},
    )
    d.cross_check("The compiled equations", VELOCITY, numerically.rates)
    d.correct("The prevalence does rise.", dI > 0)
    d.correct(
        "The recovered rise only if they are few.",
        Equivalent(dS1 > 0, S1 < alpha * I / (mu + r * beta * I)),
    )
    d.correct("The naive fall unless they are very few.", Equivalent(dS0 < 0, S0 > NAIVE_AT_REST))


@paper.claim(
    "fig-6-type-3",
    "At Fig. 6's values, I rises wherever Re > R0",
    where="Section 5, last paragraph",
)
def third_type(d: Derivation) -> None:
    start_in(d, 6)
    d.assume(RE > printed.R0, text="We read $R_e$ as its current value.")
    d.claim("As $R_0 > 1$, the prevalence rises.", dI > 0)
    d.cross_check("The compiled equations", VELOCITY, numerically.rates)


@paper.claim(
    "fig-7",
    "In Fig. 7, E+ = (0.028, 0.261, 0.711) and E− = (0.313, 0.016, 0.671)",
    where="Fig. 7",
    expect=Verdict.REPRODUCED,
)
def figure_7(d: Derivation) -> None:
    lower, upper = numeric.endemic_equilibria(model, FIGURE_7)
    labels = {"+": (upper, ("0.028", "0.261", "0.711")), "-": (lower, ("0.313", "0.016", "0.671"))}
    for sign, (found, digits) in labels.items():
        for x, name, number in zip(model.states, ("S_0", "I", "S_1"), digits, strict=True):
            d.reproduce(f"${name}$ at $E^{sign}$", found.state[x], number)
    d.observe("$E^+$ is stable, and $E^-$ is not.", upper.stable and not lower.stable)
