"""The formulas of a LaTeX document, each split into its equations."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from checks.formulas.latex import GROUP, undecorated
from checks.formulas.notation import REPEATED_MINUS
from checks.formulas.terms import MAX_LENGTH
from epimodels.readers.printed.statements import BRANCH, COLUMNS, SEVERAL, WORDS, unsigned

_ENVIRONMENTS = (
    "equation|align|alignat|flalign|eqnarray|gather|multline|displaymath|math|dmath|IEEEeqnarray"
    "|empheq|numcases|subnumcases|aligned|cases|dcases|array|split"
)
_END = "(?![A-Za-z])"
"""The end of a command, which a digit may follow."""
# A stray $ must not swallow the next paragraph or display.
_INLINE = r"\\(?!begin\{(?:equation|align|eqnarray)\*?\}).|(?!\n\s*\n)[^$\\]"
_CLASS = r"[A-Z]\w?(?:\(t\))?"
_MATHS = re.compile(
    rf"\\\\|\\\$|(?P<environment>\\begin\s*\{{(?P<name>(?:{_ENVIRONMENTS})\*?)\}}.*?"
    r"\\end\s*\{(?P=name)\})|\$\$(?P<dollars>.+?)\$\$|\\\[(?P<brackets>.+?)\\\]"
    rf"|\\\((?P<round>.+?)\\\)|\$(?P<inline>(?:\\(?:text|mbox){GROUP}|{_INLINE})++)\$"
    rf"|(?P<total>(?<![\w\\])N[a-z]?(?:\(t\))? ?= ?{_CLASS}(?: ?\+ ?{_CLASS})+(?!\w))",
    re.DOTALL,
)
_OPENING = (
    rf"\\begin\s*\{{(?:(?:array|alignat|alignedat|IEEEeqnarray|IEEEeqnarraybox|(?:sub)?numcases"
    rf"|empheq)\*?\}}\s*(?:\[(?:[^\]{{]|{GROUP})*\])?\s*{GROUP}|[A-Za-z]+\*?\}}(?:\[[tbc]\])?)"
)
_BREAK = re.compile(
    rf"(?P<row>(?:\\\{{|\\lbrace)?\s*{_OPENING}|\\end\s*\{{\w+\*?\}}(?:\s*(?:\\\}}|\\rbrace))?"
    rf"|\\\\\*?(?:\s*\[\s*-?(?:[\d.]+\s*[a-z]{{2}}|[\d.]*\\(?:jot|\w+skip\w*))\s*\])?"
    rf"|\\(?:cr|newline){_END})"
    rf"|(?P<prose>\\(?:prose|intertext|shortintertext){GROUP})|(?P<gap>&|\\q?quad{_END})|(?P<comma>[,;])"
    r"|(?P<relation>[=<>]|\\(?:[lg]eq?|[lg]eqslant|neq?|approx|in|to|sim|simeq|Rightarrow|implies"
    rf"|forall){_END})"
    r"|(?P<open>\\\{|[({\[])|(?P<close>\\\}|[)}\]])|\\.",
    re.DOTALL,
)
_OPERATOR = rf"[-+−/]|(?<![\^{{])\*|\\(?:times|cdot){_END}"
_LONG = r"(?:(?:0?\.[5-9]|[1-9])[\d.]*\s*(?:cm|in|em)|[1-9]\d[\d.]*\s*(?:mm|pt|ex))"
_WIDE_SPACE = re.compile(
    rf"\\\\|\\(?:text\w*|mbox){GROUP}"
    rf"|(?P<wide>\\hspace\*?\{{{_LONG}\}}|\\hfill{_END}|(?:\\  *|~ *){{2,}}|(?:\\; *){{3,}})"
)
r"""What parts a formula from its label or its remark, as ``\quad`` does."""
_LAYOUT = (
    rf"(?:[\s~&]|\\\\|\\(?:q?quad|(?:no)?indent|newline|par|hfill|(?:new|clear)page|pagebreak"
    rf"|(?:small|med|big)skip){_END}|\\[hv]space\*?{GROUP})*"
)
_LABEL = r"\(\s*(?:(?:[A-Z]\.|S)?\d+(?:\.\d+)*[a-z]?|[a-z]|[ivx]+|\\(?:word|prose)\{[^{}]*\})\s*\)"
"""Such as (2.1), typed beside an equation."""
_NOTHING = re.compile(rf"|\{{\s*\}}|\{{?{_LABEL}\}}?")
_LEADER = re.compile(
    rf"(?:(?:\\[lc]?dots|\\dotfill|…|\.{{3}}|-{{3}})[.\- ]*+){{1,99}}+(?={_LABEL})"
)
_BOX = re.compile(rf"\\(?:resizebox\*?{GROUP}|scalebox|adjustbox){GROUP}")
_NAME_OUTSIDE = re.compile(r"(?<![^\s~(])[A-Za-z](?:\(t\))?[ ~]*(=[ ~]*)?\Z")
"""As in ``N = $S + I$``."""
_VALUE_OUTSIDE = re.compile(
    r"[ ~]*=[ ~]*\d+(?:\.\d+)?(?=[,;.]?(?:\s+(?:and\b|\$\\?[A-Za-z]+\$)|\s*\n)|[,;.]\s)"
)
"""As in ``$p$ = 0.3``."""
_EXPLAINED = re.compile(r"\s*(?:is|are|denotes?|represents?|describes?|models)\b")
_GIVEN_BY = re.compile(
    r"\)?,?\s*(?:(?:which\s+)?is\s+)?(?:given\s+by|defined\s+(?:as|by)|equal\s+to)[:\s~]*"
)
_FORCE = re.compile(r"\s*\\lambda(?:_\S+)?(?:\(t\))?\s*")
_CONDITION = re.compile(r"^\\prose\{\W*(?:if|when|otherwise)\b")
_CELL = re.compile(rf"((?:&|\\\\)\s*)({GROUP})(?=\s*(?:&|\\\\|\\end\b))")
_PIECEWISE = re.compile(r"^\s*\\(?:\{|lbrace)|\\begin\s*\{\w*(?:cases|matrix)")


@dataclass
class Chain:
    """``sides[0] = sides[1] = …``, or the same with other relations."""

    sides: list[str]
    relations: list[str]
    line: int
    remarks: str
    """The words that stand before it in the display."""
    obstacle: str = ""
    """Why its lines cannot be joined, if they cannot."""

    def extend(self, text: str) -> None:
        """Add a line. A sign may stand both before the break and after it."""
        before = re.search(rf"({_OPERATOR})\s*$", self.sides[-1])
        after = re.match(rf"\s*({_OPERATOR})", text)
        if before and after and before[1] == after[1]:
            self.obstacle = REPEATED_MINUS if after[1] in "-−" else self.obstacle
            text = text[after.end() :]
        self.sides[-1] += f" {text}"

    @property
    def is_unfinished(self) -> bool:
        return bool(re.search(rf"(?:^|{_OPERATOR}|[(\[])\s*$", self.sides[-1]))


@dataclass(frozen=True, eq=False)
class Display:
    start: int
    end: int
    inline: bool
    chains: tuple[Chain, ...]
    source: str


def displays(text: str) -> list[Display]:
    """Every formula, inline or displayed."""
    found: list[Display] = []
    line, at = 1, 0
    for match in _MATHS.finditer(text):
        if not (kind := match.lastgroup):
            continue
        start, end = match.span()
        source, inline = _source(match[kind]), kind in ("inline", "round", "total")
        if inline and (value := _VALUE_OUTSIDE.match(text, end)):
            source, end = source + value[0].replace("~", " "), value.end()
        name = _NAME_OUTSIDE.search(text, max(start - 12, found[-1].end if found else 0), start)
        if inline and name and bool(name[1]) != source.lstrip().startswith("="):
            source, start = name[0].replace("~", " ") + source, name.start()
        explained = inline and bool(_EXPLAINED.match(text, end))
        if found and (link := _link(found[-1], text, start, source, explained)):
            before = found.pop()
            start, source, inline = before.start, before.source + link + source, before.inline
        line, at = line + text.count("\n", at, start), start
        found.append(Display(start, end, inline, tuple(_chains(source, line)), source))
    return found


def _source(typed: str) -> str:
    if _BOX.search(typed):
        typed = _BOX.sub(" ", typed).replace("$", " ")
    spaced = _WIDE_SPACE.sub(lambda match: r"\quad " if match["wide"] else match[0], typed)
    source = _ungrouped(_LEADER.sub(r"\\quad ", undecorated(spaced)))
    return re.sub(r"^([^=]+)\(\s*=(.*)\)\s*$", r"\1=\2", source)  # As in N (= S + I).


def _link(before: Display, text: str, start: int, source: str, explained: bool) -> str:
    """What joins a formula to the one before it, if the two are one.

    A formula that the words after it explain is joined only by a sign that stands between them.
    """
    between = text[before.end : start]
    lines = "\n" * between.count("\n")
    if not before.chains or len(before.source) > MAX_LENGTH:
        return ""
    force = _FORCE.fullmatch(before.source) and re.fullmatch(r"\)?,?\s*is[:\s~]*", between)
    if (
        (force or _GIVEN_BY.fullmatch(between))
        and "=" not in before.source + source
        and not explained
    ):
        subject = not re.search(r"\b(?:of|to|for|in|on)[\s~]*$", text[: before.start][-20:])
        return f"={lines}" * subject
    if re.search(rf"[<>]|\\[lg]eq?{_END}", source) or before.source.rstrip().endswith("."):
        return ""
    sign = re.fullmatch(rf"{_LAYOUT}(?:([-+=]){_LAYOUT})?", between.replace(r"\,", " "))
    if not sign or re.search(r"\n\s*-", between):  # A dash that opens a line is a bullet.
        return ""
    if sign[1]:
        return rf"\\ {sign[1]}{lines}"
    chain = before.chains[-1]
    if explained or (
        re.match(r"\s*&[^\\]*$", between)
        and not chain.is_unfinished
        and not source.lstrip().startswith("=")
    ):
        return ""  # The next cell of a table is another matter.
    opening = re.sub(rf"{_OPENING}|&|\\q?quad", "", source)
    continued = re.match(rf"\s*(?:{_OPERATOR}|=)", opening) or chain.is_unfinished
    return rf"\\ {lines}" if continued or _is_stray(before, between, source) else ""


def _is_stray(before: Display, between: str, source: str) -> bool:
    r"""Whether a factor may stand apart from its formula, as in ``$\beta = c$ $p$``."""
    chain = before.chains[-1]
    beside = before.inline and chain.relations and re.fullmatch(r"(?: |\\,)*", between)
    number = re.match(r"\s*(?:\\frac\{?)?[\d.]", chain.sides[-1])
    ended = re.search(r"[,;]\s*$", before.source)
    remark = re.search(rf"=|^\s*\(|\\(?:in|forall){_END}", source)
    return bool(beside) and not (number or ended or remark)


def _ungrouped(source: str) -> str:
    """Without the braces that equation editors put around each row and around the array."""
    pieces = re.split(
        rf"(\\(?:prose|intertext|begin\s*\{{\w*numcases\}}){GROUP}|\\[A-Za-z]+|\\.|[{{}}=])", source
    )
    opened: list[int] = []
    idle: set[int] = set()
    for i, piece in enumerate(pieces):
        if piece == "{":
            opened.append(i)
        elif piece in ("=", r"\begin") and opened:
            if not pieces[opened[-1] - 1].rstrip().endswith(("_", "^")):
                idle.add(opened[-1])
        elif piece == "}" and opened and (start := opened.pop()) in idle:
            pieces[start] = pieces[i] = " "
    return _CELL.sub(lambda cell: f"{cell[1]} {cell[2][1:-1]} ", "".join(pieces))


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


def _chains(source: str, line: int) -> list[Chain]:
    pieces = [
        (kind, re.sub(rf"\.\s*$|\\q?quad{_END}", " ", text) if kind == "text" else text, at)
        for kind, text, at in _pieces(source)
    ]
    pieces = [piece for piece in pieces if not _NOTHING.fullmatch(piece[1].strip())]
    chains: list[Chain] = []
    breaks: set[str] = set()
    remarks, columns = "", 0
    for i, (kind, text, at) in enumerate(pieces):
        chain = chains[-1] if chains else None
        if kind == "relation" and chain:
            chain.relations.append(text)
            chain.sides.append("")
        elif kind != "text":
            ended = breaks & {"row", "comma", "prose"} and chain and not chain.is_unfinished
            if kind == "prose" and chain and "row" not in breaks and _CONDITION.search(text):
                chain.obstacle = chain.obstacle or BRANCH
            elif kind == "prose" and chain and chain.is_unfinished and "(" not in text:
                chain.obstacle = chain.obstacle or WORDS
            breaks |= {kind, "cell"} if text == "&" else {kind}
            remarks += f" {text}" * (kind == "prose")
            if kind == "row" and chain and chain.relations and _PIECEWISE.search(text):
                chain.sides[-1] += r"\begin" * (not ended)
            continue
        else:
            ahead = (pieces[j][0] for j in range(i + 1, len(pieces)))
            following = next((k for k in ahead if k not in ("gap", "row")), "")
            heads = following == "relation"
            signed = re.match(rf"\s*(?:{_OPERATOR}|[)\]])", text)
            if chain and (chain.is_unfinished or (signed and not (heads and "comma" in breaks))):
                for beside in chains[-columns:] if columns > 1 and "row" in breaks else ():
                    beside.obstacle = beside.obstacle or COLUMNS
                chain.extend(text)
            elif heads or not chain:
                columns = columns + 1 if "cell" in breaks and "row" not in breaks else 1
                start = at + len(text) - len(text.lstrip())
                chains.append(Chain([text], [], line + source.count("\n", 0, start), remarks))
            elif all(re.fullmatch(r"[\s\d.]+", x) for x in (text, chain.sides[-1])):
                chain.obstacle = chain.obstacle or SEVERAL
            elif not _is_remark(text, breaks, following) and r"\begin" not in chain.sides[-1]:
                chain.obstacle = chain.obstacle or unsigned(text.strip())
            elif "row" in breaks:
                continue  # A heading, such as "Vectors", leaves its row open.
        breaks = set()
    return chains


def _is_remark(text: str, breaks: set[str], following: str) -> bool:
    r"""A word, or what follows a comma, unless that comma is a slip for ``\,`` within a term."""
    if "comma" in breaks and "row" not in breaks:
        listed = following == "comma" or "prose" in breaks
        return listed or not re.search(r"(?<![\\A-Za-z])[A-Z]|\w\s*[-+]", text)
    return bool(re.fullmatch(r"\s*\\word\{\w{4,}\}\s*", text))
