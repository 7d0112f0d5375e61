"""The numeric results of an analysis, at the model's values."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sympy import Symbol

State = Mapping[Symbol, float]
Span = tuple[float, float]
"""An interval of the bifurcation parameter. It may start at 0, and end at infinity."""


@dataclass(frozen=True)
class Endemic:
    state: State
    stable: bool
    eigenvalues: tuple[complex, ...] = field(default=(), kw_only=True)
    """By falling real part, with all totals held fixed."""
    stability: str = field(default="", kw_only=True)
    """``stable``, ``unstable``, ``centre`` or ``degenerate``: what the eigenvalues say."""


@dataclass(frozen=True)
class Turn:
    value: float
    """The bifurcation parameter at the turning point."""
    state: State
    r0: float | None


@dataclass(frozen=True)
class Critical:
    """A value of the bifurcation parameter at which R0 = 1."""

    value: float
    touches: bool
    """Whether R0 stays on one side of 1."""


@dataclass(frozen=True)
class Control:
    """What the admissible values of the bifurcation parameter do to the infection."""

    admissible: tuple[Span, ...]
    below_one: tuple[Span, ...] | None
    """Where R0 < 1; None for a model in which R0 is no threshold."""
    eradicated: tuple[Span, ...] | None
    """Where there is no endemic state, and no invasion; None for a single epidemic."""
    unbounded: tuple[Span, ...]
    """Where the infection invades, and has no endemic state to settle at."""
    complete: bool
    """Whether these come from exact elimination, and not from a search."""
    r0_limit: float | None
    """The lower of R0's finite limits at the two ends of the admissible range."""
    limit_at: float | None
    hostless: tuple[Span, ...] = ()
    """Where the hosts die out even without infection, and leave R0 without a value."""

    @property
    def lingers(self) -> bool:
        """Whether there are endemic states on some interval with R0 < 1."""
        if self.eradicated is None:
            return False
        return any(
            not any(
                start <= low * (1 + 1e-9) and high <= end * (1 + 1e-9)
                for start, end in self.eradicated
            )
            for low, high in self.below_one or ()
        )


@dataclass(frozen=True)
class TypeNumber:
    """The type reproduction number of the hosts that infection takes into these classes."""

    classes: tuple[Symbol, ...]
    value: float | None
    """None if the other types keep the infection going by themselves."""

    @property
    def share(self) -> float | None:
        """How many of this type alone must be protected, to bring R0 to 1."""
        return None if self.value is None else 1 - 1 / max(self.value, 1)


@dataclass(frozen=True)
class Effort:
    """The infection cannot persist once the parameter has passed ``target``."""

    factor: float
    """By how much the parameter must be divided, or multiplied if it is a control. It is
    infinite for a control that starts from 0."""
    target: float
    control: bool
    """Whether the parameter must rise."""
    returns_at: float | None = None
    """The value beyond the target, if there is one, from which the infection persists again."""


@dataclass(frozen=True)
class Numbers:
    """Results at the model's values. None is either undecided or something that does not exist."""

    disease_free: State | None = None
    r0: float | None = None
    growth_rate: float | None = None
    critical_value: float | None = None
    direction: str | None = None
    endemic: tuple[Endemic, ...] | None = None
    endemic_complete: bool = False
    """Whether exact elimination shows that there is no other endemic equilibrium."""
    folds: tuple[Turn, ...] | None = None
    folds_complete: bool = False
    effort: Effort | None = None
    critical_values: tuple[Critical, ...] | None = None
    critical_values_complete: bool = False
    control: Control | None = None
    type_reproduction: tuple[TypeNumber, ...] | None = None
