"""Model files in TOML."""

import re
import tomllib
from decimal import Decimal
from typing import Any

from checks.errors import InputError, PlacedError
from checks.formulas.spelling import quoted
from epimodels.structure.entries import known_keys

FORMAT = 1
KEYS = (
    "name",
    "source",
    "infected",
    "bifurcation_parameter",
    "assume",
    "conserved",
    "disease_free",
    "new_infections",
    "definitions",
    "equations",
    "values",
    "initial",
    "claims",
    "format",
)

# A string or a comment, which stay as they are, or else one thing to mend.
_PIECE = re.compile(
    r"""(?P<key>(?:^|(?<=[{,]))[^\S\n]*(?![^\S\n])[^\s"'“”„‘’=\#\[\]{},][^\n"“”„=\#\[\]{},]{0,200}(?==))
    |(?P<kept>\"\"\"(?:\\.|[^\\])*?\"{3,5}|'''.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|\#[^\n]*)
    |(?P<curly>[“”„][^\n"“”]*["“”]|"[^\n"“”]*[“”]|[‘’][^\n'‘’]*['‘’])
    |(?P<space>[^\S\n\t ]|[\u200b\ufeff])|(?P<minus>[−–])""",
    re.VERBOSE | re.MULTILINE | re.DOTALL,
)
# TOML would refuse beta.h beside beta.
_TABLE_OF_NAMES = re.compile(r"(?ms)^\[(?:values|definitions|equations|initial)\].*?(?=^ *\[|\Z)")
_DOTTED_KEY = re.compile(r"(?m)^(\w+(?:\.\w+)+)(?= *=)")
# A backslash that is not doubled, between $ signs: TOML would take \beta for a backspace.
_RAW_LATEX = re.compile(r'"+\s*\$(?:[^\\]|\\\\)*\\[^\\\n"].*\$', re.DOTALL)


def read_toml(text: str) -> dict[str, Any]:
    """The description of a model, with its keys checked."""
    text = _PIECE.sub(_mend, re.sub(r"(?m)^```(toml)? *$", "", text))
    text = _TABLE_OF_NAMES.sub(lambda table: _DOTTED_KEY.sub(r'"\1"', table[0]), text)
    try:
        document = tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise _explain(text, str(error)) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError("a list is nested too deeply, or a number is too long") from None
    version = document.get("format", FORMAT)
    if version != FORMAT or isinstance(version, bool):
        raise PlacedError(f"format: this version reads format {FORMAT}, not {quoted(version)}")
    description = known_keys(document, KEYS)
    _refuse_misplaced_keys(description)
    return description


def _mend(match: re.Match[str]) -> str:
    """TOML for what people type: bare keys such as β and dS/dt, curly quotes, odd spaces."""
    piece = match[0]
    if match.lastgroup == "key":
        key = piece.replace("\u200b", "").replace("\ufeff", "").strip()
        return f"{key} " if re.fullmatch(r"[\w.-]+", key, re.ASCII) else f'"{key}"'
    if match.lastgroup == "curly":
        piece = f'"{piece[1:-1]}"'
    if _RAW_LATEX.match(piece):
        return piece.replace("\\", "\\\\")
    return {"space": " ", "minus": "-"}.get(match.lastgroup or "", piece)


def _explain(text: str, message: str) -> InputError:
    lines = text.rstrip().split("\n")
    found = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", message)
    number = min(int(found[1]), len(lines)) if found and found[1] else len(lines)
    cause = message[: found.start()] if found else message
    line = lines[number - 1].split("#")[0].strip()
    key, equals, value = (part.strip() for part in line.partition("="))
    if "overwrite" in cause or "twice" in cause:
        cause = f"{quoted(key.strip(chr(34)))} is given twice"
    elif re.fullmatch(r"\d+,\d+([eE][-+]?\d+)?", value):
        cause = f"a comma is ambiguous in a number; write {value.replace(',', '.')} for a decimal"
    elif "\\" in value:
        cause = "a backslash starts an escape in TOML; put LaTeX between $ signs"
    elif value.count('"') % 2:
        cause = 'a quote is not closed; for a formula of several lines, use """ at both ends'
    elif equals and value and not re.search(r"""["']""", value):
        items = value.strip("[]").split(",") if value.startswith("[") else None
        shown = f"[{', '.join(quoted(item.strip()) for item in items)}]" if items else quoted(value)
        cause = f"names and formulas need quotes: {key} = {shown}"
    else:
        cause = f"this is not TOML ({cause[0].lower()}{cause[1:]}): {quoted(line)}"
    return PlacedError(f"line {number}: {cause}")


def _refuse_misplaced_keys(description: dict[str, Any]) -> None:
    """In TOML, a key below a heading belongs to that heading."""
    for section in ("definitions", "equations", "values"):
        table = description.get(section)
        for key, entry in table.items() if isinstance(table, dict) else ():
            if key == "bifurcation_parameter" or (key in KEYS and isinstance(entry, list | dict)):
                raise PlacedError(f'{section}.{key}: move "{key}" above the first [heading]')
