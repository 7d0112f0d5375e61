"""A linear system above the equations of some infected classes, on the region."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.ratio import Ratio
from checks.errors import NotDerivedError
from checks.formulas.printing import to_text
from epimodels.symbolic.stability.known import Known
from epimodels.symbolic.stability.rates import ONE, Rate, added, linear_part, parts_of, written
from epimodels.symbolic.stability.steps import State
from epimodels.symbolic.stability.weights import Rows

Factors = tuple[Expr, ...]


@dataclass(frozen=True)
class Majorant:
    """x' <= (transitions + the sum of the infections) x."""

    transitions: Rows
    infections: tuple[tuple[Symbol, dict[Symbol, Ratio]], ...]
    """For each route, the class that it fills and the bound on its rate per carrier."""
    loose: tuple[Expr, ...]
    """The rates per carrier whose bound is not their value at the disease-free state."""

    @property
    def rows(self) -> Rows:
        return {
            x: added([dict(row), *(rates for to, rates in self.infections if to == x)])
            for x, row in self.transitions.items()
        }


def majorant(known: Known, block: Sequence[Symbol], rest: State, bounded: bool = True) -> Majorant:
    """Unless ``bounded``, each rate is taken at the disease-free state: the linearisation."""
    frame, loose = known.frame, []
    if any(power.xreplace(rest) != 1 for power in frame.doses):
        raise NotDerivedError("a dose does not vanish at the disease-free state")
    transitions: dict[Symbol, Rate] = {}
    routes: dict[tuple[Symbol, Factors], dict[Symbol, Ratio]] = defaultdict(dict)
    for x in block:
        own, groups = _grouped(known, x, block)
        for (carrier, others, is_gain), rate in groups.items():
            formula = written(rate) * sp.Mul(*others)
            exact = frame.ring(formula.xreplace(rest))
            bound: Ratio | None = exact
            if bounded:
                options = _above(known, rate, others) if is_gain else [_below(known, rate, others)]
                bound = next((b for b in options if b == exact), next(iter(options), None))
            if bound is None or not frame.is_nonnegative(bound):
                raise NotDerivedError(f"no bound on {to_text(formula)} was found in the region")
            if bound != exact:
                loose.append(formula.xreplace(frame.doses))
            if not is_gain:
                own = added([own, {carrier: -bound}])
            elif bound:
                routes[x, others][carrier] = bound
        transitions[x] = own
    infections = tuple((x, rates) for (x, _), rates in routes.items())
    return Majorant(transitions, infections, tuple(dict.fromkeys(loose)))


def _grouped(
    known: Known, x: Symbol, block: Sequence[Symbol]
) -> tuple[Rate, dict[tuple[Symbol, Factors, bool], Rate]]:
    """The linear terms of an equation, and the others as rates per member of some class."""
    frame, linear = known.frame, Rate()
    groups: dict[tuple[Symbol, Factors, bool], Rate] = defaultdict(dict)
    for shape, c in known.rates[x].items():
        classes, others = parts_of(shape)
        carriers = [y for y in classes if y in block]
        crowded = shape * x in known.rates[x]  # As in b*y*(1 - x), which is an infection.
        if shape == x and crowded and (gain := frame.gains_in(c)) and gain != c:
            linear[x], groups[x, (), True][ONE] = c - gain, gain  # As in b*x*(1 - x) - g*x.
        elif shape == x or (shape in block and frame.is_nonnegative(c) and not crowded):
            linear[shape] = c
        elif x in classes and frame.is_nonnegative(-c) and frame.is_nonnegative(frame.ring(shape)):
            groups[x, others, False][sp.Mul(*classes) / x] = -c
        elif carriers and frame.is_nonnegative(c):
            # Of two infected classes that meet, the one that the flow drains is the host.
            carrier = min(carriers, key=lambda y: y != x and shape in known.rates[y])
            groups[carrier, others, True][sp.Mul(*classes) / carrier] = c
        else:
            term = to_text(written({shape: c}))
            raise NotDerivedError(f"the term {term} of {x}' is neither an infection nor a loss")
    return linear, groups


def _above(known: Known, rate: Rate, others: Factors) -> list[Ratio]:
    """Upper bounds on a polynomial with no negative coefficient, times some other factors."""
    frame, below = known.frame, list[Rate]()
    for factor in others:
        base, power = factor.as_base_exp()
        if power.is_Integer and power < 0:
            below += [frame.rate(base)] * int(-power)
        elif not (isinstance(factor, sp.exp) and frame.is_nonnegative(-frame.ring(power))):
            return []
    floors = [known.lower(divisor) for divisor in below]
    if any(floor is None for floor in floors):
        return []

    def divided(value: Ratio | None, skip: int = -1) -> list[Ratio]:
        rest = frame.ring.product(f for i, f in enumerate(floors) if i != skip and f is not None)
        return [value / rest] if value is not None and frame.is_positive(rest) else []

    top, bounds = _upper(known, rate), []
    for i, divisor in enumerate(below):
        if not all(s in divisor and frame.is_positive(divisor[s]) for s in rate):
            continue
        share = frame.greatest(c / divisor[shape] for shape, c in rate.items())
        if len(rate) == 1 and ONE in divisor and ONE not in rate and top:
            share = top / (divisor[ONE] + top / share)  # It rises with the class above the line.
        bounds += divided(share, i)
    return bounds + divided(top)


def _upper(known: Known, rate: Rate) -> Ratio | None:
    ring = known.frame.ring
    if not (linear := known.upper(linear_part(rate))):
        return None
    total = linear[0]
    for shape, c in rate.items():
        if not shape.is_Symbol:
            each = [known.upper({x: ring.one}) for x in parts_of(shape)[0]]
            if parts_of(shape)[1] or not all(each):
                return None
            total += c * ring.product(bound[0] for bound in each if bound)
    return total


def _below(known: Known, rate: Rate, others: Factors) -> Ratio:
    """A lower bound on a rate of loss, which at worst is 0."""
    frame = known.frame
    bound = known.lower(rate) or frame.ring.zero
    for factor in others if bound else ():
        base, power = factor.as_base_exp()
        if not (power.is_Integer and power < 0):
            return frame.ring.zero
        divisor = frame.rate(base)
        top = _upper(known, divisor) if known.lower(divisor) is not None else None
        bound = bound * top ** int(power) if top else frame.ring.zero
    return bound
