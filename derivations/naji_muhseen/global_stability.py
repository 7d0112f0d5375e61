"""Beyond the paper: global stability, without the conditions (16), (18) and (19)."""

from typing import Any

from sympy import And, Eq, Expr, Rational, Symbol, symbols

from checks.formulas.calculus import at
from checks.page.derivation import Derivation, Obligation
from checks.page.statements import Equal
from derivations.naji_muhseen import routes
from derivations.naji_muhseen.model import (
    A,
    I,
    Lambda,
    N,
    R,
    S,
    V,
    alpha,
    at_limit,
    beta,
    full_model,
    model,
    mu,
    numerically,
    p,
    population,
    psi,
    sigma,
    theta,
)
from derivations.naji_muhseen.paper import paper
from derivations.naji_muhseen.states import (
    ENDEMIC,
    ENDEMIC_POINT,
    FREE,
    FREE_POINT,
    R0,
    I_star,
    S_free,
    S_star,
    V_free,
    V_star,
    flow,
    name_free_state,
    take_endemic_state,
    take_free_state,
)
from epimodels.numeric.routes import Point
from epimodels.theorems.lyapunov import lasalle, mean_excess, positive_definite, volterra_function

X, Y, Z, G1, G2, G3, G4, r0 = symbols("X Y Z G_1:5 R_0")
SIGNS = (*(sign for sign in model.domain if sign not in model.assume), at_limit)
"""The standing hypotheses, without the upper bounds on p, σ and θ."""
START = {S: 2, V: 1, I: Rational(1, 2)}


def enter_interior(d: Derivation) -> None:
    inflow = d.assume(
        Lambda + (1 - p) * A > 0,
        text=r"Of the bounds $p, \sigma, \theta \le 1$, only this consequence is needed.",
    )
    with d.case("Take any nonnegative state.", S >= 0, V >= 0, I >= 0):
        d.lemma(
            "The flow crosses the face $S = 0$ inward, and then the face $V = 0$. On the face"
            " $I = 0$ the rate of $I$ is $pA$. So solutions stay nonnegative, and at once have"
            " positive $S$ and $V$.",
            And(
                at(flow.ddt(S), {S: 0}) > 0,
                Eq(at(flow.ddt(V), {V: 0}), psi * S),
                Eq(at(flow.ddt(I), {I: 0}), p * A),
            ),
            using=inflow,
        )


def definite_function(
    d: Derivation, equilibrium: dict[Symbol, Expr], using: list[Obligation]
) -> Expr:
    function = d.step(
        "Take this function, whose sublevel sets are compact.",
        volterra_function(equilibrium),
        name=Symbol("W"),
    )
    parts = ({x: rest} for x, rest in equilibrium.items())
    d.lemma(
        "Each of its three parts is zero at the equilibrium and positive elsewhere.",
        And(*(positive_definite(volterra_function(part), part) for part in parts)),
        using=using,
    )
    return function


def cycles(d: Derivation, ratios: dict[Symbol, Expr], using: list[Obligation]) -> list[Any]:
    """Name the compartments' ratios to their rest, and the excess of each cycle of the flow."""
    names = d.assume(
        [Eq(*pair) for pair in ratios.items()], text="Measure the state by the equilibrium."
    )
    positive = d.lemma(
        "The ratios are positive.", And(*(x > 0 for x in ratios)), using=[names, using]
    )
    terms = [(X, 1 / X), (1 / X, X / Y, Y), (X / Y, Y / X), *([(Z, 1 / Z)] if Z in ratios else [])]
    excesses = [
        mean_excess(d, G, *cycle, using=[positive])
        for G, cycle in zip((G1, G2, G3, G4), terms, strict=False)
    ]
    return [names[:2], excesses]


