"""Models of the size that is published: R0 and the whole of ``analyze``, beside the peers."""

import json
import sys
from collections.abc import Iterator, Sequence
from math import inf
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.reproduction import PEERS, Answer, best_answer, forms, script_time
from benchmarks.row import EPIVERIFY, ROOT, Row, wall_time
from epimodels import numeric
from epimodels.readers import read_model
from epimodels.structure.split import new_infections

NAMES = (
    *("covid_quarantine", "covid_svliars", "dengue_vaccine", "hiv_tb"),
    *("hpv", "immune_boosting", "malaria", "two_patches"),
)
FILES = [ROOT / "tests" / "epimodels" / "real_size" / f"{name}.toml" for name in NAMES]


def rows(peers: str, scratch: Path) -> Iterator[Row]:
    yield from r0_rows({file.stem: answers(peers, file, scratch) for file in FILES})
    yield from analyze_rows(peers, FILES)


def answers(peers: str, file: Path, scratch: Path) -> dict[str, Answer]:
    model = read_model(file).model
    (path := scratch / f"{file.stem}.json").write_text(json.dumps(forms(model)))
    r0 = float(numeric.r0(model, None, new_infections=new_infections(model)))
    ours = best_answer(sys.executable, "epiverify, named", path, r0, ["written"] * 3)
    return {"epiverify": ours} | {peer: best_answer(peers, peer, path, r0) for peer in PEERS}


def r0_rows(found: dict[str, dict[str, Answer]]) -> Iterator[Row]:
    ratios, longer, details = [], [], []
    for name, each in found.items():
        ours, theirs = each["epiverify"], [each[peer] for peer in PEERS]
        if (fastest := min(answer.seconds for answer in theirs)) < inf:
            ratios.append(fastest / ours.seconds)
        if ours.length > min(answer.length for answer in theirs) or ours.seconds == inf:
            longer.append(name)
        details.append(f"{name}: {'; '.join(f'{tool} {answer}' for tool, answer in each.items())}")
    worst, mean = min(ratios), geometric_mean(ratios) if all(ratios) else 0
    measured = f"{worst:.1f}x the faster right peer at worst, {mean:.0f}x in the geometric mean"
    yield Row("R0 at real size", measured, "5x and 30x", worst >= 5 and mean >= 30, details)
    measured = f"longer than the shorter peer's on {', '.join(longer) or 'no model'}"
    yield Row("length of R0, with its names", measured, "on no model", not longer)


def analyze_rows(peers: str, files: Sequence[Path]) -> Iterator[Row]:
    ours = {file.stem: wall_time(*EPIVERIFY, "analyze", file, repeats=3) for file in files}
    theirs = {file.stem: script_time(peers, file) for file in files}
    middle, other = median(ours.values()), median(theirs.values())
    details = [f"{name}: {ours[name]:.2f} s, and the script {theirs[name]:.2f} s" for name in ours]
    measured = f"a median of {middle:.2f} s; a pyR0compute script takes {other:.2f} s for R0 alone"
    yield Row("analyze at real size", measured, "no longer", middle <= other, details)
    slowest = max(ours, key=ours.__getitem__)
    spread = ours[slowest] / middle
    yield Row("its slowest model", f"{slowest}, at {spread:.1f}x the median", "3x", spread <= 3)
