"""Parameters of value 0 or 1 that pick one set of rates out of several, such as a country's."""

from dataclasses import replace

from sympy import Expr, Symbol

from checks.formulas.trees import names_in
from epimodels.structure.model import Model

FEWEST_UNUSED = 4
"""With fewer rates switched off than this, formulas for all settings are still short."""


def switches(model: Model) -> dict[Symbol, Expr]:
    """The settings of the switches. One that is off takes two or more parameters with it."""
    binary = {p: value for p, value in model.values.items() if value in (0, 1)}
    if not binary or len(model.parameters) <= 2 * FEWEST_UNUSED:
        return {}
    rates, known = list(model.equations.values()), set(model.parameters)
    used = names_in(*rates) & known

    def unused(p: Symbol, value: Expr) -> set[Symbol]:
        return used - names_in(*(rate.xreplace({p: value}) for rate in rates)) - {p}

    off = {p: gone for p, value in binary.items() if len(gone := unused(p, value)) > 1}
    gone = set().union(*off.values())
    if len(gone) < FEWEST_UNUSED or model.bifurcation_parameter in {*gone, *off}:
        return {}
    # A switch has an alternative of its own size. A rate of 0 that ends a process has none.
    sizes = set(map(len, off.values()))
    flipped = {p for p, value in binary.items() if len(unused(p, 1 - value)) in sizes}
    flipped -= {model.bifurcation_parameter, *gone}
    return {p: value for p, value in binary.items() if flipped and p in {*off, *flipped}}


def switched(model: Model, settings: dict[Symbol, Expr]) -> Model:
    """The model at these settings, with nothing left of the rates that are switched off."""
    model = model.substitute(settings)
    kept = set(model.parameters)
    return replace(
        model,
        values={p: value for p, value in model.values.items() if p in kept},
        nonnegative=tuple(p for p in model.nonnegative if p in kept),
    )
