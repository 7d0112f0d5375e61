"""The BBB model as a special case of Knipl and Röst (2013)."""

from sympy import Eq, sqrt

from checks.formulas.calculus import at
from checks.page.derivation import Derivation
from checks.page.layout import routine, worded
from checks.page.statements import Equal, Iff
from derivations.knipl_rost import model as sivs
from derivations.knipl_rost.printed import condition_11, short_rc_14, written_out
from derivations.villavicencio.model import (
    IS_BACKWARD,
    I,
    N,
    V,
    beta,
    c,
    model,
    numerically,
    phi,
    sigma,
)
from derivations.villavicencio.paper import paper
from derivations.villavicencio.printed import R, h
from epimodels.check import establish
from epimodels.symbolic.fold import fold_value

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
    ours=True,
)
def special_case(d: Derivation) -> None:
    specialise(d)
    theirs = [at(sivs.model.vector_field.ddt(x), SPECIAL) for x in (I, V)]
    d.cross_check("The rates of the BBB model, numerically", theirs, numerically.rates)
    ours = [model.equations[x] for x in (I, V)]
    d.claim("Their system (4) becomes the BBB model.", Equal(theirs, ours))


@paper.claim(
    "knipl-rost-eq-11",
    "Condition (11) of Knipl and Röst reduces to σφ < (1 − σ)c, which is h < 0 at R = 1",
    where=WHERE,
    ours=True,
    rests_on=["knipl-rost-model", "direction"],
)
def condition(d: Derivation) -> None:
    specialise(d)
    theirs = at(condition_11, SPECIAL)
    with worded(d, "That is their condition (11), with these values."):
        establish(d, model, "backward_iff", theirs)
    d.claim("Their condition has this short form.", Iff(theirs, IS_BACKWARD))
    with d.case("Stand at the bifurcation point.", Eq(R, 1)):
        d.claim(
            "There it is the paper's test as corrected, with $h < 0$ for the printed $h > 0$.",
            Iff(h < 0, theirs),
        )


@paper.claim(
    "knipl-rost-eq-14",
    "Formula (14) of Knipl and Röst reduces to the value of R at the BBB model's turning point",
    where=WHERE,
    ours=True,
    rests_on=["knipl-rost-model"],
)
def turning_point(d: Derivation) -> None:
    d.assume(IS_BACKWARD, text="Let the bifurcation be backward.")
    rc = d.step("The endemic branch turns at this value of $R$.", fold_value(model).rc)
    summary = "That is the spectral radius wherever two endemic equilibria merge."
    with routine(d, summary), worded(d, "The two values agree."):
        establish(d, model, "rc", rc)
    specialise(d)
    d.claim("Their (14) gives the same value.", Equal(rc, at(written_out(short_rc_14), SPECIAL)))


@paper.claim(
    "add-small-demography",
    "Small enough birth, death and waning rates keep the backward bifurcation, with any migration",
    where="Section 2",
    rests_on=["knipl-rost-model", "direction", "knipl-rost/eq-11"],
)
def small_demography(d: Derivation) -> None:
    d.assume(
        IS_BACKWARD,
        text="Let the BBB model bifurcate backward. We take the paper's test as corrected, with"
        " $h < 0$ for the printed $h > 0$.",
    )
    room = sqrt(sigma * (1 - sigma) * c * phi) - sigma * phi
    d.claim("Then this bound is positive.", room > 0)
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
    d.claim("Their condition (11) holds, so the bifurcation is still backward.", backward)
    d.cross_check(
        "The side on which the branch starts, by Newton's method",
        backward,
        lambda point: sivs.numerically.is_backward(
            point | {sivs.K: point[N], sivs.gamma: point[c]}
        ),
    )
