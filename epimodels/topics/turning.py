"""The turning points of the endemic branch, and R0 there."""

from contextlib import suppress

import mpmath

from checks.errors import NotDerivedError
from epimodels import numeric
from epimodels.claims import turning
from epimodels.numeric.points import Point, precise
from epimodels.symbolic.endemic import EndemicPolynomial
from epimodels.symbolic.fold import Fold, fold_value
from epimodels.symbolic.preparation import Setting
from epimodels.topics import reproduction
from epimodels.topics.comparing import (
    CrossCheck,
    displaced,
    lies_on,
    require,
    require_close,
    shown,
    state_at,
)
from epimodels.topics.measuring import admits, floats, moving, varied
from epimodels.topics.numbers import Turn
from epimodels.topics.topic import ClaimKind, Formula, Measure, Topic


def derive(setting: Setting) -> Fold:
    return fold_value(setting.model)


def measure(setting: Setting) -> tuple[tuple[Turn, ...], bool]:
    parameter, turns = varied(setting), []
    found = numeric.folds(setting.model, None, parameter, **setting.keywords)
    for fold in found:
        if admits(setting, setting.model.values, fold.value):
            there = None
            with suppress(NotDerivedError):
                there = reproduction.measure(moving(setting), {parameter: fold.value})
            turns.append(Turn(float(fold.value), floats(fold.state), there))
    return tuple(turns), found.complete


@precise
def compare(check: CrossCheck, fold: Fold) -> int:
    model = check.setting.model

    def agrees(point: Point) -> bool:
        value, state = numeric.evaluate(fold.value, point), state_at(fold.state, point)
        require(admits(check.setting, point, value), f"{shown(value)} is not admissible", point)
        require(min(state.values()) >= 0, "its state has a negative class", point)
        there = {**point, check.parameter: value}
        require(check.is_equilibrium(state, there), "its state is not at rest", point)
        spectrum = numeric.eigenvalues(model, there, state, conserved=check.setting.totals)
        rates = mpmath.mnorm(numeric.jacobian(model, there, displaced(state)), 1)
        sizes = [abs(z) for z in spectrum]
        singular = min(sizes) <= 1e-20 * (max(sizes) if len(sizes) > 1 else rates)
        singular |= max(sizes) < 1e-25 * rates
        require(singular, f"no eigenvalue is zero at {shown(value)}", point)
        if fold.rc is not None and (rc := numeric.evaluate(fold.rc, point)) > 0:
            other = check.route(numeric.r0, there, new_infections=check.setting.split)
            require_close(rc, other, "R0 at the fold", point)
        numbers = check.numbers
        if point is model.values and numbers and numbers.folds_complete:
            found = any(mpmath.almosteq(t.value, value, 1e-9, 0) for t in numbers.folds or ())
            require(found, f"the branch does not turn at {shown(value)}", point)
        return True

    return check.count(agrees, fold.condition, most=2)


def compare_absence(check: CrossCheck) -> int:
    """That the branch never turns, against the turning points at the model's values."""
    polynomial = check.results["endemic_polynomial"]
    if not isinstance(polynomial, EndemicPolynomial):
        return 0
    if not check.numbers or check.numbers.folds is None:
        return 0
    for turn in check.numbers.folds:
        turns = lies_on(turn.state, polynomial.absent)
        require(not turns, f"the branch turns at {turn.value:.6g}", check.setting.model.values)
    return 1


TOPIC = Topic(
    formulas=(Formula("fold", derive, compare, compare_absence=compare_absence, is_long=True),),
    numbers=(Measure("numeric.folds", measure),),
    claims=(
        ClaimKind("fold", "At the turning point, {parameter} = {}", turning.fold),
        ClaimKind("rc", "At the turning point, R0 = {}", turning.rc),
    ),
)
