"""Bounds on one total, each from a linear differential inequality."""

from collections.abc import Mapping
from dataclasses import dataclass

from sympy import Symbol

from checks.algebra.ratio import Ratio
from epimodels.symbolic.stability.known import Bound, Known, Shares
from epimodels.symbolic.stability.rates import (
    ONE,
    Frame,
    Linear,
    Rate,
    added,
    linear_part,
    nonlinear_part,
    parts_of,
    scaled,
)
from epimodels.symbolic.stability.steps import State


@dataclass(frozen=True)
class Estimate:
    """Where the bound is broken, its gap shrinks at this rate, but for the gaps of others."""

    bound: Bound
    rate: Ratio
    shares: Shares


def change_of(known: Known, total: Linear) -> Rate:
    """From the equations as they are, so that the flows between the classes cancel."""
    frame = known.frame
    return added(scaled(frame.rate(frame.model.equations[x]), w) for x, w in total.items())


def ceiling_of(known: Known, total: Linear, rest: State) -> Estimate | None:
    frame, change = known.frame, change_of(known, total)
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
    # b*x*(1 - x) - g*x has the ceiling 1 even where b < g, and the linear terms would give 0.
    births, (first, *others) = None, losses.values()
    if not (others or supply) and frame.is_nonnegative(first) and _crowding(frame, total, change):
        births = frame.gains_in(-first)
    if all(x in leaving or x in known.bounded for x in total) and leaving and not births:
        rate = frame.least(leaving.values())
        outside = added([slopes, scaled(total, rate)])
        outside = {x: c for x, c in outside.items() if x not in leaving}
    else:
        # g*N - q*N^2 lies below its tangent g^2/q - g*N.
        growth, crowding = (
            births or frame.above_all(-c for c in losses.values()),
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


def floor_of(known: Known, total: Linear) -> Estimate | None:
    frame, change = known.frame, change_of(known, total)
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
