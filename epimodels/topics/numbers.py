"""The numeric results of an analysis, at the model's values."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sympy import Symbol

State = Mapping[Symbol, float]


@dataclass(frozen=True)
class Endemic:
    state: State
    stable: bool
    eigenvalues: tuple[complex, ...] = field(default=(), kw_only=True)
    """By falling real part, with all totals held fixed."""


@dataclass(frozen=True)
class Turn:
    value: float
    """The bifurcation parameter at the turning point."""
    state: State
    r0: float | None


@dataclass(frozen=True)
class Effort:
    """The infection cannot persist once the parameter has passed ``target``."""

    factor: float
    """By how much the parameter must be divided, or multiplied if it is a control."""
    target: float
    control: bool
    """Whether the parameter must rise."""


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
