"""The Jacobian at the endemic state, and the signs that Routh and Hurwitz ask for."""

from sympy import And, Basic, Eq, Matrix, Symbol, expand, symbols

from checks.page.derivation import Derivation, Obligation
from checks.page.statements import Equal
from derivations.naji_muhseen.model import N, alpha, beta, mu, psi, sigma, theta
from derivations.naji_muhseen.states import (
    ENDEMIC,
    I_star,
    S_star,
    V_star,
    flow,
    take_endemic_state,
)
from epimodels.symbolic.stability import characteristic_coefficients

ENTRIES = Matrix(3, 3, lambda i, j: Symbol(f"b_{i + 1}{j + 1}"))
b11, b12, b13, b21, b22, b23, b31, b32, b33 = ENTRIES
OMEGAS = Omega1, Omega2, Omega3 = symbols("Omega_1:4")
DELTA = Omega1 * Omega2 - Omega3

IN_ENTRIES = dict(zip(OMEGAS, map(expand, characteristic_coefficients(ENTRIES)[1:]), strict=True))
"""The coefficients of (17) for any matrix."""


def name_entries(d: Derivation) -> tuple[Basic, ...]:
    pairs = zip(ENTRIES, flow.jacobian(ENDEMIC), strict=True)
    return d.assume(
        [Eq(name, entry, evaluate=False) for name, entry in pairs],
        text="Write $b_{ij}$ for the entries of the Jacobian at $E^*$.",
    )


def name_coefficients(d: Derivation, matrix: Matrix) -> tuple[Basic, ...]:
    values = characteristic_coefficients(matrix)[1:]
    return d.assume(
        [Eq(name, value) for name, value in zip(OMEGAS, values, strict=True)],
        text=r"Its characteristic polynomial is $\lambda^3 + \Omega_1\lambda^2 + \Omega_2\lambda"
        r" + \Omega_3$, with these coefficients.",
    )


def hurwitz_signs(d: Derivation) -> list[Obligation]:
    """Take any endemic state, and prove that Ω1, Ω2, Ω3 and Δ are positive there."""
    _, second, third = take_endemic_state(d)
    x, u, v, e = symbols("x u v e")
    scaled = d.assume(
        Eq(x, beta * I_star / N),
        Eq(u, beta * S_star / N),
        Eq(v, beta * V_star / N),
        Eq(e, mu + alpha - u - sigma * v),
        text="Name four rates at that state.",
    )
    signs = d.lemma(
        r"Three are positive. The third equation gives $e = pA/I^*$, and the second gives"
        r" $\psi u = (\sigma x + \mu + \theta)v$.",
        And(x > 0, u > 0, v > 0, e >= 0, psi * u > theta * v),
        using=[scaled, second, third],
    )
    jacobian = Matrix(
        [
            [-(x + mu + psi), theta, -u],
            [psi, -(sigma * x + mu + theta), -sigma * v],
            [x, sigma * x, -e],
        ]
    )
    d.lemma(
        "In these terms the Jacobian is as follows.",
        Equal(flow.jacobian(ENDEMIC), jacobian),
        using=scaled,
    )
    definitions = name_coefficients(d, jacobian)
    doubtful = x * (1 - sigma) * (psi * u - sigma * theta * v)
    expansion = d.lemma(
        r"The coefficients have no negative term. Nor has $\Delta = \Omega_1\Omega_2 - \Omega_3$,"
        r" once one product is taken out, and one of its terms is $2\mu^3$.",
        And(Omega1 > 0, Omega2 > 0, Omega3 > 0, DELTA - doubtful >= 2 * mu**3),
        using=[signs, definitions],
    )
    determinant = d.lemma(
        r"That product is not negative, as $\sigma \le 1$, so the bound holds for $\Delta$ itself.",
        DELTA >= 2 * mu**3,
        using=[signs, expansion],
    )
    return [expansion, determinant]
