"""Equations (12) to (15): the turning point of the endemic branch."""

from sympy import And, Eq, Or, sqrt

from checks.formulas.calculus import at
from checks.page.derivation import Derivation
from checks.page.layout import routine, worded
from checks.page.statements import Equal, Iff
from derivations.knipl_rost import routes
from derivations.knipl_rost.groups import backward_groups, double_root, in_groups, name_groups, y
from derivations.knipl_rost.model import (
    I,
    K,
    beta,
    gamma,
    model,
    mu,
    numerically,
    phi,
    sigma,
    theta,
)
from derivations.knipl_rost.paper import paper
from derivations.knipl_rost.printed import (
    A,
    B,
    C,
    U,
    W,
    condition_11,
    groups_12,
    r0_6,
    short_beta_c_15,
    short_rc_14,
    written_out,
    x,
)
from derivations.knipl_rost.quadratic import D, endemic_quadratic, positive_root, turning, v_at_rest
from epimodels import numeric
from epimodels.check import establish


@paper.claim("eq-12", "Under (11), the groups U and x are positive", where="Section IV, (12)")
def positive_groups(d: Derivation) -> None:
    d.claim(r"$U$ is positive, as $\mu K > \omega$.", groups_12[U] > 0)
    d.assume(condition_11)
    imperfect = d.lemma("A perfect vaccine would make (11) false.", sigma > 0)
    d.claim("So $x$ is positive.", groups_12[x] > 0, using=[imperfect])
    d.cross_check(
        "U, from the numeric R0",
        groups_12[U],
        lambda point: (
            numerically.r0(point)
            * numeric.evaluate((mu + gamma) * (mu + theta + phi) / (beta * K), point)
        ),
    )


@paper.claim("eq-13", "Condition (11) is equivalent to W > U", where="Section IV, (13)")
def backward_in_groups(d: Derivation) -> None:
    groups = name_groups(d)
    same = d.claim(
        "Clearing the positive denominators turns one condition into the other.",
        Iff(derived=condition_11, printed=W > U),
        using=[groups.definitions, groups.positive],
    )
    routes.check_direction(d, W > U)
    backward = d.assume(condition_11)
    d.claim("So $W$ is then positive.", W > 0, using=[same, backward, groups.positive])


@paper.claim(
    "eq-14",
    "Under (11), R0 at the turning point is Rc = (x − U + 2√(UW))·U/((μ+γ)σ(μ+θ+φ))",
    where="Section IV, (14)",
)
def critical_reproduction_number(d: Derivation) -> None:
    with d.case("The branch turns where two positive roots merge."):
        _where_the_roots_merge(d)
    d.assume(condition_11, text="Now start afresh from the equations, under (11).")
    summary = "The spectral radius at each turning point of system (4) is (14)."
    with routine(d, summary), worded(d, "It is (14), with the groups of (12) written out."):
        establish(d, model, "rc", written_out(short_rc_14))


def _where_the_roots_merge(d: Derivation) -> None:
    quadratic, groups = endemic_quadratic(d), name_groups(d)
    signs = backward_groups(d, groups)
    double_root(d, in_groups(d, quadratic, groups), signs)
    r0 = beta * K * U / ((mu + gamma) * (mu + theta + phi))
    d.lemma("In terms of $U$, (6) reads", Equal(r0_6, r0), using=[groups.u])
    d.claim(
        r"Put $\beta_c$ into this.",
        Equal(derived=at(r0, {beta: short_beta_c_15}), printed=short_rc_14),
        using=[signs],
    )
    # That the branch turns at all is the paper's claim, so no step of this case is a lemma.
    with d.case(
        r"At $\beta_c$, take the double root, and the $V$ with $V' = 0$.",
        Eq(D, 0),
        B < 0,
        Eq(2 * A * I + B, 0),
        v_at_rest,
    ) as (*merging, double, rest):
        root = d.claim(
            "It is a positive root.", positive_root, [merging, double, quadratic.definitions.A]
        )
        d.claim(
            "So the branch does turn: this is an endemic equilibrium with a singular Jacobian.",
            And(*turning),
            using=[root, double, rest, quadratic.definitions, signs],
        )


@paper.claim(
    "eq-15",
    "Under (11), the endemic roots merge at βc = (x − U + 2√(UW))/(Kσ)",
    where="Section IV, proof of Proposition IV.4, (15)",
)
def critical_transmission_rate(d: Derivation) -> None:
    with (
        d.case("First work from the equations alone, under (11).", condition_11),
        routine(d, "Each turning point of system (4) lies at (15)."),
        worded(d, "It is (15), with the groups of (12) written out."),
    ):
        establish(d, model, "fold", written_out(short_beta_c_15))
    d.step("The paper finds that value from the discriminant.")
    quadratic, groups = endemic_quadratic(d), name_groups(d)
    form = in_groups(d, quadratic, groups)
    d.claim(
        "Its constant term is",
        Equal(C, (mu + gamma) * (mu + theta + phi) / beta - U * K),
        using=[quadratic.definitions.C, groups.u],
    )
    signs = backward_groups(d, groups)
    d.claim(
        r"So the discriminant vanishes at two values of $x - \beta K \sigma$.",
        Iff(Eq(D, 0), printed=Or(Eq(y, U + 2 * sqrt(U * W)), Eq(y, U - 2 * sqrt(U * W)))),
        using=[form, signs],
    )
    double_root(d, form, signs)


@paper.claim(
    "rc-bounds",
    "R0 = 1 means σβK = W + x, and under (11) βc > 0 and 0 < Rc < 1",
    where="Section IV, after Proposition IV.4",
)
def bounds(d: Derivation) -> None:
    groups = name_groups(d)
    hints = [groups.definitions, groups.positive]
    d.assume(sigma > 0)
    d.claim("The threshold is", Iff(Eq(r0_6, 1), printed=Eq(sigma * beta * K, W + x)), hints)
    scale = d.lemma(
        "The definition of $W$ says that",
        Equal((W + x) * U, sigma * (mu + gamma) * (mu + theta + phi)),
        using=hints,
    )
    signs = backward_groups(d, groups)
    between = d.claim(
        r"As $W > U$, the root $\sqrt{UW}$ lies between $U$ and the mean of $U$ and $W$.",
        And(x - U + 2 * sqrt(U * W) > 0, x - U + 2 * sqrt(U * W) < W + x),
        using=[signs],
    )
    d.claim(
        "Hence",
        And(short_beta_c_15 > 0, short_rc_14 > 0, short_rc_14 < 1),
        using=[between, scale, groups.positive],
    )
    d.cross_check("R0 at the fold that root isolation finds", short_rc_14, numerically.rc)
