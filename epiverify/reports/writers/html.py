"""Blocks as HTML with MathML, which needs no script or network."""

import re
from base64 import b64encode
from collections.abc import Sequence
from functools import cache
from html import escape
from importlib.resources import files
from typing import Any
from xml.etree.ElementTree import fromstring, tostring

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from epiverify.reports.characters import printable
from epiverify.reports.document import (
    Block,
    Details,
    Diagram,
    Display,
    Document,
    Download,
    Heading,
    Inline,
    Item,
    Link,
    Paragraph,
    Picture,
    Styled,
    Table,
    Text,
)
from epiverify.reports.formulas.boxes import Box

TAGS = {"strong": "strong", "emphasis": "em", "code": "code"}
FONT = "epiverify-math.woff2"
"""It has a table for mathematics, without which tall brackets do not grow."""
WIDEST_INLINE = 13
"""In em. A wider formula in a sentence is cut into pieces, between which a line may break."""
_BREAKS = frozenset("=<>≤≥≠≈+−⟹⟺")


@cache
def _templates() -> Environment:
    loader = PackageLoader(__package__ or "", "templates")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)


def asset(name: str) -> bytes:
    return files(__package__).joinpath("templates", name).read_bytes()


def rendered(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(**values)


def html_document(
    document: Document,
    navigation: Sequence[tuple[str, str]] = (),
    root: str = "",
    source: str = "",
) -> str:
    """``root`` leads to the certificates' folder; ``source`` is LaTeX to offer for copying.

    A page with ``navigation`` is part of a site, which has the font as a file. Others carry it.
    """
    sections = [b for b in document.blocks if isinstance(b, Heading) and b.level == 1 and b.anchor]
    body = Markup(html_blocks(document.blocks, root))
    values = {"navigation": navigation, "sections": sections, "body": body, "source": source}
    address = FONT if navigation else f"data:font/woff2;base64,{b64encode(asset(FONT)).decode()}"
    return rendered("page.html", document=document, font=address, **values)


def html_fragment(blocks: Sequence[Block]) -> str:
    """For a notebook, with styles that touch nothing else on its page."""
    return rendered("fragment.html", body=Markup(html_blocks(blocks)))


def html_blocks(blocks: Sequence[Block], root: str = "") -> str:
    return "\n".join(_block(block, root) for block in blocks)


def _block(block: Block, root: str) -> str:
    match block:
        case Heading(level, text, anchor, typeset):
            target = f' id="{escape(anchor)}"' if anchor else ""
            return f"<h{level + 1}{target}>{html_text(typeset or [text])}</h{level + 1}>"
        case Paragraph(text):
            return f"<p>{html_text(text, root)}</p>"
        case Display(lines, _, label, tag, narrow):
            shown = _lines(lines, "long" if narrow else "") + _lines(narrow, "short")
            before = f"<em>{escape(label)}</em>" if label else ""
            after = f'<span class="tag">{escape(tag)}</span>' if tag else ""
            return f'<div class="display">{before}<div>{shown}</div>{after}</div>'
        case Item(number, depth, blocks):
            inside = f' nested" style="--depth: {depth}' if depth else ""
            body = html_blocks(blocks, root)
            return f'<div class="step{inside}"><span>{number}.</span><div>{body}</div></div>'
        case Details(summary, blocks, anchor):
            target = f' id="{escape(anchor)}"' if anchor else ""
            body = html_blocks(blocks, root)
            return f"<details{target}><summary>{html_text(summary)}</summary>{body}</details>"
        case Table(header, rows, _, stacks):
            head = "".join(f"<th>{html_text(cell)}</th>" for cell in header)
            cells = ("".join(f"<td>{html_text(cell, root)}</td>" for cell in row) for row in rows)
            body = "\n".join(f"<tr>{row}</tr>" for row in cells)
            table = '<table class="stacks">' if stacks else "<table>"
            return f'<div class="wide">{table}<thead><tr>{head}</tr></thead>\n{body}</table></div>'
        case Picture(name, caption, share):
            title = escape(next((p.text for p in caption if isinstance(p, Styled)), name))
            image = f'<img src="figures/{name}.svg" alt="{title}" style="width: {share:.0%}">'
            return f"<figure>{image}<figcaption>{html_text(caption)}</figcaption></figure>"
    return _diagram(block)


def _lines(lines: Sequence[Box], kind: str) -> str:
    """The style sheet sets them smaller if their width, in em, exceeds the room."""
    if not lines:
        return ""
    shown = "".join(f'<math displaystyle="true">{line.mathml}</math>' for line in lines)
    width = max(1, *(line.width for line in lines))
    return f'<div class="{f"lines {kind}".strip()}" style="--width: {width:.1f}">{shown}</div>'


def _pieces(box: Box) -> list[str]:
    row = fromstring(box.mathml) if box.width > WIDEST_INLINE else None
    if row is None or row.tag != "mrow":
        return [box.mathml]
    pieces = [""]
    for part in row:
        is_infix = part.tag == "mo" and part.get("lspace") != "0" and bool(pieces[-1])
        is_infix = is_infix and not pieces[-1].endswith("(</mo>")
        if is_infix and part.text in _BREAKS:
            part.set("form", "infix")
        pieces[-1] += tostring(part, "unicode", short_empty_elements=False)
        if is_infix and part.text in (*_BREAKS, ","):
            pieces.append("")
    return [piece for piece in pieces if piece]


def html_text(text: Text, root: str = "") -> str:
    html = "".join(_inline(part, root) for part in text)
    # Otherwise a line could start with the comma that follows a formula.
    return re.sub(r"<math>((?!</math>).)*</math>[,.;:)]", r'<span class="whole">\g<0></span>', html)


def _inline(part: Inline, root: str = "") -> str:
    match part:
        case Box():
            return "<wbr/>".join(f"<math>{piece}</math>" for piece in _pieces(part))
        case Styled(text, "verdict"):
            return f'<span class="verdict {text}">{text}</span>'
        case Styled(text, style) if style in TAGS:
            return f"<{TAGS[style]}>{_inline(text)}</{TAGS[style]}>"
        case Styled(text, style):
            return f'<span class="{style}">{_inline(text)}</span>'
        case Link(text, page, anchor, code):
            shown = f"<code>{_inline(text)}</code>" if code else _inline(text)
            return f'<a href="{escape(page)}.html#{escape(anchor)}">{shown}</a>'
        case Download(text, address):
            return f'<a href="{escape(root + address)}">{_inline(text)}</a>'
    # A notebook would hand text between dollar signs to MathJax, unless each has its own element.
    return escape(printable(str(part))).replace("$", "<span>$</span>")


def _diagram(diagram: Diagram) -> str:
    """Arrows in SVG, under labels in HTML, since MathML inside SVG is drawn unreliably."""
    width, height = diagram.size
    paths = []
    for arrow in diagram.arrows:
        start, first, second, end = (complex(*point) for point in arrow.points)
        way = (end - second) / abs(end - second)
        head = [end, end - way * (0.5 + 0.2j), end - way * (0.5 - 0.2j)]
        a, b, c, d, *tip = (
            f"{z.real:.2f} {z.imag:.2f}"
            for z in (start, first, second, end - 0.3 * way * arrow.head, *head)
        )
        paths.append(f'<path d="M{a} C{b} {c} {d}"/>')
        paths.append(f'<polygon points="{" ".join(tip)}"/>' * arrow.head)
    nodes = []
    for node in diagram.nodes:
        (x, y), (w, h) = node.centre, node.size
        place = f"left: {x - w / 2:.2f}em; top: {y - h / 2:.2f}em; width: {w}em; height: {h}em"
        title = f' title="{escape(node.title)}"' if node.title else ""
        nodes.append(
            f'<div class="{node.style}" style="{place}"{title}>{_inline(node.label)}</div>'
        )
    size = f"width: {width}em; height: {height}em; --width: {width}"
    return (
        f'<div class="drawing{" optional" * diagram.optional}"><div class="diagram" style="{size}">'
        f'<svg viewBox="0 0 {width} {height}" aria-hidden="true">{"".join(paths)}</svg>'
        f"{''.join(nodes)}</div></div>"
    )
