"""The titles and sentences of an analysis that the terminal and the reports share."""

import sympy as sp

from epimodels.analyze import Analysis
from epimodels.topics.numbers import Numbers, TypeNumber

TITLES = {
    "disease_free": "Disease-free state",
    "r0": "R0",
    "critical_value": "Critical value",
    "backward_iff": "Bifurcation",
    "endemic_polynomial": "Endemic states",
    "fold": "Turning point",
    "rc": "Rc",
}
MORE_TITLES = {
    "region": "Invariant region",
    "extinction": "Extinction",
    "endemic_stability": "Endemic stability",
    "compact": "Formulas in named quantities",
    "forward_if": "Causes of a backward bifurcation",
    "r0_limits": "Limits of R0",
    "type_reproduction": "Type reproduction numbers",
}
"""Of formulas that have a section of their own."""


def why_missing(analysis: Analysis, name: str) -> str:
    """Why the result of this name is missing, or nothing if it is not."""
    if name in analysis.undecided:
        return f"undecided: {analysis.undecided[name]}"
    return f"none: {analysis.nonexistent[name]}" if name in analysis.nonexistent else ""


UNSETTLED = {
    "centre": "at a centre the leading eigenvalues are imaginary, so stability is left open",
    "degenerate": "at a degenerate state the leading eigenvalue is 0, so stability is left open",
}


def unsettled(numbers: Numbers) -> list[str]:
    return [kind for kind in UNSETTLED if any(e.stability == kind for e in numbers.endemic or ())]


def advice(number: TypeNumber) -> str:
    if number.share is None:
        return "the other types keep the infection going, so protecting this one is not enough"
    if not number.share:
        return "no protection is needed to keep an infection from invading"
    return f"protecting more than {100 * number.share:.4g}% of this type alone stops an invasion"


def why_not_r0(analysis: Analysis) -> str:
    """What keeps R0 < 1 from being the condition, besides that the bound is larger."""
    numbers = analysis.numeric
    if numbers and numbers.direction == "backward":
        return "R0 < 1 is not enough: at the model's values the bifurcation is backward"
    compact = analysis.found.get("compact")
    backward = compact.backward_iff if compact else analysis.backward_iff
    if backward is None or backward is sp.false:
        return "whether R0 < 1 is enough was not decided"
    return "R0 < 1 is not enough where the bifurcation is backward"
