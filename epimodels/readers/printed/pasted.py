"""The model in lines of plain text, as they are typed in a message or pasted from a page."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from checks.errors import InputError, PlacedError
from checks.formulas.notation import ONLY_ORDINARY, REPEATED_MINUS
from checks.formulas.spelling import quoted
from epimodels.readers.listing import (
    DISCRETE,
    FRACTIONAL,
    SECOND,
    Listing,
    Warn,
    differentiated,
    is_derivative,
    refuse_differentials,
)
from epimodels.readers.printed.assembly import assemble
from epimodels.readers.printed.cues import is_supposed
from epimodels.readers.printed.doubts import warn_of_doubts
from epimodels.readers.printed.rows import LEFT, Row, rows
from epimodels.readers.printed.runs import NAME, WORD, Runs
from epimodels.readers.printed.statements import (
    BRANCH,
    Statement,
    unsigned,
    with_lists_marked,
)

_REFUSED = {
    r"∂\w+/∂t *=.*(?:[Δ∇]|∂)": f"is a partial derivative; {ONLY_ORDINARY}",
    r"\bD_?\w*\^[^=]*=|\bd\^(?!\(?2)[^=]*/ ?dt": FRACTIONAL,
    r"\bd\^\(?2[^=]*/ ?dt|'' *(?:\(t\))? *=": SECOND,
    r"\(t ?\+ ?1\) *=": DISCRETE,
}
_PROSE_AGAIN = re.compile(
    r"(?<![\w*/^+-])(?<![*/^+-] )(?:and|are|be|where|with|for|the|denotes?|represents?|per|which|"
    r"when|if|then|respectively|(?:at|in|of|on|as|to|by)(?= (?:any|all|the|time|each)\b)|"
    r"is(?= [a-z]{2})|is a)\b(?! ?[*/^])|\. +(?=[A-Z][a-z])"
)
_UNIT = re.compile(
    r"(?<=[\d)]) *(\()?(?:/|per)? *(day|week|month|year|yr)s?\b(?:\^?\(?-1\b\)?)?(?(1)\))"
)
_PLAIN_OPENING = re.compile(
    r"\W*(?:(?:where|with|and|here|let|par\w*|values?|init\w*(?: \w+)?)\W*)?", re.IGNORECASE
)
_TOTAL = re.compile(r"(?<![-+*/^] )(?<![\w*/^+-])((?:\w+ ?\+ ?)+\w+) ?= ?(N\w*)(?=[,.;]|$| [a-z])")
_LABEL = re.compile(r"(?<![-+*/^=]) \([\d.]+[a-z]?\)[ ,;.]*$")
_AFTER_SIGN = re.compile(r"[-+*/^] *$")


def read_pasted(text: str, warn: Warn) -> Listing:
    found = list(rows(text))
    assigned = {left["name"] for row in found for left in LEFT.finditer(row.text)}
    by_row = [list(_statements(row, assigned)) for row in found]
    for above, statements in zip(found, by_row[1:], strict=False):
        if not re.search(r"=|\.$|[Vv]alues|[Pp]arameters", above.text) and is_supposed(above.text):
            statements[:] = [
                (
                    s if derivative or differentiated(s.name) else replace(s, lead=above.text),
                    derivative,
                )
                for s, derivative in statements
            ]
    equations = [s for statements in by_row for s, derivative in statements if derivative]
    others = with_lists_marked([s for s, derivative in row if not derivative] for row in by_row)
    others = [statement for statement in others if not _is_glossary(statement, assigned)]
    runs = Runs([statement.source for statement in (*equations, *others)])
    stems = {s: differentiated(s.name) for s in others if s.lead is None and not s.parameters}
    explicit = bool(equations) or any(stem and stem[1] for stem in stems.values())
    mentioned = runs.mentioned({stem[0] for stem in stems.values() if stem})
    for statement, stem in stems.items():
        numeric = not re.search(r"(?<![\d.])[^\W\d]", statement.source)
        if stem and is_derivative(statement.name, mentioned, numeric, explicit):
            equations.append(replace(statement, name=stem[0]))
            if statement.name not in mentioned:
                others.remove(statement)
    if not equations:
        raise InputError(
            'no differential equations were found; they are lines such as "dS/dt = …" or "S\' = …"'
        )
    equations.sort(key=lambda equation: equation.line)
    states = {equation.name for equation in equations}
    others = [_as_start(statement, states) for statement in others]
    listing = assemble(equations, others, runs.tokens, "t", warn)
    refuse_differentials(listing)
    warn_of_doubts(listing, warn)
    return listing


def _is_glossary(statement: Statement, assigned: Collection[str]) -> bool:
    """Such as ``beta = transmission rate``."""
    words = [word for word in re.findall(rf"\b{WORD}\b", statement.source) if word not in assigned]
    phrase = re.search(rf"{WORD}[ -]+[a-z]{{2,}}\b|[a-z]{{2,}}[ -]{WORD}", statement.source)
    derivative = differentiated(statement.name) and statement.name[1].isupper()
    wordy = words and (
        statement.source in words or (phrase and not re.search("[+*]", statement.source))
    )
    return not statement.source or bool(wordy and not derivative)


def _as_start(statement: Statement, states: Collection[str]) -> Statement:
    """A number that a compartment is given is its initial value."""
    assigned = statement.lead is None and statement.parameters in ((), ("t",))
    if statement.name not in states or not assigned:
        return statement
    if any(name in states for name in re.findall(NAME, statement.source)):
        raise PlacedError(
            f'line {statement.line}: this is ambiguous: "{statement.name}" has both a '
            "differential equation and this definition"
        )
    return replace(statement, parameters=("0",))


def _statements(row: Row, assigned: Collection[str]) -> Iterator[tuple[Statement, bool]]:
    """Each ``left = right`` of a row, and whether it is a derivative."""
    text = re.sub(r"(?i)^init\s+(\w+)", r"\1(0)", _TOTAL.sub(r"\2 = \1", row.text))
    lefts = list(LEFT.finditer(text))
    opening = text[: lefts[0].start()] if lefts else ""
    _refuse_other_equations(text, lefts, row.line)
    if _AFTER_SIGN.search(opening):
        return
    branch = re.match(r"(?:if|else|elif|elseif|while)\b", opening)
    firm = branch or _PLAIN_OPENING.fullmatch(opening)
    ends = [*(left.start() for left in lefts[1:]), len(text)]
    sources = [text[left.end() : end] for left, end in zip(lefts, ends, strict=False)]
    for i, left in enumerate(lefts):
        source = next((source for source in sources[i:] if source.strip()), "")
        unit = _UNIT.search(source)
        if unit and not left["derivative"] and not {unit[2], f"{unit[2]}s"} & {*assigned}:
            source = source.replace(unit[0], "", 1)
        cut = _PROSE_AGAIN.search(source)
        source = _LABEL.sub("", source[: cut.start() if cut else None]).strip(" ,;.")
        obstacle = unsigned(row.stray) if row.stray and left is lefts[-1] else ""
        if branch or (cut and cut[0] in ("if", "when") and firm):
            obstacle = BRANCH
        elif re.search(r"- +-", source):
            obstacle = REPEATED_MINUS
        if not left["derivative"]:
            arguments = tuple(re.findall(r"\w+", left["arguments"] or ""))
            lead = None if firm else text[: left.start()]
            definition = Statement(left["name"], source, row.line, arguments, lead)
            yield replace(definition, obstacle=obstacle, unit=unit[2] if unit else ""), False
        elif firm or (source != "0" and re.search(r"(?:[:,]|is|by|are) *$", opening)):
            state = next(group for group in left.groups()[1:] if group)
            yield Statement(state, source, row.line, obstacle=obstacle), True
        elif source != "0":
            raise PlacedError(f"line {row.line}: put this equation on a line of its own")


def _refuse_other_equations(text: str, lefts: list[re.Match[str]], line: int) -> None:
    for pattern, cause in _REFUSED.items():
        if found := re.search(pattern, text):
            raise PlacedError(f"line {line}: {quoted(found[0].strip(' ='))} {cause}")
    signed = [left for left in lefts if _AFTER_SIGN.search(text[: left.start()])]
    side, equals, _ = text.partition("=")
    readable = lefts and lefts[0]["derivative"] and lefts[0] not in signed
    if equals and re.search(r"/ ?[d∂]t|\w' *$", side) and not readable:
        raise PlacedError(
            f"line {line}: cannot read {quoted(side.strip())} as the derivative of one compartment"
        )
    if signed and lefts[0] not in signed:
        raise PlacedError(f'line {line}: this has a second "=" within one formula')
