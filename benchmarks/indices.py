"""PRCC and Sobol indices beside pyR0compute, and their cost as the samples grow."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.indices_once import PATIENCE
from benchmarks.reproduction import forms
from benchmarks.row import ROOT, Row
from epimodels.readers import read_model

SAMPLES = 2**17
"""The first number above 100,000 that pyR0compute takes for Sobol indices."""
MODELS = {
    ROOT / "examples" / "safan.toml": "reduced",
    ROOT / "tests" / "epimodels" / "real_size" / "measles_treatment.toml": "split",
}
"""With the form in which the peer gets each."""


def once(python: str, tool: str, path: Path, count: int) -> dict[str, Any] | None:
    """None if the tool runs out of time or memory."""
    command = [python, str(ROOT / "benchmarks" / "indices_once.py"), tool, str(path), str(count)]
    done = subprocess.run(command, capture_output=True, check=tool == "epiverify")
    return None if done.returncode else json.loads(done.stdout.splitlines()[-1])


def rows(peers: str, scratch: Path) -> Iterator[Row]:
    for file, form in MODELS.items():
        texts = forms(read_model(file).model)
        (own := scratch / "own.json").write_text(json.dumps(texts["written"]))
        (other := scratch / "peer.json").write_text(json.dumps(texts[form]))
        ours = once(sys.executable, "epiverify", own, SAMPLES)
        bare = once(peers, "pyR0compute without intervals", other, SAMPLES)
        if ours is None or bare is None:
            yield Row(f"PRCC and Sobol, {file.stem}", "the peer gives none", "1/5 at most", False)
            continue
        whole = once(peers, "pyR0compute", other, SAMPLES)
        gap = max(abs(ours["total"][name] - value) for name, value in bare["total"].items())
        share = ours["seconds"] / bare["seconds"]
        details = [
            f"epiverify {ours['seconds']:.2f} s, with intervals",
            f"pyR0compute {bare['seconds']:.2f} s without intervals; with them, "
            + (f"{whole['seconds']:.1f} s" if whole else f"no answer in {PATIENCE} s and 3 GB"),
            f"the total indices differ by {gap:.4f} at most",
        ]
        measured = f"{share:.2f} of the time of pyR0compute without its intervals"
        work = f"PRCC and Sobol, {SAMPLES} samples, {file.stem}"
        yield Row(work, measured, "0.2 at most", share <= 0.2 and gap < 0.01, details)
    few, many = (once(sys.executable, "epiverify", own, n) for n in (100_000, 1_000_000))
    assert few and many
    growth = many["seconds"] / few["seconds"]
    measured = f"{growth:.1f}x the time ({few['seconds']:.2f} s, {many['seconds']:.2f} s)"
    yield Row("ten times the samples", measured, "12x at most", growth <= 12)
