"""One solution in time: right to six digits, at enough times to look smooth."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from sympy import Symbol

from checks.errors import NotDerivedError
from epimodels import numeric
from epimodels.numeric.points import Point
from epimodels.structure.model import Model

TOLERANCES = (1e-9, 1e-11, 1e-13)
"""The solver runs at one after another, until two runs agree."""
AGREEMENT = 2e-6
"""The second of two runs is about a hundred times closer to the solution than to the first."""
NEGLIGIBLE = 1e-12
"""As a share of a compartment's peak. No digits are promised below it."""
EVEN_TIMES = 201
MOST_TIMES = 20_000
SMOOTH = 5e-4
"""How far a chord may stray from the curve, as a share of the curve's height."""


@dataclass(frozen=True)
class Course:
    """Numpy arrays of times and of each compartment; ``course[I]`` is one of the latter."""

    times: Any
    states: dict[Symbol, Any]
    doubtful_from: float | None = None
    """The time from which six digits could not be confirmed."""

    def __getitem__(self, compartment: Symbol | str) -> Any:
        return self.states[Symbol(str(compartment))]


def time_course(
    model: Model,
    point: Point | None,
    start: Point,
    until: float,
    progress: Callable[[float], None] = lambda _: None,
) -> Course:
    """The solution by LSODA, which turns to a stiff method where it needs one.

    ``progress`` gets the time that the solver has reached. Raises NotDerivedError, with that
    time, if the solution blows up or cannot be followed.

    >>> model = Model({"I": "I*(1 - I)"}, infected=["I"])
    >>> round(float(time_course(model, None, {Symbol("I"): 0.5}, np.log(3))["I"][-1]), 8)
    0.75
    """
    runs = (_solved(model, point, start, until, tolerance, progress) for tolerance in TOLERANCES)
    best = next(runs)
    times = _smooth_times(best, until)
    values, wrong = best.between(times), np.ones(len(times), dtype=bool)
    while wrong.any():
        try:
            finer = next(runs).between(times)
        except (StopIteration, NotDerivedError):
            break
        floor = NEGLIGIBLE * np.abs(finer).max(axis=1, keepdims=True)
        wrong = (np.abs(finer - values) > AGREEMENT * np.maximum(np.abs(finer), floor)).any(axis=0)
        values = finer
    values[:, 0] = [float(start[x]) for x in model.states]
    values[(values < 0) & (values > -NEGLIGIBLE * values.max(axis=1, keepdims=True))] = 0
    doubtful = float(times[wrong.argmax()]) if wrong.any() else None
    return Course(times, dict(zip(model.states, values, strict=True)), doubtful)


def _solved(
    model: Model,
    point: Point | None,
    start: Point,
    until: float,
    tolerance: float,
    progress: Callable[[float], None],
) -> Any:
    reached, before, last, calls = 0.0, 0.0, np.zeros(len(model.states)), count(1)

    def watch(time: float, state: Any) -> None:
        nonlocal reached, before, last
        if np.isfinite(state).all():
            reached, last = time, state.copy()
        if next(calls) % 2000 == 0:
            if abs(reached - before) < 1e-11 * reached:
                raise NotDerivedError("time has stopped advancing")
            progress(before := reached)

    try:
        return numeric.integrate(
            model, point, start, until, tolerance=tolerance, dense=True, watch=watch
        )
    except (NotDerivedError, ValueError) as error:  # The latter, if two steps share a time.
        size = max(1.0, *(abs(float(start[x])) for x in model.states))
        raise NotDerivedError(_failure(model, reached, last, size, str(error))) from None


def _failure(model: Model, time: float, state: Any, size: float, cause: str) -> str:
    largest = int(np.abs(state).argmax())
    if abs(state[largest]) > 1e10 * size:
        return (
            f"the solution blows up: {model.states[largest]} reaches {state[largest]:.0e} at time"
            f" {time:.6g}; check the signs in its equation, or stop earlier"
        )
    if "too many steps" in cause:
        return f"the solver's limit of steps is reached at time {time:.6g}; stop before that"
    return (
        f"the solution cannot be continued past time {time:.6g}, where a rate has no finite value;"
        " check for a division by zero, or a root or logarithm of a negative number"
    )


def _smooth_times(run: Any, until: float) -> Any:
    """Even times, halved wherever a chord misses one of the solver's own steps."""
    exact = np.array(list(run.states.values()))
    allowed = SMOOTH * np.maximum(np.ptp(exact, axis=1), 1e-4 * np.abs(exact).max(axis=1))
    times = np.linspace(0, until, EVEN_TIMES)
    for _ in range(50):
        chords = np.array([np.interp(run.times, times, row) for row in run.between(times)])
        missed = (np.abs(chords - exact) > allowed[:, None]).any(axis=0)
        ends = np.unique(np.searchsorted(times, run.times[missed]).clip(1, len(times) - 1))
        if not len(ends) or len(times) + len(ends) > MOST_TIMES:
            break
        times = np.union1d(times, (times[ends - 1] + times[ends]) / 2)
    return times
