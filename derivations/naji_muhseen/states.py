"""The two equilibria of system (5), as the hypotheses with which many derivations open."""

import sympy as sp
from sympy import Basic, Eq, Rational, symbols

from checks.page.derivation import Derivation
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
