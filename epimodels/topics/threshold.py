"""The critical value: the bifurcation parameter at R0 = 1."""

from epimodels import numeric
from epimodels.numeric.points import Point, precise
from epimodels.symbolic.preparation import Setting
from epimodels.symbolic.threshold import critical_condition, critical_value
from epimodels.topics.comparing import TOLERANCE, CrossCheck, require, shown
from epimodels.topics.measuring import admits, at_rest, varied
from epimodels.topics.topic import Formula, Guarded, Measure, Topic


def derive(setting: Setting) -> Guarded:
    return Guarded(critical_value(setting.model), critical_condition(setting.model))


def measure(setting: Setting) -> float | None:
    value = at_rest(numeric.critical_value, setting, {}, parameter=varied(setting))
    return float(value) if value and admits(setting, setting.model.values, value) else None


@precise
def compare(check: CrossCheck, critical: Guarded) -> int:
    def agrees(point: Point) -> bool:
        value = numeric.evaluate(critical.formula, point)
        below, above = (
            check.route(numeric.growth_rate, {**point, check.parameter: value * (1 + step)})
            for step in (-TOLERANCE, TOLERANCE)
        )
        require(below * above < 0, f"the growth rate keeps its sign at {shown(value)}", point)
        return True

    return check.count(agrees, critical.condition)


TOPIC = Topic(
    formulas=(Formula("critical_value", derive, compare, needs_rest=True),),
    numbers=(Measure("numeric.critical_value", measure),),
)
