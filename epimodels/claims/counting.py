"""The claim that there are exactly so many endemic equilibria."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any

import sympy as sp
from sympy import Basic, Symbol

from checks.errors import NotDerivedError
from checks.formulas.logic import above, at_least, every, pinned, some, unequal, whenever
from checks.page.statements import Iff
from checks.page.theorem import Theorem
from epimodels import numeric
from epimodels.claims.families import counted, show_families, with_balances
from epimodels.claims.open_claim import STATES, OpenClaim, Values, rational_part
from epimodels.claims.remarks import FOUND
from epimodels.claims.system import System, system_of
from epimodels.numeric.points import rational
from epimodels.structure.model import Model
from epimodels.theorems.families import Family, families_of, isolated, stretched, witnesses_of

ELIMINATION = "The number of equilibria, by a separate elimination"
MOST_EXAMPLES = 4


def endemic_count(claim: OpenClaim) -> None:
    system = system_of(claim, keeps_continuum=True)
    if claim.is_vacuous():
        return None
    if not system.model.parameters and not system.is_narrowed:
        return _count_at(claim, system, {})
    points = claim.trial_points(system.model.parameters)
    if system.is_narrowed:
        return _by_examples(claim, system, points, "the equilibria form a continuum")

    def differs(point: Values) -> bool:
        with suppress(NotDerivedError):
            return numeric_count(system, point) not in (None, claim.printed)
        return False

    for point in claim.trial_points(system.model.parameters, differs):
        with suppress(NotDerivedError):
            return _count_at(claim, system, point)
    try:
        return _count_everywhere(claim, system)
    except NotDerivedError as error:
        return _by_examples(claim, system, points, str(error))


def _theorem(
    claim: OpenClaim, system: System, model: Model, count: int, more: list[dict[str, Any]]
) -> Theorem:
    families = families_of(model)
    witnesses = {"families": witnesses_of(families, more), "count": count}
    theorem = system.theorem("endemic_count", witnesses, counted(count), value=claim.printed)
    return with_balances(claim, system, model, list(families), theorem)


def _count_at(claim: OpenClaim, system: System, point: Values) -> None:
    """Count by root isolation. Unless the assumptions fix the point, this can only refute."""
    d, model = claim.d, system.model.substitute(point)
    families = [family for family in families_of(model).values() if family]
    intervals = [isolated(family) for family in families]
    count = sum(map(len, intervals))
    if point and count == claim.printed:
        raise NotDerivedError("two ways of counting disagree")
    with d.instance("Take these values.", pinned(point)) if point else d.case(""):
        show_families(claim, families)
        if count != claim.printed:
            d.step(f"{FOUND}the number of endemic equilibria is {count}.")
        claim.cross_check(ELIMINATION, count, lambda _: numeric_count(system, point))
        more = [{"intervals": own} for own in intervals]
        d.claim(STATES, d.apply(_theorem(claim, system, model, count, more)))


def _count_everywhere(claim: OpenClaim, system: System) -> None:
    d, wanted, model = claim.d, claim.printed, system.model
    families = [family for family in families_of(model).values() if family]
    more = [_bounds(claim, family) for family in families]
    theorem = _theorem(claim, system, model, wanted, more)
    if not _has_count(claim, theorem):
        if wanted == 0 and all(_is_empty(claim, family) for family in families):
            theorem = _theorem(claim, system, model, 0, [{"rootless": "1"} for _ in families])
        else:
            return _other_count(claim, system, theorem, more)
    show_families(claim, families)
    cross_check_count(claim, system)
    d.claim(f"By the signs of the coefficients, their number is {wanted}.", d.apply(theorem))
    return None


def _has_count(claim: OpenClaim, theorem: Theorem) -> bool:
    return all(claim.proves(signs, share=2) for _, signs in claim.d.needed(theorem, "count"))


def _is_empty(claim: OpenClaim, family: Family) -> bool:
    return claim.proves(sp.false, *family.root, *family.bounds)


def _other_count(claim: OpenClaim, system: System, theorem: Theorem, more: list[Any]) -> None:
    """Refute at values where the signs give another number, such as those of a double root."""
    d, model = claim.d, system.model
    ((_, signs),) = d.needed(theorem, "count")
    answer = claim.ask(signs, share=2)
    point = rational_part(answer, model.parameters)
    if point and numeric_count(system, point) not in (None, claim.printed):
        return _count_at(claim, system, point)
    for count in (n for n in range(4) if n != claim.printed and answer.point):
        other = _theorem(claim, system, model, count, more)
        for _, there in d.needed(other, "count"):
            if claim.ask(sp.false, there).point:
                with d.instance("Take values with these signs.", there):
                    show_families(claim, [f for f in families_of(model).values() if f])
                    d.step(f"{FOUND}the number of endemic equilibria is {count}.")
                    d.claim(STATES, d.apply(other))
                return None
    raise NotDerivedError("the signs of the coefficients do not settle the number of roots")


def _bounds(claim: OpenClaim, family: Family) -> dict[str, Any]:
    """What becomes of a family's bounds: they follow, a line needs none, or they come to one."""
    if not family.bounds or claim.proves(every(family.bounds), *family.root):
        return {"bounds": []}
    if len(family.polynomial.coefficients) == 2:
        return {}
    for a, b, terms in stretched(family):
        same = Iff(every(family.bounds), above(a, b * family.variable)).formula
        if claim.proves(whenever(family.root, [same])):
            return {"below": [a, b], "stretched": terms}
    if claim.printed == 0 and _is_empty(claim, family):
        return {"rootless": "1"}
    raise NotDerivedError(
        "it was not settled which roots of the endemic polynomial are nonnegative states"
    )


