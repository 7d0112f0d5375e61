"""The direction of the bifurcation at R0 = 1."""

import sympy as sp
from sympy import Basic

from epimodels import numeric
from epimodels.numeric.points import Point, precise, rational
from epimodels.symbolic.centre_manifold import backward_condition
from epimodels.symbolic.preparation import Setting
from epimodels.topics import threshold
from epimodels.topics.comparing import CrossCheck, require
from epimodels.topics.measuring import at_rest, holds_at, varied
from epimodels.topics.topic import Formula, Guarded, Measure, Topic


def derive(setting: Setting) -> Basic:
    return backward_condition(setting.model)


def measure(setting: Setting) -> str | None:
    critical = threshold.measure(setting)
    if critical is None or (setting.rest and not setting.rest.isolated):
        return None
    return at_rest(numeric.direction, setting, {varied(setting): critical})


@precise
def compare(check: CrossCheck, backward: Basic) -> int:
    critical = check.results["critical_value"]
    if not isinstance(critical, Guarded):
        return 0

    def agrees(point: Point) -> bool:
        near = rational(float(f"{float(numeric.evaluate(critical.formula, point)):.6e}"))
        if point is check.setting.model.values and check.numbers and check.numbers.direction:
            found = check.numbers.direction
        else:
            found = check.route(numeric.direction, {**point, check.parameter: near})
        if found not in ("backward", "forward"):
            return False
        agree = holds_at(backward, point) == (found == "backward")
        require(agree, f"continuation finds a {found} bifurcation", point)
        return True

    if backward in (sp.true, sp.false):
        return check.count(agrees, critical.condition, most=4)
    sides = (backward, sp.Not(backward, evaluate=False))
    return sum(check.count(agrees, critical.condition, side, most=1) for side in sides)


TOPIC = Topic(
    formulas=(Formula("backward_iff", derive, compare, needs_rest=True),),
    numbers=(Measure("numeric.direction", measure),),
)
