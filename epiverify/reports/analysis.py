"""An analysis in sentences and formulas, as a manuscript would state it."""

from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp

from epimodels.analyze import Analysis
from epimodels.structure.model import Model
from epimodels.topics.numbers import Numbers
from epiverify.analysis_text import TITLES, named_coefficients
from epiverify.reports.document import Block, Heading, Inline, Paragraph, Styled, counted, joined
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.boxes import Box
from epiverify.reports.formulas.names import name_box
from epiverify.reports.formulas.sheet import Sheet, Style
from epiverify.reports.formulas.typesetter import decimal
from epiverify.reports.model_section import model_style

_R = Box(r"\mathcal{R}", "<mi>ℛ</mi>", 0.9)
R0, RC = (boxes.scripted(_R, name_box(index)) for index in "0c")
AT_THRESHOLD = boxes.glued([R0, boxes.EQUALS, boxes.number("1")])
HEADS = TITLES | {"r0": "Basic reproduction number", "rc": "Critical reproduction number"}
SEARCHED = " These come from a numeric search, which may have missed others."


def formula_blocks(analysis: Analysis, style: Style | None = None) -> list[Block]:
    model = analysis.model
    sheet = Sheet(style or model_style(model), [model.states, model.parameters])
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
    return [*blocks, *_cross_checks(analysis)]


def _said(*text: Inline) -> Paragraph:
    return Paragraph(text, True)


def _result(analysis: Analysis, name: str, sheet: Sheet) -> Iterator[Block]:
    parameter = analysis.parameter
    if name == "disease_free":
        yield _said(f"We take this one, because {analysis.disease_free_reason}:")
        yield sheet.show(analysis.disease_free)
    elif name == "r0":
        yield _said("New infections arise at the following rates; all other terms are transitions.")
        for x, rate in analysis.new_infections.items():
            if rate != 0:
                yield sheet.show(rate, boxes.scripted(boxes.SCRIPT_F, sheet.inline(x)))
        yield from sheet.notes()
        yield _said("The spectral radius of the next-generation matrix is then")
        yield sheet.show(analysis.r0, R0)
    elif name == "critical_value":
        yield _said("The threshold ", AT_THRESHOLD, " is reached at")
        yield sheet.show(analysis.critical_value, parameter)
    elif name == "backward_iff" and analysis.backward_iff in (sp.true, sp.false):
        how = "always" if analysis.backward_iff is sp.true else "never"
        yield _said("The bifurcation at ", AT_THRESHOLD, f" is {how} backward.")
    elif name == "backward_iff":
        yield _said("The bifurcation at ", AT_THRESHOLD, " is backward if and only if")
        yield sheet.show(analysis.backward_iff)
    elif name == "endemic_polynomial":
        yield from _polynomial(analysis, sheet)
    elif name == "fold" and analysis.fold:
        yield _said("Two endemic states merge at")
        yield sheet.show(analysis.fold.value, parameter)
    else:
        yield _said("At the turning point, ", R0, " has the value")
        yield sheet.show(analysis.rc, RC)


def _polynomial(analysis: Analysis, sheet: Sheet) -> Iterator[Block]:
    polynomial = analysis.endemic_polynomial
    assert polynomial is not None
    named = named_coefficients(polynomial, analysis.model)
    lead: list[Inline] = ["They are"]
    if polynomial.absent:
        empty = joined([sheet.inline(x) for x in polynomial.absent])
        lead = ["On the branch without ", *empty, ", they are"]
    yield _said(*lead, " the positive roots of this equation at which no class is negative:")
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
    return [_said("This holds where"), sheet.show(condition), *sheet.notes()]


def _cross_checks(analysis: Analysis) -> Iterator[Block]:
    text: list[Inline] = []
    counts = analysis.cross_checked
    if agreed := [f"{HEADS[k].lower()} ({counted(n, 'point')})" for k, n in counts.items() if n]:
        text += ["A separate numeric route agrees on the ", *joined(agreed), ". "]
    if unchecked := [HEADS[name].lower() for name, n in counts.items() if not n]:
        text += ["No point could be compared for the ", *joined(unchecked), "."]
    if text:
        yield Paragraph([Styled("Cross-checks. ", "emphasis"), *text])


def _numbers(values: Mapping[Any, Any], sheet: Sheet, label: str = "") -> Block:
    setter = sheet.setter(label)
    rows = [[*setter.row(x), boxes.EQUALS, *decimal(float(v))] for x, v in values.items()]
    return sheet.display(setter.listed(rows), label)


def parameter_values(model: Model) -> list[Block]:
    values = {p: model.values[p] for p in model.parameters if p in model.values}
    return [_said("The parameters have the values"), _numbers(values, Sheet(Style()))] * bool(
        values
    )


def number_blocks(analysis: Analysis) -> list[Block]:
    if analysis.numeric is None:
        why = analysis.undecided.get("numeric")
        return [Paragraph([f"The numbers are undecided: {why}."])] if why else []
    blocks = [Heading(1, "At the given values", "numbers"), *parameter_values(analysis.model)]
    blocks += _at_values(analysis, analysis.numeric, Sheet(Style()))
    for name, why in analysis.undecided.items():
        if name.startswith("numeric."):
            what = name.removeprefix("numeric.").replace("_", " ")
            blocks.append(Paragraph([f"Undecided ({what}): {why}."]))
    return blocks


def _at_values(analysis: Analysis, numbers: Numbers, sheet: Sheet) -> Iterator[Block]:
    parameter = analysis.parameter

    def valued(name: Any, value: float) -> Box:
        return boxes.glued([sheet.inline(name), boxes.EQUALS, *decimal(value)])

    if numbers.disease_free:
        yield from (_said("The disease-free state is"), _numbers(numbers.disease_free, sheet))
    text: list[Inline] = []
    if numbers.r0 is not None:
        text += ["There, ", valued(R0, numbers.r0), ". "]
    if numbers.growth_rate is not None:
        text += [
            "A rare infection grows at the rate ",
            boxes.glued(decimal(numbers.growth_rate)),
            ". ",
        ]
    if numbers.critical_value is not None:
        text += ["The threshold is at ", valued(parameter, numbers.critical_value)]
        text.append(
            f", and the bifurcation is {numbers.direction}. " if numbers.direction else ". "
        )
    for turn in numbers.folds or ():
        text += ["There is a turning point at ", valued(parameter, turn.value)]
        text += [", where ", valued(R0, turn.r0), ". "] if turn.r0 else [". "]
    if numbers.folds is not None:
        found = (
            "There is no turning point."
            if numbers.folds_complete
            else "No turning point was found."
        )
        text.append(SEARCHED * (not numbers.folds_complete) if numbers.folds else found)
    yield Paragraph(text)
    if numbers.endemic is not None:
        count = len(numbers.endemic)
        lead = f"There {'is' if count == 1 else 'are'} {counted(count, 'endemic state')}."
        lead = lead if count else "There is no endemic state."
        lead = (
            lead
            if count or numbers.endemic_complete
            else "A numeric search found no endemic state."
        )
        yield _said(lead + SEARCHED * bool(count and not numbers.endemic_complete))
        for found_state in numbers.endemic:
            yield _numbers(found_state.state, sheet, "stable" if found_state.stable else "unstable")
    if effort := numbers.effort:
        side = " rises above " if effort.control else " falls below "
        yield Paragraph(
            [
                *("No endemic state is left once ", sheet.inline(parameter), side),
                *(boxes.glued(decimal(effort.target)), ", so the eradication effort is "),
                *(boxes.glued(decimal(effort.factor)), "."),
            ]
        )
