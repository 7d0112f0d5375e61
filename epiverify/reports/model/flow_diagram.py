"""A model's compartments, with an arrow for each flow that its equations contain."""

from collections.abc import Mapping

import sympy as sp
from sympy import Expr

from epimodels.structure.as_typed import as_typed
from epimodels.structure.flows import flows
from epimodels.structure.model import Model
from epimodels.structure.transfers import Route, transfers
from epiverify.reports.document import Block, Inline, Paragraph
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.boxes import Box
from epiverify.reports.sheet import Sheet

MOST_COMPARTMENTS = 12
MOST_PAIRS = 20
"""Of classes that a flow joins."""
WIDEST_NAME = 5
PER_CAPITA = " An arrow that leaves a class has the rate for each member of that class."


def flow_diagram(model: Model, sheet: Sheet) -> list[Block]:
    """The diagram with its key, or a sentence on why there is none. A large model has neither."""
    from epiverify.reports.model.flow_layout import laid_out  # It loads scipy.

    taken = {x.name[0] for x in (*model.states, *model.parameters, *model.definitions)}
    typed = as_typed(model)
    model = typed.model
    for flow in flows(model):
        if strays := [x for x in flow.losses if flow.needs and not flow.shape.has(x)]:
            why = " loses a term in which it has no part, as in a reduced model or a total."
            return [Paragraph(["No flow diagram is drawn: ", sheet.inline(strays[0]), why])]
    names = {x: sheet.inline(x) for x in model.states}
    if len(names) > MOST_COMPARTMENTS or max(box.width for box in names.values()) > WIDEST_NAME:
        return []
    totals = transfers(model)
    if len({frozenset(route) for route in totals if None not in route}) > MOST_PAIRS:
        return [Paragraph(["No flow diagram is drawn: there are too many flows for a page."])]
    rates = _per_capita(totals)
    lead: list[Inline] = [
        "The flows below are read off these equations. Infected classes are shaded.",
        PER_CAPITA if rates else " Each arrow has the whole flow.",
    ]
    if typed.left_out:
        meaning = sheet.inline(sp.Eq(*typed.left_out, evaluate=False))
        lead += [" The class ", meaning, " has no equation of its own, so only the flows out of "]
        lead += [sheet.inline(typed.left_out[0]), " are drawn."]
    letter = next((boxes.letter(c, c) for c in "fghr" if c not in taken), boxes.SCRIPT_F)
    labels, legend = _labels(rates or totals, sheet, letter, 7 if len(names) <= 4 else 5)
    place = {None: None} | {x: k for k, x in enumerate(names)}
    diagram = laid_out(
        [(name, "infected" if x in model.infected else "compartment") for x, name in names.items()],
        {(place[source], place[target]): label for (source, target), label in labels.items()},
    )
    return [Paragraph(lead, True), diagram, *legend]


def _per_capita(totals: Mapping[Route, Expr]) -> dict[Route, Expr] | None:
    """Each flow divided by the class that it leaves, if that is a factor of all its terms."""
    rates = dict(totals)
    for (source, target), total in totals.items():
        if source is not None:
            terms = sp.Add.make_args(total)
            if not all(term.as_powers_dict()[source] in range(1, 10) for term in terms):
                return None
            rates[source, target] = sp.Add(*(term / source for term in terms))
    return rates


def _labels(
    rates: Mapping[Route, Expr], sheet: Sheet, letter: Box, widest: float
) -> tuple[dict[Route, Box], list[Block]]:
    """A rate that is too long to stand on its arrow gets a name, which a legend explains."""
    labels, legend = dict[Expr, Box](), list[Block]()
    for rate in dict.fromkeys(rates.values()):
        labels[rate] = sheet.inline(sheet.groups.shortened(rate))
        if labels[rate].width > widest:
            labels[rate] = boxes.scripted(letter, boxes.number(str(len(legend) + 1)))
            legend.append(sheet.show(rate, labels[rate]))
    lead: list[Block] = [Paragraph(["In the diagram,"], True)] if legend else []
    return {route: labels[rate] for route, rate in rates.items()}, lead + legend + sheet.notes()
