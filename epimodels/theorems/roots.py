"""Theorems on the roots of functions: their number, their place and their motion."""

from collections.abc import Mapping, Sequence

from sympy import Expr, Symbol

from checks.page.theorem import Theorem


def Descartes(coefficients: Sequence[Expr], count: int | None = None) -> Theorem:
    """A polynomial has exactly so many distinct positive roots or, with no count, at least one.

    The coefficients run from the highest power down.
    """
    claim = {"coefficients": coefficients, "value": "some" if count is None else count}
    number = "at least one" if count is None else f"exactly {count}"
    return Theorem("positive_roots", claim, {}, f"So the number of positive roots is {number}.")


def Bolzano(function: Expr, variable: Symbol, low: Expr, high: Expr) -> Theorem:
    """A function has a zero strictly between two values of its variable."""
    claim = {"value": function, "variable": variable, "low": low, "high": high}
    return Theorem("root_between", claim, {}, "So it has a root between them.")


def ImplicitFunction(
    equations: Sequence[Expr], parameter: Symbol, slopes: Mapping[Symbol, Expr]
) -> Theorem:
    """A common zero of the equations moves smoothly with a parameter, with these derivatives.

    The hypotheses in force put the unknowns, which are the keys of ``slopes``, at that zero.
    """
    claim = {"equations": equations, "parameter": parameter, "value": slopes}
    return Theorem("implicit_slopes", claim, {}, "So the solution moves smoothly with it.")
