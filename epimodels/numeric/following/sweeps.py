"""The endemic equilibria along one parameter, with every point at which an eigenvalue crosses.

The real parts of the eigenvalues, in falling order, are continuous along a branch. A zero of one
of them is a Hopf point if that eigenvalue is not real, and a fold if the parameter turns back.
Unlike a Hurwitz determinant, they do not vanish at a saddle with eigenvalues of sum zero.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import cycle, islice
from math import log
from typing import Any, Literal

import numpy as np
from sympy import Symbol

from checks.errors import NotDerivedError
from epimodels.numeric.arithmetic.kernels import numpy_derivatives, numpy_values
from epimodels.numeric.following.chords import (
    clipped,
    located,
    onto_curve,
    subdivided,
)
from epimodels.numeric.following.constrained import NOISE, Constrained
from epimodels.numeric.following.continuation import Window, curves, distance
from epimodels.numeric.following.multistart import Face, faces
from epimodels.numeric.points import Point
from epimodels.numeric.system import System

STARTS, PATIENCE = 150, 24
"""One start is enough for a branch, and few that converge take more steps than this."""
STANDSTILL = 1e-6
"""A parameter that changes by less than this share has reached the end of its branch."""


@dataclass(frozen=True)
class SpecialPoint:
    """Where an eigenvalue crosses the imaginary axis."""

    kind: Literal["fold", "hopf", "other"]
    """The others are where a strain can invade, and corners of ``max`` or ``min``."""
    face: Face
    position: Any
    frequency: float

    @property
    def value(self) -> float:
        return float(np.exp(self.position[-1]))

    @property
    def state(self) -> dict[Symbol, float]:
        there = self.face.coordinates(self.position)
        return {x: float(there[x]) for x in self.face.system.states}


@dataclass(frozen=True)
class Stretch:
    """Equilibria from one crossing, or one end of their branch, to the next."""

    values: Any
    """The parameter, as an array."""
    states: dict[Symbol, Any]
    stable: bool


@dataclass
class Sweep:
    stretches: list[Stretch] = field(default_factory=list)
    crossings: list[SpecialPoint] = field(default_factory=list)
    obstacles: list[str] = field(default_factory=list)
    """Why a branch was found and not followed."""
    remarks: list[str] = field(default_factory=list)
    """On the stretches that are not stable, and yet have no eigenvalue that makes them unstable."""


@np.errstate(all="ignore")
def sweep(
    system: System,
    parameter: Symbol,
    low: float,
    high: float,
    *,
    share: float = np.inf,
    known: Sequence[Point] = (),
    onsets: Sequence[Point] = (),
    likely: Sequence[float] = (),
    thorough: bool = False,
) -> Sweep:
    """Follow each branch that is ``known``, that leaves another, or that many starts lead to.

    ``share`` is the longest step on linear axes. ``onsets`` are disease-free states at a
    threshold; like the known states, they hold the parameter too. ``likely`` are values of the
    parameter at which to start, besides some all over the range.
    """
    window = Window(log(low), log(high), stride=1.0, share=3 * share)
    flow = Constrained.of(system.generic(parameter))
    spread = [*np.linspace(low, high, 26)[1:-1], *np.geomspace(low, high, 14)[1:-1]]
    levels = np.log([*islice(cycle(likely), 61), *spread, low * (1 + 1e-7), high * (1 - 1e-7)])
    found = Sweep()
    for face in sorted(faces(system, parameter), key=lambda face: len(face.alive)):
        own = [s for s in known if {x for x, a in s.items() if a} == set(face.unknowns)]
        seeds = [face.scatter(levels) if thorough else face.scatter(levels, STARTS, PATIENCE)]
        seeds += [_position(face, state) for state in own]
        invasions = [c.state | {parameter: c.value} for c in found.crossings if c.kind == "other"]
        seeds += [_invaded(face, onset) for onset in (*onsets, *invasions)]
        starts = np.vstack(seeds)
        starts = starts[(window.low <= starts[:, -1]) & (starts[:, -1] <= window.high)]
        # The rate of an empty class may vanish on only a part of the face.
        empty = [x not in face.alive for x in system.states]
        idle = np.abs(numpy_values(system.rates, face.point_at(starts))[:, empty]) < 1e-15
        starts = starts[idle.all(axis=1)]
        for curve in _branches(face, starts, window, found.obstacles):
            _divide(face, flow, curve, found)
    return found


def _invaded(face: Face, onset: Point) -> Any:
    """A point on the face's branch that leaves this state of a smaller face, if there is one."""
    system, parameter = face.system, face.unknowns[-1]
    present = {x: onset[x] for x in system.states if onset[x]}
    new = [x for x in face.alive if x not in present]
    if not new or not present.keys() <= set(face.alive):
        return np.empty((0, len(face.unknowns)))
    places = [system.states.index(x) for x in new]
    block = numpy_derivatives(system.rates, system.states, system.where(onset))[
        np.ix_(places, places)
    ]
    mode = np.abs(np.linalg.svd(np.nan_to_num(block))[2][-1]) + 1e-12
    trace = 1e-6 * max(present.values(), default=1)
    state = {**present, **dict(zip(new, trace * mode, strict=True)), parameter: onset[parameter]}
    guess = _position(face, state)
    normal = np.eye(len(guess))[face.alive.index(new[mode.argmax()])]
    return onto_curve(face.imbalance, guess[None], normal[None])


