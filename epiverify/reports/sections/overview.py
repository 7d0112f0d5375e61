"""The first and the last section of an analysis: its results in brief, and its certificates."""

from collections.abc import Iterator, Sequence

import sympy as sp
from sympy import Basic

from checks.deciding.results import Result
from epimodels.analyze import Analysis
from epimodels.topics.numbers import Numbers
from epiverify.files.certificates import certificate_name
from epiverify.reports.claims.checking import how_to_check
from epiverify.reports.claims.verdicts import badge, certificate_link, evidence, key
from epiverify.reports.document import (
    Block,
    Heading,
    Inline,
    Link,
    Paragraph,
    Table,
    Text,
    counted,
    joined,
)
from epiverify.reports.formulas.groups import size
from epiverify.reports.model.equations import model_style
from epiverify.reports.phrases import with_symbols
from epiverify.reports.sections.compact import bifurcation_at, named_symbols
from epiverify.reports.sections.wording import HEADS, R0, RC, said
from epiverify.reports.sheet import Sheet, symbols_in

SHORT = 30
"""A formula with no more names and numbers is shown in the parameters alone."""
LONGEST = 120


def overview(analysis: Analysis, page: str) -> list[Block]:
    analysis = analysis.so_far()
    sheet = Sheet(model_style(analysis.model), [analysis.model.states, analysis.model.parameters])
    blocks: list[Block] = []
    if (r0 := _formula(analysis, "r0")) is not None:
        blocks += [said("The basic reproduction number is"), sheet.show(r0, R0)]
    backward = _formula(analysis, "backward_iff")
    if backward in (sp.true, sp.false):
        how = "always" if backward is sp.true else "never"
        blocks.append(Paragraph([*bifurcation_at(analysis, sheet), f" is {how} backward."]))
    elif backward is not None:
        lead = said(*bifurcation_at(analysis, sheet), " is backward if and only if")
        blocks += [lead, sheet.show(backward)]
    if (rc := _formula(analysis, "rc")) is not None:
        lead = said("Where the endemic branch turns, ", R0, " has the value")
        blocks += [lead, sheet.show(rc, RC)]
    if blocks:
        link = Link("Formulas", page, "formulas", code=False)
        text: Text = [
            "See ",
            link,
            " for the details, and for the conditions under which these hold.",
        ]
        meanings = _meanings(analysis, [r0, backward, rc], sheet)
        blocks += [*sheet.notes(), Paragraph([*meanings, *text])]
    if analysis.numeric and (facts := list(_at_values(analysis, analysis.numeric, sheet))):
        blocks.append(Paragraph(["At the given values: ", *facts[:-1], "."]))
    if undecided := [HEADS[name].lower() for name in HEADS if _is_undecided(analysis, name)]:
        blocks.append(Paragraph(["Undecided: ", *joined(undecided), "."]))
    return blocks


def _formula(analysis: Analysis, name: str) -> Basic | None:
    long, named = getattr(analysis, name), None
    if long is not None and size(long) <= SHORT:
        return long
    if analysis.compact:
        named = analysis.compact.formulas.get(name)
    return min(
        (f for f in (long, named) if f is not None and size(f) <= LONGEST), key=size, default=None
    )


def _meanings(analysis: Analysis, formulas: Sequence[Basic | None], sheet: Sheet) -> list[Inline]:
    used = symbols_in(formulas)
    text: list[Inline] = []
    for name in analysis.compact.names if analysis.compact else ():
        if name.symbol in used:
            text += ["; " if text else "Names: ", sheet.inline(name.symbol), ", "]
            text += with_symbols(name.meaning, named_symbols(analysis), sheet)
    return text and [*text, ". "]


def _is_undecided(analysis: Analysis, name: str) -> bool:
    named = analysis.compact.formulas if analysis.compact else {}
    return name in analysis.undecided and name not in named


def _at_values(analysis: Analysis, numbers: Numbers, sheet: Sheet) -> Iterator[Inline]:
    if numbers.r0 is not None:
        yield from (sheet.valued(R0, numbers.r0, 4), "; ")
    if numbers.endemic is not None:
        stable = sum(state.stable for state in numbers.endemic)
        count = (
            counted(len(numbers.endemic), "endemic state")
            if numbers.endemic
            else "no endemic state"
        )
        count += "" if numbers.endemic_complete else " found"
        yield from (f"{count} ({stable} stable)" if numbers.endemic else count, "; ")
    if numbers.critical_value is not None and numbers.direction:
        threshold = sheet.valued(analysis.parameter, numbers.critical_value, 4)
        yield from (f"the bifurcation is {numbers.direction} at ", threshold, "; ")
    for turn in numbers.folds or ():
        yield from ("a turning point at ", sheet.valued(analysis.parameter, turn.value, 4), "; ")
    for point in analysis.found.get("numeric.hopf") or ():
        yield from ("a Hopf point at ", sheet.valued(analysis.parameter, point.value, 4), "; ")


def certificate_list(verdicts: Sequence[Result]) -> list[Block]:
    def row(result: Result) -> list[Text]:
        file = certificate_link(result, certificate_name(result.id), in_print=True)
        name = HEADS.get(result.id, result.id.replace("_", " ").capitalize())
        last: Text = [file] if result.certificate else [(result.reason or "")[:200]]
        return [[name], [badge(result.verdict)], evidence(result), last]

    header = [["Result"], ["Verdict"], ["Basis"], ["In certificates/"]]
    return [
        Heading(1, "Certificates", "certificates"),
        said("Each of these was put to the proof, as if a manuscript had claimed it."),
        Table(header, [row(result) for result in verdicts], (0.3, 0.14, 0.2, 0.36), stacks=True),
        Paragraph(key(verdicts)),
        *how_to_check(),
    ]
