"""The prevalence at many parameter points, in the highest endemic state that resists invasion."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from sympy import Symbol

from epimodels.numeric.arithmetic.kernels import numpy_derivatives
from epimodels.numeric.arithmetic.stacks import orientation
from epimodels.numeric.following.multistart import Face, faces
from epimodels.numeric.system import System
from epimodels.sensitivity.newton import settled
from epimodels.sensitivity.response import Points, Response, in_batches, size_of, some
from epimodels.structure.model import Model
from epimodels.structure.populations import infected_hosts
from epimodels.symbolic.preparation import Setting
from epimodels.topics.numbers import Endemic

State = Mapping[Symbol, float]

DRAGS = (0.25, 0.0)
"""Of each attempt. The first follows a flow down from heavy infection, and the second leaps."""


def highest_prevalence(model: Model, point: Points, states: Sequence[Endemic]) -> float:
    """The same choice among all endemic states of one point, stable ones first; nan for none."""
    hosts = infected_hosts(model)
    lasting = (
        (e.stable, sum(e.state[x] for x in hosts))
        for e in states
        if _resists(model, [x for x in model.states if not e.state[x]], {**point, **e.state})
    )
    return max(lasting, default=(False, np.nan))[1]


def prevalence_response(setting: Setting, known: State, states: Sequence[Endemic]) -> Response:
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
                _resists(model, absent, where), sum(where[x] for x in hosts), np.nan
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


def _seed(face: Face, known: State, states: Sequence[Endemic]) -> tuple[Any, float]:
    """A start on this face with heavy infection, and the sign that a saddle lacks, if known."""
    own = [e for e in states if tuple(x for x, level in e.state.items() if level) == face.alive]
    state = max(reversed(own or states), key=lambda e: e.stable).state
    largest = max(state.values())
    position = np.log([state[x] or largest for x in face.alive])
    infected = [x in face.system.infected for x in face.alive]
    sign = orientation(face.imbalance(position[None], known)[1])[0] if own else 0.0
    return np.where(infected, np.log(largest), position - 2), sign


def _highest_on(face: Face, start: Any, sign: float, points: Points) -> Any:
    rates = dict(zip(face.system.states, face.system.rates, strict=True))
    # Where a total stands in for a rate, an excess calls for a fall.
    flow = np.diag(
        [1 if f == rates[x] else -1 for x, f in zip(face.alive, face.formulas, strict=True)]
    )
    best = np.full((size_of(points), len(start)), np.nan)
    k = np.arange(len(best))
    for drag in DRAGS:
        starts = np.tile(start, (len(k), 1))
        positions, matrices = settled(face, starts, some(points, k), steps=40, drag=drag * flow)
        signs = orientation(matrices)
        good = (signs != 0) & (signs != -sign)
        best[k[good]] = positions[good]
        k = k[~good]
    return best


def _resists(model: Model, absent: Sequence[Symbol], where: Points) -> Any:
    """Whether none of the absent classes, such as another strain, would grow."""
    if not absent:
        return np.True_
    slopes = numpy_derivatives(tuple(model.equations[x] for x in absent), absent, where)
    return np.linalg.eigvals(np.nan_to_num(slopes)).real.max(axis=-1) <= 0
