"""What an equation in LaTeX is about, as its left side shows: a derivative, or a definition."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace

from checks.errors import InputError
from checks.formulas.latex import GROUP, tokens
from checks.formulas.notation import ONLY_ORDINARY, Vocabulary
from checks.formulas.spelling import quoted
from epimodels.readers.listing import DISCRETE, FRACTIONAL, NOISE, SECOND
from epimodels.readers.printed.displays import Chain
from epimodels.readers.printed.statements import Statement

_D = r"(?:d|\\(?:dd|d|diff|dif|ud|rd|mathd|partial)(?![A-Za-z]) ?|∂)"
_T = r"(?P<time>t|\\tau|T)"
_AT = r"(?:\((?:t|\\tau)\))?"
_DERIVATIVES = [
    re.compile(pattern)
    for pattern in (
        rf"\\frac\{{{_D}(?P<state>.+)\}}\{{{_D}{_T}\}}{_AT}",
        rf"\\frac(?:\{{{_D}\}}| ?{_D})\{{{_D}{_T}\}}(?P<state>.+)",
        rf"{_D}(?P<state>.+)/{_D}{_T}",
        rf"\\(?:dv|odv|diff|derivative|od|deriv)\{{(?P<state>.+)\}}\{{{_T}\}}",
        rf"\\(?:dv|odv)\{{{_T}\}}(?P<state>.+)",
        r"\\(?:dot|Dot|(?:overset|stackrel)\{(?:\.|\\cdot|\\bullet)\})(?![A-Za-z])(?P<state>.+)",
        r"(?P<state>[^'\^]+)(?:'|\^\\prime|\^\{(?:\\prime|')\})(?P<index>_[^(]+)?" + _AT,
        r"(?:D|\\partial)_(?:t|\{t\})(?P<state>.+)",
    )
]
_SCRIPT = rf"(?:{GROUP}|\\[A-Za-z]+ ?|\w)"
_OTHER_DERIVATIVES = {
    rf"D\}}?(?:_{_SCRIPT})?\^(?![*]|\{{?\\(?:ast|star|prime)|\{{\*){_SCRIPT}"
    rf"(?:_{_SCRIPT})?[(\[]?[A-Za-z]": FRACTIONAL,
    r"(?:d|\\partial)\^\{?+(?!2).*(?:d|\\partial )t": FRACTIONAL,
    r"\\ddot|''|d\^\{?2.*dt": SECOND,
    r"\\partial[ _]\{?t": f"is a partial derivative; {ONLY_ORDINARY}",
    r"\([^()]*\^\{?\+\}?\)$": f"is an impulse that resets the state; {ONLY_ORDINARY}",
    r"\(t\+|_\{[tnk]\+1\}": DISCRETE,
}
UNREADABLE = "cannot be read as the derivative of one compartment"
_RUN_TOGETHER = r"two equations run together here; put \\ or a comma between them"
_UNIT = re.compile(
    r"(?<=[\d}])\s*(?:/|\\word\{per\})?\s*(?:\\word\{)?(day|week|month|year|yr)s?\}?"
    r"\s*(?:\^\{-1\})?\s*$"
)
_LOOKS_LIKE_DERIVATIVE = re.compile(r"\\dot\b|\{d ?t\}|/d ?t")
_ARGUMENTS = {
    **dict.fromkeys(("_", "^", "dot", "word", "mathcal", "mathscr", "bar", "overline"), 1),
    **dict.fromkeys(("hat", "widehat", "tilde", "widetilde"), 1),
    **dict.fromkeys(("frac", "dv", "odv", "od", "diff", "deriv", "derivative"), 2),
    **dict.fromkeys(("overset", "stackrel"), 2),
}


def equation(chain: Chain) -> tuple[Statement, str] | None:
    """The differential equation that a chain is, with its time. It may carry an obstacle."""
    left = _compact(chain.sides[0])
    if set(chain.relations) != {"="}:
        return None
    # A name or a sum of derivatives may stand between the derivative and its formula.
    sides = [x for x in chain.sides[1:] if not all(map(_derivative, _compact(x).split("+")))]
    right = next((side for side in sides if not _name(side)), chain.sides[1])
    right = re.sub(r"\\cdot\s*$", "", right)  # Some authors raise the full stop.
    if found := _derivative(left):
        obstacle = chain.obstacle
        if re.search(r"\\partial|∂", left) and re.search(r"\\Delta|[Δ∆]|_\{xx", right):
            obstacle = f"this is a partial derivative with diffusion; {ONLY_ORDINARY}"
        if len(sides) > 1 and (
            any(_LOOKS_LIKE_DERIVATIVE.search(_compact(x)) for x in sides)
            or _runs_on(sides[0], ("N", "lambda"))
        ):
            obstacle = _RUN_TOGETHER
        return Statement(found[0], right, chain.line, obstacle=obstacle), found[1]
    cause = next((c for pattern, c in _OTHER_DERIVATIVES.items() if re.search(pattern, left)), "")
    if re.match(_D, left) and re.search(r"(?<![A-Za-z])d\s*t\b|\\word\{dt\}", right):
        noise = re.search(r"d\s*\{?[WBZ]", right)
        cause = f"has a term that {NOISE}" if noise else r"is a differential; write \frac{dS}{dt}"
    elif not cause and _LOOKS_LIKE_DERIVATIVE.search(left):
        cause = UNREADABLE
    if not cause:
        return None
    return Statement(quoted(left), "", chain.line, obstacle=f"{quoted(left)} {cause}"), "t"


def definitions(chain: Chain) -> Iterator[Statement]:
    """What a chain may define: ``N = N(t) = S + I``, ``a = b = 2`` or ``S + I = N``."""
    if len(chain.sides) > 2 and chain.relations[0] != "=" and chain.sides[0].strip().isdigit():
        chain = replace(chain, sides=chain.sides[1:], relations=chain.relations[1:])
    tuples = [re.fullmatch(r"\s*\(([^()]*,[^()]*)\)\s*", side) for side in chain.sides]
    if chain.relations == ["="] and tuples[0] and tuples[1]:
        lefts, rights = (re.split(r",(?![^{}]*\})", found[1]) for found in tuples if found)
        if len(lefts) == len(rights) > 1:
            for pair in zip(lefts, rights, strict=True):
                yield from definitions(replace(chain, sides=list(pair)))
        return
    equal = next(i for i, relation in enumerate([*chain.relations, ""]) if relation != "=")
    sides = chain.sides[: equal + 1]
    names = [_name(_compact(side)) for side in sides]
    bare = {name[0] for name in names if name}
    if len(sides) < 2 or any(f"{name}_star" in bare for name in bare):
        return
    position = names.index(None) if None in names else len(sides) - 1
    source, obstacle = sides[position], chain.obstacle
    if re.search(r"\d(?:,|\{,\})\d", source) and not re.search("[_(]", source):
        obstacle = "a comma is ambiguous in a number"
    defined = names[:position]
    if position == 0 and re.fullmatch(r"[^-/]+\+[^-/]+", source):
        defined = [name for name in names[1:2] if name and name[0].startswith("N")]
    stems = [name[0].partition("_")[0] for name in defined if name]
    if 0 < position < len(sides) - 1 and _runs_on(source, ("N", "lambda", *stems)):
        obstacle = _RUN_TOGETHER
    unit = _UNIT.search(source)
    for name, parameters in filter(None, defined):
        statement = Statement(name, source, chain.line, parameters, obstacle=obstacle)
        yield replace(statement, source=source[: unit.start()], unit=unit[1]) if unit else statement


def names(chain: Chain) -> set[str]:
    """The names that are a whole side."""
    return {name[0] for side in chain.sides if (name := _name(_compact(side)))}


def functions(chain: Chain) -> dict[str, str]:
    """The names that stand alone as functions, as in "$N(t)$ is the total", with the argument."""
    found = {}
    for side in map(_compact, chain.sides):
        unnamed = re.fullmatch(r"(.+)\((?:\\cdot ?|\.)\)", side)
        name, arguments = _name(unnamed[1] if unnamed else side) or ("", ())
        if name and (unnamed or arguments == ("t",)):
            found[name] = "·" if unnamed else "t"
    return found


def is_threshold(chain: Chain, states: Collection[str]) -> bool:
    """Whether a chain compares a compartment with a level, as ``I > I_c`` does."""
    if len(chain.sides) != 2 or not re.match(r"[<>]|\\[lg]e", chain.relations[0]):
        return False
    compared = names(chain)
    levels = {name for name in compared - {*states} if name[0] not in "NK"}
    return len(compared) == 2 and len(levels) == 1 and not compared.isdisjoint(states)


def changing(chain: Chain) -> set[str]:
    """The names whose derivative is on the left, and is not said to be 0."""
    left = _compact(chain.sides[0])
    if not chain.relations or chain.sides[-1].strip() == "0":
        return set()
    starts = [match.start() for match in re.finditer(r"^|\\frac|\\dot", left)]
    return {found[0] for start in starts[:9] if (found := _derivative(left[start:]))}


def is_lost(chain: Chain) -> bool:
    """Whether a row of a system looks like an equation, though it was not read as one."""
    if not chain.relations or equation(chain) or any(definitions(chain)):
        return False
    left = _compact(chain.sides[0])
    if _LOOKS_LIKE_DERIVATIVE.search(left) or re.search(
        r"'|\\(?:prime|acute|mathring|frac\{d)", left
    ):
        return True
    initial = re.search(r"\((?:0|\\theta|\\xi|s)\)", left)
    return chain.relations == ["="] and "-" in chain.sides[1] and not initial


def _runs_on(side: str, stems: Collection[str]) -> bool:
    """Whether a middle side ends in the next left side, as in ``k_1 = a + b k_2 = c``."""
    with suppress(InputError, ValueError):
        *formula, before, last = tokens(side, Vocabulary())
        beside = before.kind in ("name", "number", ")", "]", "}", "⟩", "*")
        closed = re.sub(r"\([^()]*\)", "", "".join(token.kind for token in (*formula, before)))
        return beside and last.text.partition("_")[0] in stems and bool(re.search("[-+/]", closed))
    return False


def _derivative(left: str) -> tuple[str, str] | None:
    """The compartment and the time of a compact left side."""
    for match in filter(None, (pattern.fullmatch(left) for pattern in _DERIVATIVES)):
        parts = match.groupdict()
        time = (parts.get("time") or "t").lstrip("\\")
        name, arguments = _name(parts["state"] + (parts.get("index") or "")) or ("", ())
        if name and set(arguments) <= {time, "tau"}:
            return name, time
    return None


def _compact(side: str) -> str:
    """A left side without spaces, upright words, or braces that no command needs."""
    side = re.sub(r"\\word\{(d\w*)\}", r"\1", side)
    side = re.sub(r"(?<![_^])\{\}|^\s*\\\{|^\s*\(\w+\)\s*(?=\\)", "", side)
    kept: list[bool] = []
    pieces, wanted = [], [0]
    for piece in re.findall(r"\\[A-Za-z]+|\\.|\S", side):
        if piece == "}" and kept:
            wanted.pop()
            pieces += [piece] if kept.pop() else []
            continue
        needed, wanted[-1] = wanted[-1] > 0, max(wanted[-1] - 1, 0)
        if piece == "{":
            kept.append(needed)
            wanted.append(0)
        else:
            wanted[-1] += _ARGUMENTS.get(piece.lstrip("\\"), 0)
        if piece != "{" or needed:
            glued = piece.isalpha() and pieces and re.fullmatch(r"\\[A-Za-z]+", pieces[-1])
            pieces.append(f" {piece}" if glued else piece)
    return "".join(pieces)


def _name(source: str) -> tuple[str, tuple[str, ...]] | None:
    """The name that a left side is, with its arguments."""
    source = source.strip()
    while re.fullmatch(GROUP, source) or re.fullmatch(r"\(.*\)|\[.*\(t\)\]", source):
        source = source[1:-1].strip()
    source = re.sub(r"^\{([^{}]+)\}", r"\1", source)
    source = re.sub(r"^[A-Za-z]{2,}(?=$|[_^(\d])", r"\\word{\g<0>}", source)
    source = re.sub(r"\^\{?([A-Za-z])\}?(?=$|[_(])", r"^{(\1)}", source)
    with suppress(InputError):
        found = tokens(source, Vocabulary())
        shape = "".join("x" if token.kind in ("name", "number") else token.kind for token in found)
        if re.fullmatch(r"x(?:\(x(?:,x)*\))?", shape) and found[0].kind == "name":
            return found[0].text, tuple(token.text for token in found[2:-1:2])
    return None