def _position(face: Face, state: Point) -> Any:
    return np.log([float(state[x]) for x in face.unknowns])


def _branches(face: Face, seeds: Any, window: Window, obstacles: list[str]) -> Iterator[Any]:
    """Each once. A seed from which the way is lost counts only if no other leads to it."""
    # The best conditioned equilibria first.
    strengths = np.linalg.svd(face.imbalance(seeds)[1], compute_uv=False)[:, -1]
    seeds = seeds[np.argsort(-strengths)]
    lost: list[tuple[Any, str]] = []
    followed: list[Any] = []
    while len(seeds) and len(lost) < 5:
        try:
            curve = next(curves(face, seeds, window))
        except NotDerivedError as error:
            lost.append((seeds[0], str(error)))
            curve = seeds[:1]
        seeds = seeds[1:]
        curve = clipped(face.imbalance, curve, -1, window.low, window.high)
        if len(curve) > 1:
            curve = subdivided(face.imbalance, curve, 3)
            seeds = seeds[distance(seeds, curve) > 0.02]
            if all(
                distance(curve[::5], old).min() > 1e-3 or _parts(curve, old) for old in followed
            ):
                followed.append(curve)
                yield curve
    for seed, reason in lost:
        if all(distance(seed[None], curve)[0] > 0.02 for curve in followed):
            obstacles.append(reason)


def _parts(curve: Any, other: Any) -> bool:
    """Whether a curve that meets another is a different one."""
    return bool(np.median(distance(curve[::5], other)) > 0.02)


def _trimmed(curve: Any) -> Any:
    """Without the last of a run toward a boundary, where rounding would fake turns and signs."""
    lengths = np.append(0, np.abs(np.diff(curve, axis=0)).max(axis=1).cumsum())
    further = np.searchsorted(lengths, lengths + 2)
    first = np.flatnonzero(np.append(True, np.abs(curve[:, -1] - curve[-1, -1]) > 1e-3))[-1]
    for k in range(first, len(curve)):
        before, after = np.ptp(curve[: k + 1, -1]), np.ptp(curve[k : further[k] + 1, -1])
        if further[k] < len(curve) and after < STANDSTILL / 10 < before:
            return curve[: further[k] + 1]
    return curve


def _with_near_misses(face: Face, flow: Constrained, curve: Any) -> tuple[Any, Any]:
    """The curve and its eigenvalues, with more points where a pair may cross and cross back."""
    values = flow.eigenvalues(face, curve)
    for _ in range(6):
        gaps = np.abs(values.real)
        before, here, after = gaps[:-2], gaps[1:-1], gaps[2:]
        one_side = np.abs(np.sign(values.real[:-2]) + np.sign(values.real[2:])) == 2
        dips = (here <= np.minimum(before, after)) & (here < 0.5 * np.maximum(before, after))
        dips &= one_side & (values.imag[1:-1] > 0) & (here > NOISE * np.abs(values[1:-1]))
        places = np.flatnonzero(dips.any(axis=1))
        if not len(places):
            break
        curve = subdivided(face.imbalance, curve, 4, np.union1d(places, places + 1))
        values = flow.eigenvalues(face, curve)
    return curve, values


