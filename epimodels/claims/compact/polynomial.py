"""The claim that the endemic equilibria match the admissible positive roots of a polynomial."""

from checks.errors import NotDerivedError
from epimodels.claims.compact.family import NamedFamily
from epimodels.claims.compact.matching import matching_theorem
from epimodels.claims.compact.named_claim import NamedClaim
from epimodels.claims.open_claim import OpenClaim
from epimodels.claims.polynomial import compare, refute_at_values


def endemic_polynomial(claim: OpenClaim) -> None:
    named, x = NamedClaim(claim), claim.spec.options["variable"]
    if not named.assume():
        return
    try:
        family, meaning = NamedFamily(named), claim.spec.definitions.get(x, x)
        is_ours = meaning == family.found.meaning
        family.in_terms_of(x, family.meaning if is_ours else named.theirs(meaning))
    except NotDerivedError:
        if x not in named.model.states:
            raise
        refute_at_values(named.claim, named.system, claim.printed)
        claim.d.calculates = False  # The equations at fixed values are for the general search.
        return
    family.show()
    asserted = {"variable": x, "value": named.claim.printed}
    asserted["meaning"] = None if x in family.state else family.meaning
    compare(
        named.claim,
        matching_theorem(family, "endemic_polynomial", {}, {}, **asserted),
        family.polynomial,
    )
