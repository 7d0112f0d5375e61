"""Section 2: the BBB model beside the vaccination model with births, deaths and waning.

The paper does not print the model of Kribs-Zaleta and Velasco-Hernández (2000). We take its usual
form, which is also that of Knipl and Röst (2013) without migration.
"""

import sympy as sp
from sympy import Eq, Implies, Rational

from checks.formulas.calculus import at
from checks.page.derivation import Derivation
from checks.page.layout import routine, worded
from checks.page.statements import Equal, Statement
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.villavicencio.model import BACKWARD, I, N, S, V, beta, c, full_model, phi, sigma
from derivations.villavicencio.paper import paper
from epimodels.check import establish
from epimodels.numeric.routes import Routes
from epimodels.structure.model import Model

mu, theta = sp.symbols("mu theta")

vaccination = Model(
    {
        S: mu * N - beta * S * I / N - (mu + phi) * S + c * I + theta * V,
        I: beta * (S + sigma * V) * I / N - (mu + c) * I,
        V: phi * S - sigma * beta * V * I / N - (mu + theta) * V,
    },
    infected=(I,),
    bifurcation_parameter=beta,
    assume=(sigma < 1,),
    nonnegative=(mu, theta),
    conserved=(Eq(S + I + V, N),),
)
WITHOUT = {mu: 0, theta: 0}
STILL_BACKWARD = (mu + theta + sigma * phi) ** 2 < sigma * (1 - sigma) * (mu + c) * phi


@paper.claim(
    "special-case",
    "The BBB model is that of Kribs-Zaleta and Velasco-Hernández with μ = θ = 0",
    where="Section 2",
)
def special_case(d: Derivation) -> Statement:
    d.step("The paper does not print that model, so we take its usual form.")
    special = [at(vaccination.vector_field.ddt(x), WITHOUT) for x in (S, I, V)]
    d.cross_check("The rates of the BBB model, numerically", special, Routes(full_model).rates)
    return Equal(special, [full_model.equations[x] for x in (S, I, V)])


@paper.claim(
    "drop-demography",
    "A backward bifurcation of the vaccination model is preserved when μ = θ = 0",
    where="Section 2",
    rests_on=["special-case"],
)
def drop_demography(d: Derivation) -> None:
    d.assume(mu >= 0, theta >= 0)
    d.step("The paper gives no condition for that model. We find this one.", STILL_BACKWARD)
    summary = "On the centre manifold, the bifurcation is backward exactly under it."
    with routine(d, summary), worded(d, "The two conditions agree."):
        establish(d, vaccination, "backward_iff", STILL_BACKWARD)
    d.claim(
        r"The condition with $\mu$ and $\theta$ implies the one without them.",
        Implies(STILL_BACKWARD, at(STILL_BACKWARD, WITHOUT)),
    )


@paper.claim(
    "add-demography",
    "A backward bifurcation of the BBB model survives the addition of births and deaths",
    where="Section 2",
    expect=Verdict.CONDITIONAL,
    rests_on=["special-case", "drop-demography"],
    erratum=Erratum(
        Kind.WORDING,
        r"The added rates must be small enough. With $(\sigma, c, \phi) = (1/5, 2, 1)$ and"
        r" $\theta = 0$, the bifurcation is backward at $\mu = 0$ and forward at $\mu = 1$, where"
        r" $(\mu + \sigma\phi)^2 = 36/25$ exceeds $\sigma(1 - \sigma)(\mu + c)\phi = 12/25$. If the"
        r" sentence means only that some positive rates keep it, then it is true, with migration"
        r" too.",
        "None: it is a remark, and no later result uses it.",
    ),
)
def add_demography(d: Derivation) -> None:
    d.assume(mu >= 0, theta >= 0)
    d.step(
        "As in the claim on dropping these rates, the bifurcation is backward exactly if",
        STILL_BACKWARD,
    )
    d.cross_check(
        "The side on which the branch starts, by Newton's method",
        STILL_BACKWARD,
        Routes(vaccination).is_backward,
    )
    d.assume(at(STILL_BACKWARD, WITHOUT), text="Let the BBB model bifurcate backward.")
    d.claim(
        "The paper says that it still does with the added rates.",
        STILL_BACKWARD,
        example=BACKWARD | {mu: Rational(1), theta: 0},
    )
    d.needs("The added rates are small enough.", STILL_BACKWARD)
