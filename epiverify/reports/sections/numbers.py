"""The results at the model's values."""

from collections.abc import Iterator, Mapping
from typing import Any

from epimodels.analyze import Analysis
from epimodels.structure.model import Model
from epimodels.topics.numbers import Numbers
from epiverify.presentation.wording import UNSETTLED, unsettled
from epiverify.reports.document import Block, Inline, Paragraph, counted
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.typesetter import decimal, rounded
from epiverify.reports.model.equations import sheet_without_notation
from epiverify.reports.sections.wording import R0, SEARCHED, said
from epiverify.reports.sheet import Sheet


def _numbers(values: Mapping[Any, Any], sheet: Sheet, label: str = "") -> Block:
    setter = sheet.setter(label)
    rows = [[*setter.row(x), boxes.EQUALS, *decimal(float(v))] for x, v in values.items()]
    return sheet.display(setter.listed(rows), label)


def parameter_values(model: Model) -> list[Block]:
    values = {p: model.values[p] for p in model.parameters if p in model.values}
    if not values:
        return []
    return [said("The parameters have the values"), _numbers(values, sheet_without_notation(model))]


def blocks(analysis: Analysis, numbers: Numbers, sheet: Sheet) -> Iterator[Block]:
    parameter, valued = analysis.parameter, sheet.valued
    if numbers.disease_free:
        yield from (said("The disease-free state is"), _numbers(numbers.disease_free, sheet))
    text: list[Inline] = []
    if numbers.r0 is not None:
        text += ["There, ", valued(R0, numbers.r0), ". "]
    if numbers.growth_rate is not None:
        text += ["A rare infection grows at the rate ", rounded(numbers.growth_rate), ". "]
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
    if numbers.folds is not None and not numbers.folds_complete:
        text.append(SEARCHED if numbers.folds else "No turning point was found.")
    elif numbers.folds is not None and not numbers.folds:
        text.append("There is no turning point.")
    yield Paragraph(text)
    if numbers.endemic is not None:
        yield said(_how_many(len(numbers.endemic), numbers.endemic_complete))
        for found_state in numbers.endemic:
            yield _numbers(found_state.state, sheet, found_state.stability)
        for kind in unsettled(numbers):
            yield Paragraph([f"{UNSETTLED[kind].capitalize()}."])


def _how_many(count: int, is_complete: bool) -> str:
    if not count:
        return f"{'There is' if is_complete else 'A numeric search found'} no endemic state."
    text = f"There {'is' if count == 1 else 'are'} {counted(count, 'endemic state')}."
    return text if is_complete else text + SEARCHED
