"""What kind of curve an equation in two variables is, as a condition for the prover."""

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.calculus import partial


def is_line(f: Expr, x: Symbol, y: Symbol) -> Basic:
    """The level curves of f are straight lines, if this holds for all x and y."""
    flat = (sp.Eq(entry, 0, evaluate=False) for entry in _second_derivatives(f, x, y))
    return sp.And(*flat, partial(f, x) ** 2 + partial(f, y) ** 2 > 0)


def is_hyperbola(f: Expr, x: Symbol, y: Symbol) -> Basic:
    """The curve f = 0 is a hyperbola, and not a pair of lines, if this holds for all x and y."""
    a, b, c = _second_derivatives(f, x, y)
    quadratic = (sp.Eq(partial(e, z), 0, evaluate=False) for e in (a, b, c) for z in (x, y))
    p, q = partial(f, x), partial(f, y)
    # The determinant of the conic's 3 x 3 matrix, which is the same about any centre.
    determinant = 2 * f * (a * c - b**2) - (c * p**2 - 2 * b * p * q + a * q**2)
    return sp.And(*quadratic, b**2 > a * c, sp.Ne(determinant, 0, evaluate=False))


def _second_derivatives(f: Expr, x: Symbol, y: Symbol) -> tuple[Expr, Expr, Expr]:
    return partial(f, x, x), partial(f, x, y), partial(f, y, y)
