"""The claim that a function never increases along positive solutions."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import mpmath
from sympy import Expr, Symbol

from checks.errors import InputError, NotDerivedError
from checks.formulas.evaluation import evaluated
from epimodels import numeric
from epimodels.claims.open_claim import OpenClaim
from epimodels.claims.system import system_of
from epimodels.numeric.points import precise
from epimodels.structure.model import Model
from epimodels.theorems.means import by_means


def lyapunov(claim: OpenClaim) -> None:
    d, model, function = claim.d, claim.model, claim.printed
    system = system_of(claim)
    if claim.is_vacuous():
        return
    theorem = system.as_declared(model, system.totals).theorem(
        "lyapunov", {}, "So the function never increases.", value=function
    )
    ((hypotheses, statement),) = d.needed(theorem, "claim")
    region = [h for h in hypotheses if h not in d.hypotheses]
    with d.case("Take any positive state.", region):
        claim.cross_check(
            "The rate of change, by a difference quotient along the flow",
            model.vector_field.ddt(function),
            lambda point: _difference_quotient(model, function, point),
        )
    if claim.ask(statement, *region, example=d.typical, share=0.25).holds is None:
        with suppress(NotDerivedError, InputError, ZeroDivisionError):
            if means := by_means(system.model, evaluated(function).xreplace(system.solved)):
                by_form = replace(theorem, witnesses={"means": means})
                if all(claim.holds(by_form, label=step) for step in ("form", "weights", "balance")):
                    theorem = by_form
    claim.claim("The function's derivative along solutions is defined, and not positive.", theorem)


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
