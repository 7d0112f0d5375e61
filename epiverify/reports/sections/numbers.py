"""The results at the model's values."""

from collections.abc import Iterator, Mapping
from typing import Any

from epimodels.analyze import Analysis
from epimodels.structure.model import Model
from epimodels.topics.numbers import Numbers
from epiverify.presentation.wording import UNSETTLED, unsettled
from epiverify.reports.document import Block, Inline, Paragraph, counted
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.boxes import Box
from epiverify.reports.formulas.typesetter import decimal
from epiverify.reports.sections.wording import R0, SEARCHED, said
from epiverify.reports.sheet import Sheet, Style


def _numbers(values: Mapping[Any, Any], sheet: Sheet, label: str = "") -> Block:
    setter = sheet.setter(label)
    rows = [[*setter.row(x), boxes.EQUALS, *decimal(float(v))] for x, v in values.items()]
    return sheet.display(setter.listed(rows), label)


def parameter_values(model: Model) -> list[Block]:
    values = {p: model.values[p] for p in model.parameters if p in model.values}
    return [said("The parameters have the values"), _numbers(values, Sheet(Style()))] * bool(values)


def blocks(analysis: Analysis, numbers: Numbers, sheet: Sheet) -> Iterator[Block]:
    parameter = analysis.parameter

    def valued(name: Any, value: float) -> Box:
        return boxes.glued([sheet.inline(name), boxes.EQUALS, *decimal(value)])

    if numbers.disease_free:
        yield from (said("The disease-free state is"), _numbers(numbers.disease_free, sheet))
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
    for critical in numbers.critical_values or ():
        if critical.touches or critical.value != numbers.critical_value:
            how = " touches 1 without crossing it at " if critical.touches else " is also 1 at "
            text += ["The number ", R0, how, valued(parameter, critical.value), ". "]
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
        yield said(lead + SEARCHED * bool(count and not numbers.endemic_complete))
        for found_state in numbers.endemic:
            yield _numbers(found_state.state, sheet, found_state.stability)
        for kind in unsettled(numbers):
            yield Paragraph([f"{UNSETTLED[kind].capitalize()}."])
