"""The direction of the bifurcation at R0 = 1."""

import sympy as sp
from sympy import Basic

from checks.errors import NotDerivedError
from epimodels import numeric
from epimodels.claims import direction
from epimodels.numeric.arithmetic.conditions import holds_at
from epimodels.numeric.points import Point, precise, rational
from epimodels.symbolic.centre_manifold import backward_condition, is_flat
from epimodels.symbolic.degenerate import backward_to_third_order
from epimodels.symbolic.preparation import Setting
from epimodels.topics import threshold
from epimodels.topics.comparing import CrossCheck, require
from epimodels.topics.measuring import moving, varied
from epimodels.topics.topic import ClaimKind, Formula, Guarded, Measure, Topic


def derive(setting: Setting) -> Basic:
    backward = None if is_flat(setting.model) else backward_condition(setting.model)
    return backward_to_third_order(setting.model) if backward in (None, sp.false) else backward


def measure(setting: Setting) -> str | None:
    critical = threshold.nearest(setting)
    if critical is None or (setting.rest and not setting.rest.isolated):
        return None
    if critical.touches:
        return "degenerate"
    point = {varied(setting): critical.value}
    try:
        return numeric.direction(setting.model, point, **moving(setting).keywords)
    except numeric.NoDiseaseFreeStateError:
        raise NotDerivedError("the disease-free state ends at the critical value") from None


@precise
def compare(check: CrossCheck, backward: Basic) -> int:
    model, critical = check.setting.model, check.results["critical_value"]
    if not isinstance(critical, Guarded):
        return 0

    def agrees(point: Point) -> bool:
        near = rational(float(f"{float(numeric.evaluate(critical.formula, point)):.6e}"))
        there = {**point, check.parameter: near}
        if point is model.values and check.numbers and check.numbers.direction:
            found = check.numbers.direction
        else:
            found = check.route(numeric.direction, there)
        if found == "degenerate" and (
            backward is sp.false or backward.has(sp.Eq) or is_flat(model)
        ):
            found = check.route(numeric.direction, there, higher_orders=True)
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
    formulas=(Formula("backward_iff", derive, compare, needs_rest=True, is_long=True),),
    numbers=(Measure("numeric.direction", measure),),
    claims=(
        ClaimKind(
            "backward_iff",
            "The bifurcation at R0 = 1 is backward exactly if {}",
            direction.backward,
        ),
        ClaimKind("backward_if", "The bifurcation at R0 = 1 is backward if {}", direction.backward),
        ClaimKind(
            "backward_only_if",
            "The bifurcation at R0 = 1 is backward only if {}",
            direction.backward,
        ),
    ),
)
