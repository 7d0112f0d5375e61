"""The principal formulas, from the disease-free state to Rc."""

from collections.abc import Iterator

import sympy as sp

from epimodels.analyze import Analysis
from epiverify.presentation.forms import (
    is_left_unsaid,
    named_coefficients,
    shows_compact,
    split_as_written,
    why_skipped,
)
from epiverify.presentation.wording import why_missing
from epiverify.reports.document import Block, Inline, Paragraph, capitalised, joined
from epiverify.reports.formulas import boxes
from epiverify.reports.sections import compact
from epiverify.reports.sections.wording import (
    AT_THRESHOLD,
    HEADS,
    R0,
    RC,
    head,
    other_states,
    proviso,
    said,
)
from epiverify.reports.sheet import Sheet


def blocks(analysis: Analysis, sheet: Sheet) -> Iterator[Block]:
    """The results in a paper's order, each in the form that reads best."""
    named = compact.NamedFormulas(analysis, sheet)

    def result(name: str) -> Iterator[Block]:
        if shows_compact(analysis, name):
            return getattr(named, name)()
        return _plain(analysis, name, sheet)

    yield from result("disease_free")
    if analysis.disease_free is not None:
        yield from _split(analysis, sheet)
    for part in (named.matrices(), result("r0"), named.routes(), named.strains()):
        yield from part
    for part in (result("critical_value"), named.centre(), result("backward_iff"), named.causes()):
        yield from part
    for name in ("endemic_polynomial", "fold", "rc"):
        yield from result(name)
    if not shows_compact(analysis, "endemic_polynomial"):
        yield from named.endemic_polynomial("Endemic states, by the force of infection")


def _split(analysis: Analysis, sheet: Sheet) -> Iterator[Block]:
    lead = "New infections arise at the following rates; all other terms are transitions."
    yield compact.headed(HEADS["r0"], lead)
    for x, rate in split_as_written(analysis).items():
        if rate != 0:
            yield sheet.show(rate, boxes.scripted(boxes.SCRIPT_F, sheet.inline(x)))
    yield from sheet.notes()


def _plain(analysis: Analysis, name: str, sheet: Sheet) -> Iterator[Block]:
    """A formula in the parameters alone, or why there is none."""
    if is_left_unsaid(analysis, name):
        return
    title = HEADS[name]
    if name == "endemic_polynomial" and analysis.endemic_polynomial is None:
        title = "Endemic polynomial"  # a model without one may well have endemic states
    if reason := why_missing(analysis, name) or why_skipped(analysis, name):
        yield Paragraph([head(title), f"{capitalised(reason)}."])
        return
    first, *rest = _result(analysis, name, sheet)
    assert isinstance(first, Paragraph)
    yield first if name == "r0" else Paragraph([head(title), *first.text], bool(rest))
    yield from (*rest, *sheet.notes(), *_proviso(analysis, name, sheet))


def _result(analysis: Analysis, name: str, sheet: Sheet) -> Iterator[Block]:
    parameter = analysis.parameter
    if name == "disease_free":
        yield said(f"We take this one, because {analysis.disease_free_reason}:")
        yield sheet.show(analysis.disease_free)
    elif name == "r0":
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
    yield from (*sheet.notes(), *other_states(polynomial.occupied, sheet))


def _proviso(analysis: Analysis, name: str, sheet: Sheet) -> list[Block]:
    condition = analysis.conditions.get(name)
    if condition is None:
        return []
    if condition == analysis.backward_iff:
        return [Paragraph(["This holds where the bifurcation is backward."])]
    return proviso(condition, sheet)
