"""A model in its author's names, for a flow diagram. The engine has them all written out."""

from dataclasses import dataclass

import sympy as sp
from sympy import Expr, Symbol

from checks.formulas.trees import bottom_up
from epimodels.structure.domain import fresh_symbol
from epimodels.structure.flows import terms
from epimodels.structure.model import Model

Rates = dict[Symbol, Expr]


@dataclass(frozen=True)
class Typed:
    model: Model
    """Its parameters include the definitions that stay names, such as a force of infection."""
    left_out: tuple[Symbol, Expr] | None = None
    """The class that a reduced model lacks, such as S = N - I - V. In ``model`` it is a
    compartment, whose equation has only what it passes to the others."""


def as_typed(model: Model) -> Typed:
    """
    >>> as_typed(Model({"I": "b*(1 - I)*I - g*I"}, infected=["I"])).model.equations
    {S: -I*S*b, I: I*S*b - I*g}
    """
    named = [x for x, value in model.definitions.items() if _is_remainder(value, model)]
    rates = _with_names(model, named[:1])
    if named and model.written:
        name, value = named[0], model.definitions[named[0]]
    else:
        factors = (f for node in bottom_up(*rates.values()) if node.is_Mul for f in node.args)
        value = next((f for f in factors if _is_remainder(f, model)), None)
        name = fresh_symbol(model, "S", "U")
    if value is not None:
        reduced = {x: rate.xreplace({value: name}) for x, rate in rates.items()}
        own = (term for x in reduced if x in value.free_symbols for term in terms(reduced[x]))
        if passed := [term for term in own if name in sp.Mul.make_args(term)]:
            whole = {name: -sp.Add(*passed), **reduced}
            return Typed(Model(whole, model.infected), (name, value))
    return Typed(Model(rates, model.infected))


def _with_names(model: Model, classes: list[Symbol]) -> Rates:
    """A definition is written out only if it would hide where a flow comes from."""
    if not model.written:
        return dict(model.equations)
    rates = {x: model.written.get(x, rate) for x, rate in model.equations.items()}
    sources = {*model.states, *classes}
    while True:
        parts = [term for rate in rates.values() for term in terms(rate)]
        seen = set().union(*(term.free_symbols for term in parts))
        bare = set().union(*(t.free_symbols for t in parts if sources.isdisjoint(t.free_symbols)))
        hiding = {}
        for name in seen & model.definitions.keys() - sources:
            value = model.written.get(name, model.definitions[name])
            is_total = value.is_Add and sources.issuperset(value.args)
            is_flow = name in bare and not sources.isdisjoint(model.definitions[name].free_symbols)
            is_exit_rate = value.is_Add and any(
                term.free_symbols <= seen - sources for term in value.args if term.free_symbols
            )
            if (is_flow and not is_total) or is_exit_rate or value.is_Symbol:
                hiding[name] = value
        if not hiding:
            return rates
        rates = {x: rate.xreplace(hiding) for x, rate in rates.items()}


def _is_remainder(value: Expr, model: Model) -> bool:
    """Whether it is a total less some classes, of which one is infected."""
    classes = value.free_symbols & set(model.states)
    if not value.is_Add or classes.isdisjoint(model.infected):
        return False
    total = value + sp.Add(*classes)
    return bool(total != 0 and total.free_symbols.isdisjoint(classes))
