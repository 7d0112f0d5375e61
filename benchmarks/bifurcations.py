"""Folds and Hopf points beside AUTO-07p, and maps of regimes beside ``analyze``."""

import json
import resource
import time
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from math import isclose
from pathlib import Path
from statistics import median

from benchmarks import auto
from benchmarks.row import EPIVERIFY, ROOT, Row, wall_time
from checks.deciding.workers import Failure, run_tasks
from epimodels import numeric
from epimodels.readers import read_model
from epimodels.structure.model import Model

MODELS = ROOT / "tests" / "epimodels" / "real_size"
IMPORTED_ON_USE = (
    "epimodels.numeric.following.sweeps",
    "numpy.random",
    "sympy.codegen.cfunctions",
    "sympy.tensor.tensor",
)
"""The clock starts after the imports."""
REPEATS = 3
MAPS = {
    "covid_quarantine": ("beta=0:2", "eps=0:1"),
    "covid_svliars": ("beta=2e-7:9e-7", "sigma=0:1"),
    "dengue_vaccine": ("C=0:0.5", "delta_h=0:2"),
    "immune_boosting": ("beta=0:600", "nu=0:10"),
    "malaria": ("sigma_v=0:1.5", "delta_h=0:0.001"),
}


def _ours(model: Model) -> tuple[float, list[float], list[numeric.Hopf]]:
    start = time.process_time()
    folds, hopf = numeric.folds(model), numeric.hopf_points(model)
    return time.process_time() - start, [float(fold.value) for fold in folds], hopf


def _children_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def _beside_auto(folder: Path, model: Model) -> tuple[float, float, int, bool]:
    """Our seconds and AUTO's, the number of Hopf points, and whether the two tools agree."""
    ours, folds, hopf = _ours(model)
    parameter = model.bifurcation_parameter
    value = 2 * max(float(numeric.critical_value(model)), *folds, *(h.value for h in hopf), 0)
    state = numeric.endemic_equilibria(model, {parameter: value})[-1].state
    run = auto.Run(model, value, state, folder)
    start = _children_seconds()
    branch = run.equilibria()
    theirs = _children_seconds() - start
    turns, births = (
        sorted((row for row in branch if row.type == kind), key=lambda row: row.value)
        for kind in (auto.FOLD, auto.HOPF)
    )
    values, others = [*folds, *(h.value for h in hopf)], [row.value for row in (*turns, *births)]
    agree = len(values) == len(others) and all(map(partial(isclose, rel_tol=1e-5), values, others))
    kinds = ["supercritical" if run.cycles_are_stable(row) else "subcritical" for row in births]
    return ours, theirs, len(hopf), agree and kinds == [h.kind for h in hopf]


def _in_a_fresh_process(folder: Path, model: Model) -> tuple[float, float, int, bool]:
    ((_, outcome),) = run_tasks(partial(_beside_auto, folder), [model], timeout=300)
    if isinstance(outcome, Failure):
        raise RuntimeError(f"{model.name}: {outcome.reason}")
    return outcome


def continuation_rows(folder: Path) -> Iterator[Row]:
    work, target = "folds and Hopf points", "no longer than AUTO-07p"
    if not auto.HOME.exists():
        yield Row(work, "not measured; install auto-07p and gfortran", target, False)
        return
    for module in IMPORTED_ON_USE:
        import_module(module)
    ratios, details, agreed = [], [], True
    for name, entry in json.loads((MODELS / "expected.json").read_text()).items():
        for k, case in enumerate(entry["cases"]):
            if k and not case["hopf"]:
                continue
            model = read_model(MODELS / f"{name}.toml", values=case["set"]).model
            runs = [_in_a_fresh_process(folder, model) for _ in range(REPEATS)]
            ours, theirs, count, agree = map(min, zip(*runs, strict=True))
            if k == 0:
                ratios.append(ours / theirs)
            agreed &= agree
            verdict = "points and kinds agree" if agree else "the results DIFFER"
            details.append(f"{name} {k}: {ours:.2f} s, {theirs:.2f} s; {count} Hopf; {verdict}")
    ratio = median(ratios)
    measured = f"{ratio:.2f} of the time of AUTO-07p on one branch (median)"
    yield Row(work, measured, target, agreed and ratio <= 1, details)


def map_rows() -> Iterator[Row]:
    ratios, details = [], []
    for name, (x, y) in MAPS.items():
        file = MODELS / f"{name}.toml"
        scan = wall_time(*EPIVERIFY, "scan", file, "--x", x, "--y", y, repeats=2)
        analyze = wall_time(*EPIVERIFY, "analyze", file, repeats=2)
        ratios.append(scan / analyze)
        details.append(f"{name}: {scan:.1f} s, {analyze:.1f} s")
    measured = f"{max(ratios):.1f}x the time of analyze at most"
    yield Row("a map of two parameters", measured, "5x", max(ratios) <= 5, details)
