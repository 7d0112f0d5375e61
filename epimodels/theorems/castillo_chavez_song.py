"""The theorem of Castillo-Chavez and Song (2004), and the next order: their witnesses."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.linear import Elimination, Vector, submatrix
from checks.algebra.ratio import Ratio
from checks.algebra.taylor import Expansion
from checks.algebra.tidy import is_positive, tidy
from checks.errors import NotDerivedError
from checks.page.derivation import Derivation
from checks.page.theorem import Theorem
from epimodels.structure.model import Model
from epimodels.structure.totals import Law, eliminated
from epimodels.symbolic.centre_manifold import centre_manifold, left_null_vector, right_null_vector
from epimodels.symbolic.disease_free import choose_disease_free
from epimodels.symbolic.linearisation import linearisation
from epimodels.symbolic.threshold import Threshold, threshold
from epimodels.theorems.linearisation import uninfected_block

CONCLUSION = "So the branch is backward if $a > 0$, and forward if $a < 0$."
THIRD_ORDER = f"{CONCLUSION} Where $a = 0$, the sign of $c$ takes its place."


def quadratic_coefficient(d: Derivation, model: Model, using: Iterable[Any] | None = None) -> Expr:
    """Apply the theorem, and return its coefficient a, for null vectors with v·w = 1.

    The hypotheses in force put the bifurcation parameter at its critical value. Conserved totals
    must be eliminated, as by ``reduced_model``.
    """
    found = centre_manifold(model)
    for side, name, vector in (("right", "w", found.right), ("left", "v", found.left)):
        column = sp.Matrix([vector[x] for x in model.states])
        d.step(f"The {side} null vector is", column, name=Symbol(name))
    d.step(r"The quadratic coefficient $v \cdot D^2 f(w, w)$ is", found.a, name=Symbol("a"))
    left = {x: found.left[x] for x in model.infected}
    witnesses = Onset(model, threshold(model, found.parameter)).witnesses()
    witnesses |= {"right": found.right, "left": left, "a": found.a}
    claim = {"field": model.vector_field, "infected": model.infected, "value": found.a}
    theorem = Theorem("coefficient", claim | {"parameter": found.parameter}, witnesses, CONCLUSION)
    applied = d.apply(theorem, using=None if using is None else list(using))
    d.lemma("The theorem's coefficient is the one above.", applied)
    return found.a


def uninfected_part(model: Model, parameter: Symbol, totals: Sequence[Basic]) -> dict[str, Any]:
    """The witnesses that the disease-free state is stable by itself, and of how it moves."""
    state = choose_disease_free(model).state
    laws = [Law(law.lhs, law.rhs, declared=True) for law in totals]
    gone = eliminated(model, laws) if laws else {}
    drift = {x: state[x].diff(parameter) for x in model.uninfected if x not in gone}
    return {"drift": drift, **uninfected_block(model, state, gone)}


@dataclass(frozen=True)
class Onset:
    """The branch that leaves the disease-free state. The parameter stays a symbol."""

    model: Model
    found: Threshold

    def witnesses(self, totals: Sequence[Basic] = (), cubic: bool = False) -> dict[str, Any]:
        model, state = self.model, choose_disease_free(self.model).state
        rest = uninfected_part(model, self.found.parameter, totals)
        free = [x for x in model.states if x not in (rest["gone"] or ())]
        found = {
            "state": state,
            "block": self.block,
            "first": self.first,
            "right": {x: self.right[x] for x in free},
            "left": {x: self.left[x] for x in model.infected},
            "a": self.a,
            **rest,
        }
        return found | ({"bend": {x: self.bend[x] for x in free}, "c": self.c} if cubic else {})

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
