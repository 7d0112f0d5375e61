"""Systems (3) and (5), and the parameter values of the paper's figures."""

from dataclasses import dataclass

from sympy import Eq, Expr, Rational, Symbol, symbols

from epimodels.numeric.routes import Routes
from epimodels.structure.model import Model

S, V, I, R, N = symbols("S V I R N")
Lambda, A, p, beta, psi, theta, mu, sigma, alpha = symbols(
    "Lambda A p beta psi theta mu sigma alpha"
)

population = S + V + I + R
limiting_population = (Lambda + A) / mu
at_limit = Eq(N, limiting_population)
"""What N stands for in system (5). Most results hold for every positive N, and do without it."""

DATA = {
    Lambda: Rational(400),
    A: Rational(100),
    p: Rational(0),
    beta: Rational("0.4"),
    psi: Rational("0.5"),
    theta: Rational("0.05"),
    mu: Rational("0.1"),
    sigma: Rational("0.1"),
    alpha: Rational("0.2"),
}
"""The values (28). Our copy has E = 400, which is read as Λ = 400."""

model = Model(
    name="SVIR with immigrants, system (5)",
    source="Naji and Muhseen",
    equations={
        S: Lambda + (1 - p) * A - beta * S * I / N - (mu + psi) * S + theta * V,
        V: psi * S - sigma * beta * V * I / N - (mu + theta) * V,
        I: p * A + beta * S * I / N + sigma * beta * V * I / N - (mu + alpha) * I,
    },
    infected=(I,),
    bifurcation_parameter=alpha,
    nonnegative=(p, sigma, theta),
    assume=(p <= 1, sigma <= 1, theta <= 1),
    values={**DATA, N: limiting_population.subs(DATA)},
)

full_model = Model(
    name="SVIR with immigrants, system (3)",
    source=model.source,
    equations={
        **{x: rate.subs(N, population) for x, rate in model.equations.items()},
        R: alpha * I - mu * R,
    },
    infected=model.infected,
    bifurcation_parameter=alpha,
    nonnegative=model.nonnegative,
    assume=model.assume,
    values=DATA,
    definitions={N: population},
)

healthy_immigrants = model.substitute({p: 0})
"""System (5) with p = 0: only then is there a disease-free state."""

numerically = Routes(model)


@dataclass(frozen=True)
class Run:
    """One time series of system (3)."""

    values: dict[Symbol, Expr]
    start: dict[Symbol, int]


def _from_states(values: dict[Symbol, Expr], *starts: tuple[int, ...]) -> tuple[Run, ...]:
    return tuple(Run(values, dict(zip(full_model.states, x, strict=True))) for x in starts)


def _varying(parameter: Symbol, *values: str) -> tuple[Run, ...]:
    """Figures 4 to 8 do not say where their runs start, so the first of Figure 3 is taken."""
    return tuple(Run({**ENDEMIC_DATA, parameter: Rational(v)}, FIGURE_3[0].start) for v in values)


ENDEMIC_DATA = {**DATA, p: Rational("0.1")}
VARIED = {4: p, 5: beta, 6: psi, 7: theta, 8: sigma}
FIGURE_3 = _from_states(ENDEMIC_DATA, (800, 700, 600, 300), (1500, 1300, 1000, 900))
RUNS = {
    2: _from_states(DATA, (900, 700, 500, 500), (1500, 1200, 900, 800)),
    3: FIGURE_3,
    4: _varying(VARIED[4], "0.01", "0.3", "0.75"),
    5: _varying(VARIED[5], "0.01", "0.6", "0.9"),
    6: _varying(VARIED[6], "0.02", "0.6", "0.9"),
    7: _varying(VARIED[7], "0.01", "0.2", "0.5"),
    8: _varying(VARIED[8], "0.02", "0.5", "0.8"),
}
