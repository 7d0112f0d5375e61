"""The claim that some formulas are the normalised sensitivity indices of R0."""

import sympy as sp

from checks.errors import NotDerivedError
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import above
from checks.formulas.printing import to_text
from checks.page.statements import Equal
from checks.page.theorem import Theorem
from epimodels.claims.open_claim import STATES, OpenClaim
from epimodels.claims.remarks import FOUND
from epimodels.claims.reproduction import derive_r0, read_where_r0_exists
from epimodels.claims.system import system_of
from epimodels.structure.domain import signs_of
from epimodels.symbolic.elasticity import Named, elasticity, smooth_piece

RADIUS = "So the derived formula is the spectral radius of $FV^{-1}$, and may be differentiated."


def elasticities(claim: OpenClaim) -> None:
    d, system = claim.d, system_of(claim, needs_rest=True)
    for p in claim.printed:
        if p not in system.model.parameters:
            raise NotDerivedError(f"{p} is tied to other parameters, and cannot vary alone")
    read_where_r0_exists(claim, system)
    if claim.is_vacuous():
        return
    found = derive_r0(claim, system)
    claim.read_where("R0 is not 0", [above(found["r0"])])
    theorem = system.theorem("elasticity", found, RADIUS, value=dict(claim.printed))
    piece, where = smooth_piece(Named(found["r0"], {}), system.model.values)
    if where is not sp.true:  # With several strains, no one formula is right.
        claim.claim(STATES, d.apply(theorem))
        return
    ring, right = signs_of(system.model).ring, {p: elasticity(piece, p) for p in claim.printed}
    wrong = [p for p in right if ring(right[p]) != ring(evaluated(claim.printed[p], system.solved))]
    if wrong:
        d.step(f"{FOUND}the table fails; the entries to correct are {', '.join(map(str, wrong))}.")
    if _is_readable(claim, theorem):
        claim.claim(STATES, d.apply(theorem))
        for p in wrong:
            d.correct("The right index is", theorem.instead(value={p: right[p]}))
        return
    d.lemma("", d.apply(system.theorem("r0", found, RADIUS, value=found["r0"])))
    d.argue("The chain rule, taken factor by factor, gives the indices on the left below.")
    for p, formula in right.items():
        claim.claim(STATES, Equal(formula, claim.printed[p]))
    for p in wrong:
        d.step(f"{FOUND}as everywhere, the index of {p} is {to_text(right[p])}.")


def _is_readable(claim: OpenClaim, theorem: Theorem) -> bool:
    """Whether the checker can multiply out the derivatives of the whole formula."""
    answers = (claim.ask(need, share=0.01) for _, need in claim.d.needed(theorem, "claim"))
    return not any("cannot read" in (answer.reason or "") for answer in answers)
