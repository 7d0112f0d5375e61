"""Which result rests on which, as a diagram that reads from left to right."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise
from statistics import mean

from checks.deciding.results import Result
from derivations.catalogue import paper_of
from epiverify.reports.claims.verdicts import reference
from epiverify.reports.document import Arrow, Diagram, Node, Position

ROW, BOX, GAP, LETTER = 1.9, 1.45, 2.6, 0.44
Vertex = tuple[str, int]
"""A claim in a column. In later columns than its own, it is a lane for its arrows."""


def _columns(bases: Mapping[str, Sequence[str]]) -> dict[str, int]:
    @cache
    def depth(name: str, above: frozenset[str] = frozenset()) -> int:
        others = (other for other in bases.get(name, ()) if other not in above)
        return 1 + max((depth(other, above | {name}) for other in others), default=-1)

    columns = {name: depth(name) for name in bases}
    for name, others in bases.items():
        for other in others:
            if other not in bases:  # It can wait until just before its first use.
                columns[other] = min(columns.get(other, columns[name]), columns[name] - 1)
    return columns


def diagram(
    bases: Mapping[str, Sequence[str]], results: Mapping[str, Result], here: str
) -> Diagram:
    columns = _columns(bases)
    links: dict[tuple[Vertex, Vertex], None] = {}
    for name, others in bases.items():
        for other in others:
            path = [(other, k) for k in range(columns[other], columns[name])] + [
                (name, columns[name])
            ]
            links |= dict.fromkeys(pairwise(path))
    vertices = dict.fromkeys([*columns.items(), *(end for link in links for end in link)])
    layers = [[v for v in vertices if v[1] == k] for k in range(max(columns.values()) + 1)]
    heights = _heights(layers, list(links), columns)
    pages = {name: paper_of(name) for name in results}
    labels = {name: reference(name, pages, here) for name in columns}
    widths = [
        1.3
        + LETTER
        * max((len(n.removeprefix(f"{here}/")) for n in columns if columns[n] == k), default=0)
        for k in range(len(layers))
    ]
    lefts = [sum(widths[:k]) + GAP * k for k in range(len(layers))]
    nodes = []
    for name, k in columns.items():
        result = results.get(name)
        style, title = (
            (f"claim {result.verdict}", f"{result.verdict}: {result.statement}")
            if result
            else ("claim", "")
        )
        centre = (lefts[k] + widths[k] / 2, heights[name, k])
        nodes.append(Node(centre, (round(widths[k], 2), BOX), labels[name], style, title))
    arrows = []
    for source, target in links:
        start = (lefts[source[1]] + widths[source[1]], heights[source])
        end = (lefts[target[1]], heights[target])
        is_lane = columns[target[0]] != target[1]
        arrows.append(_bend(start, end, head=not is_lane))
        if is_lane:
            arrows.append(_bend(end, (end[0] + widths[target[1]], end[1]), head=False))
    size = (round(lefts[-1] + widths[-1], 2), round(max(heights.values()) + ROW / 2, 2))
    return Diagram(size, nodes, arrows, optional=True)


def _heights(
    layers: list[list[Vertex]], links: list[tuple[Vertex, Vertex]], columns: Mapping[str, int]
) -> dict[Vertex, float]:
    """Each vertex is moved towards its neighbours, in sweeps to the right and to the left."""

    def room(vertex: Vertex) -> float:
        return ROW if columns[vertex[0]] == vertex[1] else 0.5

    heights = {v: ROW * place for layer in layers for place, v in enumerate(layer)}
    for sweep in range(7):
        own, other = (0, 1) if sweep % 2 else (1, 0)
        for layer in layers[::-1] if sweep % 2 else layers:
            wanted = {
                v: mean([heights[link[other]] for link in links if link[own] == v] or [heights[v]])
                for v in layer
            }
            layer.sort(key=wanted.__getitem__)
            floor = float("-inf")
            for vertex in layer:
                heights[vertex] = max(wanted[vertex], floor + room(vertex) / 2)
                floor = heights[vertex] + room(vertex) / 2
            drift = mean([heights[v] - wanted[v] for v in layer] or [0])
            heights |= {v: heights[v] - drift for v in layer}
    top = min(heights.values()) - ROW / 2
    return {vertex: height - top for vertex, height in heights.items()}


def _bend(start: Position, end: Position, head: bool) -> Arrow:
    middle = (start[0] + end[0]) / 2
    return Arrow((start, (middle, start[1]), (middle - 0.3, end[1]), end), head)
