"""Replay many certificate files. This imports no mathematics but the checker's."""

from dataclasses import dataclass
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


def replay(*paths: str | Path) -> list[Replay]:
    """Check these certificate files, and those in these folders."""
    files = [file for path in map(Path, paths) for file in _files(path)]
    largest_first = sorted(files, key=lambda file: -file.stat().st_size)
    found = {
        file: Replay(file, False, reason=outcome.reason)
        if isinstance(outcome, Failure)
        else outcome
        for file, outcome in run_tasks(_replay_file, largest_first, timeout=SECONDS)
    }
    return [found[file] for file in files]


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
