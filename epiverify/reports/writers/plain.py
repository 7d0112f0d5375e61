"""Blocks as plain Unicode text."""

import textwrap
from collections.abc import Iterator, Sequence

from epiverify.reports.characters import printable
from epiverify.reports.document import (
    Block,
    Display,
    Download,
    Heading,
    Inline,
    Item,
    Link,
    Paragraph,
    Styled,
    Table,
    prose,
    unfolded,
)
from epiverify.reports.formulas.boxes import Box
from epiverify.reports.formulas.unicode import mathml_text


def plain_text(blocks: Sequence[Block], width: int) -> str:
    return "\n".join(_lines(unfolded(blocks), width, spaced=True)).strip("\n")


def plain_prose(text: str) -> str:
    r"""A sentence of a derivation, with its mathematics in Unicode.

    >>> plain_prose(r"It needs $\sigma \le R_0$.")
    'It needs σ ≤ R₀.'
    """
    return "".join(map(_inline, prose(text)))


def _lines(blocks: Sequence[Block], width: int, spaced: bool = False) -> Iterator[str]:
    for before, block in zip([None, *blocks], blocks, strict=False):
        if spaced and not isinstance(block, Display) and not isinstance(before, Heading):
            yield ""
        match block:
            case Heading(_, text):
                yield from _wrapped(printable(text), width)
            case Paragraph(text):
                yield from _wrapped("".join(map(_inline, text)), width)
            case Display(lines, _, label, tag):
                first = f"    {label:<9}" if label else "    "
                text = " ".join(mathml_text(line.mathml) for line in lines)
                text += f"    {tag}" if tag else ""
                yield from _wrapped(text, width, first, " " * (len(first) + 2))
            case Table(header, rows):
                yield from _table(
                    [["".join(map(_inline, c)) for c in r] for r in (header, *rows)], width
                )
            case Item(number, depth, inner):
                first = "    " * depth + f"{number:>2}. "
                for place, line in enumerate(_lines(inner, width - len(first))):
                    yield (" " * len(first) if place else first) + line


def _table(rows: Sequence[Sequence[str]], width: int) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        if sum(widths) + 2 * len(widths) + 2 <= width:
            yield "    " + "  ".join(map(str.ljust, row, widths)).rstrip()
        else:
            yield from _wrapped(" | ".join(row), width, "    ", "      ")


def _wrapped(text: str, width: int, first: str = "", rest: str = "") -> list[str]:
    wrapper = textwrap.TextWrapper(
        max(width, 40), first, rest, break_long_words=False, break_on_hyphens=False
    )
    return wrapper.wrap(text)


def _inline(part: Inline) -> str:
    match part:
        case Box():
            return mathml_text(part.mathml)
        case Styled(text, "aside" | "warning" | "verdict"):
            return f"[{text}]"
        case Styled(text) | Link(text):
            return printable(text)
        case Download(text, _, in_print):
            return printable(text) if in_print else ""
    return printable(str(part))
