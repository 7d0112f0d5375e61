"""Plain phrases that name a model's symbols, such as the meaning of a named quantity."""

import re
from collections.abc import Mapping

from sympy import Symbol

from epiverify.reports.document import Display, Inline
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.boxes import Box, Row
from epiverify.reports.sheet import Sheet

_WORD = re.compile(r"(\w+(?:\^\d+)?|(?<=\w)\*(?=\w))")
_PLAIN_WORDS = {"a", "in", "of", "or", "at", "to", "by", "is", "no"}


def with_symbols(prose: str, symbols: Mapping[str, Symbol], sheet: Sheet) -> list[Inline]:
    """A phrase, with the model's symbols set as mathematics."""
    text: list[Inline] = []
    for word in filter(None, _WORD.split(prose)):
        name, _, power = word.partition("^")
        if name in symbols and name not in _PLAIN_WORDS:
            text.append(sheet.inline(symbols[name] ** int(power or 1)))
        elif word == "*" and text and isinstance(text[-1], Box):
            text.append(boxes.gap(0.17))
        else:
            text.append(word)
    return _merged(text)


def remarked(row: Row, meaning: str, symbols: Mapping[str, Symbol], sheet: Sheet) -> Display:
    """A formula, with a phrase in brackets after it."""
    if not meaning:
        return sheet.display(row)
    aside: Row = []
    for part in _merged(["(", *with_symbols(meaning, symbols, sheet), ")"]):
        aside += [part] if isinstance(part, Box) else _spoken(str(part))
    return sheet.display([*row, *boxes.breakable([boxes.gap(1.5), *aside], 1)])


def _spoken(text: str) -> Row:
    """Words within a display, which may break between them at a high cost."""
    first, *others = text.split(" ")
    row = [boxes.words(first)] if first else []
    for word in others:
        row.append(boxes.gap(0.33))
        row += boxes.breakable([boxes.words(word)], 30) if word else []
    return row


def _merged(parts: list[Inline]) -> list[Inline]:
    result: list[Inline] = []
    for part in parts:
        if result and isinstance(part, str) and isinstance(result[-1], str):
            result[-1] += part
        else:
            result.append(part)
    return result
