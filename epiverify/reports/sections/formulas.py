"""The formulas in the parameters alone."""

from collections.abc import Iterator

import sympy as sp

from epimodels.analyze import Analysis
from epiverify.reports.document import Block, Inline, Paragraph, Styled, joined
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.sheet import Sheet
from epiverify.reports.sections.wording import AT_THRESHOLD, HEADS, R0, RC, said
from epiverify.text_sections.formulas import named_coefficients


def blocks(analysis: Analysis, sheet: Sheet) -> list[Block]:
    blocks: list[Block] = []
    for name, title in HEADS.items():
        if name == "endemic_polynomial" and analysis.endemic_polynomial is None:
            title = "Endemic polynomial"  # a model without one may well have endemic states
        head = Styled(f"{title}. ", "strong")
        if name in analysis.undecided:
            blocks.append(Paragraph([head, f"Undecided: {analysis.undecided[name]}."]))
        elif name in analysis.nonexistent:
            blocks.append(Paragraph([head, f"None: {analysis.nonexistent[name]}."]))
        else:
            first, *rest = _result(analysis, name, sheet)
            assert isinstance(first, Paragraph)
            blocks += [Paragraph([head, *first.text], bool(rest)), *rest, *sheet.notes()]
            blocks += _proviso(analysis, name, sheet)
    return blocks


def _result(analysis: Analysis, name: str, sheet: Sheet) -> Iterator[Block]:
    parameter = analysis.parameter
    if name == "disease_free":
        yield said(f"We take this one, because {analysis.disease_free_reason}:")
        yield sheet.show(analysis.disease_free)
    elif name == "r0":
        yield said("New infections arise at the following rates; all other terms are transitions.")
        for x, rate in analysis.new_infections.items():
            if rate != 0:
                yield sheet.show(rate, boxes.scripted(boxes.SCRIPT_F, sheet.inline(x)))
        yield from sheet.notes()
        yield said("The spectral radius of the next-generation matrix is then")
        yield sheet.show(analysis.r0, R0)
    elif name == "critical_value":
        yield said("The threshold ", AT_THRESHOLD, " is reached at")
        yield sheet.show(analysis.critical_value, parameter)
    elif name == "backward_iff" and analysis.backward_iff in (sp.true, sp.false):
        how = "always" if analysis.backward_iff is sp.true else "never"
        yield said("The bifurcation at ", AT_THRESHOLD, f" is {how} backward.")
    elif name == "backward_iff":
        yield said("The bifurcation at ", AT_THRESHOLD, " is backward if and only if")
        yield sheet.show(analysis.backward_iff)
    elif name == "endemic_polynomial":
        yield from _polynomial(analysis, sheet)
    elif name == "fold" and analysis.fold:
        yield said("Two endemic states merge at")
        yield sheet.show(analysis.fold.value, parameter)
    else:
        yield said("At the turning point, ", R0, " has the value")
        yield sheet.show(analysis.rc, RC)


def _polynomial(analysis: Analysis, sheet: Sheet) -> Iterator[Block]:
    polynomial = analysis.endemic_polynomial
    assert polynomial is not None
    named = named_coefficients(polynomial, analysis.model)
    lead: list[Inline] = ["They are"]
    if polynomial.absent:
        empty = joined([sheet.inline(x) for x in polynomial.absent])
        lead = ["On the branch without ", *empty, ", they are"]
    yield said(*lead, " the positive roots of this equation at which no class is negative:")
    terms = (name * polynomial.variable**k for name, k, _ in named)
    yield sheet.show(sp.Eq(sp.Add(*terms, evaluate=False), 0, evaluate=False))
    for place, (name, _, coefficient) in enumerate(named):
        yield sheet.show(coefficient, name, " " if place else "with")


def _proviso(analysis: Analysis, name: str, sheet: Sheet) -> list[Block]:
    condition = analysis.conditions.get(name)
    if condition is None:
        return []
    if condition == analysis.backward_iff:
        return [Paragraph(["This holds where the bifurcation is backward."])]
    return [said("This holds where"), sheet.show(condition), *sheet.notes()]
