"""The class that a reduced model leaves out, such as S = N - I - V."""

from dataclasses import dataclass

import sympy as sp
from sympy import Expr, Symbol

from checks.formulas.trees import bottom_up
from epimodels.structure.domain import fresh_symbol
from epimodels.structure.flows import terms
from epimodels.structure.model import Model


@dataclass(frozen=True)
class Remainder:
    name: Symbol
    value: Expr
    model: Model
    """With the name as a compartment, whose equation has only what it passes to the others."""


def remainder(model: Model) -> Remainder | None:
    """The first definition, or else bracket, that is a total less some classes, one infected.

    >>> remainder(Model({"I": "b*(1 - I)*I - g*I"}, infected=["I"])).model.equations
    {S: -I*S*b, I: I*S*b - I*g}
    """
    rates = dict(model.equations)
    named = [x for x, value in model.definitions.items() if _is_remainder(value, model)]
    if named and model.written:
        name, value = named[0], model.definitions[named[0]]
        others = {x: model.written.get(x, v) for x, v in model.definitions.items() if x != name}
        rates = {x: model.written.get(x, rate) for x, rate in rates.items()}
        for _ in others:
            rates = {x: rate.xreplace(others) for x, rate in rates.items()}
    else:
        factors = (f for node in bottom_up(*rates.values()) if node.is_Mul for f in node.args)
        value = next((f for f in factors if _is_remainder(f, model)), None)
        if value is None:
            return None
        name = fresh_symbol(model, "S", "U")
        rates = {x: rate.xreplace({value: name}) for x, rate in rates.items()}
    passed = [
        term
        for x in rates.keys() & value.free_symbols
        for term in terms(rates[x])
        if name in sp.Mul.make_args(term)
    ]
    if not passed:
        return None
    return Remainder(name, value, Model({name: -sp.Add(*passed), **rates}, model.infected))


def _is_remainder(value: Expr, model: Model) -> bool:
    classes = value.free_symbols & set(model.states)
    if not value.is_Add or classes.isdisjoint(model.infected):
        return False
    total = value + sp.Add(*classes)
    return bool(total != 0 and total.free_symbols.isdisjoint(classes))
