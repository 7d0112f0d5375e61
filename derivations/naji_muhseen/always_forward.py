"""Beyond the paper: there is never a second endemic state, nor one below the threshold."""

from sympy import And, Eq, Or, Symbol

from checks.page.derivation import Derivation
from checks.page.statements import Iff
from derivations.naji_muhseen.equilibria import (
    CLEARED_RATE,
    CUBIC,
    D1,
    D2,
    D3,
    D4,
    EQUATION_8,
    at_most_one_root,
    name_coefficients,
    one_change_of_sign,
)
from derivations.naji_muhseen.model import S, V, numerically, p
from derivations.naji_muhseen.paper import paper
from derivations.naji_muhseen.states import EQUATION_6, R0, I_star, S_free, V_free


@paper.claim(
    "no-backward",
    "No backward bifurcation: one endemic state if p > 0 or R0 > 1, and none otherwise",
    where="Not in the paper",
    rests_on=["eq-8", "eq-9"],
)
def always_forward(d: Derivation) -> None:
    definitions = name_coefficients(d)
    with d.case("By (8), an endemic state is fixed by its positive $I^*$.", I_star > 0):
        d.lemma(
            "Its other coordinates are positive, and it is an equilibrium exactly if (9) holds.",
            And(EQUATION_8[S] > 0, EQUATION_8[V] > 0, Eq(CLEARED_RATE, CUBIC, evaluate=False)),
            using=definitions,
        )
    alternative = one_change_of_sign(d, definitions)
    ends = d.lemma(
        r"The last coefficient is not negative. The first is negative, or else $\sigma = 0$ and"
        " the second is.",
        And(D4 >= 0, D1 <= 0, Or(D1 < 0, D2 < 0)),
        using=definitions,
    )
    at_most_one_root(d, [alternative, ends])
    r0 = Symbol("R_0")
    named = d.let(
        "The left side of (11) is", r0, R0.xreplace({S_free: EQUATION_6[S], V_free: EQUATION_6[V]})
    )
    sustained = Or(p > 0, r0 > 1)
    d.cross_check(
        "The number of endemic states, by root isolation",
        sustained,
        numerically.count,
    )
    rising = d.lemma(
        "The cubic is positive just right of zero exactly if $p > 0$ or $R_0 > 1$.",
        Iff(Or(D4 > 0, D3 > 0), sustained),
        using=[definitions[2:], named],
    )
    d.cite("Bolzano", "In that case it has a positive root, since it is negative far out.")
    with d.case("In the other case, take any positive $I^*$.", Eq(p, 0), r0 <= 1, I_star > 0):
        d.cross_check(
            "The number of endemic states below the threshold, by root isolation",
            Eq(CUBIC, 0),
            numerically.count,
        )
        d.claim(
            "The cubic is negative there. So no endemic state lies at or below the threshold: the"
            " bifurcation is never backward.",
            CUBIC < 0,
            using=[alternative, ends, rising],
        )
