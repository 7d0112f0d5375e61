"""The claim that a nonnegative solution which meets a condition keeps meeting it."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp
from sympy import Basic, Expr

from checks.errors import NotDerivedError
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import conjuncts
from checks.formulas.printing import to_text
from checks.page.theorem import Theorem
from epimodels.claims.open_claim import OpenClaim
from epimodels.claims.remarks import FOUND
from epimodels.claims.system import system_of

STAYS = "So a nonnegative solution that meets the condition keeps meeting it."
LEAVES = "the state lies on the boundary, and the flow leaves there"


def invariant(claim: OpenClaim) -> None:
    d, system = claim.d, system_of(claim)
    if claim.is_vacuous():
        return
    system = system.as_declared(claim.model, system.totals)
    states = frozenset(system.field.states)
    sides = list(_sides(claim.printed))
    witnesses = {
        "sides": [side for side, strict in sides if not strict],
        "strict": [side for side, strict in sides if strict],
    }
    theorem = system.theorem("invariant", witnesses, STAYS, value=claim.printed)
    for side in dict.fromkeys(side for side, _ in sides if side not in states):
        if _leaves(claim, replace(theorem, witnesses=witnesses | {"leaves": side})):
            return
    for side, _ in sides:
        if any(not side.diff(x).free_symbols.isdisjoint(states) for x in states):
            raise NotDerivedError(
                f"the side {to_text(side)} = 0 is curved, and the flow was not seen to leave it"
            )
    claim.claim("", d.apply(theorem))


def _sides(condition: Basic) -> Iterator[tuple[Expr, bool]]:
    """Functions that are not negative, each with whether it must be positive."""
    for part in conjuncts([condition]):
        if isinstance(part, sp.Eq):
            yield from (
                (evaluated(a) - evaluated(b), False) for a, b in (part.args, part.args[::-1])
            )
        elif isinstance(part, sp.Lt | sp.Le | sp.Gt | sp.Ge):
            yield evaluated(part.gts) - evaluated(part.lts), isinstance(part, sp.Lt | sp.Gt)
        else:
            raise NotDerivedError("only comparisons that are joined by `and` are decided")


def _leaves(claim: OpenClaim, theorem: Theorem) -> bool:
    d, written = claim.d, len(claim.d.entries)
    with d.instance("Take a state on the boundary."):
        ((hypotheses, _),) = d.needed(theorem, "claim")
        premises = (h for h in hypotheses if h not in d.hypotheses)
        found = claim.ask(sp.false, *premises, example=d.typical, share=0.5).point
        if found:
            d.step(f"{FOUND}{LEAVES}.")
            d.claim("The flow points outward there.", theorem, example=found.rational())
    if not found:
        del d.entries[written:]
    return bool(found)
