"""What is wrong in a manuscript: the page that a referee sends."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from checks.deciding.results import Result
from checks.errors import InputError, NotDerivedError
from checks.page.entries import Obligation
from checks.page.statements import Equal, Iff
from checks.page.verdicts import Verdict
from epimodels import numeric
from epimodels.structure.model import Model
from epiverify.reports.claims.counterexamples import (
    counterexample,
    free_part,
    shown_point,
    truth_at,
)
from epiverify.reports.claims.outline import sides
from epiverify.reports.claims.statements import hypotheses, names_for, statement_displays
from epiverify.reports.claims.steps import missing_hypothesis, sheet_for
from epiverify.reports.document import Block, Paragraph, Styled, capitalised, counted, prose
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.typesetter import decimal
from epiverify.reports.phrases import with_symbols
from epiverify.reports.sheet import Sheet, Style, formulas_in

ABOUT_EQUILIBRIA = ("endemic_count", "endemic_polynomial", "stable", "globally_stable")
"""The kinds of claim whose counterexample is best confirmed by the endemic states there."""
BY_HAND = Styled("By hand. ", "strong")


def fault(result: Result, model: Model, style: Style, kind: str = "") -> list[Block]:
    """The printed formula beside the right one, a counterexample, and how to confirm it."""
    sheet, told = sheet_for(result, style), set[Basic]()
    outcomes = result.outcomes.items()
    failed = [o for o, found in outcomes if o.role == "claim" and found.shows in ("fails", "empty")]
    if not failed:
        return []
    wrong = next((o for o in failed if result.outcomes[o].shows == "fails"), failed[0])
    point = result.outcomes[wrong].point
    if result.verdict is Verdict.VACUOUS or point is None:
        lead = Paragraph(["The claim says nothing, since its hypotheses can never hold together."])
        return [lead, *hypotheses(wrong, result, sheet, told)]
    written = [o for o, _ in outcomes if o.role == "correction" and o in result.entries]
    corrections = written if result.correction else []
    labels = ("derived", "printed")
    states = _endemic_states(model, point, sheet) if kind in ABOUT_EQUILIBRIA else []
    blocks: list[Block] = []
    if right := _put_right(wrong, corrections, point):
        wrong, labels, corrections = right, ("right", "printed"), []
    if _has_two_formulas(wrong):
        blocks += _side_by_side(wrong, labels, result, sheet, told)
    elif not states:
        blocks += _failing_statement(wrong, result, sheet, told)
    blocks += [*_corrections(corrections, result, sheet, told), *missing_hypothesis(result, sheet)]
    if states and not wrong.statement.formula.free_symbols:
        lead = Paragraph([Styled("Counterexample. ", "strong"), "Take"], True)
        blocks += [lead, shown_point(free_part(point, sheet), sheet)]
    else:
        blocks += counterexample(wrong, point, sheet, labels)
    blocks += states or [Paragraph([BY_HAND, _by_hand(wrong, point, model)])]
    if text := (result.reason or "").rstrip("."):
        symbols = {x.name: x for x in sheet.symbols}
        remark = with_symbols(f"{capitalised(text)}.", symbols, sheet)
        blocks.append(Paragraph([Styled("Remark. ", "strong"), *remark]))
    return blocks


def _has_two_formulas(wrong: Obligation) -> bool:
    """A count beside a count is no help to a reader."""
    is_count = all(part.is_Integer for part in formulas_in(sides(wrong.statement)))
    return isinstance(wrong.statement, Equal | Iff) and not is_count


def _put_right(
    wrong: Obligation, corrections: Sequence[Obligation], point: Mapping[Symbol, Expr]
) -> Obligation | None:
    """The failed claim with the proved formula for the derived one, if it fails there too."""
    statement = _beside(corrections, wrong)
    if statement is None:
        return None
    first = corrections[0]
    cased = first.premises if first.need == "case" else ()
    if not set(first.hypotheses) <= {*wrong.hypotheses, *cased}:
        return None
    return None if truth_at(statement.formula, point) else replace(wrong, statement=statement)


def _beside(corrections: Sequence[Obligation], wrong: Obligation) -> Equal | Iff | None:
    """The proved formula and the printed one, if they are of one shape."""
    if corrections and corrections[0].need == "case":  # Cases put one formula to several tests.
        return Equal(corrections[0].asserted, wrong.asserted)
    if len(corrections) != 1 or not isinstance(right := corrections[0].statement, Equal | Iff):
        return None
    if type(right) is type(wrong.statement):
        sizes = {len(list(formulas_in(side.printed))) for side in (right, wrong.statement)}
        return type(right)(right.printed, wrong.statement.printed) if len(sizes) == 1 else None
    # A condition that was only to be necessary, or sufficient, stands beside the exact one.
    is_condition = isinstance(wrong.asserted, Boolean) and not isinstance(wrong.asserted, Expr)
    return Iff(right.printed, wrong.asserted) if is_condition and isinstance(right, Iff) else None


def _side_by_side(
    wrong: Obligation, labels: tuple[str, str], result: Result, sheet: Sheet, told: set[Basic]
) -> Iterator[Block]:
    derived, printed = parts = sides(wrong.statement)
    ours = set(sheet.groups.values) - set(sheet.style.notation)
    yield sheet.show(printed, label=labels[1], without=ours)
    yield replace(sheet.show(derived, label=labels[0]), continues=True)
    yield from names_for(parts, wrong, result, sheet, told)


def _failing_statement(
    wrong: Obligation, result: Result, sheet: Sheet, told: set[Basic]
) -> Iterator[Block]:
    yield Paragraph([Styled("The step that fails. ", "strong"), *prose(wrong.text)], True)
    if wrong.statement.formula is not sp.false:
        yield from statement_displays(wrong, sheet, fails=True)
    yield from hypotheses(wrong, result, sheet, told)


def _corrections(
    corrections: Sequence[Obligation], result: Result, sheet: Sheet, told: set[Basic]
) -> Iterator[Block]:
    for correction in corrections:
        yield Paragraph([Styled("Proved instead. ", "strong"), *prose(correction.text)], True)
        yield from statement_displays(correction, sheet)
        yield from hypotheses(correction, result, sheet, told)


def _endemic_states(model: Model, point: Mapping[Symbol, Expr], sheet: Sheet) -> list[Block]:
    """Those at the counterexample's parameters, by the numeric route, if it has them all."""
    if not all(p in point for p in model.parameters):
        return []
    try:
        found = numeric.endemic_equilibria(model, {p: point[p] for p in model.parameters})
    except (NotDerivedError, InputError):
        return []
    if not found.complete:
        return []
    if not found:
        text = "Solve the equilibrium equations at these values: each solution with infection"
        return [Paragraph([BY_HAND, f"{text} has a negative class."])]
    text = f"At these values the model has {counted(len(found), 'endemic state')}."
    text += " Put each into the equations: every rate is 0, up to rounding."
    blocks: list[Block] = [Paragraph([BY_HAND, text], True)]
    for one in found:
        rows = [[sheet.inline(x), boxes.ABOUT, *decimal(float(v))] for x, v in one.state.items()]
        blocks.append(sheet.display(sheet.setter().listed(rows), one.stability))
    return blocks


def _by_hand(wrong: Obligation, point: Mapping[Symbol, Expr], model: Model) -> str:
    if isinstance(wrong.statement, Equal):
        return "Put these values into both formulas: the results differ."
    if isinstance(wrong.statement, Iff):
        return "Put these values into both conditions: one holds, and the other does not."
    how = "Put these values into the formulas above"
    if any(x in point for x in model.states):
        how += ", with each derivative from the model's equations"
    fails = "" if wrong.statement.formula is sp.false else ", and the statement does not"
    return f"{how}: the hypotheses hold{fails}."
