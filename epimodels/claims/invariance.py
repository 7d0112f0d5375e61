"""The claim that a nonnegative solution which meets a condition keeps meeting it."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp
from sympy import Basic, Expr

from checks.errors import NotDerivedError
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import conjuncts
from checks.formulas.printing import to_text
from epimodels.claims.open_claim import OpenClaim
from epimodels.claims.system import system_of

STAYS = "So a nonnegative solution that meets the condition keeps meeting it."
LEAVES = "the state lies on the boundary, and the flow leaves there"
OUTWARD = "The flow points outward there."


def invariant(claim: OpenClaim) -> None:
    d, system = claim.d, system_of(claim, any_total=True)
    if claim.is_vacuous():
        return
    system = system.with_tallies(claim.model)
    states = frozenset(system.field.states)
    sides = list(_sides(claim.printed))
    witnesses = {
        "sides": [side for side, strict in sides if not strict],
        "strict": [side for side, strict in sides if strict],
    }
    theorem = system.theorem("invariant", witnesses, STAYS, value=claim.printed)
    for side in dict.fromkeys(side for side, _ in sides if side not in states):
        leaving = replace(theorem, witnesses=witnesses | {"leaves": side})
        if claim.refutes(leaving, d.typical, "Take a state on the boundary.", LEAVES, OUTWARD):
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
