"""The claims on the bifurcation parameter, and on R0, at the turning point."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import mpmath
import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import InputError, NotDerivedError
from checks.formulas.calculus import partial
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import below, equal, every, some, unequal, whenever
from checks.page.derivation import Obligation
from checks.page.statements import Equal
from epimodels import numeric
from epimodels.manuscript.families import Family, derive_families, multiples
from epimodels.manuscript.inquiry import Inquiry, Values, pinned, rational_part
from epimodels.manuscript.radicals import relate_roots
from epimodels.manuscript.reproduction import derive_r0, read_where_r0_exists
from epimodels.manuscript.subject import Subject, subject_of
from epimodels.symbolic.fold import fold_value
from epimodels.symbolic.threshold import chosen_parameter

SQUARED = "R0 is taken to mean the square of the spectral radius, which has the same threshold"


def fold(inquiry: Inquiry) -> None:
    subject = subject_of(inquiry, varied=True)
    if not inquiry.is_vacuous():
        _at_turning_point(inquiry, subject, chosen_parameter(subject.model))


def rc(inquiry: Inquiry) -> None:
    subject = subject_of(inquiry, needs_rest=True, varied=True)
    read_where_r0_exists(inquiry, subject)
    if not inquiry.is_vacuous():
        _at_turning_point(inquiry, subject, derive_r0(inquiry, subject).value)


def _double_root(family: Family) -> list[Basic]:
    found = family.polynomial
    double = [*family.root, equal(partial(found.expression, family.variable)), *family.bounds]
    return [*double, some(map(unequal, found.coefficients))] if family.may_collapse else double


def _at_turning_point(inquiry: Inquiry, subject: Subject, quantity: Expr) -> None:
    d, turning, parameter = inquiry.d, [], chosen_parameter(subject.model)
    others = {p: value for p, value in d.typical.items() if p != parameter}
    families = derive_families(inquiry, subject, subject.model)
    for family in families:
        straight = whenever(_double_root(family), [sp.false])
        if inquiry.proves(straight, example=others):
            d.lemma("No root within the bounds is a double one.", straight)
        else:
            turning.append(family)
    if not turning:
        d.assume(some(every(_double_root(f)) for f in families), text="Take a turning point.")
        d.claim("There is none.", sp.false)
        return
    if len(turning) > 1:
        raise NotDerivedError("several branches may turn; add conditions to `assume`")
    (family,) = turning
    d.lemma(
        "Along the curve of these states, each rate and each excess of a total is a multiple of"
        " the polynomial. So at a double root the Jacobian annuls the curve's tangent.",
        multiples(subject, family),
    )
    d.assume(_double_root(family), text="Take a turning point, where two roots merge.")
    if not inquiry.ask(sp.false, share=0.25).point:
        d.start_from(others)
    inquiry.cross_check(
        "The nearest turning point that a separate elimination finds",
        parameter,
        lambda point: _nearest_fold(subject, point),
    )
    _compare(inquiry, subject, quantity, _merging(inquiry, family))


def _merging(inquiry: Inquiry, family: Family) -> list[Any] | None:
    """For a quadratic: hints that say what a double root means for the parameters alone."""
    if len(family.polynomial.coefficients) != 3 or family.may_collapse:
        return None
    a, b, c = family.polynomial.coefficients
    lemma = inquiry.d.lemma(
        "So the discriminant is zero, and the double root is positive.",
        every([equal(b**2, 4 * a * c), below(a * b)]),
        using=family.root + _double_root(family)[2:3],
    )
    return [lemma, *inquiry.spec.assume, *inquiry.model.assume]


def _compare(inquiry: Inquiry, subject: Subject, quantity: Expr, hints: list[Any] | None) -> None:
    d, printed, model = inquiry.d, inquiry.printed, subject.model
    parameter, statement = chosen_parameter(model), Equal(quantity, printed)
    right, unique = _closed_form(inquiry, subject, quantity, hints)
    using = [unique, *inquiry.spec.assume, *inquiry.model.assume] if unique else hints
    if using and unique and right is not None:
        using += relate_roots(inquiry, subject, right, printed)
    others = [p for p in model.parameters if p != parameter]
    example = {p: value for p, value in d.typical.items() if p != parameter}
    if unique:
        d.claim("The manuscript states", statement, using, example)
    elif (answer := inquiry.ask(statement, using=using, example=example)).holds:
        d.claim("The manuscript states", statement, using)
    elif point := _miss(inquiry, subject, quantity, rational_part(answer, others)):
        d.start_from(point)
        with d.case("Take these values.", pinned(point)):
            if _value(subject, printed, point) is not None or printed.has(parameter):
                d.lemma("No turning point has the manuscript's value.", unequal(quantity, printed))
            d.claim("The manuscript states", statement, example=point)
    else:
        # It may be the value at one of several turning points, so a failure must not refute it.
        lemma = d.lemma("Every turning point has the manuscript's value.", statement)
        d.claim("The manuscript states", statement, [lemma])
    if right is not None:
        d.correct("The right formula is", Equal(quantity, right), using)
    squared = Equal(quantity**2, printed)
    if (
        quantity != parameter
        and not quantity.is_rational_function()
        and inquiry.proves(squared, using=using)
    ):
        d.lemma("The manuscript's formula is the square of $R_0$ there.", squared, using)
        d.needs(SQUARED)


def _closed_form(
    inquiry: Inquiry, subject: Subject, quantity: Expr, hints: list[Any] | None
) -> tuple[Expr | None, Obligation | None]:
    """The quantity's formula, and the lemma that there is only that turning point."""
    try:
        found = fold_value(subject.model)
    except NotDerivedError:
        return None, None
    right = found.value if quantity == found.parameter else found.rc
    statement = Equal(found.parameter, found.value)
    if not inquiry.proves(statement, using=hints, share=2):
        return right, None
    text = "The parameter can have only this value there."
    return right, inquiry.d.lemma(text, statement, hints)


def _miss(
    inquiry: Inquiry, subject: Subject, quantity: Expr, first: Values | None
) -> Values | None:
    """Values of the other parameters at which the branch turns, but nowhere at the formula."""
    parameter = chosen_parameter(subject.model)
    others = [p for p in subject.model.parameters if p != parameter]

    def misses(point: Values) -> bool:
        with suppress(NotDerivedError):
            turns = [{**point, parameter: t.value} for t in subject.route(numeric.folds, point)]
            pairs = (
                (_value(subject, quantity, there), _value(subject, inquiry.printed, there))
                for there in turns
            )
            return bool(turns) and not any(
                b is not None and mpmath.almosteq(a, b, 1e-12, 0) for a, b in pairs
            )
        return False

    if first is not None and misses(first):
        return first
    return next(filter(misses, inquiry.trial_points(others)), None)


def _value(subject: Subject, formula: Expr, point: Mapping[Symbol, Any]) -> Any:
    try:
        return numeric.evaluate(evaluated(formula, subject.solved), point)
    except (NotDerivedError, InputError):
        return None


def _nearest_fold(subject: Subject, point: Mapping[Symbol, Any]) -> Any:
    value = point[chosen_parameter(subject.model)]
    found = (turn.value for turn in subject.route(numeric.folds, point))
    return min(found, key=lambda other: abs(other - value), default=mpmath.nan)
