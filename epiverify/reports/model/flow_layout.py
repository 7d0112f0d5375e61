"""Boxes and labelled flows as a diagram in which no label covers anything.

Lengths are in em. Positions are complex numbers, with the imaginary axis pointing down.
"""

import cmath
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from epiverify.reports.document import TEXT_WIDTH, Arrow, Diagram, Node, Position
from epiverify.reports.formulas.boxes import Box
from epiverify.reports.model.grid import Track, grid

Flow = tuple[int | None, int | None]
"""From one box to another, by their places in a list; None is the outside."""
Curve = tuple[complex, complex, complex, complex]
"""A cubic Bézier curve."""

BOX_HEIGHT, LABEL_HEIGHT, ROW = 2.0, 1.2, 5.8
STUB = 1.6
"""The length of an arrow from or to the outside."""
LANE = 0.3
"""How far each of two opposite arrows keeps from the middle."""
SPREADS = (1, 1.15, 1.3, 1.6, 2, 3)
"""The grid is stretched by each in turn, until nothing is covered."""
CLASH = 10
"""The cost of covering something. That of any mere blemish is less."""
# In degrees, clockwise from the right; the best first.
INFLOW_SIDES = (180, 270, 90, 225, 135, 315, 45, 0, 245, 295, 115, 65)
OUTFLOW_SIDES = (90, 270, 45, 315, 135, 225, 0, 180, 65, 115, 295, 245)


@dataclass(frozen=True)
class _Patch:
    """A compartment's box, or a label."""

    centre: complex
    size: complex
    text: Box
    style: str = ""


@dataclass(frozen=True)
class _Choice:
    """One way to draw a flow."""

    curve: Curve
    label: _Patch
    cost: float


Sketch = tuple[list[_Patch], list[Curve]]


def laid_out(boxes: Sequence[tuple[Box, str]], labels: Mapping[Flow, Box]) -> Diagram:
    """``boxes`` are names with their styles. Populations that no flow joins are drawn apart."""
    joined = np.zeros((len(boxes), len(boxes)))
    for source, target in labels:
        if source is not None and target is not None:
            joined[source, target] = 1
    size = complex(max(2.3, *(name.width + 0.7 for name, _ in boxes)), BOX_HEIGHT)
    widest = max((box.width for flow, box in labels.items() if None not in flow), default=0)
    pitch = complex(size.real + max(widest + 0.9, 4.4), ROW)
    count, population = connected_components(joined, directed=False)
    sketches = []
    for members in (np.flatnonzero(population == k).tolist() for k in range(count)):
        place = {None: None} | {member: k for k, member in enumerate(members)}
        own = {(place[a], place[b]): box for (a, b), box in labels.items() if {a, b} <= set(place)}
        sketches.append(_sketch([boxes[k] for k in members], own, size, pitch))
    return _framed(_side_by_side(sketches))


def _sketch(
    boxes: Sequence[tuple[Box, str]], labels: Mapping[Flow, Box], size: complex, pitch: complex
) -> Sketch:
    links = {(a, b) for a, b in labels if a is not None and b is not None}
    cells, tracks = grid(len(boxes), links)
    for spread in SPREADS:
        centres = [spread * complex(z.real * pitch.real, z.imag * pitch.imag) for z in cells]
        patches = [_Patch(z, size, *box) for z, box in zip(centres, boxes, strict=True)]
        choices = []
        for (a, b), label in labels.items():
            if a is None or b is None:
                (own,) = (patches[k] for k in (a, b) if k is not None)
                choices.append(list(_stubs(own, label, is_inflow=a is None)))
            else:
                track, is_paired = tracks[min(a, b), max(a, b)], (b, a) in links
                curve = _curve(patches[a], patches[b], track, spread, is_paired)
                choices.append(list(_labelled(curve, label, is_paired)))
        chosen, is_clear = _chosen(choices, patches)
        if is_clear:
            break
    return patches + [choice.label for choice in chosen], [choice.curve for choice in chosen]


def _curve(source: _Patch, target: _Patch, track: Track, spread: float, is_paired: bool) -> Curve:
    start, end = source.centre, target.centre
    way = _unit(end - start)
    lane = -1j * way * LANE * is_paired
    if not track.side:
        return _straight(_edge(source, way) + lane, _edge(target, -way) + lane)
    side = 1j * way * np.sign((track.side / (1j * way)).real)
    span = abs(track.end - track.start)
    height = 2.6 + 0.5 * span if track.is_cramped else 4.2 + 0.9 * span
    rise = side * height * spread + 1.3 * lane
    inset = max(5.4 - span, 1.4) * way  # A longer bend leaves more steeply, outside a shorter one.
    first, second = start + inset + rise, end - inset + rise
    apart = way * (lane / side).real
    leaves, arrives = _edge(source, _unit(first - start)), _edge(target, _unit(second - end))
    return leaves - apart, first - apart, second + apart, arrives + apart


def _labelled(curve: Curve, label: Box, is_paired: bool) -> Iterator[_Choice]:
    """Best near the middle, and above or to the right. Of two opposite arrows, on the outside."""
    for share in (0.5, 0.42, 0.58, 0.33, 0.67, 0.25, 0.75):
        foot = _along(curve, share)
        left = -1j * _unit(_along(curve, share + 0.01) - _along(curve, share - 0.01))
        for side in [left] if is_paired else [left, -left]:
            cost = 2 * abs(share - 0.5) + 0.1 * (side.imag - 0.1 * side.real > 0)
            choice = _Choice(curve, _beside(foot, side, label), cost)
            area = _area(choice)
            # Inside a bend, it may meet its own arrow.
            yield replace(choice, cost=CLASH) if _touched(area[:1], area[1:], -0.05) else choice


