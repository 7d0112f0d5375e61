"""Certificates on the disk: a file for each claim, laid out so that it can be read."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from checks.deciding.results import Result


def certificate_name(claim_id: str) -> str:
    """A file name that no other id of ordinary length has, whatever the id contains."""
    name = re.sub(r"^\.|-(?=[-/])|(?<=/)-", lambda m: f"%{ord(m[0]):X}", quote(claim_id)).replace(
        "/", "--"
    )
    return f"{name[:200] or 'claim'}.json"


def write_certificates(results: Sequence[Result], out: Path) -> None:
    """A claim that no longer has a certificate loses its old one."""
    folder = out / "certificates"
    folder.mkdir(parents=True, exist_ok=True)
    for result in results:
        path = folder / certificate_name(result.id)
        if result.certificate:
            path.write_text(_lay_out(result.certificate), encoding="utf-8")
        else:
            path.unlink(missing_ok=True)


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
