"""Beyond the paper: every endemic state is locally stable, without the conditions (16)."""

from sympy import And

from checks.page.derivation import Derivation
from derivations.naji_muhseen import routes
from derivations.naji_muhseen.linearisation import DELTA, OMEGAS, hurwitz_signs
from derivations.naji_muhseen.paper import paper


@paper.claim(
    "no-hopf",
    "No Hopf bifurcation in any parameter: every endemic state is locally stable",
    where="Not in the paper",
)
def always_stable(d: Derivation) -> None:
    signs = hurwitz_signs(d)
    d.cross_check("The coefficients, from the numeric Jacobian", OMEGAS, routes.omegas)
    d.claim(
        "So all four test quantities are positive.",
        And(*(x > 0 for x in (*OMEGAS, DELTA))),
        using=signs,
    )
    d.cite(
        "Routh–Hurwitz",
        "Every eigenvalue has a negative real part, whatever the parameters. So $E^*$ is a sink,"
        " and no pair of eigenvalues ever reaches the imaginary axis.",
    )
