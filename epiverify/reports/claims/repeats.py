"""The steps that a derivation shares with an earlier one of the same report."""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from checks.deciding.results import Result
from checks.page.entries import Assumption, Obligation
from checks.page.layout import Tabulation
from epiverify.reports.claims.outline import (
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
Passage = tuple[Hashable, list[Line]]
"""A key, and a step with the steps of its case. One without a key must stay in view."""
Shown = dict[Hashable, dict[str, int]]
"""For each key, the claims that show the passage in full, and the number of its first step."""


@dataclass(frozen=True)
class Origin:
    """Where a step is shown in full."""

    claim: str
    number: int
    run: str
    """The number of the first step that is folded with the one that repeats it."""


@dataclass(frozen=True)
class Repeats:
    steps: dict[str, Origin] = field(default_factory=dict)
    """By the number of the step that repeats it."""
    hypotheses: str = ""
    """The first claim that has this one's standing hypotheses, if that is another."""


def repeats(results: Sequence[Result], style: Style) -> dict[str, Repeats]:
    shown: Shown = defaultdict(dict)
    first_with: dict[Hashable, str] = {}
    found = {}
    for result in results:
        steps: dict[str, Origin] = {}
        own: list[Passage] = []
        pending, naming = [outline(result, style)], new_names(result, style)
        while pending:
            passages = list(_passages(pending.pop(), result, style, naming))
            for place, (is_known, group) in enumerate(groupby(passages, lambda p: p[0] in shown)):
                run = list(group)
                # Within a case, only its opening steps can be a preamble.
                may_fold = is_known and (place == 0 or run[0][1][0].depth == 0)
                if may_fold and sum(len(lines) for _, lines in run) >= FEWEST_STEPS:
                    steps |= _origins(run, shown)
                else:
                    own += run
                    pending += [lines[1:] for _, lines in run if lines[1:]]
        for key, lines in own:
            if key is not None and not any(line.number in steps for line in lines):
                shown[key].setdefault(result.id, int(lines[0].number))
        first = first_with.setdefault(frozenset(standing_hypotheses(result) or ()), result.id)
        found[result.id] = Repeats(steps, "" if first == result.id else first)
    return found


def _origins(run: Sequence[Passage], shown: Shown) -> dict[str, Origin]:
    """Each passage is taken from the claim that shows the most of the run."""
    origins = {}
    for key, lines in run:
        claim = max(shown[key], key=lambda name: sum(name in shown[other] for other, _ in run))
        for place, line in enumerate(lines):
            origins[line.number] = Origin(claim, shown[key][claim] + place, run[0][1][0].number)
    return origins


def _passages(
    block: Sequence[Line], result: Result, style: Style, naming: Container[Assumption]
) -> Iterator[Passage]:
    """The key is None for a true hypothesis, for what is not proved, and from the last claim on."""
    passages: list[list[Line]] = []
    for line in block:
        passages += [[]] if line.depth == block[0].depth else []
        passages[-1].append(line)
    claims = [k for k, lines in enumerate(passages) if any(map(_is_claim, lines))]
    for place, lines in enumerate(passages):
        first = lines[0].entry
        restricts = isinstance(first, Assumption) and is_lasting(first) and first not in naming
        restricts = restricts and not set(contents(first)) <= set(style.standing)
        stays = restricts or place >= (claims[-1] if claims else len(passages) - 1)
        stays = stays or not all(is_settled(line, result) for line in lines)
        stays = stays or any(isinstance(line.entry, Tabulation) for line in lines)
        depths = tuple(line.depth - block[0].depth for line in lines)
        inner = (part for line in lines for part in line.with_folded())
        yield None if stays else (depths, *map(_key, inner)), lines


def _is_claim(line: Line) -> bool:
    return isinstance(line.entry, Obligation) and line.entry.role == "claim"


def _key(line: Line) -> Hashable:
    entry = line.entry
    words = (
        str(getattr(entry, part, "")) for part in ("text", "name", "role", "theorem", "printed")
    )
    return (type(entry).__name__, *words, *formulas_in(contents(entry)))
