"""Break a row into lines, at the cheapest places. LaTeX and MathML get the same lines."""

from dataclasses import replace
from itertools import accumulate
from math import inf

from epiverify.reports.formulas.boxes import TIMES, Box, Row, gap, glued, width_of

INDENT = 2
_INDENT = gap(INDENT)
LINE_COST = 20
MIXED_COST = 100
OVERFULL_COST = 1000


def broken(row: Row, width: float) -> list[Box]:
    """The lines. One is wider than ``width`` only if it has no place for a break."""
    edges = [0.0, *accumulate(box.width for box in row)]
    if edges[-1] <= width:
        return [glued(row)]
    places = [0, *(k for k, box in enumerate(row) if k and box.cost is not None), len(row)]
    leads = [width_of(_lead(row, start)) for start in places[:-1]]
    items = list(accumulate(row[place].cost == 0 for place in places[:-1]))
    best: list[tuple[float, int]] = [(0, 0)]
    for last, end in enumerate(places[1:], 1):
        choice = (inf, 0)
        for first in range(last - 1, -1, -1):
            start = places[first]
            slack = 1 - (edges[end] - edges[start] + leads[first]) / width
            if slack < 0 and first < last - 1:
                break
            cost = best[first][0] + LINE_COST + ((row[start].cost or 0) if start else 0)
            cost += OVERFULL_COST if slack < 0 else (3 if end == len(row) else 12) * slack**2
            is_whole = not leads[first] and (end == len(row) or row[end].cost == 0)
            if not is_whole and items[last - 1] > items[first]:
                cost += MIXED_COST  # It holds part of one item of a list, and something of another.
            choice = min(choice, (cost, first))
        best.append(choice)
    lines, last = [], len(places) - 1
    while last:
        first = best[last][1]
        lines.append(glued(_lead(row, places[first]) + row[places[first] : places[last]]))
        last = first
    return lines[::-1]


def taken_apart(row: Row) -> Row:
    """The row with the parts of each box that has them."""
    result: Row = []
    for box in row:
        first, *rest = box.parts or [box]
        result += [replace(first, cost=box.cost, is_factor=box.is_factor), *rest]
    return result


def _lead(row: Row, start: int) -> Row:
    """What a line starts with. Items of a list, between which a break costs nothing, line up."""
    return [_INDENT, TIMES][: 1 + row[start].is_factor] if start and row[start].cost else []
