"""The paper, its standing hypotheses and its notation."""

from sympy import Rational, Symbol

from checks.page.claims import Paper
from derivations.knipl_rost import printed
from derivations.knipl_rost.model import (
    SOURCE,
    K,
    c,
    crowding,
    eta,
    gamma,
    model,
    mu,
    omega,
    phi,
    sigma,
    theta,
)

TYPICAL = {mu: 1, theta: 1, phi: 2, sigma: Rational(1, 2), gamma: 29, omega: 21, K: 42}
"""Small numbers for which the bifurcation is backward, and the branch turns at β = 1, I = 3."""

paper = Paper(
    "knipl-rost",
    SOURCE,
    "Backward bifurcation in SIVS model with immigration of non-infectives",
    standing=model.domain,
    typical=TYPICAL | {c: Rational(9, 10), crowding: Rational(1, 20), eta: 7},
    reading=(
        r"The paper states $0 \le \sigma \le 1$ and $\eta, \omega \ge 0$, and derives"
        r" $\mu K > \eta + \omega$. It gives no signs for the other rates: we take"
        r" $\beta, \gamma, \mu, \phi > 0$ and $\theta \ge 0$, a smooth positive $\beta(N)$, and a"
        r" population that is not empty. A formula that divides by $\sigma$ or by $1 - \sigma$ is"
        r" read where it is defined; condition (11) itself forces $0 < \sigma < 1$. The bifurcation"
        r" is backward if there are endemic equilibria for $R_0$ just below 1, and forward"
        r" otherwise. In Section VI the births are those of (17), and $\beta$ is the free parameter"
        r" of the bifurcation diagram: it stays fixed when $\eta$ or $\omega$ moves $K$."
    ),
    notation={Symbol("R_0"): printed.r0_6, Symbol("V_bar"): printed.v_bar},
    labels={
        "(6)": {Symbol("R_0"): printed.r0_6},
        "(10)": printed.coefficients_10,
        "(11)": printed.condition_11,
        "(12)": printed.groups_12,
        "(13)": printed.W > printed.U,
        "(14)": {Symbol("R_c"): printed.short_rc_14},
        "(15)": {Symbol("beta_c"): printed.short_beta_c_15},
        "(18)": {K: printed.capacity_18},
        "(20)": {Symbol("beta_0"): printed.beta_0_20},
    },
    latex_names={
        Symbol("V_bar"): r"\bar V",
        Symbol("K_slope"): "K'",
        Symbol("Lambda_slope"): r"\Lambda'",
        Symbol("epsilon"): r"\varepsilon",
    },
)
