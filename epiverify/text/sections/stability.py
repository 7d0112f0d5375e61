"""The invariant region, and what is proved about the stability of the equilibria."""

from collections.abc import Iterator

import sympy as sp
from sympy import Basic

from checks.formulas.printing import to_text
from epimodels.analyze import Analysis
from epimodels.symbolic.stability.steps import Plane
from epimodels.symbolic.stability.summary import Stability
from epiverify.presentation.wording import why_missing, why_not_r0
from epiverify.text.rows import EQUALS, Row

LONGEST = 240
"""A longer formula is left to the JSON and the report."""


def _shown(formula: Basic) -> str:
    text = to_text(formula)
    return text if len(text) <= LONGEST else "(a long formula: see --json or --out)"


def _where(condition: Basic) -> str:
    return "always" if condition is sp.true else f"if {_shown(condition)}"


def _disease_free(analysis: Analysis, stability: Stability) -> Iterator[str]:
    found, local = stability.findings, stability.disease_free_local_if
    dies = stability.disease_free_global_if
    if local is not None and local != dies:
        yield f"the disease-free state is locally stable {_where(local)}"
    if dies is None or not found.extinction:
        yield f"global stability is undecided: {found.lacking['extinction']}"
        return
    function = stability.disease_free_function
    by = "" if function is None else f", by the Lyapunov function {_shown(function)}"
    if by and found.extinction.fed:
        by += f", and then another for {', '.join(map(str, found.extinction.fed))}"
    yield f"the disease-free state is globally stable {_where(dies)}{by}"
    if loose := found.extinction.loose:
        rate = _shown(min(loose, key=sp.count_ops))
        yield f"{why_not_r0(analysis)}; in the region, {rate} may pass its disease-free value"


def _endemic(stability: Stability) -> Iterator[str]:
    found, function = stability.findings, stability.endemic_function
    if found.attraction and stability.endemic_global_if is not None:
        method = found.attraction.method
        if isinstance(method, Plane):
            plane = " and ".join(map(str, method.classes))
            by = f"Dulac's criterion for {plane}, with the multiplier {to_text(method.multiplier)}"
        else:
            by = f"the Lyapunov function {_shown(function)}"
        where = _where(stability.endemic_global_if)
        yield f"there is one endemic state, and it is globally stable, {where}"
        yield f"by {by}"
        return
    if found.hurwitz:
        yield "each endemic state is locally stable, by the Routh-Hurwitz criterion"
    yield f"global stability is undecided: {found.lacking['attraction']}"


def rows(analysis: Analysis) -> Iterator[Row]:
    stability: Stability | None = analysis.found.get("stability")
    if stability is None:
        yield "Stability", list(filter(None, [why_missing(analysis, "stability")]))
        return
    if stability.region is None:
        yield "Invariant region", [f"undecided: {stability.findings.lacking['region']}"]
    else:
        totals = " with the conserved totals" if analysis.model.conserved else ""
        attracts = f"it attracts each nonnegative solution{totals}"
        yield "Invariant region", [*map(_shown, stability.region), attracts]
    if "disease_free" not in analysis.found:
        return
    yield "Extinction", list(_disease_free(analysis, stability))
    if stability.region is not None:
        yield "Endemic stability", list(_endemic(stability))
    own = [name for name in stability.names if name.formula not in analysis.model.equations]
    stars = [f"{name.symbol}" for name in stability.names if name not in own]
    if stars:
        yield "  with", [f"{', '.join(stars)} for the endemic state"]
    label = "" if stars else "  with"
    if len(own) > 12:
        yield label, [f"{len(own)} named weights: see --json or --out"]
    else:
        yield label, [f"{n.symbol}{EQUALS}{_shown(n.formula)}  ({n.meaning})" for n in own]
