"""Beyond the paper: there is never a second endemic state, nor one below the threshold."""

from sympy import And, Eq, Ne, Or, false

from checks.page.derivation import Derivation
from checks.page.layout import apply_folded, worded
from checks.page.theorem import Theorem
from derivations.naji_muhseen.equilibria import (
    COEFFICIENTS,
    D1,
    D2,
    D3,
    D4,
    EQUATION_8,
    name_coefficients,
    one_change_of_sign,
)
from derivations.naji_muhseen.model import I, S, V, model, numerically, p
from derivations.naji_muhseen.paper import paper
from derivations.naji_muhseen.states import (
    ABOVE,
    BELOW,
    CRITICAL_POINT,
    IMPORTED,
    I_star,
    Regime,
    flow,
    split_into_regimes,
)
from epimodels.check import establish

FAMILY = {
    "absent": [],
    "variable": I,
    "coefficients": list(COEFFICIENTS),
    "state": {x: EQUATION_8[x].xreplace({I_star: I}) for x in (S, V)},
    "bounds": [],
}
"""The endemic states are the states (8) at the positive roots of (9)."""
ENDS = {
    BELOW: (And(Eq(D4, 0), D3 <= 0), 0),
    ABOVE: (And(Eq(D4, 0), D3 > 0), 1),
    IMPORTED: (D4 > 0, 1),
}
"""The signs of the last coefficients, and the number of positive roots."""


def count_endemic_states(d: Derivation, *regimes: Regime) -> None:
    with d.case("The endemic states are the positive roots of (9). Descartes' rule counts them."):
        definitions = name_coefficients(d)
        alternative = one_change_of_sign(d, definitions)
        leading = d.lemma(
            r"The first coefficient is negative, or else $\sigma = 0$ and the second is.",
            And(D1 <= 0, Or(D1 < 0, D2 < 0)),
            using=definitions,
        )
        for regime in regimes:
            with regime.case(d):
                signs, count = ENDS[regime]
                last = d.lemma("Then (9) ends thus.", signs)
                claim = {"field": flow, "infected": [I], "value": count}
                theorem = Theorem("endemic_count", claim, {"families": [FAMILY], "count": count})
                with d.case("", Ne(D3, 0)):  # At R0 = 1, a rounding error changes the count.
                    d.cross_check("The endemic states, by root isolation", count, numerically.count)
                counted = apply_folded(
                    d,
                    "By (8), each positive root is one endemic state.",
                    theorem.helped(count=[alternative, leading, last]),
                )
                d.claim("There is exactly one." if count else "There is none.", counted)


@paper.claim(
    "no-backward",
    "No backward bifurcation: one endemic state if p > 0 or R0 > 1, and none otherwise",
    where="Not in the paper",
    ours=True,
)
def always_forward(d: Derivation) -> None:
    split_into_regimes(d)
    count_endemic_states(d, BELOW, ABOVE, IMPORTED)
    d.start_from(CRITICAL_POINT)
    with (
        d.case("For $p = 0$, the local test agrees.", Eq(p, 0)),
        worded(d, "It is never backward, as $a < 0$."),
    ):
        establish(d, model, "backward_iff", false)
