"""The sets of classes that can be empty while there is infection, read off the equations."""

from itertools import chain
from random import Random

import sympy as sp
from sympy import Expr, Symbol

from checks.errors import NotDerivedError
from epimodels.structure.domain import per_model
from epimodels.structure.model import Model
from epimodels.structure.split import new_infections

Absent = tuple[Symbol, ...]
MOST_FACES = 16


@per_model
def invariant_faces(model: Model) -> list[Absent]:
    """Each set of classes that stays empty, other than those that hold all the infected ones.

    The largest come first, and the empty set last.
    """
    generic, fills_all = _generic_point(model), set[Symbol]()

    def closure(absent: Absent) -> tuple[Absent, bool]:
        """What is left empty, and whether the equations are defined there."""
        if not absent or not fills_all <= set(absent):
            return (), True
        point = generic | dict.fromkeys(absent, sp.S.Zero)
        rates = {x: rate.xreplace(point) for x, rate in model.equations.items()}
        defined = {x for x, rate in rates.items() if not rate.has(sp.nan, sp.zoo)}
        left = tuple(x for x in absent if x not in defined or rates[x] == 0)
        return closure(left) if left != absent else (absent, len(defined) == len(rates))

    found: dict[Absent, bool] = {}
    for seed in model.infected:
        pending = [closure(tuple(x for x in model.states if x != seed))]
        if not pending[0][0]:
            fills_all.add(seed)
        while pending:
            absent, defined = pending.pop()
            if absent not in found:
                found[absent] = defined
                pending += [closure(tuple(y for y in absent if y != x)) for x in absent]
            if len(found) > 4 * MOST_FACES or sum(found.values()) > MOST_FACES:
                raise NotDerivedError("too many sets of classes can be empty at an equilibrium")
    return sorted((absent for absent in found if found[absent]), key=lambda a: (-len(a), str(a)))


def emptied_elsewhere(model: Model, absent: Absent) -> Absent:
    """The other classes that may be empty at an endemic equilibrium at which these are.

    A predator may be, or a strain that feeds another. The hosts that an infection needs may not.
    """
    try:
        faces = [face for face in invariant_faces(model) if set(face) > set(absent)]
    except NotDerivedError:  # There are too many to tell.
        return tuple(x for x in model.states if x not in absent)
    emptied = {x for face in faces if _has_infections(model, face) for x in face}
    return tuple(x for x in model.states if x in emptied and x not in absent)


def _has_infections(model: Model, face: Absent) -> bool:
    """Whether any arise there, or are brought in."""
    point = _generic_point(model) | dict.fromkeys(face, sp.S.Zero)
    healthy = point | dict.fromkeys(model.infected, sp.S.Zero)
    arising = (rate.xreplace(point) for rate in new_infections(model).values())
    brought = (model.equations[x].xreplace(healthy) for x in model.infected)
    return any(rate != 0 and rate is not sp.nan for rate in chain(arising, brought))


def _generic_point(model: Model) -> dict[Symbol, Expr]:
    random, names = Random(0), (*model.states, *model.parameters)
    return {x: sp.Rational(random.randint(101, 997), 1009) for x in names}
