"""Attraction in systems (5) and (3), where no disease-free state lets the search begin."""

from typing import Any

import sympy as sp
from sympy import Add, And, Basic, Eq, Expr, Symbol, symbols

from checks.formulas.calculus import Ddt
from checks.page.derivation import Derivation
from checks.page.layout import apply_folded
from checks.page.theorem import Theorem
from derivations.naji_muhseen.model import (
    A,
    I,
    Lambda,
    N,
    R,
    S,
    V,
    alpha,
    beta,
    full_model,
    mu,
    p,
    population,
    psi,
    sigma,
    theta,
)
from derivations.naji_muhseen.states import (
    ENDEMIC,
    EQUATION_6,
    I_star,
    S_star,
    V_star,
    take_endemic_state,
)
from epimodels.numeric.routes import Routes
from epimodels.structure.model import Model
from epimodels.theorems.attraction import Attracts, Witnesses, decaying
from epimodels.theorems.lyapunov import volterra_function

RATIOS = X, Y, Z = symbols("X Y Z")
_force = beta * I_star / N
CYCLES = {
    (mu + _force) * S_star: (X, 1 / X),
    (mu + sigma * _force) * V_star: (1 / X, X / Y, Y),
    theta * V_star: (X / Y, Y / X),
    p * A: (Z, 1 / Z),
}
"""The rate of Volterra's function: each weight goes with terms whose product is 1."""


def bounded(system: Model) -> tuple[Witnesses, list[Witnesses]]:
    """The attracting region and, for system (3), the step that makes its population N."""
    if R not in system.states:
        return decaying({S + V + I - N: mu}) | {"divisors": [], "size": [1]}, []
    sides = decaying({population - N: mu, N - population: mu})
    return sides | {"divisors": [[population, N]], "size": [1, 0]}, [{"zeros": [population - N]}]


def settles(x: Symbol, limit: Expr, rate: Expr) -> Witnesses:
    return decaying({x - limit: rate, limit - x: rate}) | {"zeros": [x - limit]}


def attracts_all(d: Derivation, system: Model) -> None:
    """For p > 0, an endemic state attracts every nonnegative solution."""
    take_endemic_state(d)
    region, steps = bounded(system)
    fastest = {S: beta + mu + psi, V: sigma * beta + mu + theta, I: mu + alpha}
    floors = {
        S: Lambda / fastest[S],
        V: psi * Lambda / fastest[S] / fastest[V],
        I: p * A / fastest[I],
    }
    d.step(
        r"The population tends to $N$, so in the limit $I \le N$, and each class has a floor.",
        And(*(x >= floor for x, floor in floors.items())),
    )
    steps += [decaying({floor - x: fastest[x]}) for x, floor in floors.items()]
    function = d.step("There, take the function", volterra_function(ENDEMIC), Symbol("W"))
    d.step(
        "With $X = S/S^*$, $Y = V/V^*$ and $Z = I/I^*$, the equations (7) give it the rate below."
        " The terms of each bracket have the product 1, so it is negative unless they are all 1.",
        Add(*(weight * (len(terms) - Add(*terms)) for weight, terms in CYCLES.items())),
        Symbol("W_dot"),
    )
    terms = [(weight, term.as_powers_dict()) for weight, cycle in CYCLES.items() for term in cycle]
    steps.append(
        {
            "function": function,
            "ratios": [x / rest for x, rest in ENDEMIC.items()],
            "weights": [weight for weight, _ in terms],
            "powers": [[powers[ratio] for ratio in RATIOS] for _, powers in terms],
            "losses": [],
            "zeros": [x - rest for x, rest in ENDEMIC.items()],
        }
    )
    state = dict(ENDEMIC)
    if R in system.states:
        state[R] = alpha * I_star / mu
        steps.append(settles(R, state[R], mu))
    d.cross_check(
        "The limit of the integrated solution",
        state,
        lambda point: Routes(system).limit(point | dict.fromkeys(state, 1)),
    )
    conclude(
        d,
        Attracts(system.vector_field, state, region, steps),
        "$E^*$ attracts every nonnegative state.",
        *floors,
    )


def without_infection(d: Derivation) -> None:
    """For p = 0, a solution of (3) with I = 0 tends to E°."""
    region, steps = bounded(full_model)
    steps += [settles(R, sp.S.Zero, mu), settles(V, EQUATION_6[V], mu + theta + psi)]
    d.step(
        r"If $I = 0$, it stays so. The population tends to $N$, then $R$ to 0, and"
        r" $V$ to $V^\circ$."
    )
    state = {**EQUATION_6, R: sp.S.Zero}
    theorem = Attracts(full_model.vector_field, state, region | {"size": [1, 0, 0]}, steps, I)
    conclude(d, theorem, r"$E^\circ$ attracts every state with $I = 0$.")


def conclude(d: Derivation, theorem: Theorem, text: str, *occupied: Symbol) -> None:
    def bounds(_: Basic) -> list[Any]:
        return [h for h in d.hypotheses if not h.has(Ddt)]

    def identities(_: Basic) -> list[Any]:
        signs = [d.aid("", x > 0, bounds(x)) for x in occupied]
        return [signs, [h for h in d.hypotheses if isinstance(h, Eq)]]

    hints = dict.fromkeys(("below", "floor", "zeros", "limit"), bounds)
    hints |= dict.fromkeys(("form", "weights", "balance"), identities)
    summary = "The hypotheses of the theorems behind these steps are checked one by one."
    d.claim(text, apply_folded(d, summary, theorem.helped(**hints)))
