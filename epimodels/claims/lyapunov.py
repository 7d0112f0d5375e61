"""The claim that a function never increases along positive solutions."""

from collections.abc import Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import Any

import mpmath
from sympy import Basic, Expr, Symbol

from checks.errors import InputError, NotDerivedError
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import every
from checks.formulas.printing import to_text
from checks.page.layout import routine
from checks.page.theorem import Theorem
from checks.search.prover import Answer
from epimodels import numeric
from epimodels.claims.open_claim import OpenClaim
from epimodels.claims.remarks import FOUND
from epimodels.claims.system import System, system_of
from epimodels.numeric.points import precise
from epimodels.structure.model import Model
from epimodels.symbolic.stability.extinction import find_extinction
from epimodels.symbolic.stability.region import find_region
from epimodels.theorems.means import by_means
from epimodels.theorems.regions import Nagumo

FALLS = "The function's derivative along solutions is defined, and not positive."
INSIDE = "the state lies in the invariant region"


def lyapunov(claim: OpenClaim) -> None:
    d, model, function = claim.d, claim.model, claim.printed
    system = system_of(claim, any_total=True)
    if claim.is_vacuous():
        return
    theorem = system.with_tallies(model).theorem(
        "lyapunov", {}, "So the function never increases.", value=function, **claim.spec.options
    )
    ((positive, _),) = d.needed(theorem, "claim")
    with d.case("Take any positive state.", positive):
        claim.cross_check(
            "The rate of change, by a difference quotient along the flow",
            model.vector_field.ddt(function),
            lambda point: _difference_quotient(model, function, point),
        )
    theorem, answer = _attempt(claim, system, theorem)
    region = _region(system) if answer.point and "within" not in claim.spec.options else []
    if not region:
        if answer.point and d.needed(theorem, "kinks"):
            return _rises(claim, theorem, answer.point.rational())
        _require_no_kink(claim, theorem)
        return claim.claim(FALLS, theorem)
    narrower, inside = _attempt(claim, system, theorem.instead(within=every(region)))
    if inside.point:
        d.step(f"{FOUND}{INSIDE}.")
        _rises(claim, theorem, inside.point.rational())
    elif inside.holds:
        _require_no_kink(claim, narrower)
        claim.claim(FALLS, theorem)
        d.needs(INSIDE, *region)
        sides = [*system.field.states, *(side.gts - side.lts for side in region)]
        with routine(d, "No solution leaves that region."):
            d.apply(Nagumo(system.field, sides, system.totals))
        if narrower.witnesses:  # Otherwise the failed step is proved again, in the region.
            d.correct("it never increases there", narrower)
    else:
        raise NotDerivedError(
            "it increases at some positive states, but whether it does in the invariant region"
            f" ({to_text(every(region))}) was not decided"
        )
    return None


def _rises(claim: OpenClaim, theorem: Theorem, point: Mapping[Symbol, Any]) -> None:
    """Only a proof has to rule kinks out."""
    d = claim.d
    with d.instance("Take a state off the kinks.") if d.needed(theorem, "kinks") else nullcontext():
        d.claim(FALLS, theorem, example=point)


def _require_no_kink(claim: OpenClaim, theorem: Theorem) -> None:
    for premises, defined in claim.d.needed(theorem, "kinks"):
        if claim.ask(defined, *premises, example=claim.d.typical, share=0.25).point:
            raise NotDerivedError(
                "it was not seen to increase, but at some states it has no derivative; claim each"
                " smooth piece by itself, with `within`"
            )


def _attempt(claim: OpenClaim, system: System, theorem: Theorem) -> tuple[Theorem, Answer]:
    """Directly, or else by the inequality of arithmetic and geometric means."""
    ((premises, statement),) = claim.d.needed(theorem, "claim")
    goal, typical = [statement, *premises], claim.d.typical
    answer = claim.ask(*goal, example=typical, share=0.25)
    if answer.holds is not None:
        return theorem, answer
    with suppress(NotDerivedError, InputError, ZeroDivisionError):
        if means := by_means(system.model, evaluated(claim.printed).xreplace(system.solved)):
            by_form = replace(theorem, witnesses={"means": means})
            if all(claim.holds(by_form, label=step) for step in ("form", "weights", "balance")):
                return by_form, Answer(True)
    return theorem, claim.ask(*goal, example=typical, share=3)


def _region(system: System) -> list[Basic]:
    """What bounds the invariant region, besides the conserved totals."""
    start, rest = system.on_totals(), system.setting.rest
    try:
        region, known = find_region(start, rest.state if rest else None)
    except NotDerivedError:
        return []
    conditions = list(region.conditions[len(start.laws) :])
    with suppress(NotDerivedError):
        conditions += find_extinction(known, rest.state).narrowed if rest else ()
    return conditions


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
