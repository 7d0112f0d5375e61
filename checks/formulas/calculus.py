"""Calculus that is left undone, so that the certificate checker can do it itself.

``field.ddt(I)`` stays the symbol dI/dt in a statement. The certificate carries the vector
field, and the checker substitutes and differentiates. A statement written with these nodes
is therefore about the equations, whatever algebra produced the rest of it.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.exact import exact
from checks.formulas.trees import verbatim


class Field(Basic):
    """A vector field: the time derivative of each state variable."""

    def __new__(cls, states: Iterable[Symbol], rates: Iterable[Expr]) -> "Field":
        return Basic.__new__(cls, _variables(states), sp.Tuple(*map(exact, rates)))

    @classmethod
    def of(cls, equations: Mapping[Symbol, Expr]) -> "Field":
        return cls(equations.keys(), equations.values())

    @property
    def states(self) -> tuple[Symbol, ...]:
        return tuple(self.args[0])

    @property
    def equations(self) -> dict[Symbol, Expr]:
        return dict(zip(self.args[0], self.args[1], strict=True))

    def ddt(self, quantity: Expr) -> Expr:
        """The time derivative of a state, or of any function of the states."""
        return Ddt(exact(quantity), self)

    def at_rest(self, state: Mapping[Symbol, Any] | None = None) -> list[Basic]:
        """The equations which say that ``state``, by default the symbolic one, is at rest."""
        return [sp.Eq(at(self.ddt(x), state or {}), 0, evaluate=False) for x in self.states]

    def jacobian(self, state: Mapping[Symbol, Any] | None = None) -> sp.Matrix:
        return sp.Matrix(
            [[at(partial(self.ddt(x), y), state or {}) for y in self.states] for x in self.states]
        )

    def divergence(self, multiplier: Expr = sp.S.One) -> Expr:
        """The divergence of the field times a (Dulac) multiplier."""
        return sp.Add(*(partial(multiplier * self.ddt(x), x) for x in self.states))


class Deferred(Expr):
    """An operation that binds variables. Substituting into it waits until it is done."""

    is_commutative = True
    is_number = False

    def _eval_subs(self, old: Basic, new: Basic) -> Expr:
        return at(self, {old: new}) if old.is_Symbol else self

    def _eval_derivative(self, variable: Symbol) -> Expr:
        return Partial(self, variable)


class Ddt(Deferred):
    """``Ddt(quantity, field)``: the derivative along the solutions of a field."""


class Partial(Deferred):
    """``Partial(quantity, variable)``: a partial derivative."""


class At(Deferred):
    """``At(quantity, variables, values)``: a simultaneous substitution."""

    @property
    def free_symbols(self) -> set[Symbol]:
        quantity, variables, values = self.args
        return (quantity.free_symbols - set(variables)) | values.free_symbols


def partial(quantity: Expr, *variables: Symbol) -> Expr:
    """The partial derivative in each variable in turn, left undone."""
    for variable in _variables(variables):
        quantity = Partial(exact(quantity), variable)
    return quantity


def at(quantity: Any, point: Mapping[Symbol, Any]) -> Any:
    """An expression, condition or matrix at a point, with the substitution left undone."""
    if isinstance(quantity, sp.MatrixBase):
        return quantity.applyfunc(lambda entry: at(entry, point))
    quantity = exact(quantity)
    free = quantity.free_symbols
    used = {name: exact(value) for name, value in point.items() if name in free and name != value}
    if not used:
        return quantity
    if isinstance(quantity, Expr):
        return At(quantity, _variables(used), sp.Tuple(*used.values()))
    return verbatim(quantity.func, *(at(part, used) for part in quantity.args))


def carry_out(quantity: Any) -> Any:
    """Do the deferred derivatives and substitutions with sympy."""
    if isinstance(quantity, sp.MatrixBase):
        return quantity.applyfunc(carry_out)
    quantity = exact(quantity)
    if not quantity.has(Deferred):
        return quantity
    if not isinstance(quantity, Deferred):
        return quantity.func(*map(carry_out, quantity.args))
    inner = carry_out(quantity.args[0])
    if isinstance(quantity, Ddt):
        rates = quantity.args[1].equations
        return sp.Add(*(inner.diff(x) * carry_out(rate) for x, rate in rates.items()))
    if isinstance(quantity, Partial):
        return inner.diff(quantity.args[1])
    _, variables, values = quantity.args
    return inner.xreplace(dict(zip(variables, map(carry_out, values), strict=True)))


def _variables(names: Iterable[Symbol]) -> sp.Tuple:
    variables = sp.Tuple(*names)
    if not all(name.is_Symbol for name in variables):
        raise TypeError(f"expected symbols, got {variables}")
    return variables
