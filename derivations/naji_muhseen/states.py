"""The two equilibria of system (5), as the hypotheses with which many derivations open."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Basic, Eq, Rational, symbols

from checks.formulas.calculus import at
from checks.page.derivation import Derivation
from checks.page.statements import Equal
from derivations.naji_muhseen.model import (
    A,
    I,
    Lambda,
    N,
    S,
    V,
    alpha,
    beta,
    model,
    mu,
    p,
    psi,
    sigma,
    theta,
)

flow = model.vector_field
S_free, V_free, S_star, V_star, I_star, lam = symbols("S_free V_free S_star V_star I_star lambda")
FREE = {S: S_free, V: V_free, I: sp.S.Zero}
ENDEMIC = {S: S_star, V: V_star, I: I_star}

EQUATION_6 = {
    S: (Lambda + A) * (mu + theta) / (mu * (mu + theta + psi)),
    V: psi * (Lambda + A) / (mu * (mu + theta + psi)),
    I: sp.S.Zero,
}
R0 = beta * (S_free + sigma * V_free) / (N * (mu + alpha))
"""The left side of (11)."""

# Small numbers, at which a reader can check a counterexample by hand.
_SHARED = {Lambda: 2, A: 2, mu: 1, N: 4, beta: 4, sigma: Rational(1, 2), theta: Rational(1, 2)}
ENDEMIC_POINT = {
    **_SHARED,
    p: Rational(1, 4),
    alpha: 1,
    psi: 2,
    S_star: 1,
    V_star: 1,
    I_star: 1,
}
FREE_POINT = {**_SHARED, p: 0, alpha: 3, psi: Rational(3, 2), S_free: 2, V_free: 2}
CRITICAL_POINT = {**FREE_POINT, alpha: 2}


@dataclass(frozen=True, eq=False)
class Regime:
    """One of the three parts of the parameter space, with a point in it."""

    text: str
    conditions: tuple[Basic, ...]
    point: dict[Any, Any]

    def case(self, d: Derivation) -> AbstractContextManager[tuple[Basic, ...]]:
        d.start_from(self.point)
        return d.case(self.text, self.conditions)


_r0 = beta * (mu + theta + sigma * psi) / ((mu + alpha) * (mu + theta + psi))
BELOW = Regime(r"Let $p = 0$ and $R_0 \le 1$.", (Eq(p, 0), _r0 <= 1), FREE_POINT)
ABOVE = Regime("Let $p = 0$ and $R_0 > 1$.", (Eq(p, 0), _r0 > 1), {**FREE_POINT, alpha: 1})
IMPORTED = Regime("Let some immigrants be infected.", (p > 0,), ENDEMIC_POINT)


def r0_in_parameters(d: Derivation) -> None:
    d.lemma(
        "At the state (6), $R_0$ is this.",
        Equal(at(R0, {S_free: EQUATION_6[S], V_free: EQUATION_6[V]}), _r0),
    )


def split_into_regimes(d: Derivation) -> None:
    r0_in_parameters(d)
    d.cover(*(regime.conditions for regime in (BELOW, ABOVE, IMPORTED)))


def name_free_state(d: Derivation) -> tuple[Basic, ...]:
    return d.assume(
        Eq(S_free, EQUATION_6[S]),
        Eq(V_free, EQUATION_6[V]),
        text=r"Let $E^\circ = (S^\circ, V^\circ, 0)$ be the state (6).",
    )


def take_free_state(d: Derivation) -> tuple[Basic, ...]:
    d.start_from(FREE_POINT)
    return (*d.assume(Eq(p, 0), text="No immigrant is infected."), *name_free_state(d))


def take_endemic_state(d: Derivation) -> tuple[Basic, ...]:
    """Returns the three equations that hold there."""
    d.assume(S_star > 0, V_star > 0, I_star > 0, text="Take a positive state $E^*$.")
    return d.assume(flow.at_rest(ENDEMIC), text="Let it be an equilibrium of (5).")
