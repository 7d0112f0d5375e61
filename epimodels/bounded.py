"""Work with a time limit. It runs in a worker, since exact algebra cannot be interrupted."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

from checks.deciding.workers import Failure, run_tasks
from checks.errors import InputError, NotDerivedError
from epimodels.structure.domain import AmbiguousError

Result = TypeVar("Result")


def bounded(task: Callable[[], Result], timeout: float) -> Result:
    """What a task returns or raises. A choice that only the user can make is an InputError."""
    ((_, outcome),) = run_tasks(partial(_attempt, [task]), [0], timeout=timeout)
    if isinstance(outcome, Failure):
        advice = "; try a longer --timeout" if outcome.timed_out else ""
        raise NotDerivedError(outcome.reason + advice)
    if isinstance(outcome, AmbiguousError):
        raise InputError(str(outcome))
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def outcomes(tasks: Sequence[Callable[[], Any]], timeout: float) -> Iterator[tuple[int, Any]]:
    """The number and the result of each task that gives one in time."""
    for k, outcome in run_tasks(partial(_attempt, tasks), range(len(tasks)), timeout=timeout):
        if not isinstance(outcome, Failure | Exception):
            yield k, outcome


def _attempt(tasks: Sequence[Callable[[], Any]], place: int) -> Any:
    try:
        return tasks[place]()
    except (NotDerivedError, InputError) as error:
        return error
