"""A claim's title is plain text. Here its formulas are set as mathematics."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from sympy import Basic, Symbol

from checks.deciding.results import Result
from checks.formulas.printing import to_text
from derivations import catalogue
from epimodels.structure.claims import ClaimSpec
from epimodels.structure.model import Model
from epiverify.reports.characters import MATH
from epiverify.reports.document import Heading, Inline, Text, anchor_of
from epiverify.reports.formulas.names import latex_box
from epiverify.reports.model.equations import model_style
from epiverify.reports.sheet import Sheet

_ENGLISH = re.compile(
    r"""
      (?<![_A-Za-z])[A-Za-z][a-zà-ÿ]{2}   # three letters or more
    | [A-Z]{3} | ^I[IV]\b                 # SIR, and Roman numerals
    | ^(a|(?i:a[nst]|b[ey]|do|i[fnst]|no|o[fnr]|so|to|up))\W*$
    | ^\([A-Z]?\d+[a-z]?\)\W*$ | \d\([a-z]\) # (16a), 3(a)
    | 's
    """,
    re.VERBOSE,
)
_LOOKS_LIKE_A_NAME = re.compile(r" A|cases? I,?")
"""A word with the one before it: the article that opens a title, and the numeral I."""
_SCRIPTS = (
    (r"(?<=[^\W\d_²])([0-9]+)", r"_{\1}"),
    (r"_(\w+)", r"_{\1}"),
    (r"(R(?=[ce]\b)|β(?=c\b))(.)", r"\1_{\2}"),
    (r"(?<=\w)([+−])$", r"^{\1}"),
    (r"(.)\u0304", r"\\bar{\1}"),
    (r"\*", "^{*}"),
    ("°", r"^{\\circ}"),
    ("²", "^{2}"),
    ("′", "'"),
)
_ROOT = re.compile(r"√(?:\(((?:[^()]|\([^()]*\))*)\)|(\w(?:_\{\w+\})?))")


def heading(result: Result, level: int, text: Text = ()) -> Heading:
    return Heading(level, result.statement, anchor_of(result.id), text or title(result))


def title(result: Result) -> list[Inline]:
    return typeset(result.statement) if catalogue.has(result) else [result.statement]


def claim_titles(
    model: Model, results: Sequence[Result], specs: Sequence[ClaimSpec]
) -> dict[str, list[Inline]]:
    """The titles of a user's claims, by id."""
    sheet = Sheet(model_style(model))
    names = [*model.states, *filter(None, [model.bifurcation_parameter]), Symbol("R0")]
    names += [model.written[name] for name in model.definitions if name in model.written]
    stated = {spec.id: vars(spec.typed or spec) for spec in specs}
    return {
        r.id: _with_formulas(r.statement, [*names, *_stated_in(stated.get(r.id))], sheet)
        for r in results
    }


def _stated_in(value: object) -> Iterator[Basic]:
    if isinstance(value, Basic):
        yield value
    elif isinstance(value, dict | list | tuple):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _stated_in(part)


def _with_formulas(text: str, formulas: Iterable[Basic], sheet: Sheet) -> list[Inline]:
    """A title that was written from these formulas, with each of them typeset in its place."""
    by_text = {to_text(f): f for f in formulas if f.free_symbols}
    if not by_text:
        return [text]
    longest_first = "|".join(map(re.escape, sorted(by_text, key=len, reverse=True)))
    parts = re.split(rf"(?<![^ ])({longest_first})(?![^ ,])", text)
    return [
        sheet.inline(sheet.groups.shortened(by_text[part])) if place % 2 else part
        for place, part in enumerate(parts)
        if part
    ]


def typeset(text: str) -> list[Inline]:
    """Each run of words that are not English becomes a formula, with R0 and Rc subscripted."""
    words = text.split()
    is_formula = [
        not (_ENGLISH.search(word) or _LOOKS_LIKE_A_NAME.fullmatch(f"{before} {word}"))
        for before, word in zip(["", *words], words, strict=False)
    ]
    parts: list[Inline] = []
    for is_math, run in groupby(zip(is_formula, words, strict=True), key=lambda pair: pair[0]):
        joined = " ".join(word for _, word in run)
        parts += [*(_formulas(joined) if is_math else [joined]), " "]
    return parts[:-1]


def _formulas(run: str) -> list[Inline]:
    """Punctuation outside brackets belongs to the sentence."""
    parts: list[Inline] = []
    pending: list[str] = []
    for word in run.split():
        bare = word.rstrip(",;:")
        so_far = "".join([*pending, bare])
        if bare != word and so_far.count("(") == so_far.count(")"):
            parts += [_formula([*pending, bare]), word[len(bare) :], " "]
            pending = []
        else:
            pending.append(word)
    return [*parts, _formula(pending)] if pending else parts[:-1]


def _formula(words: list[str]) -> Inline:
    if len(words) == 1 and re.fullmatch(r"[0-9.]+", words[0]):
        return words[0]
    for pattern, replacement in _SCRIPTS:
        words = [re.sub(pattern, replacement, word) for word in words]
    text = _ROOT.sub(lambda root: rf"\sqrt{{{root[1] or root[2]}}}", " ".join(words))
    return latex_box("".join(f"{MATH[c]} " if c in MATH else c for c in text).strip())
