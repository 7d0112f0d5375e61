"""Proposition 1: the number of endemic states; its proof; and the turning point."""

from sympy import And, Eq, Expr, Or, Rational, Symbol

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation
from checks.page.layout import quote
from checks.page.statements import Equal, Iff
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.safan import printed, routes
from derivations.safan.model import I, alpha, beta, model, mu, numerically, r
from derivations.safan.paper import df_0, f_0, f_vertex, paper
from derivations.safan.states import ENDEMIC, is_at_rest
from epimodels.check import establish
from epimodels.symbolic.endemic import endemic_polynomial
from epimodels.symbolic.fold import fold_value

VERTEX = (r * beta - r * mu - (alpha + mu)) / (2 * r * beta)
"""In the proof, I* stands for this at any contact rate."""


def f(x: Expr) -> Expr:
    """The derived endemic polynomial, which safan/eq-3 ties to the equations."""
    return at(endemic_polynomial(model).expression, {I: x})


def df(x: Expr) -> Expr:
    return at(partial(f(I), I), {I: x})


def name_polynomial(d: Derivation) -> None:
    text = "By (3), the endemic states correspond to the positive roots of this function of $I$."
    d.step(text, endemic_polynomial(model).expression, Symbol("f"))


@paper.claim(
    "prop-1",
    "There is one endemic state for R0 > 1, two for R0* < R0 < 1 if backward, and none below R0*",
    where="Proposition 1, Fig. 2",
)
def number_of_endemic_states(d: Derivation) -> None:
    R0, R0_STAR, BACKWARD = printed.R0, printed.R0_STAR, printed.BACKWARD
    low, forward = [BACKWARD, R0 < R0_STAR], [~BACKWARD, R0 < 1]
    d.step(
        r"Count the positive roots of the polynomial $f$ of (3), with the discriminant $\Delta$."
    )
    for text, conditions, count, example in (
        ("Part (a). Here $f(0) < 0$.", [R0 > 1], 1, {beta: 3}),
        (r"Part (b). Here $f(0) > 0 > f'(0)$, and $\Delta > 0$.", printed.BISTABLE, 2, {}),
        (r"Part (c). Here $f(0) > 0$, and $f'(0) \ge 0$ or $\Delta < 0$.", low, 0, {beta: 1}),
        ("Part (c) for the other $r$. No coefficient is negative.", forward, 0, {r: 1}),
    ):
        d.start_from({**paper.typical, **example})
        with d.case(text, conditions):
            establish(d, model, "endemic_count", count)


@paper.claim(
    "prop-1-values",
    "f(1), f(0), f′(0) and the vertex of f have the printed values and signs",
    where="Proof of Proposition 1",
    rests_on=["eq-3"],
)
def values(d: Derivation) -> None:
    R0 = printed.R0
    name_polynomial(d)
    d.claim("This is $f(1)$.", Equal(f(1), beta * (r * mu + alpha) + mu * (alpha + mu)))
    d.claim("It is positive.", f(1) > 0)
    d.claim("This is $f(0)$.", Equal(f(0), mu * (alpha + mu) * (1 - R0)))
    d.claim("It is positive exactly below the threshold.", Iff(f(0) > 0, R0 < 1))
    d.claim("This is $f'(0)$.", Equal(df(0), beta * (r * mu + alpha + mu - r * beta)))
    d.assume(r > 0)
    d.claim("It is negative as printed.", Iff(df(0) < 0, R0 > mu / (alpha + mu) + 1 / r))
    d.claim("The slope vanishes at the printed vertex.", Equal(0, df(VERTEX)))
    d.claim("That is positive as printed.", Iff(VERTEX > 0, beta > mu + (alpha + mu) / r))
    with d.case("Let there be two endemic states.", f(0) > 0, df(0) < 0, f(VERTEX) < 0):
        d.cross_check(
            "The mean of the two prevalences", VERTEX, lambda p: sum(numerically.prevalences(p)) / 2
        )


