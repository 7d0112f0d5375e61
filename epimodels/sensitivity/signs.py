"""The sign of an elasticity: proved for all admissible values, or seen to change."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from sympy import Basic, Expr, Symbol

from checks.algebra.ratio import Ring
from checks.algebra.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO, Sign, Signs
from checks.checker import ANY, sign_product
from epimodels.numeric.arithmetic.conditions import all_hold
from epimodels.numeric.arithmetic.kernels import numpy_values
from epimodels.structure.model import Model
from epimodels.symbolic.elasticity import Named, through_shares

SIGNS = {
    "zero": ZERO,
    "positive": POSITIVE,
    "negative": NEGATIVE,
    "nonnegative": NONNEGATIVE,
    "nonpositive": NONPOSITIVE,
}
MOST_LEAVES = 600
"""A formula that would be longer without its names is not written out."""
MOST_JOINED = 60
"""Nor is a longer sum brought to one denominator."""


def proved_sign(
    quantity: Named, parameter: Symbol, formula: Expr, model: Model, where: Basic
) -> str | None:
    """One of ``SIGNS``, for all admissible parameters at which ``where`` holds, or None.

    It is tried in the names, then through the shares, and then with the names written out.
    """
    ring = Ring(model.parameters, spare=64 + 2 * len(quantity.names))
    for name, meaning in quantity.names.items():
        ring.group(ring(meaning), name)
    signs = Signs.on(ring, model.parameters, model.nonnegative)
    for name, known in quantity.signs.items():
        signs = signs.with_signs([ring.generator(name)], SIGNS[known])
    signs = signs.assuming(model.assume)
    sign = _by_parts(formula, quantity, signs)
    if len(sign) > 1 and quantity.shares:
        sign &= _by_parts(through_shares(quantity, parameter), quantity, signs)
    if len(sign) > 1 and _leaves(whole := quantity.written_out(formula)) <= MOST_LEAVES:
        conditions = (quantity.written_out(c) for c in (quantity.condition, where))
        sign &= signs.assuming(conditions).of(ring(whole))
    return next((word for word, meaning in SIGNS.items() if meaning == sign), None)


def _by_parts(formula: Expr, quantity: Named, signs: Signs) -> Sign:
    """From the signs of the terms and factors, with no common denominator if that suffices."""

    @cache
    def of(node: Expr) -> Sign:
        sign = ANY
        if node in quantity.names and node not in quantity.signs:
            return of(quantity.names[node])
        if node.is_Mul:
            sign = POSITIVE
            for factor in node.args:
                sign = sign_product(sign, of(factor))
        elif node.is_Pow and node.exp.is_Integer:
            base = of(node.base) - (ZERO if node.exp < 0 else Sign())
            return Sign(s ** abs(int(node.exp)) for s in base)
        elif node.is_Add:
            parts = [of(term) for term in node.args]
            for strict in (POSITIVE, NEGATIVE):
                if all(part <= strict | ZERO for part in parts):
                    sign &= strict if strict in parts else strict | ZERO
        if len(sign) > 1 and not node.is_Mul and _leaves(node) <= MOST_JOINED:
            sign &= signs.of(signs.ring(node))
        return sign

    return of(formula)


@cache
def _leaves(formula: Basic) -> int:
    """What stands under a root counts twice, since a root is dearer to reason about."""
    is_root = formula.is_Pow and not formula.exp.is_Integer
    return (1 + is_root) * sum(map(_leaves, formula.args)) or 1


def of_either_sign(
    r0: Named, formulas: Mapping[Symbol, Expr], model: Model, where: Basic
) -> list[Symbol]:
    """Those that are clearly positive at one admissible point, and clearly negative at another."""
    random, count = np.random.default_rng(0), 4000
    widths = np.geomspace(0.1, 3, count)
    points = {
        p: float(model.values.get(p) or 0.5) * np.exp(widths * random.normal(size=count))
        for p in model.parameters
    }
    conditions = [*model.assume, r0.written_out(r0.condition), r0.written_out(where)]
    admitted = all_hold(conditions, points)
    values = numpy_values(tuple(map(r0.written_out, formulas.values())), points)
    values = np.where(np.reshape(admitted, (-1, 1)), values, 0)
    both: Any = (values > 1e-6).any(axis=0) & (values < -1e-6).any(axis=0)
    return [p for p, either in zip(formulas, both, strict=True) if either]
