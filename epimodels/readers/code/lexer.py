"""The tokens of R, MATLAB and Julia."""

import re
from typing import NamedTuple

R, PYTHON, MATLAB, JULIA = "R", "Python", "MATLAB", "Julia"
BY_REFERENCE = (PYTHON, JULIA)
"""In these, assigning an entry changes the vector under all its names."""

_NUMBER = r"(?:\d+(?:_\d{3})*(?:\.(?![*/^']|\.\.)\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_NAME = r"[^\W\d][\w\u0300-\u036f′]*"
_SIGNS = r"\.?(?:[-+*/^]?=(?![=>])|\*\*|[-+*/^](?!>))|[<>=!~]=|&&|\|\||\|>|=>|->|::+|\.\.\.|\S"
_TRANSPOSE = r"(?<=[\w)\]}'])\.?'"
_RULES = {
    R: (
        r"#[^\n]*",
        r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'""",
        rf"{_NUMBER}L?",
        r"(?:[^\W\d]|\.(?!\d))[\w.]*|`[^`\n]+`",
        rf"<<?-|%[^%\s]*%|\*\*|[-+*/^](?!>)|{_SIGNS}",
    ),
    MATLAB: (
        rf"(?m:^[ \t]*%\{{[ \t]*$.*?^[ \t]*%\}})|[%#][^\n]*|\.\.\.[^\n]*\n|{_TRANSPOSE}",
        r""""[^"\n]*"|'(?:[^'\n]|'')*'""",
        _NUMBER,
        _NAME,
        _SIGNS,
    ),
    JULIA: (
        rf"#=.*?=#|#[^\n]*|\b\w+\.(?=@)|{_TRANSPOSE}",
        r'''""".*?"""|"(?:[^"\\]|\\.)*"|'[^'\n]{1,2}\'''',
        rf"{_NUMBER}(?:f0)?",
        rf"@\.|@?{_NAME}(?:!(?!=))?",
        rf"\.?//(?!=)|{_SIGNS}",
    ),
}
_PASTED = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "∗": "*", "\u200b": ""})


class Token(NamedTuple):
    kind: str
    """``number``, ``name``, ``string``, ``end``, or the sign itself; a line ends in ``\\n``."""
    text: str
    line: int
    spaced: bool
    """Whether a space comes before it."""


def plain_signs(text: str) -> str:
    """Code as it was before a PDF or a word processor had it."""
    return re.sub(r"[^\S\n\t]", " ", text.translate(_PASTED)).replace("√(", "sqrt(")


def tokens(text: str, language: str) -> list[Token]:
    skipped, string, number, name, sign = _RULES[language]
    pattern = (
        rf"(?P<skipped>{skipped}|[^\S\n]+)|(?P<string>{string})|(?P<number>{number})"
        rf"|(?P<name>{name})|(?P<sign>\n|{sign})"
    )
    found, line, spaced = [], 1, False
    for match in re.finditer(pattern, text, re.DOTALL):
        kind, piece = match.lastgroup or "", match[0]
        if kind == "sign":
            kind = re.sub(r"^\.(?=[-+*/^=])", "", piece).replace("**", "^")
            piece = kind
        elif kind == "number":
            piece = re.sub(r"_|L$|f0$", "", piece)
        elif kind == "string" or piece.startswith("`"):
            piece = piece[1:-1]
        if kind != "skipped":
            found.append(Token(kind, piece, line, spaced))
        spaced = kind in ("skipped", "\n") and not piece.endswith("'")
        line += match[0].count("\n")
    return [*found, Token("end", "", line, True)]
