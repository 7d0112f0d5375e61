"""The claim that the endemic equilibria match the admissible positive roots of a polynomial."""

from contextlib import suppress
from functools import partial

from sympy import Expr

from checks.errors import InputError, NotDerivedError
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import pinned
from checks.page.theorem import Theorem
from epimodels import numeric
from epimodels.claims.families import MATCH, matched, show_families, with_balances
from epimodels.claims.open_claim import OpenClaim, Values
from epimodels.claims.system import System, system_of
from epimodels.structure.model import Model
from epimodels.theorems.families import families_of, witnesses_of


def endemic_polynomial(claim: OpenClaim) -> None:
    system, x = system_of(claim), claim.spec.options["variable"]
    if claim.is_vacuous():
        return
    if system.is_narrowed:
        raise NotDerivedError("the equilibria form a continuum")
    if x not in system.model.states:
        raise NotDerivedError(f"no polynomial in {x} was found; try a compartment")
    compare(claim, *_theorem(claim, system, system.model))


def refute_at_values(claim: OpenClaim, system: System, expanded: Expr) -> None:
    """For a polynomial in a class: at values where a numeric equilibrium is no root of it."""
    points = claim.trial_points(system.model.parameters, partial(_misses, claim, system, expanded))
    if (point := next(points, None)) is None:
        raise NotDerivedError("no values were found at which it misses an equilibrium")
    with claim.d.instance("Take these values.", pinned(point)):
        theorem, _ = _theorem(claim, system, system.model.substitute(point))
        claim.d.claim("", matched(claim.d, theorem))


def _theorem(claim: OpenClaim, system: System, model: Model) -> tuple[Theorem, Expr]:
    x = claim.spec.options["variable"]
    patterns = families_of(model, x)
    families = [family for family in patterns.values() if family]
    if len(families) != 1:
        raise NotDerivedError(f"the endemic equilibria form {len(families)} families, and not one")
    show_families(claim, families)
    witnesses, asserted = {"families": witnesses_of(patterns, [{}])}, {"value": claim.printed}
    theorem = system.theorem("endemic_polynomial", witnesses, MATCH, variable=x, **asserted)
    theorem = with_balances(claim, system, model, list(patterns), theorem)
    return theorem, families[0].polynomial.expression


def _misses(claim: OpenClaim, system: System, expanded: Expr, point: Values) -> bool:
    """Whether a numeric equilibrium is plainly no root."""
    x = claim.spec.options["variable"]
    with suppress(NotDerivedError, InputError):
        printed = evaluated(expanded, system.solved)
        for found in system.route(numeric.endemic_equilibria, point):
            places = (found.state[x] * k for k in (1, 1.001))
            here, near = (numeric.evaluate(printed, {**point, x: place}) for place in places)
            if abs(here) > 1e-6 * abs(near):
                return True
    return False


def compare(claim: OpenClaim, theorem: Theorem, right: Expr) -> None:
    claim.claim("", matched(claim.d, theorem))
    if claim.fails(theorem):
        claim.d.step("State this polynomial instead.", right)
        claim.d.correct("", theorem.instead(value=right))
