"""Formulas in named quantities, evaluated at a point."""

from collections.abc import Callable, Mapping
from typing import Any

import mpmath
import sympy as sp
from sympy import Basic, Symbol

from checks.errors import NotDerivedError
from epimodels.numeric.points import Point, real
from epimodels.symbolic.compact import Compact
from epimodels.symbolic.compact.results import Equilibria
from epimodels.topics.comparing import (
    real_roots,
)

_OPERATIONS: dict[type, Callable[..., Any]] = {
    sp.Add: lambda *terms: mpmath.fsum(terms),
    sp.Mul: lambda *factors: mpmath.fprod(factors),
    sp.Pow: mpmath.power,
    sp.exp: mpmath.exp,
    sp.log: mpmath.log,
    sp.Max: max,
    sp.Min: min,
    sp.Abs: abs,
}


class Values:
    """Formulas at one point. A name is worked out when it is first met."""

    def __init__(self, compact: Compact, point: Point) -> None:
        self.compact, self.point = compact, point
        self._known: dict[Basic, Any] = {x: real(value) for x, value in point.items()}

    def __call__(self, formula: Basic) -> Any:
        if formula not in self._known:
            try:
                value = self._value(formula)
            except (ZeroDivisionError, KeyError):
                value = None
            if not isinstance(value, mpmath.mpf):
                raise NotDerivedError("a formula has no real value here")
            self._known[formula] = value
        return self._known[formula]

    def _value(self, formula: Basic) -> Any:
        if formula.is_Symbol:
            return self(self.compact.by_symbol[formula].formula)
        if not formula.args:
            return real(formula)
        return _OPERATIONS[formula.func](*map(self, formula.args))

    def holds(self, condition: Basic) -> bool:
        if isinstance(condition, sp.And | sp.Or):
            each = map(self.holds, condition.args)
            return all(each) if isinstance(condition, sp.And) else any(each)
        if not condition.is_Relational:
            return bool(condition)
        try:
            left, right = map(self, condition.args)
        except NotDerivedError:
            return False
        return bool(condition.func(int(left > right), int(left < right)))

    def state(self, formulas: Mapping[Symbol, Basic]) -> dict[Symbol, Any]:
        return {x: self(formula) for x, formula in formulas.items()}

    def with_(self, more: Point) -> "Values":
        return Values(self.compact, {**self.point, **more})

    def roots(self, endemic: Equilibria) -> list[Any]:
        return real_roots(map(self, endemic.coefficients))
