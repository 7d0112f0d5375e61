"""The critical value: the bifurcation parameter at R0 = 1."""

from typing import Any

import mpmath

from checks.errors import NotDerivedError
from epimodels import numeric
from epimodels.numeric.points import Point, precise, real
from epimodels.symbolic.preparation import Setting
from epimodels.symbolic.threshold import critical_condition, critical_value
from epimodels.topics.comparing import CrossCheck, require, shown
from epimodels.topics.measuring import admits, at_rest, moving, varied
from epimodels.topics.numbers import Critical
from epimodels.topics.topic import Formula, Guarded, Measure, Topic


def derive(setting: Setting) -> Guarded:
    return Guarded(critical_value(setting.model), critical_condition(setting.model))


@precise
def crossings(setting: Setting) -> tuple[list[numeric.Crossing], bool]:
    """The admissible critical values, and whether it is known that there is no other."""
    found = at_rest(numeric.critical_values, moving(setting), {}, parameter=varied(setting))
    return [c for c in found if admits(setting, setting.model.values, c.value)], found.complete


def nearest(setting: Setting) -> numeric.Crossing | None:
    """The one that the smallest factor reaches. None only if there is none."""
    found, complete = crossings(setting)
    if not found and not complete:
        raise NotDerivedError("a numeric search found no critical value, but may have missed one")
    start = real(setting.model.values.get(varied(setting), 1))

    def distance(crossing: numeric.Crossing) -> tuple[bool, Any]:
        return crossing.touches, abs(
            mpmath.log(crossing.value / start)
        ) if start else crossing.value

    return min(found, key=distance, default=None)


def measure(setting: Setting) -> float | None:
    found = nearest(setting)
    return float(found.value) if found else None


def measure_all(setting: Setting) -> tuple[tuple[Critical, ...], bool]:
    found, complete = crossings(setting)
    return tuple(Critical(float(c.value), c.touches) for c in found), complete


def to_json(result: tuple[tuple[Critical, ...], bool] | None) -> dict[str, Any]:
    listed = result and [{"value": c.value, "touches": c.touches} for c in result[0]]
    return {"critical_values": listed, "critical_values_complete": bool(result and result[1])}


def require_critical(check: CrossCheck, value: Any, point: Point) -> None:
    """The growth rate is far smaller at this value of the parameter than close beside it."""
    at, near = (
        abs(check.route(numeric.growth_rate, {**point, check.parameter: value + value * step}))
        for step in (0, -1e-6)
    )
    require(at <= 1e-9 * near, f"the growth rate is not zero at {shown(value)}", point)


@precise
def compare(check: CrossCheck, critical: Guarded) -> int:
    def agrees(point: Point) -> bool:
        require_critical(check, numeric.evaluate(critical.formula, point), point)
        return True

    return check.count(agrees, critical.condition)


TOPIC = Topic(
    formulas=(Formula("critical_value", derive, compare, needs_rest=True, is_long=True),),
    numbers=(
        Measure("numeric.critical_value", measure),
        Measure("numeric.critical_values", measure_all, to_json=to_json),
    ),
)
