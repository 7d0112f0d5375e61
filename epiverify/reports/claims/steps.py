"""One claim as a section: numbered steps, each with its sentence, and then the verdict."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import sympy as sp

from checks.deciding.results import Outcome, Result
from checks.page.entries import Abbreviation, Assumption, Citation, Number, Obligation, Step
from checks.page.layout import Quotation, Tabulation
from checks.page.statements import Equal, Iff
from checks.page.verdicts import Verdict
from epiverify.reports.claims.counterexamples import counterexample, shown_point
from epiverify.reports.claims.definitions import defined_in, definition, left_out, where_listed
from epiverify.reports.claims.outline import Line, contents, new_names, outline, standing_hypotheses
from epiverify.reports.claims.outline import definitions as definitions  # As in version 0.1.0.
from epiverify.reports.claims.outline import sides as sides
from epiverify.reports.claims.repeats import Repeats
from epiverify.reports.claims.statements import (
    condition_displays,
    has_no_sentence,
    side_labels,
    statement_displays,
)
from epiverify.reports.claims.verdicts import Pages, reference
from epiverify.reports.document import (
    CASE_INDENT,
    STEP_ANCHOR,
    STEP_INDENT,
    TEXT_WIDTH,
    Block,
    Details,
    Inline,
    Item,
    Paragraph,
    Styled,
    Table,
    Text,
    anchor_of,
    joined,
    prose,
)
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.typesetter import decimal
from epiverify.reports.sheet import Sheet, Style, formulas_in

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
    shown: list[Any] = []
    for entry in (*result.entries, result.missing_hypothesis):
        shown += [entry.hypotheses if isinstance(entry, Obligation) else None, contents(entry)]
    if style.printed is not None:
        quoted = [entry for entry in result.entries if isinstance(entry, Quotation)]
        printed = dict(style.printed)
        for entry in quoted:
            printed |= {f: entry.text or printed.get(f, "") for f in formulas_in(entry.formula)}
        style = replace(style, printed=printed)
    return Sheet(style, shown, (entry.name for entry in defined_in(result)))


def steps(
    result: Result, style: Style, repeats: Repeats | None = None, pages: Pages | None = None
) -> list[Block]:
    """``repeats`` are the steps that the reader has met before, on one of the ``pages``."""
    lines, sheet = outline(result, style), sheet_for(result, style)
    numbers = {part.entry: part.number for line in lines for part in line.with_folded()}
    writer = _Writer(result, numbers, new_names(result, style), repeats or Repeats(), pages or {})
    blocks = [*writer.opening(sheet), *writer.listed_names(sheet)]
    starts = {number: origin.run for number, origin in writer.repeats.steps.items()}
    for is_repeated, group in groupby(lines, lambda line: starts.get(line.number)):
        run = list(group)
        blocks += [writer.repeated(run, sheet)] if is_repeated else writer.items(run, sheet)
    return blocks + missing_hypothesis(result, sheet)


@dataclass(frozen=True)
class _Writer:
    result: Result
    numbers: Mapping[Any, str]
    new_names: Mapping[Assumption, list[sp.Symbol]]
    repeats: Repeats
    pages: Pages

    def link(self, claim_id: str) -> Inline:
        return reference(claim_id, self.pages, self.pages.get(self.result.id, ""))

    def opening(self, sheet: Sheet) -> Iterator[Block]:
        entries, told = self.result.entries, sheet.style.standing
        own = standing_hypotheses(self.result)
        assumed = {c for e in entries if isinstance(e, Assumption) for c in e.conditions}
        if own is None or set(own) == set(told) - assumed:
            return
        if not own:
            yield Paragraph(["The standing assumptions are not used here."])
        elif self.repeats.hypotheses:
            summary = ["The standing assumptions are those of ", self.link(self.repeats.hypotheses)]
            with sheet.aside() as side:
                yield Details([*summary, "."], [side.show(own), *side.notes(own)])
        else:
            lead = "In place of the standing assumptions, let" if told else "Throughout, let"
            yield from (Paragraph([lead], True), sheet.show(own), *sheet.notes(own))

    def listed_names(self, sheet: Sheet) -> Iterator[Block]:
        if left_out(self.result, sheet.style.listed):
            yield where_listed(self.pages[self.result.id])

    def items(self, lines: Iterable[Line], sheet: Sheet) -> list[Block]:
        blocks: list[Block] = []
        width = sheet.width
        for line in lines:
            level = min(line.depth, DEEPEST)
            sheet.width = width - STEP_INDENT - CASE_INDENT * level
            blocks.append(Item(line.number, level, self.body(line, sheet)))
        sheet.width = width
        return blocks

    def repeated(self, lines: Sequence[Line], sheet: Sheet) -> Block:
        with sheet.aside() as side:
            depth = min(lines[0].depth, DEEPEST)
            side.width -= CASE_INDENT * depth
            inner = self.items((replace(line, depth=line.depth - depth) for line in lines), side)
        places: dict[str, list[int]] = {}
        names = []
        for line in lines:
            origin, entry = self.repeats.steps[line.number], line.entry
            places.setdefault(origin.claim, []).append(origin.number)
            if isinstance(entry, Step) and entry.name is not None:
                sheet.define(entry.name, entry.formula)
                names.append(sheet.name(entry.name))
            elif isinstance(entry, Assumption) and not entry.opens_case:
                names += map(sheet.inline, self.new_names.get(entry, ()))
        summary: list[Inline] = []
        for place, (claim, numbers) in enumerate(places.items(), 1):
            lead = "As in" if place == 1 else " and" if place == len(places) else ","
            summary += [f"{lead} {_spans(sorted(numbers))} of ", self.link(claim)]
        summary += [", which give ", *joined(list(dict.fromkeys(names))), "."] if names else ["."]
        return Item(f"{lines[0].number}–{lines[-1].number}", depth, [Details(summary, inner)])

    def body(self, line: Line, sheet: Sheet) -> list[Block]:
        entry = line.entry
        if line.folded:
            return [self.routine(line, sheet)]
        if isinstance(entry, Obligation):
            return self.obligation(entry, sheet)
        if isinstance(entry, Assumption):
            return _assumption(entry, entry in self.new_names, sheet)
        if isinstance(entry, Tabulation):
            return self.table(entry, sheet)
        assert isinstance(entry, Step | Citation | Number)
        return _narration(entry, sheet)

    def routine(self, line: Line, sheet: Sheet) -> Block:
        assert isinstance(line.entry, Step | Citation)
        with sheet.aside() as side:
            inner = self.items(line.folded, side)
        summary = prose(line.entry.text)
        is_proved = any(isinstance(part.entry, Obligation) for part in line.with_folded())
        count = f"{len(line.folded)} steps" if len(line.folded) > 1 else "one step"
        mark = Styled(f"proved in {count}" if is_proved else count, "aside")
        if isinstance(line.entry, Citation):
            mark = Styled(f"by {line.entry.theorem}; hypotheses proved in {count}", "aside")
        heading = [Styled(f"Step {line.number} of ", "strong"), self.link(self.result.id), ". "]
        anchor = f"{STEP_ANCHOR}{anchor_of(self.result.id)}:{line.number}"
        return Details([*summary, " ", mark], inner, anchor, [*heading, *summary])

    def table(self, entry: Tabulation, sheet: Sheet) -> list[Block]:
        def cell(value: Any) -> Text:
            if not isinstance(value, Obligation):
                return prose(value) if isinstance(value, str) else [sheet.inline(value)]
            place = f"step {self.numbers[value]} " if value in self.numbers else ""
            return [place, status(self.result.outcomes.get(value, Outcome("")))]

        rows = [[cell(value) for value in row] for row in entry.rows]
        header = [prose(title) for title in entry.header]
        widths = [max(map(_length, column)) for column in zip(header, *rows, strict=True)]
        room = 0.94 * TEXT_WIDTH
        while sum(widths) > room:  # The widest columns wrap first.
            widths[widths.index(max(widths))] *= 0.95
        shares = [round(width / TEXT_WIDTH, 3) for width in widths]
        return [Paragraph(prose(entry.text), True), Table(header, rows, shares, stacks=True)]

    def obligation(self, obligation: Obligation, sheet: Sheet) -> list[Block]:
        outcome = self.result.outcomes[obligation]
        quoted = [number for entry, number in self.numbers.items() if entry in obligation.lemmas]
        text = [*introduction(obligation), " ", status(outcome, quoted)]
        fails, premises = outcome.shows == "fails", obligation.premises
        is_denial = obligation.statement.formula is sp.false
        if is_denial and outcome.shows == "holds":
            which = "the following cannot hold" if premises else "no point meets the hypotheses"
            text[-2:-2] = [f" That is, {which}."]
        blocks: list[Block] = [Paragraph(text, not is_denial or bool(premises))]
        if premises:
            blocks += [
                *condition_displays(premises, sheet, "" if is_denial else "given"),
                *sheet.notes(premises),
            ]
        is_plain = _is_plain(obligation) and not fails
        if not (is_plain or (is_denial and (premises or outcome.shows == "holds"))):
            blocks += statement_displays(obligation, sheet, fails)
        if outcome.point is not None and fails:
            labels = side_labels(obligation, sheet, fails)
            blocks += counterexample(obligation, outcome.point, sheet, labels)
        elif outcome.point:
            blocks += [Paragraph(["An example is"], True), shown_point(outcome.point, sheet)]
        return blocks


def _length(cell: Text) -> float:
    """Roughly, in em."""
    texts = (part if isinstance(part, str) else getattr(part, "text", "") for part in cell)
    formulas = (part for part in cell if isinstance(part, boxes.Box))
    return 2 + 0.5 * sum(map(len, texts)) + boxes.width_of(formulas)


def _spans(numbers: Sequence[int]) -> str:
    """
    >>> _spans([1, 2, 3, 7])
    'steps 1–3, 7'
    """
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    spans = (f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs)
    return f"step{'s' * (len(numbers) > 1)} {', '.join(spans)}"


def _assumption(entry: Assumption, only_names: bool, sheet: Sheet) -> list[Block]:
    text, conditions = prose(entry.text), entry.conditions
    if not conditions:
        return [Paragraph(text or ["Nothing further is assumed."])]
    equations = [c for c in conditions if isinstance(c, sp.Eq)]
    word = "let" if only_names and equations else "assume"
    if word == "let" and len(equations) == len(conditions):
        shown: list[Block] = [sheet.show(equation) for equation in equations]
    else:
        shown = list(condition_displays(conditions, sheet, word if text else ""))
    notes = sheet.notes(conditions)
    lines = [line for display in shown for line in getattr(display, "lines", ())]
    if not text and len(lines) == 1 and lines[0].height < 2 and lines[0].width < 24:
        tag = f", which is {tag}" if (tag := sheet.tag(conditions)) else ""
        return [Paragraph([f"{word.capitalize()} ", lines[0], f"{tag}."]), *notes]
    return [Paragraph(text or [word.capitalize()], True), *shown, *notes]


def _narration(entry: Step | Citation | Number, sheet: Sheet) -> list[Block]:
    text = prose(entry.text)
    if isinstance(entry, Citation):
        source = f", citing {entry.theorem}" if entry.theorem else ""
        mark = f"by {entry.theorem}" if entry.applied else f"in prose{source}"
        return [Paragraph([*text, " ", Styled(mark, "aside")])]
    if isinstance(entry, Number):
        return _number(entry, text, sheet)
    if entry.formula is None:
        return [Paragraph(text)]
    if isinstance(entry, Abbreviation) and entry.meaning:
        shown = definition(entry, sheet)
    else:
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


def _is_plain(obligation: Obligation) -> bool:
    """Whether a theorem has given a mere number or truth value, which needs no display."""
    return bool(obligation.need) and not obligation.statement.formula.free_symbols


def introduction(obligation: Obligation) -> list[Inline]:
    """An obligation's role and sentence. A claim without a sentence is the one in the title."""
    role, text = ROLES[obligation.role], prose(obligation.text)
    is_comparison = isinstance(obligation.statement, Equal | Iff) and obligation.role == "claim"
    if _is_plain(obligation) and obligation.role == "claim" and has_no_sentence(obligation):
        text = ["That conclusion is what is claimed."]
    elif is_comparison and has_no_sentence(obligation):
        is_formula = isinstance(obligation.statement, Equal)
        kind = "formula equals" if is_formula else "condition is equivalent to"
        text = [f"The printed {kind} the derived one."]
    elif obligation.text and has_no_sentence(obligation):
        text = ["The theorem's conclusion takes this form."] if obligation.role == "lemma" else []
    text = text or ["The following holds."]
    return [Styled(role, "strong"), *text] if role else text


def status(outcome: Outcome, quoted: Sequence[str] = ()) -> Styled:
    words = STATUS[outcome.shows]
    if outcome.shows == "holds" and quoted:
        words += " with " + "".join(map(str, joined(quoted)))
    if outcome.evidence == "solver":
        return Styled(f"{words}: solver, no certificate", "warning")
    return Styled(words, "aside" if outcome.shows in ("holds", "possible") else "warning")


def missing_hypothesis(result: Result, sheet: Sheet) -> list[Block]:
    missing = result.missing_hypothesis
    if result.verdict is not Verdict.CONDITIONAL or missing is None:
        return []
    lead = Paragraph([Styled("Missing hypothesis. ", "strong"), *prose(missing.text)], True)
    if not missing.conditions:
        return [lead]
    return [lead, *condition_displays(missing.conditions, sheet), *sheet.notes(missing.conditions)]
