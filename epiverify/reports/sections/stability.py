"""The invariant region, and the theorems on the stability of the equilibria."""

from collections.abc import Iterator

import sympy as sp
from sympy import Basic

from epimodels.analyze import Analysis
from epimodels.symbolic.stability.steps import Plane
from epimodels.symbolic.stability.summary import Stability
from epiverify.presentation.wording import why_not_r0
from epiverify.reports.document import Block, Inline, Paragraph, joined
from epiverify.reports.sections.wording import R0, head, said
from epiverify.reports.sheet import Sheet, symbols_in


def _if(lead: list[Inline], condition: Basic, sheet: Sheet) -> Iterator[Block]:
    if condition is sp.true:
        yield Paragraph([*lead, " for all parameter values."])
    elif sp.count_ops(condition, visual=False) <= 3:
        yield Paragraph([*lead, " if ", sheet.inline(condition), "."])
    else:
        yield said(*lead, " if")
        yield sheet.show(condition)


def _names(stability: Stability, sheet: Sheet, *formulas: Basic | None) -> Iterator[Block]:
    """The weights that these formulas use."""
    needed = symbols_in(formulas)
    for name in reversed(stability.names):
        needed |= name.formula.free_symbols if name.symbol in needed else set()
    own = [name for name in stability.names if name.symbol in needed and not name.formula.is_Symbol]
    for place, name in enumerate(own):
        yield sheet.show(name.formula, name.symbol, " " if place else "with")
    yield from sheet.notes()


def _region(analysis: Analysis, stability: Stability, sheet: Sheet) -> Iterator[Block]:
    title = head("Invariant region")
    if stability.region is None:
        yield Paragraph([title, f"Undecided: {stability.findings.lacking['region']}."])
        return
    totals = " that has the conserved totals" if analysis.model.conserved else ""
    yield said(
        title,
        f"No class becomes negative. Each nonnegative solution{totals} is bounded and tends to the"
        " following region, which no solution leaves:",
    )
    yield from map(sheet.show, stability.region)
    yield from sheet.notes()


def _disease_free(analysis: Analysis, stability: Stability, sheet: Sheet) -> Iterator[Block]:
    found, lead = stability.findings, list[Inline]([head("Stability of the disease-free state")])
    local, dies = stability.disease_free_local_if, stability.disease_free_global_if
    if local is not None and local != dies:
        text = "By van den Driessche and Watmough (2002), it is locally asymptotically stable"
        yield from _if([*lead, text], local, sheet)
        lead = []
    if dies is None or not found.extinction:
        yield Paragraph([*lead, f"Global stability is undecided: {found.lacking['extinction']}."])
        return
    yield from _if([*lead, "It is globally asymptotically stable"], dies, sheet)
    if (function := stability.disease_free_function) is not None:
        yield said(
            "In the region, the infected classes lie below a linear system, whose left Perron"
            " vector gives a Lyapunov function (Shuai and van den Driessche 2013):"
        )
        yield sheet.show(function)
    yield from _names(stability, sheet, dies, function)
    last: list[Inline] = ["So the infection dies out, and the other classes then converge."]
    if function is not None and found.extinction.fed:
        fed = joined([sheet.inline(x) for x in found.extinction.fed])
        last[:0] = ["Once those classes are empty, the same holds for ", *fed, ". "]
    if loose := found.extinction.loose:
        before, after = why_not_r0(analysis).split("R0")
        rate = sheet.inline(min(loose, key=sp.count_ops))
        last += [f" {before.capitalize()}", R0, f"{after}. In the region, ", rate]
        last.append(" may pass its disease-free value.")
    yield Paragraph(last)


def _endemic(stability: Stability, sheet: Sheet) -> Iterator[Block]:
    found, lead = stability.findings, list[Inline]([head("Stability of the endemic state")])
    if found.hurwitz:
        lead.append("Each one is locally asymptotically stable, by the Routh–Hurwitz criterion. ")
    if not found.attraction or stability.endemic_global_if is None:
        yield Paragraph([*lead, f"Global stability is undecided: {found.lacking['attraction']}."])
        return
    text = "There is exactly one, and it is stable and attracts each positive solution,"
    yield from _if([*lead, text], stability.endemic_global_if, sheet)
    persists = "The infection is then uniformly persistent, so that an endemic state exists. "
    if isinstance(method := found.attraction.method, Plane):
        classes = joined([sheet.inline(x) for x in method.classes])
        yield Paragraph(
            [
                persists + "In the plane of ",
                *classes,
                ", Dulac's criterion with the multiplier ",
                sheet.inline(method.multiplier),
                " excludes cycles, and each equilibrium is a sink.",
            ]
        )
    else:
        stars = joined([sheet.inline(n.symbol) for n in stability.names if n.formula.is_Symbol])
        yield said(persists + "With its coordinates ", *stars, ", LaSalle's principle applies to")
        yield sheet.show(stability.endemic_function)
        yield from _names(stability, sheet, stability.endemic_function)
    yield from sheet.notes()


def blocks(analysis: Analysis, sheet: Sheet) -> Iterator[Block]:
    stability: Stability | None = analysis.found.get("stability")
    if stability is None:
        if "stability" in analysis.undecided:
            yield Paragraph([head("Stability"), f"Undecided: {analysis.undecided['stability']}."])
        return
    yield from _region(analysis, stability, sheet)
    if "disease_free" in analysis.found:
        yield from _disease_free(analysis, stability, sheet)
        if stability.region is not None:
            yield from _endemic(stability, sheet)
