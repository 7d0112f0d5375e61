"""Antimony text, by way of SBML."""

import re

from checks.errors import InputError, PlacedError, place
from checks.formulas.spelling import NAME, plain, quoted, spelt_out

# Antimony keeps these for a function and a constant, but modellers use them as rates.
_TAKEN = ("gamma", "pi")
_SUFFIX = "__renamed"
_PROSE = re.compile(r'(/\*.*?\*/|```.*?```|(?:#|//)[^\n]*|"[^"\n]*")', re.DOTALL)


def antimony_to_sbml(text: str) -> str:
    """The last model in the text, with its submodels flattened."""
    try:
        import antimony
    except ImportError:
        raise InputError(
            'reading Antimony needs an extra: pip install "epiverify[antimony]"'
        ) from None
    pieces = _PROSE.split(text)
    pieces[::2] = _ascii_code(pieces)
    for name in _TAKEN:
        if any(re.search(rf"(?<![\w.]){name}\s*:?=(?!=)", code) for code in pieces[::2]):
            use = re.compile(rf"\b{name}\b(?!\s*\()")
            pieces[::2] = [use.sub(name + _SUFFIX, code) for code in pieces[::2]]
    antimony.clearPreviousLoads()
    try:
        if antimony.loadAntimonyString("".join(pieces) + "\n") < 0:
            cause = " ".join(antimony.getLastError().replace(_SUFFIX, "").split())
            cause = cause.removeprefix("Error in model string, ")
            raise InputError(f"Antimony cannot read this: {cause[:300]}")
        sbml = antimony.getSBMLString(antimony.getMainModuleName())
    except UnicodeError:
        raise InputError("Antimony cannot read a character here; keep to ASCII") from None
    if not sbml:
        raise InputError("Antimony found no model here")
    return sbml.replace(_SUFFIX, "")


def _ascii_code(pieces: list[str]) -> list[str]:
    """The pieces that are code, with pasted signs made plain and Greek letters spelt out."""
    code, line = [], 1
    spellings: dict[str, str] = {}
    for piece, prose in zip(pieces[::2], [*pieces[1::2], ""], strict=True):
        rows = []
        for number, row in enumerate(piece.replace("→", "->").split("\n"), line):
            with place(f"line {number}"):
                rows.append(plain(row)[0])
            for name in NAME.findall(rows[-1]):
                if (other := spellings.setdefault(spelt_out(name), name)) != name:
                    raise PlacedError(f'line {number}: "{name}" and "{other}" are one name here')
            if foreign := re.search(r"[^\x00-\x7f]+", spelt_out(rows[-1])):
                raise PlacedError(f"line {number}: Antimony cannot read {quoted(foreign[0])}")
        code.append(spelt_out("\n".join(rows)))
        line += (piece + prose).count("\n")
    return code
