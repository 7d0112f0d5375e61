"""What is known of the compact invariant sets so far: bounds on totals, and fixed coordinates."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.ratio import Ratio
from checks.algebra.tidy import tidy
from checks.formulas.logic import at_least, at_most
from epimodels.symbolic.stability.rates import (
    ONE,
    Frame,
    Linear,
    Rate,
    added,
    divisors,
    linear_part,
    scaled,
    written,
)
from epimodels.symbolic.stability.steps import State


@dataclass(frozen=True, eq=False)
class Bound:
    """A sum of classes with positive weights is at most a value, or at least that."""

    total: Linear
    value: Ratio
    is_ceiling: bool = True

    @cached_property
    def sides(self) -> tuple[Expr, Expr]:
        return written(self.total), tidy(self.value)

    @property
    def gap(self) -> Expr:
        """Positive where the bound is broken."""
        total, value = self.sides
        return total - value if self.is_ceiling else value - total

    def solved_for(self, x: Symbol) -> Expr:
        """One class in terms of the others, where a ceiling is met."""
        return (x - self.gap / tidy(self.total[x])).expand()

    @property
    def condition(self) -> Basic:
        return (at_most if self.is_ceiling else at_least)(*self.sides)


Shares = dict[Bound, Ratio]
"""The multiple of each bound that goes into an estimate."""


@dataclass(frozen=True, eq=False)
class Known:
    frame: Frame
    laws: tuple[Bound, ...] = ()
    """Totals that are constant, or that tend to a constant."""
    bounds: tuple[Bound, ...] = ()
    settled: State = field(default_factory=dict)

    def with_bounds(self, *bounds: Bound) -> "Known":
        return replace(self, bounds=(*self.bounds, *bounds))

    def settling(self, values: State) -> "Known":
        return replace(self, settled={**self.settled, **values})

    @property
    def ceilings(self) -> list[Bound]:
        return [*self.laws, *(bound for bound in self.bounds if bound.is_ceiling)]

    def caps(self, x: Symbol, level: Ratio) -> bool:
        """Whether some ceiling says that this class is at most this level."""
        return any(x in b.total and b.value == level * b.total[x] for b in self.ceilings)

    @cached_property
    def bounded(self) -> set[Symbol]:
        return {x for bound in self.ceilings for x in bound.total}

    @cached_property
    def rates(self) -> dict[Symbol, Rate]:
        """The equation of each class that is not settled, simplified by what is known."""
        equations = self.frame.model.equations
        return {x: self._rate(x, f) for x, f in equations.items() if x not in self.settled}

    def _rate(self, x: Symbol, formula: Expr) -> Rate:
        frame = self.frame
        if self.laws:
            formula = formula.xreplace(dict(self._constant_divisors(formula)))
        rate = frame.rate(formula.xreplace(self.settled))
        for law in self.laws if x not in frame.model.infected else ():
            # What flows in from all the others, as births do, is a multiple of (value - x).
            others = [y for y in law.total if y != x and y not in self.settled]
            if x in law.total and others and all(y in rate for y in others):
                shares = [rate[y] / law.total[y] for y in others]
                for share in filter(frame.is_positive, shares):
                    if all(frame.is_nonnegative(other - share) for other in shares):
                        gap = frame.rate(law.gap.xreplace(self.settled))
                        rate = added([rate, scaled(gap, -share)])
                        break
        return rate

    def _constant_divisors(self, formula: Expr) -> Iterator[tuple[Expr, Expr]]:
        for divisor in divisors(formula, self.frame.stars):
            before = rate = self.frame.rate(divisor)
            for law in self.laws:
                first = next(iter(law.total))
                share = rate[first] / law.total[first] if first in rate else None
                if share and all(x in rate and rate[x] == share * w for x, w in law.total.items()):
                    rate = added([rate, scaled(law.total, -share), {ONE: law.value * share}])
            if rate is not before:
                yield 1 / divisor, 1 / written(rate)

    def upper(self, form: Linear) -> tuple[Ratio, Shares] | None:
        """A bound on a sum of classes whose coefficients are not negative."""
        frame, left, shares = self.frame, dict(form), Shares()
        ceilings = self.ceilings
        alone = {next(iter(b.total)): b for b in ceilings if len(b.total) == 1}
        for bound in sorted(ceilings, key=lambda b: len(b.total)):
            if any(x in left and x not in alone for x in bound.total):
                covered = [left.pop(x) / w for x, w in bound.total.items() if x in left]
                shares[bound] = frame.greatest(covered)
        if not left.keys() <= alone.keys():
            return None
        shares |= {alone[x]: c / alone[x].total[x] for x, c in left.items()}
        return sum((b.value * share for b, share in shares.items()), frame.ring.zero), shares

    def lower(self, rate: Rate) -> Ratio | None:
        """A lower bound on a sum of flows, or None if one of them may be negative."""
        frame, form = self.frame, linear_part(rate)
        if not all(frame.is_nonnegative(frame.value({s: c})) for s, c in rate.items()):
            return None
        value = rate.get(ONE, frame.ring.zero)
        for bound in (*self.laws, *(b for b in self.bounds if not b.is_ceiling)):
            present = {x: w for x, w in bound.total.items() if self.settled.get(x) != sp.S.Zero}
            if present and present.keys() <= form.keys():
                value += bound.value * frame.least(form.pop(x) / w for x, w in present.items())
        return value
