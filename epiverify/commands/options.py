"""Options and exit statuses that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from epiverify.files.output_folder import make_folder as make_folder
from epiverify.files.output_folder import writing_to as writing_to

SUCCESS, FAILED, UNDECIDED = 0, 1, 3  # 2, for bad input, comes from raising InputError

Json = Annotated[bool, typer.Option("--json", help="Write one JSON document to standard output.")]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Write reports and certificates to this folder."),
]


def _positive(seconds: float) -> float:
    if not 0 < seconds <= 1e6:
        raise typer.BadParameter("give a number of seconds above 0 and at most 1000000")
    return seconds


Timeout = Annotated[
    float,
    typer.Option("--timeout", metavar="SECONDS", callback=_positive, help="Time for each result."),
]

REPORT = ("report.html", "report.tex")
"""Files that ``--out`` is sure to write, which ``make_folder`` can look for before the work."""