def _by_examples(claim: OpenClaim, system: System, points: Iterable[Values], why: str) -> None:
    """Refute the count by one equilibrium too many, as on a continuum."""
    model, states = claim.model, system.model.states
    resting = [*system.field.at_rest(), *model.conserved, *map(at_least, states)]
    endemic: list[Basic] = [*resting, above(sp.Add(*model.infected))]
    for point in islice(points, 2) if claim.printed < MOST_EXAMPLES else ():
        own, found = {p: v for p, v in point.items() if p in model.parameters}, list[Values]()
        while len(found) <= claim.printed:
            new = [some(unequal(x, state[x]) for x in states) for state in found]
            answer = claim.ask(sp.false, *pinned(own), *endemic, *new, example=own, share=0.25)
            if not (state := rational_part(answer, states)):
                break
            found.append(state)
        else:
            with claim.d.instance("Take these values.", pinned(own)):
                claim.d.step(f"{FOUND}there are at least {len(found)} endemic equilibria.")
                theorem = replace(system, totals=model.conserved).theorem(
                    "endemic_count", {"examples": found}, "", value=claim.printed
                )
                claim.d.claim(STATES, theorem)
            return
    raise NotDerivedError(why)


def cross_check_count(claim: OpenClaim, system: System) -> None:
    """At sample points, unless an equation is assumed: on one, rounding would decide the count."""
    d = claim.d
    if not any(h.has(sp.Eq) and h not in d.names.values() for h in d.hypotheses):
        claim.cross_check(ELIMINATION, claim.printed, partial(numeric_count, system))


def numeric_count(system: System, point: Mapping[Symbol, Any]) -> int | None:
    """Simple fractions are restored, since a count may change within a rounding error."""
    exact = {}
    for p in system.model.parameters:
        value = rational(point[p])
        simple = sp.Rational(Fraction(value.p, value.q).limit_denominator(10**18))
        exact[p] = simple if abs(simple - value) <= abs(value) / 10**45 else value
    found = system.route(numeric.endemic_equilibria, exact)
    return len(found) if found.complete else None
