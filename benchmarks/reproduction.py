"""Symbolic R0 beside pyR0compute and PyGOM, and the whole ``analyze`` command beside a script."""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf, isclose
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from sympy import Symbol

from benchmarks.row import EPIVERIFY, ROOT, Row, wall_time
from checks.formulas.printing import to_text
from epimodels import numeric
from epimodels.readers import read_model
from epimodels.structure.model import Model
from epimodels.structure.split import new_infections
from epimodels.symbolic.disease_free import reduced_model

PEERS = ("pyR0compute", "PyGOM")
FORMS = ("written", "split", "reduced")
PATIENCE = 30
"""Seconds of processor time."""


def forms(model: Model) -> dict[str, Any]:
    """The model as it is written, and two ways that help a peer. No tool reserves these names."""
    names = {x: Symbol(f"x{i}") for i, x in enumerate(model.states)}
    names |= {p: Symbol(f"p{i}") for i, p in enumerate(model.parameters)}

    def text(formula: Any) -> str:
        return to_text(formula.xreplace(names)).replace("^", "**")

    def form(system: Model, with_split: bool) -> dict[str, Any]:
        split = {text(x): text(rate) for x, rate in new_infections(system).items() if rate != 0}
        return {
            "equations": {text(x): text(rate) for x, rate in system.equations.items()},
            "infected": [text(x) for x in model.infected],
            "new_infections": split,
            "split": split if with_split else None,
            "more": {
                "conserved": [*map(text, model.conserved)],
                "assume": [*map(text, model.assume)],
            },
            "values": {text(p): float(value) for p, value in model.values.items()},
        }

    return {
        "written": form(model, False),
        "split": form(model, True),
        "reduced": form(reduced_model(model), True),
    }


@dataclass(frozen=True)
class Answer:
    """Both are infinite if the answer is wrong or missing."""

    seconds: float = inf
    length: float = inf

    def __str__(self) -> str:
        right = self.seconds < inf
        return f"{1000 * self.seconds:.0f} ms, {self.length} characters" if right else "not right"


def _with_patience() -> None:
    """For peers alone. Under a limit, Linux counts a process's time in ticks of 4 ms."""
    resource.setrlimit(resource.RLIMIT_CPU, (PATIENCE, PATIENCE))


def best_answer(
    python: str, tool: str, path: Path, r0: float, tried: Sequence[str] = FORMS
) -> Answer:
    """The least time and the least length among the right answers to these forms of a model."""
    best = Answer()
    written, limit = json.loads(path.read_text()), _with_patience if tool in PEERS else None
    for form in (f for f in tried if f != "reduced" or written[f] != written["split"]):
        command = [python, str(ROOT / "benchmarks" / "r0_once.py"), tool, str(path), form]
        run = subprocess.run(command, capture_output=True, preexec_fn=limit, check=False)
        found = None if run.returncode else json.loads(run.stdout.splitlines()[-1])
        if found and isclose(found["r0"], r0, rel_tol=1e-6):
            best = Answer(min(best.seconds, found["seconds"]), min(best.length, found["length"]))
    return best


def script_time(peers: str, file: Path, repeats: int = 1) -> float:
    """A whole script that prints pyR0compute's R0. One that fails counts until it does."""
    script = "from pyr0compute import R0Model; print(R0Model({equations}, infected={infected}).R0)"
    command = [peers, "-c", script.format(**forms(read_model(file).model)["written"])]
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        subprocess.run(command, capture_output=True, preexec_fn=_with_patience, check=False)
        times.append(time.perf_counter() - start)
    return min(times)


def rows(peers: str, files: Sequence[Path], scratch: Path) -> Iterator[Row]:
    ratios, details, all_right = [], [], True
    for file in files:
        model = read_model(file).model
        if not any(rate != 0 for rate in new_infections(model).values()):
            continue
        (path := scratch / f"{file.stem}.json").write_text(json.dumps(forms(model)))
        r0 = float(numeric.r0(model, None, new_infections=new_infections(model)))
        ours = best_answer(sys.executable, "epiverify", path, r0, ["written"] * len(FORMS))
        times = {"epiverify": ours.seconds}
        times |= {peer: best_answer(peers, peer, path, r0).seconds for peer in PEERS}
        best = min(times[peer] for peer in PEERS)
        all_right &= times["epiverify"] < inf
        if max(best, times["epiverify"]) < inf:
            ratios.append(best / times["epiverify"])
        shown = (
            f"{tool} {f'{1000 * t:.0f} ms' if t < inf else 'not right'}"
            for tool, t in times.items()
        )
        details.append(f"{file.stem}: {', '.join(shown)}")
    ratio = geometric_mean(ratios)
    measured = f"{'right' if all_right else 'NOT right'} on all; {ratio:.1f}x the faster right peer"
    yield Row("symbolic R0", measured, "right on all, 5x", all_right and ratio >= 5, details)

    file = ROOT / "examples" / "safan.toml"
    whole = wall_time(*EPIVERIFY, "analyze", file, repeats=5)
    theirs = script_time(peers, file, repeats=5)
    measured = (
        f"{whole / theirs:.2f}x the time of a pyR0compute script ({whole:.2f} s, {theirs:.2f} s)"
    )
    yield Row("analyze, three classes", measured, "2x at most", whole <= 2 * theirs)
