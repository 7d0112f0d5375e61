"""The claim that a formula is R0."""

from contextlib import suppress
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import InputError, NotDerivedError
from checks.formulas.calculus import at, partial
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import above, at_least, at_most, below, equal, every
from checks.page.statements import Equal, Iff
from epimodels import numeric
from epimodels.manuscript.inquiry import Inquiry, is_transcendental
from epimodels.manuscript.matrices import off_diagonal, positive_minors, product, rates_of, slopes
from epimodels.manuscript.radicals import relate_roots
from epimodels.manuscript.states import derive_rest
from epimodels.manuscript.subject import Subject, subject_of
from epimodels.symbolic.reproduction import (
    next_generation_matrix,
    reproduction_condition,
    reproduction_number,
)
from epimodels.symbolic.stability import determinant

SAME_THRESHOLD = (
    "it is read as a threshold quantity only: it is not R0 for this split, but lies on the same"
    " side of 1"
)


@dataclass(frozen=True)
class Radius:
    """R0, and the characteristic polynomial of which it is the largest real root."""

    value: Expr
    name: Symbol
    polynomial: Expr
    degree: int

    def largest_root(self) -> list[Basic]:
        """No derivative is negative at the root, so by Taylor's formula none lies above it."""
        derivatives = (partial(self.polynomial, *[self.name] * k) for k in range(1, self.degree))
        return [equal(self.polynomial), *map(at_least, derivatives)]


def read_where_r0_exists(inquiry: Inquiry, subject: Subject) -> None:
    model = subject.model
    inquiry.read_where("the disease-free state is nonnegative", [subject.rest.condition])
    split = next_generation_matrix(model)
    signs = [*map(at_least, split.F.todok().values()), *map(at_most, off_diagonal(split.V))]
    if any(inquiry.proves(sp.false, sign, share=0.25) for sign in signs):
        raise NotDerivedError("the split has a negative rate; give it as `new_infections`")
    inquiry.read_where("no rate of the split is negative", signs)
    inquiry.read_where("the infected classes empty by themselves", [reproduction_condition(model)])


def derive_r0(inquiry: Inquiry, subject: Subject) -> Radius:
    """Put R0 on the page, with the proof that it is the spectral radius."""
    d, model = inquiry.d, subject.model
    state, split = dict(derive_rest(inquiry, subject)), next_generation_matrix(model)
    infected, new = split.infected, [split.new_infections[x] for x in split.infected]
    gains, losses, generations = split.F, split.V, split.K
    d.step("The rates of new infections into the infected classes are", sp.Matrix(new))
    d.lemma("Their Jacobian there is $F$.", Equal(slopes(new, infected, state), gains))
    d.step("The other flows give", losses, inquiry.symbol("V", "V_0"))
    d.lemma(
        "The infected block of the model's Jacobian is $F - V$.",
        Equal(slopes(rates_of(subject.field, infected), infected, state), gains - losses),
    )
    signs = [*map(at_least, gains.todok().values()), *map(at_most, off_diagonal(losses))]
    d.lemma(
        "$F$ is nonnegative, and $V$ is a nonsingular M-matrix.",
        every([*signs, *positive_minors(losses)]),
    )
    rows = [i for i in range(len(infected)) if any(entry != 0 for entry in gains.row(i))] or [0]
    every_column = list(range(len(infected)))
    kept = generations.extract(rows, every_column)
    d.lemma(
        "The rows of $K = FV^{-1}$ that are not zero solve $KV = F$.",
        Equal(product(kept, losses), gains.extract(rows, every_column)),
    )
    name = inquiry.symbol("R0", "R_0", "rho")
    polynomial = determinant(name * sp.eye(len(rows)) - generations.extract(rows, rows))
    radius = Radius(reproduction_number(model), name, polynomial, len(rows))
    d.step("The reproduction number is", radius.value, name)
    d.lemma(
        "It is the largest real root of the characteristic polynomial of those rows and columns.",
        at(every(radius.largest_root()), {name: radius.value}),
    )
    d.cite("Perron–Frobenius", "So it is the spectral radius of the nonnegative matrix $K$.")
    d.cite("van den Driessche–Watmough", "That radius is the basic reproduction number.")
    inquiry.cross_check(
        "The spectral radius of a numeric next-generation matrix",
        radius.value,
        lambda point: subject.route(numeric.r0, point, new_infections=subject.setting.split),
    )
    return radius


def r0(inquiry: Inquiry) -> None:
    d, subject, printed = inquiry.d, subject_of(inquiry, needs_rest=True), inquiry.printed
    read_where_r0_exists(inquiry, subject)
    if inquiry.is_vacuous():
        return
    radius = derive_r0(inquiry, subject)
    statement = Equal(radius.value, printed)
    using = relate_roots(inquiry, subject, radius.value, printed) or None
    inquiry.claim("The manuscript states", statement, using)
    if not inquiry.proves(statement, using=using, example=d.typical):
        _compare_thresholds(inquiry, subject, radius.value)
    trace = radius.name - radius.polynomial if radius.degree == 1 else radius.value
    d.correct("By the steps above, the right formula is", Equal(trace, radius.value))


def _compare_thresholds(inquiry: Inquiry, subject: Subject, value: Expr) -> None:
    """Make the claim conditional if it has the same threshold; leave it open if that is unknown."""
    d, printed = inquiry.d, inquiry.printed
    order = next((k for k in range(1, 6) if (value**k).is_rational_function()), 1)
    power = value**order
    same = every(Iff(side(power, 1), side(printed, 1)).formula for side in (above, below))
    if _differs_numerically(inquiry, subject, value) or inquiry.ask(same).point:
        return
    if order > 1:
        rational = equal(sp.Pow(value, order, evaluate=False), power)
        d.lemma("This power of $R_0$ has the same threshold.", every([rational, at_least(value)]))
    d.lemma("The manuscript's formula lies on the same side of 1.", same)
    d.needs(SAME_THRESHOLD)


def _differs_numerically(inquiry: Inquiry, subject: Subject, value: Expr) -> bool:
    """Whether the formula is not 1 at some admissible critical value."""
    parameter = subject.model.bifurcation_parameter
    if parameter is None or not is_transcendental(every([equal(value), equal(inquiry.printed)])):
        return False
    for point in inquiry.trial_points(inquiry.model.parameters):
        with suppress(NotDerivedError, InputError):
            if critical := subject.route(numeric.critical_value, point):
                there = {**point, parameter: critical}
                admissible = not any(h.has(parameter) for h in inquiry.spec.assume)
                gap = numeric.evaluate(evaluated(inquiry.printed), there) - 1
                return bool(admissible and abs(gap) > 1e-20)
    return False
