"""What a rare infection does at the disease-free state, for many parameter values at once.

Each method takes an array with a row for each point and a column for each parameter that varies,
and gives NaN where there is no disease-free state.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from sympy import Symbol

from epimodels.numeric.arithmetic.compiling import Formulas, derivatives
from epimodels.numeric.arithmetic.kernels import numpy_derivatives, numpy_values
from epimodels.numeric.arithmetic.stacks import solved, solved_for, spectra
from epimodels.numeric.diagrams.levels import level_points
from epimodels.numeric.following.constrained import NOISE, Constrained
from epimodels.numeric.points import Point, formula
from epimodels.numeric.results.disease_free import healthy_part, pins, resting_state
from epimodels.numeric.system import System
from epimodels.structure.model import Model
from epimodels.structure.split import new_infections as chosen_split

TRACE = 1e-80
"""The infected classes' size in a derivative, which puts it on their side of any corner."""


@dataclass(frozen=True)
class RareInfection:
    system: System
    parameters: tuple[Symbol, ...]
    rest: dict[Symbol, Any]
    """The uninfected classes: formulas in the parameters, or starts for Newton's method."""
    explicit: bool
    gains: Formulas
    """The new infections of each infected class."""
    rivals: tuple[Formulas, ...] = ()
    """Their other states. A stable one stands in where ``rest`` is absent or unstable."""
    pinned: bool = False
    """Whether the author chose ``rest``, which then stays even where it is unstable."""

    @classmethod
    def of(
        cls,
        model: Model,
        system: System,
        parameters: tuple[Symbol, ...],
        candidates: Sequence[Point] = (),
        split: Point | None = None,
    ) -> "RareInfection":
        """Raises NotDerivedError if the disease-free state is no candidate, and is not found."""
        healthy = [x for x in system.states if x not in system.infected]
        fixed = pins(model, candidates[0] if candidates else None)
        explicit = all(x in fixed and not fixed[x].has(*system.states) for x in healthy)
        known = fixed if explicit else resting_state(system, fixed)
        rest, split = {x: known[x] for x in healthy}, split or chosen_split(model)
        gains = tuple(formula(split.get(x, 0)) for x in system.infected)
        rivals = tuple(tuple(formula(state[x]) for x in healthy) for state in candidates[1:])
        return cls(system, parameters, rest, explicit, gains, rivals, bool(model.disease_free))

    @property
    def _rates(self) -> Formulas:
        return tuple(self.system.rates[self.system.states.index(x)] for x in self.system.infected)

    @property
    def _balances(self) -> Formulas:
        """The conditions that fix the uninfected classes."""
        square = self.system.square()
        return tuple(square[self.system.states.index(x)] for x in self.rest)

    def where(self, points: Any) -> dict[Symbol, Any]:
        """The parameters and the disease-free state."""
        where = {name: float(value) for name, value in self.system.values.items()}
        where |= dict(zip(self.parameters, points.T, strict=True))
        where |= dict.fromkeys(self.system.infected, np.full(len(points), TRACE))
        state = np.zeros((len(points), len(self.rest)))
        if self.explicit:
            state += numpy_values(tuple(self.rest.values()), where)
        else:
            state = self._settled(state + np.array(list(self.rest.values()), dtype=float), where)
        state[~(state >= 0).all(axis=1)] = np.nan
        if self.rivals:
            kept = np.isfinite(state).all(axis=1) if self.pinned else self._lasts(state, where)
            for rival in self.rivals:
                other = np.broadcast_to(numpy_values(rival, where), state.shape)
                better = ~kept & self._lasts(other, where)
                state[better], kept = other[better], kept | better
        return where | dict(zip(self.rest, state.T, strict=True))

    @cached_property
    def _healthy_flow(self) -> Constrained:
        return Constrained.of(healthy_part(self.system))

    def _lasts(self, state: Any, where: Point) -> Any:
        """Whether a state exists, and is not unstable without infection."""
        there = {**where, **dict(zip(self.rest, state.T, strict=True))}
        return (state >= 0).all(axis=1) & _stays(spectra(self._healthy_flow.jacobians(there)))

    def _settled(self, state: Any, where: Point) -> Any:
        balances = self._balances
        for _ in range(60):
            there = {**where, **dict(zip(self.rest, state.T, strict=True))}
            slopes = numpy_derivatives(balances, tuple(self.rest), there)
            steps = solved_for(slopes, numpy_values(balances, there))
            state = np.maximum(state - steps, state / 4)
            unsettled = (np.abs(steps) > 1e-11 * state.max(axis=1, keepdims=True)).any(axis=1)
            if not unsettled.any():
                break
        state[unsettled] = np.nan
        return state

    def _slopes(self, formulas: Formulas, where: Point) -> Any:
        """In the infected classes."""
        slopes = numpy_derivatives(formulas, self.system.infected, where)
        slopes[np.isnan(sum(where[x] for x in self.system.states))] = np.nan
        return slopes

    def growth(self, points: Any) -> Any:
        return spectra(self._slopes(self._rates, self.where(points)))[:, 0].real

    def thresholds(self, line: Any) -> Any:
        """The points between those of a straight line at which the growth changes sign."""
        growth = self.growth(line)
        line, signs = line[growth != 0], np.sign(growth[growth != 0])
        changes = np.flatnonzero(signs[:-1] * signs[1:] < 0)
        found = level_points(self.growth, line[changes], line[changes + 1])
        return found[np.isfinite(found).all(axis=1)]

    def states(self, points: Any) -> dict[Symbol, Any]:
        where = self.where(points)
        return {x: where[x] * (x in self.rest) for x in self.system.states}

    def onsets(self, line: Any) -> list[dict[Symbol, float]]:
        """The disease-free state, with the parameters that vary, at each threshold of a line."""
        points = self.thresholds(line)
        columns = self.states(points) | dict(zip(self.parameters, points.T, strict=True))
        return [{x: float(column[k]) for x, column in columns.items()} for k in range(len(points))]

    def is_stable(self, points: Any) -> Any:
        """Whether a rare infection dies out, and no uninfected class moves away either."""
        values = spectra(Constrained.of(self.system).jacobians(self.where(points)))
        return (self.growth(points) < 0) & (_stays(values) | np.isnan(values).any(axis=1))

    def _matrices(self, points: Any) -> tuple[Any, Any]:
        """F and V. An entry that changes with the trace of infection has the limit 0, or none."""
        where = self.where(points)
        fainter = where | dict.fromkeys(self.system.infected, np.full(len(points), TRACE**1.5))
        new, later = (self._slopes(self.gains, there) for there in (where, fainter))
        with np.errstate(all="ignore"):
            limit = np.select([later / new < 0.99, later / new > 1.01], [0, np.nan], new)
            return limit, new - self._slopes(self._rates, where)

    def r0(self, points: Any) -> Any:
        """NaN also where the infected classes do not empty without new infections."""
        f, v = self._matrices(points)
        empties = spectra(v)[:, -1].real > 0
        return np.where(empties, np.abs(spectra(solved(v, f))).max(axis=1), np.nan)

    def feedback(self, points: Any) -> Any:
        """At the threshold: the centre manifold's coefficient a, or 0 if it is lost in rounding.

        The bifurcation is backward where it is positive.
        """
        where, infected, healthy = self.where(points), self.system.infected, tuple(self.rest)
        block = np.nan_to_num(self._slopes(self._rates, where))
        right, left = _leading_vector(block), _leading_vector(block.transpose(0, 2, 1))
        own, driven = (numpy_derivatives(self._balances, xs, where) for xs in (healthy, infected))
        mode = np.hstack([right, -solved(own, driven @ right[..., None])[..., 0]])
        places, entries = derivatives(self._rates, (*infected, *healthy))
        entries = tuple(
            e.rewrite(sp.Piecewise) if e.has(sp.Heaviside, sp.sign) else e for e in entries
        )
        rows, columns = np.transpose(places)
        terms = numpy_derivatives(entries, (*infected, *healthy), where) * mode[:, None]
        terms *= (left[:, rows] * mode[:, columns])[..., None]
        a = terms.sum(axis=(1, 2))
        return np.where(np.abs(a) <= 1e-11 * np.abs(terms).sum(axis=(1, 2)), 0, a)


def _stays(eigenvalues: Any) -> Any:
    """For each row, whether no real part is clearly positive."""
    noise = NOISE * np.abs(eigenvalues).max(axis=1, keepdims=True, initial=0)
    return (eigenvalues.real <= noise).all(axis=1)


def _leading_vector(matrices: Any) -> Any:
    values, vectors = np.linalg.eig(matrices)
    return np.abs(vectors[np.arange(len(values)), :, values.real.argmax(axis=1)])
