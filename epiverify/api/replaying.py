"""Replay many certificate files. Unless they are compared with a model, the checker is all."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from checks import checker
from checks.deciding.workers import Failure, run_tasks
from checks.errors import InputError

SECONDS = 120
"""For one file. The checker's own limit on arithmetic is met long before this."""


@dataclass(frozen=True)
class Replay:
    path: Path
    accepted: bool
    id: str | None = None
    verdict: str | None = None
    checked: tuple[str, ...] = ()
    """The statements that were checked, as the checker prints them."""
    reason: str | None = None

    def __str__(self) -> str:
        lines = self.checked or (f"{self.path}: rejected: {self.reason}",)
        return "\n".join(map(checker.printable, lines))

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"path": str(self.path), "checked": list(self.checked)}


def replay(
    *paths: str | Path, against: str | Path | None = None, timeout: float = 60
) -> list[Replay]:
    """Check these certificate files, and those in these folders.

    ``against`` is a model file or a paper's id. Each certificate must then be about one of its
    claims, and each claim without one is listed as rejected. ``timeout`` is that with which the
    certificates were made, since the claims are derived anew.
    """
    files = [file for path in map(Path, paths) for file in _files(path)]
    largest_first = sorted(files, key=lambda file: -file.stat().st_size)
    found = {
        file: Replay(file, False, reason=outcome.reason)
        if isinstance(outcome, Failure)
        else outcome
        for file, outcome in run_tasks(_replay_file, largest_first, timeout=SECONDS)
    }
    replays = [found[file] for file in files]
    if against is None:
        return replays
    from epiverify.api.comparing import differences

    accepted = [one.path for one in replays if one.accepted]
    differing, missing = differences(accepted, str(against), timeout)
    for i, one in enumerate(replays):
        if one.path in differing:
            replays[i] = replace(one, accepted=False, checked=(), reason=differing[one.path])
    reasons = {name: f'the claim "{name}" has no certificate' for name in missing}
    return replays + [Replay(Path(against), False, i, reason=why) for i, why in reasons.items()]


def _files(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder")
    if not path.is_dir():
        return [path]
    folder = path / "certificates" if (path / "certificates").is_dir() else path
    if files := sorted(file for file in folder.rglob("*.json") if file.is_file()):
        return files
    raise InputError(f"{folder}: the folder holds no certificates (*.json)")


def _replay_file(file: Path) -> Replay:
    try:
        certificate = checker.replay(file)
    except checker.RejectedError as error:
        return Replay(file, False, reason=str(error))
    checked = tuple(checker.describe(certificate))
    return Replay(file, True, str(certificate["id"]), certificate["verdict"], checked)
