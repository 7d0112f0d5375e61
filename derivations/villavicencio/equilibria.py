"""Section 3: the reduced system, its equilibria and its threshold."""

from typing import Any

import sympy as sp
from sympy import And, Eq, Expr

from checks.algebra.equations import linear_root
from checks.formulas.calculus import at
from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.statements import Equal, Iff, Statement
from derivations.villavicencio import printed, routes
from derivations.villavicencio.model import (
    DISEASE_FREE,
    I,
    N,
    S,
    V,
    beta,
    c,
    flow,
    full_model,
    model,
    phi,
    sigma,
)
from derivations.villavicencio.paper import paper
from derivations.villavicencio.printed import A, B, C, x
from epimodels.check import establish
from epimodels.numeric.routes import Point, Routes
from epimodels.symbolic.endemic import endemic_polynomial
from epimodels.theorems.linearisation import Stable, Unstable

AT_REST = And(*flow.at_rest())


def protected() -> Expr:
    """V as a function of I, wherever V is at rest."""
    return linear_root(model.equations[V], V)


@paper.claim(
    "reduced-system",
    "Putting S = N − I − V gives the printed equations for I and V",
    where="Section 3",
)
def reduced_system(d: Derivation) -> Statement:
    full = full_model.vector_field
    d.lemma("The total is constant.", Equal(full.ddt(S + I + V), 0))
    rates = [at(full.ddt(state), {S: N - I - V}) for state in (I, V)]
    d.lemma("This is the system that we study.", Equal([flow.ddt(I), flow.ddt(V)], rates))

    def three_classes(point: Point) -> list[Any]:
        return Routes(full_model).rates(point | {S: point[N] - point[I] - point[V]})[1:]

    d.cross_check("The rates of the three-class system", rates, three_classes)
    return Equal(
        rates,
        [
            beta * I / N * (N - I - (1 - sigma) * V) - c * I,
            -sigma * beta * V * I / N + phi * (N - I - V),
        ],
    )


@paper.claim(
    "equilibria",
    "The equilibria are (0, N) and those given by the roots of f = Ax² + Bx + C",
    where="Section 3",
)
def equilibria(d: Derivation) -> None:
    with d.case("Take a state without infection.", Eq(I, 0)):
        d.claim("It is at rest exactly if all are protected.", Iff(AT_REST, Eq(V, N)))

    monic = sp.Poly(endemic_polynomial(model).expression.subs(I, N * x), x).monic()
    coefficients = [sp.factor(printed.COEFFICIENTS[A] * k) for k in monic.all_coeffs()]
    f = sp.Add(*(k * x**power for power, k in enumerate(reversed(coefficients))))
    d.step(
        "Eliminating $V$ where $I > 0$ leaves a polynomial in $x = I/N$. Its scale is free, so we"
        " give it the printed leading coefficient.",
        f,
    )
    with d.case("Take a state with infection.", I > 0):
        on_curve = And(Eq(at(f, {x: I / N}), 0, evaluate=False), Eq(V, protected()))
        d.lemma("It is at rest exactly at a root, with this value of $V$.", Iff(AT_REST, on_curve))
        d.lemma(
            "Then $V$ and $S$ are positive too, so each positive root is an endemic equilibrium.",
            sp.Implies(AT_REST, And(V > 0, I + V < N)),
        )
    d.claim(
        "The other two coefficients are then the printed ones.",
        Equal(coefficients[1:], [printed.COEFFICIENTS[B], printed.COEFFICIENTS[C]]),
    )

    def sum_and_product(point: Point) -> list[Any] | None:
        roots = routes.shares(point)
        return [roots[0] + roots[1], roots[0] * roots[1]] if len(roots) == 2 else None

    a, b, k = coefficients
    with d.case("There are two positive roots, for example, here.", b > 0, k < 0, b**2 > 4 * a * k):
        d.cross_check("The endemic states, by root isolation", [-b / a, k / a], sum_and_product)


@paper.claim(
    "threshold",
    "R = σβ/c is the threshold for the stability of the disease-free state",
    where="Theorem 2",
)
def threshold(d: Derivation) -> None:
    establish(d, model, "r0", printed.R)
    with d.case("Let it be below 1.", printed.R < 1):
        d.claim("The disease-free state is stable.", Stable(flow, DISEASE_FREE))
    with d.case("Let it be above 1.", printed.R > 1):
        d.claim("It is unstable.", Unstable(flow, DISEASE_FREE))


def reduce_to_quadratic(d: Derivation) -> Expr:
    """Name A, B and C, and match the endemic equilibria with the positive roots of f."""
    d.assume(
        pinned(printed.COEFFICIENTS),
        text="The paper gives $f = Ax^2 + Bx + C$ these coefficients.",
    )
    f = A * x**2 + B * x + C
    with d.case("Take a state with infection.", I > 0):
        on_curve = And(Eq(f.subs(x, I / N), 0), Eq(V, protected()))
        d.lemma("It is at rest exactly if $f(I/N) = 0$, with this $V$.", Iff(AT_REST, on_curve))
    return f
