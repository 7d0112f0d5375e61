"""Formulas in named quantities, where each name's formula may use the names before it."""

from collections.abc import Iterable, Mapping

from sympy import Basic, Expr, Symbol

Names = Mapping[Symbol, Expr]


def written_out(names: Names) -> dict[Symbol, Expr]:
    """Each name's formula without the others. Nothing is multiplied out."""
    plain: dict[Symbol, Expr] = {}
    for name, formula in names.items():
        plain[name] = formula.xreplace(plain)
    return plain


def unfolded(formula: Basic, names: Names) -> Basic:
    """A formula without the names. It shares its repeated parts, and may be too long to print."""
    return formula.xreplace(written_out(needed_by([formula], names)))


def needed_by(formulas: Iterable[Basic], names: Names) -> dict[Symbol, Expr]:
    """The names that these formulas use, directly or not, in their order.

    >>> from sympy.abc import a, b, c, x
    >>> needed_by([c + 1], {a: x + 1, b: x + 2, c: 2 * a})
    {a: x + 1, c: 2*a}
    """
    used = set().union(*(formula.free_symbols for formula in formulas))
    for name in reversed(list(names)):
        if name in used:
            used |= names[name].free_symbols
    return {name: formula for name, formula in names.items() if name in used}
