"""What the topics share when they ask the numeric routes."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

import mpmath
import sympy as sp
from sympy import Symbol

from checks.errors import NotDerivedError
from epimodels import numeric
from epimodels.numeric.arithmetic.conditions import holds_at
from epimodels.numeric.points import Point, between, distinct
from epimodels.numeric.results.crossings import zeros_and_poles
from epimodels.numeric.results.disease_free import without
from epimodels.structure.domain import NoSuchResultError
from epimodels.symbolic.preparation import Setting
from epimodels.topics.numbers import State


def admits(setting: Setting, point: Point, value: Any) -> bool:
    """Whether the model's assumptions allow this value of the bifurcation parameter."""
    model = setting.model
    parameter = model.bifurcation_parameter
    there = {**point, parameter: value}
    return value > 0 and all(holds_at(c, there) for c in model.assume if c.has(parameter))


def admissible(setting: Setting) -> list[tuple[Any, Any]]:
    """The intervals of the bifurcation parameter that the assumptions allow, at the values."""
    model, parameter = setting.model, varied(setting)
    bounds = [r for c in model.assume for r in c.atoms(sp.Rel) if r.has(parameter)]
    edges = (x for r in bounds for x in zeros_and_poles(r.lhs - r.rhs, parameter, model.values))
    pieces = pairwise([mpmath.mpf(0), *distinct(edges), mpmath.inf])
    return [piece for piece in pieces if admits(setting, model.values, between(*piece))]


def moving(setting: Setting) -> Setting:
    """The setting for other values of the parameter, where another state may be the stable one."""
    if not setting.rest or not setting.rest.by_stability:
        return setting
    model = setting.model
    rates = without(tuple(model.equations.values()), model.infected)
    return replace(setting, rest=None) if any(f.has(varied(setting)) for f in rates) else setting


def floats(state: Mapping[Symbol, Any]) -> State:
    return {x: float(value) for x, value in state.items()}


def at_rest(route: Callable[..., Any], setting: Setting, point: Point, **more: Any) -> Any:
    try:
        return route(setting.model, point, **setting.keywords, **more)
    except NotDerivedError as error:
        if setting.has_no_r0 or isinstance(error, numeric.NoDiseaseFreeStateError):
            raise NoSuchResultError(str(setting.missing or error)) from None
        raise


def varied(setting: Setting) -> Symbol:
    if setting.model.bifurcation_parameter is None:
        raise NotDerivedError("there is no bifurcation parameter; name one with --parameter")
    return setting.model.bifurcation_parameter
