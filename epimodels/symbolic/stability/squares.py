"""A Volterra term for the one infected class, plus squares of a total and of other classes.

This is the function for immunity that wanes (Vargas-De-León 2011): in the right coordinates the
other equations are linear, and weights can be chosen for which the mixed products cancel.
"""

from collections.abc import Iterator, Sequence

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.ratio import Ratio
from checks.algebra.tidy import tidy
from epimodels.symbolic.stability.known import Known
from epimodels.symbolic.stability.rates import ONE, Rate, added, linear_part, scaled
from epimodels.symbolic.stability.steps import Decline, Descent
from epimodels.symbolic.stability.volterra import volterra_term


def find_squares(known: Known, core: Sequence[Symbol], support: Sequence[Symbol]) -> Descent | None:
    if len(core) != 1:
        return None
    (infected,) = core
    frame = known.frame
    per_head = {shape / infected: c for shape, c in known.rates[infected].items()}
    if not frame.is_affine(per_head):
        return None
    for host in (x for x in support if x != infected and x in per_head):
        for rows, coordinates in _systems(known, infected, host, support, per_head):
            if descent := _balanced(known, infected, rows, coordinates):
                return descent
    # Without a susceptible class, as in I' = b*I*(1 - I - R) - g*I, they are linear as they stand.
    rates = {x: known.rates[x] for x in support} | {infected: per_head}
    if all(map(frame.is_affine, rates.values())):
        rows = {x: added([linear_part(rate)]) for x, rate in rates.items()}
        return _balanced(known, infected, rows, {x: x for x in rows})
    return None


def _systems(
    known: Known, infected: Symbol, host: Symbol, support: Sequence[Symbol], per_head: Rate
) -> Iterator[tuple[dict[Symbol, Rate], dict[Symbol, Expr]]]:
    """The equations with the total in the susceptible class's place, if then they are linear."""
    frame = known.frame
    for bound in known.ceilings:
        total = bound.total
        if host not in total or any(w != 1 for w in total.values()):
            continue
        classes = [x for x in frame.stars if x in total or x in support]
        rows = {x: known.rates[x] for x in classes} | {infected: per_head}
        rows[host] = added(frame.rate(frame.model.equations[x]) for x in total)
        coordinates: dict[Symbol, Expr] = {x: x for x in classes} | {host: sp.Add(*total)}
        constant = bound in known.laws
        if constant:
            del rows[host], coordinates[host]
        if all(frame.is_affine(rate) and rate.keys() <= {ONE, *classes} for rate in rows.values()):
            shift = {x: -frame.ring.one for x in total if x != host or constant}
            yield (
                {
                    x: added([linear_part(rate), scaled(shift, rate.get(host, 0))])
                    for x, rate in rows.items()
                },
                coordinates,
            )


def _balanced(
    known: Known, infected: Symbol, rows: dict[Symbol, Rate], coordinates: dict[Symbol, Expr]
) -> Descent | None:
    frame, stars = known.frame, known.frame.stars
    zero = frame.ring.zero
    weights: dict[Symbol, Ratio] = {infected: frame.ring.one}
    for x in (x for x in rows if x != infected):
        if x not in rows[infected] or infected not in rows[x]:
            return None
        weights[x] = -rows[infected][x] / rows[x][infected]
    mixed = (
        weights[x] * rows[x].get(y, zero) + weights[y] * rows[y].get(x, zero)
        for x in rows
        for y in rows
        if x != y
    )
    falls = {x: -weights[x] * rows[x].get(x, zero) for x in rows}
    if any(mixed) or not all(map(frame.is_positive, (*weights.values(), *falls.values()))):
        return None
    squares = {x: (y - y.xreplace(stars)) ** 2 for x, y in coordinates.items()}
    terms = {x: (tidy(weights[x] / 2), squares[x]) for x in rows if x != infected}
    return Descent(
        {infected: (ONE, volterra_term(infected, stars[infected])), **terms},
        tuple(Decline(tidy(falls[x]), squares[x]) for x in rows),
        settles={x: stars[x] for x in rows},
        at_once=tuple(rows),
    )
