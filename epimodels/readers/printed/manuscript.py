"""The model of a LaTeX manuscript or excerpt."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from checks.errors import InputError, PlacedError
from checks.formulas.latex import GROUP, tokens, usual_spellings
from checks.formulas.notation import ONLY_ORDINARY, Vocabulary
from checks.formulas.spelling import quoted
from epimodels.readers.listing import FRACTIONAL, NOISE, Listing, Warn, chosen_system
from epimodels.readers.printed.displays import Chain, Display, bare_lines, displays
from epimodels.readers.printed.macros import expanded
from epimodels.readers.printed.statements import Statement, assemble, with_lists_marked

_D = r"(?:d|\\(?:dd|d|diff|dif|ud|rd|mathd|partial)(?![A-Za-z])|∂)"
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
    r"\\ddot|''|d\^\{?2.*dt": "is a second derivative; write it as two first ones",
    r"\\partial[ _]\{?t": f"is a partial derivative; {ONLY_ORDINARY}",
    r"\(t\+|_\{[tnk]\+1\}": f"takes steps in discrete time; {ONLY_ORDINARY}",
}
_UNREADABLE = "cannot be read as the derivative of one compartment"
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
_SECTION = re.compile(r"\\(?:section|chapter|appendix)\b")
_ARGUED = re.compile(
    r"\\begin\{(theorem|thm|lemma|lem|proof|proposition|prop|corollary|cor|remark|rem|example"
    r"|figure|table|abstract)\*?\}.*?\\end\{\1\*?\}",
    re.DOTALL,
)


@dataclass
class _System:
    equations: list[Statement] = field(default_factory=list)
    displays: list[Display] = field(default_factory=list)
    time: str = "t"

    @property
    def states(self) -> set[str]:
        return {equation.name for equation in self.equations}

    @property
    def printed(self) -> set[tuple[str, str]]:
        return {(e.name, re.sub(r"\(t\)|[\s{}]", "", e.source)) for e in self.equations}

    def __str__(self) -> str:
        return f"{', '.join(e.name for e in self.equations)} at line {self.equations[0].line}"


def read_latex(source: str, number: int | None, warn: Warn) -> Listing:
    text = expanded(source)
    found = displays(text)
    if not any(_system(display).equations for display in found) and r"\begin{document}" not in text:
        found = displays(text := bare_lines(text))
    defined = {s.name for d in found for c in d.chains for s in _definitions(c) if _is_formula(s)}
    systems = _systems(found, text, defined)
    if not systems:
        raise InputError(
            r"no differential equations were found; they are formulas such as \frac{dS}{dt} = …, "
            r"\dot{S} = … or S' = …" + (r"; \input is not followed" * (r"\input" in text))
        )
    system = _chosen(systems, text, number, warn)
    others = _statements_around(system, found, text)
    listing = assemble(system.equations, others, tokens, system.time, warn)
    spellings = usual_spellings(listing.names)
    for name in (name for name in spellings if name.startswith("var") and name[3:] in spellings):
        warn(f'line {system.equations[0].line}: "{name}" and "{name[3:]}" are read as two names')
    return listing.renamed(spellings)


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
    while re.fullmatch(GROUP, source) or re.fullmatch(r"\(.*\)", source):
        source = source[1:-1].strip()
    source = re.sub(r"^\{([^{}]+)\}", r"\1", source)
    source = re.sub(r"^[A-Za-z]{2,}(?=$|[_^(\d])", r"\\word{\g<0>}", source)
    source = re.sub(r"\^\{?([A-Za-z])\}?(?=$|[_(])", r"^{(\1)}", source)
    with suppress(InputError):
        name, *rest = tokens(source, Vocabulary()) or [None]
        arguments = rest[1:-1:2]
        shape = "".join(token.kind for token in (*rest[:1], *rest[2::2]) if token)
        simple = all(token and token.kind in ("name", "number") for token in arguments)
        if (
            name
            and name.kind == "name"
            and simple
            and re.fullmatch(r"|\(,*\)", shape)
            and len(rest) != 2
        ):
            return name.text, tuple(token.text for token in arguments if token)
    return None


def _equation(chain: Chain) -> tuple[Statement, str] | None:
    """The differential equation that a chain is, with its time. It may carry an obstacle."""
    left = _compact(chain.sides[0])
    if set(chain.relations) != {"="}:
        return None
    # As in "\dot S = f_1(S, I) = …" and "\dot N = \dot S + \dot I = …".
    formulas = [side for side in chain.sides[1:] if not _LOOKS_LIKE_DERIVATIVE.search(side)]
    right = max(formulas or chain.sides[1:], key=lambda side: not _name(side) and len(side))
    for match in filter(None, (pattern.fullmatch(left) for pattern in _DERIVATIVES)):
        parts = match.groupdict()
        time = (parts.get("time") or "t").lstrip("\\")
        name, arguments = _name(parts["state"] + (parts.get("index") or "")) or ("", ())
        if name and set(arguments) <= {time, "tau"}:
            obstacle = ""
            if chain.stray and r"\begin" not in right:
                obstacle = (
                    f"this is ambiguous: {quoted(chain.stray)} follows the equation without a "
                    "sign, so it may be a factor, a term or a remark"
                )
            return Statement(name, right, chain.line, obstacle=obstacle), time
    cause = next((c for pattern, c in _OTHER_DERIVATIVES.items() if re.search(pattern, left)), "")
    if re.match(_D, left) and re.search(r"(?<![A-Za-z])d\s*t\b|\\word\{dt\}", right):
        noise = re.search(r"d\s*\{?[WBZ]", chain.sides[-1])
        cause = f"has a term that {NOISE}" if noise else r"is a differential; write \frac{dS}{dt}"
    elif not cause and _LOOKS_LIKE_DERIVATIVE.search(left):
        cause = _UNREADABLE
    if not cause:
        return None
    return Statement(quoted(left), "", chain.line, obstacle=f"{quoted(left)} {cause}"), "t"


def _system(display: Display) -> _System:
    system = _System([], [display])
    for found in filter(None, map(_equation, display.chains)):
        system.equations.append(found[0])
        system.time = found[1]
    ranged = re.search(r"(?<![\w\\])([ijk])\s*(?:=\s*\w+\s*,\s*[\w\\]|\\in\b)", display.source)
    for i, equation in enumerate(system.equations):
        if ranged and equation.name.endswith(f"_{ranged[1]}"):
            obstacle = (
                f'the equations for each value of the index "{ranged[1]}" must be written out'
            )
            system.equations[i] = replace(equation, obstacle=obstacle)
    if all(e.source.strip() in ("0", "") and not e.obstacle for e in system.equations):
        system.equations = []
    return system


def _systems(found: list[Display], text: str, defined: set[str]) -> list[_System]:
    """The displays with derivatives, joined where one system is set in several."""
    systems: list[_System] = []
    for part in filter(lambda system: system.equations, map(_system, found)):
        if systems and _continues(systems[-1], part, text, defined):
            systems[-1].equations += part.equations
            systems[-1].displays += part.displays
        else:
            systems.append(part)
    return systems


def _continues(system: _System, part: _System, text: str, defined: set[str]) -> bool:
    between = text[system.displays[-1].end : part.displays[0].start]
    if system.states & part.states or _SECTION.search(between) or system.time != part.time:
        return False
    words = re.findall(r"(?<![\\{A-Za-z])[A-Za-z]{2,}", between)
    if len(words) <= 1:
        return True
    if part.states & defined or any(equation.obstacle for equation in part.equations):
        return False
    used, uses = _mentioned(system, part.states), _mentioned(part, system.states)
    total = all(state.startswith("N") for state in part.states)
    return bool(used or (uses and not total and not re.search(r"\\begin\{(?:pro|th|lem)", between)))


def _mentioned(system: _System, names: set[str]) -> set[str]:
    found: set[str] = set()
    for equation in system.equations:
        with suppress(InputError):
            found |= {token.text for token in tokens(equation.source, Vocabulary(names))}
    return found & names


def _chosen(systems: list[_System], text: str, number: int | None, warn: Warn) -> _System:
    """The model, unless there are rivals. A part of it, or a lone derivative, is none."""
    whole = (
        [s for s in systems if len(s.equations) > 1]
        or [s for s in systems if not s.displays[0].inline]
        or systems
    )
    whole = [
        system
        for i, system in enumerate(whole)
        if not any(
            system.printed < o.printed or (system.printed == o.printed and j < i)
            for j, o in enumerate(whole)
        )
    ]
    first, *later = whole
    if number is None and not any(_is_rival(other, first, text) for other in later):
        system = first
    else:
        system = whole[chosen_system(list(map(str, whole)), number)]
    if lines := [str(s.equations[0].line) for s in systems if not s.printed <= system.printed]:
        warn(
            f"line {system.equations[0].line}: this system was read, and not the derivatives at "
            f"line{'s' * (len(lines) > 1)} {', '.join(lines)}"
        )
    return system


def _is_rival(later: _System, first: _System, text: str) -> bool:
    """Whether a later system may be the model, and not a step in the analysis of the first."""
    if later.states < first.states or all(
        e.obstacle.endswith(_UNREADABLE) for e in later.equations
    ):
        return False
    if later.states & first.states or any(e.name.startswith('"') for e in later.equations):
        return True
    # Under other names it is rescaled, or the general form of a theorem, or the adjoint.
    heading = [*re.findall(rf"\\section\*?({GROUP})", text[: first.displays[0].start]), ""][-2:][0]
    renamed = {x.lower() for x in later.states} <= {x.lower() for x in first.states}
    abstract = all(re.match(r"(?:[xyzXYZ]|lambda|[pP])(?:_?\w)?$", x) for x in later.states)
    return bool(re.search("Intro|Background", heading)) or not (renamed or abstract)


def _is_formula(statement: Statement) -> bool:
    return statement.parameters != ("0",) and not re.fullmatch(r"[\s\d.]*", statement.source)


def _definitions(chain: Chain) -> Iterator[Statement]:
    """What a chain may define: ``N = N(t) = S + I``, ``a = b = 2`` or ``S + I = N``."""
    relations = [*chain.relations, ""]
    sides = chain.sides[: 1 + next(i for i, relation in enumerate(relations) if relation != "=")]
    names = [_name(_compact(side)) for side in sides]
    formulas = [side for side, name in zip(sides, names, strict=True) if not name]
    if len(sides) < 2 or any(name and name[0].endswith("_star") for name in names):
        return
    obstacle = f"{quoted(chain.stray)} follows the definition without a sign"
    obstacle *= bool(chain.stray) and r"\begin" not in sides[-1]
    if re.search(r"\d(?:,|\{,\})\d", sides[-1]) and not re.search("[_(]", sides[-1]):
        obstacle = "a comma is ambiguous in a number"
    source = formulas[0] if formulas else sides[-1]
    if names[0] is None:
        if (
            len(sides) == 2
            and names[1]
            and re.fullmatch(r"[^-/]+\+[^-/]+", source)
            and names[1][0][0] == "N"
        ):
            yield Statement(names[1][0], source, chain.line, names[1][1])
        return
    for side, name in zip(sides, names, strict=True):
        if name is None or side is source:
            break
        unit = _UNIT.search(source)
        number = source[: unit.start()] if unit else source
        yield Statement(
            name[0], number, chain.line, name[1], obstacle=obstacle, unit=unit[1] if unit else ""
        )


def _statements_around(system: _System, found: list[Display], text: str) -> list[Statement]:
    start, end = system.displays[0].start, system.displays[-1].end
    sections = [match.start() for match in _SECTION.finditer(text)]
    after = [m.start() for m in re.finditer(r"\\subsection\b", text) if m.start() > end]
    low = max((at for at in sections if at < start), default=0)
    high = min((at for at in (*sections, *after) if at > end), default=len(text))
    argued = [m.span() for m in _ARGUED.finditer(text) if not m.start() <= start < m.end()]
    sentences: dict[object, list[Statement]] = defaultdict(list)
    lead, at, sentence = "", 0, 0
    for display in found:
        *earlier, words = re.split(
            r"[.?!]\s|\n\s*\n|\\(?:sub)*section\b|\\item\b", text[at : display.start]
        )
        lead, sentence = (words, sentence + 1) if earlier else (f"{lead} {words}", sentence)
        near = low <= display.start < high and not any(a <= display.start < b for a, b in argued)
        own = display in system.displays and not display.inline
        for chain in display.chains:
            clause = None if own and "if" not in chain.remarks else lead[-400:] + chain.remarks
            sentences[sentence] += [replace(s, lead=clause, near=near) for s in _definitions(chain)]
            if own and chain.relations and not _equation(chain) and not any(_definitions(chain)):
                _refuse_if_equation(chain)
        at = display.end
        if own or re.search(r"\.\s*(?:\\end\{\w+\*?\}\s*)*$", display.source):
            lead, sentence = "", sentence + 1
    return with_lists_marked(sentences)


def _refuse_if_equation(chain: Chain) -> None:
    """A row of the system may be a condition such as ``S(0) > 0``, but no lost equation."""
    left = _compact(chain.sides[0])
    derivative = _LOOKS_LIKE_DERIVATIVE.search(left) or "'" in left or r"\prime" in left
    if derivative or (
        chain.relations == ("=",)
        and re.search(r"[A-Za-z].*[-+]|-.*[A-Za-z]", chain.sides[1])
        and not re.search(r"\(0\)|\\(?:theta|xi|s)\)", left)
    ):
        raise PlacedError(
            f"line {chain.line}: cannot read {quoted(left)} as a derivative or as a name"
        )
