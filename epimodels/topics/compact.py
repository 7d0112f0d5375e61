"""The results in named quantities, and the changes that rule out a backward bifurcation."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from checks.errors import NotDerivedError
from checks.formulas.printing import to_text
from epimodels import numeric
from epimodels.numeric.points import Point, precise
from epimodels.structure.model import Model
from epimodels.symbolic.compact import Cause, Compact, compact_form, forward_if
from epimodels.symbolic.compact.causes import changed
from epimodels.symbolic.preparation import Setting
from epimodels.topics import compact_comparison
from epimodels.topics.compact_comparison import DRAWS
from epimodels.topics.compact_values import Values
from epimodels.topics.comparing import CrossCheck, require
from epimodels.topics.topic import Formula, Topic


def derive(setting: Setting) -> Compact:
    return compact_form(setting.model)


def derive_causes(setting: Setting) -> tuple[Cause, ...]:
    try:
        return forward_if(setting.model)
    except (NotDerivedError, ZeroDivisionError):
        return ()  # The list never claims to be complete.


@precise
def compare_causes(check: CrossCheck, causes: tuple[Cause, ...]) -> int | None:
    def direction(model: Model, point: Point) -> str | None:
        keywords: dict[str, Any] = {"conserved": check.setting.totals}
        with suppress(NotDerivedError):
            if value := numeric.critical_value(model, point, **keywords):
                return numeric.direction(model, {**point, check.parameter: value}, **keywords)
        return None

    def agrees(cause: Cause, point: Point) -> bool:
        """The model as it stands is quicker, but may divide by what is set to zero."""
        model, there = check.setting.model, {**point, **cause.change}
        found = direction(model, there) or direction(changed(model, cause.change), there)
        require(found != "backward", "continuation finds a backward bifurcation", there)
        return found == "forward"

    points = list(islice(_telling_points(check), 6)) if causes else []
    return min((int(any(agrees(c, point) for point in points)) for c in causes), default=None)


def _telling_points(check: CrossCheck) -> Iterator[Point]:
    """First those at which the model is backward as it stands, so that the change must matter."""
    found, points = check.results.get("compact"), list(islice(check.points(), DRAWS))
    if isinstance(found, Compact) and found.backward_iff is not None:
        own = [check.setting.model.values] if check.numbers else []
        yield from (p for p in (*own, *points) if Values(found, p).holds(found.backward_iff))
    yield from points


def causes_json(causes: tuple[Cause, ...] | None) -> dict[str, Any]:
    return {"forward_if": [to_text(cause.condition) for cause in causes or ()]}


TOPIC = Topic(
    formulas=(
        Formula("compact", derive, compact_comparison.compare),
        Formula("forward_if", derive_causes, compare_causes, to_json=causes_json),
    )
)
