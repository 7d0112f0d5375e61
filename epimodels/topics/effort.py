"""The effort to eradicate the infection."""

from epimodels.numeric.points import rational
from epimodels.symbolic.preparation import Setting
from epimodels.topics import endemic
from epimodels.topics.measuring import admits, varied
from epimodels.topics.numbers import Effort, Turn
from epimodels.topics.topic import Measure, Topic


def measure(
    setting: Setting, folds: tuple[tuple[Turn, ...], bool], critical: float | None
) -> Effort | None:
    """The effort of Safan, Heesterbeek and Dietz (2006), given the folds and the critical value.

    There is none if endemic states remain beyond the outermost of these, as with a second strain.
    """
    landmarks = list(filter(None, [*(turn.value for turn in folds[0]), critical]))
    parameter = varied(setting)
    value = float(setting.model.values[parameter])
    if not landmarks or not value or (setting.rest and not setting.rest.isolated):
        return None
    for control, target in ((False, min(landmarks)), (True, max(landmarks))):
        beyond = [target * step if control else target / step for step in (1.001, 1000)]
        points = [rational(float(f"{x:.6g}")) for x in beyond]
        points = [x for x in points if admits(setting, setting.model.values, x)]
        if points and not any(endemic.measure(setting, {parameter: x})[0] for x in points):
            return Effort(target / value if control else value / target, target, control)
    return None


TOPIC = Topic(
    numbers=(
        Measure("numeric.effort", measure, needs=("numeric.folds", "numeric.critical_value")),
    ),
)
