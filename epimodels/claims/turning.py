"""The claims on the bifurcation parameter, and on R0, at the turning point."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import mpmath
import sympy as sp
from sympy import Expr, Symbol

from checks.errors import InputError, NotDerivedError
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import below, equal, every, pinned
from checks.page.derivation import Derivation
from checks.page.entries import Obligation
from checks.page.statements import Equal
from checks.page.theorem import Theorem
from checks.search.prover import Answer
from epimodels import numeric
from epimodels.claims.families import MATCH, matched, show_families, with_balances
from epimodels.claims.open_claim import STATES, OpenClaim, Values, rational_part
from epimodels.claims.radicals import relate_roots
from epimodels.claims.reproduction import derive_r0, read_where_r0_exists
from epimodels.claims.system import System, system_of
from epimodels.symbolic.fold import fold_value
from epimodels.symbolic.threshold import chosen_parameter
from epimodels.theorems.families import Family, families_of, witnesses_of

MERGE = "At a turning point, two roots merge."


def fold(claim: OpenClaim) -> None:
    system = system_of(claim, varied=True)
    if not claim.is_vacuous():
        _at_turning_point(claim, system, chosen_parameter(system.model), {})


def rc(claim: OpenClaim) -> None:
    system = system_of(claim, needs_rest=True, varied=True)
    read_where_r0_exists(claim, system)
    if not claim.is_vacuous():
        found = derive_r0(claim, system)
        _at_turning_point(claim, system, found["r0"], found)


def _at_turning_point(claim: OpenClaim, system: System, quantity: Expr, r0: dict[str, Any]) -> None:
    d, model, parameter = claim.d, system.model, chosen_parameter(system.model)
    if system.is_narrowed:
        raise NotDerivedError("the equilibria form a continuum")
    others = {p: value for p, value in d.typical.items() if p != parameter}
    patterns = families_of(model)
    families = [family for family in patterns.values() if family]
    turning = [f for f in families if not claim.proves(sp.false, *f.double_root, example=others)]
    if len(turning) > 1:
        raise NotDerivedError("several branches may turn; add conditions to `assume`")
    show_families(claim, families)
    more = [
        {"straight": None if f in turning else "1", "vanishes": "1" if f.may_collapse else None}
        for f in families
    ]
    witnesses = r0 | {"families": witnesses_of(patterns, more)}
    theorem = system.theorem(
        claim.spec.kind, witnesses, MATCH, parameter=parameter, value=claim.printed
    )
    theorem = with_balances(claim, system, model, list(patterns), theorem)
    if turning:
        _compare(claim, system, turning[0], quantity, theorem)
    else:
        d.claim("There is no turning point.", theorem)


def _compare(
    claim: OpenClaim, system: System, family: Family, quantity: Expr, theorem: Theorem
) -> None:
    d, printed, model = claim.d, claim.printed, system.model
    parameter, statement = chosen_parameter(model), Equal(quantity, printed)
    example = {p: value for p, value in d.typical.items() if p != parameter}
    ((double, _),) = d.needed(theorem, "claim")
    with d.case(MERGE, double):
        if not claim.ask(sp.false, share=0.25).point:
            d.start_from(example)
        cross_check_fold(claim, system)
        hints = _merging(claim, family, double)
        right, unique = _closed_form(claim, system, quantity, hints)
        using = [unique, *claim.spec.assume, *claim.model.assume] if unique else hints
        if using and unique and right is not None:
            using += relate_roots(claim, system, right, printed)
        answer = claim.ask(statement, using=using, example=example, share=2)
        squared = Equal(quantity**2, printed)
        has_root = quantity != parameter and not quantity.is_rational_function()
        if has_root and not answer.holds and claim.proves(squared, using=using):
            read_as_square(d, squared, using)
    others = [p for p in model.parameters if p != parameter]
    if unique and answer.point:
        with d.instance("Take a turning point."):
            d.claim(STATES, matched(d, theorem), None, rational_part(answer, others) or example)
    elif not answer.holds and (point := _miss(claim, system, quantity, answer)):
        d.start_from(point)
        with d.instance("Take these values.", pinned(point)):
            d.claim(STATES, matched(d, theorem), example=point)
    else:
        d.claim(STATES, matched(d, theorem), using and _only(using), example)
    if right is not None and not answer.holds:
        d.correct("The right formula is", theorem.instead(value=right).helped(claim=_only(using)))


def _only(using: list[Any] | None) -> Any:
    """A hint without the theorem's own premises, which would only slow the search."""
    return lambda _: using


def _merging(claim: OpenClaim, family: Family, double: list[Any]) -> list[Any] | None:
    """For a quadratic: hints that say what a double root means for the parameters alone."""
    if len(family.polynomial.coefficients) != 3 or family.may_collapse:
        return None
    a, b, c = family.polynomial.coefficients
    lemma = claim.d.aid(
        "So the discriminant is zero, and the double root is positive.",
        every([equal(b**2, 4 * a * c), below(a * b)]),
        using=[*double[:2], double[-1]],
    )
    return [lemma, *claim.spec.assume, *claim.model.assume]


def _closed_form(
    claim: OpenClaim, system: System, quantity: Expr, hints: list[Any] | None
) -> tuple[Expr | None, Obligation | None]:
    """The quantity's formula, and the lemma that there is only that turning point."""
    try:
        found = fold_value(system.model)
    except NotDerivedError:
        return None, None
    right = found.value if quantity == found.parameter else found.rc
    statement = Equal(found.parameter, found.value)
    if not claim.proves(statement, using=hints, share=2):
        return right, None
    return right, claim.d.aid("The parameter can have only this value there.", statement, hints)


def _miss(claim: OpenClaim, system: System, quantity: Expr, answer: Answer) -> Values | None:
    """Values of the other parameters at which the branch turns, but nowhere at the formula.

    It may be the value at one of several turning points, and that is not held against it.
    """
    parameter = chosen_parameter(system.model)
    others = [p for p in system.model.parameters if p != parameter]
    is_missed = partial(misses, system, quantity, claim.printed)
    if (first := rational_part(answer, others)) is not None and is_missed(first):
        return first
    return next(claim.trial_points(others, is_missed), None)


def misses(system: System, quantity: Expr, printed: Expr, point: Values) -> bool:
    parameter = chosen_parameter(system.model)
    with suppress(NotDerivedError):
        turns = [{**point, parameter: t.value} for t in system.route(numeric.folds, point)]
        pairs = ((_value(system, quantity, at), _value(system, printed, at)) for at in turns)
        return bool(turns) and not any(
            b is not None and mpmath.almosteq(a, b, 1e-12, 0) for a, b in pairs
        )
    return False


def _value(system: System, formula: Expr, point: Mapping[Symbol, Any]) -> Any:
    try:
        return numeric.evaluate(evaluated(formula, system.solved), point)
    except (NotDerivedError, InputError):
        return None


def read_as_square(d: Derivation, squared: Equal, using: list[Any] | None) -> None:
    d.lemma("The printed formula is the square of $R_0$ there.", squared, using)
    d.needs("R0 is taken to mean the square of the spectral radius, which has the same threshold")


def cross_check_fold(claim: OpenClaim, system: System) -> None:
    """Under the hypotheses of a double root, the parameter lies at a numeric turning point."""
    parameter = chosen_parameter(system.model)

    def nearest(point: Mapping[Symbol, Any]) -> Any:
        found = (turn.value for turn in system.route(numeric.folds, point))
        return min(found, key=lambda other: abs(other - point[parameter]), default=mpmath.nan)

    text = "The nearest turning point that a separate elimination finds"
    claim.cross_check(text, parameter, nearest)
