"""The named quantities of a manuscript's claims: listed once, and left out of each derivation."""

from collections.abc import Mapping, Sequence

from sympy import Symbol

from checks.deciding.results import Result
from checks.page.entries import Abbreviation, Step
from epimodels.claims.remarks import THEIRS
from epiverify.reports.document import Block, Display, Heading, Link, Paragraph
from epiverify.reports.formulas import boxes
from epiverify.reports.phrases import remarked
from epiverify.reports.sheet import Sheet, Style

ANCHOR = "names"
TITLE = "Named quantities"
Listed = Mapping[Symbol, Abbreviation]


def defined_in(result: Result) -> list[Abbreviation]:
    return [entry for entry in result.entries if isinstance(entry, Abbreviation)]


def listed(results: Sequence[Result]) -> Listed:
    """Each name that has a meaning, as the first claim that can share it defines it."""
    found: dict[Symbol, Abbreviation] = {}
    for result in results:
        own = set[Symbol]()
        for entry in defined_in(result):
            if entry.meaning and own.isdisjoint(entry.formula.free_symbols):
                found.setdefault(entry.name, entry)
            if not _is_listed(entry, found, own):
                own.add(entry.name)
    return found


def left_out(result: Result, names: Listed) -> set[Abbreviation]:
    """The definitions that the list holds. A limiting case may define a name otherwise."""
    own, found = set[Symbol](), set()
    for entry in defined_in(result):
        if _is_listed(entry, names, own):
            found.add(entry)
        else:
            own.add(entry.name)
    return found


def _is_listed(entry: Abbreviation, names: Listed, own: set[Symbol]) -> bool:
    is_same = entry.name in names and names[entry.name].formula == entry.formula
    return is_same and own.isdisjoint(entry.formula.free_symbols)


def where_listed(page: str) -> Paragraph:
    link = Link(TITLE, page, ANCHOR, code=False)
    return Paragraph(["Names that are not defined here stand under ", link, "."])


def name_list(results: Sequence[Result], style: Style) -> list[Block]:
    names = style.listed.values()
    steps = [entry for result in results for entry in result.entries if isinstance(entry, Step)]
    others = [step.name for step in steps if isinstance(step.name, Symbol)]
    sheet = Sheet(style, [*(entry.formula for entry in names), *others])
    theirs = [entry for entry in names if entry.meaning == THEIRS]
    ours = [entry for entry in names if entry.meaning != THEIRS]
    blocks: list[Block] = [Heading(1, TITLE, ANCHOR)] if names else []
    for lead, group in (("The manuscript defines", theirs), ("The derivations define", ours)):
        if group:
            blocks.append(Paragraph([lead], True))
            blocks += [definition(entry, sheet, explained=group is ours) for entry in group]
            blocks += sheet.notes()
    return blocks


def definition(entry: Abbreviation, sheet: Sheet, explained: bool = True) -> Display:
    formula = sheet.row(entry.formula, barred=[entry.name], whole=False)
    row = [sheet.inline(entry.name), boxes.EQUALS, *formula]
    symbols = {x.name: x for x in (*sheet.symbols, *sheet.style.states)}
    return remarked(row, entry.meaning if explained else "", symbols, sheet)
