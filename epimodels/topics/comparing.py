"""Put a formula beside a numeric route that shares none of its algebra.

A comparison returns whether it could be made at a point, and raises if the routes disagree.
"""

import random
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import dropwhile, islice
from typing import Any, TypeVar

import mpmath
import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import DisagreementError, NotDerivedError
from checks.formulas.printing import to_text
from epimodels import numeric
from epimodels.numeric.arithmetic.conditions import holds_at
from epimodels.numeric.points import Point, rational
from epimodels.symbolic.preparation import Setting
from epimodels.topics.numbers import Numbers

RANDOM_POINTS, DRAWS = 3, 120
PATIENCE = 1.0
"""After this many seconds of work, one random point is enough."""
TOLERANCE = 1e-12

Place = TypeVar("Place")


@dataclass(frozen=True)
class CrossCheck:
    setting: Setting
    numbers: Numbers | None
    """The numeric results at the model's values, if the formulas are meant to hold there."""
    results: Mapping[str, Any] = field(default_factory=dict)
    """Every formula that was derived, or the error that stands in its place."""

    @property
    def parameter(self) -> Symbol:
        return self.setting.model.bifurcation_parameter

    @cached_property
    def _domain(self) -> Basic:
        rest = self.setting.rest
        return sp.And(*self.setting.model.assume, rest.condition if rest else sp.true)

    def points(self, *conditions: Basic) -> Iterator[Point]:
        """Seeded admissible points, up to a factor of 100 from the model's values."""
        model, generator = self.setting.model, random.Random(0)
        steps = [0.0] * len(model.parameters)
        for draw in range(DRAWS):
            # Every other draw mirrors the one before, so that each parameter moves both ways.
            width = (1, 2, 0.3)[draw // 2 % 3]
            steps = [-step if draw % 2 else generator.uniform(-width, width) for step in steps]
            point = {
                p: sp.Rational(f"{float(model.values.get(p) or 0.3) * 10**step:.2e}")
                for p, step in zip(model.parameters, steps, strict=True)
            }
            if all(holds_at(condition, point) for condition in (self._domain, *conditions)):
                yield point

    def count(self, compare: Callable[[Point], bool], *conditions: Basic, most: int = 0) -> int:
        """Compare at the model's values and at random points; return how often that worked."""
        values, start = self.setting.model.values, time.process_time()
        at_values = self.numbers and all(holds_at(c, values) for c in (self._domain, *conditions))
        own, others = int(bool(at_values) and tried(compare, values)), 0
        for point in islice(self.points(*conditions), 10 * RANDOM_POINTS):
            others += tried(compare, point)
            late = time.process_time() - start > PATIENCE
            if others >= (most or RANDOM_POINTS) or (late and others):
                break
        return own + others

    def route(self, function: Callable[..., Any], point: Point, **more: Any) -> Any:
        return function(self.setting.model, point, **self.setting.keywords, **more)

    def is_equilibrium(self, state: Mapping[Symbol, Any], point: Point) -> bool:
        model = self.setting.model
        rates, slopes = numeric.field(model, point, state), numeric.jacobian(model, point, state)
        for i, x in enumerate(model.states):
            size = mpmath.fsum(abs(slopes[i, j] * state[y]) for j, y in enumerate(model.states))
            # At a turning point all the slopes of a rate may vanish, and give it no scale.
            if abs(rates[x]) > TOLERANCE * size and abs(rates[x]) > TOLERANCE * abs(
                numeric.field(model, point, displaced(state))[x]
            ):
                return False
        laws = (*model.conserved, *self.setting.totals)
        sides = ([numeric.evaluate(s, {**point, **state}) for s in law.args] for law in laws)
        scale = max(map(abs, state.values()))
        return all(abs(a - b) <= TOLERANCE * max(abs(a), scale) for a, b in sides)


def displaced(state: Mapping[Symbol, Any]) -> dict[Symbol, Any]:
    """A state close by, in no special direction."""
    return {x: a * (1 - mpmath.sqrt(k + 2) / 10**4) for k, (x, a) in enumerate(state.items())}


def lies_on(state: Mapping[Symbol, float], absent: Iterable[Symbol]) -> bool:
    return {x for x, value in state.items() if not value} == set(absent)


def state_at(state: Mapping[Symbol, Expr], point: Point) -> dict[Symbol, Any]:
    return dict(zip(state, numeric.evaluate(sp.Matrix([*state.values()]), point), strict=True))


def real_roots(coefficients: Iterable[Any]) -> list[Any]:
    """Of the polynomial with these coefficients, from the highest power down."""
    terms = list(dropwhile(lambda term: not term, coefficients))
    try:
        found = mpmath.polyroots(terms, maxsteps=300, extraprec=400) if terms[1:] else []
    except mpmath.libmp.NoConvergence as error:
        raise NotDerivedError(str(error)) from None
    return [z.real for z in found if abs(z.imag) <= 1e-20 * abs(z)]


def tried(compare: Callable[[Place], bool], point: Place) -> bool:
    try:
        return compare(point)
    except NotDerivedError:
        return False


def shown(number: Any) -> str:
    return mpmath.nstr(number, 10)


def require(agree: bool, finding: str, point: Point) -> None:
    if not agree:
        where = ", ".join(f"{name} = {to_text(rational(value))}" for name, value in point.items())
        raise DisagreementError(f"the formula and the numeric route disagree: {finding} ({where})")


def require_close(value: Any, other: Any, what: str, point: Point) -> None:
    close = mpmath.almosteq(value, other, TOLERANCE, 0) or max(abs(value), abs(other)) < 1e-40
    require(close, f"it gives {shown(value)}, and {what} is {shown(other)}", point)
