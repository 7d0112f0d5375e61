"""Conditions that stay as they are built, so that sympy decides none behind the checker's back."""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy import Basic, Symbol

from checks.formulas.exact import exact
from checks.formulas.trees import verbatim


def every(conditions: Iterable[Basic]) -> Basic:
    parts = list(dict.fromkeys(c for c in conditions if c is not sp.true))
    return verbatim(sp.And, *parts) if len(parts) > 1 else parts[0] if parts else sp.true


def some(conditions: Iterable[Basic]) -> Basic:
    parts = list(dict.fromkeys(c for c in conditions if c is not sp.false))
    return verbatim(sp.Or, *parts) if len(parts) > 1 else parts[0] if parts else sp.false


def denied(condition: Basic) -> Basic:
    return verbatim(sp.Not, condition)


def whenever(premises: Iterable[Basic], conclusions: Iterable[Basic]) -> Basic:
    """An implication, written so that no point need be found at which its premises hold."""
    return some([denied(every(premises)), every(conclusions)])


def _relation(relation: type, left: Any, right: Any) -> Basic:
    return relation(exact(left), exact(right), evaluate=False)


def equal(left: Any, right: Any = 0) -> Basic:
    return _relation(sp.Eq, left, right)


def unequal(left: Any, right: Any = 0) -> Basic:
    return _relation(sp.Ne, left, right)


def above(left: Any, right: Any = 0) -> Basic:
    return _relation(sp.Gt, left, right)


def below(left: Any, right: Any = 0) -> Basic:
    return _relation(sp.Lt, left, right)


def at_least(left: Any, right: Any = 0) -> Basic:
    return _relation(sp.Ge, left, right)


def at_most(left: Any, right: Any = 0) -> Basic:
    return _relation(sp.Le, left, right)


def pinned(point: Mapping[Symbol, Any]) -> list[Basic]:
    """The equations which say that each name has its value."""
    return [equal(name, value) for name, value in point.items()]


def conjuncts(conditions: Iterable[Basic]) -> list[Basic]:
    nested = (conjuncts(c.args) if isinstance(c, sp.And) else [c] for c in conditions)
    return [part for parts in nested for part in parts]
