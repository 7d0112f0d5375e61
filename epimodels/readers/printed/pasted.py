"""The model in lines of plain text, as they are typed in a message or pasted from a page."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from checks.errors import InputError, PlacedError, place
from checks.formulas.notation import ONLY_ORDINARY
from checks.formulas.spelling import plain, quoted
from epimodels.readers.listing import (
    FRACTIONAL,
    Listing,
    Warn,
    differentiated,
    is_derivative,
    refuse_differentials,
)
from epimodels.readers.printed.runs import NAME, Runs
from epimodels.readers.printed.statements import Statement, assemble, with_lists_marked

_STATE = rf"({NAME})(?:\(t\))?"
_DERIVATIVE = (
    rf"[d∂] ?(?:{_STATE}|\({_STATE}\)) ?/ ?[d∂] ?t|\(?d ?/ ?dt\)? ?(?:\({_STATE}\)|{_STATE})"
    rf"|({NAME}) ?'(?:\(t\))?|(?:diff|deriv|D)\({_STATE}(?:, ?t)?\)|\(d{_STATE}\)/\(dt\)"
)
_LEFT = re.compile(
    rf"(?<![\w)/'^*])(?:(?P<derivative>{_DERIVATIVE})"
    rf"|(?P<name>{NAME})(?:\((?P<arguments>[\w, ]+)\))?)"
    r" *(?::?=|==|<-)(?![=<>])"
)
_REFUSED = {
    r"\bD_?\w*\^[^=]*=|\bd\^(?!\(?2)[^=]*/ ?dt": FRACTIONAL,
    r"\bd\^\(?2[^=]*/ ?dt|'' *(?:\(t\))? *=": "is a second derivative; write it as two first ones",
    r"\(t ?\+ ?1\) *=": f"takes steps in discrete time; {ONLY_ORDINARY}",
}
_WORDS = re.compile(
    r"(?<![\w*/^+-])(?<![*/^+-] )(?:and|are|be|where|with|for|the|denotes?|represents?|per|which|"
    r"when|if|then|is(?= [a-z]{2})|is a)\b(?! ?[*/^])"
)
_UNIT = re.compile(r"(?<=[\d)]) *(?:/|per)? *(day|week|month|year|yr)s?(?:\^\(?-1\)?)?(?!\w)")
_REMARK = re.compile(
    r"\s(?:\(\d+(?:\.\d+)*[a-z]?\)|\((?:[A-Za-z][a-z-]{3,}[ ,]*)(?:[A-Za-z-]+[ ,]*)*\))[\s,;.]*$"
)
_DOTTED = {"Ṡ": "S'", "İ": "I'", "Ṙ": "R'", "Ė": "E'", "Ȧ": "A'", "Ḣ": "H'", "Ṫ": "T'", "Ṅ": "N'"}
_DOTTED |= {
    "Ċ": "C'",
    "Ḃ": "B'",
    "Ḋ": "D'",
    "Ṗ": "P'",
    "Ẇ": "W'",
    "Ṁ": "M'",
    "ẋ": "x'",
    "ẏ": "y'",
    "ż": "z'",
}


@dataclass(frozen=True)
class _Row:
    line: int
    text: str


def read_pasted(text: str, warn: Warn) -> Listing:
    rows = list(_rows(text))
    sentences: dict[object, list[Statement]] = defaultdict(list)
    equations: list[Statement] = []
    for row in rows:
        for statement, derivative in _statements(row):
            (equations if derivative else sentences[row.line]).append(statement)
    others = with_lists_marked(sentences)
    sources = [statement.source for statement in (*equations, *others)]
    runs = Runs(sources)
    candidates = {s: differentiated(s.name) for s in others if s.lead is None and not s.parameters}
    explicit = bool(equations) or any(stem and stem[1] for stem in candidates.values())
    mentioned = runs.mentioned({stem[0] for stem in candidates.values() if stem})
    for statement, stem in candidates.items():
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
    return listing


def _as_start(statement: Statement, states: Collection[str]) -> Statement:
    """A number that a compartment is given is its initial value."""
    if (
        statement.name not in states
        or statement.parameters not in ((), ("t",))
        or statement.lead is not None
    ):
        return statement
    if any(name in states for name in re.findall(NAME, statement.source)):
        raise PlacedError(
            f'line {statement.line}: this is ambiguous: "{statement.name}" has both a '
            "differential equation and this definition"
        )
    return replace(statement, parameters=("0",))


def _rows(text: str) -> Iterator[_Row]:
    """The lines, each with those that continue it."""
    text = re.sub(
        r"(?m)^( *d\w+(?:\(t\))?) *\n(?: *[-─—_]{2,} *\n)? *dt\b",
        lambda m: f"{m[1]}/dt" + "\x01" * m[0].count("\n"),
        text,
    )
    row, number = None, 0
    for typed in text.split("\n"):
        number += 1
        with place(f"line {number}"):
            line = _plain(typed)
        bullet = re.match(r"[-*] ", line) and _LEFT.match(line[2:])
        if row and not bullet and _continues(row.text, line):
            row = _Row(row.line, re.sub(r"(?:\.\.\.|\\|,)$", "", row.text) + " " + line)
        elif line:
            if row:
                yield row
            row = _Row(number, line[2:] if bullet else line)
        number += typed.count("\x01")
    if row:
        yield row


def _plain(typed: str) -> str:
    line = re.sub(
        r"(?:#|//|(?<![\d ])%|^ *%|(?<=\s)%(?=\s*[A-Za-z])|```).*", "", typed.replace("\x01", "")
    )
    line = re.sub(
        r"[⎧⎨⎩⎪⎫⎬⎭]|^\s*[•·▪>](?=\s)|^\s*\{(?![^{]*\})|^\s*(?:\(\d+\w?\)|\d+[.)])\s", " ", line
    )
    line = re.sub(
        rf"([{''.join(_DOTTED)}]|[^\W\d]\u0307|[^\W\d]˙)(\w*)",
        lambda m: _DOTTED.get(m[1], m[1])[0] + m[2] + "'",
        line,
    )
    line = re.sub(r"[ₐ-ₜᵢ-ᵪ]+", r"_\g<0>", re.sub("[′’´]", "'", line))
    if (
        "=" not in line
        and re.search(r"[^\W\d]{3,} [^\W\d]{2,} [^\W\d]{3,}", line)
        and not re.search(r"[-+−*]", line)
    ):
        return re.sub(r"[^\w ]", " ", line).strip()
    line = re.sub(r"\b(?:np|numpy|math)\.|(?<=\w)\.(?=[*/^])", "", plain(line)[0]).replace(
        "[t]", "(t)"
    )
    line = re.sub(r"_\{(\w+)\}|_\((\w+)\)", lambda m: f"_{m[1] or m[2]}", line)
    line = re.sub(r"(?<![\w.])[^\W\d]\w*(?:\.\w+)+", lambda m: m[0].replace(".", "_"), line)
    return _REMARK.sub("", " ".join(line.split())).strip()


def _continues(row: str, line: str) -> bool:
    if not line or not _LEFT.search(row) or _LEFT.search(line):
        return bool(line.startswith("=") and "=" not in row)
    unclosed = sum(map(row.count, "([")) > sum(map(row.count, ")]"))
    if unclosed or re.search(r"(?:[-+*/=^\\]|\.\.\.)$", row):
        return True
    prose = re.search(r"[A-Za-z]{2,} [a-z]{2,} [a-z]{2,}", line) and _WORDS.search(line)
    return bool(re.match(r"[-+*/](?![-*])", line)) and not prose


def _statements(row: _Row) -> Iterator[tuple[Statement, bool]]:
    """Each ``left = right`` of a row, and whether it is a derivative."""
    text = re.sub(r"^init\s+(\w+)", r"\1(0)", row.text, flags=re.IGNORECASE)
    for pattern, cause in _REFUSED.items():
        if found := re.search(pattern, text):
            raise PlacedError(f"line {row.line}: {quoted(found[0].strip(' ='))} {cause}")
    lefts = list(_LEFT.finditer(text))
    if (
        "=" in text
        and re.search(r"/ ?[d∂]t|\w' *=", text.split("=")[0] + "=")
        and not (
            lefts
            and lefts[0]["derivative"]
            and not re.search(r"[-+*/] *$", text[: lefts[0].start()])
        )
    ):
        raise PlacedError(
            f"line {row.line}: cannot read {quoted(text.split('=')[0].strip())} as the derivative "
            "of one compartment"
        )
    ends = [*(left.start() for left in lefts[1:]), len(text)]
    sources = [text[left.end() : end] for left, end in zip(lefts, ends, strict=False)]
    opening = text[: lefts[0].start()] if lefts else ""
    firm = re.fullmatch(
        r"\W*(?:(?:where|with|and|here|let|par\w*|values?|init\w*(?: \w+)?)\W*)?",
        opening,
        re.IGNORECASE,
    )
    branch = re.match(r"(?:if|else|elif|elseif|while)\b", opening)
    for i, left in enumerate(lefts):
        if re.search(r"[-+*/^] *$", text[: left.start()]):
            if i == 0 and re.fullmatch(
                r"(?:\w+ ?\+ ?)+\w+", total := text[: left.end()].rstrip("= ").split("where ")[-1]
            ):
                if name := re.match(r" *(N\w*)[ ,.]*$", sources[0]):
                    yield Statement(name[1], total, row.line, lead=opening), False
            elif i:
                raise PlacedError(f'line {row.line}: this has a second "=" within one formula')
            continue
        source = next((s for s in sources[i:] if s.strip()), "")
        if unit := _UNIT.search(source):
            source = source[: unit.start()]
        cut = _WORDS.search(source)
        cased = cut and cut[0] in ("if", "when") and (left["derivative"] or firm)
        source = re.split(r"\.\s+(?=[A-Z][a-z])", source[: cut.start()] if cut else source)[
            0
        ].strip(" ,;.")
        obstacle = (
            "this is a branch; only max and min may make a rate piecewise"
            if branch or cased
            else ""
        )
        if left["derivative"]:
            state = next(group for group in left.groups()[1:] if group)
            if (
                firm
                or branch
                or (source != "0" and re.search(r"[:,] *$|(?:is|by|are) *$", opening))
            ):
                yield Statement(state, source, row.line, obstacle=obstacle), True
            elif source != "0":
                raise PlacedError(f"line {row.line}: put this equation on a line of its own")
        else:
            arguments = tuple(re.findall(r"\w+", left["arguments"] or ""))
            lead = None if firm or branch else text[: left.start()]
            yield (
                Statement(
                    left["name"],
                    source,
                    row.line,
                    arguments,
                    lead,
                    obstacle=obstacle,
                    unit=unit[1] if unit else "",
                ),
                False,
            )
