"""Equations as they were read from a manuscript or a program, in our own syntax."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from checks.algebra.linear import reachable
from checks.errors import InputError, PlacedError, place
from checks.formulas.notation import ONLY_ORDINARY
from checks.formulas.parser import parse_expression
from checks.formulas.terms import Term

Warn = Callable[[str], None]
NOISE = f"is noise; {ONLY_ORDINARY}"
DISCRETE = f"takes steps in discrete time; {ONLY_ORDINARY}"
FRACTIONAL = f"is a fractional derivative; {ONLY_ORDINARY}"
SECOND = "is a second derivative; write it as two first ones"

_DERIVATIVE = re.compile(r"d_?(\w+?)_?dt|(\w+?)_?(?:dot|prime|deriv)|(?:ddt|dot)_(\w+)")


@dataclass
class Listing:
    equations: dict[str, Term] = field(default_factory=dict)
    definitions: dict[str, Term] = field(default_factory=dict)
    values: dict[str, Term] = field(default_factory=dict)
    initial: dict[str, Term] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict, compare=False)
    """Where each name was given its equation, definition or value."""
    ignores_case: bool = False
    varied: str | None = None
    """The bifurcation parameter, if the file says which it is."""

    def assign(self, name: str, term: Term, line: int) -> None:
        """Enter a value, or else a definition. Parameters are never negative."""
        with place(f"line {line}"):
            negative = not term.names and parse_expression(term.text).is_negative
        (self.definitions if term.names or negative else self.values)[name] = term
        self.lines[name] = line

    def vary(self, called: Iterable[str]) -> None:
        """Take the bifurcation parameter from these names, if just one of them is a parameter."""
        parameters = {*self.names} - {*self.equations, *self.definitions}
        if len(named := parameters & {*map(self.spelling, called)}) == 1:
            (self.varied,) = named

    def renamed(self, spellings: Mapping[str, str]) -> "Listing":
        terms = {old: Term(new) for old, new in spellings.items()}
        tables = (
            {spellings.get(name, name): term.replaced(terms) for name, term in table.items()}
            for table in (self.equations, self.definitions, self.values, self.initial)
        )
        equations, definitions, values, initial = tables
        lines = {spellings.get(name, name): line for name, line in self.lines.items()}
        return Listing(equations, definitions, values, initial, lines, self.ignores_case)

    @property
    def names(self) -> list[str]:
        formulas = (*self.equations.values(), *self.definitions.values())
        return list(dict.fromkeys([*self.equations, *(n for f in formulas for n in f.names)]))

    @property
    def without_meaning(self) -> set[str]:
        """The names that have no equation, definition or value."""
        return {*self.names} - {*self.lines}

    def spelling(self, typed: str) -> str:
        """The name that an option means."""
        alike = (name for name in self.names if name.lower() == typed.lower())
        return next(alike, typed) if self.ignores_case else typed

    def shown(self) -> list[str]:
        lines = [f"d{name}/dt = {term.text}" for name, term in self.equations.items()]
        lines += [f"{name} = {term.text}" for name, term in self.definitions.items()]
        for table, mark in ((self.values, ""), (self.initial, "(0)")):
            if table:
                lines.append(", ".join(f"{x}{mark} = {term.text}" for x, term in table.items()))
        return [*lines, f"bifurcation parameter: {self.varied}"] if self.varied else lines

    def description(self, free: Collection[str]) -> dict[str, Any]:
        """The keys of a model file. A name in ``free`` is a parameter, though it was defined."""
        definitions, values = dict(self.definitions), dict(self.values)
        mentions = {name: term.names for name, term in definitions.items()}
        for name in (name for name in free if name in definitions):
            leaves = reachable(mentions, [name]) - mentions.keys()
            if leaves.isdisjoint(self.equations):
                formula = definitions.pop(name)
                if leaves <= values.keys():
                    values[name] = formula
        tables = {"definitions": definitions, "equations": self.equations, "values": values}
        return {
            key: {name: term.text for name, term in table.items()}
            for key, table in (tables | {"initial": self.initial}).items()
        }

    def placed(self, message: str) -> str:
        """A message about ``equations.S``, with the line that this came from."""

        def with_line(key: re.Match[str]) -> str:
            return f"line {self.lines[key[1]]}, {key[0]}" if key[1] in self.lines else key[0]

        if self.equations:
            message = re.sub(r"^(\w+\.\w+), column \d+", r"\1", message)
        return re.sub(r"^(?:equations|definitions|values)\.(\w+)", with_line, message)


def differentiated(name: str) -> tuple[str, bool] | None:
    """The compartment whose derivative a name may be, and whether it can be nothing else.

    >>> differentiated("dS_h_dt"), differentiated("dI"), differentiated("beta")
    (('S_h', True), ('I', False), None)
    """
    if match := _DERIVATIVE.fullmatch(name):
        return match[match.lastindex or 0], match.lastindex == 1
    match = re.fullmatch(r"d_?([^\W\d_]\w*)", name)
    return (match[1], False) if match and name != "dt" else None


def is_derivative(name: str, mentioned: Collection[str], numeric: bool, explicit: bool) -> bool:
    """Whether ``dI = …`` is an equation, and not a definition such as a death rate.

    ``mentioned`` has the names on the right-hand sides, and ``explicit`` says that other
    equations are written as ``dS/dt`` or ``dSdt``.
    """
    state, certain = differentiated(name) or ("", False)
    if certain or not state:
        return certain
    if name in mentioned:
        return state in mentioned and not numeric and not explicit
    return state in mentioned or (not numeric and (state[0].isupper() or len(state) == 1))


def refuse_differentials(listing: Listing) -> None:
    """Refuse ``dS = (…)*dt + sigma*dW``."""
    for state, term in listing.equations.items():
        if "dt" in term.names:
            noise = next((name for name in term.names if re.fullmatch(r"d[WBZ]\w*", name)), None)
            cause = f'"{noise}" {NOISE}' if noise else 'write the rate of change without "dt"'
            raise PlacedError(f"line {listing.lines[state]}: {cause}")


def chosen_system(descriptions: Sequence[str], number: int | None) -> int:
    """The index of the system that is asked for, or of the only one."""
    if number is None and len(descriptions) == 1:
        return 0
    if number is not None and 1 <= number <= len(descriptions):
        return number - 1
    listed = "; ".join(f"{i}: {text}" for i, text in enumerate(descriptions[:12], 1))
    if number is not None:
        raise PlacedError(f"--system: there is no system {number} ({listed})")
    raise InputError(
        f"this is ambiguous: there are {len(descriptions)} systems of equations ({listed}); "
        "choose one, as in --system 1"
    )
