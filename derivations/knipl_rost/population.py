"""Section II: the total population settles, and the model reduces to a plane."""

from sympy import Eq, Expr, symbols

from checks.formulas.calculus import at
from checks.page.derivation import Derivation
from checks.page.statements import Equal
from derivations.knipl_rost import routes
from derivations.knipl_rost.model import (
    I,
    K,
    Lambda,
    Lambda_slope,
    S,
    V,
    any_births,
    birth_function,
    eta,
    full_model,
    model,
    mu,
    omega,
)
from derivations.knipl_rost.paper import paper
from derivations.knipl_rost.printed import capacity_18
from epimodels.theorems.regions import interior

N, N_1, Lambda_1 = symbols("N N_1 Lambda_1")
DEMOGRAPHY = (mu > 0, eta >= 0, omega >= 0)
tangent = Lambda_1 + Lambda_slope * (N - N_1)


def growth(population: Expr, births: Expr) -> Expr:
    """N' along system (2), where the population has this size and this many births."""
    return at(any_births.ddt(S + I + V), {S: population, I: 0, V: 0, Lambda: births})


@paper.claim(
    "eq-3",
    "The total population obeys N′ = Λ(N) − μN + η + ω",
    where="Section II, (3)",
    standing=full_model.domain,
)
def total_population(d: Derivation) -> None:
    printed = at(Lambda - mu * N + eta + omega, {N: S + I + V})
    d.claim(
        r"Add the equations. Here $\Lambda$ and $\beta$ stand for $\Lambda(N)$ and $\beta(N)$.",
        Equal(any_births.ddt(S + I + V), printed),
    )
    with d.case("Take a positive state.", S > 0, I > 0, V > 0):
        d.cross_check(
            "The sum of the three rates, with the births of (17)",
            at(printed, {Lambda: birth_function(S + I + V)}),
            routes.full.rate_of(S + I + V),
        )


@paper.claim(
    "prop-ii.1",
    "A concave birth function has one positive carrying capacity K, and μK > η + ω",
    where="Section II, Proposition II.1",
    standing=DEMOGRAPHY,
)
def carrying_capacity(d: Derivation) -> None:
    d.argue(
        r"The function $\Lambda$ is arbitrary, so its calculus is not certified. It is positive for"
        r" $N > 0$, lies strictly below its tangents, and exceeds $\mu N$ for small $N$.",
        "Mean value theorem",
    )
    with d.case(
        r"Take the tangent at any $N_1$, where the births are $\Lambda_1$. It lies above the births"
        " at 0, and at any larger $N$.",
        N_1 > 0,
        N > N_1,
        at(tangent, {N: 0}) > 0,
        Lambda < tangent,
    ):
        d.lemma("So the births per head fall strictly.", Lambda / N < Lambda_1 / N_1)
    with d.case("Take a small population.", N > 0, Lambda / N > mu):
        d.lemma("It grows.", growth(N, Lambda) > 0)
    with d.case(
        r"Take the tangent at $N_1 = x_*$, whose slope is below $\mu$, and a large population.",
        Lambda_slope < mu,
        Lambda <= tangent,
        N > (Lambda_1 - Lambda_slope * N_1 + eta + omega) / (mu - Lambda_slope),
    ):
        d.lemma("It shrinks.", growth(N, Lambda) < 0)
    d.argue("So $N' = 0$ at some positive $K$.", "Intermediate value theorem")
    with d.case(
        r"Take such a root, with births $\Lambda_1$.",
        K > 0,
        Lambda_1 > 0,
        Eq(growth(K, Lambda_1), 0),
    ):
        d.claim("Deaths exceed immigration there.", mu * K - eta - omega > 0)
        with d.case("Take a larger population.", N > K, Lambda / N < Lambda_1 / K):
            d.claim("It shrinks, so there is no second root.", growth(N, Lambda) < 0)


@paper.claim(
    "n-limit",
    "The total population tends to the carrying capacity K",
    where="Section II, before (4)",
    standing=DEMOGRAPHY,
    rests_on=["eq-3", "prop-ii.1"],
)
def population_settles(d: Derivation) -> None:
    with d.case(
        "For a numeric check, take the births of (17).", full_model.domain, interior((S, I, V))
    ):
        d.cross_check("Integration", capacity_18, lambda p: sum(routes.full.limit(p).values()))
    d.assume(K > 0, Eq(growth(K, Lambda_1), 0), text=r"Let $\Lambda_1$ be the births at $K$.")
    with d.case(
        r"Take any other positive population. The births per head fall strictly.",
        N > 0,
        (Lambda / N - Lambda_1 / K) * (N - K) < 0,
    ):
        d.lemma("It moves towards $K$.", (N - K) * growth(N, Lambda) < 0)
    d.argue(
        "So $(N - K)^2$ falls strictly along (3), and $N$ tends to $K$ if $N(0) > 0$.", "Lyapunov"
    )


@paper.claim("eq-4", "At N = K the model reduces to the planar system (4)", where="Section II, (4)")
def limit_system(d: Derivation) -> None:
    reduced = [at(any_births.ddt(x), {S: K - I - V}) for x in (I, V)]
    printed = [model.equations[x] for x in (I, V)]
    d.claim(
        "Put $S = K - I - V$ into the second and third equations of (2).", Equal(reduced, printed)
    )
    with d.case("Take a state inside the triangle.", I > 0, V > 0, I + V < K):
        d.cross_check("The rates of the full system at such a state", printed, routes.full_rates)
