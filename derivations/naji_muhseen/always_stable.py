"""Beyond the paper: every endemic state is locally stable, without the conditions (16)."""

from checks.page.derivation import Derivation
from derivations.naji_muhseen import routes
from derivations.naji_muhseen.linearisation import OMEGAS, claim_sink, hurwitz_signs
from derivations.naji_muhseen.paper import paper


@paper.claim(
    "no-hopf",
    "No Hopf bifurcation in any parameter: every endemic state is locally stable",
    where="Not in the paper",
    ours=True,
)
def always_stable(d: Derivation) -> None:
    *_, sink = hurwitz_signs(d)
    d.cross_check("The coefficients, from the numeric Jacobian", OMEGAS, routes.omegas)
    claim_sink(d, sink, "Whatever the parameters, $E^*$ is a sink: no eigenvalue reaches the axis.")
