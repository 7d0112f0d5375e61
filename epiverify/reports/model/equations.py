"""A model as the opening of a report: its equations and its flow diagram."""

from collections.abc import Iterable
from typing import Any

from sympy import Symbol

from checks.formulas.calculus import Field
from epimodels.structure.model import Model
from epiverify.reports.document import Block
from epiverify.reports.model.flow_diagram import flow_diagram
from epiverify.reports.sheet import Sheet, Style


def model_style(model: Model) -> Style:
    """For a user's model, whose definitions are its notation."""
    return Style(
        states=model.states,
        notation=model.definitions,
        fields={model.vector_field: "the model"},
        standing=model.domain,
        symbols=_symbols(model),
    )


def sheet_without_notation(model: Model, contents: Iterable[Any] = ()) -> Sheet:
    """For numbers and assumptions, in which no definition is put."""
    return Sheet(Style(model.states, symbols=_symbols(model)), contents)


def _symbols(model: Model) -> tuple[Symbol, ...]:
    names = (*model.states, *model.parameters, *model.definitions)
    return tuple(sorted(names, key=lambda x: (-len(x.name), x.name)))


def model_blocks(model: Model, style: Style, diagram: bool = True) -> list[Block]:
    """The equations, with the model's own definitions, and the flows between compartments."""
    notation = {} if model.written else model.definitions
    own = Style(model.states, style.latex_names, notation, width=style.width, symbols=style.symbols)
    sheet = Sheet(own, [*model.equations.values(), *model.written, *model.written.values()])
    blocks = _as_written(model, sheet) if model.written else [*sheet.equations(model.vector_field)]
    blocks += sheet.notes()
    if model.conserved:
        blocks += [sheet.show(model.conserved, label="with"), *sheet.notes()]
    return blocks + flow_diagram(model, sheet) if diagram else blocks


def _as_written(model: Model, sheet: Sheet) -> list[Block]:
    """The equations, and then the definitions that they need."""
    rates = {x: model.written.get(x, rate) for x, rate in model.equations.items()}
    blocks: list[Block] = [*sheet.equations(Field.of(rates))]
    formulas, names = list(rates.values()), list[Symbol]()
    for formula in formulas:
        for name in model.definitions:
            if name in formula.free_symbols and name not in names:
                names.append(name)
                formulas.append(model.written.get(name, model.definitions[name]))
                blocks.append(sheet.show(formulas[-1], name, "and" if names[1:] else "where"))
    return blocks
