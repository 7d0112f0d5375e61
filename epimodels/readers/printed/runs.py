"""The tokens of pasted text, in which ``βSI`` is three names and ``beta_h`` is one."""

import re
from collections.abc import Collection, Sequence

from checks.errors import InputError
from checks.formulas.notation import (
    OTHER_FUNCTIONS,
    UNKNOWN_FUNCTIONS,
    Token,
    Vocabulary,
    refuse_a_multiple_of_e,
    signs,
)
from checks.formulas.spelling import GREEK_NAMES, quoted
from checks.formulas.terms import FUNCTIONS

_GREEK = "Α-ωϑ-ϵ"
_SPELT = "|".join(sorted((w for name in GREEK_NAMES for w in (name, name.title())), key=len)[::-1])

NAME = r"[^\W\d]\w*"
WORD = rf"\b(?!(?:{_SPELT})(?![a-z]{{2}}))[A-Za-z][a-z]{{3,}}"
"""A word of English, as far as that shows: four letters or more, and no Greek letter's name."""

_TOKEN = re.compile(
    rf"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?P<name>{NAME})|(?P<sign>\*\*|\S))"
)
_SYMBOL = re.compile(rf"(?:{_SPELT}|[^\W\d_])(?:_(?:[a-z\d]+|[A-Z]\d*|[{_GREEK}])|\d+[a-z]?)?")
"""One letter, with a subscript if it has one."""
_STARRED = re.compile(r"[^\W\d][\w)]* ?\*(?!\*) ?[(\w]")
_CROSS = re.compile(r"(?<=[\w)\]]) x (?=[\w(\[])")
_CALLS = {*FUNCTIONS, *OTHER_FUNCTIONS, *UNKNOWN_FUNCTIONS, "ifelse", "sum"}
_GLUED = re.compile(
    r"\b([^\W\d]\w*?)(?<!_)(e(?=\^(?![\d.]|\([\d.]+\)))|(?:exp|sqrt|log|min|max)(?=[(\[{]))"
)
_SIGNS = {"{": "(", "}": ")", "**": "^"}


class Runs:
    """Splits runs of letters, going by how the whole text writes its products."""

    def __init__(self, sources: Sequence[str]) -> None:
        found = (match["name"] for source in sources for match in _TOKEN.finditer(source))
        self.words = set(filter(None, found))
        self.starred = any(map(_STARRED.search, sources))
        text = "\n".join(sources)
        self.crossed = len(_CROSS.findall(text)) == len(re.findall(r"\bx\b", text))
        self.twice_crossed = bool(re.search(r" x \S+ x ", text))

    def mentioned(self, states: Collection[str]) -> set[str]:
        """The whole words, and those of the states that end a run."""
        capitals = () if self.starred else (x for x in states if x[0].isupper())
        return self.words | {x for x in capitals if any(w.endswith(x) for w in self.words)}

    def tokens(self, source: str, vocabulary: Vocabulary) -> list[Token]:
        if self.crossed and "x" not in vocabulary.names and _CROSS.search(source):
            if not self.twice_crossed:
                raise InputError('this is ambiguous: "x" may be a name or a times sign; write *')
            source = _CROSS.sub("*", source)
        if not self.starred:
            _refuse_fallen_exponents(source, vocabulary)
        source = _GLUED.sub(lambda run: _unglued(run, vocabulary), source)
        found: list[Token] = []
        runs: list[tuple[str, int, int]] = []
        for match in _TOKEN.finditer(source):
            text, after = match[0].strip(), source[match.end() : match.end() + 9]
            if match["number"]:
                if "e" in self.words and not self.starred:
                    refuse_a_multiple_of_e(text)
                found.append(Token("number", text.removesuffix(".")))
            elif match["sign"] or text == "_":
                if _SIGNS.get(text, text) not in "+-*/^()[],":
                    hint = "; a derivative may only stand on the left" * (text == "'")
                    before = quoted(source[: match.start()][-20:])
                    raise InputError(f"cannot read {quoted(text)} after {before}{hint}")
                found += signs(_SIGNS.get(text, text))
            elif self._is_call(text, after, vocabulary):
                found.append(Token("function", text.lower() if text.lower() in _CALLS else text))
            else:
                beside_star = found[-1:] == signs("*") or bool(re.match(r"\s*\*(?!\*)", after))
                if self.starred and _is_whole_term(source, match):
                    _refuse_if_product(text, vocabulary)
                names = self._split(text, vocabulary, beside_star)
                if len(names) > 1:
                    runs.append((text, len(found), len(found) + len(names)))
                found += [Token("name", name) for name in names]
        for run, start, end in runs:
            _refuse_if_subscript(run, found, start, end)
        return found

    def _is_call(self, word: str, after: str, vocabulary: Vocabulary) -> bool:
        """Where products have their sign, any long word before a bracket is a function."""
        if word in vocabulary.names or not after.lstrip().startswith(("(", "[")):
            return False
        long = len(word) > 2 and word.isascii() and not _SYMBOL.fullmatch(word)
        return word.lower() in _CALLS or (self.starred and long and not after.startswith("(t)"))

    def _split(self, run: str, vocabulary: Vocabulary, beside_star: bool) -> list[str]:
        compartments = run.isupper() and all(letter in vocabulary.states for letter in run)
        if compartments and self.starred and run not in vocabulary.names:
            raise _ambiguous(run, run)
        if run in vocabulary.names or (self.starred and (beside_star or run.isascii())):
            return [run]
        head, tail = _peeled(run, vocabulary.names)
        if re.fullmatch(WORD, run) and len(head) > 2:
            return [run]
        pieces = filter(None, re.split(rf"(?<!_)(?=[{_GREEK}])", head))
        return [*(x for piece in pieces for x in self._factors(piece, vocabulary, tail)), *tail]

    def _factors(self, piece: str, vocabulary: Vocabulary, tail: list[str]) -> list[str]:
        """The names in a piece of a run that no known name ends."""
        first, *rest = symbols = _SYMBOL.findall(piece) or [piece]
        if not rest or "".join(symbols) != piece or (tail and piece in self.words):
            return [piece]
        alone = {*vocabulary.names, *self.words, "N"}
        if all(x in alone for x in rest) and (first in alone or not first.isascii() or first[1:]):
            if piece[-1].isupper() or (tail and piece.isascii()):
                return symbols
            if len(piece) == 2:
                raise _ambiguous(piece, symbols)
        if len(symbols) == 2 and rest == ["N"]:
            return symbols
        two_letters = tail and re.fullmatch("[a-z]{2}", piece)
        if two_letters or any(
            x.rstrip("0123456789") in vocabulary.states and x[0].isupper() for x in rest
        ):
            raise _ambiguous(piece, symbols)
        return [piece]


