"""Jacobians and eigenvalues in floats, at many points, with all constant totals held fixed."""

from dataclasses import dataclass
from typing import Any

from sympy import Symbol

from epimodels.numeric.arithmetic.compiling import Formulas
from epimodels.numeric.arithmetic.kernels import numpy_derivatives
from epimodels.numeric.arithmetic.stacks import solved, spectra
from epimodels.numeric.following.multistart import Face
from epimodels.numeric.points import Point
from epimodels.numeric.system import System

NOISE = 1e-12
"""A real part below this share of the largest eigenvalue has no sign that can be trusted."""


@dataclass(frozen=True)
class Constrained:
    """The equations with each constant total in place of a rate that it makes redundant."""

    states: tuple[Symbol, ...]
    formulas: Formulas
    moving: list[int]
    """The places of the rates that are left."""

    @classmethod
    def of(cls, system: System) -> "Constrained":
        totals = system.independent((*system.laws, *system.integrals))
        formulas = tuple(totals.get(k, rate) for k, rate in enumerate(system.rates))
        return cls(system.states, formulas, [k for k in range(len(formulas)) if k not in totals])

    def jacobians(self, where: Point) -> Any:
        """At many points, with all totals held fixed."""
        return self._restricted(numpy_derivatives(self.formulas, self.states, where))

    def _restricted(self, slopes: Any) -> Any:
        held = [k for k in range(len(self.states)) if k not in self.moving]
        rates, totals = slopes[:, self.moving], slopes[:, held]
        matrices = rates[..., self.moving]
        if held:
            matrices -= rates[..., held] @ solved(totals[..., held], totals[..., self.moving])
        return matrices

    def eigenvalues(self, face: Face, positions: Any) -> Any:
        """A row for each position, by falling real part."""
        if (face.alive, face.formulas) == (self.states, self.formulas):  # Compiled already.
            return spectra(self._restricted(face.jacobians(positions)))
        return spectra(self.jacobians(face.point_at(positions)))
