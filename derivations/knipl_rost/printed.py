"""The printed formulas that several claims share. A name ends in its equation's number."""

from sympy import Expr, sqrt, symbols

from derivations.knipl_rost.model import (
    I,
    K,
    V,
    beta,
    c,
    crowding,
    eta,
    gamma,
    mu,
    omega,
    phi,
    sigma,
    theta,
)

A, B, C, U, W, x, epsilon = symbols("A B C U W x epsilon")

v_bar = (phi * K + omega) / (mu + theta + phi)
DISEASE_FREE = {I: 0, V: v_bar}

r0_6 = (beta / (mu + gamma)) * (
    K * (mu + theta + sigma * phi) / (mu + theta + phi) - (1 - sigma) * omega / (mu + theta + phi)
)

coefficients_10 = {
    A: sigma * beta,
    B: (mu + theta + sigma * phi) + sigma * (mu + gamma) - sigma * beta * K,
    C: (mu + gamma) * (mu + theta + phi) / beta
    - (mu + theta + sigma * phi) * K
    + (1 - sigma) * omega,
}

beta_times_c = (1 - r0_6) * (gamma + mu) * (mu + phi + theta)
"""βC, after (10)."""

lower_root = (-B - sqrt(B**2 - 4 * A * C)) / (2 * A)
upper_root = (-B + sqrt(B**2 - 4 * A * C)) / (2 * A)

left_11 = (1 - sigma) * omega / K
right_11 = ((theta + mu + sigma * phi) ** 2 - sigma * (mu + gamma) * (1 - sigma) * phi) / (
    (theta + mu + sigma * phi) + sigma * (mu + gamma)
)
condition_11 = left_11 > right_11

groups_12 = {
    U: (theta + mu + sigma * phi) - (1 - sigma) * omega / K,
    x: (1 - sigma) * omega / K + sigma * (mu + gamma),
    W: -x + sigma * (gamma + mu) * (mu + phi + theta) / U,
}


def written_out(formula: Expr) -> Expr:
    """A formula in the model's parameters alone, without the names of (10) and (12)."""
    return formula.xreplace(coefficients_10 | groups_12).xreplace(groups_12)


short_rc_14 = (x - U + 2 * sqrt(U * W)) / ((mu + gamma) * sigma) * U / (mu + theta + phi)

short_beta_c_15 = (x - U + 2 * sqrt(U * W)) / (K * sigma)

push = sigma * I * (K - I) + (gamma + mu) * (mu + phi + theta) / beta**2
"""The right side of the identity for the slope dI/dβ, at the end of Section IV."""

root_18 = sqrt((1 - c * mu + crowding * (eta + omega)) ** 2 + 4 * mu * crowding * c * (eta + omega))
capacity_18 = (1 - c * mu + crowding * (eta + omega)) / (2 * mu * crowding) + root_18 / (
    2 * mu * crowding
)

beta_0_20 = (
    (mu + theta + phi) * (mu + gamma) / (K * (mu + theta + sigma * phi) - (1 - sigma) * omega)
)

left_vi_1 = (theta + mu + sigma * phi) ** 2
right_vi_1 = sigma * (mu + gamma) * (1 - sigma) * phi

left_vi_3 = (theta + mu + sigma * phi) * (theta + sigma * mu + sigma * phi)
right_vi_3 = sigma * (1 - sigma) * (mu + gamma) * (mu + phi)
