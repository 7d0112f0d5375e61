"""Type reproduction numbers from the small next-generation matrix, in the names of R0."""

from collections.abc import Collection, Sequence

from sympy import Basic, Expr, Symbol

from checks.formulas.trees import names_in
from epimodels.symbolic.compact.results import Compact


def type_number(
    compact: Compact, infected: Sequence[Symbol], classes: Collection[Symbol]
) -> tuple[Expr, Basic] | None:
    """The number of the hosts that enter these classes, and where it is finite.

    There is none unless one force acts on them, and one on all other hosts.
    """
    found = compact.reproduction
    if found is None or found.r0 is None or found.generations.rows != 2:
        return None
    entered = [
        {x in classes for x, share in zip(infected, found.inputs.col(k), strict=True) if share != 0}
        for k in range(2)
    ]
    if {True} not in entered or {False} not in entered:
        return None
    i, j, matrix = entered.index({True}), entered.index({False}), found.generations
    number = matrix[i, i] + matrix[i, j] * matrix[j, i] / (1 - matrix[j, j])
    explained = {name.symbol for name in compact.names_in(found.r0)}
    if not names_in(*matrix) & compact.by_symbol.keys() <= explained:
        return None
    return number, (matrix[j, j] < 1) & found.condition
