"""Pieces of a formula that know their LaTeX, their MathML and their size.

Sizes are in em. They are estimates for Latin Modern, and err on the wide side.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from html import escape

from epiverify.reports.characters import latex_text, printable

SCRIPT_SCALE = 0.8
_BRACKET_SIZES = (("", 1.0, 0.4), ("big", 1.2, 0.47), ("Big", 1.8, 0.61), ("bigg", 2.4, 0.75))


@dataclass(frozen=True, slots=True)
class Box:
    latex: str
    mathml: str
    width: float
    height: int = 0
    """The size of the brackets that fit round it, from 0 to 3."""
    cost: float | None = None
    """Of breaking the line before it. None forbids that."""
    is_factor: bool = False
    """Whether a break before it needs a multiplication sign."""
    parts: tuple["Box", ...] = field(default=(), compare=False)
    """A wide fraction, root or matrix in a form that can be broken into lines."""


Row = list[Box]


def glued(row: Iterable[Box]) -> Box:
    """A row as one piece."""
    boxes = list(row)
    if len(boxes) == 1:
        return boxes[0]
    return Box(
        " ".join(box.latex for box in boxes),
        f"<mrow>{''.join(box.mathml for box in boxes)}</mrow>",
        width_of(boxes),
        max((box.height for box in boxes), default=0),
    )


def width_of(row: Iterable[Box]) -> float:
    return sum(box.width for box in row)


def breakable(row: Row, cost: float) -> Row:
    """The row, with a break allowed before it."""
    return [replace(row[0], cost=cost), *row[1:]]


def dearer(row: Row, more: float) -> Row:
    return [box if box.cost is None else replace(box, cost=box.cost + more) for box in row]


def letter_width(letter: str) -> float:
    if letter in "ijltcbeιr":
        return 0.48
    if letter in "mMWNHX":
        return 1.08 if letter in "MW" else 0.92
    return 0.85 if letter.isupper() and letter not in "IS" else 0.68 if letter in "ISw" else 0.62


def letter(latex: str, character: str, upright: bool = False) -> Box:
    variant = ' mathvariant="normal"' if upright else ""
    return Box(latex, f"<mi{variant}>{character}</mi>", letter_width(character))


def number(digits: str) -> Box:
    return Box(digits, f"<mn>{digits}</mn>", 0.5 * len(digits))


def words(text: str, space: float = 0) -> Box:
    """Anyone's text, upright, with some space on each side."""
    latex = latex_text(text)
    width = sum(0.62 * letter_width(c) + 0.2 if c.isascii() else 4.6 for c in text)
    box = Box(rf"\text{{{latex}}}", f"<mtext>{escape(printable(text))}</mtext>", width)
    return glued([gap(space), box, gap(space)]) if space else box


def function_name(name: str) -> Box:
    mathml = f'<mrow><mi>{name}</mi><mspace width="0.17em"></mspace></mrow>'
    return Box(rf"\operatorname{{{name}}}", mathml, 0.55 * len(name) + 0.34)


def gap(width: float) -> Box:
    latex = {0.17: r"\,", 0.28: r"\;", 1: r"\quad", 2: r"\qquad"}.get(width)
    return Box(latex or rf"\hspace{{{width}em}}", f'<mspace width="{width}em"></mspace>', width)


def operator(latex: str, character: str, width: float = 1.23) -> Box:
    return Box(latex, f'<mo form="infix">{escape(character)}</mo>', width)


def mark(latex: str, character: str, width: float) -> Box:
    """A sign with no space round it."""
    return Box(latex, f'<mo stretchy="false" lspace="0" rspace="0">{character}</mo>', width)


PLUS, MINUS, DOT = operator("+", "+"), operator("-", "−"), operator(r"\cdot", "⋅", 0.73)
TIMES = operator(r"\times", "×")
EQUALS, ABOUT = operator("=", "=", 1.34), operator(r"\approx", "≈", 1.34)
NEGATIVE, SLASH = mark("{-}", "−", 0.78), mark("/", "/", 0.5)
PRIME = mark("'", "′", 0).mathml
"""Browsers draw it too small and too high as a superscript."""
SCRIPT_F = Box(r"\mathcal{F}", "<mi>ℱ</mi>", 0.9)
COMMA = Box(",", "<mo>,</mo>", 0.45)


