"""Theorem 6: the transcritical bifurcation at the disease-free state."""

from sympy import And, Basic, Eq, Matrix, Symbol, diag, symbols, zeros

from checks.page.derivation import Derivation
from checks.page.layout import apply_folded, quote, routine
from checks.page.statements import Equal
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.naji_muhseen import routes
from derivations.naji_muhseen.model import (
    I,
    N,
    alpha,
    beta,
    healthy_immigrants,
    mu,
    psi,
    sigma,
    theta,
)
from derivations.naji_muhseen.paper import paper
from derivations.naji_muhseen.states import (
    CRITICAL_POINT,
    FREE,
    S_free,
    V_free,
    flow,
    lam,
    take_free_state,
)
from epimodels import numeric
from epimodels.numeric.routes import slope
from epimodels.symbolic.stability import characteristic_polynomial
from epimodels.theorems.sotomayor import (
    Sotomayor,
    jacobian_derivative,
    parameter_derivative,
    second_derivative,
)

z, q, k3, w3 = symbols("z q k_3 w_3")
K, W = Matrix([z * k3, q * k3, k3]), Matrix([0, 0, w3])
CRITICAL = beta * (S_free + sigma * V_free) / N - mu
paper.label("(20)", {Symbol("alpha_free"): CRITICAL})
EXAMPLE = {**CRITICAL_POINT, k3: 1, w3: 1}
jacobian = flow.jacobian(FREE)


def at_threshold(d: Derivation) -> tuple[Basic, ...]:
    definitions = take_free_state(d)
    d.start_from(EXAMPLE)
    return (*definitions, *d.assume(Eq(alpha, CRITICAL), text=r"Give $\alpha$ the value (20)."))


def take_null_vector(d: Derivation) -> tuple[Basic, ...]:
    rows = (jacobian * Matrix([z, q, 1]))[:2]
    return d.assume(
        [Eq(row, 0, evaluate=False) for row in rows],
        text="Let $(z, q, 1)$ solve (21a) and (21b), the first two rows of $JK = 0$.",
    )


@paper.claim(
    "eq-20",
    "At α° = β(S° + σV°)/N − μ, one eigenvalue at E° is zero and two are negative",
    where="Theorem 6, (20)",
)
def critical_value(d: Derivation) -> None:
    at_threshold(d)
    d.cross_check(
        "The zero of the numeric growth rate",
        CRITICAL,
        lambda point: routes.healthy.threshold(point | {alpha: 1}),
    )
    d.claim("The last row of the Jacobian vanishes.", Equal(jacobian[2, :], [0, 0, 0]))
    d.claim(
        r"The eigenvalues are $0$, $-\mu$ and $-(\mu + \psi + \theta)$.",
        Equal(
            characteristic_polynomial(jacobian, lam), lam * (lam + mu) * (lam + mu + psi + theta)
        ),
    )


@paper.claim(
    "eigenvector-z",
    "The null vector at α° has k1 = z·k3, with the printed z",
    where="Proof of Theorem 6, after (21)",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.MISPRINT,
        r"The printed $z$ is $(\mu + \psi)^2$ times the solution of (21), which is"
        r" $z = -\beta[(\mu + \theta)S^\circ + \sigma\theta V^\circ]/(\mu(\mu + \psi + \theta)N)$."
        r" Solving (21a) divides by $\mu + \psi$, and the paper seems to multiply by it.",
        "Theorem 6 stands: it needs only the sign of $z$, which is right.",
    ),
)
def first_entry(d: Derivation) -> None:
    at_threshold(d)
    equations = take_null_vector(d)
    d.cross_check("The numeric null vector", z, lambda point: routes.null_vector(point)[0])
    factor = -beta / (mu * (mu + psi + theta) * N)
    printed = factor * (
        sigma * theta * (mu + psi) ** 2 * V_free
        + S_free * (mu**3 + mu**2 * (2 * psi + theta) + theta * psi * (2 * mu + psi) + mu * psi**2)
    )
    d.claim(
        "The paper gives the first entry as follows.",
        Equal(z, quote(d, printed)),
        example=CRITICAL_POINT,
    )
    d.correct(
        r"A factor $(\mu + \psi)^2$ must go.",
        Equal(z, factor * ((mu + theta) * S_free + sigma * theta * V_free)),
        using=equations,
    )


@paper.claim(
    "eigenvector-q",
    "The null vector at α° has k2 = q·k3, with the printed q",
    where="Proof of Theorem 6, after (21)",
)
def second_entry(d: Derivation) -> None:
    at_threshold(d)
    equations = take_null_vector(d)
    d.cross_check("The numeric null vector", q, lambda point: routes.null_vector(point)[1])
    printed = -beta * (S_free * psi + sigma * (mu + psi) * V_free) / (mu * (mu + psi + theta) * N)
    d.claim("Eliminating $z$ gives the second entry.", Equal(q, quote(d, printed)), using=equations)


