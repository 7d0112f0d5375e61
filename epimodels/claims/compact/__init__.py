"""Claims about a model of real size, decided in named quantities.

The author's definitions and the names of ``symbolic.compact`` are witnesses of each theorem, so
nothing is multiplied out unless a proof needs it. The modules beside this package use the long
forms. They serve small models, the papers, and any model that lacks the structure.
"""

from checks.errors import NotDerivedError
from checks.formulas.trees import names_in
from epimodels.claims.compact import counting, direction, polynomial, reproduction, turning
from epimodels.claims.open_claim import OpenClaim
from epimodels.structure.model import Model
from epimodels.symbolic.compact.results import formulas_of

FEW_CLASSES, FEW_PARAMETERS = 4, 11
"""Up to both of these, the long forms are short enough, and they settle more boundary cases."""
HANDLERS = {
    "disease_free": reproduction.disease_free,
    "r0": reproduction.r0,
    **dict.fromkeys(["backward_iff", "backward_if", "backward_only_if"], direction.backward),
    "endemic_count": counting.endemic_count,
    "endemic_polynomial": polynomial.endemic_polynomial,
    **dict.fromkeys(["fold", "rc"], turning.at_turning_point),
}


def is_real_size(model: Model) -> bool:
    return len(model.states) > FEW_CLASSES or len(model.parameters) > FEW_PARAMETERS


def establish_in_names(claim: OpenClaim) -> bool:
    """Write the derivation, or else leave the page empty for the long forms."""
    model, spec = claim.model, claim.spec
    if spec.kind not in HANDLERS:
        return False
    used = names_in(*formulas_of([spec.value, spec.assume])) - {spec.options.get("variable")}
    has_names = not used.isdisjoint(spec.definitions)
    is_in_classes = spec.options.get("variable") in (None, *model.states)
    if not is_real_size(model) and not has_names and is_in_classes:
        return False
    typical, claim.d.calculates = claim.d.typical, True
    try:
        HANDLERS[spec.kind](claim)
    except NotDerivedError:
        if has_names:
            raise
        claim.d.clear()
        claim.d.start_from(typical)
        return False
    return True
