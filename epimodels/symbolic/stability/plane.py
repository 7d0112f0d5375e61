"""Dulac's criterion, where two classes have equations of their own."""

from collections.abc import Iterator, Sequence
from itertools import product

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.ratio import Ratio
from checks.algebra.signs import NEGATIVE, NONNEGATIVE, POSITIVE
from epimodels.symbolic.stability.known import Known
from epimodels.symbolic.stability.rates import slope, solved_for
from epimodels.symbolic.stability.steps import Plane


def planes(
    known: Known, core: Sequence[Symbol], support: Sequence[Symbol]
) -> Iterator[tuple[Plane, bool]]:
    """Planes without a cycle, each with whether its equilibria were shown to be sinks."""
    frame, ring = known.frame, known.frame.ring
    for classes, eliminated in _reductions(known, core, support):
        formulas = [frame.model.equations[x].xreplace(eliminated) for x in classes]
        rates = [ring(formula) for formula in formulas]
        states = set().union(*(formula.free_symbols for formula in formulas)) & frame.stars.keys()
        if not states <= set(classes) or any(ring.hides(f.num * f.den, classes) for f in rates):
            continue
        signs = frame.with_positive(classes)
        x, y = classes
        for multiplier in (sp.S.One, 1 / y, 1 / x, 1 / (x * y)):
            across, along = (
                slope(f * ring(multiplier), z) for f, z in zip(rates, classes, strict=True)
            )
            if signs.of(across + along) == NEGATIVE:
                settles = {z: frame.stars[z] for z in classes}
                yield (
                    Plane(classes, eliminated, multiplier, settles),
                    _only_sinks(known, classes, eliminated, rates),
                )
                break


def _reductions(
    known: Known, core: Sequence[Symbol], support: Sequence[Symbol]
) -> Iterator[tuple[tuple[Symbol, ...], dict[Symbol, Expr]]]:
    """Two classes, and one class of each constant total in terms of the others."""
    laws = [law for law in known.laws if not law.total.keys().isdisjoint(support)]
    whole = [x for x in known.frame.stars if x in support or any(x in law.total for law in laws)]
    if len(support) == 2 and not laws:
        yield tuple(support), {}
    if len(whole) - len(laws) == 2 and laws:
        for gone in product(
            *([x for x in reversed(list(law.total)) if x not in core] for law in laws)
        ):
            solved = {x: law.solved_for(x) for x, law in zip(gone, laws, strict=True)}
            if len(solved) == len(laws) and not any(v.has(*solved) for v in solved.values()):
                yield tuple(x for x in whole if x not in solved), solved


def _only_sinks(
    known: Known, classes: Sequence[Symbol], eliminated: dict[Symbol, Expr], rates: list[Ratio]
) -> bool:
    """At an equilibrium f/x may be taken from the diagonal, or f = 0 solved for a parameter."""
    ring = known.frame.ring
    signs = known.frame.with_positive(known.frame.stars)
    for room in eliminated.values():
        signs = signs.given(ring(room))
    for bound in known.bounds:
        if bound.is_ceiling and bound.total.keys() <= set(classes):
            signs = signs.given(-ring(bound.gap), NONNEGATIVE)
    (a, b), (c, d) = ([slope(rate, x) for x in classes] for rate in rates)
    first, second = (rate / ring(x) for rate, x in zip(rates, classes, strict=True))
    diagonals = product((a, a - first), (d, d - second))
    determinants = [p * q - b * c for p, q in diagonals]
    if any(signs.of(value) == POSITIVE for value in determinants):
        return True
    return any(
        signs.of(determinants[0].substitute(solution)) == POSITIVE
        for rate in rates
        for solution in solved_for(rate, known.frame.model.parameters, signs)
    )
