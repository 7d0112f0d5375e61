"""The endemic equilibria over a range of one parameter, as lines for a bifurcation diagram."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import log
from typing import TYPE_CHECKING, Any

from sympy import Basic, Symbol

from checks.errors import InputError
from epimodels.numeric.equilibria import exact_states
from epimodels.numeric.kernels import numpy_derivatives
from epimodels.numeric.points import Point, State, precise, rational, varied
from epimodels.numeric.polynomials import OutOfReachError
from epimodels.numeric.system import System
from epimodels.numeric.turning import exact_folds
from epimodels.structure.model import Model

if TYPE_CHECKING:
    from epimodels.numeric.multistart import Face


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
    import numpy as np

    from epimodels.numeric.continuation import Window, curves
    from epimodels.numeric.multistart import faces

    parameter = varied(model, parameter)
    low, high = float(low) or 1e-6 * float(high), float(high)
    if not 0 < low < high:
        raise InputError(f"the range of {parameter} must be positive and rising: {low} to {high}")
    system = System.of(model, point, conserved, disease_free).at(parameter, rational(high))
    window = Window(log(low), log(high), stride=0.5, share=0.015)
    known = _exact_seeds(system, parameter, low, high)
    found: list[Branch] = []
    for face in faces(system, parameter):
        if known is None:
            seeds = face.scatter(np.log(np.linspace(low, high, 62)[1:-1]))
        else:
            own = [s for s in known if {x for x, a in s.items() if a} == set(face.unknowns)]
            seeds = np.log([[float(state[x]) for x in face.unknowns] for state in own])
        for curve in curves(face, seeds, window):
            found += _stretches(face, _clipped(face, curve, window.low, window.high))
    return found


def _exact_seeds(system: System, parameter: Symbol, low: float, high: float) -> list[State] | None:
    """The equilibria between each two folds and on a grid, if they can be found exactly."""
    try:
        turns = [float(f.value) for f in exact_folds(system, parameter) if low < f.value < high]
        ends = sorted({*turns, *(low + (high - low) * k / 12 for k in range(13))})
        values = [rational(a + 0.4871 * (b - a)) for a, b in pairwise(ends)]
        values += [rational(low + (high - low) * share) for share in (1e-4, 1 - 1e-4)]
        return [s | {parameter: v} for v in values for s in exact_states(system.at(parameter, v))]
    except OutOfReachError:
        return None


def _clipped(face: "Face", curve: Any, low: float, high: float) -> list[Any]:
    """The curve with each end that has left the range moved onto its edge."""
    points = list(curve)
    for end, inner in (0, 1), (-1, -2):
        edge = min(max(points[end][-1], low), high)
        if edge != points[end][-1]:
            chord = points[end] - points[inner]
            guess = points[inner] + chord * (edge - points[inner][-1]) / chord[-1]
            points[end] = next(iter(face.settle(guess[None])), points[inner])
    return points


def _stretches(face: "Face", curve: list[Any]) -> Iterator[Branch]:
    import numpy as np
    from scipy.linalg import null_space

    from epimodels.numeric.continuation import corrected

    typical = face.system.generic(face.unknowns[-1])

    def is_stable(position: Any) -> bool:
        where = face.fixed | face.state_at(position)
        matrix = numpy_derivatives(typical.rates, typical.states, where)
        normals = numpy_derivatives((*typical.laws, *typical.integrals), typical.states, where)
        free = null_space(normals) if len(normals) else np.eye(len(matrix))
        return bool((np.linalg.eigvals(free.T @ matrix @ free).real < 0).all())

    def branch(points: list[Any], stable: bool) -> Branch:
        columns = dict(zip(face.unknowns, np.exp(points).T, strict=True))
        states = {x: columns.get(x, np.zeros(len(points))) for x in face.system.states}
        prevalence = sum(states[x] for x in face.system.infected)
        return Branch(columns[face.unknowns[-1]], states, prevalence, stable)

    # Where the curve runs into a boundary, an eigenvalue is too small for its sign to be known.
    moving = [k for k in range(1, len(curve)) if abs(curve[k][-1] - curve[k - 1][-1]) > 1e-8]
    first, last = (moving[0], moving[-1]) if moving else (0, 0)
    points, stable = curve[: first + 1], is_stable(curve[first])
    for k in range(first + 1, len(curve)):
        if k <= last and is_stable(curve[k]) != stable:
            a, b = curve[k - 1], curve[k]
            for _ in range(30):
                middle = corrected(face, (a + b) / 2, curve[k] - curve[k - 1])
                if middle is None:
                    break
                a, b = (middle, b) if is_stable(middle) == stable else (a, middle)
            yield branch([*points, a], stable)
            points, stable = [a], not stable
        points.append(curve[k])
    yield branch(points, stable)
