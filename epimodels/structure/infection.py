"""Propose the infected compartments of a model that does not name them."""

from sympy import Symbol

from epimodels.structure.flows import flows
from epimodels.structure.model import Model


def infected_candidates(model: Model) -> tuple[Symbol, ...]:
    """A guess from the structure of the equations; names play no part.

    A contact is a flow that needs two classes and drains only one, the susceptible one. The other
    class and the class that receives the flow are infected. So is whatever feeds them, until the
    set is a siphon: once empty, it stays empty.
    """
    table = flows(model)
    receivers: set[Symbol] = set()
    carriers: set[Symbol] = set()
    susceptible: set[Symbol] = set()
    for flow in table:
        drained = flow.needs & flow.losses.keys()
        if flow.gains and drained and flow.needs - drained:
            receivers |= flow.gains.keys()
            carriers |= flow.needs - drained
            susceptible |= drained
    infected = receivers | (carriers - susceptible)
    if not infected:
        # The susceptible class may have been eliminated, as in I' = beta*(N - I)*I - gamma*I.
        infected = {x for x in model.states if all(x in f.needs for f in table if x in f.gains)}
    while feeders := {
        source
        for flow in table
        if flow.gains.keys() & infected and not flow.needs & infected
        for source in flow.needs - susceptible
    }:
        infected |= feeders
    return tuple(state for state in model.states if state in infected)


def missing_infected(model: Model) -> str:
    """The message for a model without infected compartments."""
    message = f"say which of {', '.join(map(str, model.states))} are infected"
    if candidates := infected_candidates(model):
        return f"{message}; the flows suggest --infected {','.join(map(str, candidates))}"
    return f"{message}, with --infected A,B"