def _unglued(run: re.Match[str], vocabulary: Vocabulary) -> str:
    """``βe^(-mI)`` and ``βexp(-mI)`` start with a factor; ``rate^n`` and ``βmax(1 - p)`` do not."""
    factor, function = run.groups()
    if run[0] in vocabulary.names or re.search("(?:_[a-z]*|^[A-Za-z][a-z]+)$", factor):
        return run[0]
    listed = re.match(r".[^()]*,", run.string[run.end() :])
    return run[0] if function in ("min", "max") and not listed else f"{factor} {function}"


def _peeled(run: str, known: Collection[str]) -> tuple[str, list[str]]:
    """A run without the known names at its end, and those names."""
    tail: list[str] = []
    while run and (run in known or not _SYMBOL.fullmatch(run)):
        # The i of phi and the h of beta_h are no factors.
        worded = re.search(rf"(?:{_SPELT}|_[a-z]*)$", run)
        ends = (x for x in known if run.endswith(x) and not run.removesuffix(x).endswith("_"))
        name = max(
            (x for x in ends if not (worded and x.islower() and x.isascii())), key=len, default=""
        )
        if not name:
            break
        run, tail = run.removesuffix(name), [name, *tail]
    return run, tail


def _refuse_fallen_exponents(source: str, vocabulary: Vocabulary) -> None:
    """From a PDF, a square comes as ``I2``, and an exponential as ``e-μτ``."""
    for square in re.finditer(r"\b([A-Z])([23])\b", source):
        if square[1] in vocabulary.states and square[0] not in vocabulary.names:
            raise InputError(
                f'this is ambiguous: "{square[0]}" may be one name or "{square[1]}^{square[2]}"'
            )
    fallen = re.search(r"(?<![A-Za-z_\d])e-[^\W\d]+", source)
    if fallen and " - " in source and "e" not in vocabulary.names:
        raise InputError(
            f'this is ambiguous: "{fallen[0]}" may be a difference or "exp({fallen[0][1:]})"'
        )


def _is_whole_term(source: str, name: re.Match[str]) -> bool:
    before, after = source[: name.start()].rstrip(), source[name.end() :].lstrip()
    outside = sum(map(before.count, "([")) == sum(map(before.count, ")]"))
    return outside and before[-1:] in ("+", "-") and after[:1] in ("", "+", "-")


def _refuse_if_product(run: str, vocabulary: Vocabulary) -> None:
    """Even a text that writes * may leave it out of a short term, such as ``dI``."""
    if (
        re.fullmatch("[a-z][A-Z]", run)
        and run[1] in vocabulary.states
        and run not in vocabulary.names
    ):
        raise _ambiguous(run, run)


def _refuse_if_subscript(run: str, found: list[Token], start: int, end: int) -> None:
    """In ``βI S I`` the first I is more likely a subscript than a second factor."""
    low, high = start, end
    while low and found[low - 1].kind == "name":
        low -= 1
    while high < len(found) and found[high].kind == "name":
        high += 1
    if any(found[low:high].count(token) > 1 for token in found[start:end]):
        raise _ambiguous(run, [token.text for token in found[start:end]])


def _ambiguous(run: str, factors: Sequence[str]) -> InputError:
    return InputError(
        f'this is ambiguous: "{run}" may be one name or "{"*".join(factors)}"; write a product '
        "with *, a power with ^, and a subscript with _"
    )
