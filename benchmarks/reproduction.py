"""Symbolic R0 beside pyR0compute and PyGOM, and the whole ``analyze`` command beside a script."""

import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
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


def seconds_if_right(python: str, tool: str, path: Path, form: str, r0: float) -> float:
    command = [python, str(ROOT / "benchmarks" / "r0_once.py"), tool, str(path), form]
    try:
        output = subprocess.run(command, capture_output=True, timeout=PATIENCE, check=True).stdout
    except subprocess.SubprocessError:
        return inf
    answer = json.loads(output.splitlines()[-1])
    return answer["seconds"] if isclose(answer["r0"], r0, rel_tol=1e-6) else inf


def rows(peers: str, files: Sequence[Path], scratch: Path) -> Iterator[Row]:
    ratios, details, all_right = [], [], True
    for file in files:
        model = read_model(file).model
        if not any(rate != 0 for rate in new_infections(model).values()):
            continue
        (path := scratch / f"{file.stem}.json").write_text(json.dumps(forms(model)))
        r0 = float(numeric.r0(model, None, new_infections=new_infections(model)))
        times = {
            "epiverify": min(
                seconds_if_right(sys.executable, "epiverify", path, "written", r0) for _ in FORMS
            )
        }
        times |= {
            peer: min(seconds_if_right(peers, peer, path, form, r0) for form in FORMS)
            for peer in PEERS
        }
        best = min(times[peer] for peer in PEERS)
        all_right &= times["epiverify"] < inf
        ratios += [best / times["epiverify"]] if max(best, times["epiverify"]) < inf else []
        shown = (
            f"{tool} {f'{1000 * t:.0f} ms' if t < inf else 'not right'}"
            for tool, t in times.items()
        )
        details.append(f"{file.stem}: {', '.join(shown)}")
    ratio = geometric_mean(ratios)
    measured = f"{'right' if all_right else 'NOT right'} on all; {ratio:.1f}x the faster right peer"
    yield Row("symbolic R0", measured, "right on all, 5x", all_right and ratio >= 5, details)

    file = ROOT / "examples" / "safan.toml"
    model_text = forms(read_model(file).model)["written"]
    script = "from pyr0compute import R0Model; print(R0Model({equations}, infected={infected}).R0)"
    ours = wall_time(*EPIVERIFY, "analyze", file, repeats=5)
    theirs = wall_time(peers, "-c", script.format(**model_text), repeats=5)
    measured = (
        f"{ours / theirs:.2f}x the time of a pyR0compute script ({ours:.2f} s, {theirs:.2f} s)"
    )
    yield Row("analyze, three classes", measured, "2x at most", ours <= 2 * theirs)
