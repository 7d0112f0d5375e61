"""The numeric part of an analysis, from the numeric routes alone."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Basic, Symbol

from checks.errors import NotDerivedError
from epimodels import numeric
from epimodels.numeric.points import Point, rational
from epimodels.structure.domain import NoSuchResultError
from epimodels.symbolic.preparation import Setting

State = Mapping[Symbol, float]


@dataclass(frozen=True)
class Endemic:
    state: State
    stable: bool


@dataclass(frozen=True)
class Turn:
    value: float
    """The bifurcation parameter at the turning point."""
    state: State
    r0: float | None


@dataclass(frozen=True)
class Effort:
    """The infection cannot persist once the parameter has passed ``target``."""

    factor: float
    """By how much the parameter must be divided, or multiplied if it is a control."""
    target: float
    control: bool
    """Whether the parameter must rise."""


@dataclass(frozen=True)
class Numbers:
    """Results at the model's values. None is either undecided or something that does not exist."""

    disease_free: State | None = None
    r0: float | None = None
    growth_rate: float | None = None
    critical_value: float | None = None
    direction: str | None = None
    endemic: tuple[Endemic, ...] | None = None
    endemic_complete: bool = False
    """Whether exact elimination shows that there is no other endemic equilibrium."""
    folds: tuple[Turn, ...] | None = None
    folds_complete: bool = False
    effort: Effort | None = None


def holds_at(condition: Basic, point: Point) -> bool:
    """A condition at a point; false where one of its sides has no real value."""
    if isinstance(condition, sp.And | sp.Or):
        each = (holds_at(part, point) for part in condition.args)
        return all(each) if isinstance(condition, sp.And) else any(each)
    if isinstance(condition, sp.Not):
        return not holds_at(condition.args[0], point)
    if not condition.is_Relational:
        return bool(condition)
    try:
        left, right = (numeric.evaluate(side, point) for side in condition.args)
    except NotDerivedError:
        return False
    return bool(condition.func(int(left > right), int(left < right)))


def admits(setting: Setting, point: Point, value: Any) -> bool:
    """Whether the model's assumptions allow this value of the bifurcation parameter."""
    model = setting.model
    parameter = model.bifurcation_parameter
    there = {**point, parameter: value}
    return value > 0 and all(holds_at(c, there) for c in model.assume if c.has(parameter))


def _floats(state: Mapping[Symbol, Any]) -> State:
    return {x: float(value) for x, value in state.items()}


def _at_rest(route: Callable[..., Any], setting: Setting, point: Point, **more: Any) -> Any:
    try:
        return route(setting.model, point, **setting.keywords, **more)
    except NotDerivedError as error:
        if setting.has_no_r0 or isinstance(error, numeric.NoDiseaseFreeStateError):
            raise NoSuchResultError(str(setting.missing or error)) from None
        raise


def _varied(setting: Setting) -> Symbol:
    if setting.model.bifurcation_parameter is None:
        raise NotDerivedError("there is no bifurcation parameter; name one with --parameter")
    return setting.model.bifurcation_parameter


def disease_free(setting: Setting) -> State:
    return _floats(_at_rest(numeric.disease_free_state, setting, {}))


def r0(setting: Setting, point: Point | None = None) -> float:
    return float(_at_rest(numeric.r0, setting, point or {}, new_infections=setting.split))


def growth_rate(setting: Setting) -> float:
    return float(_at_rest(numeric.growth_rate, setting, {}))


def critical_value(setting: Setting) -> float | None:
    value = _at_rest(numeric.critical_value, setting, {}, parameter=_varied(setting))
    return float(value) if value and admits(setting, setting.model.values, value) else None


def direction(setting: Setting) -> str | None:
    critical = critical_value(setting)
    if critical is None or (setting.rest and not setting.rest.isolated):
        return None
    return _at_rest(numeric.direction, setting, {_varied(setting): critical})


def endemic(setting: Setting, point: Point | None = None) -> tuple[tuple[Endemic, ...], bool]:
    found = numeric.endemic_equilibria(setting.model, point, **setting.keywords)
    return tuple(Endemic(_floats(e.state), e.stable) for e in found), found.complete


def folds(setting: Setting) -> tuple[tuple[Turn, ...], bool]:
    parameter, turns = _varied(setting), []
    found = numeric.folds(setting.model, None, parameter, **setting.keywords)
    for fold in found:
        if admits(setting, setting.model.values, fold.value):
            there = None
            with suppress(NotDerivedError):
                there = r0(setting, {parameter: fold.value})
            turns.append(Turn(float(fold.value), _floats(fold.state), there))
    return tuple(turns), found.complete


def effort(setting: Setting, landmarks: list[float]) -> Effort | None:
    """The effort of Safan, Heesterbeek and Dietz (2006), given the folds and the critical value.

    There is none if endemic states remain beyond the outermost of these, as with a second strain.
    """
    parameter = _varied(setting)
    value = float(setting.model.values[parameter])
    if not landmarks or not value or (setting.rest and not setting.rest.isolated):
        return None
    for control, target in ((False, min(landmarks)), (True, max(landmarks))):
        beyond = [target * step if control else target / step for step in (1.001, 1000)]
        points = [rational(float(f"{x:.6g}")) for x in beyond]
        points = [x for x in points if admits(setting, setting.model.values, x)]
        if points and not any(endemic(setting, {parameter: x})[0] for x in points):
            return Effort(target / value if control else value / target, target, control)
    return None