def _stubs(box: _Patch, label: Box, is_inflow: bool) -> Iterator[_Choice]:
    for rank, angle in enumerate(INFLOW_SIDES if is_inflow else OUTFLOW_SIDES):
        way = cmath.rect(1, np.radians(angle))
        near = _edge(box, way)
        far = near + STUB * way
        curve = _straight(far, near) if is_inflow else _straight(near, far)
        size = complex(label.width, LABEL_HEIGHT)
        yield _Choice(curve, _Patch(far + way * _reach(size, way), size, label), 0.25 * rank)


def _beside(foot: complex, side: complex, label: Box) -> _Patch:
    size = complex(label.width, LABEL_HEIGHT)
    clearance = (abs(side.real) * size.real + abs(side.imag) * size.imag) / 2 + 0.2
    return _Patch(foot + side * clearance, size, label)


def _chosen(
    choices: Sequence[Sequence[_Choice]], boxes: Sequence[_Patch]
) -> tuple[list[_Choice], bool]:
    """Each flow in turn takes its best choice, given the others. Also whether all is clear."""
    areas = [[_area(choice) for choice in own] for own in choices]
    fixed = np.array([(box.centre, box.size) for box in boxes])
    picks, clashes = [0] * len(choices), [False] * len(choices)
    for _ in range(4):
        before = list(picks)
        for k, own in enumerate(choices):
            others = np.concatenate([fixed, *(areas[j][p] for j, p in enumerate(picks) if j != k)])
            # An arrow between two boxes stays where it is, and only its label moves.
            stays = all(choice.curve == own[0].curve for choice in own)
            moving = [area[:1] if stays else area for area in areas[k]]
            hits = [_touched(area, others, 0) for area in moving]
            costs = [
                choice.cost + CLASH * hit + 0.6 * min(_touched(area[:1], others, 0.45), 3)
                for choice, hit, area in zip(own, map(bool, hits), moving, strict=True)
            ]
            picks[k] = costs.index(min(costs))
            clashes[k] = min(costs) >= CLASH
        if picks == before:
            break
    return [own[pick] for own, pick in zip(choices, picks, strict=True)], not any(clashes)


def _area(choice: _Choice) -> np.ndarray:
    """Rows of a centre and a size: the label, and then small squares that cover the arrow."""
    length = sum(abs(choice.curve[k + 1] - choice.curve[k]) for k in range(3))
    dots = _along(choice.curve, np.linspace(0, 1, 2 + int(length / 0.25)))
    return np.array([(choice.label.centre, choice.label.size), *((z, 0.3 + 0.3j) for z in dots)])


def _touched(area: np.ndarray, others: np.ndarray, margin: float) -> int:
    gaps = area[:, None, 0] - others[:, 0]
    room = (area[:, None, 1] + others[:, 1]) / 2
    near = (abs(gaps.real) < room.real + margin) & (abs(gaps.imag) < room.imag + margin)
    return int(near.any(axis=0).sum())


def _along(curve: Curve, t: Any) -> Any:
    """The point, or the array of points, at these shares of the way."""
    a, b, c, d = curve
    return (1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d


def _straight(start: complex, end: complex) -> Curve:
    return start, (2 * start + end) / 3, (start + 2 * end) / 3, end


def _unit(z: complex) -> complex:
    return z / abs(z)


def _reach(size: complex, way: complex) -> float:
    """How far it is from a rectangle's centre to just beyond its edge."""
    return 0.22 + 0.5 / max(abs(way.real) / size.real, abs(way.imag) / size.imag)


def _edge(box: _Patch, way: complex) -> complex:
    return box.centre + way * _reach(box.size, way)


def _bounds(sketch: Sketch) -> tuple[complex, complex]:
    patches, curves = sketch
    points = [patch.centre + sign * patch.size / 2 for patch in patches for sign in (-1, 1)]
    points += [_along(curve, k / 8) for curve in curves for k in range(9)]
    xs, ys = [z.real for z in points], [z.imag for z in points]
    return complex(min(xs) - 0.2, min(ys) - 0.2), complex(max(xs) + 0.2, max(ys) + 0.2)


def _side_by_side(sketches: Sequence[Sketch]) -> Sketch:
    """In rows that fit the page. The first columns of the rows stand one below the other."""
    rows: list[list[tuple[Sketch, float]]] = []
    left = right = 0.0
    for sketch in sketches:
        low, high = _bounds(sketch)
        shift = right + 2 - low.real
        if not rows or shift + high.real - left > 0.97 * TEXT_WIDTH:
            rows.append([])
            left, shift = low.real, 0
        rows[-1].append((sketch, shift))
        right = shift + high.real
    patches: list[_Patch] = []
    curves: list[Curve] = []
    top = 0.0
    for row in rows:
        heights = [z.imag for sketch, _ in row for z in _bounds(sketch)]
        for (own_patches, own_curves), shift in row:
            by = complex(shift, top - min(heights))
            patches += [replace(p, centre=p.centre + by) for p in own_patches]
            curves += [(a + by, b + by, c + by, d + by) for a, b, c, d in own_curves]
        top += max(heights) - min(heights) + 1
    return patches, curves


def _framed(sketch: Sketch) -> Diagram:
    low, high = _bounds(sketch)

    def pair(z: complex) -> Position:
        return round(float(z.real), 2), round(float(z.imag), 2)

    patches, curves = sketch
    return Diagram(
        pair(high - low),
        [Node(pair(p.centre - low), pair(p.size), p.text, p.style) for p in patches],
        [
            Arrow((pair(a - low), pair(b - low), pair(c - low), pair(d - low)))
            for a, b, c, d in curves
        ],
    )
