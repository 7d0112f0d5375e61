"""A sum in LaTeX whose index runs between two digits, written out."""

import re

from checks.errors import InputError
from checks.formulas.terms import MAX_LENGTH

_SUM = re.compile(r"\\sum\s*_\s*\{\s*([a-z])\s*=\s*(\d)\s*\}\s*\^\s*(?:(\d)|\{\s*(\d)\s*\})")
_PIECE = re.compile(r"\\[A-Za-z]+|\\?.", re.DOTALL)
_SUBSCRIPT = re.compile(r"(?<=_)\s*(?:[a-z]|\{[^{}]*\})")
_SCRIPT_OR_COMMAND = re.compile(rf"{_SUBSCRIPT.pattern}|\\[A-Za-z]+")
_OPENING, _CLOSING = ("(", "[", "{", r"\{"), (")", "]", "}", r"\}")
_ENDING = re.compile(r"[-+=<>,]|\\(?:[lg]eq?(?:slant)?|neq?|prose)")


def without_sums(source: str) -> str:
    r"""A sum takes in the product that follows it. Other sums stay as they are.

    >>> without_sums(r"\sum_{i=1}^2 b_i I_{i} - m")
    '( b_{1} I_{1} + b_{2} I_{2} )- m'
    """
    for found in reversed([*_SUM.finditer(source)]):
        index, values = found[1], range(int(found[2]), int(found[3] or found[4]) + 1)
        end = _end_of_product(source, found.end())
        term, rest = source[found.end() : end], source[end:]
        if index in _SCRIPT_OR_COMMAND.sub("", term):
            raise InputError(f'a sum with "{index}" outside a subscript must be written out')
        terms = [_at(term, index, value) for value in values]
        if len({*terms}) < 2 or _at(rest, index, 1) != _at(rest, index, 2):
            raise InputError(
                f'this is ambiguous: it is not plain what the sum over "{index}" takes in; put its '
                "terms in brackets, or write it out"
            )
        source = f"{source[: found.start()]}({'+'.join(terms)}){rest}"
        if len(source) > MAX_LENGTH:
            raise InputError(f"written out, this has more than {MAX_LENGTH} characters")
    return source


def _end_of_product(source: str, start: int) -> int:
    depth = 0
    for piece in _PIECE.finditer(source, start):
        depth += (piece[0] in _OPENING) - (piece[0] in _CLOSING)
        if depth < 0 or (not depth and _ENDING.fullmatch(piece[0])):
            return piece.start()
    return len(source)


def _at(term: str, index: str, value: int) -> str:
    """The term at one value of the index. A longer subscript is a word."""

    def lowered(subscript: re.Match[str]) -> str:
        parts = re.split(r"(\\?[A-Za-z]+)", subscript[0].strip().strip("{}"))
        return "{" + "".join(x.replace(index, str(value)) if len(x) < 3 else x for x in parts) + "}"

    return _SUBSCRIPT.sub(lowered, term)
