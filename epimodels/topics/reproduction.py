"""The basic reproduction number, and the growth rate whose sign it gives."""

import sympy as sp

from epimodels import numeric
from epimodels.claims import reproduction
from epimodels.numeric.points import Point, precise
from epimodels.symbolic.preparation import Setting
from epimodels.symbolic.reproduction import reproduction_condition, reproduction_number
from epimodels.topics.comparing import TOLERANCE, CrossCheck, require, require_close, shown
from epimodels.topics.measuring import at_rest
from epimodels.topics.topic import ClaimKind, Formula, Guarded, Measure, Topic


def derive(setting: Setting) -> Guarded:
    model, chosen = setting.model, setting.rest.hypothesis if setting.rest else sp.true
    return Guarded(reproduction_number(model), sp.And(chosen, reproduction_condition(model)))


def measure(setting: Setting, point: Point | None = None) -> float:
    return float(at_rest(numeric.r0, setting, point or {}, new_infections=setting.split))


def growth_rate(setting: Setting) -> float:
    return float(at_rest(numeric.growth_rate, setting, {}))


@precise
def compare(check: CrossCheck, r0: Guarded) -> int:
    model = check.setting.model
    infected = [model.states.index(x) for x in model.infected]

    def agrees(point: Point) -> bool:
        value = numeric.evaluate(r0.formula, point)
        slopes = numeric.jacobian(model, point, check.route(numeric.disease_free_state, point))
        negative = any(slopes[i, j] < 0 for i in infected for j in infected if i != j)
        if point is not model.values and (negative or value < 0):
            return False  # A flow is negative here, so this is no epidemic model.
        other = check.route(numeric.r0, point, new_infections=check.setting.split)
        require_close(value, other, "the spectral radius", point)
        growth = check.route(numeric.growth_rate, point)
        agree = (value - 1) * growth > 0 or abs(value - 1) < TOLERANCE
        require(agree, f"it is {shown(value)}, at a growth rate of {shown(growth)}", point)
        return True

    return check.count(agrees, r0.condition)


TOPIC = Topic(
    formulas=(Formula("r0", derive, compare, needs_rest=True, is_long=True),),
    numbers=(Measure("numeric.r0", measure), Measure("numeric.growth_rate", growth_rate)),
    claims=(ClaimKind("r0", "R0 = {}", reproduction.r0),),
)
