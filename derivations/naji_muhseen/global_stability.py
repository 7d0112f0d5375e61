"""Beyond the paper: global stability, without the conditions (16), (18) and (19)."""

from checks.page.derivation import Derivation
from derivations.naji_muhseen.always_forward import count_endemic_states
from derivations.naji_muhseen.attraction import attracts_all, without_infection
from derivations.naji_muhseen.model import full_model, model
from derivations.naji_muhseen.paper import paper
from derivations.naji_muhseen.states import (
    ABOVE,
    BELOW,
    IMPORTED,
    r0_in_parameters,
    split_into_regimes,
    take_endemic_state,
)
from epimodels.check import establish

PERSISTS = "The theorem on persistence, applied below, covers each start with $I > 0$."


@paper.claim(
    "global-dfe",
    "For p = 0 and R0 ≤ 1, E° is globally asymptotically stable in (5), without (18)",
    where="Not in the paper",
    ours=True,
)
def disease_free(d: Derivation) -> None:
    r0_in_parameters(d)
    with BELOW.case(d):
        establish(d, model, "globally_stable", "disease_free")


@paper.claim(
    "global-endemic",
    "Whenever E* exists, it is stable and attracts every state of (5) with I > 0 or p > 0",
    where="Not in the paper",
    ours=True,
)
def endemic(d: Derivation) -> None:
    r0_in_parameters(d)
    with d.case("An endemic state needs infected immigrants, or $R_0 > 1$."):
        take_endemic_state(d)
        d.cover(IMPORTED.conditions, ABOVE.conditions)
    with IMPORTED.case(d):
        attracts_all(d, model)
    with ABOVE.case(d):
        d.step(PERSISTS)
        establish(d, model, "globally_stable", "endemic")


@paper.claim(
    "no-cycles",
    "Every nonnegative solution of (3) tends to E° or to E*, so none is a cycle",
    where="Section 9",
)
def convergence(d: Derivation) -> None:
    split_into_regimes(d)
    with BELOW.case(d):
        establish(d, full_model, "globally_stable", "disease_free")
    with ABOVE.case(d):
        without_infection(d)
        d.step(PERSISTS)
        establish(d, full_model, "globally_stable", "endemic")
    count_endemic_states(d, IMPORTED)
    with IMPORTED.case(d):
        attracts_all(d, full_model)
