"""Section 3 and Proposition 2: the effort to eradicate, from one survey of an endemic state."""

from sympy import And, Eq, Rational, Symbol, sqrt

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation
from checks.page.layout import quote
from checks.page.statements import Equal, Iff
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.safan import printed, routes, survey
from derivations.safan.model import S0, S1, I, alpha, beta, model, mu, numerically, r
from derivations.safan.paper import BORDERLINE, paper
from derivations.safan.printed import beta_star
from derivations.safan.states import (
    DISEASE_FREE,
    ENDEMIC,
    flow,
    is_at_rest,
    plane,
)
from epimodels.theorems import planar
from epimodels.theorems.linearisation import Stable, Unstable

THRESHOLD = survey.backward_threshold(alpha, mu)


@paper.claim(
    "effort-vs-r0",
    "The effort β/β* equals R0 for r ≤ 1 + μ/α, and exceeds R0 for larger r",
    where="Abstract, Section 3",
    rests_on=["eq-5", "r0"],
)
def effort_and_r0(d: Derivation) -> None:
    with d.case("Take the forward case and its border.", r <= THRESHOLD):
        growth = at(partial(flow.ddt(I), I), DISEASE_FREE | {beta: beta_star})
        with d.case(r"By (5), $\beta^{\star}$ is then the threshold of invasion.", Eq(growth, 0)):
            d.claim("So the effort is $R_0$.", Equal(beta / beta_star, printed.R0))
        d.cross_check("The effort, from the numeric threshold", printed.R0, routes.effort)
    with d.case("Take the backward case.", r > THRESHOLD):
        d.claim("The effort is larger.", beta / printed.BETA_STAR > printed.R0)
        d.cross_check("The effort, from the numeric fold", beta / printed.BETA_STAR, routes.effort)


@paper.claim(
    "eq-6",
    "At an endemic state, (6) gives the effort β/β* from the proportions and r",
    where="Proposition 2, (6)",
    rests_on=["eq-5"],
)
def effort_from_survey(d: Derivation) -> None:
    d.start_from(BORDERLINE)
    d.assume(ENDEMIC, text="Take an endemic state, on either branch.")
    odds = S0 / (1 - S0)
    d.claim("The proof solves for the death rate.", Equal(mu, beta * I * odds))
    d.claim(
        "It solves for the recovery rate.", Equal(alpha, beta * (S0 + r * (1 - S0 - I) - I * odds))
    )
    d.cover(r <= THRESHOLD, r >= THRESHOLD)
    with d.case("Take the first case.", r <= THRESHOLD):
        first = quote(d, survey.effort_forward(S0, S1, r), "(6)")
        d.claim("The effort is as printed.", Equal(beta / printed.BETA_STAR_FORWARD, first))
        d.cross_check("The effort, from the numeric threshold", first, routes.effort)
    with d.case("Take the second case.", r >= THRESHOLD):
        radicands = odds * I * (1 - 1 / r), S1 * (1 + odds / r)
        roots = []
        for place, radicand, rate in zip(
            ("first", "second"), radicands, (mu * (r - 1), alpha), strict=True
        ):
            plain = d.lemma(f"The {place} radicand simplifies.", Equal(radicand, rate / (r * beta)))
            roots.append(
                d.lemma(
                    "So does its root.",
                    Equal(sqrt(radicand), sqrt(rate) / sqrt(r * beta)),
                    using=[plain, r >= THRESHOLD],
                )
            )
        second = quote(d, survey.effort_backward(S0, I, S1, r), "(6)")
        d.claim(
            "So the effort is as printed.",
            Equal(beta / printed.BETA_STAR, second),
            using=[roots, r >= THRESHOLD],
        )
        d.cross_check("The effort, from the numeric fold", second, routes.effort)


@paper.claim(
    "eq-7",
    "At an endemic state r = S0/(1 − S0)·((α/μ)(I/S1) − 1)",
    where="Proposition 2, (7)",
)
def ratio_from_survey(d: Derivation) -> None:
    d.assume(ENDEMIC, text="Take an endemic state.")
    d.claim("The naive are at rest.", Equal(beta, survey.contact_rate(S0, I, mu)))
    d.claim("So are the recovered.", Equal(r * S1, (alpha * I - mu * S1) / (beta * I)))
    ratio = quote(d, survey.reinfection_ratio(S0, I, S1, alpha, mu), "(7)")
    d.claim("Together these give (7).", Equal(r, ratio))
    d.cross_check(
        "The r at which the compiled equations are at rest", ratio, routes.ratio_by_secant
    )


@paper.claim(
    "eq-7-middle",
    "At an endemic state r = α·I/S1 − μ·S0/(μ(1 − S0))",
    where="Proof of Proposition 2",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.COPY,
        r"The middle expression in the derivation of (7) lacks brackets round"
        r" $\alpha I/S_1 - \mu$. They may have been lost only from our copy.",
        "Equation (7) itself is right.",
    ),
)
def middle_expression(d: Derivation) -> None:
    d.assume(ENDEMIC, text="Take an endemic state.")
    d.claim(
        r"This is the expression as our copy has it, once $\mu$ is cancelled.",
        Equal(r, quote(d, alpha * I / S1 - mu * S0 / (mu * (1 - S0)))),
        example={alpha: 1, mu: 2, r: 3, beta: Rational(9, 2)},
    )
    mended = (alpha * I / S1 - mu) * S0 / (mu * (1 - S0))
    d.correct("With the brackets it is right.", Equal(r, mended))
    d.cross_check(
        "The r at which the compiled equations are at rest", mended, routes.ratio_by_secant
    )


@paper.claim(
    "survey",
    "A survey with αI ≥ μS1 is endemic: stable if μS1² > αI(S1 − (1 − S0)²), unstable if less",
    where="Our addition to Proposition 2",
    rests_on=["simplex"],
    ours=True,
)
def branch_test(d: Derivation) -> None:
    ratio = survey.reinfection_ratio(S0, I, S1, alpha, mu)
    fitted = {r: ratio, beta: survey.contact_rate(S0, I, mu)}
    with d.case("Take a survey.", S0 > 0, I > 0, S1 > 0, model.conserved):
        d.claim(
            r"It is at rest for the $r$ of (7) and the matching $\beta$.",
            is_at_rest(fitted),
        )
        d.claim(
            "That $r$ is admissible under one condition.", Iff(ratio >= 0, alpha * I >= mu * S1)
        )
    d.assume(ENDEMIC, text="Take an endemic state.")
    D = d.step(
        "The paper has no test for its branch. This is one.",
        survey.branch_sign(S0, I, S1, alpha, mu),
        Symbol("D"),
    )
    trace = d.lemma("The trace of the planar Jacobian is negative.", planar.trace(plane) < 0)
    determinant = d.lemma(
        "Its determinant is a positive multiple of $D$, and so is 0 at the turning point.",
        Equal(planar.determinant(plane), mu * D / (S0 * I * S1)),
    )
    positive = d.lemma("Indeed, the proportions are positive.", And(S0 > 0, S1 > 0))
    for sign, word, theorem in (
        (D > 0, "stable", Stable(plane)),
        (D < 0, "unstable", Unstable(plane)),
    ):
        with d.case("Let $D$ have this sign.", sign):
            d.claim(
                f"The state is {word}.", theorem.helped(tests=[trace, determinant, positive, sign])
            )
    d.cross_check("The eigenvalues", D > 0, numerically.is_stable)
