"""Compartments on a grid, so that flows are short, run to the right, and seldom cross.

Positions are complex numbers, with the imaginary axis pointing down.
"""

import math
import random
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import combinations, pairwise
from typing import NamedTuple

COLUMNS, ROWS = 5, 4
CROSSING, BACKWARD, CRAMPED = 6.0, 1.0, 1.5
"""Costs, in steps to the next column."""
HOT, COLD = 2.5, 0.3
"""The first and the last temperature of the annealing."""
STARTS = 6
Link = tuple[int, int]
"""From one compartment to another, by their places in the model."""


class Track(NamedTuple):
    """The way from one cell to another."""

    start: complex
    end: complex
    side: complex = 0
    """Where it bends, to pass the compartments between."""
    is_cramped: bool = False
    """Whether it has compartments on that side too."""


def grid(count: int, flows: Collection[Link]) -> tuple[list[complex], dict[Link, Track]]:
    """A cell for each compartment, and a track for each pair that a flow joins, the lower first.

    >>> grid(3, [(0, 1), (1, 2)])[0]
    [0j, (1+0j), (2+0j)]
    """
    links = sorted({(min(flow), max(flow)) for flow in flows})
    # Equations are written in the order of the disease, so the other flows are the returns.
    onward = [link for link in links if link[::-1] not in flows]
    chance = random.Random(0)
    found = (_annealed(count, links, onward, chance) for _ in range(STARTS))
    cells = min(found, key=lambda cells: _cost(cells, links, onward))
    corner = complex(min(z.real for z in cells), min(z.imag for z in cells))
    cells = [z - corner for z in cells]
    if cells[0].imag > max(z.imag for z in cells) / 2:
        cells = [z.conjugate() for z in cells]
    return cells, _tracks(cells, links)[0]


def _annealed(
    count: int, links: Sequence[Link], onward: Sequence[Link], chance: random.Random
) -> list[complex]:
    """It starts from rows in the order of the equations, and moves one compartment at a time."""
    width = chance.randint(math.ceil(count / ROWS), COLUMNS) if count > COLUMNS else COLUMNS
    best = cells = [complex(k % width, k // width + (count <= 3 * width)) for k in range(count)]
    least = cost = _cost(cells, links, onward)
    steps = min(30 * count**2, 2500)
    for step in range(steps):
        moved = chance.randrange(count)
        cell = complex(chance.randrange(COLUMNS), chance.randrange(ROWS))
        trial = [cells[moved] if z == cell else z for z in cells]
        trial[moved] = cell
        limit = cost - HOT * (COLD / HOT) ** (step / steps) * math.log(1 - chance.random())
        if (new := _cost(trial, links, onward, limit)) < limit:
            cells, cost = trial, new
        if cost < least - 1e-9:
            best, least = cells, cost
    return best


def _cost(
    cells: Sequence[complex], links: Sequence[Link], onward: Sequence[Link], limit: float = math.inf
) -> float:
    """Once it is sure to pass ``limit``, the rest is not added."""
    cost = 0.5 * (cells[0].real - min(z.real for z in cells))
    cost += sum(_direction_cost(cells[b] - cells[a]) for a, b in onward)
    for a, b in links:
        is_blocked = any(z in cells for z in _between(cells[a], cells[b]))
        cost += _length_cost(cells[b] - cells[a], is_blocked)
    return cost if cost > limit else cost + _tracks(cells, links)[1]


def _direction_cost(step: complex) -> float:
    return BACKWARD if step.real < 0 else 0.3 if step.real == 0 else 0


def _length_cost(step: complex, is_blocked: bool) -> float:
    if step.real and step.imag:
        return 1.3 * abs(step) + 6 * is_blocked
    if is_blocked:
        return 1.1 + 0.2 * abs(step) + 1.5 * bool(step.imag)
    return abs(step)


def _tracks(cells: Sequence[complex], links: Sequence[Link]) -> tuple[dict[Link, Track], float]:
    """And the cost of their crossings. Each that must bend takes the side where that is less."""
    blocked = [(a, b) for a, b in links if any(z in cells for z in _between(cells[a], cells[b]))]
    tracks = {(a, b): Track(cells[a], cells[b]) for a, b in links if (a, b) not in blocked}
    cost = CROSSING * sum(_cross(*pair) for pair in combinations(tracks.values(), 2))
    for a, b in blocked:
        start, end = cells[a], cells[b]
        normal = 1j * (end - start) / abs(end - start)
        choices = {}
        for side in sorted((normal, -normal), key=lambda z: (z.imag, z.real)):
            is_cramped = any(z + side in cells for z in _between(start, end))
            track = Track(start, end, side, is_cramped)
            crossings = sum(_cross(track, other) for other in tracks.values())
            meets = any(t.side == side and {t.start, t.end} & {start, end} for t in tracks.values())
            choices[track] = CROSSING * crossings + CRAMPED * (is_cramped + meets)
        tracks[a, b] = min(choices, key=choices.__getitem__)
        cost += choices[tracks[a, b]]
    return tracks, cost


@lru_cache(maxsize=1000)
def _between(start: complex, end: complex) -> list[complex]:
    step = end - start
    parts = math.gcd(int(step.real), int(step.imag))
    return [start + step / parts * k for k in range(1, parts)]


@lru_cache(maxsize=50_000)
def _cross(one: Track, other: Track) -> bool:
    def splits(a: complex, b: complex, c: complex, d: complex) -> bool:
        """Whether c and d lie on opposite sides of the line through a and b."""
        return ((c - a) / (b - a)).imag * ((d - a) / (b - a)).imag < -1e-12

    return any(
        splits(*p, *q) and splits(*q, *p)
        for p in pairwise(_corners(one))
        for q in pairwise(_corners(other))
    )


def _corners(track: Track) -> list[complex]:
    """Roughly as it is drawn: a longer bend passes outside a shorter one.

    The numbers are uneven, so that a corner never lies on another track, which hides a crossing.
    """
    if not track.side:
        return [track.start, track.end]
    step = track.end - track.start
    rise = track.side * (0.5 + 0.1 * abs(step))
    along = 0.271 * step / abs(step)
    return [track.start, track.start + along + rise, track.end - along + 1.01 * rise, track.end]
