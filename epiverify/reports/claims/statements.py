"""A statement as displayed formulas. Only what the author prints is called printed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Basic

from checks.deciding.results import Result
from checks.formulas.calculus import Deferred
from checks.page.entries import Obligation
from checks.page.statements import Equal, Exists, Iff
from epimodels.claims.open_claim import STATES
from epiverify.reports.claims.definitions import left_out
from epiverify.reports.claims.outline import definitions, sides
from epiverify.reports.document import Block, Paragraph
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.typesetter import CONNECTIVES
from epiverify.reports.sheet import Sheet, formulas_in, symbols_in


def statement_displays(obligation: Obligation, sheet: Sheet, fails: bool = False) -> list[Block]:
    statement = obligation.statement
    parts = sides(statement)
    labels = side_labels(obligation, sheet, fails)
    is_numbered = parts[0] != 0 and any(map(sheet.tag, parts))
    displays: list[Block]
    if obligation.role == "correction" and len(parts) == 2 and parts[0] == parts[1]:
        displays = [sheet.show(parts[0])]
    elif isinstance(statement, Iff) or (
        isinstance(statement, Equal) and (any(labels) or is_numbered)
    ):
        displays = _two_sides(statement, labels, sheet)
    elif isinstance(statement, Equal) and _only_asks_for_meaning(statement):
        displays = [sheet.show(parts[0], label="defined")]
    elif isinstance(statement, Equal):
        displays = [_equation(statement, sheet)]
    elif statement.formula is sp.true:
        displays = []
    elif statement.formula is sp.false:
        displays = [sheet.display([boxes.words("These hypotheses cannot hold together.")])]
    elif isinstance(statement, Exists):
        some = boxes.breakable([boxes.gap(1), boxes.words("for some values")], 1)
        row = [*sheet.row(statement.formula), *some]
        displays = [sheet.display(row, tag=sheet.tag(statement.formula))]
    else:
        displays = [sheet.show(statement.formula)]
    return displays + sheet.notes(parts)


def side_labels(obligation: Obligation, sheet: Sheet, fails: bool) -> tuple[str, str]:
    """What to call the two sides of a claim. Those of one that fails always have names."""
    statement, known = obligation.statement, sheet.style.printed
    if obligation.role != "claim" or not isinstance(statement, Equal | Iff):
        return ("left", "right") if fails else ("", "")
    if known is None or has_no_sentence(obligation):
        return "derived", "printed"
    left, right = (_is_printed(side, known) for side in sides(statement))
    if right and not left and (fails or statement.derived != 0):
        return "derived", "printed"
    if not fails:
        return "", ""
    return ("left", "right") if left else ("derived", "claimed")


def has_no_sentence(obligation: Obligation) -> bool:
    """Then it is the statement in the claim's title."""
    return obligation.text in ("", STATES)


def _is_printed(side: Any, known: Mapping[Basic, str]) -> bool:
    parts = [part for part in formulas_in(side) if part in known or not part.is_Atom]
    return bool(parts) and all(part in known for part in parts)


def _two_sides(statement: Equal | Iff, labels: tuple[str, str], sheet: Sheet) -> list[Block]:
    """One under the other, with the sign that joins them."""
    left, right = sides(statement)
    name = None
    if isinstance(left, Mapping) and isinstance(right, Mapping):
        names = list(left)
        left, right = [left[x] for x in names], [right[x] for x in names]
        name = None if left == names else sheet.inline(names)
        if len(names) == 1:
            left, right, name = left[0], right[0], name and names[0]
    # What the author wrote keeps the paper's notation, and takes no name of ours.
    ours = set(sheet.groups.values) - set(sheet.style.notation) if labels[1] == "printed" else ()
    first = sheet.show(left, name, labels[0])
    sign = boxes.EQUALS if isinstance(statement, Equal) else CONNECTIVES[sp.Equivalent][1]
    row = sheet.row(right, labels[1], ours, whole=not isinstance(right, sp.Expr))
    second = sheet.display([sign, *row], labels[1], sheet.tag(right))
    return [first, replace(second, continues=True)]


def _only_asks_for_meaning(statement: Equal) -> bool:
    """Both sides are one and the same formula, so that they are equal wherever it is defined."""
    return all(a == b and a.has(Deferred) for a, b in statement.pairs)


def _equation(statement: Equal, sheet: Sheet) -> Block:
    if isinstance(statement.derived, sp.MatrixBase) and 1 not in statement.derived.shape:
        derived, printed = sides(statement)
        left, right = sheet.operand(derived, "matrix"), sheet.row(printed, "matrix")
        return sheet.display([*left, *boxes.breakable([boxes.EQUALS], 1), *right])
    pairs = [(a, b) for a, b in statement.pairs if a != b] or statement.pairs
    pairs = [(b, a) if a == 0 else (a, b) for a, b in pairs]
    return sheet.show([sp.Eq(a, b, evaluate=False) for a, b in dict.fromkeys(pairs)])


def condition_displays(
    conditions: Sequence[Basic], sheet: Sheet, label: str = ""
) -> Iterator[Block]:
    """A list of conditions. Each that the paper numbers has a line of its own."""
    others = [condition for condition in conditions if not sheet.tag(condition)]
    groups = [[condition] for condition in conditions if condition not in others]
    for place, group in enumerate([others, *groups] if others else groups):
        yield sheet.show(group, label=" " if place and label else label)


def hypotheses(
    obligation: Obligation, result: Result, sheet: Sheet, told: set[Basic]
) -> Iterator[Block]:
    """Those beyond the standing ones, with the definitions that they and the statement need."""
    named = definitions(result)
    own = [h for h in obligation.hypotheses if h not in named and h not in sheet.style.standing]
    earlier = told - named.keys()
    if earlier and earlier <= set(own):
        own = [h for h in own if h not in earlier]
        yield Paragraph(["The hypotheses are as above" + (", and" if own else ".")], bool(own))
    elif own:
        yield Paragraph(["The hypotheses are"], True)
    elif earlier:
        yield Paragraph(["This needs only the standing assumptions."])
    if own:
        told.update(own)
        yield from condition_displays(own, sheet)
    yield from names_for([own, sides(obligation.statement)], obligation, result, sheet, told)


def names_for(
    formulas: Any, obligation: Obligation, result: Result, sheet: Sheet, told: set[Basic]
) -> Iterator[Block]:
    """The definitions that these formulas of an obligation need, less those that are listed
    or already ``told``."""
    listed = left_out(result, sheet.style.listed)
    named = {h for h, step in definitions(result).items() if step not in listed}
    needed = symbols_in(formulas)
    shown: list[Basic] = []
    for hypothesis in reversed(obligation.hypotheses):
        if hypothesis in named and hypothesis.lhs in needed and hypothesis not in told:
            told.add(hypothesis)
            needed |= hypothesis.free_symbols
            shown.insert(0, hypothesis)
    for place, one in enumerate(shown):
        yield sheet.show(one.rhs, one.lhs, " " if place else "with")
    yield from sheet.notes(formulas, [one.rhs for one in shown])
