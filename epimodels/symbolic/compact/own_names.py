"""The model's own definitions, which keep their names in every result."""

from sympy import Expr, Symbol

from checks.formulas.trees import names_in
from epimodels.structure.model import Model
from epimodels.symbolic.compact.notation import Notation


def with_own_names(notation: Notation) -> dict[Symbol, Expr]:
    """The equations, with the model's definitions of parameters kept as names."""
    model = notation.model
    fixed = [x for x, f in model.definitions.items() if names_in(f).isdisjoint(model.states)]
    fixed = [x for x in fixed if names_in(model.definitions[x]) <= set(notation.parameters)]
    if not fixed or not all(x in model.written for x in model.states):
        return dict(model.equations)
    opened: dict[Symbol, Expr] = {}
    for x, formula in definitions_in_order(model).items():
        if x in fixed:
            notation.adopt(x, formula.xreplace(opened))
        else:
            opened[x] = formula.xreplace(opened)
    return {x: model.written[x].xreplace(opened) for x in model.states}


def definitions_in_order(model: Model) -> dict[Symbol, Expr]:
    """Each as it was written, after those that it uses."""
    definitions = {x: model.written.get(x, value) for x, value in model.definitions.items()}
    done: dict[Symbol, Expr] = {}

    def visit(x: Symbol) -> None:
        if x not in done:
            for y in (y for y in definitions if y != x and y in names_in(definitions[x])):
                visit(y)
            done[x] = definitions[x]

    for x in definitions:
        visit(x)
    return done
