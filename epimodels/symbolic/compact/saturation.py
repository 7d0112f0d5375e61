"""A class with a saturating rate, such as a limited treatment, as the unknown of the polynomial.

Its size gives its own rate, and its balance gives the incidence. The balance of the population
then gives the susceptibles' total. So each force of infection follows from that one class.
"""

from collections.abc import Collection

from checks.algebra.linear import Vector, combined
from checks.algebra.ratio import Ratio
from checks.formulas.trees import names_in
from epimodels.symbolic.compact.forces import ONE, Decomposition, Rate
from epimodels.symbolic.compact.frozen import Frozen


def classes_in(system: Decomposition, rate: Rate) -> set[int]:
    inside = names_in(*(other for _, other in rate.terms))
    outside = {i for classes, _ in rate.terms for i in classes}
    return outside | {i for i, x in enumerate(system.states) if x in inside}


def saturating_class(system: Decomposition) -> int | None:
    """The infected class whose own size slows its exit, unless one force gives that class back."""
    read = [classes_in(system, rate) for rate in system.rates]
    own = {
        rate.subjects[0]
        for rate, classes in zip(system.rates, read, strict=True)
        if not rate.infects and len(classes) == 1 and classes == set(rate.subjects)
    }
    if len(own) != 1 or all(classes == own for classes in read):
        return None
    (i,) = own
    return i if system.states[i] in system.notation.model.infected else None


def through_class(frozen: Frozen, i: int, weights: Vector, forces: Collection[int]) -> Vector:
    """A weighted sum of classes, less the multiples of two balances that leave only class ``i``.

    Other classes remain in the result if there are no such multiples.
    """
    notation, ring = frozen.notation, frozen.notation.ring
    group = next(group for group in frozen.populations if i in group)
    row, still = frozen.reduced(weights), dict.fromkeys(forces, ring.zero)

    def uninfected(x: Ratio) -> Ratio:
        return x.substitute(still)

    for classes, part in ((group, uninfected), ([i], lambda x: x)):
        if left := [j for j in group if j != i and j in row and part(row[j])]:
            balance = frozen.balance(classes, name_exits=classes == [i])
            if pivot := part(balance.get(left[0], ring.zero)):
                row = combined(row, balance, -part(row[left[0]]) / pivot)
    kept = {j: x for j, x in row.items() if j in (i, ONE) or not notation.vanishes(x)}
    # In a head count, the times cancel against the natural deaths.
    return {j: notation.simplest(x, "sum", "share", "exit", slack=-1) for j, x in kept.items()}
