"""LaTeX between ``$`` signs, as a paper prints it, turned into our own syntax."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import cache

from checks.errors import InputError
from checks.formulas.latex import GROUP, folded, tokens, undecorated, usual_spellings
from checks.formulas.notation import REPEATED_MINUS, Token, Vocabulary, read_relations
from checks.formulas.spelling import NAME, NOT_AUTONOMOUS, quoted, spelt_out

_NUMBERED = re.compile(r"(?:\\q?quad|[,.](?!\d))[\s,.]*\(\s*(?:\w+\.)?\d+[a-z]?\s*\)[\s,.]*$")
_SET = re.compile(
    r"\s*(?:[^=<>]*=\s*)?\\\{\s*\([^<>=]*\)\s*(?:\\in\s*(?:\\mathbb|\\Re|R)[^:|<>]*?)?"
    r"(?::|\||\\mid\b|\\colon\b)(.*)\\\}\s*",
    re.DOTALL,
)
_END = rf"((?:[^,()\[\]{{}}]|{GROUP})+)"
_SYMBOL = rf"\s*\\?[A-Za-z]+(?:\s*[_^]\s*(?:{GROUP}|\\[A-Za-z]+|[\w*]))*\s*"
_INTERVAL = re.compile(
    rf"(^|,|\\prose{GROUP})({_SYMBOL}(?:,{_SYMBOL})*)\\in(?![A-Za-z])\s*([(\[]){_END},{_END}([)\]])"
)
_SPECTRAL_RADIUS = re.compile(r"\s*\\rho\s*\((?:[^()]*V\}?\s*\^\{-1\}|\s*K)\s*\)\s*")

_surroundings: ContextVar[Callable[[], Vocabulary]] = ContextVar("surroundings", default=Vocabulary)


@contextmanager
def among(vocabulary: Vocabulary | Callable[[], Vocabulary]) -> Iterator[None]:
    r"""Read LaTeX with a model's names, so that ``$\beta_1 S_h$`` finds ``beta1`` and ``Sh``.

    A function that gives the names is only called once some LaTeX is met.
    """
    before = _surroundings.set(cache(vocabulary) if callable(vocabulary) else lambda: vocabulary)
    try:
        yield
    finally:
        _surroundings.reset(before)


def without_latex(typed: str, condition: bool) -> str:
    r"""The text with each formula between ``$`` signs in our own syntax.

    A quantity may come with its name in front, as it is printed.

    >>> without_latex(r"$R_0 = \frac{\beta_{hv} e^{-k}}{2\mu}$.", condition=False)
    'beta_hv*exp(-k)/(2*mu)'
    """
    pieces = re.split(r"\$\$?", re.sub(r"(?<=\$)\s*[.,;]\s*$", "", typed))
    if len(pieces) % 2 == 0:
        raise InputError('a "$" is never closed')
    alone = len(pieces) == 3 and not (pieces[0] + pieces[2]).strip()
    for i in range(1, len(pieces), 2):
        parts = _relations(pieces[i], named=alone and not condition)
        pieces[i] = " ".join(parts) if alone else f" ({' '.join(parts)}) "
    return "".join(pieces)


def names_in_latex(typed: str) -> set[str]:
    """The names between ``$`` signs, before any is ``folded``."""
    sources = (_one_line(source) for source in re.split(r"\$\$?", typed)[1::2])
    found = (token for source in sources for token in tokens(source, Vocabulary()))
    return {token.text for token in found if token.kind == "name"}


def _one_line(source: str) -> str:
    text = re.sub(r"\\(?:begin|end)\{(?:aligned|split|gathered|multlined)\}", " ", source)
    text = _NUMBERED.sub("", undecorated(text))
    if re.search(r"-[\s&]*\\\\(?:[\s&]|\\q?quad)*-", text):
        raise InputError(REPEATED_MINUS)
    text = re.sub(r"\\\\(?:\[[\d.]+[a-z]{2}\])?|&|\\q?quad(?![A-Za-z])", " ", text)
    text = re.sub(r"(\\times|\\cdot)\s*\1(?![A-Za-z])", r"\1", text).rstrip(" \n.,;")
    region = _SET.fullmatch(text)
    return _INTERVAL.sub(_bounds, region[1] if region else text)


def _bounds(interval: re.Match[str]) -> str:
    before, names, opening, low, high, closing = interval.groups()
    above = "" if r"\infty" in high else f"{'<' if closing == ')' else '<='} {high}"
    below = f"{low} {'<' if opening == '(' else '<='}"
    return before + ",".join(f" {below} {name} {above}" for name in re.findall(_SYMBOL, names))


def _relations(source: str, named: bool) -> list[str]:
    vocabulary = replace(_surroundings.get()(), timed=set())
    text = _one_line(source)
    found = tokens(_quantity(text, vocabulary) if named else text, vocabulary)
    spellings = _spellings({token.text for token in found if token.kind == "name"}, vocabulary)
    found = [Token(kind, spellings[x] if kind == "name" else x) for kind, x in found]
    parts = read_relations(found, vocabulary)
    if vocabulary.names and not named:
        parts = _without_labels(parts, {*vocabulary.names, "R0"})
    for name in sorted(vocabulary.timed - {*vocabulary.states}):
        if vocabulary.states or not name[0].isupper():
            raise InputError(f'"{name}(t)": {NOT_AUTONOMOUS}')
    return parts


def _quantity(text: str, vocabulary: Vocabulary) -> str:
    """The formula in ``R_0 = formula``, ``x = x^* = formula`` or ``formula = 0``."""
    sides = text.split("=")
    while len(sides) > 1 and _is_label(sides[0]):
        del sides[0]
    if len(sides) == 2 and sides[1].strip() == "0":
        del sides[1]
    if len(sides) > 1 and vocabulary.names:
        sides = [side for side in sides if not _is_foreign(side, vocabulary)] or sides
        if len(sides) > 1:
            raise InputError(
                f'this has {len(sides)} formulas with "=" between them; keep one, or make a '
                "claim of each"
            )
    return "=".join(sides)


def _is_foreign(side: str, vocabulary: Vocabulary) -> bool:
    """Whether a side only names the parts of a quantity, as ``R_h + R_v`` does."""
    names = {token.text for token in tokens(side, vocabulary) if token.kind == "name"}
    known = {*_spellings(names, vocabulary).values()} & {*vocabulary.names}
    return not known and (len(names) > 1 or _is_label(side))


def _is_label(side: str) -> bool:
    """Whether this only names a quantity, perhaps with its arguments."""
    if _SPECTRAL_RADIUS.fullmatch(side) or _is_elasticity(side):
        return True
    name = re.sub(r"\([^()+-]*\)\s*$", "", side)
    name = re.sub(r"^\s*([A-Za-z]{2,})", r"\\word{\1}", name)
    kinds = ""
    with suppress(InputError):
        kinds = " ".join(token.kind for token in tokens(name, Vocabulary()))
    if kinds == "name ^ ⟨ number ⟩":
        raise InputError(
            f"this is ambiguous: {quoted(side.strip())} may be a power of the quantity or its "
            "name; leave it out, and for a power write the root of the formula"
        )
    return bool(re.fullmatch(r"name(?: \^ ⟨(?: name)+ ⟩)?", kinds))


def _is_elasticity(side: str) -> bool:
    """Whether this is the definition of an index, (∂R/∂p)(p/R), in either order."""
    bare = re.sub(r"[\s{}.]|\\(?:times|cdot)", "", side)
    slope, ratio = r"\\frac\\partial(.+)\\partial(.+)", r"\\frac(.+)(.+)"
    return bool(re.fullmatch(rf"{slope}\\frac\2\1|{ratio}\\frac\\partial\4\\partial\3", bare[:99]))


def _without_labels(parts: list[str], known: set[str]) -> list[str]:
    """A chain without the new name that it gives to a side, as in ``x > x_c = formula``."""
    for i in range(0, len(parts), 2):
        if NAME.fullmatch(parts[i]) and parts[i] not in known and parts.count(parts[i]) == 1:
            for rest in (1, -1):
                low, high = sorted((i, i + rest))
                if low < 0 or high >= len(parts) or parts[i + rest] != "=":
                    continue
                beside = parts[max(low - 2, 0) : low] + parts[high + 1 : high + 3]
                if {"<", "<=", ">", ">="} & {*beside}:
                    return _without_labels(parts[:low] + parts[high + 1 :], known)
    return parts


def _spellings(names: set[str], vocabulary: Vocabulary) -> dict[str, str]:
    """The model's name for each name, unless that would make two of them one."""
    known = {"R0": "R0"} if vocabulary.names else {}
    known |= {_skeleton(name): name for name in sorted(vocabulary.names)}
    varying = {_skeleton(name): name for name in vocabulary.states}
    if not any(_skeleton(folded(name)) in varying for name in names):
        # A formula about an equilibrium has stars on all its compartments.
        known = {x + "star" * n: name for x, name in varying.items() for n in (1, 2)} | known
    spellings = {
        name: known.get(_skeleton(name)) or known.get(_skeleton(usual), usual)
        for name, usual in usual_spellings(names).items()
    }
    spellings |= {name: name for name in names if name in vocabulary.names}
    return spellings if len({*spellings.values()}) == len(names) else {x: x for x in names}


def _skeleton(name: str) -> str:
    return spelt_out(name).replace("_", "")
