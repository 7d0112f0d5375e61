"""A model's results in named quantities, as plain sympy data."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cached_property
from typing import Any, Literal

import sympy as sp
from sympy import Basic, Expr, Symbol

from epimodels.symbolic.names import needed_by, unfolded

KnownSign = Literal["positive", "nonnegative", "negative", "nonpositive"]
State = Mapping[Symbol, Expr]
OWN = "defined by the model"
"""The meaning of each of the user's own names."""


@dataclass(frozen=True)
class Name:
    symbol: Symbol
    formula: Expr
    """In parameters and earlier names; about an endemic state, also in compartments or a force."""
    meaning: str
    sign: KnownSign | None = None
    """On the domain, where the ``condition`` of a result that uses the name holds."""


@dataclass(frozen=True)
class Reproduction:
    """The next-generation method of van den Driessche and Watmough (2002)."""

    disease_free: State
    F: sp.ImmutableMatrix
    V: sp.ImmutableMatrix
    """Rows and columns are in the order of ``model.infected``."""
    symbol: Symbol | None
    """The name R0. There is none if the spectral radius has no closed form."""
    r0: Expr | None
    routes: tuple[Symbol, ...]
    """Names that add up to R0, one to each infectious class, if R0 is such a sum."""
    generations: sp.ImmutableMatrix
    """A small matrix with the nonzero eigenvalues of F V^-1, with a row for each force."""
    inputs: sp.ImmutableMatrix
    outputs: sp.ImmutableMatrix
    """F = inputs*outputs, and generations = outputs*V^-1*inputs."""
    condition: Basic
    unnamed: Expr | None = None
    """R0 without our names, if it is shorter so."""


@dataclass(frozen=True)
class CriticalValue:
    parameter: Symbol
    symbol: Symbol
    """The name of the critical value."""
    value: Expr
    condition: Basic
    """Where it is admissible, and no other cycle of infection has passed its own threshold."""


@dataclass(frozen=True)
class Centre:
    """The data of Castillo-Chavez and Song (2004). The critical value stands for the parameter."""

    right: State
    left: State
    """Null vectors of the Jacobian, with left·right > 0. ``left`` is 0 on the uninfected."""
    a: Expr
    b: Expr


@dataclass(frozen=True)
class Count:
    condition: Basic | None
    """None stands for all other cases."""
    roots: tuple[int, ...]
    """The numbers of positive roots that are possible there. Where there are several, a
    multiple root counts as often as it occurs."""


@dataclass(frozen=True)
class Equilibria:
    """The endemic states are the positive roots at which no coordinate is negative."""

    variable: Symbol
    meaning: Expr
    """The variable, from the compartments."""
    polynomial: Expr
    coefficients: tuple[Expr, ...]
    """From the highest power down."""
    coordinates: State
    frozen: Mapping[Symbol, tuple[Expr, Expr]]
    """Each rate that was frozen, from the compartments and from the variable. With these fixed,
    the equilibrium equations are linear."""
    admissible: bool
    """Whether it is proved that no positive root leaves a class negative."""
    counts: tuple[Count, ...]
    absent: tuple[Symbol, ...]
    """Compartments that are empty on this branch, such as a competing strain."""
    condition: Basic
    occupied: tuple[Symbol, ...] = ()
    """Those that are not, but may be at other endemic equilibria."""


@dataclass(frozen=True)
class Turning:
    """Where the endemic branch turns."""

    equation: Expr
    """It vanishes at a turning point. With ``branch`` it is free of the parameter; without, it is
    the polynomial's derivative, to be solved together with the polynomial."""
    branch: Expr | None = None
    """The parameter as a function of the variable, along the endemic branch."""
    symbol: Symbol | None = None
    fold: Expr | None = None
    """The parameter at the turning point, for a quadratic. ``symbol`` is its name."""
    rc: Expr | None = None
    condition: Basic = sp.true
    """Where ``fold`` is real and admissible, and belongs to a positive double root. As with any
    root, that may leave a class negative unless the equilibria are ``admissible``."""
    discriminant: Expr | None = None
    """For a quadratic without ``fold`` or ``branch``. The parameter at a turning point is a zero of
    it, at which the two leading coefficients have opposite signs."""


@dataclass(frozen=True)
class Strain:
    """A cycle of infection that can persist by itself."""

    classes: tuple[Symbol, ...]
    """The infected classes that it fills."""
    number: Symbol
    """The name of its reproduction number."""
    driven: bool
    """Whether the critical value, the direction and the polynomial are about this one."""
    boundary: Equilibria | None = None
    """Its endemic states without the others."""
    invasion: Expr | None = None
    """The reproduction number of the others there, in the compartments of that state."""


@dataclass(frozen=True)
class Compact:
    """A result that is None is named in ``undecided`` or in ``nonexistent``, with the reason."""

    names: tuple[Name, ...]
    """The model's own definitions come first. The endemic variable is not among them."""
    reproduction: Reproduction | None = None
    threshold: CriticalValue | None = None
    centre: Centre | None = None
    backward_iff: Basic | None = None
    """Free of the bifurcation parameter, and meant under the condition of ``threshold``."""
    equilibria: Equilibria | None = None
    turning: Turning | None = None
    strains: tuple[Strain, ...] = ()
    undecided: Mapping[str, str] = field(default_factory=dict)
    nonexistent: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def by_symbol(self) -> dict[Symbol, Name]:
        return {name.symbol: name for name in self.names}

    @property
    def formulas(self) -> dict[str, Basic]:
        """The principal results that were found, under the names of their long forms."""
        found = {
            "r0": self.reproduction and self.reproduction.r0,
            "critical_value": self.threshold and self.threshold.value,
            "backward_iff": self.backward_iff,
            "endemic_polynomial": self.equilibria and self.equilibria.polynomial,
            "fold": self.turning and self.turning.fold,
            "rc": self.turning and self.turning.rc,
        }
        return {name: formula for name, formula in found.items() if formula is not None}

    def names_in(self, *formulas: Basic, besides: Iterable[Symbol] = ()) -> tuple[Name, ...]:
        """The names that these formulas need, directly or not, in the order of ``names``."""
        barred = set(besides)
        others = {name.symbol: name.formula for name in self.names if name.symbol not in barred}
        return tuple(self.by_symbol[symbol] for symbol in needed_by(formulas, others))

    def expanded(self, formula: Basic) -> Basic:
        return unfolded(formula, {name.symbol: name.formula for name in self.names})


def formulas_of(value: Any) -> Iterator[Basic]:
    """Every formula within a result."""
    if is_dataclass(value):
        value = [getattr(value, entry.name) for entry in fields(value)]
    elif isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple | sp.MatrixBase):
        for part in value:
            yield from formulas_of(part)
    elif isinstance(value, Basic):
        yield value


def mapped(value: Any, change: Callable[[Basic], Basic]) -> Any:
    """A result with each formula changed."""
    if is_dataclass(value) and not isinstance(value, type):
        return replace(
            value, **{f.name: mapped(getattr(value, f.name), change) for f in fields(value)}
        )
    if isinstance(value, Mapping):
        return {key: mapped(part, change) for key, part in value.items()}
    if isinstance(value, tuple):
        return tuple(mapped(part, change) for part in value)
    if isinstance(value, sp.MatrixBase):
        return value.applyfunc(change)
    return change(value) if isinstance(value, Basic) else value