def delimiter(character: str, size: int, side: str) -> Box:
    name, height, width = _BRACKET_SIZES[size]
    latex = rf"\{name}{side}{character}" if size else character
    stretch = (
        f'stretchy="true" symmetric="true" minsize="{height}em" maxsize="{height}em"'
        if size > 1 or character == "|" * size
        else 'stretchy="false"'
    )
    return Box(latex, f'<mo {stretch} lspace="0" rspace="0">{character}</mo>', width, size)


def bracketed(row: Row, pair: str = "()") -> Row:
    """The row in brackets, inside which a break costs more. They may end up on different lines."""
    size = max(box.height for box in row)
    if not size and any(box.latex == "(" for box in row):
        size = 1
    inner = dearer(row, 12 if width_of(row) > 11 else 70)
    return [delimiter(pair[0], size, "l"), *inner, delimiter(pair[1], size, "r")]


def separated(rows: Sequence[Row], separator: Row, cost: float) -> Row:
    """Rows with a separator after each but the last, where the line may break."""
    result = list(rows[0])
    for row in rows[1:]:
        result += [*separator, *breakable(row, cost)]
    return result


def fraction(above: Box, below: Box) -> Box:
    return Box(
        rf"\frac{{{above.latex}}}{{{below.latex}}}",
        f"<mfrac>{above.mathml}{below.mathml}</mfrac>",
        max(above.width, below.width) + 0.3,
        2 if max(above.width, below.width) < 2.5 else 3,
    )


def root(body: Box) -> Box:
    latex, mathml = rf"\sqrt{{{body.latex}}}", f"<msqrt>{body.mathml}</msqrt>"
    return Box(latex, mathml, body.width + 1.05, max(body.height, 1))


def scripted(base: Box, below: Box | None = None, above: Box | None = None) -> Box:
    # TeX refuses a second script of the same kind on one letter.
    taken = re.search(r"[_^']" if below else r"[\^']", base.latex)
    latex, mathml, width = f"{{{base.latex}}}" if taken else base.latex, base.mathml, 0.0
    if mathml.startswith('<mo stretchy="true"'):
        mathml = f"<mrow>{mathml}<mi></mi></mrow>"  # Chromium stretches a sign only within a row.
    for sign, script in (("_", below), ("^", above)):
        if script:
            latex += sign + (script.latex if len(script.latex) == 1 else f"{{{script.latex}}}")
            mathml += script.mathml
            width = max(width, SCRIPT_SCALE * script.width + 0.1)
    tag = "msubsup" if below and above else "msub" if below else "msup"
    mathml = f"<{tag}>{mathml}</{tag}>"
    return replace(base, latex=latex, mathml=mathml, width=base.width + width, parts=())


def primed(base: Box) -> Box:
    latex = f"{{{base.latex}}}'" if re.search(r"[\^']", base.latex) else f"{base.latex}'"
    return Box(latex, f"<mrow>{base.mathml}{PRIME}</mrow>", base.width + 0.33)


def matrix(rows: Sequence[Sequence[Box]]) -> Box:
    columns = [max(box.width for box in column) for column in zip(*rows, strict=True)]
    tall = any(box.height > 1 for row in rows for box in row)
    style, end = (r"\displaystyle ", r" \\[2ex] ") if tall else ("", r" \\ ")
    latex = end.join(" & ".join(f"{style}{{{box.latex}}}" for box in row) for row in rows)
    cells = ("".join(f"<mtd>{box.mathml}</mtd>" for box in row) for row in rows)
    table = "".join(f"<mtr>{row}</mtr>" for row in cells)
    if len(columns) <= 10:  # The most that amsmath allows.
        latex = rf"\begin{{pmatrix}} {latex} \end{{pmatrix}}"
    else:
        latex = rf"\left(\begin{{array}}{{{'c' * len(columns)}}} {latex} \end{{array}}\right)"
    return Box(
        latex,
        f'<mrow><mo>(</mo><mtable displaystyle="true">{table}</mtable><mo>)</mo></mrow>',
        sum(columns) + len(columns) + 2,
        3,
    )
