"""Section 8: the time series of system (3)."""

from itertools import pairwise

from sympy import And, Symbol, latex

from checks.formulas.calculus import at
from checks.page.derivation import Derivation
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.naji_muhseen import routes
from derivations.naji_muhseen.model import (
    RUNS,
    VARIED,
    I,
    R,
    S,
    V,
    full_model,
    model,
    numerically,
    p,
)
from derivations.naji_muhseen.paper import paper
from derivations.naji_muhseen.states import FREE, flow, name_free_state
from epimodels import numeric


def reproduce_limits(d: Derivation, figure: int, *printed: str) -> None:
    d.step("System (3) is integrated until it settles. The paper cuts off the decimals.")
    for run in RUNS[figure]:
        state = numeric.limit(full_model, run.values, run.start)
        for x, digits in zip(full_model.states, printed, strict=True):
            text = f"The limit of ${x}$ from ${tuple(run.start.values())}$."
            d.reproduce(text, state[x], digits, truncated=True)


def observe_trends(d: Derivation, figure: int, rising: list[Symbol], falling: list[Symbol]) -> None:
    d.step("The paper gives no initial state here, so the first one of Figure 3 is taken.")
    limits = []
    for run in RUNS[figure]:
        state = numeric.limit(full_model, run.values, run.start)
        value = f"{latex(VARIED[figure])} = {float(run.values[VARIED[figure]]):g}"
        shown = ", ".join(f"{float(x):.1f}" for x in state.values())
        d.observe(
            f"For ${value}$ the solution tends to a stable endemic state, $({shown})$.",
            state[I] > 0 and numeric.is_stable(full_model, run.values, state),
        )
        limits.append(state)
    for x in rising:
        d.observe(f"The limit of ${x}$ rises.", all(a[x] < b[x] for a, b in pairwise(limits)))
    for x in falling:
        d.observe(f"The limit of ${x}$ falls.", all(a[x] > b[x] for a, b in pairwise(limits)))


@paper.claim(
    "fig-2",
    "With the data (28), solutions tend to E° = (1153, 3846, 0, 0)",
    where="(28), Figure 2",
    expect=Verdict.REPRODUCED,
)
def figure_2(d: Derivation) -> None:
    reproduce_limits(d, 2, "1153", "3846", "0", "0")


@paper.claim(
    "fig-3",
    "With p = 0.1, solutions tend to E* = (1118, 3716, 55, 110)",
    where="Figure 3",
    expect=Verdict.REPRODUCED,
)
def figure_3(d: Derivation) -> None:
    reproduce_limits(d, 3, "1118", "3716", "55", "110")


@paper.claim(
    "fig-4",
    "As p grows, S* and V* fall, and I* and R* rise",
    where="Figure 4; Section 9",
    expect=Verdict.REPRODUCED,
)
def figure_4(d: Derivation) -> None:
    observe_trends(d, 4, rising=[I, R], falling=[S, V])
    d.step(
        "The paper calls the rise of $I$ slight. Here (4) gives $R^* = 2I^*$, so both grow by"
        " the same factor."
    )


@paper.claim(
    "fig-4-unstable",
    "As p grows from zero, the disease-free equilibrium becomes unstable",
    where="Section 8, after Figure 4",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.WORDING,
        "It does not lose its stability, but ceases to exist: for $p > 0$ the infected immigrants"
        " keep $I$ from resting at zero, as Section 3 says. The stable equilibrium moves into"
        " $I > 0$.",
        "No result depends on it, and solutions do tend to the endemic state, as the paper"
        " reports.",
    ),
)
def loss_of_free_state(d: Derivation) -> None:
    name_free_state(d)
    d.assume(p > 0)
    d.cross_check(
        "The numeric field at the state (6)",
        [at(flow.ddt(x), FREE) for x in flow.states],
        lambda point: numerically.rates(point | routes.healthy.disease_free(point)),
    )
    d.claim(
        r"To be an unstable equilibrium, $E^\circ$ must be an equilibrium.",
        And(*flow.at_rest(FREE)),
        example={**model.values, **RUNS[4][0].values},
    )
    d.correct("No state without infection is one.", at(flow.ddt(I), {I: 0}) > 0)


@paper.claim(
    "fig-5",
    "As β grows, E* stays stable; S* and V* fall, and I* and R* rise",
    where="Figure 5",
    expect=Verdict.REPRODUCED,
)
def figure_5(d: Derivation) -> None:
    observe_trends(d, 5, rising=[I, R], falling=[S, V])


@paper.claim(
    "fig-6",
    "As ψ grows, E* stays stable; S*, I* and R* fall, and V* rises",
    where="Figure 6",
    expect=Verdict.REPRODUCED,
)
def figure_6(d: Derivation) -> None:
    observe_trends(d, 6, rising=[V], falling=[S, I, R])


@paper.claim(
    "fig-7",
    "As θ grows, S*, I* and R* rise, and V* falls",
    where="Figure 7; Section 9",
    expect=Verdict.REPRODUCED,
)
def figure_7(d: Derivation) -> None:
    observe_trends(d, 7, rising=[S, I, R], falling=[V])


@paper.claim(
    "fig-8",
    "As σ grows, E* stays stable; S* and V* fall, and I* and R* rise",
    where="Figure 8; Section 9",
    expect=Verdict.REPRODUCED,
)
def figure_8(d: Derivation) -> None:
    observe_trends(d, 8, rising=[I, R], falling=[S, V])