@paper.claim(
    "sotomayor-first",
    "The left null vector is W = (0, 0, w3), with W·f_α = 0 and W·(Df_α K) = −k3·w3",
    where="Proof of Theorem 6",
)
def first_conditions(d: Derivation) -> None:
    at_threshold(d)
    d.claim(
        "The vector $W = (0, 0, w_3)$ is a left null vector.", Equal(jacobian.T * W, zeros(3, 1))
    )
    left = Matrix(symbols("w_1:4"))
    equations = [Eq(row, 0, evaluate=False) for row in (jacobian.T * left)[:2]]
    with d.case("Take any left null vector.", equations):
        d.claim("It has that form.", Equal(left[:2], [0, 0]), using=equations)
    d.claim(
        r"Only the third rate holds $\alpha$.",
        Equal(parameter_derivative(flow, {}, alpha), [0, 0, -I]),
    )
    d.claim(
        r"So $W \cdot f_\alpha$ vanishes at $E^\circ$.",
        Equal(W.dot(parameter_derivative(flow, FREE, alpha)), 0),
    )
    mixed = jacobian_derivative(flow, FREE, alpha)
    with routine(d, r"So the matrix $Df_\alpha$ is zero, but for $-1$ in its last place."):
        d.claim("Differentiate each entry of the Jacobian.", Equal(mixed, diag(0, 0, -1)))
    d.cross_check(
        "The slope in α of the numeric growth rate",
        mixed[2, 2],
        slope(routes.healthy.growth_rate, alpha),
    )
    d.claim(
        "So, for $K = k_3 (z, q, 1)$, the second test quantity is as printed.",
        Equal(W.dot(mixed * K), -k3 * w3),
    )


@paper.claim(
    "d2f",
    "D²f(K, K) = (2zβ, 2qσβ, −2β(z + qσ))·k3²/N",
    where="Proof of Theorem 6",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.MISPRINT,
        "All three entries have the wrong sign. The next line keeps that sign, so our copy is an"
        " unlikely cause.",
        "Theorem 6 stands: it needs only that the last entry is not zero.",
    ),
)
def curvature(d: Derivation) -> None:
    at_threshold(d)
    take_null_vector(d)
    derived = second_derivative(flow, FREE, K)
    d.cross_check(
        "A second difference of the field",
        derived,
        lambda point: routes.curvature(point, point[k3]),
    )
    printed = Matrix([2 * z * beta, 2 * q * sigma * beta, -2 * beta * (z + q * sigma)]) * k3**2 / N
    d.claim(
        "The paper gives the second derivative along $K = k_3 (z, q, 1)$.",
        Equal(derived, quote(d, printed)),
        example=EXAMPLE,
    )
    d.correct("It is the opposite vector.", Equal(derived, -printed), using=[])


@paper.claim(
    "w-d2f",
    "W·D²f(K, K) = −2β(q + zσ)·k3²·w3/N",
    where="Proof of Theorem 6",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.MISPRINT,
        "The sign is reversed, and $z$ and $q$ have changed places since the line before. The"
        r" product is $2\beta(z + \sigma q)k_3^2 w_3/N$.",
        "Theorem 6 stands: the right product is never zero either.",
    ),
)
def projected_curvature(d: Derivation) -> None:
    at_threshold(d)
    take_null_vector(d)
    derived = W.dot(second_derivative(flow, FREE, K))
    d.cross_check(
        "A second difference of the field",
        derived,
        lambda point: point[w3] * routes.curvature(point, point[k3])[2],
    )
    d.claim(
        "The paper multiplies the second derivative along $K = k_3 (z, q, 1)$ by"
        " $W = (0, 0, w_3)$.",
        Equal(derived, quote(d, -2 * beta * (q + z * sigma) * k3**2 * w3 / N)),
        example=EXAMPLE,
    )
    d.correct(
        "The product is this.",
        Equal(derived, 2 * beta * (z + sigma * q) * k3**2 * w3 / N),
        using=[],
    )


@paper.claim(
    "thm-6",
    "As α passes α°, the bifurcation at E° is transcritical, and no saddle-node or pitchfork",
    where="Theorem 6",
)
def bifurcation(d: Derivation) -> None:
    _, is_s_free, is_v_free, _ = at_threshold(d)
    equations = (is_s_free, is_v_free, *take_null_vector(d))
    signs = d.lemma("Both $z$ and $q$ are negative.", And(z < 0, q < 0), using=equations)
    d.cross_check(
        "Whether the numeric branch leaves forward",
        z + sigma * q < 0,
        lambda point: numeric.direction(healthy_immigrants, point) == "forward",
    )
    d.claim(
        r"So, with $k_3 = w_3 = 1$, the product $W \cdot D^2f(K, K)$ is negative.",
        second_derivative(flow, FREE, [z, q, 1])[2] < 0,
        using=[signs],
    )
    theorem = Sotomayor("transcritical", flow, FREE, alpha, right=[z, q, 1], left=[0, 0, 1])
    summary = "Sotomayor's other conditions hold, as the paper finds."
    crossing = apply_folded(d, summary, theorem.helped(quadratic=[signs]))
    d.claim(
        r"A second branch of equilibria crosses $E^\circ$ at the value (20), and the two exchange"
        " their stability. It is neither a saddle-node nor a pitchfork.",
        crossing,
    )
