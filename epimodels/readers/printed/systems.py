"""The systems of equations in a manuscript, and which of them is its model."""

import re
import zlib
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache

from sympy import Float

from checks.algebra.linear import reachable
from checks.errors import InputError
from checks.formulas.latex import GROUP, tokens
from checks.formulas.notation import Vocabulary, read_quantity
from checks.formulas.parser import parse_expression
from epimodels.readers.listing import Warn, chosen_system
from epimodels.readers.printed import sides
from epimodels.readers.printed.displays import Display
from epimodels.readers.printed.sides import UNREADABLE
from epimodels.readers.printed.statements import Statement

_VALUES = r"((?:\s*\w\s*,)+\s*\w\s*)"
_LISTED = re.compile(
    rf"\s*(?:\\in\s*\\\{{{_VALUES}\\\}}|={_VALUES}(?=[\s.,;)&]*(?:\\\\|\\end\b|$)))"
)
_RANGED = re.compile(r"(?<![\w\\])([ijk])\s*(?:=\s*\w+\s*,\s*[\w\\]|\\in\b)")
_REMARK = re.compile(
    r"[\s~,(]*(?:(?:for|where|with|[Hh]ere|each|all|strains?|groups?)[\s~,]+)*\$([^$]+)\$"
)
SECTION = re.compile(r"\\(?:section|chapter|appendix)\b")


@dataclass
class System:
    equations: list[Statement] = field(default_factory=list)
    displays: list[Display] = field(default_factory=list)
    time: str = "t"

    @property
    def states(self) -> set[str]:
        return {equation.name for equation in self.equations}

    @property
    def printed(self) -> set[tuple[str, str]]:
        return {(e.name, _fingerprint(e.source)) for e in self.equations}

    def __str__(self) -> str:
        return f"{', '.join(e.name for e in self.equations)} at line {self.equations[0].line}"


@lru_cache(maxsize=1024)
def _fingerprint(source: str) -> str:
    """A rate's value at one point, so that it is known again when its terms are regrouped."""
    with suppress(InputError, ArithmeticError):
        rate = parse_expression(read_quantity(tokens(source, Vocabulary()), Vocabulary()).text)
        point = {x: Float(zlib.crc32(str(x).encode()), 30) / 2**32 for x in rate.free_symbols}
        return str(rate.xreplace(point).evalf(15))
    return re.sub(r"\(t\)|[\s{}]", "", source)


def system_of(display: Display, remark: str = "") -> System:
    """The equations of a display. The remark after it may give the values of their index."""
    system = System([], [display])
    for found in filter(None, map(sides.equation, display.chains)):
        system.equations.append(found[0])
        system.time = found[1]
    if ranged := _RANGED.search(display.source) or _RANGED.search(remark):
        rest = ranged.string[ranged.end(1) :]
        system.equations = [x for e in system.equations for x in _written_out(e, ranged[1], rest)]
    if all(e.source.strip() in ("0", "") and not e.obstacle for e in system.equations):
        system.equations = []
    return system


def _written_out(equation: Statement, letter: str, rest: str) -> list[Statement]:
    """An equation for each value of its index, if ``rest`` starts by listing them all."""
    if not equation.name.endswith(f"_{letter}"):
        return [equation]
    if not (listed := _LISTED.match(rest)):
        obstacle = f'the equations for each value of the index "{letter}" must be written out'
        return [replace(equation, obstacle=obstacle)]
    values = re.findall(r"\w", listed[1] or listed[2])
    return [replace(equation, name=equation.name[:-1] + x, index=(letter, x)) for x in values]


def systems_in(found: list[Display], text: str, defined: set[str]) -> list[System]:
    """The displays with derivatives, joined where one system is set in several."""
    systems: list[System] = []
    remarks = (_REMARK.match(text, display.end) for display in found)
    parts = [
        system_of(x, remark[1] if remark else "") for x, remark in zip(found, remarks, strict=True)
    ]
    parts = [part for part in parts if part.equations]
    meanings = _meanings(found, {state for part in parts for state in part.states})
    for part in parts:
        # Totals that follow the model start no new system with its compartments.
        again = (
            systems and _is_totals(systems[-1]) and any(part.states <= s.states for s in systems)
        )
        if systems and not again and _continues(systems[-1], part, text, defined, meanings):
            systems[-1].equations += part.equations
            systems[-1].displays += part.displays
        else:
            systems.append(part)
    return systems


def _meanings(found: list[Display], states: set[str]) -> dict[str, set[str]]:
    """The names in the first definition of each name, through which equations may be coupled."""
    meanings: dict[str, set[str]] = defaultdict(set)
    for chain in (chain for display in found for chain in display.chains):
        for statement in sides.definitions(chain):
            if statement.name not in states and not meanings[statement.name]:
                meanings[statement.name] = _names([statement], states)
    return meanings


def _continues(
    system: System, part: System, text: str, defined: set[str], meanings: dict[str, set[str]]
) -> bool:
    between = text[system.displays[-1].end : part.displays[0].start]
    if system.states & part.states or SECTION.search(between) or system.time != part.time:
        return False
    if any(re.search(r"\\dot\b|\{d ?t\}", equation.source) for equation in part.equations):
        return False  # The chain rule, as for a Lyapunov function.
    if not re.search(r"(?<![\\{A-Za-z])(?!and\b)[A-Za-z]{2,}|\\subsection", between):
        return not (_is_totals(part) and part.states <= defined)
    if part.states & defined or any(equation.obstacle for equation in part.equations):
        return False
    used = reachable(meanings, _names(system.equations, part.states)) & part.states
    uses = _names(part.equations, system.states) & system.states
    analysed = re.search(r"\\begin\{(?:pro|th|lem)|Lyapunov|Liapunov", between)
    return bool(used or (uses and not analysed and not _is_totals(part)))


def _is_totals(part: System) -> bool:
    return all(state.startswith("N") for state in part.states)


def _names(statements: list[Statement], known: set[str]) -> set[str]:
    found: set[str] = set()
    for statement in statements:
        with suppress(InputError):
            found |= {
                x for kind, x in tokens(statement.source, Vocabulary(known)) if kind == "name"
            }
    return found


def the_model(systems: list[System], text: str, number: int | None, warn: Warn) -> System:
    """The model, unless there are rivals. A part of it, or a lone derivative, is none."""
    if len(systems) == 1 and number is None:
        return systems[0]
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


def _is_rival(later: System, first: System, text: str) -> bool:
    """Whether a later system may be the model, and not a step in the analysis of the first."""
    if later.states < first.states or all(e.obstacle.endswith(UNREADABLE) for e in later.equations):
        return False
    introduced = bool(re.search("Intro|Background", _heading(first, text)))
    controlled = [bool(re.search("(?i)optimal.control", _heading(x, text))) for x in (first, later)]
    if _is_totals(later) or (controlled == [False, True] and not introduced):
        return False
    if later.states & first.states or any(e.name.startswith('"') for e in later.equations):
        return True
    # Under other names it is rescaled, or the general form of a theorem, or the adjoint.
    renamed = {x.lower() for x in later.states} <= {x.lower() for x in first.states}
    abstract = all(re.match(r"(?:[xyzXYZNpP]|lambda)(?:_?\w)?$", x) for x in later.states)
    return introduced or not (renamed or abstract)


def _heading(system: System, text: str) -> str:
    return ["", *re.findall(rf"\\section\*?({GROUP})", text[: system.displays[0].start])][-1]
