"""The claim that a function never increases along positive solutions."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import mpmath
from sympy import Expr, Symbol

from checks.errors import InputError, NotDerivedError
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import above, at_most
from epimodels import numeric
from epimodels.manuscript.inquiry import Inquiry
from epimodels.manuscript.means import by_means
from epimodels.manuscript.subject import subject_of
from epimodels.numeric.points import precise
from epimodels.structure.model import Model


def lyapunov(inquiry: Inquiry) -> None:
    d, model, function = inquiry.d, inquiry.model, inquiry.printed
    subject = subject_of(inquiry)
    if inquiry.is_vacuous():
        return
    d.assume(list(map(above, model.states)), subject.totals, text="Take any positive state.")
    if inquiry.is_vacuous():
        return
    rate = model.vector_field.ddt(function)
    inquiry.cross_check(
        "The rate of change, by a difference quotient along the flow",
        rate,
        lambda point: _difference_quotient(model, function, point),
    )
    statement = at_most(rate)
    if inquiry.ask(statement, example=d.typical, share=0.25).holds is None:
        with suppress(NotDerivedError, InputError, ZeroDivisionError):
            if by_means(inquiry, subject, rate):
                return
    inquiry.claim(
        "The function's derivative along solutions is defined, and not positive.", statement
    )


@precise
def _difference_quotient(model: Model, function: Expr, point: Mapping[Symbol, Any]) -> Any:
    try:
        plain = evaluated(function)
    except InputError:
        return None
    rates, step = numeric.field(model, point, point), mpmath.mpf(10) ** -22
    ahead, behind = (
        numeric.evaluate(plain, {**point, **{x: point[x] + t * rates[x] for x in rates}})
        for t in (step, -step)
    )
    return (ahead - behind) / (2 * step)
