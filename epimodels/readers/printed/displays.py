"""The formulas of a LaTeX document, each split into its equations."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from checks.formulas.latex import GROUP, undecorated

_ENVIRONMENTS = (
    "equation|align|alignat|flalign|eqnarray|gather|multline|displaymath|math|dmath|IEEEeqnarray"
    "|empheq|numcases|subnumcases|aligned|cases|dcases|array|split"
)
_MATHS = re.compile(
    rf"\\\\|\\\$|(?P<environment>\\begin\s*\{{(?P<name>(?:{_ENVIRONMENTS})\*?)\}}.*?"
    r"\\end\s*\{(?P=name)\})|\$\$(?P<dollars>.+?)\$\$|\\\[(?P<brackets>.+?)\\\]"
    rf"|\\\((?P<round>.+?)\\\)|\$(?P<inline>(?:\\(?:text|mbox){GROUP}|\\.|[^$\\])+?)\$",
    re.DOTALL,
)
_OPENING = (
    rf"\\begin\s*\{{(?:(?:array|alignat|alignedat|IEEEeqnarray|IEEEeqnarraybox|(?:sub)?numcases"
    rf"|empheq)\*?\}}\s*(?:\[(?:[^\]{{]|{GROUP})*\])?\s*{GROUP}|[A-Za-z]+\*?\}}(?:\[[tbc]\])?)"
)
_BREAK = re.compile(
    rf"(?P<row>(?:\\\{{|\\lbrace)?\s*{_OPENING}|\\end\s*\{{\w+\*?\}}(?:\s*(?:\\\}}|\\rbrace))?"
    rf"|\\\\\*?(?:\s*\[\s*-?[\d.]+\s*[a-z]{{2}}\s*\])?|\\cr\b|\\newline\b)"
    rf"|(?P<prose>\\(?:prose|intertext|shortintertext){GROUP})|(?P<gap>&|\\q?quad\b)|(?P<comma>[,;])"
    r"|(?P<relation>[=<>]|\\(?:[lg]eq?|[lg]eqslant|neq?|approx|in|to|sim|Rightarrow|implies|forall)\b)"
    r"|(?P<open>\\\{|[({\[])|(?P<close>\\\}|[)}\]])|\\.",
    re.DOTALL,
)
_OPERATOR = r"[-+−*/]|\\(?:times|cdot)\b"
_NOTHING = re.compile(r"|\{\s*\}|\(\s*(?:\d+(?:\.\d+)*[a-z]?|\\(?:word|prose)\{[^{}]*\})\s*\)")
"""Also a label such as (2.1) that is typed beside an equation."""
_PIECEWISE = re.compile(r"^\s*\\(?:\{|lbrace)|\\begin\s*\{\w*(?:cases|matrix)")


@dataclass(frozen=True)
class Chain:
    """``sides[0] = sides[1] = …``, or the same with other relations."""

    sides: tuple[str, ...]
    relations: tuple[str, ...]
    line: int
    remarks: str
    """The words that stand before it in the display."""
    stray: str = ""
    """What follows it, and is neither more of it nor an equation of its own."""


@dataclass(frozen=True)
class Display:
    start: int
    end: int
    inline: bool
    chains: tuple[Chain, ...]
    source: str


def displays(text: str) -> list[Display]:
    """Every formula. An excerpt that has no delimiters is one formula to a line."""
    found, line, at = [], 1, 0
    for match in _MATHS.finditer(text):
        if kind := match.lastgroup:
            line, at = line + text.count("\n", at, match.start()), match.start()
            source = undecorated(match[kind])
            chains = tuple(_chains(source, line))
            found.append(Display(*match.span(), kind in ("inline", "round"), chains, source))
    return found


def bare_lines(text: str) -> str:
    """An excerpt without delimiters, with its formulas put in a display."""
    lines = text.split("\n")
    worded = [bool(re.search(r"\$|(?<![\\\w{])[A-Za-z][a-z]{3,}\b", line)) for line in lines]
    for i, line in enumerate(lines):
        if not worded[i]:
            start, end = i == 0 or worded[i - 1], i + 1 == len(lines) or worded[i + 1]
            lines[i] = r"\[ " * start + line + (r" \]" if end else r" \\")
    return "\n".join(lines)


def _pieces(source: str) -> Iterator[tuple[str, str, int]]:
    """Text and the breaks between, outside any bracket: the kind, the text and its position."""
    depth, braces, at = 0, 0, 0
    for match in _BREAK.finditer(source):
        kind = match.lastgroup
        if kind in ("open", "close"):
            step = 1 if kind == "open" else -1
            braces += step * (match[0] in "{}")
            depth = max(depth + step, 0)
        elif kind and not braces and not (depth and kind == "comma"):
            number = re.fullmatch(r"\d,\d", source[max(match.start() - 1, 0) : match.end() + 1])
            if not number:
                yield "text", source[at : match.start()], at
                yield kind, match[0], match.start()
                at, depth = match.end(), depth * (kind != "relation")
    yield "text", source[at:], at


def _chains(source: str, line: int) -> Iterator[Chain]:
    pieces = [(kind, re.sub(r"\.\s*$", "", text), at) for kind, text, at in _pieces(source)]
    pieces = [piece for piece in pieces if not _NOTHING.fullmatch(piece[1].strip())]
    sides: list[str] = []
    relations: list[str] = []
    breaks: list[str] = []
    remarks, own_remarks, stray, start = "", "", "", 0
    for i, (kind, text, at) in enumerate(pieces):
        if kind == "relation" and sides:
            relations.append(text)
            sides.append("")
            breaks = []
        elif kind != "text":
            breaks.append(kind)
            remarks += f" {text}" * (kind == "prose")
            if kind == "row" and relations and _PIECEWISE.search(text):
                sides[-1] += r"\begin"
        else:
            ahead = (k for k, _, _ in pieces[i + 1 :] if k not in ("gap", "row"))
            heads = next(ahead, "") == "relation"
            unfinished = sides and (
                not sides[-1].strip() or re.search(rf"(?:{_OPERATOR}|[(\[])\s*$", sides[-1])
            )
            continues = re.match(rf"\s*(?:{_OPERATOR}|[)\]])", text) and not (
                heads and "comma" in breaks
            )
            if sides and not stray and (unfinished or continues):
                sides[-1] += f" {text}"
            elif heads or not sides:
                if sides:
                    yield Chain(
                        tuple(sides),
                        tuple(relations),
                        line + source.count("\n", 0, start),
                        own_remarks,
                        stray,
                    )
                sides, relations, own_remarks, stray = [text], [], remarks, ""
                start = at + len(text) - len(text.lstrip())
            elif "comma" not in breaks or "row" in breaks:
                stray = stray or text.strip()
            breaks = []
    if sides:
        yield Chain(
            tuple(sides), tuple(relations), line + source.count("\n", 0, start), own_remarks, stray
        )
