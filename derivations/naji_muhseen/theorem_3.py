"""Theorem 3: the local stability of the endemic state."""

from sympy import And, Matrix, Rational, Symbol

from checks.page.derivation import Derivation
from checks.page.layout import quote
from checks.page.statements import Equal
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.naji_muhseen import routes
from derivations.naji_muhseen.linearisation import (
    DELTA,
    ENTRIES,
    IN_ENTRIES,
    Omega1,
    Omega2,
    Omega3,
    b11,
    b12,
    b13,
    b21,
    b22,
    b23,
    b31,
    b32,
    b33,
    claim_sink,
    hurwitz_signs,
    name_entries,
)
from derivations.naji_muhseen.model import N, alpha, beta, mu, numerically, p, psi, sigma, theta
from derivations.naji_muhseen.paper import paper
from derivations.naji_muhseen.states import (
    ENDEMIC_POINT,
    I_star,
    S_star,
    V_star,
    take_endemic_state,
)

# The brackets that recur in the printed expansions.
force = beta * I_star / N
leaving_s = force + (mu + psi)
leaving_v = sigma * force + (mu + theta)
growth = beta * (S_star + sigma * V_star) / N - (mu + alpha)
block_rest = force * (mu + theta) + sigma * force * (mu + psi) + mu**2 + mu * theta + mu * psi
from_s = beta**2 * S_star * I_star / N**2
from_v = beta**2 * V_star * I_star / N**2

M = S_star * (2 * theta + 3 * sigma * psi) + sigma * V_star * (3 * theta + 2 * sigma * beta)
CONDITION_16A = paper.label("(16a)", beta * (S_star + sigma * V_star) / N < mu + alpha)
CONDITION_16B = paper.label("(16b)", beta * M / N < 2 * (theta + sigma * psi) * (mu + alpha))


@paper.claim(
    "eq-17",
    "The Jacobian at E* is [b_ij], and its characteristic polynomial has the printed Ω1, Ω2, Ω3",
    where="Theorem 3, (17)",
)
def characteristic(d: Derivation) -> None:
    definitions = name_entries(d)
    printed = Matrix(
        [
            [-force - (mu + psi), theta, -beta * S_star / N],
            [psi, -sigma * force - (mu + theta), -sigma * beta * V_star / N],
            [force, sigma * force, (beta * S_star + sigma * beta * V_star) / N - (mu + alpha)],
        ]
    )
    d.claim("The entries are the printed ones.", Equal(ENTRIES, printed), using=definitions)
    derived = list(IN_ENTRIES.values())
    d.cross_check("The coefficients, from the numeric Jacobian", derived, routes.omegas)
    d.claim(
        r"So are the coefficients $\Omega_1$, $\Omega_2$ and $\Omega_3$ of $\det(\lambda - J)$.",
        Equal(
            derived,
            [
                -(b11 + b22 + b33),
                b11 * b22 - b12 * b21 + b11 * b33 - b13 * b31 + b22 * b33 - b23 * b32,
                -b33 * (b11 * b22 - b12 * b21)
                - b12 * b23 * b31
                - b13 * b21 * b32
                + b13 * b22 * b31
                + b11 * b23 * b32,
            ],
        ),
        using=definitions,
    )
    d.claim(
        "So is the first, written out.",
        Equal(derived[0], leaving_s + leaving_v - growth),
        using=definitions,
    )


@paper.claim(
    "omega-3-expanded",
    "The printed expansion of Ω3 in the model's parameters",
    where="Theorem 3, after (17)",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.COPY,
        r"The first term lacks a minus sign: its first factor should be $\mu + \alpha -"
        r" \beta(S^* + \sigma V^*)/N$. One character lost from our copy would explain this.",
        r"Theorem 3 stands. Its proof argues from the right sign, as it takes (16a) to give"
        r" $\Omega_3 > 0$.",
    ),
)
def third_coefficient(d: Derivation) -> None:
    take_endemic_state(d)
    definitions = [name_entries(d), d.let("Minus its determinant is", Omega3, IN_ENTRIES[Omega3])]
    d.cross_check("Ω3, from the numeric Jacobian", Omega3, lambda point: routes.omegas(point)[2])
    first = growth * (sigma * force**2 + block_rest)
    rest = (
        sigma * theta * from_v
        + sigma * psi * from_s
        + from_s * leaving_v
        + sigma**2 * from_v * leaving_s
    )
    d.claim(
        r"The paper expands $\Omega_3$ as follows.",
        Equal(Omega3, quote(d, first + rest)),
        example=ENDEMIC_POINT,
    )
    d.correct("The first term has the other sign.", Equal(Omega3, -first + rest), using=definitions)


