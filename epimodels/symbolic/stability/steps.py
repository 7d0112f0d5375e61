"""The steps of a stability proof, as data.

A bounded solution tends to a compact invariant set. Each step narrows down where such a set can
lie, and a proof ends when only the equilibrium is left.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy as sp
from sympy import Expr, Symbol

from epimodels.symbolic.names import Names

State = Mapping[Symbol, Expr]
Entries = Mapping[tuple[int, int], Expr]


@dataclass(frozen=True)
class Comparison:
    """y' <= A y for the ``gaps`` y. A is stable and nonnegative off its diagonal, so y <= 0."""

    gaps: tuple[Expr, ...]
    matrix: Entries
    weights: tuple[Expr, ...] = ()
    """A vector w with w A <= 0. A triangular matrix needs none."""
    names: Names = field(default_factory=dict)
    settles: State = field(default_factory=dict)
    """The coordinates that are known after this step."""


@dataclass(frozen=True)
class Decline:
    """One term ``weight * gap`` by which a function falls. Neither factor is negative."""

    weight: Expr
    gap: Expr
    strict: bool = True
    """Whether the weight is positive, so that the gap closes where the function stops falling."""


@dataclass(frozen=True)
class Mean:
    """A term ``weight * (m - 1)``, where m is a product of powers of positive ratios."""

    weight: Expr
    powers: tuple[int, ...]
    strict: bool = True


@dataclass(frozen=True)
class Descent:
    """A function whose derivative is minus the sum of the ``declines`` and the ``means``.

    In the means the weighted powers of each ratio cancel. So their sum is not negative, by the
    inequality of arithmetic and geometric means.
    """

    terms: Mapping[Symbol, tuple[Expr, Expr]]
    """For each class, the weight and the shape of its term in the function."""
    declines: tuple[Decline, ...] = ()
    ratios: tuple[Expr, ...] = ()
    means: tuple[Mean, ...] = ()
    settles: State = field(default_factory=dict)
    at_once: tuple[Symbol, ...] = ()
    """Of those, the classes that are settled wherever the function stops falling. The others
    are settled because these stay so."""

    @property
    def function(self) -> Expr:
        return sp.Add(*(weight * term for weight, term in self.terms.values()))


@dataclass(frozen=True)
class Plane:
    """Two classes have equations of their own, with no cycle (Dulac) and only sinks."""

    classes: tuple[Symbol, ...]
    eliminated: State
    multiplier: Expr
    settles: State


@dataclass(frozen=True)
class Remainder:
    """The last class of a constant total has what the others leave."""

    settles: State


Step = Comparison | Descent | Plane | Remainder
