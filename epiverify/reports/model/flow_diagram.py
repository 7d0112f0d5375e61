"""A model's compartments on a ring, with an arrow for each flow that its equations contain."""

import cmath
from collections.abc import Mapping
from functools import partial

import sympy as sp
from sympy import Expr

from epimodels.structure.as_typed import as_typed
from epimodels.structure.flows import flows
from epimodels.structure.model import Model
from epimodels.structure.transfers import Route, transfers
from epiverify.reports.document import Arrow, Block, Diagram, Inline, Node, Paragraph
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.boxes import Box
from epiverify.reports.sheet import Sheet

MOST_COMPARTMENTS = 12
WIDEST_LABEL = 8.5
WIDEST_NAME = 5
STUB = 2.8
"""The length of an arrow from or to the outside."""


def flow_diagram(model: Model, sheet: Sheet) -> list[Block]:
    """The diagram with its key, or a sentence on why there is none."""
    lead: list[Inline] = [
        "The flows below are read off these equations. Infected classes are shaded."
    ]
    typed = as_typed(model)
    model = typed.model
    if typed.left_out:
        meaning = sheet.inline(sp.Eq(*typed.left_out, evaluate=False))
        lead += [" The class ", meaning, " has no equation of its own, so only the flows out of "]
        lead += [sheet.inline(typed.left_out[0]), " are drawn."]
    for flow in flows(model):
        if strays := [x for x in flow.losses if flow.needs and not flow.shape.has(x)]:
            why = " loses a term in which it has no part, as in a reduced model or a total."
            return [Paragraph(["No flow diagram is drawn: ", sheet.inline(strays[0]), why])]
    drawn = _ring(model, sheet)
    return [Paragraph(lead, True), *drawn] if drawn else []


def _ring(model: Model, sheet: Sheet) -> list[Block]:
    """The diagram, and the rates that were too long to stand in it. A large model has none."""
    names = {x: sheet.typesetter.symbol(x) for x in model.states}
    if len(names) > MOST_COMPARTMENTS or max(box.width for box in names.values()) > WIDEST_NAME:
        return []
    labels, legend = _labels(transfers(model), sheet, WIDEST_LABEL if len(names) <= 4 else 5)
    # Positions are complex numbers, with the imaginary axis pointing down.
    count = len(names)
    radius = 5.6 if count <= 3 else min(4.2 + 0.7 * count, 9)
    first = cmath.pi + (cmath.pi / count if count % 2 == 0 and count > 2 else 0)
    first -= cmath.pi / 6 * (count == 3)
    outward = {x: cmath.rect(1, first + 2 * cmath.pi * k / count) for k, x in enumerate(names)}
    centres = {x: radius * complex(1.3 * z.real, 0.9 * z.imag) for x, z in outward.items()}
    sizes = {x: complex(max(box.width + 0.8, 2.2), 2.0) for x, box in names.items()}
    nodes = [
        (centres[x], sizes[x], names[x], "infected" if x in model.infected else "compartment")
        for x in names
    ]
    arrows, places = [], []
    for source, target in labels:
        if source is not None and target is not None:
            start, end = centres[source], centres[target]
            way = (end - start) / abs(end - start)
            side, paired = -1j * way, (target, source) in labels
            if not paired and ((start + end) * side.conjugate()).real < 0:
                side = -side
            shift = 0.3 * side * paired
            start += way * _reach(way, sizes[source]) + shift
            end += -way * _reach(way, sizes[target]) + shift
            feet = [start + share * (end - start) for share in (0.5, 0.35, 0.65, 0.22, 0.78)]
            places.append([(foot, s) for foot in feet for s in (side, -side)[: 2 - paired]])
        else:
            own = target if source is None else source
            both = (None, own) in labels and (own, None) in labels
            way = outward[own] * cmath.rect(1, both * (0.75 if source is None else -0.75))
            near = centres[own] + way * _reach(way, sizes[own])
            foot = near + STUB * way
            start, end = (foot, near) if source is None else (near, foot)
            places.append([(foot, way)])
        arrows.append((start, end))
    dots = [(a + k / 30 * (b - a), 0j) for a, b in arrows for k in range(31)]
    # Labels with the least choice go first, and each takes the place where it covers least.
    for label, choices in sorted(
        zip(labels.values(), places, strict=True), key=lambda p: len(p[1])
    ):
        size = complex(label.width, 1.3)
        taken = [*dots, *(node[:2] for node in nodes)]
        beside = [foot + side * _clearance(side, size) for foot, side in choices]
        centre = min(beside, key=partial(_overlaps, size, taken))
        nodes.append((centre, size, label, ""))
    return [_framed(nodes, arrows), *legend]


def _clearance(side: complex, size: complex) -> float:
    return (abs(side.real) * size.real + abs(side.imag) * size.imag) / 2 + 0.15


def _overlaps(size: complex, taken: list[tuple[complex, complex]], centre: complex) -> int:
    """A label or a box counts as much as ten dots of an arrow."""
    return sum(
        10 if extent else 1
        for other, extent in taken
        if abs((other - centre).real) < (size + extent).real / 2
        and abs((other - centre).imag) < (size + extent).imag / 2
    )


def _labels(
    rates: Mapping[Route, Expr], sheet: Sheet, widest: float
) -> tuple[dict[Route, Box], list[Block]]:
    labels, legend = {}, list[Block]()
    for route, rate in rates.items():
        labels[route] = sheet.inline(sheet.groups.shortened(rate, whole=False))
        if labels[route].width > widest:
            labels[route] = boxes.scripted(boxes.SCRIPT_F, boxes.number(str(len(legend) + 1)))
            legend.append(sheet.show(rate, labels[route]))
    lead: list[Block] = [Paragraph(["In the diagram,"], True)] if legend else []
    return labels, lead + legend + sheet.notes()


def _reach(way: complex, size: complex) -> float:
    """How far it is from a box's centre to just beyond its edge."""
    return 0.25 + 0.5 / max(abs(way.real) / size.real, abs(way.imag) / size.imag)


def _framed(
    nodes: list[tuple[complex, complex, Box, str]], arrows: list[tuple[complex, complex]]
) -> Diagram:
    corners = [centre + sign * size / 2 for centre, size, _, _ in nodes for sign in (-1, 1)]
    low = complex(min(z.real for z in corners) - 0.2, min(z.imag for z in corners) - 0.2)
    high = complex(max(z.real for z in corners) + 0.2, max(z.imag for z in corners) + 0.2)

    def pair(z: complex) -> tuple[float, float]:
        return round(z.real, 2), round(z.imag, 2)

    return Diagram(
        pair(high - low),
        [
            Node(pair(centre - low), pair(size), label, style)
            for centre, size, label, style in nodes
        ],
        [
            Arrow(
                (
                    pair(a - low),
                    pair((2 * a + b) / 3 - low),
                    pair((a + 2 * b) / 3 - low),
                    pair(b - low),
                )
            )
            for a, b in arrows
        ],
    )
