"""What a section is made of: rows of a label and its entries."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence

from sympy import Basic, Symbol

from checks.formulas.printing import to_text
from epiverify.reports.characters import printable

WIDTH, LABEL = 100, 21
EQUALS = "\0=\0"
"""No line is broken at this one. Each NUL becomes a space in the end."""
LONGEST = 400
"""A longer formula would take more than a few lines."""

Row = tuple[str, list[str]]
"""A row without entries is left out."""


def opening(title: str, notes: Iterable[str], width: int = WIDTH) -> list[str]:
    wrapped = (textwrap.wrap(note, width, subsequent_indent="  ") for note in notes)
    return [*textwrap.wrap(title, width), *(line for lines in wrapped for line in lines)]


def joined(lines: Iterable[str]) -> str:
    """A model's name is the author's text, and must not steer the terminal."""
    return "\n".join(map(printable, lines))


def table(rows: Iterable[Row], width: int = WIDTH) -> Iterator[str]:
    for label, entries in rows:
        wrapped = [
            line
            for entry in entries
            for line in textwrap.wrap(
                entry,
                max(width - LABEL, 30),
                subsequent_indent="  ",
                break_long_words=False,
                break_on_hyphens=False,
            )
        ]
        for place, line in enumerate(wrapped):
            yield (label if place == 0 else "").ljust(LABEL) + line


def formula_text(formula: Basic) -> str:
    text = to_text(formula)
    return text if len(text) <= LONGEST else "a long formula, which --json and --out give"


def state_text(state: Mapping[Symbol, object]) -> str:
    texts = {x: f"{v:.6g}" if isinstance(v, float) else v for x, v in state.items()}
    return ", ".join(f"{x}{EQUALS}{text}" for x, text in texts.items())


def branch_text(absent: Sequence[Symbol], occupied: Sequence[Symbol]) -> Iterator[str]:
    """Which endemic states a polynomial leaves out."""
    if absent:
        yield f"on the branch where {state_text(dict.fromkeys(absent, '0'))}"
    if occupied:
        yield f"there may be others, with {' or '.join(f'{x} = 0' for x in occupied)}"
