"""What ``scan``, ``sensitivity`` and ``simulate`` do before and after their work."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import typer

from epiverify.files.output_folder import make_folder


def make_room(out: Path | None, stem: str) -> None:
    make_folder(out, [f"{stem}.{kind}" for kind in ("json", "csv", "tex", "html")])


def deliver(
    study: Any, warnings: Sequence[str], out: Path | None, as_json: bool, indent: int | None = None
) -> None:
    """Write a study's files, and print it as text, or as JSON with the model file's warnings."""
    if out:
        study.write(out)
    if as_json:
        document = study.to_json()
        document["warnings"] = [*document.get("warnings", ()), *warnings]
        typer.echo(json.dumps(document, indent=indent))
    else:
        typer.echo(str(study))
