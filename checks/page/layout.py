"""Marks that tell a report how to lay a derivation out. None of them changes what is proved."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from checks.page.derivation import Derivation
from checks.page.entries import Obligation, Step
from checks.page.theorem import Conclusion, Hint, Theorem

Formula = TypeVar("Formula")


@dataclass(frozen=True, eq=False)
class Routine(Step):
    """Opens the steps that ``text`` sums up."""


@dataclass(frozen=True, eq=False)
class EndOfRoutine(Step):
    pass


@dataclass(frozen=True, eq=False)
class Quotation(Step):
    """The author prints ``formula``; ``text`` is its number, if it has one."""


@dataclass(frozen=True, eq=False)
class Tabulation(Step):
    header: tuple[str, ...] = ()
    rows: tuple[tuple[Any, ...], ...] = ()


@contextmanager
def routine(d: Derivation, summary: str) -> Iterator[None]:
    """Steps that mainly serve the checker. Reports show the summary, and fold the steps away.

    They stay in view if one of them is not proved, or if they add a lasting hypothesis.
    """
    d.entries.append(Routine(summary))
    try:
        yield
    finally:
        d.entries.append(EndOfRoutine(""))


def apply_folded(d: Derivation, summary: str, theorem: Theorem, using: Hint = None) -> Conclusion:
    """``d.apply``, with a summary in place of the theorem's hypotheses, however few they are."""
    with routine(d, summary):
        return d.apply(theorem, using=using)


@contextmanager
def worded(d: Derivation, text: str) -> Iterator[None]:
    """Give a sentence to the last claim inside, so that its formula is not called printed."""
    start = len(d.entries)
    yield
    for place in reversed(range(start, len(d.entries))):
        if isinstance(entry := d.entries[place], Obligation) and entry.role == "claim":
            d.entries[place] = replace(entry, text=text)
            return


def quote(d: Derivation, formula: Formula, label: str = "") -> Formula:
    """Say that the author prints this formula, perhaps under a label such as "(7)"."""
    d.entries.append(Quotation(label, formula))
    return formula


def tabulate(
    d: Derivation, text: str, header: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    """A table. A cell is prose, a formula, or an earlier lemma or claim, shown by its outcome."""
    d.entries.append(Tabulation(text, header=tuple(header), rows=tuple(map(tuple, rows))))