@paper.claim(
    "prop-1-otherwise",
    "Unless f(0) > 0, f′(0) < 0, f(I*) < 0, or f(0) < 0 < f′(0), there is no endemic state",
    where="Proof of Proposition 1",
    expect=Verdict.REFUTED,
    erratum=Erratum(
        Kind.WORDING,
        r"The list of cases omits $f(0) < 0$ with $f'(0) \le 0$, which holds in Fig. 6: $f(0) < 0$"
        r" alone gives exactly one endemic state. So do the borderline cases $f(0) = 0$ and"
        r" $f(I^{\star}) = 0$, when $f'(0) < 0$.",
        "Proposition 1 is true as stated.",
    ),
)
def otherwise(d: Derivation) -> None:
    d.assume(r > 0)
    name_polynomial(d)
    names = [
        d.let("The proof goes by the sign of $f$ at 0.", f_0, f(0)),
        d.let("It goes by the slope there.", df_0, df(0)),
        d.let("And it goes by the value at the vertex.", f_vertex, f(VERTEX)),
    ]
    with d.case("Take an endemic state.", ENDEMIC):
        root = d.lemma("Its prevalence is a root of $f$.", Equal(f(I), 0))
        d.claim(
            "Then one of the proof's two cases should hold.",
            Or(And(f_0 > 0, df_0 < 0, f_vertex < 0), And(f_0 < 0, df_0 > 0)),
            example={alpha: 1, mu: 1, r: 1, beta: 4},
        )
        d.cross_check("The nearest endemic state, by root isolation", I, routes.nearest_prevalence)
        d.correct(
            "This list is complete.", Or(f_0 < 0, And(df_0 < 0, f_vertex <= 0)), using=[root, names]
        )
    with d.case("Conversely, let $f'(0)$ be negative.", df_0 < 0):
        d.lemma(
            r"If $f$ is 0 at $I^{\star}$ or at 0, then $I^{\star}$ or twice that is a root.",
            And(VERTEX > 0, Eq(f(2 * VERTEX), f_0)),
        )


@paper.claim(
    "prop-1-vertex",
    "f is negative at its vertex I* iff R0 > R0*",
    where="Proof of Proposition 1",
    expect=Verdict.CONDITIONAL,
    erratum=Erratum(
        Kind.WORDING,
        r"The equivalence needs $f'(0) < 0$. For small $\beta$ the quadratic has two negative"
        r" roots, so that it is negative at its vertex although $R_0 < R_0^{\star}$.",
        "The proof uses it only together with $f'(0) < 0$, so no harm follows.",
    ),
    rests_on=["eq-3"],
)
def vertex(d: Derivation) -> None:
    d.assume(printed.BACKWARD)
    name_polynomial(d)
    d.claim(
        "The sign at the vertex should tell on which side of the turning point we are.",
        Iff(f(VERTEX) < 0, quote(d, printed.R0 > printed.R0_STAR)),
        example={alpha: 1, mu: 1, r: 5, beta: Rational(1, 10)},
    )
    d.needs("The vertex must lie at a positive prevalence.", beta * r > r * mu + alpha + mu)
    d.cross_check(
        "The contact rate beside the turning point that root isolation finds",
        printed.R0 > printed.R0_STAR,
        lambda p: routes.effort(p) > 1,
    )
    d.cross_check(
        "The least value of f, from the compiled equations", f(VERTEX), routes.least_value
    )


@paper.claim(
    "turning-point",
    "The turning point E* has the printed coordinates S0*, I* and S1*",
    where="End of Section 2.3",
    rests_on=["eq-5"],
)
def turning_point(d: Derivation) -> None:
    d.assume(printed.BACKWARD)
    fold = fold_value(model)
    d.claim("The printed state is the derived one.", Equal(fold.state, printed.E_STAR))
    point = printed.E_STAR | {beta: printed.BETA_STAR}
    d.claim(r"It is at rest for $\beta = \beta^{\star}$.", is_at_rest(point))
    d.claim("Its prevalence agrees with (5).", Equal(printed.I_STAR, printed.E_STAR[I]))
    d.cross_check(
        "The state at the turning point, by root isolation",
        fold.state,
        lambda p: numerically.fold(p).state,
    )
