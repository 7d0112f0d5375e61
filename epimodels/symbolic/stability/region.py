"""A compact region that no solution leaves, and that attracts every nonnegative one.

Each bound comes with a linear differential inequality, in which only earlier bounds appear.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.ratio import Ratio
from checks.algebra.tidy import tidy
from checks.errors import NotDerivedError
from checks.formulas.printing import to_text
from epimodels.structure.model import Model
from epimodels.symbolic.stability.known import Bound, Known, Shares
from epimodels.symbolic.stability.rates import (
    ONE,
    Frame,
    Linear,
    Rate,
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
class Estimate:
    """Where the bound is broken, its gap shrinks at this rate, but for the gaps of others."""

    bound: Bound
    rate: Ratio
    shares: Shares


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
        if not (floor := _floor(known, dict.fromkeys(classes, frame.ring.one))):
            total = to_text(sp.Add(*classes))
            raise NotDerivedError(f"the equations divide by {total}, which may tend to 0")
        floors[classes] = floor
    limits = []
    for bound in known.bounds:
        classes = tuple(bound.total)
        floor = floors.get(classes) or (_floor(known, bound.total) if classes[1:] else None)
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
        attempts = (_ceiling(known, total, rest) for total in _totals(known, populations, missing))
        if not (estimate := next(filter(None, attempts), None)):
            raise NotDerivedError(f"no bound on {missing[0]} was found")
        found.append(estimate)
        known = known.with_bounds(estimate.bound)
    # A class that cannot exceed its disease-free value gives the sharpest bound on the incidence.
    pending = [x for x in frame.model.uninfected if rest.get(x, 0) != 0]
    for x in (*pending, *reversed(pending)):
        level = frame.ring(rest[x])
        if not known.caps(x, level):
            estimate = _ceiling(known, {x: frame.ring.one}, rest)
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
        losses = _change(known, bound.total)
        for x in missing:
            for shape, gain in nonlinear_part(known.rates[x]).items():
                if shape in losses and frame.is_positive(weight := -losses[shape] / gain):
                    yield {**bound.total, x: weight}
    for classes in unbounded:
        for dropped in reversed(classes):
            if any(x in missing and x != dropped for x in classes):
                yield {x: frame.ring.one for x in classes if x != dropped}


def _change(known: Known, total: Linear) -> Rate:
    """From the equations as they are, so that the flows between the classes cancel."""
    frame = known.frame
    return added(scaled(frame.rate(frame.model.equations[x]), w) for x, w in total.items())


def _ceiling(known: Known, total: Linear, rest: State) -> Estimate | None:
    frame, change = known.frame, _change(known, total)
    zero = frame.ring.zero
    if len(total) == 1 and (
        estimate := _capacity(frame, total, change) or _root(frame, total, change, rest)
    ):
        return estimate
    slopes = _linear_majorant(known, change)
    if slopes is None:
        return None
    losses = {x: -slopes.get(x, zero) / w for x, w in total.items()}
    leaving = {x: loss for x, loss in losses.items() if frame.is_positive(loss)}
    supply = change.get(ONE, zero)
    if all(x in leaving or x in known.bounded for x in total) and leaving:
        rate = frame.least(leaving.values())
        outside = added([slopes, scaled(total, rate)])
        outside = {x: c for x, c in outside.items() if x not in leaving}
    else:
        # g*N - q*N^2 lies below its tangent g^2/q - g*N.
        growth, crowding = (
            frame.above_all(-c for c in losses.values()),
            _crowding(frame, total, change),
        )
        if not (growth and crowding and frame.is_positive(growth)):
            return None
        rate, supply = growth, supply + growth**2 / crowding
        outside = {x: c for x, c in slopes.items() if x not in total}
    parts = {x: frame.positive_part(c) for x, c in outside.items()}
    if any(part is None for part in parts.values()):
        return None
    if not (inflow := known.upper({x: part for x, part in parts.items() if part})):
        return None
    if len(total) == 1:  # What this class holds of a bounded total, its sources cannot hold.
        (x,) = total
        rate += sum((share * b.total.get(x, zero) for b, share in inflow[1].items()), zero)
    if not (
        frame.is_nonnegative(supply) and any(map(frame.is_positive, (supply, *inflow[1].values())))
    ):
        return None
    return Estimate(Bound(total, (supply + inflow[0]) / rate), rate, inflow[1])


def _linear_majorant(known: Known, change: Rate) -> Rate | None:
    """Slopes above the state's part of a rate: losses are dropped, and saturation is ignored."""
    frame, parts = known.frame, [linear_part(change)]
    for shape, c in nonlinear_part(change).items():
        if frame.is_nonnegative(-c * frame.ring(shape)):
            continue
        classes, others = parts_of(shape)
        if len(classes) != 1 or len(others) != 1 or others[0].as_base_exp()[1] != -1:
            return None
        divisor = frame.rate(others[0].base)
        least = divisor.get(ONE)
        if not (
            least and frame.is_positive(least) and known.lower(divisor) and frame.is_nonnegative(c)
        ):
            return None
        parts.append({classes[0]: c / least})
    return added(parts)


