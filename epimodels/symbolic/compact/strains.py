"""Several strains: the classes that each fills alone, and whether the others can invade it."""

from collections.abc import Collection

from sympy import Expr

from checks.algebra.linear import Matrix, combined
from checks.errors import NotDerivedError
from epimodels.symbolic.compact.forces import ONE, Decomposition
from epimodels.symbolic.compact.generations import Cycle, Generations
from epimodels.symbolic.compact.onset import Onset, first_order
from epimodels.symbolic.disease_free import staying_empty


def left_empty(onset: Onset, cycle: Cycle) -> frozenset[int]:
    """The classes that stay empty if only this cycle of infection is started."""
    model, forces = onset.notation.model, onset.generations.forces
    started = {model.states[i] for j in cycle.forces for i in forces[j].entries}
    occupied = {x for x, size in onset.point.items() if size}
    return frozenset(map(model.states.index, staying_empty(model, started | occupied)))


def invasion_number(onset: Onset, empty: Collection[int]) -> Expr:
    """The reproduction number of the empty infected classes, at a state of the other classes.

    A new case is one that a force of the invader makes. What the resident's forces do to the
    invader's cases is a transition.
    """
    notation, ring = onset.notation, onset.notation.ring
    states = notation.model.states
    invaders = [i for i in onset.infected if i in empty]
    near = first_order(
        notation, {x: ring.zero if i in empty else ring(x) for i, x in enumerate(states)}
    )
    system = Decomposition(notation, onset.equations)
    losses: Matrix = {
        i: {j: -x for j, x in system.linear[i].items() if j in invaders} for i in invaders
    }
    for rate in system.rates:
        parts = (
            x * ring.product(ring(states[i]) for i in c) * ring(f)
            for (c, f), x in rate.terms.items()
            if not any(i in empty for i in c)
        )
        value = sum(parts, ring.zero).substitute(dict.fromkeys(empty, ring.zero))
        acts = {(i, j): x for (i, j), x in rate.uses.items() if i in invaders and j in invaders}
        if value and acts:
            meaning = str(rate.own or "a force of infection")
            value = notation.name(value, str(rate.own or "lam"), meaning, "state")
            for (i, j), x in acts.items():
                losses[i] = combined(losses[i], {j: x}, -value)
    gains = {}
    for i in invaders:
        slopes = near.gradient(onset.equations[states[i]])
        if not slopes.keys() <= set(invaders) or ONE in system.linear[i]:
            raise NotDerivedError("an uninfected class feeds the invader at first order")
        row = combined(slopes, losses[i], ring.one)
        gains[i] = {j: y for j, x in row.items() if (y := notation.simplest(x, "state", "own"))}
    meaning = "invasion number of the others"
    _, number = Generations(notation, gains, losses).cycles(("R_inv",), meaning)
    if number is None:
        raise NotDerivedError("the invasion number has no closed form")
    return notation.symbol(number)
