"""Equation (5): the contact rate at which the two endemic states merge.

Lemmas and cross-checks speak only of what is derived from ``model``, and printed formulas stand
only in claims. So a slip in either the equations or the formulas ends in a counterexample.
"""

from dataclasses import replace

from sympy import Eq, Expr, Poly, Symbol, cancel, factor

from checks.algebra.equations import linear_root
from checks.errors import NotDerivedError
from checks.formulas.calculus import at
from checks.page.derivation import Derivation
from checks.page.layout import routine, worded
from checks.page.statements import Equal, Iff
from derivations.safan import printed
from derivations.safan.model import I, alpha, beta, model, mu, r
from derivations.safan.paper import BORDERLINE, I_star, R0_star, paper
from derivations.safan.printed import beta_star
from derivations.safan.states import DISEASE_FREE, ENDEMIC, flow, is_at_rest
from epimodels import numeric
from epimodels.check import establish
from epimodels.symbolic.endemic import endemic_polynomial
from epimodels.symbolic.fold import Fold, fold_value
from epimodels.symbolic.reproduction import reproduction_number

SINGULAR = Eq(flow.jacobian().det(method="berkowitz"), 0, evaluate=False)
BARE = replace(model, conserved=())
"""The equations alone. That the classes add up to 1 at rest follows from them."""


@paper.claim(
    "eq-5",
    "The two endemic states merge at β* = (√(μ(r − 1)) + √α)²/r, with R0* and I* as printed",
    where="Section 2.3, (5)",
)
def critical_contact_rate(d: Derivation) -> None:
    d.start_from(BORDERLINE)
    try:
        fold = derive_fold(d)
    except NotDerivedError:
        # Equations without a turning point are still put to the tests below.
        d.step("No formula for a turning point was derived from the equations.")
    else:
        with d.case("Now compare with the paper.", printed.BACKWARD):
            d.claim("The contact rate is the printed one.", Equal(fold.value, printed.BETA_STAR))
            with routine(d, "The branch turns nowhere else."):
                establish(d, BARE, "fold", printed.BETA_STAR)
                with worded(d, r"There $R_0$ is $\beta^{\star}/(\alpha + \mu)$, written out."):
                    establish(d, BARE, "rc", printed.R0_STAR)
            d.let(
                r"The paper writes $R_0^{\star}$ and $I^{\star}$ in terms of",
                beta_star,
                printed.BETA_STAR,
            )
            rc, position = (
                at(x, {beta: beta_star}) for x in (reproduction_number(model), vertex())
            )
            d.claim("The reproduction number is as printed.", Equal(rc, printed.SHORT_R0_STAR))
            d.claim("So is the prevalence.", Equal(position, printed.SHORT_I_STAR))

    with d.case("The printed point can also be put straight into (1).", r >= 1 + mu / alpha):
        d.let("Take the contact rate", beta_star, printed.BETA_STAR)
        point = printed.endemic_state(printed.SHORT_I_STAR, beta_star) | {beta: beta_star}
        d.claim("With $S_0$ and $S_1$ from (2), it is at rest.", is_at_rest(point))
        d.claim(
            "It is endemic, except on the border.", Iff(printed.BACKWARD, printed.SHORT_I_STAR > 0)
        )

    with d.case("For smaller $r$ the branch does not turn.", r <= 1 + mu / alpha):
        point = DISEASE_FREE | {beta: printed.BETA_STAR_FORWARD}
        d.claim(r"It leaves the infection-free state at $\alpha + \mu$.", at(SINGULAR, point))
        with d.case("Take any endemic state.", ENDEMIC):
            d.claim("Its contact rate is higher than that.", beta > printed.BETA_STAR_FORWARD)


def vertex() -> Expr:
    """Where the endemic polynomial has its extreme value."""
    f = endemic_polynomial(model).expression
    return factor(linear_root(f.diff(I), I))


def derive_fold(d: Derivation) -> Fold:
    """The turning point, from the differential equations alone."""
    fold, f = fold_value(model), endemic_polynomial(model).expression
    d.step("Eliminating $S_0$ and $S_1$ at an endemic state leaves a polynomial in $I$.", f, "f")
    a, b, c = (factor(f.expand().coeff(I, k)) for k in (2, 1, 0))
    spread = d.step("Its discriminant is", b**2 - 4 * a * c, Symbol("Delta"))
    lead, linear, constant = Poly(cancel(spread / beta**2), beta).all_coeffs()
    centre = factor(-linear / (2 * lead))
    gap = factor(lead * centre**2 - constant)
    square = beta**2 * (factor(lead * (beta - centre) ** 2) - gap)
    d.lemma(r"Complete the square in $\beta$.", Equal(spread, square))
    with d.case("The polynomial has a positive double root under this condition.", fold.condition):
        d.step(r"Where $\Delta = 0$, the double root is", vertex(), I)
        with d.case(r"Take the smaller zero of $\Delta$.", Eq(square, 0), beta < centre):
            d.lemma("There the double root is negative, so it is no state.", vertex() < 0)
        d.let("The larger zero is", beta_star, fold.value)
        d.step(
            "There the basic reproduction number is",
            reproduction_number(model).subs(beta, beta_star),
            R0_star,
        )
        position = d.step("The double root is", vertex().subs(beta, beta_star), I_star)
        above = cancel(r * beta * vertex()).subs(beta, fold.value).expand()
        d.lemma(
            r"Write $\beta^{\star}$ out in its numerator.", Equal(position, above / (r * beta_star))
        )
        d.lemma("Under the condition, the square root is the larger term.", position > 0)
        others = endemic_polynomial(model).coordinates
        point = {x: value.subs({beta: beta_star, I: position}) for x, value in others.items()}
        point[beta] = beta_star
        with routine(d, "This point is an equilibrium of (1), with a singular Jacobian."):
            d.lemma("The discriminant vanishes.", Equal(at(spread, {beta: beta_star}), 0))
            d.lemma("So do the three rates.", is_at_rest(point))
            d.lemma("So does the determinant of the Jacobian.", at(SINGULAR, point))
        d.cross_check(
            "The turning points of the endemic branch, by root isolation",
            [beta_star, position],
            lambda values: [(turn.value, turn.state[I]) for turn in numeric.folds(BARE, values)],
        )
    return fold
