"""Two solutions that start close together, one on each side of a saddle."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Symbol

from checks.errors import NotDerivedError
from epimodels import numeric
from epimodels.simulation.courses import Course, time_course
from epimodels.structure.model import Model
from epimodels.topics.numbers import Numbers

State = Mapping[Symbol, float]

NUDGES = (0.2, 0.02)
"""The largest relative change in a compartment, from the saddle to a start."""
ARRIVED = 0.03
"""The distance to an attractor, as a share of how far each infected class has to go."""


@dataclass(frozen=True)
class Parting:
    saddle: State
    runs: tuple[Course, ...]
    limits: tuple[State, ...]
    """The stable equilibrium that each run approaches."""


def attractors(numbers: Numbers) -> list[State]:
    """The stable equilibria, by rising prevalence."""
    found = [e.state for e in numbers.endemic or () if e.stable]
    if numbers.disease_free and numbers.growth_rate is not None and numbers.growth_rate < 0:
        return [numbers.disease_free, *found]
    return found


def parting_runs(model: Model, numbers: Numbers) -> Parting:
    """Raises NotDerivedError unless the two runs are seen to reach different attractors."""
    stable = attractors(numbers)
    for saddle in (e.state for e in numbers.endemic or () if not e.stable):
        rates, modes = np.linalg.eig(numeric.numpy_jacobian(model, None, saddle))
        leading = rates.real.argmax()
        if rates[leading].imag or rates[leading].real <= 0:
            continue
        centre, mode = _vector(model, saddle), modes[:, leading].real
        mode = mode / np.abs(mode[centre > 0] / centre[centre > 0]).max()
        mode *= np.sign(sum(mode[model.states.index(x)] for x in model.infected)) or 1
        for nudge in NUDGES:
            sides = (np.maximum(centre + side * nudge * mode, 0) for side in (1, -1))
            starts = [dict(zip(model.states, side, strict=True)) for side in sides]
            first = 1 / rates[leading].real
            ends = [_arrival(model, start, saddle, stable, first) for start in starts]
            if ends[0] and ends[1] and ends[0][1] is not ends[1][1]:
                until = float(f"{1.3 * max(ends[0][0], ends[1][0]):.2g}")
                runs = tuple(time_course(model, None, start, until) for start in starts)
                return Parting(saddle, runs, (ends[0][1], ends[1][1]))
    raise NotDerivedError("no two nearby starts were found that reach different equilibria")


def _vector(model: Model, state: State) -> Any:
    return np.array([state[x] for x in model.states], dtype=float)


def _arrival(
    model: Model, start: State, saddle: State, stable: Sequence[State], span: float
) -> tuple[float, State] | None:
    """The attractor beside which a solution stays, and from when."""
    for _ in range(8):
        span *= 4
        run = numeric.integrate(model, None, start, span, tolerance=1e-7)
        for goal in stable:
            away = np.any(
                [
                    np.abs(run[x] - goal[x]) > ARRIVED * abs(saddle[x] - goal[x])
                    for x in model.infected
                    if saddle[x] != goal[x]
                ],
                axis=0,
            )
            # A trough between two outbreaks looks like extinction, so all classes must be close.
            levels = _vector(model, goal)
            scale = levels.max() or max(saddle.values())
            near = np.abs(_vector(model, run.end) - levels).max() <= ARRIVED * scale
            if near and away.any() and (time := run.times[away][-1]) < span / 2:
                return float(time), goal
    return None
