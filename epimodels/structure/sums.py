"""Variables that count other compartments, as N does when it has an equation of its own.

These are proposals from the terms and from one numeric point. They prove nothing.
"""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.linear import reachable
from checks.formulas.trees import names_in
from epimodels.structure.flows import Flow, flows, sample_point, value_at
from epimodels.structure.model import Model


def head_counts(model: Model, table: list[Flow]) -> list[Symbol]:
    """The uninfected variables that nobody moves to or from: they repeat births and deaths."""
    below = names_in(*(sp.denom(flow.shape) for flow in table))

    def repeats(x: Symbol, flow: Flow) -> bool:
        if x in flow.gains:
            return len(flow.gains) > 1 or flow.needs <= {x} or _returns(x, flow)
        if x in flow.needs:
            return flow.needs.isdisjoint(model.infected)
        return bool(flow.needs & flow.losses.keys())

    def is_count(x: Symbol) -> bool:
        own = [flow for flow in table if x in flow.gains or x in flow.losses]
        fed = x in below or any(x in flow.gains for flow in own)
        return fed and all(repeats(x, flow) for flow in own)

    return [x for x in model.uninfected if is_count(x)]


def _returns(x: Symbol, flow: Flow) -> bool:
    """Whether a gain of x may be a class's own births, which its deaths hide in its equation."""
    return not any(
        names_in(flow.gains[x]) & names_in(loss) >= names_in(flow.gains[x])
        for loss in flow.losses.values()
    )


def proposed_sums(model: Model) -> Iterator[tuple[Symbol, Expr]]:
    """Each variable whose equation is the sum of those of a population, with that sum."""
    table = flows(model)
    for count in head_counts(model, table):
        for classes in _populations(model, table, count):
            point = sample_point(model)
            point[count] = sum(point[x] for x in classes)
            rates = [*(model.equations[x] for x in classes), -model.equations[count]]
            stands_in = any(model.equations[x].has(count) for x in classes)
            balanced = value_at(sp.Add(*rates, evaluate=False), point) == 0
            if balanced and (stands_in or model.equations[count] != 0):
                yield count, sp.Add(*classes)
                break


def _populations(model: Model, table: list[Flow], count: Symbol) -> list[list[Symbol]]:
    """The sets of classes among which people move, and then all classes together."""
    others = [x for x in model.states if x != count]
    links: dict[Symbol, set[Symbol]] = {x: set() for x in others}
    for flow in table:
        for source in flow.needs & flow.losses.keys() - {count}:
            for target, gain in flow.gains.items():
                shared = names_in(gain) & names_in(flow.losses[source])
                if target != count and (shared or gain.is_number):
                    links[source].add(target)
                    links[target].add(source)
    groups = [*(reachable(links, [x]) for x in model.infected), set(others)]
    distinct = dict.fromkeys(tuple(x for x in others if x in group) for group in groups)
    return [list(group) for group in distinct if len(group) > 1]
