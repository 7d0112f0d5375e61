"""Sums of rates that stay whole in a large model, where multiplying them out would never end."""

from sympy import Symbol

from checks.algebra.polynomials import factorise
from checks.algebra.ratio import Ratio
from checks.algebra.tidy import tidy
from epimodels.structure.model import Model

MANY_CLASSES = 5
"""With this many infected classes, or twice as many in all, sums of rates stay whole."""


def is_large(model: Model) -> bool:
    return len(model.infected) >= MANY_CLASSES or len(model.states) >= 2 * MANY_CLASSES


def with_named_sums(model: Model, value: Ratio, *keep: Symbol) -> Ratio:
    """In a large model, a coefficient with each sum of rates as one generator.

    Terms with a symbol from ``keep`` stay as they are, so that it can be solved for.
    """
    ring = value.ring
    if not is_large(model) or len(value.num) + len(value.den) <= 2:
        return value
    kept = set(keep)
    parts = []
    for poly in (value.num, value.den):
        sides: dict[bool, dict[tuple[int, ...], int]] = {True: {}, False: {}}
        result = ring.zero
        for monomial, coefficient in poly.terms():
            term = ring.context.term(coefficient, monomial)
            if kept and kept & ring.symbols(term):
                result += ring.of(term)
            else:
                sides[coefficient > 0][monomial] = coefficient
        for side in filter(None, sides.values()):
            content, factors = factorise(ring.context.from_dict(side))
            named = (
                (ring.group(ring.of(f), tidy(ring.of(f))) if len(f) > 1 else ring.of(f)) ** power
                for f, power in factors
            )
            result += ring.product(named) * content
        parts.append(result)
    return parts[0] / parts[1]
