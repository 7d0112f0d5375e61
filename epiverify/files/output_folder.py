"""The folder that ``--out`` names. Only what epiverify wrote there is ever replaced.

A run writes into a hidden draft, which takes the place of the earlier output once it is complete.
A hidden record lists each file of ours with its digest, so that one which has been edited since
counts as the user's.
"""

import fcntl
import hashlib
import json
import os
import shutil
import signal
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from checks.errors import InputError
from epiverify.files.unrecorded_output import unrecorded_files

RECORD = ".epiverify"
DRAFT = ".epiverify-draft"
CERTIFICATES = "certificates"
MOST_NAMED = 3


class Written(NamedTuple):
    name: str
    """The path within the folder."""
    command: str
    digest: str


@contextmanager
def output_folder(out: Path, command: str) -> Iterator[Path]:
    """An empty folder to write in. If the block ends normally, its files move to ``out``.

    They replace all that ``command`` wrote there before. If they include a folder of certificates,
    any other command's certificates go too, since ``replay`` would accept them with the new ones.
    """
    with writing_to(out), _alone_in(out):
        draft = out / DRAFT
        shutil.rmtree(draft, ignore_errors=True)  # of a run that was killed
        try:
            (draft / "new").mkdir(parents=True)
            yield draft / "new"
            _publish(draft, out, command)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def make_folder(out: Path | None, names: Iterable[str] = ()) -> None:
    """Before the work begins, so that a bad ``out``, or a file in the way, is refused at once."""
    if out:
        with writing_to(out):
            if not os.access(out, os.W_OK | os.X_OK):
                raise InputError(f"{out}: cannot write there: Permission denied")
            _refuse_others(out, names, _ours(out, _recorded(out)))


@contextmanager
def writing_to(out: Path | None) -> Iterator[None]:
    """Make the folder, and turn a failure to write into one clear message."""
    try:
        if out:
            out.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        place = str(error.filename or out).replace(f"/{DRAFT}/new", "")
        raise InputError(f"{place}: cannot write there: {error.strerror}") from None


@contextmanager
def _alone_in(out: Path) -> Iterator[None]:
    """Wait for any other run that is writing here."""
    descriptor = os.open(out, os.O_RDONLY)
    try:
        with suppress(OSError):  # Some network drives have no locks.
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def _digest(path: Path) -> str | None:
    """None for what cannot be a file of ours."""
    if path.is_symlink() or not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _recorded(out: Path) -> list[Written]:
    try:
        rows = json.loads((out / RECORD).read_bytes())["files"]
        listed = [Written(*map(str, row)) for row in rows]
    except (OSError, ValueError, LookupError, TypeError):
        return []
    return [row for row in listed if not {"", ".."} & set(row.name.split("/"))]


def _ours(out: Path, recorded: Sequence[Written]) -> dict[str, Written]:
    ours = {row.name: row for row in recorded if _digest(out / row.name) == row.digest}
    for name, command in unrecorded_files(out, {row.name for row in recorded}):
        if digest := _digest(out / name):
            ours[name] = Written(name, command, digest)
    return ours


def _refuse_others(out: Path, names: Iterable[str], ours: Mapping[str, Written]) -> None:
    others = set()
    for name in names:
        folders = [out / parent for parent in Path(name).parents]
        others |= {path for path in folders if os.path.lexists(path) and not path.is_dir()}
        if name not in ours and os.path.lexists(out / name):
            others.add(out / name)
    if others:
        named = ", ".join(map(str, sorted(others)[:MOST_NAMED]))
        more = f" and {len(others) - MOST_NAMED} more" if len(others) > MOST_NAMED else ""
        it = "it" if len(others) == 1 else "them"
        raise InputError(
            f"{named}{more}: --out would overwrite what epiverify did not write, or what has been "
            f"edited since. Nothing was written; move {it}, or choose another folder"
        )


def _publish(draft: Path, out: Path, command: str) -> None:
    source = draft / "new"
    new = {
        name: Written(name, command, digest)
        for name in sorted(path.relative_to(source).as_posix() for path in source.rglob("*"))
        if (digest := _digest(source / name))
    }
    recorded = _recorded(out)
    ours = _ours(out, recorded)
    changed = [name for name, row in new.items() if _digest(out / name) != row.digest]
    _refuse_others(out, changed, ours)
    certifies = (source / CERTIFICATES).is_dir()
    outdated = [
        name
        for name, row in ours.items()
        if name not in new
        and (row.command == command or (certifies and name.startswith(f"{CERTIFICATES}/")))
    ]
    # An edited file stays on record, or it would pass for one that an earlier release wrote.
    edited = [row for row in recorded if row.name not in ours and (out / row.name).exists()]
    earlier = [*ours.values(), *edited]
    kept = [row for row in earlier if row.name not in new and row.name not in outdated]
    with _uninterrupted():
        # Should the power fail half-way, the next run knows the files of both runs.
        _record([*earlier, *new.values()], draft, out)
        _exchange(changed, outdated, draft, out)
        _record([*kept, *new.values()], draft, out)
        for folder in sorted({p for name in outdated for p in Path(name).parents[:-1]})[::-1]:
            with suppress(OSError):  # It goes only if it is empty.
                (out / folder).rmdir()
        if certifies:
            (out / CERTIFICATES).mkdir(exist_ok=True)


def _exchange(changed: Sequence[str], outdated: Sequence[str], draft: Path, out: Path) -> None:
    """Move the old files out and the new ones in. If one move fails, the others are undone."""
    moves = [(out / n, draft / "old" / n) for n in (*changed, *outdated) if (out / n).exists()]
    moves += [(draft / "new" / name, out / name) for name in changed]
    with ExitStack() as undo:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(source, target)
            undo.callback(shutil.move, target, source)
        undo.pop_all()


def _record(rows: Iterable[Written], draft: Path, out: Path) -> None:
    (draft / RECORD).write_text(json.dumps({"format": 1, "files": sorted(set(rows))}) + "\n")
    (draft / RECORD).replace(out / RECORD)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    held = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}
    before = signal.pthread_sigmask(signal.SIG_BLOCK, held)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
