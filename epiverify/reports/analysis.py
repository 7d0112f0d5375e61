"""An analysis in sentences and formulas, as a manuscript would state it."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from epimodels.analyze import Analysis
from epimodels.topics.numbers import Numbers
from epiverify.reports.document import Block, Heading, Paragraph
from epiverify.reports.model.equations import model_style, sheet_without_notation
from epiverify.reports.sections import (
    control,
    evidence,
    formulas,
    host_types,
    numbers,
    oscillation,
    stability,
    strains,
)
from epiverify.reports.sections.numbers import parameter_values
from epiverify.reports.sheet import Sheet, Style

# fmt: off
FORMULA_SECTIONS: tuple[Callable[[Analysis, Sheet], Iterable[Block]], ...] = (
    formulas.blocks,
    control.limits,
    host_types.formulas,
    stability.blocks,
    evidence.blocks,
)
NUMBER_SECTIONS: tuple[Callable[[Analysis, Numbers, Sheet], Iterable[Block]], ...] = (
    numbers.blocks,
    strains.blocks,
    oscillation.blocks,
    control.blocks,
    host_types.values,
)
# fmt: on


def formula_blocks(analysis: Analysis, style: Style | None = None) -> list[Block]:
    analysis, model = analysis.so_far(), analysis.model
    if "compact" in analysis.skipped:
        return [Paragraph(["Only the numbers were asked for."])]
    style, names = style or model_style(model), analysis.compact.names if analysis.compact else ()
    number = (
        analysis.compact and analysis.compact.reproduction and analysis.compact.reproduction.symbol
    )
    if number:
        style = replace(style, latex_names={**style.latex_names, number: r"\mathcal{R}_0"})
    endemic = analysis.compact and analysis.compact.equilibria
    unknowns = (*style.states, *([endemic.variable] if endemic else []))
    style = replace(style, states=unknowns, knows_notation=True)
    sheet = Sheet(style, [model.states, model.parameters, [name.symbol for name in names]])
    return [block for section in FORMULA_SECTIONS for block in section(analysis, sheet)]


def number_blocks(analysis: Analysis) -> list[Block]:
    analysis = analysis.so_far()
    if analysis.numeric is None:
        why = analysis.undecided.get("numeric")
        return [Paragraph([f"The numbers are undecided: {why}."])] if why else []
    blocks = [Heading(1, "At the given values", "numbers"), *parameter_values(analysis.model)]
    sheet = sheet_without_notation(analysis.model)
    for section in NUMBER_SECTIONS:
        blocks += section(analysis, analysis.numeric, sheet)
    for name, why in analysis.undecided.items():
        if name.startswith("numeric."):
            what = name.removeprefix("numeric.").replace("_", " ")
            blocks.append(Paragraph([f"Undecided ({what}): {why}."]))
    return blocks
