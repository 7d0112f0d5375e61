"""The claim that some formulas are the normalised sensitivity indices of R0."""

import sympy as sp

from checks.errors import NotDerivedError
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import above
from epimodels.claims.open_claim import STATES, OpenClaim
from epimodels.claims.remarks import FOUND
from epimodels.claims.reproduction import derive_r0, read_where_r0_exists
from epimodels.claims.system import system_of
from epimodels.sensitivity.elasticity import Named, elasticity, smooth_piece
from epimodels.structure.domain import signs_of

RADIUS = "So it is the spectral radius of $K = FV^{-1}$, and may be differentiated."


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
    claim.claim(STATES, d.apply(theorem))
    ring, r0 = signs_of(system.model).ring, Named(found["r0"], {})
    piece, where = smooth_piece(r0, system.model.values)
    if where is not sp.true:
        return  # With several strains, no one formula is right.
    right = {p: elasticity(piece, p) for p in claim.printed}
    stated = {p: evaluated(claim.printed[p], system.solved) for p in right}
    wrong = [p for p in right if ring(right[p]) != ring(stated[p])]
    if wrong:
        d.step(f"{FOUND}the table fails; the entries to correct are {', '.join(map(str, wrong))}.")
    for p in wrong:
        d.correct("The right index is", theorem.instead(value={p: right[p]}))
