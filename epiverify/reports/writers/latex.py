"""Blocks as LaTeX. Formulas need only amsmath, so that they can be pasted into a manuscript."""

from collections.abc import Sequence
from importlib.resources import files
from string import Template

from epiverify.reports.characters import latex_text
from epiverify.reports.document import (
    CASE_INDENT,
    LABEL_WIDTH,
    STEP_ANCHOR,
    TEXT_WIDTH,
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
    unfolded,
)
from epiverify.reports.formulas.boxes import Box

COMMANDS = {
    "strong": "textbf",
    "emphasis": "emph",
    "code": "texttt",
    "aside": "aside",
    "warning": "warning",
}
WIDEST_INLINE = 25
MOST_LINES_KEPT = 4
"""A longer formula may run over two pages."""


class _Preamble(Template):
    delimiter = "@@"


def latex_document(document: Document) -> str:
    template = files(__package__).joinpath("templates", "document.tex").read_text("utf-8")
    return _Preamble(template).substitute(
        title=latex_text(document.title),
        subtitle=latex_text(document.subtitle),
        body=latex_blocks(document.blocks, document.name),
    )


def latex_blocks(blocks: Sequence[Block], page: str = "") -> str:
    """``page`` names the document, since only links within it can be followed."""
    return _blocks(unfolded(blocks, page), page)


def _blocks(blocks: Sequence[Block], page: str) -> str:
    text = ""
    for before, block in zip([None, *blocks], blocks, strict=False):
        if isinstance(block, Display):
            # Displays in a row share one environment, which keeps them close together.
            if isinstance(before, Display):
                text = text.removesuffix("\n\\end{align*}") + _line_end(block.continues)
            else:
                text += "\n\\begin{align*}\n"
            text += _lines(block) + "\n\\end{align*}"
        else:
            keep = isinstance(before, Paragraph) and before.leads_in
            text += ("\n\n" if text else "") + "\\nopagebreak\n" * keep + _block(block, page)
    return text


def _block(block: Block, page: str) -> str:
    match block:
        case Heading(level, text, anchor, typeset):
            command = "section" if level == 1 else "subsection"
            short = "".join(c for c in text[:100] if c.isascii() and (c.isalnum() or c in " ,.-"))
            mark = anchor if level > 1 else short
            target = rf"\label{{{anchor}}}" if anchor else ""
            title = rf"\texorpdfstring{{{_text(typeset or [text], page)}}}{{{mark}}}"
            return rf"\Needspace*{{8\baselineskip}}\{command}{{{title}}}{target}"
        case Paragraph(text, _, anchor):
            target = rf"\medskip\Needspace*{{4\baselineskip}}\phantomsection\label{{{anchor}}}"
            return (target if anchor else "") + _text(text, page)
        case Item(number, depth, blocks):
            indent = f"{depth * CASE_INDENT:g}em"
            body = _blocks(blocks, page)
            return (
                f"\\begin{{step}}{{{latex_text(str(number))}}}{{{indent}}}\n{body}\n\\end{{step}}"
            )
        case Table():
            return _table(block, page)
        case Picture(name, caption, share):
            return (
                "\\begin{center}\\begin{minipage}{\\linewidth}\\centering\n"
                f"\\includegraphics[width={share:g}\\linewidth]{{figures/{name}}}\\par\\smallskip\n"
                f"\\parbox{{0.92\\linewidth}}{{\\small {_text(caption, page)}}}\n"
                "\\end{minipage}\\end{center}"
            )
    assert isinstance(block, Diagram)
    return _diagram(block, page)


def _lines(display: Display) -> str:
    lines = []
    for place, line in enumerate(display.lines):
        latex = _fitted(line, display.width)
        if display.label:
            label = "" if place else rf"\itshape {display.label}"
            latex = rf"\makebox[{LABEL_WIDTH}em][l]{{{label}}} {latex}"
        lines.append(f"  & {{}}{latex}" if place and latex[0] in "+-" else f"  & {latex}")
    tag = rf" \tag*{{{latex_text(display.tag)}}}" if display.tag else ""
    return _line_end(len(lines) <= MOST_LINES_KEPT).join(lines) + tag


def _line_end(keeps_page: bool) -> str:
    return " \\\\*\n" if keeps_page else " \\\\\n"


def _fitted(box: Box, width: float) -> str:
    """What cannot be broken, such as a very long name, is set smaller."""
    if box.width <= width:
        return box.latex
    return rf"\scalebox{{{0.95 * width / box.width:.4f}}}{{$\displaystyle {box.latex}$}}"


def _text(text: Text, page: str) -> str:
    return "".join(_inline(part, page) for part in text).strip()


def _inline(part: Inline, page: str) -> str:
    match part:
        case Box():
            can_break = part.width < WIDEST_INLINE or any(sign in part.latex for sign in "+=,<>")
            return f"${part.latex if can_break else _fitted(part, WIDEST_INLINE)}$"
        case Styled(text, "verdict"):
            return rf"\verdict{{{text}}}"
        case Styled(text, style):
            inner = _name(text) if style == "code" else latex_text(text.rstrip())
            if style == "aside" and len(text) < 30:
                return rf"\mbox{{\aside{{{inner}}}}}"
            return rf"\{COMMANDS[style]}{{{inner}}}" + " " * text.endswith(" ")
        case Link(text, target, anchor, code):
            shown = rf"\texttt{{{_name(text)}}}" if code else latex_text(text)
            shown += rf", p.~\pageref*{{{anchor}}}" if anchor.startswith(STEP_ANCHOR) else ""
            return rf"\hyperref[{anchor}]{{{shown}}}" if target == page else shown
        case Download(text, _, in_print):
            return rf"\texttt{{{_name(text)}}}" if in_print else ""
    return latex_text(part)


def _name(text: str) -> str:
    """An id, which breaks best after a slash or a hyphen."""
    return latex_text(text).replace("/", r"/\allowbreak{}").replace("-", r"-\allowbreak{}")


def _table(table: Table, page: str) -> str:
    columns = "".join(rf"L{{{share:g}}}" for share in table.shares)
    header = " & ".join(rf"\textbf{{{_text(cell, page)}}}" for cell in table.header)
    rows = (" & ".join(_text(cell, page) for cell in row) + " \\\\\n" for row in table.rows)
    return (
        f"{{\\small\\begin{{longtable}}{{{columns}}}\n\\toprule\n{header} \\\\\n\\midrule\n"
        f"\\endhead\n\\bottomrule\n\\endfoot\n{''.join(rows)}\\end{{longtable}}}}"
    )


def _diagram(diagram: Diagram, page: str) -> str:
    scale = min(1, 0.97 * TEXT_WIDTH / diagram.size[0])
    lines = [rf"\begin{{tikzpicture}}[x=1em, y=-1em, scale={scale:.3g}, transform shape]"]
    for arrow in diagram.arrows:
        lines.append(r"\draw[flow] {} .. controls {} and {} .. {};".format(*arrow.points))
    for node in diagram.nodes:
        look = "{}, minimum width={}em, minimum height={}em".format(node.style, *node.size)
        label = _inline(node.label, page)
        lines.append(rf"\node[{look if node.style else 'rate'}] at {node.centre} {{{label}}};")
    return "\n".join([r"{\smallskip\centering", *lines, r"\end{tikzpicture}\par\smallskip}"])