def _crowding(frame: Frame, total: Linear, change: Rate) -> Ratio | None:
    """A positive q for which the nonlinear terms are at most -q times the total's square."""
    x = next(iter(total))
    crowding = -change.get(x**2, frame.ring.zero) / total[x] ** 2
    excess = frame.value(nonlinear_part(change)) + frame.value(dict(total)) ** 2 * crowding
    return crowding if frame.is_positive(crowding) and frame.is_nonnegative(-excess) else None


def _capacity(frame: Frame, total: Linear, change: Rate) -> Estimate | None:
    """The C of a class whose every gain has the factor 1 - x/C."""
    (x,) = total
    zero = frame.ring.zero
    gains = {s: c for s, c in change.items() if s != x and frame.is_nonnegative(c * frame.ring(s))}
    first = next((s for s in gains if s * x in change), None)
    if first is None or not frame.is_positive(level := -gains[first] / change[first * x]):
        return None
    rest = added([change, *({s: -c, s * x: c / level} for s, c in gains.items())])
    crowding = -rest.pop(x**2, zero)
    rate = crowding * level - rest.pop(x, zero)
    losses = (crowding, *(-c * frame.ring(shape) for shape, c in rest.items()))
    if frame.is_positive(rate) and all(map(frame.is_nonnegative, losses)):
        return Estimate(Bound(total, level), rate, {})
    return None


def _root(frame: Frame, total: Linear, change: Rate, rest: State) -> Estimate | None:
    """The disease-free value, for a logistic class that otherwise only loses."""
    (x,) = total
    own = {shape: c for shape, c in change.items() if shape in (ONE, x, x**2)}
    losses = (c * frame.ring(shape) for shape, c in change.items() if shape not in own)
    if x**2 not in own or x not in rest or not all(frame.is_nonnegative(-c) for c in losses):
        return None
    level = frame.ring(rest[x])
    if not (rates := logistic_rates(frame, x, own, level)):
        return None
    return Estimate(Bound(total, level), rates[0], {})


def logistic_rates(frame: Frame, x: Symbol, rate: Rate, level: Ratio) -> tuple[Ratio, Ratio] | None:
    """How fast a + b*x - q*x^2 brings x to its positive root, from above and from below."""
    zero = frame.ring.zero
    supply, growth, crowding = rate.get(ONE, zero), rate.get(x, zero), -rate.get(x**2, zero)
    if not rate.keys() <= {ONE, x, x**2} or supply + growth * level != crowding * level**2:
        return None
    if frame.is_nonnegative(supply) and frame.is_positive(crowding) and frame.is_positive(level):
        return crowding * level, supply / level
    return None


def _floor(known: Known, total: Linear) -> Estimate | None:
    frame, change = known.frame, _change(known, total)
    supply = change.pop(ONE, frame.ring.zero)
    losses = {s: -c for s, c in change.items() if not frame.is_nonnegative(c * frame.ring(s))}
    by_degree: Mapping[int, list[Ratio]] = {1: [], 2: []}
    for shape, loss in losses.items():
        classes, others = parts_of(shape)
        if others or len(classes) not in by_degree or not total.keys() >= set(classes):
            return None
        by_degree[len(classes)].append(loss / frame.ring.product(total[x] for x in classes))
    rate, crowding = map(frame.above_all, by_degree.values())
    if not (
        rate and crowding is not None and frame.is_positive(rate) and frame.is_positive(supply)
    ):
        return None
    rate += crowding * supply / rate
    return Estimate(Bound(total, supply / rate, is_ceiling=False), rate, {})
