"""Marks that tell a report how to lay a derivation out. None of them changes what is proved."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from checks.page.derivation import Derivation, Step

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


def quote(d: Derivation, formula: Formula, label: str = "") -> Formula:
    """Say that the author prints this formula, perhaps under a label such as "(7)"."""
    d.entries.append(Quotation(label, formula))
    return formula


def tabulate(
    d: Derivation, text: str, header: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    """A table. A cell is prose, a formula, or an earlier lemma or claim, shown by its outcome."""
    d.entries.append(Tabulation(text, header=tuple(header), rows=tuple(map(tuple, rows))))
