"""The formulas that several claims quote, each as the paper prints it.

Equations (6) and (7) are in ``survey``, from which ``epiverify effort`` takes them too.
"""

from sympy import Expr, Symbol, sqrt

from derivations.safan.model import S0, S1, I, alpha, beta, mu, r

R0 = beta / (alpha + mu)
FORWARD, BACKWARD = r < 1 + mu / alpha, r > 1 + mu / alpha

# Equations (2) and (4). The names P and Q are ours.
P = 1 - 1 / (r * R0) - mu / ((alpha + mu) * R0)
Q = 4 * mu * (1 - 1 / R0) / ((alpha + mu) * r * R0)
I_PLUS = (P + sqrt(P**2 + Q)) / 2
I_MINUS = (P - sqrt(P**2 + Q)) / 2


def endemic_state(prevalence: Expr, contact_rate: Expr = beta) -> dict[Symbol, Expr]:
    """Equation (2): the equilibrium that has this prevalence."""
    force = contact_rate * prevalence
    return {S0: mu / (mu + force), I: prevalence, S1: alpha * prevalence / (mu + r * force)}


# Equation (3).
F = r * beta**2 * I**2 + (r * mu - (r * beta - (alpha + mu))) * beta * I + mu * (alpha + mu - beta)

# Equation (5).
BETA_STAR = (sqrt(mu * (r - 1)) + sqrt(alpha)) ** 2 / r
beta_star = Symbol("beta_star")
SHORT_R0_STAR = beta_star / (alpha + mu)
SHORT_I_STAR = (r * beta_star - r * mu - (alpha + mu)) / (2 * r * beta_star)
R0_STAR, I_STAR = (x.xreplace({beta_star: BETA_STAR}) for x in (SHORT_R0_STAR, SHORT_I_STAR))
BETA_STAR_FORWARD = alpha + mu

# Proposition 1 (b).
BISTABLE = (BACKWARD, R0_STAR < R0, R0 < 1)

# The turning point, at the end of Section 2.3. The name q is ours.
q = sqrt(alpha / (mu * (r - 1)))
S0_STAR = r / (r - 1) / (1 + q)
E_STAR = {S0: S0_STAR, I: (1 - S0_STAR) / (1 + q), S1: q * (1 - S0_STAR) / (1 + q)}

# Equations (8) and (9).
RE = beta * (S0 + r * S1) / (alpha + mu)
T = (mu + r * beta * I) / (mu * (alpha + mu + r * beta * I))
RC = beta * S0 * T
