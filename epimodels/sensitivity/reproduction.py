"""R0 at many parameter points: from its formula, or else from the next-generation matrix."""

from typing import Any

import numpy as np
from sympy import Basic, Expr

from epimodels.numeric.arithmetic.conditions import numpy_holds
from epimodels.numeric.arithmetic.kernels import numpy_values
from epimodels.numeric.diagrams.rare_infection import RareInfection
from epimodels.numeric.points import precise
from epimodels.numeric.system import System
from epimodels.sensitivity.response import Points, Response, in_batches, size_of, some
from epimodels.symbolic.preparation import Setting


def r0_by_formula(formula: Expr, condition: Basic) -> Response:
    def at(points: Points) -> Any:
        values = numpy_values((formula,), points)[..., 0]
        if not (valid := numpy_holds(condition, points)).all():
            values = np.where(valid, values, np.nan)
        return np.broadcast_to(values, size_of(points))

    return Response(at, frozenset(formula.free_symbols | condition.free_symbols), by_formula=True)


@precise
def r0_by_matrices(setting: Setting) -> Response:
    """At each point, for the disease-free state that ``analyze`` would take there."""
    model, names = setting.model, tuple(setting.model.parameters)
    system = System.of(model, None, **setting.keywords)
    rare = RareInfection.of(model, system, names, setting.candidates, setting.split)

    def at(points: Points) -> Any:
        count = size_of(points)
        rows = np.array([np.broadcast_to(points[p], count) for p in names], dtype=float)
        return rare.r0(rows.reshape(-1, count).T)

    return Response(in_batches(at), frozenset(names))


def completed(first: Response, second: Response) -> Response:
    """The first, and the second where that has no value."""

    def at(points: Points) -> Any:
        values = np.array(first.at(points))
        if (missing := np.isnan(values)).any():
            values[missing] = second.at(some(points, missing))
        return values

    return Response(at, first.parameters | second.parameters, first.by_formula)
