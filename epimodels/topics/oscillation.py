"""The Hopf points of the endemic branches, at which cycles are born."""

from typing import Any

from epimodels import numeric
from epimodels.symbolic.preparation import Setting
from epimodels.topics.measuring import admits, varied
from epimodels.topics.topic import Measure, Topic


def measure(setting: Setting) -> tuple[numeric.Hopf, ...]:
    found = numeric.hopf_points(setting.model, None, varied(setting), **setting.keywords)
    return tuple(hopf for hopf in found if admits(setting, setting.model.values, hopf.value))


def hopf_json(hopf: numeric.Hopf) -> dict[str, Any]:
    return {
        "value": hopf.value,
        "frequency": hopf.frequency,
        "kind": hopf.kind,
        "first_lyapunov_coefficient": hopf.lyapunov,
        "state": {x.name: value for x, value in hopf.state.items()},
    }


def to_json(found: tuple[numeric.Hopf, ...] | None) -> dict[str, Any]:
    return {"hopf": None if found is None else [hopf_json(hopf) for hopf in found]}


TOPIC = Topic(numbers=(Measure("numeric.hopf", measure, to_json=to_json),))
