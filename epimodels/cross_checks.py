"""Each formula against a numeric route that shares none of its algebra.

A comparison returns whether it could be made at a point, and raises if the routes disagree.
"""

import random
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import mpmath
import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import DisagreementError, NotDerivedError
from checks.formulas.printing import to_text
from epimodels import numeric
from epimodels.at_values import Numbers, admits, endemic, holds_at
from epimodels.numeric.points import Point, precise, rational
from epimodels.symbolic.endemic import EndemicPolynomial
from epimodels.symbolic.fold import Fold
from epimodels.symbolic.preparation import Setting

RANDOM_POINTS, DRAWS = 3, 120
PATIENCE = 1.0
"""After this many seconds of work, one random point is enough."""
TOLERANCE = 1e-12


@dataclass(frozen=True)
class Guarded:
    """A formula, and where on the domain it is meant."""

    formula: Basic
    condition: Basic = sp.true


@dataclass(frozen=True)
class CrossCheck:
    setting: Setting
    numbers: Numbers | None
    """The numeric results at the model's values, if the formulas are meant to hold there."""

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
        own, others = int(bool(at_values) and _tried(compare, values)), 0
        for point in islice(self.points(*conditions), 10 * RANDOM_POINTS):
            others += _tried(compare, point)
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
            if abs(rates[x]) > TOLERANCE * size:
                return False
        laws = (*model.conserved, *self.setting.totals)
        sides = ([numeric.evaluate(s, {**point, **state}) for s in law.args] for law in laws)
        scale = max(map(abs, state.values()))
        return all(abs(a - b) <= TOLERANCE * max(abs(a), scale) for a, b in sides)

    @precise
    def disease_free(self, state: Mapping[Symbol, Expr]) -> int:
        def compare(point: Point) -> bool:
            found = _evaluated(state, point)
            _require(self.is_equilibrium(found, point), "the state is not at rest", point)
            return True

        return self.count(compare)

    @precise
    def r0(self, r0: Guarded) -> int:
        model = self.setting.model
        infected = [model.states.index(x) for x in model.infected]

        def compare(point: Point) -> bool:
            value = numeric.evaluate(r0.formula, point)
            slopes = numeric.jacobian(model, point, self.route(numeric.disease_free_state, point))
            negative = any(slopes[i, j] < 0 for i in infected for j in infected if i != j)
            if point is not model.values and (negative or value < 0):
                return False  # A flow is negative here, so this is no epidemic model.
            other = self.route(numeric.r0, point, new_infections=self.setting.split)
            _require_close(value, other, "the spectral radius", point)
            growth = self.route(numeric.growth_rate, point)
            agree = (value - 1) * growth > 0 or abs(value - 1) < TOLERANCE
            _require(agree, f"it is {_shown(value)}, at a growth rate of {_shown(growth)}", point)
            return True

        return self.count(compare, r0.condition)

    @precise
    def critical_value(self, critical: Guarded) -> int:
        def compare(point: Point) -> bool:
            value = numeric.evaluate(critical.formula, point)
            below, above = (
                self.route(numeric.growth_rate, {**point, self.parameter: value * (1 + step)})
                for step in (-TOLERANCE, TOLERANCE)
            )
            _require(below * above < 0, f"the growth rate keeps its sign at {_shown(value)}", point)
            return True

        return self.count(compare, critical.condition)

    @precise
    def backward_iff(self, backward: Basic, critical: Guarded) -> int:
        def compare(point: Point) -> bool:
            near = rational(float(f"{float(numeric.evaluate(critical.formula, point)):.6e}"))
            if point is self.setting.model.values and self.numbers and self.numbers.direction:
                found = self.numbers.direction
            else:
                found = self.route(numeric.direction, {**point, self.parameter: near})
            if found not in ("backward", "forward"):
                return False
            agree = holds_at(backward, point) == (found == "backward")
            _require(agree, f"continuation finds a {found} bifurcation", point)
            return True

        if backward in (sp.true, sp.false):
            return self.count(compare, critical.condition, most=4)
        sides = (backward, sp.Not(backward, evaluate=False))
        return sum(self.count(compare, critical.condition, side, most=1) for side in sides)

    @precise
    def endemic_polynomial(self, polynomial: EndemicPolynomial) -> int:
        """Its real roots give equilibria, and at one point no equilibrium is missed."""
        x = polynomial.variable

        def roots(point: Point) -> list[Any]:
            terms = [numeric.evaluate(c, point) for c in polynomial.coefficients]
            while terms and not terms[0]:
                del terms[0]
            try:
                found = mpmath.polyroots(terms, maxsteps=300, extraprec=400) if terms[1:] else []
            except mpmath.libmp.NoConvergence as error:
                raise NotDerivedError(str(error)) from None
            return [z.real for z in found if abs(z.imag) <= 1e-20 * abs(z)]

        def sound(point: Point) -> bool:
            found = roots(point)
            for root in found:
                state = _evaluated(polynomial.coordinates, {**point, x: root})
                at_rest = self.is_equilibrium(state, point)
                _require(at_rest, f"its root {_shown(root)} gives no equilibrium", point)
            return bool(found)

        def complete(point: Point) -> bool:
            known = self.numbers.endemic if self.numbers else None
            for equilibrium in endemic(self.setting, point)[0] if known is None else known:
                if _lies_on(equilibrium.state, polynomial.absent):
                    value = equilibrium.state[x]
                    found = any(mpmath.almosteq(value, root, 1e-9, 0) for root in roots(point))
                    _require(found, f"it misses the equilibrium with {x} = {value:.6g}", point)
            return True

        count = self.count(sound)
        for point in [self.setting.model.values] if self.numbers else islice(self.points(), 1):
            _tried(complete, point)
        return count

    @precise
    def fold(self, fold: Fold) -> int:
        model = self.setting.model

        def compare(point: Point) -> bool:
            value, state = numeric.evaluate(fold.value, point), _evaluated(fold.state, point)
            if not admits(self.setting, point, value) or min(state.values()) < 0:
                return False
            there = {**point, self.parameter: value}
            _require(self.is_equilibrium(state, there), "its state is not at rest", point)
            spectrum = numeric.eigenvalues(model, there, state, conserved=self.setting.totals)
            sizes = [abs(z) for z in spectrum]
            rates = mpmath.mnorm(numeric.jacobian(model, there, state), 1) if len(sizes) < 2 else 0
            singular = min(sizes) <= 1e-20 * max(*sizes, rates) or max(sizes) < 1e-40
            _require(singular, f"no eigenvalue is zero at {_shown(value)}", point)
            if fold.rc is not None and (rc := numeric.evaluate(fold.rc, point)) > 0:
                other = self.route(numeric.r0, there, new_infections=self.setting.split)
                _require_close(rc, other, "R0 at the fold", point)
            numbers = self.numbers
            if point is model.values and numbers and numbers.folds_complete:
                found = any(mpmath.almosteq(t.value, value, 1e-9, 0) for t in numbers.folds or ())
                _require(found, f"the branch does not turn at {_shown(value)}", point)
            return True

        return self.count(compare, fold.condition, most=2)

    def no_fold(self, absent: Iterable[Symbol]) -> int:
        if not self.numbers or self.numbers.folds is None:
            return 0
        for turn in self.numbers.folds:
            turns = _lies_on(turn.state, absent)
            _require(not turns, f"the branch turns at {turn.value:.6g}", self.setting.model.values)
        return 1


def _lies_on(state: Mapping[Symbol, float], absent: Iterable[Symbol]) -> bool:
    return {x for x, value in state.items() if not value} == set(absent)


def _evaluated(state: Mapping[Symbol, Expr], point: Point) -> dict[Symbol, Any]:
    return dict(zip(state, numeric.evaluate(sp.Matrix([*state.values()]), point), strict=True))


def _tried(compare: Callable[[Point], bool], point: Point) -> bool:
    try:
        return compare(point)
    except NotDerivedError:
        return False


def _shown(number: Any) -> str:
    return mpmath.nstr(number, 10)


def _require(agree: bool, finding: str, point: Point) -> None:
    if not agree:
        where = ", ".join(f"{name} = {to_text(rational(value))}" for name, value in point.items())
        raise DisagreementError(f"the formula and the numeric route disagree: {finding} ({where})")


def _require_close(value: Any, other: Any, what: str, point: Point) -> None:
    close = mpmath.almosteq(value, other, TOLERANCE, 0) or max(abs(value), abs(other)) < 1e-40
    _require(close, f"it gives {_shown(value)}, and {what} is {_shown(other)}", point)
