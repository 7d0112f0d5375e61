"""What a report is made of. LaTeX, HTML and plain text each have a writer for these blocks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from epiverify.reports.formulas.boxes import Box
from epiverify.reports.formulas.names import latex_box

TEXT_WIDTH = 40.5
"""In em. The LaTeX template sets the same."""
FORMULA_INDENT, STEP_INDENT, CASE_INDENT, LABEL_WIDTH = 1.5, 2.2, 1.3, 4.5
STEP_ANCHOR = "step:"
NARROW_WIDTH = 19.0
"""The room for a formula on a phone."""


@dataclass(frozen=True)
class Styled:
    text: str
    style: Literal["strong", "emphasis", "code", "aside", "warning", "verdict"]


@dataclass(frozen=True)
class Link:
    text: str
    page: str
    """The document's name, without its suffix."""
    anchor: str = ""
    code: bool = True


@dataclass(frozen=True)
class Download:
    """A link to a file. In print it is left out, or only its text is kept."""

    text: str
    address: str
    in_print: bool = False


Inline = str | Box | Styled | Link | Download
Text = Sequence[Inline]


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str = ""
    typeset: Text = ()
    """The same text with its formulas, for the writers that can show them."""


@dataclass(frozen=True)
class Paragraph:
    text: Text
    leads_in: bool = False
    """Whether it belongs on one page with what follows."""
    anchor: str = ""


@dataclass(frozen=True)
class Display:
    lines: Sequence[Box]
    width: float
    """The room that the lines have."""
    label: str = ""
    tag: str = ""
    """The number that the paper gives to the formula."""
    narrow: Sequence[Box] = ()
    """The same in shorter lines, if these are too long for a phone."""
    continues: bool = False
    """Whether it belongs on one page with the display before it."""


@dataclass(frozen=True)
class Item:
    """A numbered step, inside ``depth`` cases."""

    number: int | str
    depth: int
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Details:
    """A summary, behind which a browser keeps the details until they are asked for."""

    summary: Text
    blocks: Sequence["Block"]
    anchor: str = ""
    appendix: Text = ()
    """The heading of the details in print, where they follow all else. Without it they are cut."""


@dataclass(frozen=True)
class Table:
    header: Sequence[Text]
    rows: Sequence[Sequence[Text]]
    shares: Sequence[float]
    """Of the page's width, for each column."""
    stacks: bool = False
    """Whether a row can be read without the header, so that a phone may wrap its cells."""


@dataclass(frozen=True)
class Picture:
    name: str
    """It is drawn in ``figures/<name>.pdf``, and in an SVG file beside the HTML."""
    caption: Text
    share: float = 1


Position = tuple[float, float]


@dataclass(frozen=True)
class Node:
    centre: Position
    size: Position
    label: Inline
    style: str = ""
    title: str = ""


@dataclass(frozen=True)
class Arrow:
    """A cubic Bézier curve."""

    points: tuple[Position, Position, Position, Position]
    head: bool = True


@dataclass(frozen=True)
class Diagram:
    """Lengths are in em, from the top left corner."""

    size: Position
    nodes: Sequence[Node]
    arrows: Sequence[Arrow]
    optional: bool = False
    """Whether a phone may leave it out, since the text says the same."""


Block = Heading | Paragraph | Display | Item | Details | Table | Picture | Diagram


@dataclass(frozen=True)
class Document:
    name: str
    title: str
    subtitle: str
    blocks: Sequence[Block]


def unfolded(blocks: Sequence[Block], page: str = "") -> list[Block]:
    """For print: each fold becomes its summary, and the details follow in an appendix."""
    details: list[Block] = []

    def opened(block: Block) -> Block:
        if isinstance(block, Item):
            return replace(block, blocks=[opened(inner) for inner in block.blocks])
        if not isinstance(block, Details):
            return block
        if not block.appendix:
            return Paragraph(block.summary)
        inner = [opened(part) for part in block.blocks]
        details.extend([Paragraph(block.appendix, True, block.anchor), *inner])
        return Paragraph(
            [*block.summary, " See the ", Link("appendix", page, block.anchor, False), "."]
        )

    shown = [opened(block) for block in blocks]
    if details:
        shown += [Heading(1, "Appendix: steps that serve the checker", "appendix"), *details]
    return shown


def prose(text: str) -> list[Inline]:
    """A sentence of a derivation, with its mathematics between dollar signs."""
    parts = re.split(r"\$([^$]+)\$", text)
    return [_mathematics(part) if k % 2 else part for k, part in enumerate(parts) if part]


def _mathematics(latex: str) -> Inline:
    try:
        return latex_box(latex)
    except Exception:  # The converter's errors share no base class.
        return f"${latex}$"


def joined(parts: Sequence[Inline], last: str = " and ") -> list[Inline]:
    """A, B and C."""
    text: list[Inline] = []
    for place, part in enumerate(parts):
        if place:
            text.append(last if place == len(parts) - 1 else ", ")
        text.append(part)
    return text


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def capitalised(text: str) -> str:
    """Unlike ``str.capitalize``, it leaves the rest as it is."""
    return text[:1].upper() + text[1:]


def anchor_of(claim_id: str) -> str:
    """An id in characters that are safe in a label and in an address, and still unique."""
    return re.sub(r"[^A-Za-z0-9./-]", lambda c: f":{ord(c[0]):x}:", claim_id)
