"""The curve that a fold, a Hopf point or a strain's invasion traces as two parameters vary.

A position holds the logarithms of the compartments, of both parameters and, on a Hopf curve, of
the frequency. So a curve never leaves the admissible states: where a fold reaches the
disease-free state, or the frequency vanishes at a Bogdanov-Takens point, it runs to infinity while
the parameters come to a standstill.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp
from sympy import Symbol

from epimodels.numeric.arithmetic.compiling import Formulas
from epimodels.numeric.arithmetic.kernels import numpy_derivatives, numpy_values
from epimodels.numeric.arithmetic.stacks import solved, solved_for, spectra
from epimodels.numeric.diagrams.axes import Axis
from epimodels.numeric.diagrams.levels import runs
from epimodels.numeric.following.chords import (
    clipped,
    located,
    onto_curve,
    subdivided,
)
from epimodels.numeric.following.constrained import Constrained
from epimodels.numeric.following.continuation import distance
from epimodels.numeric.following.multistart import Face
from epimodels.numeric.following.sweeps import SpecialPoint

MOST_STEPS = 600
DIFFERENCE = 1e-5
STANDSTILL = 1e-5
"""The curve ends where the parameters move this much slower than the state."""
STRIDE = 0.8
"""The longest step in any logarithm."""
SHARE = 0.04
"""The longest step on the map, as a share of its side. Each is cut into parts afterwards."""


@dataclass(frozen=True)
class TwoParameterFace(Face):
    """A face on which a second parameter varies too."""

    other: Symbol

    @property
    def unknowns(self) -> tuple[Symbol, ...]:
        return (*self.alive, self.parameter, self.other)


@dataclass(frozen=True)
class Locus:
    """The equations of one kind of curve on one face."""

    kind: str
    sheet: TwoParameterFace
    flow: Constrained
    axes: tuple[Axis, Axis]
    corner: Formulas = ()
    """For a fold at a corner, as of ``min``: the two formulas that are equal there."""

    @property
    def columns(self) -> slice:
        """Of the two parameters."""
        return slice(len(self.sheet.alive), len(self.sheet.unknowns))

    def position_of(self, crossing: SpecialPoint) -> Any:
        there = {**crossing.face.fixed, crossing.face.parameter: crossing.value}
        more = [float(there[axis.parameter]) for axis in self.axes]
        more += [crossing.frequency] if self.kind == "hopf" else []
        return np.append(crossing.position[:-1], np.log(more))

    def conditions(self, clusters: Any) -> Any:
        """What vanishes on the curve beyond the rates, for clusters of positions close together."""
        shape, sheet = clusters.shape[:2], self.sheet
        states = clusters[..., : self.columns.stop].reshape(-1, self.columns.stop)
        if self.kind == "hopf":
            matrices = self.flow.jacobians(sheet.point_at(states))
            matrices = matrices.reshape(*shape, *matrices.shape[1:])
            return _pair_conditions(matrices * np.exp(-clusters[..., -1, None, None]))
        if self.corner:
            return _gap(self.corner, sheet, states).reshape(*shape, 1)
        if self.kind == "fold":
            return self._determinant(states).reshape(*shape, 1)
        system = sheet.system
        empty = [k for k, x in enumerate(system.states) if x not in sheet.alive]
        slopes = numpy_derivatives(system.rates, system.states, sheet.point_at(states))
        return spectra(slopes[:, empty][..., empty])[:, 0].real.reshape(*shape, 1)

    def _determinant(self, states: Any) -> Any:
        return np.linalg.det(self.sheet.imbalance(states)[1][..., :-2])

    def _turning(self, positions: Any) -> Any:
        """Positive where the branch turns back at the corner, and does not merely bend."""
        across = self.balance(positions)[1][:, -1]
        across *= 1e-9 / np.linalg.norm(across, axis=1, keepdims=True)
        return -self._determinant(positions + across) * self._determinant(positions - across)

    def parts(self, curve: Any) -> list[Any]:
        """The stretches of a traced curve that are of its kind."""
        if not self.corner:
            return [curve]
        turns = self._turning(curve) > 0
        places = np.flatnonzero(np.diff(turns))
        for k in places[::-1]:
            end = located(self.balance, curve[k], curve[k + 1], self._turning)
            curve = np.insert(curve, k + 1, end, axis=0)
        return runs(curve, np.insert(turns, places + 1, True))

    def balance(self, positions: Any) -> tuple[Any, Any]:
        width = positions.shape[1]
        residuals, slopes = self.sheet.imbalance(positions[:, : self.columns.stop])
        slopes = np.pad(slopes, ((0, 0), (0, 0), (0, width - self.columns.stop)))
        moves = DIFFERENCE * np.vstack([np.zeros(width), np.eye(width), -np.eye(width)])
        here, ahead, behind = np.split(
            self.conditions(positions[:, None] + moves), [1, width + 1], 1
        )
        gradients = (ahead - behind).transpose(0, 2, 1) / (2 * DIFFERENCE)
        return np.hstack([residuals, here[:, 0]]), np.concatenate([slopes, gradients], axis=1)

    def on_map(self, position: Any) -> Any:
        values = np.exp(position[self.columns])
        return np.array([axis.share(value) for axis, value in zip(self.axes, values, strict=True)])

    def passes_through(self, curve: Any, position: Any) -> bool:
        seen = slice(self.columns.stop)
        if distance(position[None, seen], curve[:, seen])[0] < 0.02:
            return True
        ends = curve[[0, -1], self.columns] - position[self.columns]
        return bool(np.abs(ends).max(axis=1).min() < 100 * STANDSTILL)

    def traced(self, start: Any, marked: tuple[float | None, ...]) -> tuple[Any, bool]:
        """The curve through a position, and whether it was followed to both its ends.

        It has a point wherever a parameter has its ``marked`` value.
        """
        slopes = self.balance(start[None])[1][0]
        sizes = np.linalg.norm(slopes, axis=1, keepdims=True)
        if not (np.isfinite(sizes).all() and sizes.all()):
            return start[None], False
        heading = np.linalg.svd(slopes / sizes)[2][-1]
        start = onto_curve(self.balance, start[None], heading[None])[0] if self.corner else start
        ahead, whole = self._followed(start, heading)
        closed = bool(ahead) and ahead[-1] is start
        behind, also_whole = ([], True) if closed else self._followed(start, -heading)
        curve = np.array([*reversed(behind), start, *ahead])
        columns = range(self.columns.start, self.columns.stop)
        for column, axis in zip(columns, self.axes, strict=True):
            curve = clipped(self.balance, curve, column, np.log(axis.start), np.log(axis.stop))
        curve = subdivided(self.balance, curve, 4)
        for column, value in zip(columns, marked, strict=True):
            curve = self._with_level(curve, column, np.log(value)) if value else curve
        return curve, whole and also_whole

    def _with_level(self, curve: Any, column: int, level: float) -> Any:
        def gap(positions: Any) -> Any:
            return positions[:, column] - level

        places = np.flatnonzero(gap(curve[:-1]) * gap(curve[1:]) < -1e-14)
        added = [located(self.balance, curve[k], curve[k + 1], gap) for k in places]
        return np.insert(curve, places + 1, added, axis=0) if added else curve

    def _tangent(self, position: Any, heading: Any) -> Any:
        square = np.vstack([self.balance(position[None])[1][0], heading])
        tangent = solved_for(square[None], np.eye(len(heading))[-1])[0]
        return tangent / np.linalg.norm(tangent)

    def _followed(self, start: Any, heading: Any) -> tuple[list[Any], bool]:
        bounds = np.log([(axis.start, axis.stop) for axis in self.axes]).T
        points: list[Any] = []
        position, step = start, STRIDE / 8
        for _ in range(MOST_STEPS):
            speed = np.abs(self.on_map(position + 1e-6 * heading) - self.on_map(position)).max()
            step = min(step, STRIDE / np.abs(heading).max(), SHARE * 1e-6 / (speed + 1e-300))
            new = onto_curve(self.balance, (position + step * heading)[None], heading[None])[0]
            turned = self._tangent(new, heading)
            if not (turned @ heading > 0.99 and np.linalg.norm(new - position) < 1.05 * step):
                step /= 2
                if step > 1e-7:
                    continue
                # Rounding may end the approach to a limit a little early, and a corner ends it.
                earlier = [x for x in (start, *points) if np.abs(x - position).max() > 1]
                moved = np.abs(position - earlier[-1])[self.columns].max() if earlier else 1
                corner = corner_at(self.sheet, position[: self.columns.stop])
                return points, bool(moved < 100 * STANDSTILL or corner)
            if len(points) > 3 and distance(start[None], np.array([position, new]))[0] < step / 30:
                return [*points, start], True
            slowing = np.abs(turned[self.columns]).max() < np.abs(heading[self.columns]).max()
            position, heading, step = new, turned, 1.6 * step
            points.append(position)
            values = position[self.columns]
            if (values < bounds[0]).any() or (values > bounds[1]).any():
                return points, True
            if slowing and np.abs(heading[self.columns]).max() < STANDSTILL:
                return points, True
        return points, False


def corner_at(face: Face, position: Any) -> Formulas:
    """The two formulas between which the equations switch at a position, if they do."""
    pairs = []
    for formula in face.formulas:
        pairs += [p for node in formula.atoms(sp.Max, sp.Min) for p in combinations(node.args, 2)]
        pairs += [node.args for node in formula.atoms(sp.Rel)]
    return next((p for p in pairs if abs(_gap(p, face, position[None]).item()) < 1e-4), ())


def _gap(pair: Formulas, face: Face, positions: Any) -> Any:
    """Their difference, as a share of its terms."""
    terms = numpy_values(sp.Add.make_args(pair[0] - pair[1]), face.point_at(positions))
    return np.broadcast_to(terms.sum(axis=-1) / np.abs(terms).sum(axis=-1), len(positions))


def _pair_conditions(clusters: Any) -> Any:
    """The sum of the two eigenvalues that are nearest to i and -i, and their product less 1.

    Unlike the eigenvalues themselves, these stay smooth where the two meet. Each matrix is
    projected on that pair's plane in the first of its cluster, which is right to first order.
    """

    def plane(matrices: Any) -> Any:
        values, vectors = np.linalg.eig(np.nan_to_num(matrices, posinf=0, neginf=0))
        nearest = np.argsort(np.hypot(values.real, np.abs(values.imag) - 1), axis=1)[:, None, :2]
        return np.take_along_axis(vectors.astype(complex), nearest, axis=2)

    right = plane(clusters[:, 0])
    left = plane(clusters[:, 0].transpose(0, 2, 1)).transpose(0, 2, 1)
    images = clusters @ right.real[:, None] + 1j * (clusters @ right.imag[:, None])
    with np.errstate(invalid="ignore"):
        pairs = solved(left @ right, left)[:, None] @ images
        sums, products = pairs[..., 0, 0] + pairs[..., 1, 1], np.linalg.det(pairs)
    return np.stack([sums.real, products.real - 1], axis=-1)
