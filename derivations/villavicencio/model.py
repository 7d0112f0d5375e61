"""The BBB model: an SIS model in which susceptibles move to a partly protected class V."""

import sympy as sp
from sympy import Rational

from epimodels.numeric.routes import Routes
from epimodels.structure.model import Model

S, I, V = sp.symbols("S I V")
N, beta, sigma, c, phi = sp.symbols("N beta sigma c phi")

full_model = Model(
    {
        S: -beta * S * I / N - phi * S + c * I,
        I: beta * S * I / N + sigma * beta * V * I / N - c * I,
        V: -sigma * beta * V * I / N + phi * S,
    },
    infected=(I,),
    bifurcation_parameter=beta,
    name="The basic backward bifurcation model",
    source="Villavicencio-Pulido et al. (2013)",
    assume=(sigma < 1,),
    conserved=(sp.Eq(S + I + V, N),),
)

model = Model(
    {state: full_model.equations[state].xreplace({S: N - I - V}) for state in (I, V)},
    infected=(I,),
    bifurcation_parameter=beta,
    name="The basic backward bifurcation model, with S = N − I − V",
    source=full_model.source,
    assume=full_model.assume,
)

flow = model.vector_field
numerically = Routes(model)

DISEASE_FREE = {I: 0, V: N}
IS_BACKWARD = sigma * phi < (1 - sigma) * c
"""The condition h < 0 at R = 1."""

# The paper gives no numbers, so these are ours. Both have R = 1.
BACKWARD = {N: 1, beta: 10, sigma: Rational(1, 5), c: 2, phi: 1}
FORWARD = {N: 1, beta: 2, sigma: Rational(1, 2), c: 1, phi: 4}
# R = 3/4, with endemic states at I = 1/6 and I = 1/3.
BISTABLE = {N: 1, beta: 6, sigma: Rational(1, 4), c: 2, phi: 1}
