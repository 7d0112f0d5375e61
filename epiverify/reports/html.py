"""Blocks as HTML with MathML, which needs no script, font or network."""

import re
from collections.abc import Sequence
from functools import cache
from html import escape
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from epiverify.reports.characters import printable
from epiverify.reports.document import (
    CASE_INDENT,
    Block,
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
PAGE_WIDTH = 49
"""In em, a little less than the template allows. A wider diagram is scaled down."""


@cache
def _templates() -> Environment:
    loader = PackageLoader(__package__ or "", "templates")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)


def rendered(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(**values)


def html_document(
    document: Document,
    navigation: Sequence[tuple[str, str]] = (),
    root: str = "",
    source: str = "",
) -> str:
    """``root`` leads to the certificates' folder; ``source`` is LaTeX to offer for copying."""
    sections = [b for b in document.blocks if isinstance(b, Heading) and b.level == 1 and b.anchor]
    body = Markup(html_blocks(document.blocks, root))
    values = {"navigation": navigation, "sections": sections, "body": body, "source": source}
    return rendered("page.html", document=document, **values)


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
        case Display(lines, _, label):
            shown = "".join(f'<math displaystyle="true">{line.mathml}</math>' for line in lines)
            tag = f"<em>{escape(label)}</em>" if label else ""
            return f'<div class="display">{tag}<div>{shown}</div></div>'
        case Item(number, depth, blocks):
            inside = f' nested" style="margin-left: {depth * CASE_INDENT:g}em' if depth else ""
            body = html_blocks(blocks, root)
            return f'<div class="step{inside}"><span>{number}.</span><div>{body}</div></div>'
        case Table(header, rows):
            head = "".join(f"<th>{html_text(cell)}</th>" for cell in header)
            cells = ("".join(f"<td>{html_text(cell, root)}</td>" for cell in row) for row in rows)
            body = "\n".join(f"<tr>{row}</tr>" for row in cells)
            return f'<div class="wide"><table><tr>{head}</tr>\n{body}</table></div>'
        case Picture(name, caption, share):
            title = escape(next((p.text for p in caption if isinstance(p, Styled)), name))
            image = f'<img src="figures/{name}.svg" alt="{title}" style="width: {share:.0%}">'
            return f"<figure>{image}<figcaption>{html_text(caption)}</figcaption></figure>"
    return _diagram(block)


def html_text(text: Text, root: str = "") -> str:
    html = "".join(_inline(part, root) for part in text)
    # Otherwise a line could start with the comma that follows a formula.
    return re.sub(r"<math>((?!</math>).)*</math>[,.;:)]", r'<span class="whole">\g<0></span>', html)


def _inline(part: Inline, root: str = "") -> str:
    match part:
        case Box():
            return f"<math>{part.mathml}</math>"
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
            return f'<a href="{escape(root + address)}">{text}</a>'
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
    size = f"width: {width}em; height: {height}em; font-size: {min(1, PAGE_WIDTH / width):.2f}em"
    return (
        f'<div class="wide"><div class="diagram" style="{size}">'
        f'<svg viewBox="0 0 {width} {height}" aria-hidden="true">{"".join(paths)}</svg>'
        f"{''.join(nodes)}</div></div>"
    )
