"""Pasted text as rows: plain characters, no comments or labels, and broken lines joined."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from checks.errors import PlacedError, place
from checks.formulas.spelling import plain
from epimodels.readers.printed.runs import NAME, WORD
from epimodels.readers.printed.statements import interrupted

_STATE = rf"({NAME})(?:\(t\))?"
_DERIVATIVE = (
    rf"[d∂] ?(?:{_STATE}|\({_STATE}\)) ?/ ?[d∂] ?t|\(?d ?/ ?dt\)? ?(?:\({_STATE}\)|{_STATE})"
    rf"|({NAME}) ?'(?:\(t\))?|(?:diff|deriv|D)\({_STATE}(?:, ?t)?\)|\(d{_STATE}\)/(?:\(dt\)|dt)"
)
LEFT = re.compile(
    rf"(?<![\w)/'^*])(?:(?P<derivative>{_DERIVATIVE})"
    rf"|(?P<name>{NAME})(?:\((?P<arguments>[\w, ]+)\))?) *(?::?=|==|<-)(?![=<>])"
)
"""The left side of an equation or a definition, with its sign."""

_STACKED = re.compile(r"(?m)^[ ⎧⎨⎩⎪]*(d ?\w+ ?(?:\(t\))?) *\n(?: *[-─—_]{2,} *\n)? *d ?t\b")
_SIGN_BELOW = re.compile(r"(?m)(?<=/dt)(\x01*) *\n *=")
_INDEX_BELOW = re.compile(r"(?m)^( *[A-Z]) ?[′'] *\n *(\w{1,2})(?=(?:\(t\))? *=)")
_ITALIC = re.compile("[\U0001d400-\U0001d7ffⅆ]")
_CLEANING: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (r"^\s*\|(.*=.*)\|\s*$", lambda row: "; ".join(x for x in row[1].split("|") if "=" in x)),
    (r"^([^{]*\S)\s+\}(?=\s*(?:\([\w.]+\)\s*)?$)", r"\1"),
    # Word's linear format, with its arrays and its brackets that do not show.
    (r"\{?[█■]\((.*)\)\s*┤?", lambda array: array[1].replace("@", "; ").replace("&", "")),
    (r"〖([\w ]+)〗(?!\^)", r"\1"),
    (r"[∧⋀](?![^=]*[<>≤≥])", "Λ"),
    (r"(?:#|//|(?<![\d ])%|^ *%|(?<=\s)%(?=\s*[A-Za-z])|```).*", ""),
    (r"[⎧⎨⎩⎪⎫⎬⎭]|^\s*[•·▪>](?=\s)|^\s*\{(?![^{]*\})|^\s*(?:\(\d+\w?\)|\d+[.)])\s", " "),
    (r"([^\W\d])[\u0307˙](\w*)", r"\1\2'"),
    (r"[ₐ-ₜᵢ-ᵪ]+", r"_\g<0>"),
    (r"[′’´]", "'"),
    (r"^(\s*)\*\*([^*]+)\*\*", r"\1\2"),
    (r"\\(?=[*_])", ""),
    (r"\s*(?:[.…]{3,}|-{3,}|…)\s*(?=\(\w+\)\s*$)", "   "),
    (rf"(?<=[\w)])(?: {{3,}}|\t+)(?:\([a-su-z]\)|\([ivx]+\)|{WORD}[A-Za-z ]*)\s*$", ""),
    (r"\b(?:np|numpy|math)\.|(?<=\w)\.(?=[*/^])", ""),
    (r"\[t\]", "(t)"),
    (r"^\s*Eq(?:uation|n)?\.? ?\(?\d+[a-z]?\)?[:.]?\s(?=\s*\S+ ?=)", ""),
    (rf"^\s*({NAME}) \({WORD}(?: [a-z]+)+\)(?= *=)", r"\1"),
    (rf"^\s*{WORD}(?: [a-z]+)+ \(({NAME})\)(?= *=)", r"\1"),
    (r"_\{(\w+)\}|_\((\w+)\)", r"_\1\2"),
)
_DOT = re.compile(rf"(\b\d*{NAME}|\))\.(?=[^\W\d]|\()")
_DOTTED_NAMES = re.compile(r"[\w)] ?[*·⋅×∗] ?[\w(]|(?m:^\s*[^\W\d]\w*\.\w+(?:/dt|')? *(?:=|<-))")
"""What shows that a dot is a part of a name, as in R, and no product."""
_NUMBERED = r"\d+(?:\.\d+)*[a-z]?"
_LABEL = re.compile(
    rf"(?<![-+*/^=])\s(?:\({_NUMBERED}\)|\[\d+\]|\(?Eqn?[._]? ?{_NUMBERED}\)?"
    rf"|\({WORD}[A-Za-z ,]*\))[\s,;.]*$"
)
_LETTERED = re.compile(r"(?m)(?<![-+−*/^= ]) +\(([a-s]|[ivx]+)\)[ ,;.]*$")
_SERIES = (["a", "b"], ["i", "ii"])
_PROSE = re.compile(rf"{WORD}[:,]? +[a-z]{{2,}}|[a-z]{{2,}}:? +{WORD}|\b(?:is|are) (?:the|an?)\b")
_JOINING = re.compile(r"(?:\.\.\.|\\|,)$")


@dataclass(frozen=True)
class Row:
    line: int
    text: str
    stray: str = ""
    """A line of symbols below it that starts with no sign, such as half of a fraction."""


def rows(text: str) -> Iterator[Row]:
    if garbled := re.search(r"dt\s+¼", text):
        line_number = text.count("\n", 0, garbled.end()) + 1
        raise PlacedError(
            f'line {line_number}: the PDF\'s font has turned "=" into "¼", and may have lost '
            "the minus signs; type the equations, or take them from the LaTeX source"
        )
    dotted = bool(_DOTTED_NAMES.search(text))
    row, number, adjacent, formula = None, 1, False, 0
    for typed in _without_letters(_unstacked(text)).split("\n"):
        with place(f"line {number}"):
            line = _plain(typed.replace("\x01", ""), dotted)
        bullet = re.match(r"[-*] ", line) and LEFT.match(line[2:])
        if row and line and not bullet and _continues(row.text, line):
            row = replace(row, text=f"{_JOINING.sub('', row.text)} {line}")
        elif row and adjacent and LEFT.search(row.text) and _is_symbols(line):
            row = replace(row, stray=row.stray or line)
        elif formula and not bullet and _is_term(line):
            raise PlacedError(f"line {number}: {interrupted(line, formula)}")
        elif line:
            formula = number if LEFT.search(line) else formula
            if row:
                yield row
            row = Row(number, line[2:] if bullet else line)
        number, adjacent = number + 1 + typed.count("\x01"), bool(line)
    if row:
        yield row


def _unstacked(text: str) -> str:
    r"""From a PDF, dS, dt and the rest come on lines of their own. ``\x01`` counts a lost line."""
    text = _ITALIC.sub(lambda letter: unicodedata.normalize("NFKC", letter[0]), text)
    text = _STACKED.sub(
        lambda found: f"{found[1].replace(' ', '')}/dt" + "\x01" * found[0].count("\n"), text
    )
    text = _INDEX_BELOW.sub("\\1\\2'\x01", text)
    return _SIGN_BELOW.sub("\\1\x01 =", text)


def _without_letters(text: str) -> str:
    """Without the labels (a), (b), … Only as a series do they differ from factors."""
    labels = _LETTERED.findall(text)
    return _LETTERED.sub("", text) if labels[:2] in _SERIES else text


def _plain(typed: str, dotted: bool) -> str:
    line = unicodedata.normalize("NFD", typed)
    for pattern, replacement in _CLEANING:
        line = re.sub(pattern, replacement, line)
    line = re.sub(r"(?<=[^\W\d])\.(?=\w)", "_", line if dotted else _DOT.sub(r"\1 ", line))
    if "=" not in line and _PROSE.search(line) and not re.search(r"\S\s*[-+−*/]\s", line):
        return " ".join(["words:", *re.findall(r"[A-Za-z]{2,}|\.$", line.strip())])
    line = plain(unicodedata.normalize("NFC", line))[0]
    line = re.sub(r"(?<=\w)(\^(?:\w|\(\w\)))\(t\)", r"(t)\1", line)
    return _LABEL.sub("", " ".join(line.split())).strip()


def _continues(row: str, line: str) -> bool:
    if not LEFT.search(row) or LEFT.search(line):
        return line.startswith("=") and "=" not in row
    unclosed = sum(map(row.count, "([")) > sum(map(row.count, ")]"))
    if unclosed or re.search(r"(?:[-+*/=^\\]|\.\.\.)$", row):
        return True
    return bool(re.match(r"[-+*/](?![-*])", line)) and ":" not in line


def _is_term(line: str) -> bool:
    """Whether a line reads as the rest of a formula, and not as an item of a list."""
    letters = re.findall(r"[^\W\d_]", re.sub(r"\(t\)|_\w+", "", line))
    return (
        line[:1] in ("+", "-") and _is_symbols(line) and len(letters) > 1 and "," not in line[:-1]
    )


def _is_symbols(line: str) -> bool:
    worded = re.search(rf"[=<>:!?]|{WORD}|\b(?:and|for|end|so|if|let)\b", line, re.IGNORECASE)
    return bool(re.search(r"[^\W_]", line)) and not worded and not re.fullmatch(r"\(.{1,5}\)", line)