def _signs(values: Any) -> Any:
    """Of the real parts. One that is lost in rounding keeps the sign of its neighbours."""
    clear = np.abs(values.real) > NOISE * np.abs(values).max(axis=1, keepdims=True)
    latest = np.maximum.accumulate(np.where(clear, np.arange(len(values))[:, None], 0))
    rows = np.maximum(latest, clear.argmax(axis=0))
    return np.take_along_axis(np.where(clear, np.sign(values.real), 0), rows, axis=0)


def _divide(face: Face, flow: Constrained, curve: Any, found: Sweep) -> None:
    """Add a branch's crossings, and the stretches between them."""
    if np.ptp(curve[:, -1]) < 1e-9:  # A continuum at one value of the parameter.
        there = face.coordinates(curve)
        found.stretches.append(Stretch(there.pop(face.unknowns[-1]), there, False))
        found.remarks.append(
            f"At {face.unknowns[-1]} = {np.exp(curve[0, -1]):.6g} the endemic states form a"
            " continuum, which is listed as unstable."
        )
        return
    curve, values = _with_near_misses(face, flow, _trimmed(_trimmed(curve)[::-1])[::-1])
    signs = _signs(values)
    if (signs.max(axis=1) == 0).any():
        found.remarks.append(
            "Along a branch the leading eigenvalues have the real part 0, as at a centre. That"
            " leaves its stability open, and it is listed as unstable."
        )
    cuts: list[tuple[int, Any]] = []
    for k in np.flatnonzero(np.diff(signs, axis=0).any(axis=1)).tolist():
        ranks = np.flatnonzero(signs[k] != signs[k + 1])
        here = list(_crossings(face, flow, curve, k, ranks))
        found.crossings += here
        cuts += [(k, crossing.position) for crossing in here]
    start, head = 0, curve[:0]
    for k, cut in [*cuts, (len(curve) - 1, curve[:0])]:
        positions = np.vstack([head, curve[start : k + 1], cut])
        if start <= k:
            stable = bool((signs[k] < 0).all())
        else:
            middle = subdivided(face.imbalance, positions, 2)[1:2]
            stable = bool((flow.eigenvalues(face, middle).real < 0).all())
        if not start:
            positions = _finished(positions[::-1])[::-1]
        there = face.coordinates(positions if len(cut) else _finished(positions))
        found.stretches.append(Stretch(there.pop(face.unknowns[-1]), there, stable))
        start, head = k + 1, cut


def _crossings(
    face: Face, flow: Constrained, curve: Any, k: int, ranks: Any
) -> Iterator[SpecialPoint]:
    """Those of the eigenvalues of these ranks, in their order from point k to the next."""
    a, b = curve[k : k + 2]

    def real_part(rank: int, positions: Any) -> Any:
        return flow.eigenvalues(face, positions)[:, rank].real

    found: dict[float, SpecialPoint] = {}
    partner = None
    for rank in ranks:
        if rank == partner:
            continue
        test = partial(real_part, rank)
        position = located(face.imbalance, a, b, test) if test(np.array([a, b])).prod() < 0 else a
        value = flow.eigenvalues(face, position[None])[0, rank]
        partner = rank + 1 if value.imag > 0 else None
        kind: Literal["fold", "hopf", "other"] = "other"
        # The crossing may be one of the curve's own points, which is on neither side of it.
        apart = np.abs(curve - position).max(axis=1) > 1e-3 * np.abs(b - a).max()
        before, after = curve[: k + 1][apart[: k + 1]][-1:], curve[k + 1 :][apart[k + 1 :]][:1]
        if abs(value.real) < 1e-6 * abs(value.imag):
            kind = "hopf"
        elif ((before - position)[:, -1] * (after - position)[:, -1] > 0).any():
            kind = "fold"
        along = round(float((position - a) @ (b - a) / ((b - a) @ (b - a))), 8)
        found.setdefault(along, SpecialPoint(kind, face, position, float(abs(value.imag))))
    return (found[along] for along in sorted(found))


def _finished(positions: Any) -> Any:
    """With the long run toward a boundary, which logarithms never reach, replaced by its limit."""
    moving = np.flatnonzero(np.abs(positions[:, -1] - positions[-1, -1]) > STANDSTILL)
    kept = positions[: moving[-1] + 2 if len(moving) else 1]
    with np.errstate(invalid="ignore"):
        change = positions[-1] - kept[-1]
    if (change > 1).any():
        return kept
    return (
        np.vstack([kept, np.where(change < -1, -np.inf, positions[-1])]) if change.any() else kept
    )
