"""``epiverify replay``: re-check certificates with the small checker alone."""

import json
from pathlib import Path
from typing import Annotated

import typer

from epiverify.commands.options import FAILED, SUCCESS, Json, Timeout


def replay(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Certificates, or folders of them.")
    ],
    as_json: Json = False,
    against: Annotated[
        str | None,
        typer.Option(
            metavar="MODEL|PAPER",
            help="Also require that they are about this file's or paper's claims, and cover all.",
        ),
    ] = None,
    timeout: Timeout = 60,
) -> None:
    """Re-check certificates, and print the statements that they establish."""
    from epiverify.api import replaying

    replays = replaying.replay(*paths, against=against, timeout=timeout)
    rejected = sum(not one.accepted for one in replays)
    if as_json:
        print(
            json.dumps({"format": 1, "certificates": [one.to_json() for one in replays]}, indent=2)
        )
    else:
        for one in replays:
            print(one)
        print(f"{len(replays) - rejected} accepted, {rejected} rejected")
    raise typer.Exit(FAILED if rejected else SUCCESS)
