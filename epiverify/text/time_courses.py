"""Where each time course starts and ends."""

from epimodels.simulation.courses import Course
from epimodels.simulation.runs import Simulation
from epiverify.text.rows import Row, joined, opening, state_text, table


def simulation_text(simulation: Simulation) -> str:
    lines = opening(simulation.model.name, simulation.notes)
    for place, run in enumerate(simulation.runs, 1):
        lines += ["", f"Run {place}"] if simulation.runs[1:] else [""]
        lines += table([_at(run, 0), _at(run, -1)])
    return joined(lines)


def _at(run: Course, place: int) -> Row:
    state = {x: float(values[place]) for x, values in run.states.items()}
    return f"At time {run.times[place]:g}", [state_text(state)]
