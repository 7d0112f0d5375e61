"""Say why a formula could not be read, and what its author probably meant."""

import re
import unicodedata
from collections.abc import Callable

from lark import UnexpectedInput, UnexpectedToken

from checks.errors import InputError
from checks.formulas.notation import ONLY_ORDINARY
from checks.formulas.spelling import (
    FUNCTION_NAMES,
    RESERVED,
    REWRITTEN,
    depends_on_time,
    quoted,
    unknown_function,
)

MAX_BRACKETS = 100

_PARTNERS = {"(": ")", "[": "]", "{": "}"}
_OPERAND = r"[\w.]+"
_OTHER_FUNCTIONS = re.compile(
    r"(a|arc)?(sin|cos|tan|sec|csc|cot)|floor|ceil(ing)?|round|mod|sum|sign|erf|step|heav(iside)?"
    r"|if(else)?|piecewise"
)
_CHARACTERS = {
    "&": 'write "and"',
    "|": 'write "or", or max(x, -x) for an absolute value',
    "!": 'write "not", or != for "differs from"',
    "~": 'write "not"',
    "%": "write a percentage as a fraction, such as 5/100",
    "√": "write sqrt(...) around all that is under the root",
    "\\": "put LaTeX between $ signs",
    **dict.fromkeys("'′’", "a name has only letters, digits and _"),
}


def check_brackets(text: str, refuse: Callable[[int, str], InputError]) -> None:
    """Refuse brackets that do not pair up or are nested too deeply."""
    opened: list[re.Match[str]] = []
    for match in re.finditer(r"[()\[\]{}]", text):
        if match[0] in _PARTNERS:
            opened.append(match)
            if len(opened) > MAX_BRACKETS:
                raise refuse(match.start(), f"brackets are nested more than {MAX_BRACKETS} deep")
        elif not opened:
            raise refuse(match.start(), f'this "{match[0]}" closes nothing')
        elif (partner := _PARTNERS[opened.pop()[0]]) != match[0]:
            raise refuse(match.start(), f'expected "{partner}", found "{match[0]}"')
    if opened:
        raise refuse(opened[-1].start(), f'this "{opened[-1][0]}" is never closed')


def explain(text: str, error: UnexpectedInput) -> tuple[int, str]:
    """The position of a syntax error, and its cause with a suggestion."""
    position = error.pos_in_stream or 0
    if not isinstance(error, UnexpectedToken):
        character = text[position]
        name = unicodedata.name(character, "").lower()
        shown = quoted(character) + (f" ({name})" if name and not character.isascii() else "")
        hint = _CHARACTERS.get(character)
        return position, f"cannot read {shown}" + (f"; {hint}" if hint else "")
    found = str(error.token)
    if error.token.type == "$END":
        position = len(text.rstrip())
    before, after = text[max(position - 80, 0) : position], text[position : position + 80]
    match = re.search(rf"({_OPERAND}|\S)\s*$", before)
    previous = match[1] if match else ""
    if previous in FUNCTION_NAMES:
        return position, f'"{previous}" is a function; write {previous}(...), or use another name'
    if not found:
        return position, f"the formula ends after {quoted(previous)}; something is missing"
    if found == "," and previous.isdigit() and (decimals := re.match(r",(\d+)", after)):
        return position, (
            f'a comma is ambiguous in a number; write "{previous}.{decimals[1]}" for a decimal, '
            "and no separator between thousands"
        )
    if meant := {"=<": '"<="', "=>": '">="', "<>": '"!="'}.get(previous + found):
        return position - 1, f'"{previous}{found}" is not a comparison; write {meant}'
    if re.match(r"[\w.)\]}]", previous) and previous not in RESERVED and _starts_operand(found):
        return position, _side_by_side(previous, found, before, after)
    return position, f"did not expect {quoted(found)}" + (
        f" after {quoted(previous)}" if previous else " at the start"
    )


def _bracketed(text: str) -> str:
    """The text up to the partner of its first bracket."""
    depth = 0
    for position, character in enumerate(text):
        depth += (character in "([{") - (character in ")]}")
        if not depth:
            return text[: position + 1]
    return text


def _starts_operand(token: str) -> bool:
    return bool(re.match(r"[\w.(\[{]", token)) and token not in ("and", "or", "not")


def _side_by_side(left: str, right: str, before: str, after: str) -> str:
    if right.lower() in ("and", "or") or left.lower() == "not":
        return 'write "and", "or" and "not" in lower case'
    if right in _PARTNERS:
        other = _OTHER_FUNCTIONS.fullmatch(left.lower())
        if other and re.search(r"\b(t|time)\b", _bracketed(after)):
            return depends_on_time(left)
        if re.match(r"\(\s*t\s*\)", after):
            return f'write "{left}" without "(t)"; a rate that depends on time cannot be analysed'
        if re.match(r"\(\s*t\s*-", after):
            return f'"{left}{_bracketed(after)}" is a delay; {ONLY_ORDINARY}'
        if left.lower() in (*FUNCTION_NAMES, *REWRITTEN):
            return f'"{left}" is not a function; did you mean "{left.lower()}"?'
        if other:
            return unknown_function(left)
        if left.endswith("_"):
            return f'write a subscript without brackets, as in "{left}1"'
    if left[0].isdigit() and (right[0].isdigit() or right[0] == "."):
        return f"join the numbers {quoted(left)} and {quoted(right)}, or put an operator between"
    if quotient := re.search(rf"({_OPERAND}|[)\]}}])\s*/\s*{re.escape(left)}\s*$", before):
        top = quotient[1] if quotient[1] not in _PARTNERS.values() else "(...)"
        right = "(...)" if right in _PARTNERS else right
        return f'this is ambiguous; write "{top}/({left}*{right})" or "{top}/{left}*{right}"'
    run = re.match(rf"{_OPERAND}(?:\s+(?!(?:and|or)\b){_OPERAND})*", after)
    factors = run[0].split() if run else [right + "..." + _PARTNERS[right]]
    left = "(...)" if left in _PARTNERS.values() else left
    return f"an operator is missing; for a product, write {quoted('*'.join([left, *factors]))}"
