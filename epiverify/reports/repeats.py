"""The steps that a derivation shares with an earlier one of the same report."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from checks.deciding.results import Result
from checks.page.derivation import Assumption, Obligation
from checks.page.layout import Tabulation
from epiverify.reports.outline import (
    Line,
    contents,
    is_lasting,
    is_settled,
    new_names,
    outline,
    standing_hypotheses,
)
from epiverify.reports.sheet import Style, formulas_in

FEWEST_STEPS = 2


@dataclass(frozen=True)
class Origin:
    """Where a step is shown in full."""

    claim: str
    number: int


@dataclass(frozen=True)
class Repeats:
    steps: dict[str, Origin] = field(default_factory=dict)
    """By the number of the step that repeats it."""
    hypotheses: str = ""
    """The first claim that has this one's standing hypotheses, if that is another."""


def repeats(results: Sequence[Result], style: Style) -> dict[str, Repeats]:
    shown: dict[Hashable, dict[str, int]] = defaultdict(dict)
    first_with: dict[Hashable, str] = {}
    found = {}
    for result in results:
        passages = list(_passages(result, style))
        steps: dict[str, Origin] = {}
        for is_known, group in groupby(passages, lambda passage: passage[0] in shown):
            run = list(group)
            if is_known and sum(len(lines) for _, lines in run) >= FEWEST_STEPS:
                steps |= _origins(run, shown)
        for key, lines in passages:
            if key is not None and lines[0].number not in steps:
                shown[key].setdefault(result.id, int(lines[0].number))
        first = first_with.setdefault(frozenset(standing_hypotheses(result) or ()), result.id)
        found[result.id] = Repeats(steps, "" if first == result.id else first)
    return found


def _origins(
    run: Sequence[tuple[Hashable, list[Line]]], shown: dict[Hashable, dict[str, int]]
) -> dict[str, Origin]:
    """Each passage is taken from the claim that shows the most of the run."""
    origins = {}
    for key, lines in run:
        claim = max(shown[key], key=lambda name: sum(name in shown[other] for other, _ in run))
        for place, line in enumerate(lines):
            origins[line.number] = Origin(claim, shown[key][claim] + place)
    return origins


def _passages(result: Result, style: Style) -> Iterator[tuple[Hashable, list[Line]]]:
    """Each step with the steps of its case, and a key, or None if it must stay in view.

    That is so for a true hypothesis, for what is not proved, and from the last claim on.
    """
    passages: list[list[Line]] = []
    for line in outline(result):
        passages += [[]] if line.depth == 0 else []
        passages[-1].append(line)
    naming = new_names(result, style)
    claims = [k for k, lines in enumerate(passages) if any(map(_is_claim, lines))]
    for place, lines in enumerate(passages):
        first = lines[0].entry
        restricts = isinstance(first, Assumption) and is_lasting(first) and first not in naming
        restricts = restricts and not set(contents(first)) <= set(style.standing)
        stays = restricts or place >= (claims[-1] if claims else len(passages) - 1)
        stays = stays or not all(is_settled(line, result) for line in lines)
        stays = stays or any(isinstance(line.entry, Tabulation) for line in lines)
        inner = (part for line in lines for part in line.with_folded())
        yield None if stays else tuple(map(_key, inner)), lines


def _is_claim(line: Line) -> bool:
    return isinstance(line.entry, Obligation) and line.entry.role == "claim"


def _key(line: Line) -> Hashable:
    entry = line.entry
    words = (
        str(getattr(entry, part, "")) for part in ("text", "name", "role", "theorem", "printed")
    )
    return (type(entry).__name__, line.depth, *words, *formulas_in(contents(entry)))
