"""The SIVS model (2), its limit system (4), and the parameter values of the figures."""

from sympy import Expr, Rational, Symbol, symbols

from checks.formulas.calculus import Field
from epimodels.numeric.routes import Routes
from epimodels.structure.model import Model

S, I, V = symbols("S I V")
beta, gamma, mu, phi, sigma, theta = symbols("beta gamma mu phi sigma theta")
eta, omega, Lambda, Lambda_slope, K, c = symbols("eta omega Lambda Lambda_slope K c")
crowding = Symbol("d")
"""The d of (17). In the code, ``d`` is the derivation."""

SOURCE = "Knipl and Röst (2013)"

model = Model(
    {
        I: beta * (K - I - (1 - sigma) * V) * I - (mu + gamma) * I,
        V: phi * (K - I) - sigma * beta * V * I - (mu + theta + phi) * V + omega,
    },
    infected=(I,),
    bifurcation_parameter=beta,
    name="SIVS model with immigration: the limit system (4)",
    source=SOURCE,
    nonnegative=(omega, sigma, theta),
    assume=(sigma <= 1, mu * K > omega),
)

numerically = Routes(model)

triangle = (I, V, K - I - V)
"""The states of the limit system are those at which none of these is negative."""


def birth_function(population: Expr) -> Expr:
    """Equation (17)."""
    return population / (c + crowding * population)


def system_2(births: Expr) -> dict[Symbol, Expr]:
    """The three equations, where ``births`` and β are the values at the present population."""
    return {
        S: births - beta * S * I - (mu + phi) * S + gamma * I + theta * V + eta,
        I: beta * S * I + sigma * beta * V * I - (mu + gamma) * I,
        V: phi * S - sigma * beta * V * I - (mu + theta) * V + omega,
    }


any_births = Field.of(system_2(Lambda))
"""System (2) for any birth function. Λ stands for the value Λ(N), as β does for β(N)."""

full_model = Model(
    system_2(birth_function(S + I + V)),
    infected=(I,),
    bifurcation_parameter=beta,
    name="SIVS model with immigration: system (2) with the births of (17)",
    source=SOURCE,
    nonnegative=(eta, omega, sigma, theta),
    assume=(sigma <= 1, c * mu < 1),
)


def _exactly(values: dict[Symbol, int | str]) -> dict[Symbol, Expr]:
    return {name: Rational(value) for name, value in values.items()}


# The captions give values for ``full_model``. ``model`` also needs K, which (18) gives.
FIGURE_2 = _exactly(
    {mu: "0.1", gamma: 12, theta: "0.5", sigma: "0.2", phi: 16, c: 1, crowding: "1.8"}
)
FIGURE_1_AS_PRINTED = FIGURE_2 | _exactly({beta: "0.33", eta: 5, omega: 5})
FIGURE_1 = FIGURE_1_AS_PRINTED | _exactly({crowding: "0.18"})
"""With the value of d that gives the numbers in the caption."""
FIGURE_1_STARTS = ({I: 9, V: 120}, {I: 18, V: 130}, {I: 100, V: 50}, {I: 5, V: 140})

_FIGURE_3 = _exactly({theta: "0.5", sigma: "0.02", phi: 16})
FIGURE_3A = _FIGURE_3 | _exactly({mu: 1, gamma: "7.5", c: "0.1", crowding: "0.03", eta: 10})
FIGURE_3B = _FIGURE_3 | _exactly({mu: "1.5", gamma: 11, c: "1/15", crowding: "9/300", omega: 60})

CURVES = {
    "2a": [FIGURE_2 | _exactly({eta: 5, omega: rate}) for rate in range(20)],
    "2b": [FIGURE_2 | _exactly({eta: rate, omega: 0}) for rate in range(10, 49, 2)],
    "3a": [FIGURE_3A | _exactly({omega: rate}) for rate in range(1, 97, 5)],
    "3b": [FIGURE_3B | _exactly({eta: rate}) for rate in range(1, 97, 5)],
}
"""The values for each of the twenty curves in each panel of Figures 2 and 3."""
