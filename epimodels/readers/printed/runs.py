"""The tokens of pasted text, in which ``βSI`` is three names and ``beta_h`` is one."""

import re
from collections.abc import Collection, Sequence

from checks.errors import InputError
from checks.formulas.notation import OTHER_FUNCTIONS, Token, Vocabulary, signs
from checks.formulas.spelling import GREEK_NAMES, quoted
from checks.formulas.terms import FUNCTIONS

NAME = r"[^\W\d]\w*"

_TOKEN = re.compile(
    rf"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?P<name>{NAME})|(?P<sign>\*\*|\S))"
)
_GREEK = "Α-ωϑ-ϵ"
_SPELT = "|".join(sorted((w for name in GREEK_NAMES for w in (name, name.title())), key=len)[::-1])
_SYMBOL = re.compile(rf"(?:{_SPELT}|[^\W\d_])(?:_(?:[a-z\d]+|[A-Z][\d]*|[{_GREEK}])|\d+[a-z]?)?")
"""One letter, with a subscript if it has one."""
_CALLS = {"if", "ifelse", "heav", "heaviside", "floor", "round", "sum", "sign", "rand", "randn"}
_BRACKETS = {"{": "(", "}": ")", "**": "^"}


class Runs:
    """Splits runs of letters, going by how the whole text writes its products."""

    def __init__(self, sources: Sequence[str]) -> None:
        self.words = {
            word
            for source in sources
            for word in re.findall(rf"(?<![\d.]){NAME}|(?<=\d)(?![eE][-+\d]){NAME}", source)
        }
        self.starred = any(
            re.search(r"[^\W\d][\w)]* ?\*(?!\*) ?[(\w]", re.sub(r"\d[\d.]* ?\* ?10", "", s))
            for s in sources
        )

    def mentioned(self, states: Collection[str]) -> set[str]:
        """The whole words, and those of the states that end a run."""
        ends = {
            x
            for x in states
            for word in self.words
            if x[0].isupper() and word.endswith(x) and not self.starred
        }
        return self.words | ends

    def tokens(self, source: str, vocabulary: Vocabulary) -> list[Token]:
        found: list[Token] = []
        runs: list[tuple[str, int, int]] = []
        for match in _TOKEN.finditer(source):
            text, before, after = (
                match[0].strip(),
                source[: match.start()].rstrip(),
                source[match.end() :].lstrip(),
            )
            if match["number"]:
                found.append(Token("number", text.removesuffix(".")))
            elif match["sign"]:
                if (sign := _BRACKETS.get(text, text)) not in "+-*/^()[],":
                    hint = "; a derivative may only stand on the left" * (sign == "'")
                    raise InputError(
                        f"cannot read {quoted(sign)} after {quoted(before[-20:])}{hint}"
                    )
                found += signs(sign)
            elif (
                after.startswith(("(", "["))
                and text.lower() in {*FUNCTIONS, *OTHER_FUNCTIONS, *_CALLS}
                and text not in vocabulary.names
            ):
                found.append(Token("function", text.lower()))
            elif (
                self.starred
                and source[match.end() :].startswith("(")
                and self._is_call(text, vocabulary)
            ):
                found.append(Token("function", text))
            else:
                beside_star = before.endswith("*") or (
                    after.startswith("*") and not after.startswith("**")
                )
                names = self._split(text, vocabulary, beside_star)
                runs += [(text, len(found), len(found) + len(names))] * (len(names) > 1)
                found += [Token("name", name) for name in names]
        for run, start, end in runs:
            self._refuse_if_subscript(run, found, start, end)
        return found

    def _is_call(self, word: str, vocabulary: Vocabulary) -> bool:
        """Where products have their sign, a long word before a bracket is a function."""
        known = word in vocabulary.names or word in vocabulary.functions
        return not known and len(word) > 2 and word.isascii() and not _SYMBOL.fullmatch(word)

    def _split(self, run: str, vocabulary: Vocabulary, beside_star: bool) -> list[str]:
        known = {*vocabulary.names}
        if run in known or (_SYMBOL.fullmatch(run) and not self._peeled(run, known)[1]):
            return [run]
        if self.starred and (beside_star or run.isascii()):
            return [run]
        head, tail = self._peeled(run, known)
        alone = known | self.words | {"N"}
        pieces = self._letters(head, alone, bool(tail))
        return [*pieces, *tail]

    def _peeled(self, run: str, known: Collection[str]) -> tuple[str, list[str]]:
        """A run without the known names at its end, and those names."""
        tail: list[str] = []
        while run:
            whole = not tail or run not in known
            ends = [
                name
                for name in known
                if run.endswith(name)
                and not run.removesuffix(name).endswith("_")
                and (not name[0].islower() or not name.isascii() or not _ends_in_word(run))
            ]
            if not ends or (
                _SYMBOL.fullmatch(run) and whole and run not in known and "_" not in run
            ):
                break
            name = max(ends, key=len)
            if "_" in run and _SYMBOL.fullmatch(run) and name != run:
                break
            run, tail = run.removesuffix(name), [name, *tail]
        return run, tail

    def _letters(self, head: str, alone: Collection[str], peeled: bool) -> list[str]:
        """The factors in what is left of a run."""
        names = []
        for piece in filter(None, re.split(rf"(?<!_)(?=[{_GREEK}])", head)):
            symbols = _SYMBOL.findall(piece)
            if len(symbols) == 1 or "".join(symbols) != piece or (peeled and piece in self.words):
                names.append(piece)
            elif all(symbol in alone for symbol in symbols[1:]) and (
                symbols[0] in alone
                or not symbols[0].isascii()
                or symbols[1:] == ["N"]
                or len(symbols[0]) > 1
            ):
                if symbols[1].islower() and not (peeled and piece.isascii()) and len(piece) == 2:
                    raise _ambiguous(piece, symbols)
                names += symbols if piece[-1].isupper() or peeled else [piece]
            elif (
                peeled
                and len(symbols) == 2
                and len(piece) == 2
                and piece.isascii()
                and piece.islower()
            ):
                raise _ambiguous(piece, symbols)
            else:
                names.append(piece)
        return names

    def _refuse_if_subscript(self, run: str, found: list[Token], start: int, end: int) -> None:
        """In ``βI S I`` the first I is more likely a subscript than a second factor."""
        low, high = start, end
        while low and found[low - 1].kind == "name":
            low -= 1
        while high < len(found) and found[high].kind == "name":
            high += 1
        product = [token.text for token in found[low:high]]
        if any(product.count(token.text) > 1 for token in found[start:end]):
            raise _ambiguous(run, [token.text for token in found[start:end]])


def _ends_in_word(run: str) -> bool:
    """Whether its last letters are a spelt Greek letter or a subscript."""
    return bool(re.search(rf"(?:{_SPELT}|_[a-z]*)$", run))


def _ambiguous(run: str, factors: Sequence[str]) -> InputError:
    return InputError(
        f'this is ambiguous: "{run}" may be one name or "{"*".join(factors)}"; write a product '
        "with *, or a subscript with _"
    )
