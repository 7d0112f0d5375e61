"""The prevalence at many parameter points, in the highest endemic state that resists invasion."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from sympy import Symbol

from epimodels.numeric.kernels import numpy_derivatives
from epimodels.numeric.multistart import Face, faces
from epimodels.numeric.system import System
from epimodels.sensitivity.newton import orientation, settled
from epimodels.sensitivity.response import Points, Response, in_batches, size_of, some
from epimodels.structure.model import Model
from epimodels.structure.populations import infected_hosts
from epimodels.symbolic.preparation import Setting

State = Mapping[Symbol, float]

BOOSTS = (1.0, 0.0, 4.0)
"""Added to the logarithms of the infected at a start. From above, the highest state comes first."""


def highest_prevalence(model: Model, point: Points, states: Sequence[State]) -> float:
    """The same choice among the endemic states of one point; nan if there is none."""
    hosts = infected_hosts(model)
    lasting = (
        state
        for state in states
        if _resists(model, [x for x in model.states if not state[x]], {**point, **state})
    )
    return max((sum(state[x] for x in hosts) for state in lasting), default=np.nan)


def prevalence_response(setting: Setting, known: State, states: Sequence[State]) -> Response:
    """``states`` are the endemic ones at the point ``known``, by rising prevalence."""
    model, hosts = setting.model, infected_hosts(setting.model)
    system = System.of(model, known, **setting.keywords)
    seeds = [(face, *_seed(face, known, states)) for face in faces(system)]

    def at(points: Points) -> Any:
        highest = np.full(size_of(points), np.nan)
        for face, start, sign in seeds:
            levels = np.exp(_highest_on(face, start, sign, points))
            found = np.flatnonzero(~np.isnan(levels[:, 0]))
            state = dict(zip(face.alive, levels[found].T, strict=True))
            absent = [x for x in model.states if x not in state]
            where = {**some(points, found), **dict.fromkeys(absent, 0.0), **state}
            prevalence = np.where(
                _resists(model, absent, where), sum(map(where.get, hosts)), np.nan
            )
            highest[found] = np.fmax(highest[found], prevalence)
        return highest

    return Response(in_batches(at), frozenset(model.parameters))


def zero_below_threshold(prevalence: Response, r0: Response) -> Response:
    """Without an endemic state, the prevalence is 0 if R0 is at most 1, and else unknown."""

    def at(points: Points) -> Any:
        values = prevalence.at(points)
        if (missing := np.isnan(values)).any():
            values[missing] = np.where(r0.at(some(points, missing)) <= 1, 0, np.nan)
        return values

    return Response(at, prevalence.parameters)


def _seed(face: Face, known: State, states: Sequence[State]) -> tuple[Any, float]:
    """A start on this face, and the sign that tells its highest state from a saddle, if known."""
    own = [s for s in states if tuple(x for x, level in s.items() if level) == face.alive]
    state = (own or states)[-1]
    typical = np.median([state[x] for x in face.system.infected if state[x]])
    start = np.log([state[x] or typical for x in face.alive])
    return start, orientation(face.imbalance(start[None], known)[1])[0] if own else 0.0


def _highest_on(face: Face, start: Any, sign: float, points: Points) -> Any:
    infected = np.array([x in face.system.infected for x in face.alive])
    best = np.full((size_of(points), len(start)), np.nan)
    open_ = np.arange(len(best))
    for boost in BOOSTS:
        starts = np.tile(start + boost * infected, (len(open_), 1))
        positions, matrices = settled(face, starts, some(points, open_))
        signs = orientation(matrices)
        better = (signs != 0) & ~(positions @ infected < best[open_] @ infected)
        best[open_[better]] = positions[better]
        saddles, failures = (signs != 0) & (signs == -sign), signs == 0
        open_ = open_[saddles | failures if boost == BOOSTS[0] else saddles]
    return best


def _resists(model: Model, absent: Sequence[Symbol], where: Points) -> Any:
    """Whether none of the absent classes, such as another strain, would grow."""
    if not absent:
        return np.True_
    slopes = numpy_derivatives(tuple(model.equations[x] for x in absent), absent, where)
    return np.linalg.eigvals(np.nan_to_num(slopes)).real.max(axis=-1) <= 0
