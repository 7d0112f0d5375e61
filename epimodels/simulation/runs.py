"""A user's request for time courses, checked and carried out."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from time import monotonic
from typing import Any

from checks.errors import InputError, NotDerivedError, place
from checks.formulas.parser import parse_number
from epimodels.simulation.courses import Course, time_course
from epimodels.simulation.starts import initial_state
from epimodels.structure.entries import as_list
from epimodels.structure.model import Model
from epimodels.structure.ranges import require_values

MOST_RUNS = 100
SHORTEST, LONGEST = 1e-12, 1e12

Initial = Mapping[Any, Any] | Sequence[Mapping[Any, Any]] | None


@dataclass(frozen=True)
class Simulation:
    model: Model
    runs: tuple[Course, ...]
    notes: tuple[str, ...] = ()
    """The choices that were made, and any doubts about the runs."""

    @property
    def time(self) -> Any:
        """The times of the first run."""
        return self.runs[0].times

    @property
    def states(self) -> dict[str, Any]:
        """Each compartment in the first run, by name."""
        return {x.name: values for x, values in self.runs[0].states.items()}


def simulate(
    model: Model,
    initial: Initial,
    until: Any,
    timeout: float = 60,
    progress: Callable[..., None] = lambda *_: None,
) -> Simulation:
    """One run from each start. Raises InputError for a bad request, or a run that blows up."""
    with place("until"):
        end = parse_number(until)
        if not SHORTEST <= end <= LONGEST:
            raise InputError(f"give a time from {SHORTEST:g} to {LONGEST:g}, not {end.n(6)}")
    require_values(model)
    given = as_list(initial) or [{}]
    if len(given) > MOST_RUNS:
        raise InputError(f"{len(given)} starts are too many; the limit is {MOST_RUNS}")
    notes: list[list[str]] = [[] for _ in given]
    starts = [initial_state(model, one, own.append) for one, own in zip(given, notes, strict=True)]

    def reached(done: int, deadline: float, time: float) -> None:
        if monotonic() > deadline:
            raise TimeoutError(f"no answer within {timeout:g} s; try a longer --timeout")
        progress(f"run {done + 1} of {len(starts)}, time", int(time), int(end))

    runs = []
    for k, start in enumerate(starts):
        (watch := partial(reached, k, monotonic() + timeout))(0)
        try:
            runs.append(time_course(model, None, start, float(end), watch))
        except NotDerivedError as error:
            raise InputError(f"run {k + 1}: {error}" if starts[1:] else str(error)) from None
        notes[k] += _doubts(runs[-1])
    shared = [note for note in notes[0] if all(note in own for own in notes)]
    rest = [f"Run {k}. {n}" for k, own in enumerate(notes, 1) for n in own if n not in shared]
    return Simulation(model, tuple(runs), (*shared, *rest))


def _doubts(run: Course) -> Iterator[str]:
    for x, values in run.states.items():
        if (values < 0).any():
            time = run.times[(values < 0).argmax()]
            yield f"{x} is negative at time {time:.4g}: something drains it even when it is empty."
    if run.doubtful_from is not None:
        yield (
            f"From time {run.doubtful_from:.4g} on, a stricter run of the solver did not confirm"
            " six digits."
        )