@paper.claim(
    "delta", "The printed form of Δ = Ω1Ω2 − Ω3 in the entries b_ij", where="Theorem 3, after (17)"
)
def determinant(d: Derivation) -> None:
    name_entries(d)
    derived = DELTA.xreplace(IN_ENTRIES)
    d.cross_check("Δ, from the numeric Jacobian", derived, routes.delta)
    printed = (
        -(b11 + b22) * (b11 * b22 - b12 * b21)
        - (b11 + b33) * (b11 * b33 - b13 * b31)
        - (b22 + b33) * (b22 * b33 - b23 * b32)
        - 2 * b11 * b22 * b33
        + b12 * b23 * b31
        + b13 * b21 * b32
    )
    d.claim(
        r"The terms of $\Delta$ can be grouped by the three principal minors.",
        Equal(derived, quote(d, printed)),
    )


@paper.claim(
    "delta-expanded",
    "The printed expansion of Δ in the model's parameters",
    where="Theorem 3, after (17)",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.COPY,
        r"In the first product, $\sigma\beta^2 I^*/N$ should be $\sigma\beta^2 I^{*2}/N^2$, as it"
        r" is in $\Omega_3$ a few lines above. Our copy may have lost the two exponents.",
        "Theorem 3 stands: the term is positive either way.",
    ),
)
def determinant_expanded(d: Derivation) -> None:
    take_endemic_state(d)
    Delta = Symbol("Delta")
    definitions = [
        name_entries(d),
        d.let(r"Then $\Omega_1\Omega_2 - \Omega_3$ is", Delta, DELTA.xreplace(IN_ENTRIES)),
    ]
    d.cross_check("Δ, from the numeric Jacobian", Delta, routes.delta)
    rest = (
        (leaving_s - growth) * (-leaving_s * growth + from_s)
        + (leaving_v - growth) * (-leaving_v * growth + sigma**2 * from_v)
        - 2 * leaving_s * leaving_v * growth
        - sigma * theta * from_v
        - sigma * psi * from_s
    )
    printed = (leaving_s + leaving_v) * (sigma * beta**2 * I_star / N + block_rest) + rest
    d.claim(
        r"The paper expands $\Delta$ as follows.",
        Equal(Delta, quote(d, printed)),
        example=ENDEMIC_POINT,
    )
    mended = (leaving_s + leaving_v) * (sigma * force**2 + block_rest) + rest
    d.correct("Two exponents mend it.", Equal(Delta, mended), using=definitions)


@paper.claim(
    "thm-3",
    "E* is locally asymptotically stable if (16a) and (16b) hold",
    where="Theorem 3, (16); start of Section 7",
)
def local_stability(d: Derivation) -> None:
    *signs, sink = hurwitz_signs(d)
    d.start_from({**ENDEMIC_POINT, beta: 2, psi: Rational(7, 4), p: Rational(5, 8)})
    d.assume(CONDITION_16A, text="Suppose (16a).")
    d.claim("The coefficients are positive.", And(Omega1 > 0, Omega2 > 0, Omega3 > 0), using=signs)
    d.assume(
        CONDITION_16B,
        text=r"Suppose (16b) too. Symmetry suggests $\psi$ for the last $\beta$ in its $M$, but"
        " neither condition was needed above.",
    )
    d.cross_check(
        "The signs of the numeric eigenvalues",
        DELTA > 0,
        lambda point: numerically.is_stable(point | routes.endemic_state(point)),
    )
    d.claim(r"$\Delta$ is positive.", DELTA > 0, using=signs)
    claim_sink(d, sink, "$E^*$ is locally asymptotically stable.")
