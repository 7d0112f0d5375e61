"""The BBB model as a special case of Knipl and Röst (2013)."""

import sympy as sp
from sympy import Eq, sqrt

from checks.formulas.calculus import at
from checks.page.derivation import Derivation
from checks.page.statements import Equal, Holds, Iff, Statement
from derivations.knipl_rost import model as sivs
from derivations.knipl_rost.printed import condition_11, rc_14
from derivations.villavicencio.model import I, N, V, beta, c, flow, model, numerically, phi, sigma
from derivations.villavicencio.paper import paper
from derivations.villavicencio.printed import R, h
from epimodels.symbolic.centre_manifold import backward_condition
from epimodels.symbolic.fold import fold_value
from epimodels.theorems import planar

RENAMED = {sivs.K: N, sivs.gamma: c, sivs.beta: beta / N}
SPECIAL = RENAMED | {sivs.omega: 0, sivs.mu: 0, sivs.theta: 0}
WHERE = "Beside Knipl and Röst (2013)"


def specialise(d: Derivation) -> None:
    d.step(
        r"In the formulas of Knipl and Röst, put $\omega = \mu = \theta = 0$, and write $N$, $c$"
        r" and $\beta/N$ for their $K$, $\gamma$ and $\beta$. They assume $\mu > 0$, so this is on"
        " the boundary of their range."
    )


@paper.claim(
    "knipl-rost-model",
    "The BBB model is that of Knipl and Röst without migration, demography or waning",
    where=WHERE,
)
def special_case(d: Derivation) -> Statement:
    specialise(d)
    theirs = [at(sivs.model.vector_field.ddt(x), SPECIAL) for x in (I, V)]
    d.cross_check(
        "The rates of the BBB model, numerically",
        theirs,
        numerically.rates,
    )
    return Equal(theirs, [model.equations[x] for x in (I, V)])


@paper.claim(
    "knipl-rost-eq-11",
    "Condition (11) of Knipl and Röst reduces to σφ < (1 − σ)c, which is h < 0 at R = 1",
    where=WHERE,
    rests_on=["knipl-rost-model", "direction"],
)
def condition(d: Derivation) -> None:
    specialise(d)
    theirs = at(condition_11, SPECIAL)
    d.claim("Their (11) is the condition of the BBB model.", Iff(backward_condition(model), theirs))
    with d.case("Stand at the bifurcation point.", Eq(R, 1)):
        d.claim("There it is the corrected test on $h$.", Iff(h < 0, theirs))
    d.cross_check(
        "The side on which the branch starts, by Newton's method",
        theirs,
        numerically.is_backward,
    )


@paper.claim(
    "knipl-rost-eq-14",
    "Formula (14) of Knipl and Röst reduces to the value of R at the BBB model's turning point",
    where=WHERE,
    rests_on=["knipl-rost-model"],
)
def turning_point(d: Derivation) -> None:
    d.assume(backward_condition(model), text="Let the bifurcation be backward.")
    fold = fold_value(model)
    d.step("The endemic branch of the BBB model turns at this value of $R$.", fold.rc)
    singular = Eq(planar.determinant(flow), 0, evaluate=False)
    with d.case("Take an endemic state with a singular Jacobian.", I > 0, flow.at_rest(), singular):
        d.lemma("It has that value.", Equal(R, fold.rc))
    d.cross_check(
        "The turning point of the endemic branch, by root isolation",
        fold.rc,
        numerically.rc,
    )
    specialise(d)
    d.claim("Their (14) gives the same value.", Equal(fold.rc, at(rc_14, SPECIAL)))


@paper.claim(
    "add-small-demography",
    "Small enough birth, death and waning rates keep the backward bifurcation, with any migration",
    where="Section 2",
    rests_on=["knipl-rost-model", "direction", "knipl-rost/eq-11"],
)
def small_demography(d: Derivation) -> None:
    d.assume(backward_condition(model), text="Let the BBB model bifurcate backward.")
    room = sqrt(sigma * (1 - sigma) * c * phi) - sigma * phi
    d.claim("Then this bound is positive.", Holds(sp.Gt(room, 0)))
    d.assume(
        sivs.mu > 0,
        sivs.theta >= 0,
        sivs.mu + sivs.theta < room,
        sivs.omega >= 0,
        sivs.omega < sivs.mu * N,
        text=r"Add deaths and waning below that bound, and immigration as in Knipl and Röst, at the"
        r" rate $\omega$ into $V$. Let births and immigration into $S$ keep the total at $N$.",
    )
    backward = at(condition_11, RENAMED)
    d.claim("Their condition (11) holds, so the bifurcation is still backward.", Holds(backward))
    d.cross_check(
        "The side on which the branch starts, by Newton's method",
        backward,
        lambda point: sivs.numerically.is_backward(
            point | {sivs.K: point[N], sivs.gamma: point[c]}
        ),
    )
