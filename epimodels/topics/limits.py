"""R0's limits at the ends of the bifurcation parameter's range."""

from functools import partial
from typing import Any

import mpmath
import sympy as sp

from checks.formulas.printing import to_text
from checks.formulas.trees import size
from epimodels import numeric
from epimodels.numeric.points import Point, precise
from epimodels.symbolic.compact import compact_form
from epimodels.symbolic.limits import Limit, r0_limits, with_names
from epimodels.symbolic.preparation import Setting
from epimodels.topics.compact_comparison import Values
from epimodels.topics.comparing import CrossCheck, require, shown
from epimodels.topics.topic import Formula, Topic

PLAIN = 8
"""A limit with no more symbols than this needs no names."""


def derive(setting: Setting) -> tuple[Limit, ...]:
    model = setting.model
    return tuple(
        with_names(limit, model, compact_form(model)) if size(limit.value) > PLAIN else limit
        for limit in r0_limits(model)
    )


@precise
def compare(check: CrossCheck, limits: tuple[Limit, ...]) -> int:
    def agrees(limit: Limit, point: Point) -> bool:
        step = mpmath.mpf(10) ** -24
        if limit.end is sp.oo:
            close = 1 / step
        else:
            close = numeric.evaluate(limit.end, point) + (-step if limit.from_below else step)
        values = [numeric.evaluate(limit.value, point)]
        if limit.named:
            at = Values(compact_form(check.setting.model), point)
            values += [at(limit.named[0])] if at.holds(limit.named[1]) else []
        there = {**point, check.parameter: close}
        other = check.route(numeric.r0, there, new_infections=check.setting.split)
        for value in values:
            agree = mpmath.almosteq(abs(value), other, 1e-3, 1e-3)
            require(agree, f"it gives {shown(value)}, and R0 close by is {shown(other)}", point)
        return True

    return min(check.count(partial(agrees, limit), limit.condition, most=2) for limit in limits)


def to_json(limits: tuple[Limit, ...] | None) -> dict[str, Any]:
    def entry(limit: Limit) -> dict[str, str | None]:
        return {
            "at": None if limit.end is sp.oo else to_text(limit.end),
            "formula": to_text(limit.value),
            "condition": None if limit.condition is sp.true else to_text(limit.condition),
        }

    return {"r0_limits": limits and [entry(limit) for limit in limits]}


TOPIC = Topic(
    formulas=(
        Formula("r0_limits", derive, compare, needs_rest=True, to_json=to_json, is_optional=True),
    )
)
