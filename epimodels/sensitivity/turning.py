"""One turning point, followed from where it is known to many other parameter points.

Along the branch, the height is the distance in the direction in which it runs at the known fold.
A fold is a zero of the parameter's slope in the height, and is found by a guarded secant method.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sympy import Symbol

from checks.errors import NotDerivedError
from epimodels.numeric.arithmetic.conditions import all_hold
from epimodels.numeric.arithmetic.stacks import solved_for
from epimodels.numeric.following.multistart import Face, faces
from epimodels.numeric.system import System
from epimodels.sensitivity.newton import settled
from epimodels.sensitivity.response import Points, Response, in_batches, size_of, some
from epimodels.symbolic.preparation import Setting
from epimodels.topics.measuring import varied
from epimodels.topics.numbers import Turn

FARTHEST = 16.0
"""In height, which is logarithmic. A branch that has not turned by then is taken not to."""
STAGES = 6
"""A point that cannot be reached in one leap is approached in so many."""


@dataclass(frozen=True)
class _Branch:
    face: Face
    normal: Any
    bend: float
    """The second derivative of the parameter's logarithm in the height, at the known fold."""

    def through(self, starts: Any, points: Points, steps: int) -> tuple[Any, Any]:
        """The equilibria at the heights of these positions, and the tangents there."""
        positions, matrices = settled(self.face, starts, points, self.normal, steps)
        return positions, solved_for(matrices, np.eye(len(self.normal))[-1])

    def folds(self, starts: Any, points: Points) -> tuple[Any, Any]:
        """The position of each fold or nan, and whether the branch was lost on the way."""
        positions, tangents = self.through(starts, points, 30)
        count, side = len(starts), np.sign(self.bend)
        found, lost = np.full(starts.shape, np.nan), np.isnan(tangents[:, -1])
        height, bend, reach = np.zeros(count), np.full(count, abs(self.bend)), np.full(count, 0.5)
        below, above = np.full(count, -np.inf), np.full(count, np.inf)
        k = np.flatnonzero(~lost)
        for attempt in range(80):
            slope = side * tangents[k, -1]
            below[k], above[k] = np.where(slope < 0, [height[k], above[k]], [below[k], height[k]])
            step = _step(slope, bend[k], below[k] - height[k], above[k] - height[k], attempt)
            done = (np.abs(step) < 1e-3) & (np.abs(slope * step) < 1e-10)
            found[k[done]] = positions[k[done]]
            lost[k] = ~done & (reach[k] < 1e-3)
            onward = ~done & ~lost[k] & (np.abs(height[k]) < FARTHEST)
            k, step = k[onward], step.clip(-reach[k], reach[k])[onward]
            if not len(k):
                break
            guesses = positions[k] + step[:, None] * tangents[k]
            reached, turned = self.through(guesses, some(points, k), 8)
            good = ~np.isnan(turned[:, -1])
            reach[k] = np.where(good, np.minimum(1.5 * reach[k], 3), np.abs(step) / 4)
            moved = k[good]
            bend[moved] = side * (turned[good, -1] - tangents[moved, -1]) / step[good]
            positions[moved], tangents[moved] = reached[good], turned[good]
            height[moved] += step[good]
        return found, lost


def _step(slope: Any, bend: Any, below: Any, above: Any, attempt: int) -> Any:
    """The secant's step, which stays in a bracket, and overshoots to find one."""
    with np.errstate(all="ignore"):
        step = np.where(bend > 0, -slope / bend, np.where(slope < 0, np.inf, -np.inf))
        bracketed = np.isfinite(above - below)
        inside = (below <= step) & (step <= above)
        bold = np.where((attempt > 1) & (np.abs(step) > 0.05), 2 * step, step)
        return np.where(bracketed, np.where(inside, step, (below + above) / 2), bold)


def fold_response(setting: Setting, known: Mapping[Symbol, float], turn: Turn) -> Response:
    """The bifurcation parameter at the fold that is ``turn`` at the point ``known``."""
    model, parameter = setting.model, varied(setting)
    system = System.of(model, known, **setting.keywords)
    alive = tuple(x for x in model.states if turn.state[x] > 0)
    face = next((face for face in faces(system, parameter) if face.alive == alive), None)
    if face is None:
        raise NotDerivedError("the turning point lies where a class runs empty")
    start = np.log([*(turn.state[x] for x in alive), turn.value])
    branch = _branch(face, start, known)
    assumed = [condition for condition in model.assume if condition.has(parameter)]

    def at(points: Points) -> Any:
        positions, lost = branch.folds(np.tile(start, (size_of(points), 1)), points)
        if lost.any():
            goal, staged = some(points, lost), np.tile(start, (lost.sum(), 1))
            for share in np.linspace(0, 1, STAGES + 1)[1:]:
                stage = {p: known[p] ** (1 - share) * goal[p] ** share for p in known}
                staged, _ = branch.folds(staged, stage)
            positions[lost] = staged
        values = np.exp(positions[:, -1])
        return np.where(all_hold(assumed, {**points, parameter: values}), values, np.nan)

    return Response(in_batches(at), frozenset(model.parameters) - {parameter})


def _branch(face: Face, start: Any, known: Points) -> _Branch:
    tangent = np.linalg.svd(face.imbalance(start[None], known)[1][0])[2][-1]
    normal = np.append(tangent[:-1], 0) / np.linalg.norm(tangent[:-1])
    branch = _Branch(face, normal, 0)
    _, tangents = branch.through(start + np.outer([-0.01, 0.01], normal), known, 30)
    before, after = tangents[:, -1]
    if not before * after < 0:
        raise NotDerivedError("the turning point is too close to a cusp to be followed")
    return replace(branch, bend=float(after - before) / 0.02)


def rc_response(fold: Response, r0: Response, parameter: Symbol) -> Response:
    """R0 at the fold."""

    def at(points: Points) -> Any:
        values = fold.at(points)
        return np.where(np.isnan(values), np.nan, r0.at({**points, parameter: values}))

    return Response(at, fold.parameters)
