"""The bifurcation parameter of a model that names none."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.linear import Matrix, blocks, submatrix
from checks.algebra.polynomials import Poly, Powers, powers
from checks.algebra.ratio import Ratio
from checks.errors import NotDerivedError
from checks.formulas.logic import conjuncts
from epimodels.structure.domain import per_model
from epimodels.structure.flows import Point, value_at
from epimodels.structure.model import Model
from epimodels.structure.split import infection_terms
from epimodels.structure.terms import terms_of
from epimodels.symbolic.linearisation import infected_block, linearisation

FACTORS = (1e3, 1e12, 30, 5, 2, 1.5, 1.2, 1.1, 1.03, 1.01)
"""A parameter is multiplied and divided by each of these, to see whether R0 passes 1."""
TRIALS = 6
"""How many seeded points stand in for values that the model lacks."""


@per_model
def natural_parameter(model: Model) -> Symbol:
    """A parameter that can bring R0 to 1: from the model's values if one can, or else from others.

    Of those, it scales as many of the new infections as any does, and as little else.
    """
    scaling = _scaling(model)
    try:
        invasion = _Invasion(model)
    except NotDerivedError:
        pass
    else:
        others = sorted((p for p in model.parameters if p not in scaling), key=invasion.divides_by)
        if scaling and invasion.growing_strains() > 1:
            others = []  # The formulas follow one strain, which needs a parameter of its own.
        for anywhere, parameter in product((False, True), (*scaling, *others)):
            if invasion.turns_with(parameter, anywhere):
                return parameter
    if not scaling:
        raise NotDerivedError("no parameter scales the new infections; name one with --parameter")
    return scaling[0]


def _scaling(model: Model) -> list[Symbol]:
    """The parameters that are factors of new infections, the most natural one first."""
    incidence = [some for some in infection_terms(model).values() if some]
    new = [term for some in incidence for term in some]
    shapes = {term.shape for term in new}
    terms = [term for some in terms_of(model).values() for term in some]
    other = set().union(
        *(term.rate_names for term in terms if term.shape not in shapes),
        *(part.free_symbols for term in terms for part in term.body),
    )
    bounded = set().union(
        *(condition.free_symbols for condition in model.assume),
        *(rate.free_symbols for term in terms for rate in term.rates if rate.is_Add),
    )

    def merit(p: Symbol) -> tuple[float, ...]:
        scaled = [term for term in new if p in term.rate_names]
        whole = any(all(p in term.rate_names for term in some) for some in incidence)
        strength = sp.Add(*(sp.Mul(*t.rates) for t in scaled)).xreplace(dict(model.values))
        weight = float(strength) if strength.is_comparable else 0
        usual = p.name.lower().startswith(("beta", "β"))
        return p not in bounded, p not in other, whole, len(scaled), weight, usual

    candidates = [p for p in model.parameters if any(p in term.rate_names for term in new)]
    return sorted(candidates, key=merit, reverse=True) if len(candidates) > 1 else candidates


class _Invasion:
    """Whether the infection grows, in floating point. It guides a choice, and decides nothing."""

    def __init__(self, model: Model) -> None:
        whole, signs = infected_block(model), linearisation(model).signs
        self.model, self.ring = model, signs.ring
        self.conditions = [c for c in conjuncts(signs.conditions) if c.is_Relational]
        self.blocks = [submatrix(whole, block, block) for block in blocks(whole)]
        self.entries = [x for block in self.blocks for row in block.values() for x in row.values()]
        self.generators = set().union(*(x.variables for x in self.entries))
        self.names = set().union(*(self.ring.meaning[i].free_symbols for i in self.generators))
        self._terms = {id(x): (_sparse(x.num), _sparse(x.den)) for x in self.entries}

    def divides_by(self, parameter: Symbol) -> bool:
        return any(parameter in self.ring.symbols(x.den) for x in self.entries if x.den != 1)

    def turns_with(self, parameter: Symbol, anywhere: bool) -> bool:
        """From the model's values and within its assumptions, or else from any point at all."""
        if parameter not in self.names:
            return False
        for point in self._points({} if anywhere else self.model.values):
            start, value = self._grows(point), point[parameter]
            held = [c for c in self.conditions if c.has(parameter) and _holds(c, point)]
            held = [] if anywhere else held
            trials = (*(value * k**side for k in FACTORS for side in (-1, 1)), 1 - 1e-9)
            for trial in trials if start is not None and value else ():
                there = {**point, parameter: trial}
                if all(_holds(c, there) for c in held) and self._grows(there) is (not start):
                    return True
        return False

    def _points(self, values: Mapping[Symbol, Expr]) -> Iterator[Point]:
        """These values, with seeded ones for the other parameters."""
        given = {p: value_at(value, {}) for p, value in values.items()}
        names = self.names.union(*(c.free_symbols for c in self.conditions))
        lacking = sorted(names - given.keys(), key=str)
        draw = random.Random(0).uniform
        for _ in range(TRIALS if lacking else 1):
            yield given | {p: 10 ** draw(-2, 0) for p in lacking}

    def growing_strains(self) -> int:
        point = next(self._points(self.model.values))
        return sum(bool(self._grows(point, [block])) for block in self.blocks)

    def _grows(self, point: Point, among: Sequence[Matrix] = ()) -> bool | None:
        """Minus a stable block is an M-matrix, so its pivots are positive. None if undefined."""
        levels = {i: value_at(self.ring.meaning[i], point) for i in self.generators}

        def number(x: Ratio) -> float:
            above, below = (
                sum(c * math.prod(levels[i] ** n for i, n in term) for c, term in terms)
                for terms in self._terms[id(x)]
            )
            return above / below

        for block in among or self.blocks:
            try:
                rows = {i: {j: -number(x) for j, x in row.items()} for i, row in block.items()}
            except ArithmeticError:
                return None
            if not all(map(math.isfinite, (a for row in rows.values() for a in row.values()))):
                return None
            while rows:
                i, row = rows.popitem()
                pivot = row.pop(i, 0.0)
                if pivot <= 0:
                    return True
                for other in (other for other in rows.values() if i in other):
                    factor = other.pop(i) / pivot
                    other.update({j: other.get(j, 0.0) - factor * a for j, a in row.items()})
        return False


def _sparse(poly: Poly) -> list[tuple[int, Powers]]:
    return list(zip(map(int, poly.coeffs()), powers(poly), strict=True))


def _holds(condition: Basic, point: Point) -> bool:
    gap = value_at(condition.lhs, point) - value_at(condition.rhs, point)
    return math.isfinite(gap) and bool(condition.func((gap > 0) - (gap < 0), 0))
