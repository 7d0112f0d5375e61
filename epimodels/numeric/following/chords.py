"""Points between the known points of a curve, many at once and in double precision.

A curve is the zero set of a ``Balance``, and is known as an array with one position to a row.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from epimodels.numeric.arithmetic.stacks import solved_for

Balance = Callable[[Any], tuple[Any, Any]]
"""From positions to their residuals and Jacobians. There is one more unknown than equations."""

BATCH = 64
"""More points at once would save no time, and take much memory for a large model."""
SETTLED = 1e-8
"""After a step of Newton's method that is this short, only rounding is left."""


def onto_curve(balance: Balance, guesses: Any, normals: Any) -> Any:
    """The point of the curve in the plane through each guess, or NaN."""
    if len(guesses) > BATCH:
        parts = (slice(k, k + BATCH) for k in range(0, len(guesses), BATCH))
        return np.vstack([onto_curve(balance, guesses[part], normals[part]) for part in parts])
    positions, going = np.array(guesses), np.arange(len(guesses))
    for _ in range(8):
        if not len(going):
            break
        residuals, slopes = balance(positions[going])
        square = np.concatenate([slopes, normals[going, None]], axis=1)
        sides = np.concatenate([residuals, np.zeros((len(going), 1))], axis=1)
        steps = solved_for(square, sides)
        positions[going] -= steps
        going = going[np.abs(steps).max(axis=1) > SETTLED]
    positions[going] = np.nan
    return positions


def between(balance: Balance, starts: Any, ends: Any, shares: Any) -> Any:
    """The points of the curve at these shares of the way along some chords, or NaN."""
    chords = ends - starts
    guesses = starts + shares[:, None] * chords
    found = onto_curve(balance, guesses, chords)
    found[np.linalg.norm(found - guesses, axis=1) > np.linalg.norm(chords, axis=1)] = np.nan
    return found


def subdivided(balance: Balance, curve: Any, parts: int, chords: Any = None) -> Any:
    """The curve with each of these chords, by default all, cut into parts."""
    chords = np.repeat(np.arange(len(curve) - 1) if chords is None else chords, parts - 1)
    shares = np.resize(np.arange(1, parts) / parts, len(chords))
    added = between(balance, curve[chords], curve[chords + 1], shares)
    whole = np.insert(curve, chords + 1, added, axis=0)
    return whole[np.isfinite(whole).all(axis=1)]


def zeros(function: Callable[[Any, Any], Any], at_start: Any, at_end: Any) -> Any:
    """Where in [0, 1] each of several functions changes sign, be it by a jump.

    ``function(which, shares)`` evaluates those with these indices. The method is regula falsi in
    its Illinois form, and bisection where that is slow.
    """
    a, b = np.zeros(len(at_start)), np.ones(len(at_start))
    fa, fb = np.array(at_start, dtype=float), np.array(at_end, dtype=float)
    k = np.flatnonzero(fb)
    for turn in range(60):
        if not len(k):
            break
        weight = fb[k] / (fb[k] - fa[k]) if turn < 16 else 0.5
        c = b[k] - weight * (b[k] - a[k])
        fc = function(k, c)
        crossed, moved = fc * fb[k] < 0, np.abs(c - b[k])
        a[k], fa[k] = np.where(crossed, b[k], a[k]), np.where(crossed, fb[k], fa[k] / 2)
        b[k], fb[k] = c, fc
        k = k[(moved > 1e-12) & (np.abs(fc) > 0)]
    return b


def located(balance: Balance, start: Any, end: Any, test: Callable[[Any], Any]) -> Any:
    """The point of the curve between two others at which a function of positions changes sign.

    At a corner, which Newton's method cannot land on, it is the last point that was reached.
    """
    reached = [start]

    def at(_: Any, shares: Any) -> Any:
        position = between(balance, start[None], end[None], shares)
        reached.extend(position[np.isfinite(position).all(axis=1)])
        return test(position)

    zeros(at, *test(np.array([start, end]))[:, None])
    return reached[-1]


def _beyond(column: int, edge: float) -> Callable[[Any], Any]:
    return lambda positions: positions[:, column] - edge


def clipped(balance: Balance, curve: Any, column: int, low: float, high: float) -> Any:
    """The curve with each end that lies beyond these bounds of a coordinate moved onto them."""
    curve = np.array(curve)
    if len(curve) < 2:
        return curve
    for end, inner in (0, 1), (-1, -2):
        edge = np.clip(curve[end, column], low, high)
        if edge != curve[end, column]:
            curve[end] = located(balance, curve[inner], curve[end], _beyond(column, edge))
    return curve[np.append(True, np.abs(np.diff(curve, axis=0)).max(axis=1) > 1e-11)]
