"""Curves of equilibria by pseudo-arclength continuation, in logarithmic coordinates."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from mpmath import mpf
from sympy import Symbol

from checks.errors import NotDerivedError
from epimodels.numeric.arithmetic.bracketing import bracketed_zero
from epimodels.numeric.arithmetic.kernels import mp_derivatives
from epimodels.numeric.arithmetic.matrices import solve
from epimodels.numeric.following.multistart import SINGULAR, SOLVED, Face, faces, refined
from epimodels.numeric.points import State
from epimodels.numeric.system import System, find_zero

MOST_POINTS = 5000
SHORTEST_STEP = 1e-7


@dataclass(frozen=True)
class Window:
    """The logarithms of the parameter between which to follow, and the longest step to take."""

    low: float
    high: float
    stride: float = 0.3
    share: float = np.inf
    """The longest step on linear axes, as a share of the range or of the largest value so far."""


def tangent(face: Face, position: Any) -> Any:
    """The unit tangent, oriented by a determinant so that it keeps its way round any corner."""
    return _along(face.imbalance(position)[1])


def _along(slopes: Any) -> Any:
    if not np.isfinite(slopes).all():
        return np.full(slopes.shape[1], np.nan)
    _, strengths, directions = np.linalg.svd(slopes)
    if strengths[-1] < SINGULAR / 10:
        return np.full(slopes.shape[1], np.nan)
    return directions[-1] * np.linalg.slogdet(np.vstack([slopes, directions[-1]]))[0]


def corrected(face: Face, guess: Any, normal: Any) -> Any:
    """The point of the curve in the plane through the guess, or None."""
    return _with_slopes(face, guess, normal)[0]


def _with_slopes(face: Face, guess: Any, normal: Any) -> tuple[Any, Any]:
    position, square, sides = guess, np.tile(normal, (len(guess), 1)), np.zeros(len(guess))
    for _ in range(8):
        residuals, slopes = face.imbalance(position)
        if np.abs(residuals).max() < SOLVED / 100:
            return position, slopes
        square[:-1], sides[:-1] = slopes, residuals
        try:
            position = position - np.linalg.solve(square, sides)
        except np.linalg.LinAlgError:
            break
    return None, None


def _follow(
    face: Face, start: Any, way: float, window: Window, highest: Any
) -> tuple[list[Any], bool]:
    """The points after the start in one direction, and whether they return to it."""
    points: list[Any] = []
    position, heading, step = start, way * tangent(face, start), window.stride / 8
    spans = np.array([*np.exp(highest[:-1]), np.exp(window.high) - np.exp(window.low)])
    if not np.isfinite(heading).all():
        raise NotDerivedError("the endemic equilibria seem to form a continuum, not a simple curve")
    anchor = start
    for _ in range(MOST_POINTS):
        spans[:-1] = np.maximum(spans[:-1], np.exp(position[:-1]))
        speed = np.abs(heading * np.exp(position) / spans).max()
        step = min(step, window.stride / np.abs(heading).max(), window.share / speed)
        new, slopes = _with_slopes(face, position + step * heading, heading)
        turned = heading if new is None else _along(slopes)
        alignment = turned @ heading
        if (
            new is None
            or not abs(alignment) > 0.995
            or np.linalg.norm(new - position) > 1.02 * step
        ):
            step /= 2
            if step > SHORTEST_STEP:
                continue
            # A corner, from max or min: go on with the tangent from beyond it.
            beyond = position + 4 * SHORTEST_STEP * heading
            turned, step, alignment = way * tangent(face, beyond), 1e-4, 1
            new = corrected(face, beyond + step * turned, turned)
            if new is None or not np.isfinite(turned).all():
                if np.abs(position - start).max() > 10:
                    return points, False
                raise NotDerivedError("continuation could not follow the endemic branch")
        else:
            # The determinant changes sign where two curves cross, and the way must change too.
            way = np.sign(alignment)
        if len(points) > 3 and distance(start[None], np.array([position, new]))[0] < step / 50:
            return [*points, start], True
        position, heading, step = new, turned * np.sign(alignment), step * 1.6
        points.append(position)
        if not window.low <= position[-1] <= window.high or np.abs(position).max() > 200:
            return points, False
        # Toward a boundary or infinity the state runs on while the parameter stands still.
        anchor = anchor if abs(position[-1] - anchor[-1]) < 1e-9 else position
        if np.abs(position - anchor).max() > 4 * window.stride:
            return points, False
    raise NotDerivedError("the endemic branch is too long to follow")


def distance(points: Any, curve: Any) -> Any:
    """From each point to a polyline."""
    starts, chords = curve[:-1], np.diff(curve, axis=0)
    offsets = points[:, None] - starts
    along = np.clip((offsets * chords).sum(-1) / ((chords**2).sum(-1) + 1e-300), 0, 1)
    return np.linalg.norm(offsets - along[..., None] * chords, axis=-1).min(axis=1)


def curves(face: Face, seeds: Any, window: Window) -> Iterator[Any]:
    """The curves through some equilibria, each once, as arrays of positions."""
    while len(seeds):
        start, highest = seeds[0], seeds.max(axis=0)
        ahead, closed = _follow(face, start, 1, window, highest)
        behind = [] if closed else _follow(face, start, -1, window, highest)[0]
        curve = np.array([*reversed(behind), start, *ahead])
        yield curve
        seeds = seeds[1:][distance(seeds[1:], curve) > 0.02] if len(curve) > 1 else seeds[1:]


def _wide_curves(face: Face) -> Iterator[Any]:
    centre = np.log(float(face.system.values.get(face.unknowns[-1]) or 1))
    seeds = face.scatter(centre + np.random.default_rng(0).uniform(-1, 1, 97) ** 3 * 12)
    return curves(face, seeds, Window(centre - 16, centre + 16))


def followed_states(system: System, parameter: Symbol) -> list[State]:
    """The endemic states that many starts reach, and those on curves from other values."""
    found = []
    level = np.log(float(system.values[parameter]))
    for face in faces(system, parameter):
        guesses = [face.scatter([level])]
        try:
            for curve in _wide_curves(face):
                near = np.flatnonzero(np.diff(np.sign(curve[:, -1] - level)))
                starts = np.vstack([curve[near], curve[near + 1]])
                starts[:, -1] = level
                if len(starts):
                    guesses.append(face.settle(starts))
        except NotDerivedError:
            pass  # The curves only add starts, and the list does not claim to be complete.
        found += refined(face, np.vstack(guesses))
    return found


def followed_folds(system: System, parameter: Symbol) -> list[tuple[mpf, State]]:
    """The turning points on the curves that many starts reach."""
    found: list[State] = []
    for face in faces(system, parameter):
        for curve in _wide_curves(face):
            marks = []
            for position, chord in zip(curve, np.gradient(curve, axis=0), strict=True):
                heading = tangent(face, position)
                if abs(heading[-1]) > 1e-10:
                    marks.append((position, heading * np.sign(heading @ chord)))
            for (a, before), (b, after) in pairwise(marks):
                if before[-1] * after[-1] > 0:
                    continue
                turn = _turning_point(face, a, b, int(np.argmax(before * after)))
                fold = turn and face.whole({}) | turn
                if fold and all(
                    any(abs(old[x] - v) > 1e-12 * v for x, v in fold.items()) for old in found
                ):
                    found.append(fold)
    return [(fold.pop(parameter), fold) for fold in found]


def _turning_point(face: Face, a: Any, b: Any, k: int) -> State | None:
    """Where the parameter is extreme between two positions, as a function of coordinate k.

    None if the turn was only the rounding of double precision.
    """
    lead = face.unknowns[k]
    state = face.state_at((a + b) / 2)
    del state[lead]

    def slope(value: mpf) -> mpf:
        fixed = face.fixed | {lead: value}
        state.update(find_zero(face.formulas, state, fixed))
        rows = mp_derivatives(face.formulas, (lead, *state), fixed | state)
        return solve([row[1:] for row in rows], [row[:1] for row in rows])[-1][0]

    low, high = face.state_at(a)[lead], face.state_at(b)[lead]
    at_low, at_high = slope(low), slope(high)
    if at_low * at_high > 0:
        return None
    try:
        value = bracketed_zero(slope, low, at_low, high, at_high)
    except NotDerivedError:
        # At a corner the slope jumps, and only bisection converges.
        for _ in range(150):
            value = (low + high) / 2
            low, high = (value, high) if slope(value) * at_low > 0 else (low, value)
    slope(value)
    if min(value, *state.values()) <= 0:
        raise NotDerivedError("continuation lost the endemic branch near a turning point")
    return state | {lead: value}
