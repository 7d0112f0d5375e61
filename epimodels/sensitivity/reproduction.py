"""R0 at many parameter points: from its formula, or else from the next-generation matrix."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from sympy import Basic, Expr

from epimodels import numeric
from epimodels.numeric.kernels import numpy_derivatives, numpy_values
from epimodels.numeric.multistart import Face
from epimodels.numeric.system import System
from epimodels.sensitivity.newton import orientation, settled
from epimodels.sensitivity.response import Points, Response, holds, in_batches, size_of
from epimodels.symbolic.preparation import Setting

TRACE = 1e-100
"""The level of each infected class, so that max and min take the side on which there are cases."""


def r0_by_formula(formula: Expr, condition: Basic) -> Response:
    def at(points: Points) -> Any:
        values = np.where(
            holds(condition, points), numpy_values((formula,), points)[..., 0], np.nan
        )
        return np.broadcast_to(values, size_of(points))

    return Response(at, frozenset(formula.free_symbols | condition.free_symbols), by_formula=True)


def r0_by_matrices(setting: Setting) -> Response:
    model, resting = setting.model, _resting(setting)
    rates = tuple(model.equations[x] for x in model.infected)
    gains = tuple(setting.split.get(x, sp.S.Zero) for x in model.infected)
    size = len(model.infected)

    def at(points: Points) -> Any:
        count = size_of(points)
        where = {
            **points,
            **resting(points),
            **dict.fromkeys(model.infected, np.full(count, TRACE)),
        }
        new = numpy_derivatives(gains, model.infected, where)
        losses = new - numpy_derivatives(rates, model.infected, where)
        regular = orientation(losses) > 0
        regular[regular] = np.linalg.eigvals(losses[regular]).real.min(axis=1) > 0
        values = np.full(count, np.nan)
        generations = np.linalg.solve(losses[regular], new[regular]).reshape(-1, size, size)
        values[regular] = np.abs(np.linalg.eigvals(generations)).max(axis=1)
        return values

    return Response(in_batches(at), frozenset(model.parameters))


def _resting(setting: Setting) -> Callable[[Points], Points]:
    """The disease-free state: its formula, or Newton's method from that at the model's values."""
    model, rest = setting.model, setting.rest

    def by_formula(points: Points) -> Points:
        assert rest is not None
        exists = np.where(holds(rest.condition, points), 1, np.nan)
        levels = numpy_values(tuple(rest.state.values()), points)
        return {x: exists * levels[..., k] for k, x in enumerate(rest.state)}

    if rest:
        return by_formula
    state = numeric.disease_free_state(model, None, **setting.keywords)
    system = System.of(model, None, **setting.keywords)
    balances = {x: f for x, f in zip(model.states, system.square(), strict=True) if state[x] > 0}
    face = Face(system, tuple(balances), tuple(balances.values()), None)
    start = np.log([float(state[x]) for x in balances])

    def by_newton(points: Points) -> Points:
        positions, _ = settled(face, np.tile(start, (size_of(points), 1)), points)
        return dict.fromkeys(state, 0.0) | dict(zip(balances, np.exp(positions).T, strict=True))

    return by_newton
