"""The equations as sums of flows with exact coefficients, and the signs of those."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.linear import blocks
from checks.algebra.polynomials import degree
from checks.algebra.ratio import Ratio, Ring, common_factor
from checks.algebra.signs import NONNEGATIVE, POSITIVE, Signs
from checks.algebra.tidy import tidy
from checks.factoring import coefficients
from epimodels.structure.domain import fresh_symbol
from epimodels.structure.flows import terms
from epimodels.structure.model import Model

Rate = dict[Expr, Ratio]
"""The coefficient of each shape. A shape is 1, a class, or a product such as S*I/N."""
Linear = Mapping[Symbol, Ratio]
ONE = sp.S.One


@dataclass(frozen=True, eq=False)
class Frame:
    """A model, over a ring that also has the coordinates of an endemic state."""

    model: Model
    signs: Signs
    """No class is negative, and the endemic coordinates are positive."""
    stars: Mapping[Symbol, Symbol]
    sums: Mapping[Symbol, Expr]
    """Each variable that is the sum of others, as N often is. The model is without them."""
    doses: Mapping[Expr, Expr]
    """In the model, each 1 - exp(-z) is z*exp(-theta*z), as it is for some theta between 0 and 1.
    That serves for bounds, but not for derivatives. This gives each such exponential's value."""
    _rates: dict[Expr, Rate] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, model: Model, totals: Iterable[Basic] = ()) -> "Frame":
        sums = dict(filter(None, (_as_sum(model, law) for law in totals)))
        model = model.without(sums) if sums else model
        theta = fresh_symbol(model, "theta")
        found = dict(_doses(model))
        forms = {dose: z * sp.exp(-theta * z) for dose, z in found.items()}
        if forms:
            equations = {x: rate.xreplace(forms) for x, rate in model.equations.items()}
            model = replace(model, equations=equations)
        doses = {sp.exp(-theta * z): dose / z for dose, z in found.items()}
        stars = {x: fresh_symbol(model, f"{x}_star") for x in model.states}
        names = (*model.states, *stars.values(), *model.parameters)
        ring = Ring(names, spare=32 + len(stars))
        signs = Signs.on(ring, names, (*model.states, *model.nonnegative))
        return cls(model, signs.assuming(model.assume), stars, sums, doses)

    @property
    def ring(self) -> Ring:
        return self.signs.ring

    def rate(self, formula: Expr) -> Rate:
        if formula not in self._rates:
            parts = []
            for term in terms(formula):
                fixed, shape = self.ring.one, []
                for factor in sp.Mul.make_args(term):
                    if factor.free_symbols.isdisjoint(self.stars):
                        fixed *= self.ring(factor)
                    else:
                        shape.append(factor)
                parts.append({sp.Mul(*shape): fixed})
            self._rates[formula] = added(parts)
        return dict(self._rates[formula])

    def value(self, rate: Rate) -> Ratio:
        return sum((c * self.ring(shape) for shape, c in rate.items()), self.ring.zero)

    def is_positive(self, value: Ratio) -> bool:
        return self.signs.of(value) == POSITIVE

    def is_nonnegative(self, value: Ratio) -> bool:
        return self.signs.of(value) <= NONNEGATIVE

    def with_positive(self, classes: Iterable[Symbol]) -> Signs:
        return self.signs.with_signs((self.ring.index[x] for x in classes), POSITIVE)

    def is_affine(self, rate: Rate) -> bool:
        return all(shape is ONE or shape.is_Symbol for shape in rate)

    def greatest(self, values: Iterable[Ratio]) -> Ratio:
        return self._extreme(values, 1)

    def least(self, values: Iterable[Ratio]) -> Ratio:
        return self._extreme(values, -1)

    def _extreme(self, values: Iterable[Ratio], side: int) -> Ratio:
        kept: list[Ratio] = []
        for value in values:
            if not any(self.is_nonnegative((other - value) * side) for other in kept):
                kept = [k for k in kept if not self.is_nonnegative((value - k) * side)] + [value]
        if len(kept) == 1:
            return kept[0]
        shared = common_factor(kept)
        shared = next(filter(self.is_positive, (shared, -shared)), self.ring.one)
        options = (tidy(value / shared) for value in kept)
        return shared * self.ring((sp.Max if side > 0 else sp.Min)(*options, evaluate=False))

    def above_all(self, values: Iterable[Ratio]) -> Ratio | None:
        """A plain bound for the values and 0, such as mu + a + b for mu + a and mu + b."""
        bound = self.ring.zero
        for value in values:
            excess = self.positive_part(value - bound)
            if excess is None:
                return None
            bound += excess
        return bound

    def positive_part(self, value: Ratio) -> Ratio | None:
        """A bound that is not negative: the value without its negative terms, if it needs that."""
        if self.is_nonnegative(-value):
            return self.ring.zero
        if self.is_nonnegative(value):
            return value
        return self.gains_in(value)

    def gains_in(self, value: Ratio) -> Ratio | None:
        """The b of b - g, whichever is larger."""
        gains = self.ring.context.from_dict({m: c for m, c in value.num.terms() if c > 0})
        part = self.ring.of(gains) / self.ring.of(value.den)
        return part if self.is_nonnegative(part) and self.is_nonnegative(part - value) else None


