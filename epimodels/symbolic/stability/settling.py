"""The last step of LaSalle's principle: once some classes are settled, the others follow."""

from collections.abc import Sequence

import sympy as sp
from sympy import Symbol

from checks.algebra.tidy import tidy
from checks.errors import NotDerivedError
from epimodels.symbolic.stability.estimates import logistic_rates
from epimodels.symbolic.stability.known import Known
from epimodels.symbolic.stability.rates import components, linear_part
from epimodels.symbolic.stability.steps import Comparison, Entries, Remainder, State, Step
from epimodels.symbolic.stability.weights import (
    Naming,
    Rows,
    decay_condition,
    each_leaks,
    mean_times,
)


def settle(known: Known, target: State) -> list[Step]:
    """Steps that bring every other class to an equilibrium, with which the settled ones agree."""
    steps: list[Step] = []
    while known.rates:
        last = ([x for x in law.total if x in known.rates] for law in known.laws)
        if alone := next((classes[0] for classes in last if len(classes) == 1), None):
            steps.append(Remainder({alone: target[alone]}))
        else:
            steps += _next_block(known, target)
        known = known.settling(steps[-1].settles)
    return steps


def sources_of(known: Known) -> dict[Symbol, set[Symbol]]:
    """The classes in each rate. A shape such as S/(h + S) also holds parameters."""
    return {
        x: {y for shape in rate for y in shape.free_symbols if y in known.frame.stars}
        for x, rate in known.rates.items()
    }


def _next_block(known: Known, target: State) -> list[Comparison]:
    sources = sources_of(known)
    closed = [b for b in components(sources) if all(sources[x] <= set(b) for x in b)]
    for block in closed:
        if steps := _linear(known, block, target) or _logistic(known, block, target):
            return steps
    listed = ", ".join(map(str, closed[0]))
    raise NotDerivedError(f"it was not shown that every solution brings {listed} to one limit")


def stable_flows(known: Known, block: Sequence[Symbol], rows: Rows) -> Comparison | None:
    """The comparison for a matrix of flows that empties for all parameter values."""
    frame, naming = known.frame, Naming(known.frame)
    links = (c for x, row in rows.items() for y, c in row.items() if x != y)
    if not all(map(frame.is_nonnegative, links)) or decay_condition(frame, rows) is not sp.true:
        return None
    ones = dict.fromkeys(block, sp.S.One)
    weights = ones if each_leaks(frame, rows, block) else mean_times(rows, naming)
    return Comparison(tuple(block), entries(rows), tuple(weights.values()), naming.formulas)


def entries(rows: Rows) -> Entries:
    places = {x: i for i, x in enumerate(rows)}
    return {(places[x], places[y]): tidy(c) for x, row in rows.items() for y, c in row.items()}


def _linear(known: Known, block: Sequence[Symbol], target: State) -> list[Comparison]:
    if not all(known.frame.is_affine(known.rates[x]) for x in block):
        return []
    if not (flows := stable_flows(known, block, {x: linear_part(known.rates[x]) for x in block})):
        return []
    rest, values = (flows.matrix, flows.weights, flows.names), {x: target[x] for x in block}
    if all(value == 0 for value in values.values()):
        return [Comparison(tuple(block), *rest, values)]
    return [
        Comparison(tuple(x - target[x] for x in block), *rest),
        Comparison(tuple(target[x] - x for x in block), *rest, values),
    ]


def _logistic(known: Known, block: Sequence[Symbol], target: State) -> list[Comparison]:
    frame, x = known.frame, block[0]
    rates = logistic_rates(frame, x, known.rates[x], frame.ring(target[x]))
    if not rates or not frame.is_positive(rates[1]):
        return []
    return [
        Comparison((x - target[x],), {(0, 0): -tidy(rates[0])}),
        Comparison((target[x] - x,), {(0, 0): -tidy(rates[1])}, settles={x: target[x]}),
    ]
