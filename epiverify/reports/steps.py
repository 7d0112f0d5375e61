"""One claim as a section: numbered steps, each with its sentence, and then the verdict."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.deciding.results import Outcome, Result
from checks.formulas.calculus import Deferred
from checks.formulas.exact import exact
from checks.formulas.trees import verbatim
from checks.page.derivation import Assumption, Citation, EndOfCase, Entry, Number, Obligation, Step
from checks.page.statements import Equal, Exists, Iff, Statement
from checks.page.verdicts import Verdict
from epiverify.reports.document import (
    CASE_INDENT,
    STEP_INDENT,
    Block,
    Inline,
    Item,
    Paragraph,
    Styled,
    joined,
    prose,
)
from epiverify.reports.evidence import counterexample, shown_point
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.sheet import Sheet, Style
from epiverify.reports.formulas.typesetter import decimal

DEEPEST = 4
ROLES = {"lemma": "", "claim": "Claim. ", "correction": "Correction. "}
STATUS = {
    "holds": "proved",
    "fails": "false",
    "possible": "shown by example",
    "empty": "its hypotheses cannot hold",
    "": "not proved",
}


def sheet_for(result: Result, style: Style) -> Sheet:
    contents: list[Any] = []
    for entry in (*result.entries, result.missing_hypothesis):
        if isinstance(entry, Step):
            contents.append(entry.formula)
        elif isinstance(entry, Assumption):
            contents.append(entry.conditions)
        elif isinstance(entry, Obligation):
            contents += [entry.hypotheses, sides(entry.statement)]
    return Sheet(style, contents)


def sides(statement: Statement) -> list[Any]:
    if isinstance(statement, Equal | Iff):
        return [statement.derived, statement.printed]
    return [statement.printed]


def definitions(result: Result) -> dict[Basic, Step]:
    """The steps that bring in a name, by the hypothesis that they add."""
    return {
        sp.Eq(entry.name, entry.formula, evaluate=False): entry
        for entry in result.entries
        if isinstance(entry, Step)
        and isinstance(entry.name, Symbol)
        and isinstance(entry.formula, Expr)
    }


def standing_hypotheses(result: Result) -> list[Basic] | None:
    """Those in force before the first step, if any obligation tells."""
    stated = set(definitions(result))
    for entry in result.entries:
        if isinstance(entry, Assumption):
            stated.update(entry.conditions)
        elif isinstance(entry, Obligation):
            return [condition for condition in entry.hypotheses if condition not in stated]
    return None


def steps(result: Result, style: Style) -> list[Block]:
    sheet = sheet_for(result, style)
    blocks = list(_opening(result, sheet))
    numbers: dict[Obligation, int] = {}
    depth, number, width = 0, 0, sheet.width
    for entry in _without_empty_cases(result.entries):
        if isinstance(entry, EndOfCase):
            depth -= 1
            continue
        if isinstance(entry, Obligation) and _is_left_out(entry, result):
            continue
        number, level = number + 1, min(depth, DEEPEST)
        sheet.width = width - STEP_INDENT - CASE_INDENT * level
        if isinstance(entry, Obligation):
            numbers[entry] = number
            body = _obligation(entry, result, numbers, sheet)
        else:
            body = _narration(entry, sheet)
        blocks.append(Item(number, level, body))
        depth += _opens_case(entry)
    sheet.width = width
    return blocks + missing_hypothesis(result, sheet)


def _without_empty_cases(entries: Iterable[Entry]) -> list[Entry]:
    """A case without steps only says where a cross-check samples, and is no part of the proof."""
    kept: list[Entry] = []
    for entry in entries:
        if isinstance(entry, EndOfCase) and _opens_case(kept[-1]):
            kept.pop()
        else:
            kept.append(entry)
    return kept


def _opens_case(entry: Entry) -> bool:
    return isinstance(entry, Assumption) and entry.opens_case


def _opening(result: Result, sheet: Sheet) -> Iterator[Block]:
    own, told = standing_hypotheses(result), sheet.style.standing
    assumed = {c for e in result.entries if isinstance(e, Assumption) for c in e.conditions}
    if own is None or set(own) == set(told) - assumed:
        return
    if own:
        lead = "In place of the standing assumptions, let" if told else "Throughout, let"
        yield from (Paragraph([lead], True), sheet.show(own), *sheet.notes(own))
    else:
        yield Paragraph(["The standing assumptions are not used here."])


def _is_left_out(obligation: Obligation, result: Result) -> bool:
    """A correction that was not needed, or the proof that a newly named group is defined."""
    outcome, statement = result.outcomes.get(obligation), obligation.statement
    if outcome is None:
        return True
    is_routine = isinstance(statement, Equal) and statement.derived == statement.printed
    is_routine &= obligation.role == "lemma" and not obligation.text
    return is_routine and outcome == Outcome("holds", "certificate")


def _narration(entry: Step | Assumption | Citation | Number, sheet: Sheet) -> list[Block]:
    text = prose(entry.text)
    if isinstance(entry, Citation):
        return [Paragraph([*text, " ", Styled(f"citing {entry.theorem}", "aside")])]
    if isinstance(entry, Number):
        return _number(entry, text, sheet)
    if isinstance(entry, Assumption):
        if not entry.conditions:
            return [Paragraph(text or ["Nothing further is assumed."])]
        shown = sheet.show(entry.conditions, label="assume" if text else "")
        if (
            not text
            and len(shown.lines) == 1
            and shown.lines[0].height < 2
            and shown.lines[0].width < 24
        ):
            return [Paragraph(["Assume ", shown.lines[0], "."]), *sheet.notes(entry.conditions)]
        return [Paragraph(text or ["Assume"], True), shown, *sheet.notes(entry.conditions)]
    if entry.formula is None:
        return [Paragraph(text)]
    shown = sheet.show(entry.formula, entry.name)
    if entry.name is not None:
        sheet.define(entry.name, entry.formula)
    return [Paragraph(text or ["Let"], True), shown, *sheet.notes(entry.formula)]


def _number(entry: Number, text: list[Inline], sheet: Sheet) -> list[Block]:
    if entry.printed is None:
        status = Styled("seen", "aside") if entry.agrees else Styled("not seen", "warning")
        return [Paragraph([*text, " ", status])]
    digits = max(6, len(entry.printed.lstrip("-0.").replace(".", "")) + 2)
    how = "agrees, if truncated" if entry.truncated else "agrees"
    status = Styled(how, "aside") if entry.agrees else Styled("does not agree", "warning")
    printed = [boxes.NEGATIVE] * entry.printed.startswith("-")
    row = [
        boxes.words("printed"),
        boxes.gap(0.28),
        *printed,
        boxes.number(entry.printed.lstrip("-")),
    ]
    row += [boxes.COMMA, boxes.gap(1), boxes.words("computed"), boxes.gap(0.28)]
    row += decimal(entry.computed, digits)
    return [Paragraph([*text, " ", status], True), sheet.display(row)]


def _obligation(
    obligation: Obligation, result: Result, numbers: Mapping[Obligation, int], sheet: Sheet
) -> list[Block]:
    outcome = result.outcomes[obligation]
    quoted = sorted(numbers[lemma] for lemma in obligation.lemmas if lemma in numbers)
    text = [*introduction(obligation), " ", status(outcome, quoted)]
    if obligation.statement.formula is sp.false and outcome.shows == "holds":
        return [Paragraph([*text[:-2], " That is, no point meets the hypotheses.", *text[-2:]])]
    blocks = [Paragraph(text, True), *statement_displays(obligation, sheet)]
    if outcome.point is not None and outcome.shows == "fails":
        blocks += counterexample(obligation, outcome.point, sheet)
    elif outcome.point:
        blocks += [Paragraph(["An example is"], True), shown_point(outcome.point, sheet)]
    return blocks


def introduction(obligation: Obligation) -> list[Inline]:
    """An obligation's role and sentence. A claim without a sentence is the one in the title."""
    role, text = ROLES[obligation.role], prose(obligation.text)
    if not text and isinstance(obligation.statement, Equal | Iff) and obligation.role == "claim":
        kind = "formula equals" if isinstance(obligation.statement, Equal) else "condition is"
        text = [f"The printed {kind}{' equivalent to' * (kind == 'condition is')} the derived one."]
    text = text or ["The following holds."]
    return [Styled(role, "strong"), *text] if role else text


