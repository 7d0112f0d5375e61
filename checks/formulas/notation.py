"""Mathematics as it is printed, in which factors side by side multiply.

LaTeX and pasted text have a lexer each. Both give these tokens.
"""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from checks.errors import InputError
from checks.formulas.spelling import GREEK_NAMES, NOT_AUTONOMOUS, depends_on_time, quoted
from checks.formulas.terms import ATOM, PRODUCT, Term, called, combined, negated

MAX_NESTING = 60
ONLY_ORDINARY = "only ordinary differential equations are analysed"
REPEATED_MINUS = (
    'this is ambiguous: "-" ends one line and starts the next, so it may be one minus or a plus'
)
OTHER_FUNCTIONS = frozenset(
    f"{prefix}{name}" for prefix in ("", "a", "arc") for name in ("sin", "cos", "tan", "sec", "cot")
)
UNKNOWN_FUNCTIONS = frozenset(
    ["sgn", "sign", "heaviside", "floor", "ceil", "round", "erf", "logit", "expit", "sigmoid"]
)
"""Before a bracket these are no factors."""

_PARTNERS = {"(": ")", "[": "]", "{": "}", "⟨": "⟩"}
"""Braces are TeX's, which do not show. ``⟨ ⟩`` hold a fraction or an exponent."""


class Token(NamedTuple):
    kind: str
    """``number``, ``name``, ``function``, ``relation``, or the sign itself."""
    text: str


def signs(text: str) -> list[Token]:
    return [Token(sign, sign) for sign in text]


@dataclass
class Vocabulary:
    """What a formula's surroundings say about its names."""

    names: Collection[str] = ()
    """Names that are known to be whole, though they may have several letters."""
    states: Collection[str] = ()
    functions: Mapping[str, Callable[[Sequence[Term]], Term]] = field(default_factory=dict)
    time: str = "t"
    timed: set[str] = field(default_factory=set)
    """Filled while reading: the names that were followed by ``(t)``."""


def read_quantity(tokens: Sequence[Token], vocabulary: Vocabulary) -> Term:
    reader = _Reader(tokens, vocabulary)
    term = reader.sum()
    reader.expect("end")
    return term


def read_relations(tokens: Sequence[Token], vocabulary: Vocabulary) -> list[str]:
    """Quantities, with the comparisons and logical words between them."""
    reader = _Reader(tokens, vocabulary)
    parts = [reader.sum().text]
    while reader.next.kind in ("relation", ","):
        words = [reader.take().text]
        if words == [","] and reader.next.text in ("and", "or"):
            words = [reader.take().text]
        parts += [*words, reader.sum().text]
    reader.expect("end")
    for i in (i for i, part in enumerate(parts) if part == "," and 3 <= i < len(parts) - 3):
        low, first, x, _, y, second, high = parts[i - 3 : i + 4]
        alone = parts[i - 4 : i - 3] in ([], [","], ["and"], ["or"])
        bare = Term(x).is_name and Term(y).is_name and not Term(low).names
        if alone and bare and first[0] == second[0] == "<":
            raise InputError(
                f'this is ambiguous: it may be that both "{x}" and "{y}" lie between {low} and '
                f'{high}, or only "{low} {first} {x} and {y} {second} {high}"'
            )
    if "," in parts:
        # In "a, b > 0" the comma is no "and".
        runs = " ".join("|" if p in (",", "and", "or") else "x" for p in parts).split("|")
        if any(len(run.split()) < 3 for run in runs):
            raise InputError("a comma may only stand between whole comparisons")
    return ["and" if part == "," else part for part in parts]


def is_one_bracket(tokens: Sequence[Token]) -> bool:
    """Whether the first token opens a bracket that the last one closes."""
    *inside, after = _depths(tokens)
    return bool(inside) and all(inside) and not after


def refuse_a_multiple_of_e(number: str) -> None:
    """For a number such as ``3e+1``, where ``e`` may be a name."""
    if parts := re.fullmatch(r"([\d.]+)e([-+])(\d+)", number):
        raise InputError(
            f'this is ambiguous: "{number}" may be "{parts[1]}*10^({parts[2]}{parts[3]})" or '
            f'"{parts[1]}*e {parts[2]} {parts[3]}"'
        )


def _is_sum(tokens: Sequence[Token]) -> bool:
    inner = zip(tokens[1:], _depths(tokens)[1:], strict=True)
    return any(token.kind in ("+", "-") and not depth for token, depth in inner)


