"""Parameters of value 0 or 1 that pick one set of rates out of several, such as a country's."""

from dataclasses import replace

from sympy import Expr, Symbol

from checks.formulas.trees import bottom_up, names_in
from epimodels.structure.model import Model

FEWEST_UNUSED = 4
"""With fewer rates switched off than this, formulas for all settings are still short."""


def switches(model: Model) -> dict[Symbol, Expr]:
    """The settings of the switches. One that is off takes two or more parameters with it."""
    binary = {p: value for p, value in model.values.items() if value in (0, 1)}
    if not binary or len(model.parameters) <= 2 * FEWEST_UNUSED:
        return {}
    rates = list(model.equations.values())
    used, unused = names_in(*rates), {}
    for p, value in binary.items():
        gone = used - names_in(*(rate.xreplace({p: value}) for rate in rates)) - {p}
        if len(gone - set(model.states)) > 1:
            unused[p] = gone - set(model.states)
    gone = set().union(*unused.values())
    if len(gone) < FEWEST_UNUSED or model.bifurcation_parameter in {*gone, *unused}:
        return {}
    sums = [
        names
        for node in bottom_up(*rates)
        if node.is_Add and (names := node.free_symbols).isdisjoint(model.states)
        if names & unused.keys()
    ]
    if not sums:
        return {}
    beside = set.intersection(*sums) - {model.bifurcation_parameter}
    return {p: value for p, value in binary.items() if p in unused or p in beside}


def switched(model: Model, settings: dict[Symbol, Expr]) -> Model:
    """The model at these settings, with nothing left of the rates that are switched off."""
    model = model.substitute(settings)
    kept = set(model.parameters)
    return replace(
        model,
        values={p: value for p, value in model.values.items() if p in kept},
        nonnegative=tuple(p for p in model.nonnegative if p in kept),
    )
