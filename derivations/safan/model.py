"""System (1): the recovered are r times as susceptible as those who were never infected."""

from sympy import Eq, Rational, symbols

from epimodels.numeric.routes import Routes
from epimodels.structure.model import Model

S0, I, S1 = symbols("S0 I S1")
alpha, beta, mu, r = symbols("alpha beta mu r")

model = Model(
    name="Reinfection",
    source="Safan, Heesterbeek and Dietz (2006)",
    equations={
        S0: mu - (mu + beta * I) * S0,
        I: beta * (S0 + r * S1) * I - (alpha + mu) * I,
        S1: alpha * I - (mu + r * beta * I) * S1,
    },
    infected=(I,),
    bifurcation_parameter=beta,
    nonnegative=(r,),
    conserved=(Eq(S0 + I + S1, 1),),
)

numerically = Routes(model)

# Every figure has these rates, per year.
RATES = {alpha: Rational(10), mu: Rational(3, 200)}
FIGURE_1A = RATES | {r: Rational(1, 5)}
FIGURE_1B = RATES | {r: Rational(3, 2)}
FIGURE_3 = RATES | {beta: Rational(9, 5), r: Rational(8)}
FIGURE_6 = RATES | {beta: Rational(14), r: Rational(2)}
FIGURE_7 = RATES | {beta: Rational(2), r: Rational(7)}
