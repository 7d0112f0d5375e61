"""The Jacobian at the endemic state, and the signs that Routh and Hurwitz ask for."""

from sympy import And, Basic, Matrix, Symbol, expand, symbols

from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.entries import Obligation
from checks.page.layout import routine
from checks.page.statements import Equal
from checks.page.theorem import Theorem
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
from epimodels.theorems.linearisation import Stable

ENTRIES = Matrix(3, 3, lambda i, j: Symbol(f"b_{i + 1}{j + 1}"))
b11, b12, b13, b21, b22, b23, b31, b32, b33 = ENTRIES
OMEGAS = Omega1, Omega2, Omega3 = symbols("Omega_1:4")
DELTA = Omega1 * Omega2 - Omega3

IN_ENTRIES = dict(zip(OMEGAS, map(expand, characteristic_coefficients(ENTRIES)[1:]), strict=True))
"""The coefficients of (17) for any matrix."""


def name_entries(d: Derivation) -> tuple[Basic, ...]:
    entries = dict(zip(ENTRIES, flow.jacobian(ENDEMIC), strict=True))
    return d.assume(
        pinned(entries), text="Write $b_{ij}$ for the entries of the Jacobian at $E^*$."
    )


x, u, v, e, T, G = symbols("x u v e T G")
JACOBIAN = Matrix(
    [[-(x + mu + psi), theta, -u], [psi, -(sigma * x + mu + theta), -sigma * v], [x, sigma * x, -e]]
)


def hurwitz_signs(d: Derivation) -> tuple[Obligation, Obligation, Theorem]:
    """Take any endemic state. Returns the signs of Ω1 to Ω3 and of Δ, and that it is a sink."""
    _, second, third = take_endemic_state(d)
    scaled = [
        d.name("Its force of infection is", x, beta * I_star / N),
        d.name("Scale $S^*$ in the same way.", u, beta * S_star / N),
        d.name("Scale $V^*$ too.", v, beta * V_star / N),
        d.name("Condition (16a) is about the sign of", e, mu + alpha - u - sigma * v),
    ]
    d.lemma("In these terms the Jacobian is", Equal(flow.jacobian(ENDEMIC), JACOBIAN), scaled)
    signs = d.lemma(
        r"The third equation gives $e = pA/I^*$, and the second $\psi u = (\sigma x + \mu +"
        r" \theta)v$. So",
        And(x > 0, u > 0, v > 0, e >= 0, psi * u > theta * v),
        using=[scaled, second, third],
    )
    out_s, out_v = x + mu, sigma * x + mu
    block = [
        d.name("Its upper left block has the trace $-T$, where", T, out_s + out_v + psi + theta),
        d.name("That block has the determinant", G, out_s * out_v + theta * out_s + psi * out_v),
    ]
    cycles = u * (out_v + theta + sigma * psi) + sigma * v * (sigma * (out_s + psi) + theta)
    omegas = [
        d.name("So the first coefficient of (17) is", Omega1, T + e),
        d.name("The second is", Omega2, G + e * T + x * (u + sigma**2 * v)),
        d.name("The third is", Omega3, e * G + x * cycles),
    ]
    with routine(d, "These are the sums of its principal minors."):
        d.lemma("", Equal(characteristic_coefficients(JACOBIAN)[1:], OMEGAS), [block, omegas])
    sizes = d.lemma("No term is negative, and", And(T > 2 * mu, G > mu**2), [signs, block])
    positive = d.lemma(
        "So all three are positive.", And(*(k > 0 for k in OMEGAS)), [signs, sizes, omegas]
    )
    products = (
        T * (G + e * (T + e))
        + x * u * (out_s + e)
        + sigma**2 * x * v * (out_v + e)
        + x * (1 - sigma) * (psi * u - sigma * theta * v)
    )
    grouped = d.lemma(
        r"In $\Delta = \Omega_1\Omega_2 - \Omega_3$, the only two negative terms go into the last"
        " product.",
        Equal(DELTA, products),
        using=[block, omegas],
    )
    determinant = d.lemma(
        r"That product is not negative, as $\sigma \le 1$ and $\psi u > \theta v$."
        r" So $\Delta \ge TG$, and",
        DELTA >= 2 * mu**3,
        using=[signs, sizes, grouped, sigma <= 1],
    )
    sink = Stable(flow, ENDEMIC, jacobian=JACOBIAN, characteristic_S=OMEGAS).helped(
        jacobian=scaled, characteristic_S=[block, omegas], tests=[positive, determinant]
    )
    return positive, determinant, sink


def claim_sink(d: Derivation, sink: Theorem, text: str) -> None:
    with routine(d, "These four signs are the test of Routh and Hurwitz."):
        conclusion = d.apply(sink, "So every eigenvalue has a negative real part.")
    d.claim(text, conclusion)
