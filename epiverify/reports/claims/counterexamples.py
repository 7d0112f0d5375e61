"""A counterexample that a reader can check by hand: the point, and both sides' values there."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import InputError
from checks.formulas.calculus import Deferred, carry_out
from checks.formulas.evaluation import evaluated
from checks.formulas.exact import exact
from checks.formulas.trees import bottom_up
from checks.page.entries import Obligation
from checks.page.statements import Equal, Exists, Iff
from epiverify.reports.document import Block, Paragraph, Styled
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.boxes import Row
from epiverify.reports.formulas.groups import size
from epiverify.reports.formulas.typesetter import RELATIONS, decimal
from epiverify.reports.sheet import Sheet

Point = Mapping[Symbol, Expr]
MOST_COMPARISONS = 12
DIGITS = 60
MOST_DIGITS = 16
"""Of a fraction that is shown exactly, above and below its bar."""


def counterexample(
    obligation: Obligation,
    point: Point,
    sheet: Sheet,
    labels: tuple[str, str] = ("derived", "printed"),
) -> list[Block]:
    """``labels`` name the two sides, as they were displayed."""
    lead = Styled("Counterexample. ", "strong")
    if not (free := free_part(point, sheet)):
        blocks: list[Block] = [Paragraph([lead, "The statement has no free names, and is false."])]
    else:
        blocks = [Paragraph([lead, "All the hypotheses hold at"], True), shown_point(free, sheet)]
    if any(map(_is_unwieldy, free.values())):
        blocks.append(Paragraph(["The certificate has the exact form of each rounded value."]))
    statement = obligation.statement
    if named := [x for x in point if x not in free and statement.formula.has(x)]:
        rows = [[sheet.inline(x), *_rounded(point[x])] for x in named]
        blocks += [Paragraph(["These give"], True), sheet.display(sheet.setter().listed(rows))]
    if isinstance(statement, Exists):
        blocks.append(Paragraph(["The statement fails there, as it does everywhere else."]))
    elif isinstance(statement, Equal):
        blocks += _equalities(statement, point, sheet, labels)
    elif isinstance(statement, Iff):
        blocks += _equivalence(statement, point, sheet, labels)
    elif comparisons := list(_comparisons(statement.formula, point, sheet)):
        blocks += [Paragraph(["There,"], True), *comparisons]
    return blocks + sheet.notes()


def free_part(point: Point, sheet: Sheet) -> Point:
    """Without the named quantities, whose values follow from the rest."""
    return {x: value for x, value in point.items() if x not in sheet.defined}


def shown_point(point: Point, sheet: Sheet) -> Block:
    """Parameters first, then compartments."""
    states, setter = sheet.typesetter.states, sheet.setter()
    order = sorted(point, key=lambda x: (states.index(x) if x in states else -1, x.name.swapcase()))
    rows = [[setter.symbol(x), *_value(point[x], sheet, briefly=True)] for x in order]
    return sheet.display(setter.listed(rows))


def value_at(quantity: Expr, point: Point) -> Expr | None:
    """The exact value, or None where there is none."""
    try:
        quantity = carry_out(quantity) if quantity.has(Deferred) else quantity
        if all(value.is_Rational for value in point.values()):
            value = evaluated(quantity, point)
        else:
            value = quantity.xreplace(dict(point))
    except InputError:
        return None
    if value.is_Rational:
        return value
    if value.free_symbols or not (near := value.evalf(DIGITS, chop=True)).is_real:
        return None
    if near == 0:
        return sp.S.Zero
    if size(value) < 60 and not value.has(sp.CRootOf):
        return min(value, sp.expand(sp.radsimp(value)), key=size)
    return value


def _order(left: Expr, right: Expr) -> int:
    gap = left - right
    if not gap.is_Rational:
        gap = left.evalf(DIGITS) - right.evalf(DIGITS)
        if abs(gap) <= abs(left.evalf(5)) * 1e-50:
            return 0
    return int(sp.sign(gap))


def truth_at(condition: Basic, point: Point) -> bool | None:
    """None if a part that matters has no value."""
    if condition.is_Relational:
        left, right = (value_at(side, point) for side in condition.args)
        if left is None or right is None:
            return None
        return bool(condition.func(_order(left, right), 0))
    parts = [truth_at(part, point) for part in condition.args]
    if isinstance(condition, sp.And | sp.Or) and isinstance(condition, sp.Or) in parts:
        return isinstance(condition, sp.Or)
    if None in parts:
        return None
    return bool(condition.func(*parts) if parts else condition)


def _value(value: Expr | None, sheet: Sheet, briefly: bool = False, digits: int = 6) -> Row:
    """``= exact ≈ decimal``. An exact value that nobody would check by hand is left out."""
    if value is None:
        return [boxes.gap(0.28), boxes.words("is not defined")]
    row = [] if _is_unwieldy(value) else sheet.setter("value").row(value)
    rounded = _rounded(value, digits)
    if not row or (not briefly and boxes.width_of(row) > 14):
        return rounded
    is_plain = row[-1].mathml.startswith("<mn>") and len(row) <= 2
    is_small = value.is_Rational and (briefly or value.q < 10)
    return [boxes.EQUALS, *row, *([] if is_plain or is_small else rounded)]


def _rounded(value: Expr, digits: int = 6) -> Row:
    near = float(value.evalf(20))
    is_exact = value.is_Rational and value == sp.Rational(f"{near:.{digits}g}")
    return [boxes.EQUALS if is_exact else replace(boxes.ABOUT, cost=4), *decimal(near, digits)]


def _is_unwieldy(value: Expr) -> bool:
    if isinstance(value, sp.CRootOf):
        return False
    is_long = any(abs(number.p) * number.q > 10**MOST_DIGITS for number in value.atoms(sp.Rational))
    return is_long or size(value) > 25 or value.has(sp.CRootOf)


def _digits(left: Expr | None, right: Expr | None) -> int:
    """Enough to tell two values apart."""
    if left is None or right is None or not _order(left, right):
        return 6
    a, b = float(left.evalf(20)), float(right.evalf(20))
    return next((k for k in range(6, 16) if f"{a:.{k}g}" != f"{b:.{k}g}"), 16)


def _equalities(
    statement: Equal, point: Point, sheet: Sheet, labels: tuple[str, str]
) -> Iterator[Block]:
    values = [[value_at(side, point) for side in pair] for pair in statement.pairs]
    differing = [
        (place, a, b)
        for place, (a, b) in enumerate(values)
        if a is None or b is None or _order(a, b)
    ]
    for place, derived, printed in differing[:MOST_COMPARISONS]:
        which = f"in {_entry(statement.derived, place)}, " if len(values) > 1 else ""
        yield Paragraph([f"There, {which}the two sides are"], True)
        digits = _digits(derived, printed)
        for label, value in zip(labels, (derived, printed), strict=True):
            row = _value(value, sheet, digits=digits)
            shown = sheet.display(row[1:] if row[0] is boxes.EQUALS else row, label)
            yield replace(shown, continues=True)


def _entry(whole: Any, place: int) -> str:
    if isinstance(whole, sp.MatrixBase) and 1 not in whole.shape:
        return f"row {place // whole.cols + 1} and column {place % whole.cols + 1}"
    if isinstance(whole, Mapping):
        return f"the coordinate {sorted(whole, key=str)[place]}"
    return f"entry {place + 1}"


def _equivalence(
    statement: Iff, point: Point, sheet: Sheet, labels: tuple[str, str]
) -> Iterator[Block]:
    words = {True: "true", False: "false", None: "not defined"}
    leads = (f"There, the {labels[0]} condition is", f"The {labels[1]} condition is")
    for lead, side in zip(leads, map(exact, (statement.derived, statement.printed)), strict=True):
        truth = truth_at(side, point)
        comparisons = list(_comparisons(side, point, sheet))
        end = ", as" if comparisons else "."
        yield Paragraph([f"{lead} {words[truth]}{end}"], bool(comparisons))
        yield from comparisons


def _deciding(condition: Basic, point: Point) -> list[Basic]:
    """The comparisons that make a condition true or false at the point."""
    if condition.is_Relational:
        return [condition]
    parts = list(condition.args)
    if isinstance(condition, sp.And | sp.Or):
        truth = truth_at(condition, point)
        parts = [part for part in parts if truth_at(part, point) == truth]
    return list(dict.fromkeys(found for part in parts for found in _deciding(part, point)))


def _comparisons(condition: Basic, point: Point, sheet: Sheet) -> Iterator[Block]:
    """Each as ``left = value > value = right``, with the relation that really holds."""
    for place, comparison in enumerate(_deciding(condition, point)):
        if place == MOST_COMPARISONS:
            yield Paragraph(["Further comparisons are not shown."])
            break
        values = [value_at(side, point) for side in comparison.args]
        digits = _digits(*values)
        rows = []
        for side, value, which in zip(comparison.args, values, ("left", "right"), strict=True):
            if any(node.is_Symbol or node.is_Pow for node in bottom_up(side)):
                row = sheet.operand(side, "value")
                if boxes.width_of(row) > 1.5 * sheet.width:
                    row = [boxes.words(f"the {which} side")]
                rows.append([*row, *_value(value, sheet, digits=digits)])
            else:
                rows.append(sheet.setter().row(side))
        left, right = values
        if left is None or right is None:
            yield from (sheet.display(r) for r, v in zip(rows, values, strict=True) if v is None)
        elif comparison.rhs.is_Number and (left == right or left == 0 == comparison.rhs):
            yield sheet.display(rows[0])
        elif comparison.rhs.is_Number or comparison.lhs.is_Number:
            sign = RELATIONS[("==", ">", "<")[_order(left, right)]]
            if comparison.rel_op in ("==", "!=") and _order(left, right):
                sign = RELATIONS["!="]
            yield sheet.display([*rows[0], replace(sign, cost=2), *rows[1]])
        else:
            words = ("equals", "is greater than", "is less than")[_order(left, right)]
            between = [boxes.gap(1), *boxes.breakable([boxes.words(words)], 1), boxes.gap(1)]
            yield sheet.display([*rows[0], *between, *rows[1]])
