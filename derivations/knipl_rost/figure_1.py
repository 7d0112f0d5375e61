"""Figure 1: its caption, its equilibria, its orbits, and the remark on the basin."""

from sympy import And, Basic, Eq, Expr, Implies, Symbol, symbols

from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.statements import Exists, rounds_to
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.knipl_rost import routes
from derivations.knipl_rost.capacity import at_capacity
from derivations.knipl_rost.model import (
    FIGURE_1,
    FIGURE_1_AS_PRINTED,
    FIGURE_1_STARTS,
    I,
    K,
    V,
    crowding,
    model,
    numerically,
    triangle,
)
from derivations.knipl_rost.paper import paper
from derivations.knipl_rost.printed import DISEASE_FREE, r0_6
from derivations.knipl_rost.quadratic import endemic, flow
from epimodels import numeric
from epimodels.theorems import regions
from epimodels.theorems.planar import KamkeHirsch

I_1, V_1 = symbols("I_1 V_1")
CORRECTED = r"We take the caption's values with $d = 0.18$, which gives its $K$."


def _caption(values: dict[Symbol, Expr]) -> list[Basic]:
    """The parameters have these values, and K is the carrying capacity."""
    return [*pinned(values), K > 0, at_capacity]


@paper.claim(
    "fig-1-caption",
    "The values in the caption of Figure 1, with d = 1.8, give K = 153.6 and R0 = 0.95",
    where="Section V, Figure 1",
    standing=(),
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.MISPRINT,
        r"With $d = 1.8$ we find $K = 105.5$ and $R_0 = 0.65$, and there is no endemic equilibrium."
        r" With $d = 0.18$ every number in the caption is right. Both of our copies read 1.8.",
        "None. The figure only illustrates the theorems.",
    ),
)
def caption(d: Derivation) -> None:
    d.start_from({})
    point = routes.with_capacity(FIGURE_1_AS_PRINTED)
    d.observe(
        "With the caption's values, $K$ is 105.5 and $R_0$ is 0.65, to these digits.",
        abs(point[K] - 105.5) < 0.05 and abs(numerically.r0(point) - 0.65) < 0.005,
    )
    with d.case("Take the caption's values.", _caption(FIGURE_1_AS_PRINTED)):
        d.claim("The caption has", And(rounds_to(K, "153.6"), rounds_to(r0_6, "0.95")))
        d.cross_check(
            "The disease-free state, R0 and the number of endemic equilibria, found numerically",
            [K, r0_6, 0],
            lambda point: [routes.capacity(point), numerically.r0(point), numerically.count(point)],
        )
    with d.case("Take $d = 0.18$ instead.", _caption(FIGURE_1)):
        d.correct(
            "Then the caption's numbers are right.",
            And(
                Eq(crowding, FIGURE_1[crowding]),
                rounds_to(K, "153.6"),
                rounds_to(r0_6, "0.95"),
            ),
        )


@paper.claim(
    "fig-1-equilibria",
    "With d = 0.18, Figure 1 has the equilibria (8.6, 135.4), (50.7, 82.8) and (0, 148.4)",
    where="Section V, Figure 1",
    standing=(),
    expect=Verdict.REPRODUCED,
)
def equilibria(d: Derivation) -> None:
    d.step(CORRECTED)
    point = routes.with_capacity(FIGURE_1)
    lower, upper = numeric.endemic_equilibria(model, point)
    d.reproduce("The carrying capacity $K$", point[K], "153.6")
    d.reproduce("The reproduction number $R_0$", r0 := numerically.r0(point), "0.95")
    d.reproduce("The disease-free $V$", numerically.disease_free(point)[V], "148.4")
    d.reproduce("$I$ at the smaller equilibrium", lower.state[I], "8.6")
    d.reproduce("$V$ at the smaller equilibrium", lower.state[V], "135.4")
    d.reproduce("$I$ at the larger equilibrium", upper.state[I], "50.7")
    d.reproduce("$V$ at the larger equilibrium", upper.state[V], "82.8")
    d.observe("The bifurcation is backward.", numerically.is_backward(point))
    d.observe("$R_0$ lies between $R_c$ and 1.", numerically.rc(point) < r0 < 1)
    d.observe("Only the larger endemic equilibrium is stable.", upper.stable and not lower.stable)


@paper.claim(
    "fig-1-orbits",
    "With d = 0.18, three orbits of Figure 1 reach the endemic state and the fourth dies out",
    where="Section V, Figure 1",
    standing=(),
    expect=Verdict.REPRODUCED,
)
def orbits(d: Derivation) -> None:
    d.step(CORRECTED)
    point = routes.with_capacity(FIGURE_1)
    ends = [("50.7", "82.8")] * 3 + [("0.0", "148.4")]
    for start, printed in zip(FIGURE_1_STARTS, ends, strict=True):
        end = numerically.limit(point | start)
        for x, digits in zip((I, V), printed, strict=True):
            d.reproduce(f"The limit of ${x}$ from $({start[I]}, {start[V]})$", end[x], digits)


@paper.claim(
    "fig-1-basin",
    "In Figure 1 the stable endemic equilibrium seems to attract every solution with I(0) ≥ I1",
    where="Section V, last paragraph",
    standing=(),
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.WORDING,
        "The paper offers this only as an impression from the plot, and it is nearly right. The"
        " boundary of the basin is slanted, not vertical: the solution from $(9, 144)$ dies out,"
        r" though $I_1 = 8.6$. The remark holds for $I(0) \ge I_1$ and $V(0) \le V_1$, the saddle"
        " excepted.",
        "None. No theorem uses the remark.",
    ),
    rests_on=["thm-v.2-bistable"],
)
def basin(d: Derivation) -> None:
    above = V - 8 * I - 72
    with d.case(CORRECTED, _caption(FIGURE_1)):
        d.step(r"Consider the region of the triangle in which $V \ge 8I + 72$.")
        d.lemma(
            "Each solution in it dies out.",
            KamkeHirsch(flow, (above, I, K - I - V), K, DISEASE_FREE),
        )
        d.lemma("The smaller endemic equilibrium has $I < 9$.", Exists(And(*endemic, I < 9)))
        with d.case(r"Take a start with $I \ge 9 > I_1$.", I >= 9, regions.closed(triangle)):
            d.claim(
                "To reach an endemic equilibrium, it must lie outside the region.",
                above < 0,
                example={I: 9, V: 144},
            )
            with d.case("For a numeric check, start in the region.", above >= 0):
                d.cross_check("Integration", DISEASE_FREE, numerically.limit)
    _quadrant(d)


def _quadrant(d: Derivation) -> None:
    saddle = {I: I_1, V: V_1}
    d.assume(
        model.domain,
        I_1 > 0,
        V_1 > 0,
        flow.at_rest(saddle),
        text="For any values, take the saddle.",
    )
    with d.case("Take a state to its lower right.", I >= I_1, V <= V_1, V >= 0):
        d.correct(
            "The flow does not leave this quadrant.",
            And(Implies(Eq(I, I_1), flow.ddt(I) >= 0), Implies(Eq(V, V_1), flow.ddt(V) <= 0)),
            using=[flow.at_rest(saddle), I >= I_1, V <= V_1],
        )
    d.argue(
        "The system is competitive, so the saddle's stable manifold rises through it and meets the"
        " quadrant nowhere else. So every other solution of the triangle that starts in the"
        " quadrant tends to the larger equilibrium.",
        "Kamke–Hirsch",
    )
