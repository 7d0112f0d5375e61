"""Tables of data as CSV files."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

Cell = str | float | None

_STARTS_A_FORMULA = ("=", "+", "-", "@")


def write_csv(path: Path, headings: Sequence[str], rows: Iterable[Iterable[Cell]]) -> None:
    """Numbers keep all their digits, a missing one is an empty cell, and text stays text."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, headings))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: Cell) -> str:
    """A spreadsheet would run text that starts as a formula does; an apostrophe stops it.

    >>> [_cell(value) for value in ("-mu/k", -0.5, math.nan, 3)]
    ["'-mu/k", '-0.5', '', '3']
    """
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(_STARTS_A_FORMULA) else value
    return "" if value is None or math.isnan(value) else str(value)
