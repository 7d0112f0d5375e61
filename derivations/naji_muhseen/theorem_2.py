"""Theorem 2: the local stability of the disease-free state."""

from sympy import And, Matrix, Symbol

from checks.page.derivation import Derivation
from checks.page.layout import apply_folded
from checks.page.statements import Equal
from derivations.naji_muhseen import routes
from derivations.naji_muhseen.model import N, alpha, beta, model, mu, psi, sigma, theta
from derivations.naji_muhseen.paper import paper
from derivations.naji_muhseen.states import FREE, R0, S_free, V_free, flow, lam, take_free_state
from epimodels.check import establish
from epimodels.symbolic.stability import characteristic_polynomial
from epimodels.theorems.linearisation import Stable, Unstable

GROWTH = beta * (S_free + sigma * V_free) / N - (mu + alpha)
"""λ_I of (15)."""


@paper.claim(
    "r0",
    "The left side of (11) is the basic reproduction number",
    where="Section 4, (11)",
    ours=True,
)
def reproduction(d: Derivation) -> None:
    take_free_state(d)
    establish(d, model, "r0", R0)


@paper.claim(
    "eq-12",
    "The Jacobian at E°, its characteristic equation and its eigenvalues are as in (12) to (15)",
    where="Theorem 2, (12) to (15)",
)
def eigenvalues(d: Derivation) -> None:
    take_free_state(d)
    jacobian = flow.jacobian(FREE)
    printed = Matrix(
        [
            [-(mu + psi), theta, -beta * S_free / N],
            [psi, -(mu + theta), -sigma * beta * V_free / N],
            [0, 0, (beta * S_free + sigma * beta * V_free) / N - (mu + alpha)],
        ]
    )
    d.claim("The Jacobian is block triangular.", Equal(jacobian, printed))
    H, B = Symbol("H"), Symbol("B")
    d.let("The trace of the upper block is $-H$, where", H, (mu + psi) + (mu + theta))
    d.let("Its determinant is", B, mu * (mu + theta + psi))
    d.claim("Both are positive.", And(H > 0, B > 0))
    quadratic = lam**2 + H * lam + B
    d.claim(
        r"So $\det(J - \lambda)$ has the factors (12).",
        Equal(-characteristic_polynomial(jacobian, lam), (GROWTH - lam) * quadratic),
    )
    upper, lower = -H / 2 + (psi + theta) / 2, -H / 2 - (psi + theta) / 2
    d.claim("The quadratic has the roots (14).", Equal(quadratic, (lam - upper) * (lam - lower)))
    d.claim("They are negative.", And(upper < 0, lower < 0))
    d.cross_check(
        "The sums of the first three powers of the numeric eigenvalues",
        [upper**k + lower**k + GROWTH**k for k in (1, 2, 3)],
        lambda point: [sum(z**k for z in routes.spectrum(point)) for k in (1, 2, 3)],
    )


@paper.claim(
    "thm-2",
    "E° is locally asymptotically stable if R0 < 1, and a saddle if R0 > 1",
    where="Theorem 2, (11)",
)
def local_stability(d: Derivation) -> None:
    take_free_state(d)
    d.claim(
        r"Its eigenvalues are $-\mu$, $-(\mu + \psi + \theta)$ and $\lambda_I$ of (15).",
        Equal(
            characteristic_polynomial(flow.jacobian(FREE), lam),
            (lam + mu) * (lam + mu + psi + theta) * (lam - GROWTH),
        ),
    )
    d.cross_check(
        "The sign of the leading numeric eigenvalue",
        R0 < 1,
        lambda point: routes.spectrum(point)[0].real < 0,
    )
    agrees = "The test of Routh and Hurwitz agrees."
    with d.case("Suppose (11a).", R0 < 1):
        d.claim("All three are negative.", GROWTH < 0)
        d.claim(r"$E^\circ$ is a sink.", apply_folded(d, agrees, Stable(flow, FREE)))
    with d.case("Suppose (11b).", R0 > 1):
        d.claim("The third is positive, and the other two are not.", GROWTH > 0)
        d.claim(r"$E^\circ$ is a saddle.", apply_folded(d, agrees, Unstable(flow, FREE)))
