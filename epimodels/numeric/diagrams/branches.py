"""The endemic equilibria over a range of one parameter, as lines for a bifurcation diagram."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from sympy import Basic, Symbol

from checks.errors import NotDerivedError
from epimodels.numeric.exact.polynomials import OutOfReachError
from epimodels.numeric.points import OFF_CENTRE, Point, State, precise, rational, varied
from epimodels.numeric.results.equilibria import exact_states
from epimodels.numeric.results.turning import exact_folds
from epimodels.numeric.system import System
from epimodels.structure.model import Model


@dataclass(frozen=True)
class Branch:
    """A stretch of equilibria of one stability, as numpy arrays; ``branch[I]`` is one of them."""

    values: Any
    """The parameter."""
    states: dict[Symbol, Any]
    prevalence: Any
    stable: bool

    def __getitem__(self, compartment: Symbol) -> Any:
        return self.states[compartment]


@precise
def endemic_branches(
    model: Model,
    point: Point | None,
    low: Any,
    high: Any,
    parameter: Symbol | None = None,
    *,
    conserved: Sequence[Basic] = (),
    disease_free: Point | None = None,
) -> list[Branch]:
    """The endemic equilibria while a parameter runs from ``low`` to ``high``.

    Neighbouring branches share their end: a fold, or another change of stability. A range that
    starts at 0 is followed down to a millionth of ``high``.
    """
    from epimodels.numeric.diagrams.axes import Axis
    from epimodels.numeric.following.sweeps import sweep

    axis = Axis(varied(model, parameter), float(low), float(high))
    system = System.of(model, point, conserved, disease_free).at(axis.parameter, rational(high))
    known = _exact_seeds(system, axis.parameter, axis.start, axis.stop) or ()
    found = sweep(system, axis.parameter, axis.start, axis.stop, share=0.015, known=known)
    if found.obstacles:
        raise NotDerivedError(found.obstacles[0])
    return [
        Branch(part.values, part.states, sum(part.states[x] for x in model.infected), part.stable)
        for part in found.stretches
    ]


def _exact_seeds(system: System, parameter: Symbol, low: float, high: float) -> list[State] | None:
    """The equilibria between each two folds and on a grid, if they can be found exactly."""
    try:
        turns = [float(f.value) for f in exact_folds(system, parameter) if low < f.value < high]
        ends = sorted({*turns, *(low + (high - low) * k / 12 for k in range(13))})
        values = [rational(a + OFF_CENTRE * (b - a)) for a, b in pairwise(ends)]
        values += [rational(low + (high - low) * share) for share in (1e-4, 1 - 1e-4)]
        return [s | {parameter: v} for v in values for s in exact_states(system.at(parameter, v))]
    except OutOfReachError:
        return None
