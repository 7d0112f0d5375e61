"""A sensitivity study as a report: the tornado plot, the tables and the formulas."""

from collections.abc import Iterator
from pathlib import Path

import sympy as sp

from epimodels.sensitivity.correlation import Estimate
from epimodels.sensitivity.study import Sensitivity
from epiverify.presentation.sensitivity import ABOUT_SIGNS, estimate_text, sampling, summary
from epiverify.reports.document import Block, Heading, Paragraph, Picture, Styled, Table, Text
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.names import latex_box, name_box
from epiverify.reports.formulas.typesetter import rounded
from epiverify.reports.model.equations import sheet_without_notation
from epiverify.reports.sections.wording import R0, said
from epiverify.reports.studies.study import write_study
from epiverify.reports.studies.tornado import MOST_ROWS, draw_tornado, has_tornado
from epiverify.reports.writers.files import figure_files
from epiverify.reports.writers.html import html_fragment

UPSILON = latex_box(r"\Upsilon")


def write_sensitivity_report(result: Sensitivity, out: Path) -> None:
    blocks = list(_opening(result))
    if has_tornado(result):
        draw_tornado(result, figure_files("sensitivity", out))
        caption = (
            "The parameters, from the most influential down. Elasticities are at the model's"
            " values, and the other indices over the ranges, with 95% confidence intervals."
        )
        if len(result.elasticities) > MOST_ROWS:
            caption += f" Only the first {MOST_ROWS} are shown."
        blocks.append(Picture("sensitivity", [Styled("Tornado plot. ", "strong"), caption]))
    blocks += [*_elasticities(result), *_indices(result)]
    write_study("sensitivity", "Sensitivity", result.model, blocks, out)


def sensitivity_html(result: Sensitivity) -> str:
    return html_fragment([*_opening(result), *_elasticities(result), *_indices(result)])


def _opening(result: Sensitivity) -> Iterator[Block]:
    yield from (Paragraph([text]) for text in (summary(result), *result.notes))
    yield from (Paragraph([Styled("Warning. ", "strong"), text]) for text in result.warnings)
    yield from (Paragraph([f"Undecided ({k}): {why}."]) for k, why in result.undecided.items())


def _number(value: float | None, digits: int = 4) -> Text:
    return [] if value is None else [rounded(value, digits)]


def _elasticities(result: Sensitivity) -> Iterator[Block]:
    formulas = {p: e.formula for p, e in result.elasticities.items() if e.formula is not None}
    contents = [result.r0.formula, *formulas.values(), *result.r0.names] if result.r0 else []
    sheet, letter = sheet_without_notation(result.model, contents), name_box("p")
    yield Heading(2, "Elasticities")
    meaning = " is the relative change in the quantity for each small relative change in "
    yield Paragraph(["The elasticity ", boxes.scripted(UPSILON, letter), meaning, letter, "."])
    header: list[Text] = [["parameter"], ["value"], ["elasticity"], ["sign"]]
    rows: list[list[Text]] = []
    for p, e in result.elasticities.items():
        value = float(result.model.values[p]) if p in result.model.values else None
        rows.append(
            [[sheet.inline(p)], _number(value, 6), _number(e.value), [e.sign or "not proved"]]
        )
    shown = 4 if result.r0 else 3
    yield Table(header[:shown], [row[:shown] for row in rows], [0.22] * shown)
    if result.r0 is None:
        return
    yield from (Paragraph([ABOUT_SIGNS]), said("The formulas follow from"))
    yield sheet.show(result.r0.opened, R0)
    if result.where is not sp.true:
        yield sheet.show(result.where, label="where")
    others = (
        entry for entry in result.names if entry[0].name != "R0" or entry[0] != result.r0.formula
    )
    for place, (name, formula, _) in enumerate(others):
        yield sheet.show(formula, name, " " if place else "with")
    yield from (*sheet.notes(), said("They are"))
    for p, formula in formulas.items():
        yield sheet.show(formula, boxes.scripted(UPSILON, sheet.inline(p)))
    yield from sheet.notes()


def _estimate(estimate: Estimate) -> Text:
    return [estimate_text(estimate).strip().replace("-", "−")]


def _indices(result: Sensitivity) -> Iterator[Block]:
    if not (indices := result.indices):
        return
    yield from (Heading(2, "Over the ranges"), Paragraph([sampling(result)]))
    sheet = sheet_without_notation(result.model)
    ranges = {r.parameter: r for r in result.request.ranges}
    rows: list[list[Text]] = [
        [
            [sheet.inline(p)],
            [*_number(ranges[p].low, 3), " to ", *_number(ranges[p].high, 3)],
            *(_estimate(table[p]) for table in (indices.prcc, indices.first, indices.total)),
        ]
        for p in result.by_influence
        if p in indices.prcc
    ]
    if rows:
        header: list[Text] = [[""], ["range"], ["PRCC"], ["Sobol, first"], ["Sobol, total"]]
        yield Table(header, rows, (0.09, 0.34, 0.19, 0.19, 0.19))
