import os
import signal
import subprocess
import sys
import time

import pytest

from checks.deciding.workers import Failure, run_tasks, start_method
from checks.formulas.parser import parse_condition
from checks.formulas.printing import to_text


@pytest.fixture(autouse=True, params=["fork", "spawn"])
def method(request, monkeypatch):
    monkeypatch.setenv("EPIVERIFY_START_METHOD", request.param)
    if start_method() != request.param:
        pytest.skip("this system does not fork")
    if request.param == "spawn":
        monkeypatch.delattr(os, "fork")


def outcomes(function, items, timeout=30, jobs=2):
    return dict(run_tasks(function, items, timeout=timeout, jobs=jobs))


def running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return bool(state.stdout.strip()) and not state.stdout.strip().startswith("Z")


def test_every_item_gets_its_value_also_from_a_closure():
    offset = 10
    assert outcomes(lambda n: n + offset, range(7)) == {n: n + 10 for n in range(7)}
    assert outcomes(abs, []) == {}


def test_macos_never_forks(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    assert start_method() == "spawn"


def test_a_formula_reaches_a_worker_as_it_was_typed():
    formula = parse_condition("x/x = 1 + 1", evaluate=False)
    assert outcomes(lambda _: to_text(formula), [0]) == {0: to_text(formula)}
    assert "x/x" in to_text(formula)


def test_the_time_that_a_worker_takes_to_start_is_not_the_tasks():
    class SlowToLoad:
        def __reduce__(self):
            return time.sleep, (1.2,)

    heavy = SlowToLoad()
    assert outcomes(lambda n: [heavy, n][1], [1], timeout=1) == {1: 1}


def test_workers_stay_alive_between_tasks():
    pids = set(outcomes(lambda _: os.getpid(), range(9)).values())
    assert len(pids) == 2
    assert os.getpid() not in pids
    assert not any(map(running, pids))


@pytest.mark.parametrize(
    ("trouble", "reason"),
    [
        (lambda: 1 / 0, "ZeroDivisionError"),
        (lambda: sys.exit(4), "SystemExit"),
        (lambda: os._exit(7), "status 7"),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), "signal 9"),
        (lambda: lambda: "this cannot be pickled", "local object"),
    ],
)
def test_one_failure_does_not_stop_the_rest(trouble, reason):
    found = outcomes(lambda n: trouble() if n == 1 else n, range(4), jobs=1)
    failure = found.pop(1)
    assert reason in failure.reason
    assert not failure.timed_out
    assert found == {0: 0, 2: 2, 3: 3}


def test_a_task_that_overruns_inside_c_code_is_killed():
    found = outcomes(lambda n: sum(range(n)), [10**15, 4], lambda n: 0.2 if n > 4 else 30, jobs=1)
    assert found == {10**15: Failure("no answer within 0.2 s", timed_out=True), 4: 6}


def test_closing_the_iterator_ends_the_workers():
    results = run_tasks(lambda n: time.sleep(n) or os.getpid(), [0, 600], timeout=900, jobs=1)
    _, pid = next(results)
    assert running(pid)
    results.close()
    assert not running(pid)


PARENT = """
import os, sys
from checks.deciding.workers import run_tasks

def spin(_):
    os.write(1, b"%d\\n" % os.getpid())
    sum(range(10**15))

try:
    list(run_tasks(spin, range(2), timeout=900, jobs=2))
except KeyboardInterrupt:
    sys.exit(130)
"""


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_process_outlives_the_parent(ending):
    with subprocess.Popen(
        [sys.executable, "-c", PARENT],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as parent:
        workers = [int(parent.stdout.readline()) for _ in range(2)]
        assert all(map(running, workers))
        os.killpg(parent.pid, ending)
        # The pipes close only when every process that inherited them has ended.
        assert parent.communicate(timeout=60) == ("", "")
    for _ in range(1000):  # A killed process closes its pipes a moment before it is gone.
        if not any(map(running, workers)):
            break
        time.sleep(0.01)
    assert not any(map(running, workers))
