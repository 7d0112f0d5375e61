"""Equation (5): the contact rate at which the two endemic states merge.

Lemmas and cross-checks speak only of what is derived from ``model``, and printed formulas stand
only in claims. So a slip in either the equations or the formulas ends in a counterexample.
"""

from dataclasses import replace

from sympy import Eq, Poly, Symbol, cancel, factor

from checks.errors import NotDerivedError
from checks.formulas.calculus import at
from checks.page.derivation import Derivation
from checks.page.layout import routine
from checks.page.statements import Equal, Iff
from derivations.safan import printed
from derivations.safan.model import I, alpha, beta, model, mu, r
from derivations.safan.paper import BORDERLINE, I_star, R0_star, beta_star, paper
from derivations.safan.states import DISEASE_FREE, ENDEMIC, flow, rates_at
from epimodels import numeric
from epimodels.check import establish
from epimodels.symbolic.endemic import endemic_polynomial
from epimodels.symbolic.fold import Fold, fold_value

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
            d.claim("So is the reproduction number.", Equal(fold.rc, printed.R0_STAR))
            d.claim("So is the prevalence.", Equal(fold.position, printed.I_STAR))
            with routine(d, "The branch turns nowhere else."):
                establish(d, BARE, "fold", printed.BETA_STAR)
                establish(d, BARE, "rc", printed.R0_STAR)

    with d.case("The printed point can also be put straight into (1).", r >= 1 + mu / alpha):
        point = printed.endemic_state(printed.I_STAR, printed.BETA_STAR) | {beta: printed.BETA_STAR}
        d.claim("With $S_0$ and $S_1$ from (2), it is at rest.", Equal(rates_at(point), [0, 0, 0]))
        d.claim("It is endemic, except on the border.", Iff(printed.BACKWARD, printed.I_STAR > 0))

    with d.case("For smaller $r$ the branch does not turn.", r <= 1 + mu / alpha):
        point = DISEASE_FREE | {beta: printed.BETA_STAR_FORWARD}
        d.claim(r"It leaves the infection-free state at $\alpha + \mu$.", at(SINGULAR, point))
        with d.case("Take any endemic state.", ENDEMIC):
            d.claim("Its contact rate is higher than that.", beta > printed.BETA_STAR_FORWARD)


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
        vertex = d.step(r"Where $\Delta = 0$, the double root is", -b / (2 * a), I)
        d.step(r"Of the two positive zeros of $\Delta$, the larger is", fold.value, beta_star)
        d.step("There the double root is", fold.position, I_star)
        short = cancel(r * beta * vertex).subs(beta, fold.value).expand() / (r * fold.value)
        d.lemma("It is positive by that condition, since", Equal(fold.position, short))
        d.step("There the basic reproduction number has this value.", fold.rc, R0_star)
        with d.case("Take the smaller zero.", Eq(square, 0), beta < centre):
            d.lemma("There the double root is negative, so it is no state.", vertex < 0)
        point = {**fold.state, beta: fold.value}
        with routine(d, "This point is an equilibrium of (1), with a singular Jacobian."):
            d.lemma("The discriminant vanishes.", Equal(at(spread, {beta: fold.value}), 0))
            d.lemma("So do the three rates.", Equal(rates_at(point), [0, 0, 0]))
            d.lemma("So does the determinant of the Jacobian.", at(SINGULAR, point))
        d.cross_check(
            "The turning points of the endemic branch, by root isolation",
            [fold.value, fold.position],
            lambda values: [(turn.value, turn.state[I]) for turn in numeric.folds(BARE, values)],
        )
    return fold
