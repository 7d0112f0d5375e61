"""A model at one parameter point, with the totals that its solutions keep."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import flint
import mpmath
import sympy as sp
from mpmath import mpc, mpf
from sympy import Basic, Expr, Symbol

from checks.errors import NotDerivedError
from epimodels.numeric.arithmetic.compiling import Formulas
from epimodels.numeric.arithmetic.kernels import mp_derivatives, mp_values, rates_of
from epimodels.numeric.arithmetic.matrices import (
    Rows,
    echelon,
    restricted,
    solve,
    spectrum,
    submatrix,
    without_noise,
)
from epimodels.numeric.exact.polynomials import Translator
from epimodels.numeric.points import (
    GENERIC,
    Point,
    State,
    Values,
    formula,
    parameter_values,
    pick,
    rational,
    real,
)
from epimodels.structure.model import Model
from epimodels.structure.totals import without_infected

CONVERGED = mpf(10) ** -45


@dataclass(frozen=True)
class System:
    states: tuple[Symbol, ...]
    rates: Formulas
    infected: tuple[Symbol, ...]
    values: Values
    laws: Formulas
    """Expressions that are zero on the solutions of interest."""
    reference: dict[Symbol, Expr]
    """The coordinates, if any, that give each undeclared total its value."""

    @classmethod
    def of(
        cls,
        model: Model,
        point: Point | None,
        conserved: Sequence[Basic] = (),
        disease_free: Point | None = None,
    ) -> "System":
        values = parameter_values(model, point)
        laws = tuple(dict.fromkeys(law.lhs - law.rhs for law in (*model.conserved, *conserved)))
        given = {**model.initial, **model.disease_free, **(disease_free or {})}
        reference = {x: formula(value) for x, value in given.items()}
        reference = {x: v for x, v in reference.items() if not v.has(*model.states)}
        nobody = dict.fromkeys(model.infected, sp.S.Zero)
        system = cls(
            model.states, rates_of(model), model.infected, values, laws, reference | nobody
        )
        if model.disease_free or disease_free or not any(reference.get(x) for x in nobody):
            return system
        if not system.integrals:
            return system
        rates = tuple(model.equations[x].xreplace(nobody) for x in model.uninfected)
        kept = [s.free_symbols for s in cls(model.uninfected, rates, (), values, (), {}).integrals]
        return replace(system, reference=without_infected(model, reference, system.integrals, kept))

    def at(self, parameter: Symbol, value: sp.Rational) -> "System":
        return replace(self, values={**self.values, parameter: value})

    def generic(self, parameter: Symbol) -> "System":
        """The system at a value of the parameter that makes no total constant by accident."""
        return self.at(parameter, (self.values.get(parameter) or 1) * GENERIC)

    @cached_property
    def numbers(self) -> State:
        return {name: real(value) for name, value in self.values.items()}

    def where(self, state: Point) -> dict[Symbol, Any]:
        return {**self.numbers, **state}

    @cached_property
    def integrals(self) -> Formulas:
        """A basis of the sums of compartments that never change at these parameter values."""
        translate = Translator(self.rates, self.states, self.values, opaque=True)
        rates = [translate(rate).to_dict() for rate in self.rates]
        terms = list({term for rate in rates for term in rate})
        entries = [rate.get(term, 0) for term in terms for rate in rates]
        reduced, rank = flint.fmpq_mat(len(terms), len(rates), entries).rref()
        rows = {next(j for j, a in enumerate(row) if a): row for row in reduced.tolist()[:rank]}
        return tuple(
            x - sum(sp.Rational(int(r[j].p), int(r[j].q)) * self.states[k] for k, r in rows.items())
            for j, x in enumerate(self.states)
            if j not in rows
        )

    def independent(self, formulas: Formulas) -> dict[int, Expr]:
        """Those that do not follow from earlier ones, each by the compartment that it fixes."""
        if not formulas:
            return {}
        generic = {x: mpmath.sqrt(k + 2) for k, x in enumerate(self.states)}
        normals = mp_derivatives(formulas, self.states, self.where(generic))
        return {k: formulas[row] for k, (row, _) in echelon(normals, self.order).items()}

    @property
    def order(self) -> list[int]:
        """Compartments in the order in which a total should stand in for their equations."""
        return sorted(range(len(self.states)), key=lambda k: self.states[k] in self.infected)

    def totals(self, reference: Point) -> dict[int, Expr]:
        """The laws, and a law for each other constant total that the reference gives a value."""
        known = {x: formula(value) for x, value in reference.items()}
        found = [s - s.xreplace(known) for s in self.integrals if s.free_symbols <= known.keys()]
        return self.independent((*self.laws, *found))

    def square(self, reference: Point | None = None) -> Formulas:
        """The conditions for an equilibrium, with each total in place of a redundant rate."""
        totals = self.totals(self.reference if reference is None else reference)
        return tuple(totals.get(k, rate) for k, rate in enumerate(self.rates))

    def linearisation(self, state: Point) -> Rows:
        """The Jacobian with all totals held fixed."""
        where = self.where(state)
        normals = mp_derivatives((*self.laws, *self.integrals), self.states, where)
        return restricted(mp_derivatives(self.rates, self.states, where), normals, self.order)

    def eigenvalues(self, state: Point) -> list[mpc]:
        return without_noise(spectrum(self.linearisation(state)))

    def eigenvalues_within(self, state: Point, alive: Sequence[int]) -> list[mpc]:
        """The eigenvalues of the Jacobian in some of the compartments only."""
        return spectrum(
            submatrix(mp_derivatives(self.rates, self.states, self.where(state)), alive)
        )

    def on_totals(self, state: State) -> "System":
        """The same flow where the totals are as at this state, but with no drift away from them.

        Backward in time, a total that attracts would magnify each rounding error.
        """
        normals = mp_derivatives((*self.laws, *self.integrals), self.states, self.where(state))
        rates = list(self.rates)
        for k, (_, row) in echelon(normals, self.order).items():
            rates[k] = -sp.Add(*(rational(a) * self.rates[j] for j, a in enumerate(row) if j != k))
        return replace(self, rates=tuple(rates))

    def is_at_rest(self, state: State, also: Formulas = ()) -> bool:
        """Whether the rates, the laws and these vanish, up to rounding to double precision."""
        formulas = (*self.rates, *self.laws, *also)
        try:
            values = mp_values(formulas, self.where(state))
            filled = [x for x in self.states if state[x]]
            slopes = mp_derivatives(formulas, filled, self.where(state))
        except NotDerivedError:
            return False
        sizes = [
            mpmath.fsum(abs(a * state[x]) for a, x in zip(row, filled, strict=True))
            for row in slopes
        ]
        return all(abs(value) <= 1e-14 * size for value, size in zip(values, sizes, strict=True))

    def equilibrium_near(self, start: Point) -> State:
        guess = dict(zip(self.states, map(real, pick(start, self.states)), strict=True))
        state = find_zero(self.square(guess), guess, self.numbers)
        if not self.is_at_rest(state):
            raise NotDerivedError(
                "the equations do not keep the declared totals; check `conserved`"
            )
        return state


def find_zero(formulas: Formulas, start: State, fixed: Point) -> State:
    """Newton's method on as many formulas as ``start`` has unknowns."""
    unknowns = tuple(start)

    def equations(x: list[mpf]) -> tuple[list[mpf], Rows]:
        where = {**fixed, **dict(zip(unknowns, x, strict=True))}
        return mp_values(formulas, where), mp_derivatives(formulas, unknowns, where)

    return dict(zip(unknowns, newton_iteration(equations, list(start.values())), strict=True))


def newton_iteration(
    equations: Callable[[list[mpf]], tuple[list[mpf], Rows]], x: list[mpf]
) -> list[mpf]:
    """A zero of a function that returns its values and its Jacobian."""
    size = max(map(abs, x), default=0)
    # Enough steps for a double root, where each one gains a single bit.
    for _ in range(200):
        residuals, slopes = equations(x)
        sizes = (mpmath.fdot(map(abs, row), map(abs, x)) for row in slopes)
        if all(abs(r) <= 1000 * mpmath.eps * s for r, s in zip(residuals, sizes, strict=True)):
            return x
        steps = [step for (step,) in solve(slopes, [[r] for r in residuals])]
        x = [a - step for a, step in zip(x, steps, strict=True)]
        x = [a if abs(a) > 1000 * mpmath.eps * size else mpf(0) for a in x]
        if all(abs(step) <= CONVERGED * (abs(a) or size) for a, step in zip(x, steps, strict=True)):
            return x
        if max(map(abs, x)) > 1e30 * (size or 1):
            break
    raise NotDerivedError("Newton's method did not converge; try a closer starting state")
