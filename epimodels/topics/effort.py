"""The effort to eradicate the infection."""

import math
from collections.abc import Iterator

from checks.errors import NotDerivedError
from epimodels.structure.domain import NoSuchResultError
from epimodels.symbolic.preparation import Setting
from epimodels.topics.measuring import varied
from epimodels.topics.numbers import Control, Effort, Span
from epimodels.topics.topic import Measure, Topic


def measure(setting: Setting, control: Control) -> Effort:
    """The effort of Safan, Heesterbeek and Dietz (2006), on whichever side it is smaller.

    It is the factor that takes the parameter to where the infection neither persists nor invades.
    If it is there already, the factor is below 1, and leads to the nearest edge of that range.
    """
    parameter = varied(setting)
    value = float(setting.model.values[parameter])
    if control.eradicated is None:
        raise NoSuchResultError("this is a single epidemic, which ends by itself")
    inside = [span for span in control.eradicated if span[0] <= value <= span[1]]
    efforts = [e for span in inside or control.eradicated for e in _into(span, value, control)]
    if efforts and inside:
        return max(efforts, key=lambda effort: effort.factor)
    if efforts:
        return min(efforts, key=lambda effort: (effort.factor, effort.target))
    if not control.complete:
        what = "with an endemic state" if inside else "that is enough"
        raise NotDerivedError(f"a search found no value of {parameter} {what}")
    if inside:
        raise NoSuchResultError(f"no admissible value of {parameter} gives an endemic state")
    raise NoSuchResultError(f"no admissible value of {parameter} is enough")


def _into(span: Span, value: float, control: Control) -> Iterator[Effort]:
    """Through the end of a span that faces the value, or through each end from inside."""
    low, high = span
    first, last = control.admissible[0][0], control.admissible[-1][1]
    edges = {end for allowed in control.admissible for end in allowed}
    if value <= high and low != first:
        yield Effort(low / value if value else math.inf, low, True, None if high in edges else high)
    if value >= low and high != last:
        yield Effort(value / high, high, False, None if low in edges else low)


TOPIC = Topic(numbers=(Measure("numeric.effort", measure, needs=("numeric.control",)),))
