"""The claim that the endemic equilibria match the admissible positive roots of a polynomial."""

from sympy import Expr

from checks.errors import NotDerivedError
from checks.page.theorem import Theorem
from epimodels.claims.families import MATCH, show_families, with_balances
from epimodels.claims.open_claim import STATES, OpenClaim
from epimodels.claims.system import system_of
from epimodels.theorems.families import families_of, witnesses_of


def endemic_polynomial(claim: OpenClaim) -> None:
    system, x = system_of(claim), claim.spec.options["variable"]
    if claim.is_vacuous():
        return
    if system.is_narrowed:
        raise NotDerivedError("the equilibria form a continuum")
    if x not in system.model.states:
        raise NotDerivedError(f"no polynomial in {x} was found; try a compartment")
    patterns = families_of(system.model, x)
    families = [family for family in patterns.values() if family]
    if len(families) != 1:
        raise NotDerivedError(f"the endemic equilibria form {len(families)} families, and not one")
    show_families(claim, families)
    witnesses = {"families": witnesses_of(patterns, [{}])}
    theorem = system.theorem(
        "endemic_polynomial", witnesses, MATCH, variable=x, value=claim.printed
    )
    theorem = with_balances(claim, system, system.model, list(patterns), theorem)
    compare(claim, theorem, families[0].polynomial.expression)


def compare(claim: OpenClaim, theorem: Theorem, right: Expr) -> None:
    claim.claim(STATES, claim.d.apply(theorem))
    if claim.fails(theorem):
        claim.d.correct("The right polynomial is", theorem.instead(value=right))