@paper.claim(
    "global-dfe",
    "For p = 0 and R0 ≤ 1, E° is globally asymptotically stable in (5), without (18)",
    where="Not in the paper",
    standing=SIGNS,
)
def disease_free(d: Derivation) -> None:
    definitions = take_free_state(d)
    d.start_from({**FREE_POINT, **START})
    d.let("The left side of (11) is", r0, R0)
    below = d.assume(r0 <= 1)
    enter_interior(d)
    d.assume(S > 0, V > 0, I >= 0)
    d.cross_check("The limit of the integrated solution", FREE, numerically.limit)
    positive = d.lemma(
        "The coordinates (6) are positive.", And(S_free > 0, V_free > 0), using=definitions
    )
    function = definite_function(d, FREE, [positive])
    excesses = cycles(d, {X: S / S_free, Y: V / V_free}, [positive])
    lasalle(
        d,
        flow,
        function,
        FREE,
        r"So $E^\circ$ is stable, and attracts every nonnegative state. This includes $R_0 = 1$.",
        rate=-mu * S_free * G1
        - mu * V_free * G2
        - theta * V_free * G3
        - (mu + alpha) * (1 - r0) * I,
        settled=[S, V],
        using=[positive, excesses, below],
    )


@paper.claim(
    "global-endemic",
    "Whenever E* exists, it is stable and attracts every state of (5) with I > 0 or p > 0",
    where="Not in the paper",
    standing=SIGNS,
)
def endemic(d: Derivation) -> None:
    d.start_from({**ENDEMIC_POINT, **START})
    enter_interior(d)
    take_endemic_state(d)
    d.assume(S > 0, V > 0, I > 0)
    d.cross_check("The limit of the integrated solution", ENDEMIC, numerically.limit)
    function = definite_function(d, ENDEMIC, [])
    excesses = cycles(d, {X: S / S_star, Y: V / V_star, Z: I / I_star}, [])
    force = beta * I_star / N
    lasalle(
        d,
        flow,
        function,
        ENDEMIC,
        "So $E^*$ is stable, and attracts every state with $I > 0$. If $p > 0$, every nonnegative"
        " solution has $I > 0$ at once. Neither (16) nor (19) is needed.",
        rate=-(mu + force) * S_star * G1
        - (mu + sigma * force) * V_star * G2
        - theta * V_star * G3
        - p * A * G4,
        settled=[S, V],
        using=excesses,
    )


@paper.claim(
    "no-cycles",
    "Every nonnegative solution of (3) tends to E° or to E*, so none is a cycle",
    where="Section 9",
    rests_on=["thm-1", "eq-4", "no-backward", "global-dfe", "global-endemic"],
)
def convergence(d: Derivation) -> None:
    full = full_model.vector_field
    name_free_state(d)
    d.start_from({**ENDEMIC_POINT, **START, R: 1})
    d.assume(S > 0, V > 0, I >= 0, R >= 0)
    d.lemma(
        "The population tends to the constant $N$.",
        Equal(full.ddt(population), mu * (N - population)),
    )
    d.lemma(
        "The first three rates of (3) are those of (5), with the population in place of $N$.",
        Equal(
            [full.ddt(x) for x in flow.states],
            [at(flow.ddt(x), {N: population}) for x in flow.states],
        ),
    )
    with d.case("Suppose that no immigrant is infected.", Eq(p, 0)):
        total, gap = S + V - S_free - V_free, V - V_free
        d.lemma(
            r"The face $I = 0$ is invariant. On it $S + V$, and then $V$, relax to their values"
            r" at $E^\circ$.",
            Equal(
                [at(flow.ddt(x), {I: 0}) for x in (I, total, gap)],
                [0, -mu * total, psi * total - (mu + theta + psi) * gap],
            ),
        )
        d.lemma(
            r"Off that face, $I'/I$ is near $(\mu + \alpha)(R_0 - 1)$ wherever the state is"
            r" near $E^\circ$.",
            Equal(at(flow.ddt(I), {S: S_free, V: V_free}), (mu + alpha) * (R0 - 1) * I),
        )
    d.step(
        r"So every solution of (5) tends to $E^\circ$ if $p = 0$ and either $R_0 \le 1$ or $I = 0$,"
        " and to the one endemic state otherwise. Each equilibrium is an isolated invariant set,"
        " and no chain of orbits leads from one back to itself."
    )
    d.cite(
        "Thieme",
        "System (3) is bounded and asymptotically autonomous, with the limit (5). So each of its"
        r" solutions tends to one of these equilibria, with $R$ as in (4). For $R_0 > 1$ and"
        r" $I > 0$ that is not $E^\circ$, near which $I$ grows.",
    )

    def reached(point: Point) -> list[Any]:
        state = routes.full.limit(point)
        return [sum(state.values()), *numerically.rates(point | state)]

    d.cross_check("The population and the rates (5), at the limit of (3)", [N, 0, 0, 0], reached)
