"""Solve an equation that is linear in its unknown, without the cost of sympy's ``solve``."""

import sympy as sp
from sympy import Expr, Symbol


def linear_root(expression: Expr, unknown: Symbol) -> Expr:
    """The factored value at which an expression vanishes. It is an error if it is not linear."""
    slope, constant = sp.Poly(expression, unknown).all_coeffs()
    return sp.factor(-constant / slope)