def _doses(model: Model) -> Iterator[tuple[Expr, Expr]]:
    """Each 1 - exp(-z) in which z depends on the state, with its z."""
    for rate in model.equations.values():
        for power in rate.atoms(sp.exp):
            if power.has(*model.states) and 1 - power in rate.atoms(sp.Add):
                yield 1 - power, -power.args[0]


def _as_sum(model: Model, law: Basic) -> tuple[Symbol, Expr] | None:
    gap = law.lhs - law.rhs
    for x in model.uninfected if gap.free_symbols <= set(model.states) else ():
        for others in (x + gap, x - gap):
            parts = sp.Add.make_args(others)
            if x not in parts and all(part in model.states for part in parts):
                return x, others
    return None


def added(rates: Iterable[Rate]) -> Rate:
    total: Rate = {}
    for rate in rates:
        for shape, c in rate.items():
            total[shape] = total[shape] + c if shape in total else c
    return {shape: c for shape, c in total.items() if c}


def scaled(rate: Mapping[Expr, Ratio], factor: Ratio | int) -> Rate:
    return {shape: c * factor for shape, c in rate.items()}


def linear_part(rate: Rate) -> dict[Symbol, Ratio]:
    return {shape: c for shape, c in rate.items() if shape.is_Symbol}


def nonlinear_part(rate: Rate) -> Rate:
    return {shape: c for shape, c in rate.items() if not (shape.is_Symbol or shape is ONE)}


def written(total: Mapping[Expr, Ratio]) -> Expr:
    return sp.Add(*(x if c == 1 else tidy(c) * x for x, c in total.items()))


@cache
def parts_of(shape: Expr) -> tuple[tuple[Symbol, ...], tuple[Expr, ...]]:
    """The classes that a shape is a multiple of, each as often as it is, and its other factors."""
    classes: list[Symbol] = []
    others = []
    for factor in sp.Mul.make_args(shape) if shape is not ONE else ():
        base, power = factor.as_base_exp()
        if base.is_Symbol and power.is_Integer and power > 0:
            classes += [base] * int(power)
        else:
            others.append(factor)
    return tuple(classes), tuple(others)


def divisors(formula: Expr, states: Collection[Symbol]) -> list[Expr]:
    """The denominators that depend on the state."""
    bases = {p.base for p in formula.atoms(sp.Pow) if p.exp.is_negative}
    return sorted((b for b in bases if not b.free_symbols.isdisjoint(states)), key=str)


def components(sources: Mapping[Symbol, Collection[Symbol]]) -> list[list[Symbol]]:
    """The strong components of a graph, each after those that it draws on."""
    classes = list(sources)
    places = {x: i for i, x in enumerate(classes)}
    graph = {places[x]: [places[y] for y in sources[x] if y in places] for x in classes}
    return [[classes[i] for i in block] for block in blocks(graph)]


def slope(value: Ratio, x: Symbol) -> Ratio:
    return value.derivative(value.ring.index[x])


def solved_for(value: Ratio, names: Iterable[Symbol], signs: Signs) -> Iterator[dict[int, Ratio]]:
    """Each way to solve ``value = 0`` for a name in it that has a factor which is never 0."""
    ring = value.ring
    for name in names:
        index = ring.index[name]
        if degree(value.num, index) == 1 and not ring.hides(value.num, [name]):
            constant, leading = map(ring.of, coefficients(value.num, index))
            if 0 not in signs.of(leading):
                yield {index: -constant / leading}
