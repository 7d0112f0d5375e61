"""Names for the nested fractions in a claim's assumptions."""

from collections.abc import Mapping

from sympy import Basic, Symbol

from checks.formulas.trees import bottom_up, verbatim
from epimodels.claims.open_claim import OpenClaim


def name_fractions(claim: OpenClaim) -> None:
    """Name each denominator of the claim's assumptions that holds a fraction itself.

    The checker never cancels, so a continued fraction, as R0 is for stages with steps back, would
    have more terms than it reads.
    """
    d, parts = claim.d, bottom_up(*(h for h in claim.spec.assume if h in claim.d.hypotheses))
    below = dict.fromkeys(part.base for part in parts if _divides(part))
    nested = [base for base in below if base.is_Add and any(map(_divides, bottom_up(base)))]
    if len(nested) < 2:
        return
    long = [h for h in d.hypotheses if h.has(*nested)]
    d.hypotheses, names = tuple(h for h in d.hypotheses if h not in long), dict[Basic, Symbol]()
    for place, base in enumerate(nested, 1):
        name = claim.symbol(f"m{place}", f"m_{place}", f"denominator{place}_")
        d.let("Let", name, _renamed(base, names))
        names[base] = name
    d.assume([_renamed(h, names) for h in long], text="In these names, it is assumed that")


def _divides(part: Basic) -> bool:
    return bool(part.is_Pow and part.exp.is_negative and not part.base.is_Number)


def _renamed(formula: Basic, names: Mapping[Basic, Symbol]) -> Basic:
    """Nothing else is simplified."""
    if formula in names or not formula.args:
        return names.get(formula, formula)
    return verbatim(formula.func, *(_renamed(part, names) for part in formula.args))
