"""How far a long piece of work has come, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

QUIET_SECONDS = 3.0
"""Away from a terminal, the time before the first line and between two lines."""


@contextmanager
def showing_progress() -> Iterator[Callable[..., None]]:
    """A callback ``(what, done=0, total=0)``: a bar on a terminal, else a line now and then."""
    if not sys.stderr.isatty():
        yield _lines()
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = (BarColumn(), TaskProgressColumn(), TextColumn("{task.description}", markup=False))
    # No refresh thread: workers are forked, and must not inherit a held lock.
    bar = Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False)
    task = bar.add_task("", total=None)

    def show(what: str, done: int = 0, total: int = 0) -> None:
        bar.update(task, description=what, completed=done, total=total or None, refresh=True)

    with bar:
        yield show


def _lines() -> Callable[..., None]:
    last = monotonic()

    def show(what: str, done: int = 0, total: int = 0) -> None:
        nonlocal last
        if monotonic() - last >= QUIET_SECONDS:
            last = monotonic()
            print(f"{what}: {done} of {total}" if total else what, file=sys.stderr, flush=True)

    return show
