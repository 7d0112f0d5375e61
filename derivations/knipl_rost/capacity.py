"""The carrying capacity K as a function of the immigration rates, for the births of (17)."""

from sympy import And, Basic, Eq, Expr, Symbol

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation, Obligation
from checks.page.statements import Equal
from derivations.knipl_rost.model import I, K, S, V, eta, full_model, model, mu, omega

K_slope = Symbol("K_slope")
RATES = (eta, omega)


def growth(population: Expr) -> Expr:
    """N' along system (2), at a population of this size."""
    return at(full_model.vector_field.ddt(S + I + V), {S: population, I: 0, V: 0})


at_capacity = Eq(growth(K), 0, evaluate=False)
WITH_BIRTHS: tuple[Basic, ...] = (*model.domain, *full_model.domain, at_capacity)
"""The standing hypotheses of Section VI."""


def capacity_slope(d: Derivation) -> Obligation:
    """Name the derivative of K, and return the two bounds on it."""
    slope = -partial(growth(K), omega) / partial(growth(K), K)
    d.lemma(
        r"The equation $N' = 0$ holds $\eta$ and $\omega$ in the same way.",
        Equal(*(partial(growth(K), rate) for rate in RATES)),
        using=[],
    )
    definition = d.let("So it gives $K$ the same slope in either.", K_slope, slope)
    return d.lemma(
        "This slope has the bounds of (25) and (22).",
        And(K_slope > 0, mu * K_slope > 1, omega * K_slope < K),
        using=[definition, at_capacity],
    )


def drift(quantity: Expr, rate: Symbol) -> Expr:
    """The derivative in an immigration rate, which moves K as well."""
    return partial(quantity, rate) + partial(quantity, K) * K_slope
