"""The page on which a claim is derived. It records; ``checks.deciding`` then judges the record.

All prose may hold inline mathematics between dollar signs, in LaTeX.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.exact import exact
from checks.page.statements import Equal, Holds, Statement, digits

Role = Literal["lemma", "claim", "correction"]
Route = Callable[[dict[Symbol, Any]], Any]


@dataclass(frozen=True, eq=False)
class Step:
    """A sentence, and perhaps a formula with a name. It is shown, and proves nothing."""

    text: str
    formula: Any = None
    name: Any = None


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
    theorem: str
    text: str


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


class Derivation:
    def __init__(
        self, standing: Iterable[Basic] = (), typical: Mapping[Symbol, Any] | None = None
    ) -> None:
        self.entries: list[Entry] = []
        self.cross_checks: list[CrossCheck] = []
        self.hypotheses: tuple[Basic, ...] = _conditions(standing)
        self.typical = _point(typical)
        self.missing_hypothesis: Assumption | None = None
        self.lost: str | None = None

    def step(self, text: str, formula: Any = None, name: Any = None) -> Any:
        """Show a result, as ``name = formula`` if it has a name, and hand it back."""
        self.entries.append(Step(text, formula, name))
        return formula

    def assume(self, *conditions: Any, text: str = "") -> tuple[Basic, ...]:
        """Add hypotheses for all that follows, up to the end of the enclosing case."""
        return self._assume(Assumption(text, _conditions(conditions)))

    @contextmanager
    def case(self, text: str, *conditions: Any) -> Iterator[tuple[Basic, ...]]:
        """Hypotheses for one block. Nothing checks that cases are exhaustive: prove a lemma."""
        outside = self.hypotheses
        yield self._assume(Assumption(text, _conditions(conditions), opens_case=True))
        self.hypotheses = outside
        self.entries.append(EndOfCase())

    def _assume(self, assumption: Assumption) -> tuple[Basic, ...]:
        self.entries.append(assumption)
        self.hypotheses = _conditions((*self.hypotheses, *assumption.conditions))
        return assumption.conditions

    def let(self, text: str, name: Symbol, value: Expr) -> Basic:
        """Give an expression a new name. Returns the defining equation, for ``using``."""
        value = exact(value)
        if any(name in part.free_symbols for part in (value, *self.hypotheses)):
            raise ValueError(f"{name} is already in use, so it cannot be defined")
        powers = value.atoms(sp.Pow)
        if value.has(sp.log) or any(not (p.exp.is_Integer and p.exp > 0) for p in powers):
            # Otherwise the equation would quietly exclude the points where it has no meaning.
            self.lemma("", Equal(value, value))
        definition = sp.Eq(name, value, evaluate=False)
        self.step(text, value, name)
        self.hypotheses += (definition,)
        return definition

    def lemma(self, text: str, statement: Any, using: Iterable[Any] | None = None) -> Obligation:
        """A step of our own. If it is not proved, the claim is undecided, never refuted.

        ``using`` lists earlier lemmas and claims that the proof may quote, and the hypotheses
        to try first. A lemma ``False`` says that its hypotheses cannot hold together.
        """
        return self._oblige("lemma", text, statement, using)

    def claim(
        self,
        text: str,
        statement: Any,
        using: Iterable[Any] | None = None,
        example: Mapping[Symbol, Any] | None = None,
    ) -> Obligation:
        """What the author asserts, or a part or consequence of it. If it fails, so do they.

        ``example`` suggests rational values for a counterexample, or for an ``Exists``.
        """
        return self._oblige("claim", text, statement, using, example)

    def correct(self, text: str, statement: Any, using: Iterable[Any] | None = None) -> Obligation:
        """What is true instead. It is reported only if the claim fails and this is proved."""
        return self._oblige("correction", text, statement, using)

    def needs(self, text: str, *conditions: Any) -> None:
        """The hypothesis that the author left out, which makes a failed claim conditional.

        Each failed part is proved again with it, unless ``correct`` gives the mended statement.
        """
        self.missing_hypothesis = Assumption(text, _conditions(conditions))

    def _oblige(
        self, role: Role, text: str, statement: Any, using: Any, example: Any = None
    ) -> Obligation:
        hints = _flatten(using or ())
        lemmas = tuple(hint for hint in hints if isinstance(hint, Obligation))
        chosen = _conditions(hint for hint in hints if not isinstance(hint, Obligation))
        needed = {*chosen, *(h for lemma in lemmas for h in lemma.hypotheses)}
        if stray := needed - set(self.hypotheses):
            raise ValueError(f"`using` relies on what is not assumed here: {stray}")
        obligation = Obligation(
            role,
            text,
            statement if isinstance(statement, Statement) else Holds(statement),
            self.hypotheses,
            lemmas,
            None if using is None else chosen,
            _point(example),
        )
        self.entries.append(obligation)
        return obligation

    def cite(self, theorem: str, text: str) -> None:
        """Draw a conclusion by a classical theorem, whose hypotheses the lemmas establish."""
        self.entries.append(Citation(theorem, text))

    def start_from(self, values: Mapping[Symbol, Any]) -> None:
        """Suggest rational values at which the hypotheses hold; sampling starts there."""
        self.typical = _point(values)

    def cross_check(self, text: str, quantity: Any, route: Route, tolerance: float = 1e-6) -> None:
        """Compare a derived expression, list or condition with a numeric route to the same.

        The route is called at a few points that meet the present hypotheses, and at any
        counterexample, with an mpmath number for each name. It returns None to pass a point by.
        """
        self.cross_checks.append(CrossCheck(text, quantity, route, self.hypotheses, tolerance))

    def reproduce(self, text: str, computed: Any, printed: str, truncated: bool = False) -> None:
        """A printed number, which the computed one must match to its last digit."""
        self.entries.append(Number(text, float(computed), printed, truncated))

    def observe(self, text: str, seen: Any) -> None:
        """A fact about a figure or a simulation, which the recomputed one must show too."""
        self.entries.append(Number(text, bool(seen)))

    def unreadable(self, missing: str) -> None:
        """Our copy of the text has lost the statement."""
        self.lost = missing

    @property
    def obligations(self) -> list[Obligation]:
        return [entry for entry in self.entries if isinstance(entry, Obligation)]


def _flatten(items: Iterable[Any]) -> list[Any]:
    nested = (_flatten(item) if isinstance(item, list | tuple) else [item] for item in items)
    return [item for part in nested for item in part]


def _conditions(conditions: Iterable[Any]) -> tuple[Basic, ...]:
    return tuple(dict.fromkeys(c for c in map(exact, _flatten(conditions)) if c is not sp.true))


def _point(values: Mapping[Symbol, Any] | None) -> dict[Symbol, Expr]:
    return {name: exact(value) for name, value in (values or {}).items()}
