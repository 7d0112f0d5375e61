"""A pool of workers in which a task that overruns is killed, and the rest go on."""

import gc
import multiprocessing
import os
import pickle
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, NoReturn, TypeVar

Item = TypeVar("Item")
Value = TypeVar("Value")

START_SECONDS = 120
"""For a spawned worker to load its libraries. This is not taken from its first task's time."""
_HELD = {signal.SIGINT, signal.SIGTERM}
_GUARD = ["/bin/sh", "-c", "read -r line; kill -s KILL 0"]
_SPAWNED = (
    "import sys; sys.path[:] = sys.argv[2:]\n"
    f"from {__name__} import _serve_parcel; _serve_parcel(int(sys.argv[1]))"
)


@dataclass(frozen=True)
class Failure:
    """Why a task gave no value: it raised, its process died, or it ran out of time."""

    reason: str
    timed_out: bool = False


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def start_method() -> str:
    """``fork`` is the quicker, but only on Linux can a process safely go on after it.

    ``spawn`` is also used if ``EPIVERIFY_START_METHOD`` or ``multiprocessing`` is set to it.
    """
    wishes = {os.getenv("EPIVERIFY_START_METHOD"), multiprocessing.get_start_method(True)}
    return "fork" if sys.platform == "linux" and "spawn" not in wishes else "spawn"


def run_tasks(
    function: Callable[[Item], Value],
    items: Iterable[Item],
    *,
    timeout: float | Callable[[Item], float],
    jobs: int | None = None,
) -> Iterator[tuple[Item, Value | Failure]]:
    """Yield each item with ``function(item)`` or a Failure, in the order in which they finish.

    Tasks start in the order of ``items``, in up to ``jobs`` workers (by default one per core).
    The function may be a closure, but a spawned worker has only what cloudpickle can bring it. A
    worker keeps its caches from one task to the next. Each task has ``timeout`` seconds.

    No worker outlives the iterator or this process, however that ends.

    >>> sorted(run_tasks(abs, [-1, -2], timeout=10, jobs=2))
    [(-2, 2), (-1, 1)]
    """
    tasks = list(items)
    waiting = deque(range(len(tasks)))
    limit = max(1, jobs or available_cores())
    workers: list[_Worker] = []

    @cache
    def parcel() -> bytes:
        from checks.deciding.parcels import packed

        return packed((function, tasks))

    def hand_out() -> None:
        while waiting:
            worker = next((w for w in workers if w.task is None), None)
            if worker is None:
                if len(workers) == limit:
                    return
                if start_method() == "fork":
                    worker = _start(workers, lambda channel: _serve(function, tasks, channel))
                else:
                    worker = _start(workers, parcel())
            task = waiting.popleft()
            worker.assign(task, timeout(tasks[task]) if callable(timeout) else timeout)

    try:
        hand_out()
        while busy := [worker for worker in workers if worker.task is not None]:
            patience = min(worker.deadline for worker in busy) - time.monotonic()
            ready = wait([worker.channel for worker in busy], min(max(patience, 0), 3600))
            finished = []
            for worker in busy:
                if worker.channel in ready and worker.is_starting:
                    worker.greet()
                elif worker.channel in ready or worker.deadline <= time.monotonic():
                    assert worker.task is not None
                    finished.append((tasks[worker.task], worker.outcome()))
                    if not worker.alive:
                        workers.remove(worker)
            hand_out()
            yield from finished
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    def __init__(self, pid: int, channel: Connection, lifeline: Connection, guard: int) -> None:
        self.pid, self.channel, self.lifeline, self.guard = pid, channel, lifeline, guard
        self.task: int | None = None
        self.seconds = self.deadline = 0.0
        self.alive, self.is_starting = True, False

    def assign(self, task: int, seconds: float) -> None:
        self.task, self.seconds, self.deadline = task, seconds, time.monotonic() + seconds
        self.deadline += START_SECONDS if self.is_starting else 0
        with suppress(OSError):  # A worker that has died is noticed when its answer is read.
            self.channel.send(task)

    def greet(self) -> None:
        """A spawned worker says that it is ready, and its first task's clock starts."""
        self.is_starting, self.deadline = False, time.monotonic() + self.seconds
        with suppress(EOFError, OSError):
            self.channel.recv_bytes()

    def outcome(self) -> Any:
        self.task = None
        if not self.channel.poll():
            self.stop()
            return Failure(f"no answer within {self.seconds:g} s", timed_out=True)
        try:
            answer = self.channel.recv_bytes()
        except (EOFError, OSError):
            code = self.stop()
            how = f"signal {-code}" if code < 0 else f"status {code}"
            return Failure(f"its process ended with {how}")
        try:
            return pickle.loads(answer)
        except Exception as error:
            return _failure(error)

    def stop(self) -> int:
        """Kill the worker with whatever it started, and return its exit code."""
        if not self.alive:
            return 0
        self.alive = False
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.guard, signal.SIGKILL)
        self.channel.close()
        self.lifeline.close()
        status = 0
        with suppress(ChildProcessError):
            status = os.waitpid(self.pid, 0)[1]
            os.waitpid(self.guard, 0)
        return os.waitstatus_to_exitcode(status)


