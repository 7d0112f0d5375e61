"""The steps that a reader sees of a derivation: their numbers, their cases and their folds."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.deciding.results import Outcome, Result
from checks.page.entries import Assumption, Citation, EndOfCase, Entry, Number, Obligation, Step
from checks.page.layout import EndOfRoutine, Quotation, Routine
from checks.page.statements import Equal, Iff, Statement
from epiverify.reports.claims.definitions import left_out
from epiverify.reports.sheet import Style, symbols_in

MOST_HYPOTHESES = 3
GROUNDWORK = "Some routine lemmas prepare the next step."


@dataclass(frozen=True)
class Line:
    entry: Entry
    depth: int = 0
    """The number of cases around it."""
    number: str = ""
    folded: tuple["Line", ...] = ()
    """The steps that a ``Routine`` sums up, or the hypotheses of a ``Citation``."""

    def with_folded(self) -> Iterator["Line"]:
        yield self
        for line in self.folded:
            yield from line.with_folded()


def outline(result: Result, style: Style) -> list[Line]:
    listed = left_out(result, style.listed)
    levels: list[list[Line]] = [[]]
    depth = 0
    for entry in _without_empty_cases(result.entries):
        if isinstance(entry, EndOfCase):
            depth -= 1
        elif isinstance(entry, Routine):
            levels.append([Line(entry, depth)])
        elif isinstance(entry, EndOfRoutine):
            _close_routine(levels, result)
        elif entry not in listed and not _is_left_out(entry, result):
            levels[-1].append(Line(entry, depth))
            depth += opens_case(entry)
    while len(levels) > 1:
        _close_routine(levels, result)
    return _numbered(_with_theorems_folded(levels[0], result))


def _close_routine(levels: list[list[Line]], result: Result) -> None:
    if len(levels) == 1:
        return
    summary, *lines = levels.pop()
    lasting = any(is_lasting(line.entry) and line.depth == summary.depth for line in lines)
    if lines and not lasting and all(is_settled(line, result) for line in lines):
        inner = tuple(replace(line, depth=line.depth - summary.depth) for line in lines)
        lines = [replace(summary, folded=inner)]
    levels[-1] += lines


def _with_theorems_folded(lines: Sequence[Line], result: Result) -> list[Line]:
    """A theorem's hypotheses go behind its conclusion, unless they are few enough to read."""

    def serves(line: Line) -> bool:
        entry = line.entry
        return isinstance(entry, Obligation) and entry.is_routine and is_settled(line, result)

    kept: list[Line] = []
    for line in (*lines, Line(EndOfCase())):
        run = list(takewhile(serves, reversed(kept)))[::-1]
        ends = not serves(line) or (run and run[-1].depth != line.depth)
        aided = any(getattr(part.entry, "need", "") == "aid" for part in run)
        if ends and (aided or len(run) > MOST_HYPOTHESES):
            del kept[-len(run) :]
            inner = tuple(replace(part, depth=0) for part in run)
            is_conclusion = isinstance(line.entry, Citation) and line.entry.applied
            if is_conclusion and line.depth == run[0].depth:
                line = replace(line, folded=inner)
            else:
                kept.append(Line(Routine(GROUNDWORK), run[0].depth, folded=inner))
        kept.append(line)
    return kept[:-1]


def _numbered(lines: Iterable[Line], prefix: str = "") -> list[Line]:
    return [
        replace(line, number=f"{prefix}{k}", folded=tuple(_numbered(line.folded, f"{prefix}{k}.")))
        for k, line in enumerate(lines, 1)
    ]


def _without_empty_cases(entries: Iterable[Entry]) -> list[Entry]:
    """A case without steps only says where a cross-check samples, and is no part of the proof."""
    kept: list[Entry] = []
    for entry in entries:
        if isinstance(entry, EndOfCase) and opens_case(kept[-1]):
            kept.pop()
        elif not isinstance(entry, Quotation):
            kept.append(entry)
    return kept


def _is_left_out(entry: Entry, result: Result) -> bool:
    """A correction or an aid that was not needed, or the proof that a new name is defined."""
    if not isinstance(entry, Obligation):
        return False
    outcome, statement = result.outcomes.get(entry), entry.statement
    if outcome is None or (entry.need == "aid" and outcome.shows != "holds"):
        return True
    if entry.need == "claim" and entry.statement.formula is sp.true and outcome.shows == "holds":
        # Beside a theorem's cases, this only says that its hypotheses can hold.
        return any(o.need == "case" and o.role == entry.role for o in result.outcomes)
    is_routine = isinstance(statement, Equal) and statement.derived == statement.printed
    is_routine &= entry.role == "lemma" and not entry.text
    return is_routine and outcome == Outcome("holds", "certificate")


def opens_case(entry: Entry) -> bool:
    return isinstance(entry, Assumption) and entry.opens_case


def is_lasting(entry: Entry) -> bool:
    return isinstance(entry, Assumption) and not entry.opens_case


def is_settled(line: Line, result: Result) -> bool:
    """Whether a reader who skips the step misses nothing that is doubtful or wrong."""
    if isinstance(line.entry, Obligation):
        outcome = result.outcomes[line.entry]
        return outcome.shows in ("holds", "possible") and outcome.evidence == "certificate"
    return not isinstance(line.entry, Number) or line.entry.agrees


def sides(statement: Statement) -> list[Any]:
    if isinstance(statement, Equal | Iff):
        return [statement.derived, statement.printed]
    return [statement.printed]


def contents(entry: Entry | None) -> Any:
    """The formulas that an entry shows."""
    if isinstance(entry, Step):
        return entry.formula
    if isinstance(entry, Assumption):
        return entry.conditions
    return [*entry.premises, *sides(entry.statement)] if isinstance(entry, Obligation) else None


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
            stated.update(entry.premises)
            return [condition for condition in entry.hypotheses if condition not in stated]
    return None


def new_names(result: Result, style: Style) -> dict[Assumption, list[Symbol]]:
    """The assumptions that only bring in names, and so restrict nothing that was there before."""
    known = {*style.states, *symbols_in([list(style.fields), style.standing])}
    known |= symbols_in(standing_hypotheses(result))
    found = {}
    for entry in result.entries:
        conditions = entry.conditions if isinstance(entry, Assumption) else ()
        fresh = [sorted(condition.free_symbols - known, key=str) for condition in conditions]
        if isinstance(entry, Assumption) and fresh and all(fresh):
            found[entry] = list(dict.fromkeys(name for names in fresh for name in names))
        if isinstance(entry, Assumption):
            known |= symbols_in(conditions)
        elif isinstance(entry, Step) and isinstance(entry.name, Symbol):
            known.add(entry.name)
    return found
