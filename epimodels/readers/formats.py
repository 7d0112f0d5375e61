"""Which reader a file needs: by its ending, or for plain text by what it holds."""

import re
from pathlib import Path

from checks.errors import InputError
from epimodels.readers.code.lexer import JULIA, MATLAB, PYTHON, R
from epimodels.readers.code.pasting import PROMPTS
from epimodels.readers.listing import Listing, Warn
from epimodels.readers.varied import said_in_lines

TOML, SBML, ANTIMONY, LATEX, TEXT, XPP = "TOML", "SBML", "Antimony", "LaTeX", "text", "XPP"

_ENDINGS = {
    **dict.fromkeys((".ant", ".antimony", ".sb"), ANTIMONY),
    **dict.fromkeys((".tex", ".latex", ".ltx"), LATEX),
    **dict.fromkeys((".ode", ".xpp"), XPP),
    **{".toml": TOML, ".r": R, ".rmd": R, ".py": PYTHON, ".m": MATLAB, ".jl": JULIA},
}
_TELLTALES = {
    TOML: r"""(?i)^\s*(?:\[\s*["']?equations|equations\s*(?:=\s*\{|\.\w+\s*=))""",
    LATEX: r"\\(?:[dt]?frac|dot|begin|beta|gamma|mu|lambda)(?![A-Za-z])",
    PYTHON: r"^\s*(?:def \w+\(|import \w|from \S+ import )|^\s*(?:if|for) .*:$|= *lambda [\w, ]+:",
    R: r"<-\s*function|\bfunction *\(|\bwith *\(as|^\s*(?:d\w+|deriv\(\w+\)) *<-|^\s*if *\(.*\{",
    JULIA: r"^\s*function \w+!|^\s*using \w|\bdu\[\d",
    MATLAB: r"^\s*function\b.*\(|= *@\(|^\s*end\s*$"
    r"|= *[a-z]\w*\([1-9]\d*\);?\s*(?:%.*)?$|^\s*d\w+\([1-9]\d*(?:, *1)?\) *=",
    XPP: r"(?i)^(?:done|@ ?\w+ ?=.*)\s*$",
    ANTIMONY: r"^[^=#\n]*(?:->|=>|→).*;",
}
_UNPACKING = re.compile(r"(?m)^\s*(?:\w+ *, *)+\w+ *= *\w+\s*$|= *\w+\[\d+\]|^\s*return\b")


def format_of(path: Path, text: str) -> str:
    if text.lstrip().startswith("<"):
        return SBML
    if kind := _ENDINGS.get(path.suffix.lower()):
        return kind
    for kind, prompt in PROMPTS.items():
        if re.match(rf"\s*{prompt}", text):
            return kind
    for kind, telltale in _TELLTALES.items():
        if re.search(telltale, text, re.MULTILINE):
            return kind
    if _UNPACKING.search(text):
        return R if "<-" in text else PYTHON
    if re.search(r"""(?m)^\s*\[\w+\]|^\s*\w+\s*=\s*(?:\[\s*)?["“]""", text):
        return TOML
    return ANTIMONY if "->" in text and not re.search(r"/ ?dt|' *=|\bd[A-Z]\w* *=", text) else TEXT


def read_listing(text: str, kind: str, system: int | None, warn: Warn) -> Listing:
    """The equations of a manuscript, a program, or pasted lines."""
    from epimodels.readers.code.program import read_code
    from epimodels.readers.code.xpp import read_xpp
    from epimodels.readers.printed.manuscript import read_latex
    from epimodels.readers.printed.pasted import read_pasted

    try:
        if kind == LATEX:
            return read_latex(text, system, warn)
        if kind == XPP:
            listing = read_xpp(text, system, warn)
        elif kind == TEXT:
            listing = read_pasted(text, warn)
        else:
            listing = read_code(text, kind, system, warn)
        listing.vary(said_in_lines(text))
        return listing
    except RecursionError:
        raise InputError("formulas are nested too deeply, or a function calls itself") from None
