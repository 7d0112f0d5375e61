"""Long chains of stages, and vectorised kernels."""

import resource
import sys
import time
from collections.abc import Iterator
from itertools import pairwise
from math import log

import numpy as np

from benchmarks.row import ROOT, Row
from checks.deciding.workers import Failure, run_tasks
from epimodels import numeric
from epimodels.readers import build_model, read_model
from epimodels.symbolic.compact import compact_form
from epimodels.symbolic.reproduction import reproduction_number

STAGES = (5, 10, 25, 50)
SETS = 100_000


def chain(n: int) -> tuple[float, float]:
    """Seconds and megabytes for a reinfection model in which each stage has its own rate."""
    stages = [f"I{k}" for k in range(1, n + 1)]
    force = f"beta*({' + '.join(stages)})"
    equations = {"S": f"mu - mu*S - {force}*S", "R": f"g{n}*I{n} - mu*R - r*{force}*R"}
    for k in range(1, n + 1):
        inflow = f"g{k - 1}*I{k - 1}" if k > 1 else f"{force}*(S + r*R)"
        equations[f"I{k}"] = f"{inflow} - (g{k} + mu)*I{k}"
    start = time.process_time()
    model = build_model(equations, stages, bifurcation_parameter="beta")
    found = compact_form(model)
    assert found.formulas.keys() >= {"r0", "backward_iff", "endemic_polynomial", "fold"}
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.process_time() - start, peak / (2**20 if sys.platform == "darwin" else 2**10)


def rows() -> Iterator[Row]:
    results = {}
    for n in STAGES:
        outcomes = (found for _ in range(3) for _, found in run_tasks(chain, [n], timeout=900))
        results[n] = min((float("inf"), 0.0) if isinstance(x, Failure) else x for x in outcomes)
    power = max(log(results[b][0] / results[a][0], b / a) for a, b in pairwise(STAGES))
    memory = max(megabytes for _, megabytes in results.values())
    details = [", ".join(f"{n} stages {seconds:.2f} s" for n, (seconds, _) in results.items())]
    measured = f"time grows as n^{power:.1f} at most; {memory:.0f} MB"
    yield Row(
        "R0, direction, polynomial and fold of chains",
        measured,
        "n^2, 1 GB",
        power <= 2 and memory < 1000,
        details,
    )

    model = read_model(ROOT / "examples" / "knipl_rost.toml").model
    r0, names = reproduction_number(model), model.parameters
    table = np.random.default_rng(0).uniform(0.1, 1, (len(names), SETS))
    vector, scalar = numeric.numpy_kernel(r0), numeric.mp_kernel(r0)
    vector(model.values), scalar(model.values)  # compiles them
    start = time.perf_counter()
    fast = vector(dict(zip(names, table, strict=True)))
    middle = time.perf_counter()
    slow = [float(scalar(dict(zip(names, column, strict=True)))) for column in table.T.tolist()]
    ratio = (time.perf_counter() - middle) / (middle - start)
    agree = bool(np.allclose(fast, slow, rtol=1e-9))
    measured = f"{ratio:.0f}x a scalar mpmath loop; the values {'agree' if agree else 'DIFFER'}"
    yield Row("numpy kernel, 100,000 sets", measured, "100x", agree and ratio >= 100)
