"""The next-generation theorem of van den Driessche and Watmough (2002): its witnesses."""

from typing import Any

from epimodels.structure.model import Model
from epimodels.symbolic.disease_free import disease_free_state
from epimodels.symbolic.reproduction import next_generation_matrix, reproduction_number


def next_generation(model: Model) -> dict[str, Any]:
    """The witnesses from which the trusted side takes R0."""
    split = next_generation_matrix(model)
    entered = [i for i in range(split.F.rows) if any(e != 0 for e in split.F.row(i))] or [0]
    return {
        "state": disease_free_state(model),
        "new": split.new_infections,
        "F": split.F,
        "V": split.V,
        "K": [list(split.K.row(i)) for i in entered],
        "r0": reproduction_number(model),
    }
