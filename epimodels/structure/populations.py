"""Which classes count the same kind of thing, so that it makes sense to add them."""

from collections.abc import Iterator

from sympy import Symbol

from epimodels.structure.flows import flows
from epimodels.structure.model import Model
from epimodels.structure.transfers import transfers


def populations(model: Model) -> list[tuple[Symbol, ...]]:
    """The groups of classes that transfers, or a declared total, join."""
    links = [{a, b} for a, b in transfers(model) if a and b]
    links += [law.free_symbols & set(model.states) for law in model.conserved]
    group = {x: {x} for x in model.states}
    for link in links:
        joined = set().union(*(group[x] for x in link))
        group |= dict.fromkeys(joined, joined)
    return list(dict.fromkeys(tuple(y for y in model.states if y in group[x]) for x in group))


def infected_hosts(model: Model) -> tuple[Symbol, ...]:
    """The infected classes of one population: never people together with mosquitoes or bacteria.

    A population whose members recover is preferred, then one with uninfected members, and then
    the one that is first under ``infected``.

    >>> water = {"B": "x*I - d*B", "S": "m - b*S*B - m*S", "I": "b*S*B - (g + m)*I"}
    >>> infected_hosts(Model(water, infected=["B", "I"]))
    (I,)
    >>> bites = {"H": "a*M*(1 - H) - g*H", "U": "m - c*U*H - m*U", "M": "c*U*H - m*M"}
    >>> infected_hosts(Model(bites, infected=["H", "M"]))
    (H,)
    """
    infected, groups = set(model.infected), populations(model)
    recovering = {a for a, b in transfers(model) if a in infected and b and b not in infected}
    candidates = [next(set(g) for g in groups if x in g) for x in model.infected]
    members = {*model.uninfected, *_shares(model)}
    hosts = max(candidates, key=lambda g: (bool(g & recovering), bool(g & members)), default=set())
    return tuple(x for x in model.infected if x in hosts)


def _shares(model: Model) -> Iterator[Symbol]:
    """The classes whose susceptibles have no equation, as in an incidence a*M*(1 - H)."""
    table = {flow.shape: flow for flow in flows(model)}
    for flow in table.values():
        for x in flow.gains:
            full = table.get(flow.shape * x)
            if full and x in full.losses and flow.needs & {*model.infected} - {x}:
                yield x