def _depths(tokens: Sequence[Token]) -> list[int]:
    """How many brackets are open after each token."""
    return list(accumulate((t.kind in _PARTNERS) - (t.kind in _PARTNERS.values()) for t in tokens))


class _Reader:
    def __init__(self, tokens: Sequence[Token], vocabulary: Vocabulary) -> None:
        self.tokens = [*tokens, Token("end", "")]
        self.at = self.depth = 0
        self.vocabulary = vocabulary

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def take(self) -> Token:
        self.at += 1
        return self.tokens[self.at - 1]

    def unexpected(self) -> InputError:
        previous = next(
            (t.text for t in reversed(self.tokens[: self.at]) if t.text not in "⟨⟩"), ""
        )
        where = f"after {quoted(previous)}" if previous else "at the start"
        if self.next.kind in ("end", "⟩"):
            return InputError(f"something is missing {where}, such as a term or a closing bracket")
        hint = r"; if this is \wedge, write \Lambda, or \min for a minimum" * (
            self.next.text == "and"
        )
        return InputError(f"did not expect {quoted(self.next.text)} {where}{hint}")

    def expect(self, kind: str) -> None:
        if self.next.kind != kind:
            raise self.unexpected()
        self.take()

    def sum(self) -> Term:
        result = self.product()
        while self.next.kind in ("+", "-"):
            result = combined(result, self.take().kind, self.product())
        return result

    def starts_factor(self) -> bool:
        return self.next.kind in ("name", "number", "function", "factor", *_PARTNERS)

    def product(self) -> Term:
        result = self.signed()
        divided: tuple[Term, Term] | None = None
        while self.next.kind in ("*", "/") or self.starts_factor():
            if self.starts_factor():
                if self.next.kind == "number":
                    raise self.unexpected()
                self.refuse_prose()
                if result.names:
                    self.refuse_label(self.at)
                if divided:
                    raise self.ambiguous_quotient(result, *divided)
                result = combined(result, "*", self.power())
                continue
            operator, factor = self.take().kind, self.signed()
            divided = (result, factor) if operator == "/" else None
            result = combined(result, operator, factor)
        return result

    def refuse_prose(self) -> None:
        """Refuse a word of English right after a compartment, as in "S + I people"."""
        word, vocabulary = self.next.text, self.vocabulary
        english = re.fullmatch("[A-Za-z][a-z]{3,}", word) and self.next.kind == "name"
        greek = word.lower().removeprefix("var").startswith(GREEK_NAMES)
        follows = self.tokens[self.at - 1].text in vocabulary.states
        if english and follows and not greek and word not in vocabulary.names:
            raise InputError(
                f'this is ambiguous: "{word}" may be a factor or a word of the text; put a factor '
                "before the compartment, and leave words out"
            )

    def refuse_label(self, start: int) -> None:
        """Refuse a last factor such as (2a), (b) or (iv)."""
        rest = "".join(token.text for token in self.tokens[start : start + 7])
        label = re.fullmatch(r"\(([\d.]+[a-z]?|[a-z]|[ivx]+)\)", rest)
        if label and label[1] not in self.vocabulary.names:
            raise InputError(
                f'this is ambiguous: "{rest}" may be a factor or the number of the equation'
            )

    def ambiguous_quotient(self, quotient: Term, top: Term, bottom: Term) -> InputError:
        factor = self.power()
        below = combined(top, "/", combined(bottom, "*", factor))
        beside = combined(quotient, "*", factor)
        return InputError(f'this is ambiguous: it may be "{below.text}" or "{beside.text}"')

    def signed(self) -> Term:
        if self.next.kind not in ("+", "-"):
            return self.power()
        return negated(self.signed()) if self.take().kind == "-" else self.signed()

    def power(self) -> Term:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise InputError(f"brackets and fractions are nested more than {MAX_NESTING} deep")
        base = self.atom()
        self.depth -= 1
        if self.next.kind != "^":
            return base
        self.take()
        bare = self.next.kind not in _PARTNERS
        exponent = self.signed()
        if bare and base.text == "e" and self.next.kind == "name":
            raise InputError(
                f'this is ambiguous: the exponent of "e" may end at "{exponent.text}", or take in '
                f'"{self.next.text}"; put it in brackets'
            )
        parameter = "e" in self.vocabulary.names and not exponent.names
        if base.text == "e" and not parameter and "e" not in self.vocabulary.states:
            return called("exp", [exponent])
        return combined(base, "^", exponent)

    def atom(self) -> Term:
        if not self.starts_factor():
            raise self.unexpected()
        if self.next.kind == "{":
            return self.invisible_group()
        if self.next.kind in _PARTNERS:
            return self.single(self.bracketed())
        token = self.take()
        if token.kind == "function":
            return self.function(token.text)
        if token.kind == "name" and self.next.kind == "(":
            return self.applied(token.text)
        return Term(token.text)

    def invisible_group(self) -> Term:
        start = self.at
        before = self.tokens[start - 1].kind if start else "+"
        inner = self.single(self.bracketed())
        alone = before in ("+", "relation", ",", *_PARTNERS) and not self.starts_factor()
        if _is_sum(self.tokens[start + 1 : self.at]) and (not alone or self.next.kind in "*/^"):
            raise InputError(
                f'this is ambiguous: the braces around "{inner.text}" do not show in print, so it '
                f'may be "({inner.text})" or have no brackets'
            )
        if self.next.kind == "^" and inner.binds <= PRODUCT:
            shown = [token for token in self.tokens[start : self.at] if token.kind not in "{}"]
            is_call = shown[0].text in self.vocabulary.functions
            if not is_one_bracket(shown[1:] if is_call else shown):
                # Word processors write a*I^2 as {aI}^{2}, and people write (a*I)^2 so.
                raise InputError(
                    f'this is ambiguous: the braces around "{inner.text}" do not show in print, so '
                    f'the power may be that of "({inner.text})" or of its last factor'
                )
        return inner

    def bracketed(self) -> list[Term]:
        partner = _PARTNERS[self.take().kind]
        parts = [self.sum()]
        while self.next.kind == ",":
            self.take()
            parts.append(self.sum())
        self.expect(partner)
        return parts

    def single(self, parts: list[Term]) -> Term:
        if len(parts) > 1:
            raise InputError(f"did not expect a comma after {quoted(parts[0].text)}")
        return parts[0]

    def function(self, name: str) -> Term:
        if self.next.kind in ("(", "[", "{"):
            arguments = self.bracketed()
            return called(name, arguments, self.vocabulary.time)
        arguments = [self.power()]
        if self.next.kind in ("name", "factor", "⟨", "(", "/"):
            rest = {token.text for token in self.tokens[self.at :]}
            if name in OTHER_FUNCTIONS and self.vocabulary.time in rest:
                raise InputError(f'"{name}": {depends_on_time(name)}')
            called(name, arguments, self.vocabulary.time)
            raise InputError(
                f'this is ambiguous: {name} may apply to "{arguments[0].text}" alone, or also to '
                "what follows; put its argument in brackets"
            )
        return called(name, arguments, self.vocabulary.time)

    def applied(self, name: str) -> Term:
        """A name before a bracket: a function, a function of time, or a factor."""
        vocabulary, start = self.vocabulary, self.at
        arguments = self.bracketed()
        inside, time = ", ".join(a.text for a in arguments), vocabulary.time
        shown = f'"{name}({inside})"'
        if name in vocabulary.functions and inside != time:
            return vocabulary.functions[name](arguments)
        if inside == time:
            vocabulary.timed.add(name)
            return Term(name)
        if any(a.text.startswith(f"{time} - ") for a in arguments):
            raise InputError(f"{shown} is a delay; {ONLY_ORDINARY}")
        if len(arguments) > 1 and name in vocabulary.states:
            raise InputError(f"{shown} depends on more than time; {ONLY_ORDINARY}")
        if len(arguments) > 1:
            raise InputError(f"the function {shown} is not defined")
        (argument,) = arguments
        if time in argument.names and time not in vocabulary.names:
            raise InputError(f"{shown}: {NOT_AUTONOMOUS}")
        known = name in vocabulary.names
        factor = (name in vocabulary.states and argument.is_name) or (
            known and self.next.kind == "^"
        )
        suspect = name.split("_")[0] in "fghFGH" and not known
        if (argument.binds == ATOM and not factor) or (suspect and argument.binds >= PRODUCT):
            raise InputError(
                f"the function {shown} is not defined; define it, or for a product write "
                f'"{combined(Term(name), "*", argument).text}"'
            )
        level = argument.text.partition(" - ")[0] in vocabulary.states and len(argument.names) < 3
        if name in ("H", "Theta", "Θ") and not known and level:
            raise InputError(
                f"this is ambiguous: {shown} may be a step function, which is a branch, or "
                f'"{name}*({inside})"'
            )
        self.refuse_label(start)
        # The bracket is the next factor. It is kept as read, or nesting would double the work.
        self.tokens[start : self.at] = [Token("factor", argument.within(ATOM))]
        self.at = start
        return Term(name)
