"""Certificates on the disk: a file for each claim, laid out so that it can be read."""

import hashlib
import json
import re
from collections.abc import Sequence
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any
from urllib.parse import quote

from checks.deciding.results import Result
from checks.errors import InputError

LONGEST_NAME = 200
TRUSTED = (("checks", "checker.py"), ("epimodels", "meaning.py"))
"""The files that replay a certificate, each with its package."""
COMMAND = "python3 checker.py certificates"
INSTRUCTIONS = "how-to-check.txt"
HOW_TO_CHECK = f"""\
To check the certificates you need Python 3.11 or later, and nothing else. In this folder, run
    {COMMAND}
It prints each statement that it has checked, and exits with status 1 if it rejects a certificate.
"""


def certificate_name(claim_id: str) -> str:
    """A file name that no other id has, whatever the id contains."""
    escaped = re.sub(r"^\.|-(?=[-/])|(?<=/)-", lambda m: f"%{ord(m[0]):X}", quote(claim_id))
    name = escaped.replace("/", "--")
    if len(name) > LONGEST_NAME:
        name = f"{name[:LONGEST_NAME]}-{hashlib.sha256(name.encode()).hexdigest()[:32]}"
    return f"{name or 'claim'}.json"


def write_certificates(results: Sequence[Result], out: Path) -> list[Path]:
    """With the files that replay them. A claim that now has no certificate loses its old one."""
    folder = out / "certificates"
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    written: dict[str, tuple[Path, str]] = {}
    for result in results:
        path = folder / certificate_name(result.id)
        twin, other = written.get(path.name.lower(), (path, result.id))
        if other != result.id and path.exists() and path.samefile(twin):
            raise InputError(
                f'the ids "{other}" and "{result.id}" make one file name on this disk; rename one'
            )
        if result.certificate:
            path.write_text(_lay_out(result.certificate), encoding="utf-8")
            written[path.name.lower()] = path, result.id
            paths.append(path)
        else:
            path.unlink(missing_ok=True)
    for name, source in trusted_files().items():
        (out / name).write_bytes(source.read_bytes())
    (out / INSTRUCTIONS).write_text(HOW_TO_CHECK, encoding="utf-8")
    return [*paths, *(out / name for name in (*trusted_files(), INSTRUCTIONS))]


def trusted_files() -> dict[str, Traversable]:
    return {name: files(package) / name for package, name in TRUSTED}


def _lay_out(certificate: dict[str, Any]) -> str:
    """JSON with one line for each field of each goal, so that the statements can be read."""

    def members(mapping: dict[str, Any], indent: str) -> list[str]:
        compact = {key: (",", ":") if key in ("polynomials", "proof") else None for key in mapping}
        return [
            f"{indent}{json.dumps(key)}: {json.dumps(value, separators=compact[key])}"
            for key, value in mapping.items()
            if key != "goals"
        ]

    goals = ["  {\n" + ",\n".join(members(goal, "   ")) + "\n  }" for goal in certificate["goals"]]
    lines = [*members(certificate, " "), ' "goals": [\n' + ",\n".join(goals) + "\n ]"]
    return "{\n" + ",\n".join(lines) + "\n}\n"
