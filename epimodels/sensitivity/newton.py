"""Newton's method for an equilibrium at each of many parameter points, in logarithms."""

from typing import Any

import numpy as np

from epimodels.numeric.arithmetic.stacks import solved_for
from epimodels.numeric.following.multistart import Face
from epimodels.sensitivity.response import Points, some

LONGEST_STEP = 3.0
LAST_STEP = 1e-5
"""Convergence is quadratic, so the error after such a step is near its square."""
FARTHEST = 25.0
"""From the start. A class that has moved so far is on its way to zero or to infinity."""


@np.errstate(invalid="ignore")
def settled(
    face: Face,
    starts: Any,
    points: Points,
    normal: Any = None,
    steps: int = 30,
    drag: Any = None,
) -> tuple[Any, Any]:
    """The positions that are reached, and the derivatives there; nan where none is.

    If the face has a parameter, a position moves only at right angles to ``normal``, and that row
    completes the matrix of derivatives. With a ``drag`` matrix, the steps follow a flow while the
    imbalance is large (pseudo-transient continuation), and so do not leap over a stable state.
    """
    count, size = starts.shape
    found, matrices = np.full((count, size), np.nan), np.full((count, size, size), np.nan)
    going = np.flatnonzero(np.isfinite(starts).all(axis=1))
    positions = starts[going]
    for _ in range(steps):
        if not len(going):
            break
        residuals, slopes = face.imbalance(positions, some(points, going))
        if normal is not None:
            residuals = np.pad(residuals, ((0, 0), (0, 1)))
            slopes = np.concatenate([slopes, np.broadcast_to(normal, (len(going), 1, size))], 1)
        if drag is None:
            moves = solved_for(slopes, residuals)
        else:
            imbalance = np.abs(residuals).max(axis=1)[:, None, None]
            moves = solved_for(slopes - imbalance * drag, residuals)
        lengths = np.abs(moves).max(axis=1)
        positions = positions - moves / np.maximum(1, lengths / LONGEST_STEP)[:, None]
        done = lengths < LAST_STEP
        found[going[done]], matrices[going[done]] = positions[done], slopes[done]
        onward = ~done & (np.abs(positions - starts[going]).max(axis=1) < FARTHEST)
        going, positions = going[onward], positions[onward]
    return found, matrices
