"""What stands on the page of a derivation. All prose may hold LaTeX between dollar signs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from sympy import Basic, Expr, Symbol

from checks.page.statements import Statement, digits

Role = Literal["lemma", "claim", "correction"]
Route = Callable[[dict[Symbol, Any]], Any]


@dataclass(frozen=True, eq=False)
class Step:
    """A sentence, and perhaps a formula with a name. It is shown, and proves nothing."""

    text: str
    formula: Any = None
    name: Any = None


@dataclass(frozen=True, eq=False)
class Abbreviation(Step):
    """A name for a formula. The rest of a point fixes its value."""

    meaning: str = ""
    """A phrase in plain text, with which the name can stand in a list, apart from its proof."""


@dataclass(frozen=True, eq=False)
class Assumption:
    text: str
    conditions: tuple[Basic, ...]
    opens_case: bool = False


@dataclass(frozen=True, eq=False)
class EndOfCase:
    pass


@dataclass(frozen=True, eq=False)
class Citation:
    """A conclusion that is drawn from the lemmas above it."""

    theorem: str
    text: str
    applied: bool = False
    """Whether the trusted side built the theorem's hypotheses. If not, it is a step in prose."""


@dataclass(frozen=True, eq=False)
class Obligation:
    """A statement to be decided under the hypotheses that were in force where it was made."""

    role: Role
    text: str
    statement: Statement
    hypotheses: tuple[Basic, ...]
    lemmas: tuple["Obligation", ...] = ()
    using: tuple[Basic, ...] | None = None
    example: Mapping[Symbol, Expr] = field(default_factory=dict)
    need: str = ""
    """Its role in a theorem (see ``Need`` on the trusted side), or "aid". Any other obligation is
    stated as a part of the claim."""
    premises: tuple[Basic, ...] = ()
    """Those of its hypotheses that a theorem added to the page's own."""
    asserted: Any = None
    """The value with which it compares a theorem's result, such as a printed condition."""

    @property
    def needs_point(self) -> bool:
        """Whether its hypotheses must be shown to be possible."""
        return self.need in ("", "claim", "enough")

    @property
    def is_routine(self) -> bool:
        """Whether it only serves a theorem."""
        return self.need in ("lemma", "aid")


@dataclass(frozen=True, eq=False)
class Number:
    """A printed number beside the computed one, or (without digits) an observed fact."""

    text: str
    computed: float | bool
    printed: str | None = None
    truncated: bool = False

    @property
    def agrees(self) -> bool:
        if self.printed is None:
            return bool(self.computed)
        value, unit = map(float, digits(self.printed))
        excess = (self.computed - value) * (-1 if self.printed.startswith("-") else 1) / unit
        return -1e-6 <= excess < 1 if self.truncated else abs(excess) <= 0.5 + 1e-6


@dataclass(frozen=True, eq=False)
class CrossCheck:
    text: str
    quantity: Any
    route: Route
    hypotheses: tuple[Basic, ...]
    tolerance: float


Entry = Step | Assumption | EndOfCase | Citation | Obligation | Number
