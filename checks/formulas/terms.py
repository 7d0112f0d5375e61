"""Formulas of other notations, put together as text in our own, in the author's order."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from checks.errors import InputError
from checks.formulas.spelling import FUNCTION_NAMES, REWRITTEN, depends_on_time, unknown_function

MAX_LENGTH = 25_000
SUM, PRODUCT, POWER, ATOM = range(4)
FUNCTIONS = frozenset({*FUNCTION_NAMES, *REWRITTEN})

_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*+(?!\()")


@dataclass(frozen=True)
class Term:
    """Text that ``parse_expression`` reads, and how tightly it holds together."""

    text: str
    binds: int = ATOM

    def __post_init__(self) -> None:
        if len(self.text) > MAX_LENGTH:
            raise InputError(f"written out, this has more than {MAX_LENGTH} characters")

    def within(self, level: int) -> str:
        return self.text if self.binds >= level else f"({self.text})"

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(_NAME.findall(self.text)))

    @property
    def is_name(self) -> bool:
        return bool(_NAME.fullmatch(self.text))

    def replaced(self, meanings: Mapping[str, "Term"]) -> "Term":
        """The term with some names replaced, all at once.

        >>> Term("r*x/x2", PRODUCT).replaced({"x": Term("I + A", SUM)}).text
        'r*(I + A)/x2'
        """
        if self.text in meanings:
            return meanings[self.text]
        text = _NAME.sub(lambda name: meanings.get(name[0], Term(name[0])).within(ATOM), self.text)
        return Term(text, self.binds)


def negated(term: Term) -> Term:
    return Term(f"-{term.within(PRODUCT)}", SUM)


def combined(left: Term, operator: str, right: Term) -> Term:
    """``left`` and ``right`` joined by one of ``+ - * / ^``."""
    if operator in "+-":
        return Term(f"{left.text} {operator} {right.within(PRODUCT)}", SUM)
    if operator == "^":
        return Term(f"{left.within(ATOM)}^{right.within(ATOM)}", POWER)
    after = right.within(PRODUCT if operator == "*" else POWER)
    if left.text.startswith("-") and not _is_sum(left.text):
        return Term(f"{left.text}{operator}{after}", SUM)
    return Term(f"{left.within(PRODUCT)}{operator}{after}", PRODUCT)


def total(terms: Iterable[Term]) -> Term:
    result, *rest = terms
    for term in rest:
        result = combined(result, "+", term)
    return result


def called(function: str, arguments: Sequence[Term], time: str = "t") -> Term:
    """A function that our syntax has. Any other is refused by name."""
    if function not in FUNCTIONS:
        if any(time in argument.names for argument in arguments):
            raise InputError(
                f"{function}({', '.join(a.text for a in arguments)}): {depends_on_time(function)}"
            )
        raise InputError(unknown_function(function))
    return Term(f"{function}({', '.join(argument.text for argument in arguments)})")


def _is_sum(text: str) -> bool:
    depth = 0
    for character in re.findall(r"[()]| [-+] ", text):
        depth += (character == "(") - (character == ")")
        if not depth and character != ")":
            return True
    return False
