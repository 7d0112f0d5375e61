"""A classical theorem as an object. The trusted side builds its hypotheses; see ``d.apply``."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import sympy as sp
from sympy import Basic

from checks.page.statements import Equal, Exists, Holds, Iff, Statement

Hint = Iterable[Any] | Callable[[Basic], Iterable[Any] | None] | None
"""What ``using`` takes, or a function that gets the statement and returns that. The function runs
under the need's own hypotheses, where it may write lemmas with ``d.aid``."""


@dataclass(frozen=True, eq=False)
class Theorem:
    kind: str
    """One of the trusted side's kinds, which says what the two tables hold."""
    claim: Mapping[str, Any]
    """What is asserted: formulas, a ``field``, and lists and tables of these."""
    witnesses: Mapping[str, Any] = field(default_factory=dict)
    conclusion: str = ""
    """In prose, for the reports."""
    hints: Mapping[str, Hint] = field(default_factory=dict)
    """For the needs with each label. A label without its number stands for all that have one."""

    def helped(self, **hints: Hint) -> "Theorem":
        return replace(self, hints={**self.hints, **hints})

    def instead(self, **claim: Any) -> "Theorem":
        """The same witnesses for another assertion, such as the right formula."""
        return replace(self, claim={**self.claim, **claim})

    def hint(self, label: str, otherwise: Hint) -> Hint:
        return self.hints.get(label, self.hints.get(label.rstrip("0123456789"), otherwise))


class Need(NamedTuple):
    """What the trusted side asks to be proved. Its own ``Need`` explains the fields."""

    label: str
    note: str
    given: tuple[str, ...]
    statement: str
    role: str
    shows: str


@dataclass(eq=False)
class Conclusion:
    """A theorem whose hypotheses are on the page, for ``claim``, ``lemma`` or ``correct``."""

    theorem: Theorem
    part: dict[str, Any]
    """It and its ``witnesses`` are as a certificate holds them."""
    witnesses: dict[str, Any]
    cites: tuple[str, ...]
    deciding: tuple[Need, ...]
    """The needs that compare the assertion with what the theorem gives."""
    role: str = ""


def as_statement(formula: Basic, shows: str) -> Statement:
    """The trusted side puts what is derived on the left, and what is asserted on the right."""
    statement: Statement = Holds(formula)
    parts = formula.args if isinstance(formula, sp.And) else (formula,)
    if shows == "possible":
        return Exists(formula)
    if isinstance(formula, sp.Equivalent):
        statement = Iff(*formula._args)  # ``args`` would sort the two sides.
    elif isinstance(formula, sp.Eq):
        statement = Equal(*formula.args)
    elif all(isinstance(part, sp.Eq) for part in parts):
        statement = Equal([part.lhs for part in parts], [part.rhs for part in parts])
    return statement if statement.formula == formula else Holds(formula)