def status(outcome: Outcome, quoted: Sequence[int] = ()) -> Styled:
    words = STATUS[outcome.shows]
    if outcome.shows == "holds" and quoted:
        words += " with " + "".join(map(str, joined([str(number) for number in quoted])))
    if outcome.evidence == "solver":
        return Styled(f"{words}: solver, no certificate", "warning")
    return Styled(words, "aside" if outcome.shows in ("holds", "possible") else "warning")


def statement_displays(obligation: Obligation, sheet: Sheet) -> list[Block]:
    statement = obligation.statement
    parts = sides(statement)
    displays: list[Block]
    if len(parts) == 2 and obligation.role == "claim":
        # What the author wrote keeps the paper's notation, and takes no name of ours.
        ours = set(sheet.groups.values) - set(sheet.style.notation)
        derived = parts[0]
        if isinstance(derived, Mapping) and all(x == value for x, value in derived.items()):
            derived = list(derived)
        displays = [
            sheet.show(derived, label="derived"),
            sheet.show(statement.printed, label="printed", without=ours),
        ]
    elif obligation.role == "correction" and len(parts) == 2 and parts[0] == parts[1]:
        displays = [sheet.show(parts[0])]
    elif isinstance(statement, Equal) and _only_asks_for_meaning(statement):
        displays = [sheet.show(parts[0], label="defined")]
    elif isinstance(statement, Equal):
        displays = [_equation(statement, sheet)]
    elif isinstance(statement, Iff):
        displays = [sheet.show(verbatim(sp.Equivalent, *map(exact, parts)))]
    elif statement.formula is sp.true:
        displays = []
    elif statement.formula is sp.false:
        displays = [sheet.display([boxes.words("These hypotheses cannot hold together.")])]
    else:
        label = "possibly" if isinstance(statement, Exists) else ""
        displays = [sheet.show(statement.formula, label=label)]
    return displays + sheet.notes(parts)


def _only_asks_for_meaning(statement: Equal) -> bool:
    """Both sides are one and the same formula, so that they are equal wherever it is defined."""
    return all(a == b and a.has(Deferred) for a, b in statement.pairs)


def _equation(statement: Equal, sheet: Sheet) -> Block:
    if isinstance(statement.derived, sp.MatrixBase) and 1 not in statement.derived.shape:
        derived, printed = sides(statement)
        left, right = sheet.operand(derived, "matrix"), sheet.row(printed, "matrix")
        return sheet.display([*left, *boxes.breakable([boxes.EQUALS], 1), *right])
    pairs = [(a, b) for a, b in statement.pairs if a != b] or statement.pairs
    return sheet.show([sp.Eq(a, b, evaluate=False) for a, b in dict.fromkeys(pairs)])


def missing_hypothesis(result: Result, sheet: Sheet) -> list[Block]:
    missing = result.missing_hypothesis
    if result.verdict is not Verdict.CONDITIONAL or missing is None:
        return []
    lead = Paragraph([Styled("Missing hypothesis. ", "strong"), *prose(missing.text)], True)
    if not missing.conditions:
        return [lead]
    return [lead, sheet.show(missing.conditions), *sheet.notes(missing.conditions)]
