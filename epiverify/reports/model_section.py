"""A model as the opening of a report: its equations and its flow diagram."""

from epimodels.structure.model import Model
from epiverify.reports.document import Block
from epiverify.reports.flow_diagram import flow_diagram
from epiverify.reports.formulas.sheet import Sheet, Style


def model_style(model: Model) -> Style:
    """For a user's model, whose definitions are its notation."""
    return Style(
        states=model.states,
        notation=model.definitions,
        fields={model.vector_field: "the model"},
        standing=model.domain,
    )


def model_blocks(model: Model, style: Style, diagram: bool = True) -> list[Block]:
    """The equations, with the model's own definitions, and the flows between compartments."""
    own = Style(model.states, style.latex_names, model.definitions, width=style.width)
    sheet = Sheet(own, list(model.equations.values()))
    blocks: list[Block] = [*sheet.equations(model.vector_field), *sheet.notes()]
    if model.conserved:
        blocks += [sheet.show(model.conserved, label="with"), *sheet.notes()]
    return blocks + flow_diagram(model, sheet) if diagram else blocks
