"""The carrying capacity K as a function of the immigration rates, for the births of (17)."""

from sympy import And, Basic, Eq, Expr, Symbol, factor

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation
from checks.page.entries import Obligation
from checks.page.layout import routine
from derivations.knipl_rost.model import (
    I,
    K,
    S,
    V,
    birth_function,
    eta,
    full_model,
    model,
    mu,
    omega,
)
from epimodels.theorems.roots import ImplicitFunction

K_slope = Symbol("K_slope")
RATES = (eta, omega)


def growth(population: Expr) -> Expr:
    """N' along system (2), at a population of this size."""
    return at(full_model.vector_field.ddt(S + I + V), {S: population, I: 0, V: 0})


at_capacity = Eq(growth(K), 0, evaluate=False)
WITH_BIRTHS: tuple[Basic, ...] = (*model.domain, *full_model.domain, at_capacity)
"""The standing hypotheses of Section VI."""


def of_capacity(d: Derivation) -> list[Basic]:
    """The hypotheses that define K and its slope."""
    return [at_capacity, *(h for h in d.hypotheses if h.has(K_slope))]


def capacity_slope(d: Derivation) -> Obligation:
    """Name the derivative of K, which is the same in either rate, and return its bounds."""
    definition = d.let(
        r"Differentiate $\Lambda(K) - \mu K + \eta + \omega = 0$. This gives $K$ the same slope"
        r" $K'$ in $\eta$ and in $\omega$, so a derivative in either gains the term"
        r" $K'\,\partial/\partial K$.",
        K_slope,
        1 / (mu - factor(birth_function(K).diff(K))),
    )
    with routine(d, "This follows from the implicit function theorem."):
        for rate in RATES:
            theorem = ImplicitFunction([growth(K)], rate, {K: K_slope})
            d.lemma("", theorem, using=[definition, at_capacity])
    return d.lemma(
        "This slope has the bounds of (25) and (22).",
        And(K_slope > 0, mu * K_slope > 1, omega * K_slope < K),
        using=[definition, at_capacity],
    )


def drift(quantity: Expr, rate: Symbol) -> Expr:
    """The derivative in an immigration rate, which moves K as well."""
    return partial(quantity, rate) + partial(quantity, K) * K_slope
