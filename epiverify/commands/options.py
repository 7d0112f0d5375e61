"""Options and exit statuses that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from checks.errors import InputError
from epiverify.files.output_folder import make_folder as make_folder  # Released from here.
from epiverify.files.output_folder import writing_to as writing_to  # Released from here.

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


def assignments(flag: str, given: list[str] | None, form: str = "NAME=VALUE") -> dict[str, str]:
    """What was typed after each name. A later entry replaces an earlier one."""
    result = {}
    for assignment in given or ():
        name, _, value = (part.strip() for part in assignment.partition("="))
        if not name or not value:
            raise InputError(f'{flag}: "{assignment}" is not of the form {form}')
        result[name] = value
    return result


def ranges(flag: str, given: list[str] | None) -> dict[str, tuple[str, str]]:
    """The two ends, as typed, of each ``NAME=LOW:HIGH``.

    >>> ranges("--range", ["beta = 1/2 : 3"])
    {'beta': ('1/2', '3')}
    """
    result = {}
    typed = assignments(flag, given, "NAME=LOW:HIGH")
    if len(typed) < len(given or ()):
        raise InputError(f"{flag}: one name is given two ranges")
    for name, text in typed.items():
        low, _, high = (part.strip() for part in text.partition(":"))
        if not low or not high or ":" in high:
            raise InputError(f'{flag}: "{name}={text}" is not of the form NAME=LOW:HIGH')
        result[name] = (low, high)
    return result