def _start(pool: list[_Worker], work: Callable[[Connection], None] | bytes) -> _Worker:
    """Add a worker to the pool, in a process group of its own, where Ctrl-C does not reach.

    It is forked to run a function, or spawned to unpack a parcel. A worker deep in C code would
    never notice that its parent has been killed. So a guard, which leads the group, waits for the
    parent's end of a pipe to close, and then kills the group.
    """
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError, AttributeError):
            stream.flush()
    ours, theirs = Pipe()
    watched, lifeline = Pipe(duplex=False)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, _HELD)
    try:
        as_input = [(os.POSIX_SPAWN_DUP2, watched.fileno(), 0)]
        guard = os.posix_spawn(_GUARD[0], _GUARD, {}, file_actions=as_input, setpgroup=0)
        watched.close()
        if isinstance(work, bytes):
            pid = _spawn(guard, theirs)
        elif pid := os.fork():
            with suppress(OSError):  # Both sides set the group, so that neither has to wait.
                os.setpgid(pid, guard)
        else:
            inherited = [ours, lifeline, *(end for w in pool for end in (w.channel, w.lifeline))]
            _live(guard, inherited, lambda: work(theirs))
        theirs.close()
        pool.append(worker := _Worker(pid, ours, lifeline, guard))
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    if isinstance(work, bytes):
        worker.is_starting = True
        with suppress(OSError):
            ours.send_bytes(work)
    return worker


def _spawn(group: int, channel: Connection) -> int:
    os.set_inheritable(channel.fileno(), True)
    command = [sys.executable, "-c", _SPAWNED, str(channel.fileno()), *map(str, sys.path)]
    return os.posix_spawn(sys.executable, command, os.environ, setpgroup=group)


def _live(group: int, unwanted: list[Connection], life: Callable[[], None]) -> NoReturn:
    try:
        os.setpgid(0, group)
        gc.freeze()  # A collection would copy every inherited page.
        for end in unwanted:
            end.close()
        for ignored in (signal.SIGINT, signal.SIGTTOU):
            signal.signal(ignored, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _HELD)
        life()
    finally:
        os._exit(0)


def _serve_parcel(descriptor: int) -> None:
    os.set_inheritable(descriptor, False)
    channel = Connection(descriptor)

    def life() -> None:
        try:
            function, tasks = pickle.loads(channel.recv_bytes())
        except Exception as error:
            failure = _failure(error)
            function, tasks = (lambda _: failure), range(sys.maxsize)
        channel.send_bytes(b"ready")
        _serve(function, tasks, channel)

    _live(os.getpgrp(), [], life)


def _serve(function: Callable[[Any], Any], tasks: Sequence[Any], channel: Connection) -> None:
    while True:
        task = tasks[channel.recv()]
        try:
            answer = pickle.dumps(function(task))
        except BaseException as error:
            answer = pickle.dumps(_failure(error))
        channel.send_bytes(answer)


def _failure(error: BaseException) -> Failure:
    return Failure(f"{type(error).__name__}: {error}" if str(error) else type(error).__name__)
