"""A model's description as the text of a TOML file."""

import json
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from sympy import Basic

from checks.formulas.printing import to_text
from epimodels.readers.toml import KEYS

_SECTIONS = ("definitions", "equations", "values", "initial")
_QUOTED_NUMBER = re.compile(r'"((?:0|[1-9]\d{0,17})(?:\.\d+)?(?:[eE][-+]?\d+)?)"$')
_CLAIM = """
# State what is printed, and run `epiverify check` on this file. A formula may be LaTeX.
# [[claims]]
# id = "r0"
# r0 = '$\\frac{\\beta}{\\gamma + \\mu}$'"""


def toml_text(description: Mapping[str, Any], notes: Mapping[str, str]) -> str:
    """The file, with a note beside some keys.

    >>> print(toml_text({"infected": ["I"], "equations": {"I": "β*I"}, "claims": [{"id": 1}]}, {}))
    infected = ["I"]
    <BLANKLINE>
    [equations]
    I = "β*I"
    <BLANKLINE>
    [[claims]]
    id = 1
    """
    given = {key: description[key] for key in KEYS if description.get(key) or key in notes}
    claims = given.pop("claims", [])
    lines = [
        _entry(key, value) + (f"  # {notes[key]}" if key in notes else "")
        for key, value in given.items()
        if key not in _SECTIONS
    ]
    tables = [(f"[{key}]", given[key]) for key in _SECTIONS if key in given]
    tables += [
        ("[[claims]]", claim) for claim in ([claims] if isinstance(claims, Mapping) else claims)
    ]
    for heading, table in tables:
        rows = [_entry(key, value) for key, value in table.items()]
        if heading in ("[values]", "[initial]"):
            rows = [_QUOTED_NUMBER.sub(r"\1", row) for row in rows]
        lines += ["", heading, *rows]
    return "\n".join(lines if claims else [*lines, _CLAIM])


def _entry(key: Any, value: Any) -> str:
    bare = re.fullmatch(r"[\w-]+", str(key), re.ASCII)
    return f"{key if bare else _string(str(key))} = {_value(value)}"


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_entry(key, entry) for key, entry in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, bool | int | Decimal):
        return str(value).lower()
    return _string(_formula(value) if isinstance(value, Basic) else str(value))


def _formula(formula: Basic) -> str:
    """A decimal stays a decimal."""
    if (
        formula.is_Rational
        and formula.q > 1
        and 10**25 % formula.q == 0
        and abs(formula.p) < 10**25
    ):
        return str(Decimal(formula.p * 10**25 // formula.q).scaleb(-25).normalize()).lower()
    return to_text(formula)


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")
