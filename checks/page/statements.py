"""The forms that a claim takes. ``printed`` is always the part that its author wrote."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic, Expr

from checks.formulas.exact import exact
from checks.formulas.trees import verbatim


def entries(value: Any) -> list[Expr]:
    """A number, or the entries of a list, a matrix or a state."""
    if isinstance(value, Mapping):
        return [exact(value[key]) for key in sorted(value, key=str)]
    if isinstance(value, Sequence | sp.MatrixBase | sp.Tuple) and not isinstance(value, str):
        return [entry for part in value for entry in entries(part)]
    return [exact(value)]


@dataclass(frozen=True)
class Equal:
    """Two expressions, or two lists, matrices or states, are defined and equal."""

    derived: Any
    printed: Any

    @cached_property
    def pairs(self) -> list[tuple[Expr, Expr]]:
        return list(zip(entries(self.derived), entries(self.printed), strict=True))

    @cached_property
    def formula(self) -> Basic:
        equations = [sp.Eq(a, b, evaluate=False) for a, b in self.pairs]
        return equations[0] if len(equations) == 1 else verbatim(sp.And, *equations)


@dataclass(frozen=True)
class Iff:
    """Two conditions are equivalent."""

    derived: Any
    printed: Any

    @cached_property
    def formula(self) -> Basic:
        a, b = exact(self.derived), exact(self.printed)
        return verbatim(sp.Implies, a, b) if a == b else verbatim(sp.Equivalent, a, b)


@dataclass(frozen=True)
class Holds:
    """A condition is true wherever the hypotheses are."""

    printed: Any

    @property
    def formula(self) -> Basic:
        return exact(self.printed)


@dataclass(frozen=True)
class Exists:
    """A condition is true at some point that meets the hypotheses."""

    printed: Any

    @property
    def formula(self) -> Basic:
        return exact(self.printed)


Statement = Equal | Iff | Holds | Exists


def rounds_to(quantity: Expr, printed: str) -> Basic:
    """The condition that a quantity rounds to these digits: "153.6" is 153.55 to 153.65."""
    value, unit = digits(printed)
    return sp.And(quantity >= value - unit / 2, quantity <= value + unit / 2)


def digits(printed: str) -> tuple[sp.Rational, sp.Rational]:
    """A printed decimal, and the size of its last digit."""
    whole, _, decimals = printed.partition(".")
    unit = sp.Rational(1, 10 ** len(decimals))
    return int(whole + decimals) * unit, unit
