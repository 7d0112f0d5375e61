"""A compact region that no solution leaves, and that attracts every nonnegative one.

Each bound comes with a linear differential inequality, in which only earlier bounds appear.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.tidy import tidy
from checks.errors import NotDerivedError
from checks.formulas.printing import to_text
from epimodels.structure.model import Model
from epimodels.symbolic.stability.estimates import Estimate, ceiling_of, change_of, floor_of
from epimodels.symbolic.stability.known import Bound, Known
from epimodels.symbolic.stability.rates import (
    ONE,
    Frame,
    Linear,
    added,
    components,
    divisors,
    linear_part,
    nonlinear_part,
    parts_of,
    scaled,
)
from epimodels.symbolic.stability.steps import Comparison, State


@dataclass(frozen=True)
class Region:
    conditions: tuple[Basic, ...]
    """What bounds it, besides that no class is negative. A conserved total stays at its bound."""
    comparison: Comparison
    ceilings: int
    """How many of its gaps, which come first, bound a total from above."""
    divisors: tuple[tuple[Expr, Expr], ...]
    """Each total that the equations divide by, with a positive level below which it rises."""


def on_totals(model: Model, totals: Sequence[Basic]) -> Known:
    """What the conserved totals tell, as far as they are sums with a positive value."""
    frame = Frame.of(model, totals)
    laws = (_law(frame, (law.lhs - law.rhs).xreplace(frame.sums)) for law in totals)
    return Known(frame, tuple(filter(None, laws)))


def find_region(known: Known, rest: State | None) -> tuple[Region, Known]:
    """Raises NotDerivedError, with the class or the term that stood in the way."""
    frame = known.frame
    vanishing = _vanishing_divisors(known)
    _require_nonnegative(known)
    populations = _populations(known)
    ceilings = _ceilings(known, populations, rest or {})
    known = known.with_bounds(*(estimate.bound for estimate in ceilings))
    floors = {}
    for classes in vanishing:
        if not (floor := floor_of(known, dict.fromkeys(classes, frame.ring.one))):
            total = to_text(sp.Add(*classes))
            raise NotDerivedError(f"the equations divide by {total}, which may tend to 0")
        floors[classes] = floor
    limits = []
    for bound in known.bounds:
        classes = tuple(bound.total)
        floor = floors.get(classes) or (floor_of(known, bound.total) if classes[1:] else None)
        if floor and floor.bound.total == bound.total and floor.bound.value == bound.value:
            floors[classes] = floor
            limits.append(bound)
    shown = [*known.laws, *known.bounds]
    known = known.with_bounds(*(floor.bound for floor in floors.values()))
    limiting = replace(known, laws=(*known.laws, *limits))
    matters = bool(limits) and limiting.rates != known.rates
    shown += [floor.bound for classes, floor in floors.items() if classes in vanishing or matters]
    region = Region(
        tuple(bound.condition for bound in shown),
        _comparison([*ceilings, *floors.values()]),
        len(ceilings),
        tuple(floors[classes].bound.sides for classes in vanishing),
    )
    return region, limiting


def _comparison(estimates: list[Estimate]) -> Comparison:
    places = {estimate.bound: i for i, estimate in enumerate(estimates)}
    matrix = {}
    for i, estimate in enumerate(estimates):
        matrix[i, i] = -tidy(estimate.rate)
        matrix |= {(i, places[b]): tidy(c) for b, c in estimate.shares.items() if b in places}
    return Comparison(tuple(estimate.bound.gap for estimate in estimates), matrix)


def _law(frame: Frame, gap: Expr) -> Bound | None:
    rate = frame.rate(gap)
    for side in (rate, scaled(rate, -1)):
        total, value = linear_part(side), -side.get(ONE, frame.ring.zero)
        if frame.is_affine(side) and all(map(frame.is_positive, (value, *total.values()))):
            return Bound({x: total[x] for x in frame.stars if x in total}, value)
    return None


def _vanishing_divisors(known: Known) -> list[tuple[Symbol, ...]]:
    """The totals whose vanishing is all that keeps the equations from being smooth."""
    frame, found = known.frame, dict[tuple[Symbol, ...], None]()
    states = frame.model.states
    for formula in frame.model.equations.values():
        for part in formula.atoms(sp.Pow, sp.Function, sp.Max, sp.Min):
            smooth = isinstance(part, sp.exp) or (part.is_Pow and part.exp.is_Integer)
            if not smooth and not part.free_symbols.isdisjoint(states):
                raise NotDerivedError(f"the term {to_text(part)} may not be smooth")
        for power in (p for p in formula.atoms(sp.Pow) if p.exp.is_negative):
            fixed = power.free_symbols.isdisjoint(states)
            if fixed and 0 in frame.signs.of(frame.ring(power.base)):
                raise NotDerivedError(f"the denominator {to_text(power.base)} may vanish")
        for divisor in divisors(formula, states):
            rate = frame.rate(divisor)
            if (lowest := known.lower(rate)) and frame.is_positive(lowest):
                continue
            if not all(x.is_Symbol and frame.is_positive(c) for x, c in rate.items()):
                raise NotDerivedError(f"the denominator {to_text(divisor)} may vanish")
            found[tuple(x for x in states if x in rate)] = None
    return list(found)


def _require_nonnegative(known: Known) -> None:
    for x, rate in known.rates.items():
        empty = {shape: c for shape, c in rate.items() if x not in parts_of(shape)[0]}
        forms = [empty]
        for law in known.laws if ONE in empty else ():
            whole = scaled(law.total, empty[ONE] / law.value)
            forms.append(added([empty, whole, {ONE: -empty[ONE]}]))
        if all(known.lower(form) is None for form in forms):
            raise NotDerivedError(f"it was not shown that {x} stays nonnegative")


def _populations(known: Known) -> list[list[Symbol]]:
    """Classes between which individuals move: one gains no more than the other loses."""
    frame, links = known.frame, {x: set[Symbol]() for x in known.rates}
    for x, rate in known.rates.items():
        for shape, gain in rate.items():
            for y in set(parts_of(shape)[0]) - {x}:
                loss = known.rates[y].get(shape)
                if loss and frame.is_nonnegative(gain) and frame.is_nonnegative(-gain - loss):
                    links[x].add(y)
                    links[y].add(x)
    order = list(links)
    return sorted(components(links), key=lambda block: order.index(block[0]))


def _ceilings(known: Known, populations: list[list[Symbol]], rest: State) -> list[Estimate]:
    frame, found = known.frame, list[Estimate]()
    while missing := [x for x in frame.stars if x not in known.bounded]:
        attempts = (
            ceiling_of(known, total, rest) for total in _totals(known, populations, missing)
        )
        if not (estimate := next(filter(None, attempts), None)):
            raise NotDerivedError(f"no bound on {missing[0]} was found")
        found.append(estimate)
        known = known.with_bounds(estimate.bound)
    # A class that cannot exceed its disease-free value gives the sharpest bound on the incidence.
    pending = [x for x in frame.model.uninfected if rest.get(x, 0) != 0]
    for x in (*pending, *reversed(pending)):
        level = frame.ring(rest[x])
        if not known.caps(x, level):
            estimate = ceiling_of(known, {x: frame.ring.one}, rest)
            if estimate and estimate.bound.value == level:
                found.append(estimate)
                known = known.with_bounds(estimate.bound)
    return found


def _totals(
    known: Known, populations: list[list[Symbol]], missing: list[Symbol]
) -> Iterator[Linear]:
    """What to try to bound next: populations, single classes, and then less obvious totals."""
    frame = known.frame
    unbounded = [classes for classes in populations if not set(classes).isdisjoint(missing)]
    yield from (dict.fromkeys(classes, frame.ring.one) for classes in unbounded)
    yield from ({x: frame.ring.one} for x in missing)
    for bound in known.ceilings:  # A consumer, such as an immune cell, joins what it consumes.
        losses = change_of(known, bound.total)
        for x in missing:
            for shape, gain in nonlinear_part(known.rates[x]).items():
                if shape in losses and frame.is_positive(weight := -losses[shape] / gain):
                    yield {**bound.total, x: weight}
    for classes in unbounded:
        for dropped in reversed(classes):
            if any(x in missing and x != dropped for x in classes):
                yield {x: frame.ring.one for x in classes if x != dropped}
