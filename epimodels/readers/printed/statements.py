"""One ``name = formula`` of a manuscript or of pasted text, with what stands around it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from checks.formulas.spelling import quoted

BRANCH = "this is a branch; only max and min may make a rate piecewise"
COLUMNS = (
    "this is ambiguous: the next line may continue any of the equations that stand side by side "
    "here; give each a line of its own"
)
SEVERAL = "this is not one plain number"
WORDS = "words stand for a term here; give it a name"


@dataclass(frozen=True)
class Statement:
    """``name = source``, or the same for the name's derivative."""

    name: str
    source: str
    line: int
    parameters: tuple[str, ...] = ()
    """The arguments of a function; ``("0",)`` for an initial value."""
    lead: str | None = None
    """The words before it in its sentence; ``None`` if it stands among the equations."""
    near: bool = True
    """Whether it is in the section of the system, and in no theorem or proof."""
    listed: bool = False
    """Whether its sentence gives numbers to several names."""
    tabulated: bool = False
    """Whether it is a row of a table, which yields to the prose."""
    obstacle: str = ""
    unit: str = ""
    index: tuple[str, str] | None = None
    """A subscript, and what it stands for."""


def unsigned(stray: str) -> str:
    return (
        f"this is ambiguous: {quoted(stray)} follows the formula without a sign, so it may be a "
        "factor, a denominator, a term or a remark"
    )


def interrupted(term: str, line: int) -> str:
    return (
        f"{quoted(term)} may continue the formula of line {line}; remove it, or what stands "
        "between them"
    )


def with_lists_marked(sentences: Iterable[list[Statement]]) -> list[Statement]:
    """The statements of all sentences, each knowing whether it is in a list of values."""
    result = []
    for statements in sentences:
        numbered = {s.name for s in statements if re.match(r"[\s~]*[\d.]", s.source)}
        extremes = {s.name for s in statements if s.source.strip() in ("0", "1")}
        listed = len(numbered - extremes) > 1
        result += [replace(statement, listed=listed) for statement in statements]
    return result
