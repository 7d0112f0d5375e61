"""The branch that leaves the disease-free state, to third order. The parameter stays a symbol."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.linear import Elimination, Vector, submatrix
from checks.algebra.ratio import Ratio
from checks.algebra.taylor import Expansion
from checks.algebra.tidy import is_positive, tidy
from checks.errors import NotDerivedError
from epimodels.structure.model import Model
from epimodels.structure.totals import eliminated
from epimodels.symbolic.centre_manifold import left_null_vector, right_null_vector
from epimodels.symbolic.disease_free import choose_disease_free
from epimodels.symbolic.linearisation import linearisation
from epimodels.symbolic.threshold import Threshold


@dataclass(frozen=True)
class Onset:
    model: Model
    found: Threshold

    @property
    def first(self) -> Symbol:
        """The class in which both null vectors are 1."""
        return self.model.states[self.found.block[0]]

    @cached_property
    def block(self) -> sp.Matrix:
        """The infected block of the Jacobian."""
        order = [self.model.states.index(x) for x in self.model.infected]
        rows = (self.found.jacobian[i] for i in order)
        return sp.Matrix([[tidy(row[j]) if j in row else 0 for j in order] for row in rows])

    @cached_property
    def right(self) -> dict[Symbol, Expr]:
        return self._written(self._right)

    @cached_property
    def left(self) -> dict[Symbol, Expr]:
        return self._written(self._left)

    @cached_property
    def bend(self) -> dict[Symbol, Expr]:
        """The second-order term of the branch, where a = 0."""
        return self._written(self._bend)

    @cached_property
    def a(self) -> Expr:
        return tidy(self._a)

    @cached_property
    def c(self) -> Expr:
        return tidy(self._c)

    @property
    def is_flat(self) -> bool:
        """Whether a is zero for all parameter values."""
        return not self.found.at_value(self._a)

    @property
    def flat_condition(self) -> Basic:
        """The condition c > 0, at the critical value."""
        if not (c := self.found.at_value(self._c)):
            raise NotDerivedError("the branch leaves at a right angle, to third order")
        return is_positive(c, linearisation(self.model).signs)

    @cached_property
    def _right(self) -> Vector:
        return right_null_vector(self.model, self.found)

    @cached_property
    def _left(self) -> Vector:
        return left_null_vector(self.found)

    @cached_property
    def _bend(self) -> Vector:
        model, near = self.model, linearisation(self.model)
        gone = eliminated(model, choose_disease_free(model).laws)
        equations = {
            i: gone[x] - x if x in gone else model.equations[x]
            for i, x in enumerate(model.states)
            if x != self.first
        }
        line, ring = self._along({}, 2), near.signs.ring
        rows = {i: near.gradient(f) for i, f in equations.items()}
        column = {i: -line(f).get((0, 0), ring.zero) for i, f in equations.items()}
        return Elimination(ring, submatrix(rows, rows, rows)).solve(column)

    @cached_property
    def _a(self) -> Ratio:
        return self._projected({}, 2) * 2

    @cached_property
    def _c(self) -> Ratio:
        return self._projected(self._bend, 3) * 6

    def _along(self, bend: Vector, order: int) -> Expansion:
        near = linearisation(self.model)
        zero = near.signs.ring.zero
        curve = {
            x: {(): near.point[x], (0,): self._right.get(i, zero), (0, 0): bend.get(i, zero)}
            for i, x in enumerate(self.model.states)
        }
        return Expansion(near.signs, curve, order)

    def _projected(self, bend: Vector, order: int) -> Ratio:
        curve, rates = self._along(bend, order), list(self.model.equations.values())
        zero = self.found.value.ring.zero
        terms = (curve(rates[i]).get((0,) * order, zero) * v for i, v in self._left.items())
        return sum(terms, zero)

    def _written(self, vector: Vector) -> dict[Symbol, Expr]:
        states = enumerate(self.model.states)
        return {x: tidy(vector[i]) if i in vector else sp.S.Zero for i, x in states}
