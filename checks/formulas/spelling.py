"""Names and characters as people type and paste them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

from checks.errors import InputError

NAME = re.compile(r"[^\W\d]\w*")
FUNCTION_NAMES = ("sqrt", "exp", "log", "max", "min")
REWRITTEN = {
    "ln": "log(x)",
    "log10": "log(x)/log(10)",
    "log2": "log(x)/log(2)",
    "log1p": "log(1 + x)",
    "expm1": "exp(x) - 1",
    "abs": "max(x, -x)",
    "pow": "x^y",
    "sinh": "(exp(x) - exp(-x))/2",
    "cosh": "(exp(x) + exp(-x))/2",
    "tanh": "(1 - exp(-2*x))/(1 + exp(-2*x))",
    "coth": "(1 + exp(-2*x))/(1 - exp(-2*x))",
    "sech": "2/(exp(x) + exp(-x))",
    "csch": "2/(exp(x) - exp(-x))",
    **dict.fromkeys(("asinh", "arcsinh"), "log(x + sqrt(x^2 + 1))"),
    **dict.fromkeys(("acosh", "arccosh"), "log(x + sqrt(x^2 - 1))"),
    **dict.fromkeys(("atanh", "arctanh"), "log((1 + x)/(1 - x))/2"),
}
"""Further functions. Without a bracket after it, each of these words is an ordinary name."""
TIME_NAMES = ("t", "time")
NOT_AUTONOMOUS = (
    "this rate depends on time, so the model has no equilibria and no single R0; "
    "put a constant in its place, such as its mean"
)
RESERVED = frozenset({*FUNCTION_NAMES, "and", "or", "not", "true", "false"})

_PASTED = {
    **dict.fromkeys("−–—‐‑‒﹣", "-"),
    **dict.fromkeys("·⋅∙•×∗✕\u2062", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\ufeff\u00ad", ""),
    **{"≠": "!=", "ˆ": "^", "∆": "Δ", "∧": " and ", "∨": " or ", "¬": " not "},
}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_PIECE = re.compile(r"[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+|√\s*(?=[(\[{])|.[\u0300-\u036f]*", re.DOTALL)
_GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξοπρστυφχψω"
}
GREEK_NAMES = tuple(_GREEK.values())
_SPELT_OUT = str.maketrans(_GREEK | {c.upper(): name.title() for c, name in _GREEK.items()})


def depends_on_time(function: str) -> str:
    """Why a function of time is refused."""
    seasonal = re.fullmatch(r"(?:sin|cos)(?:d|pi)?", function.lower())
    return f"this is seasonal forcing; {NOT_AUTONOMOUS}" if seasonal else NOT_AUTONOMOUS


def plain(text: str) -> tuple[str, list[int]]:
    """The text with pasted characters made plain, and the column that each one came from.

    >>> plain("β·S² − µ")[0]
    'β*S^(2) - μ'
    """
    if text.isascii():
        return text, list(range(1, len(text) + 2))
    pieces, columns = [], []
    for match in _PIECE.finditer(text):
        pieces.append(_plain_piece(match[0], text[match.end() : match.end() + 3], match.start()))
        columns += [match.start() + 1] * len(pieces[-1])
    return "".join(pieces), [*columns, len(text) + 1]


def _plain_piece(piece: str, following: str, position: int) -> str:
    if piece in _PASTED:
        return _PASTED[piece]
    if piece.startswith("√") and following[:1] in ("(", "[", "{"):
        return " sqrt"
    raised = piece.translate(_SUPERSCRIPTS)
    if raised[-1] != piece[-1] and raised[-1].isdigit():
        if following.lstrip().startswith(("^", "**")):
            raise InputError(f"column {position + 1}: a power of a power needs brackets")
        return f"^({raised})"
    kind = unicodedata.decomposition(piece[0])
    compatible = unicodedata.normalize("NFKC", piece)
    if kind.startswith("<fraction>"):
        return f"({compatible.replace('⁄', '/')})"
    # NFKC would turn the power xⁿ into the name xn.
    if kind.startswith("<super>") or (piece[0].isnumeric() and not compatible.isascii()):
        cause = f"cannot read {quoted(piece)}; write digits as 0 to 9, and a power with ^"
        raise InputError(f"column {position + 1}: {cause}")
    return _PASTED.get(compatible, compatible)


def parse_name(text: str) -> str:
    """A name in the spelling that the parser gives it, or ``InputError``."""
    if text.isascii() and text.isidentifier() and text not in RESERVED:
        return text
    try:
        name = re.sub(r"(?<=\w)\.(?=\w)", "_", plain(text)[0].strip())
    except InputError:
        name = ""
    if name in RESERVED:
        raise InputError(f'"{name}" is a word of the formula syntax; choose another name')
    if not NAME.fullmatch(name):
        raise InputError(
            f"{quoted(text)} is not a name; use letters, digits and _, with a letter first"
        )
    return name


def spelt_out(name: str) -> str:
    """The name with its Greek letters in words: ``β1`` gives ``beta1``."""
    return name.translate(_SPELT_OUT)


def closest(name: str, known: Iterable[object]) -> str | None:
    """The known name that ``name`` most likely misspells, if there is one."""
    others = sorted({str(other) for other in known} - {name})
    for fold in (spelt_out, _skeleton):
        for other in others:
            if fold(other) == fold(name):
                return other
    skeletons = {_skeleton(other): other for other in others}
    matches = difflib.get_close_matches(_skeleton(name)[:100], skeletons, n=1, cutoff=0.66)
    return skeletons[matches[0]] if matches else None


def did_you_mean(name: str, known: Iterable[object]) -> str:
    """The end of a message about an unknown name; empty if no known name is close.

    >>> did_you_mean("gama", ["beta", "gamma"])
    '; did you mean "gamma"?'
    """
    match = closest(name, known)
    return f'; did you mean "{match}"?' if match else ""


def unknown_function(name: str) -> str:
    return (
        f"the function {quoted(name)} is not known; the functions are "
        f"{', '.join(FUNCTION_NAMES)}, abs and the hyperbolic ones"
    )


def quoted(text: object) -> str:
    """A user's text for a message: in quotes, short, and without control characters."""
    shown = str(text)
    shown = shown if len(shown) <= 60 else shown[:57] + "..."
    return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in shown) + '"'


def _skeleton(name: str) -> str:
    return re.sub(r"[-_\s]", "", spelt_out(name)).lower()
