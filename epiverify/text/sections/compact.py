"""The formulas in named quantities. Each name is explained where it is first used."""

from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp
from sympy import Basic, Symbol

from checks.formulas.printing import to_text
from epimodels.analyze import Analysis
from epimodels.symbolic.compact import Compact, Name
from epimodels.symbolic.compact.results import Count, Equilibria
from epiverify.presentation.forms import (
    Glossary,
    brief_unnamed,
    centre_names,
    double_root,
    in_order,
    polynomial_text,
)
from epiverify.text.rows import EQUALS, Row, branch_text, formula_text

ASIDE = 44
"""A meaning starts in this column, if its formula leaves room."""


class Rows:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.compact = analysis, analysis.compact or Compact(())
        reproduction = self.compact.reproduction
        self.glossary = Glossary(self.compact, filter(None, [reproduction and reproduction.symbol]))

    def _where(self, *shown: Any) -> Iterator[Row]:
        yield "  with", [_explained(name) for name in self.glossary.new(*shown)]

    def _row(
        self, title: str, entries: list[str], *shown: Any, where: Basic = sp.true
    ) -> Iterator[Row]:
        provisos = [] if where is sp.true else [f"where {formula_text(where)}"]
        yield title, [*entries, *provisos]
        yield from self._where(*shown, where)

    def disease_free(self) -> Iterator[Row]:
        state = self.glossary.at_rest()
        entries = [_listed(state), f"because {self.analysis.disease_free_reason}"]
        where = self.analysis.conditions.get("disease_free", sp.true)
        yield from self._row("Disease-free state", entries, state, where=where)

    def matrices(self) -> Iterator[Row]:
        if found := self.compact.reproduction:
            for letter, matrix in (("F", found.F), ("V", found.V)):
                yield from self._row(f"Matrix {letter}", self._entries(letter, matrix), matrix)

    def _entries(self, letter: str, matrix: sp.ImmutableMatrix) -> list[str]:
        classes = self.analysis.model.infected
        rows = (
            {
                f"{letter}[{x},{y}]": entry
                for y, entry in zip(classes, row, strict=True)
                if entry != 0
            }
            for x, row in zip(classes, matrix.tolist(), strict=True)
        )
        return [_listed(row) for row in rows if row]

    def r0(self) -> Iterator[Row]:
        found = self.compact.reproduction
        assert found and found.r0 is not None
        entries = [formula_text(found.r0)]
        if brief_unnamed(found) is not None:
            entries.append(f"= {formula_text(found.unnamed)}")
        yield from self._row("R0", entries, found.r0, where=found.condition)

    def routes(self) -> Iterator[Row]:
        found = self.compact.reproduction
        if found and found.routes:
            total = " + ".join(route.name for route in found.routes)
            yield from self._row("Routes", [f"R0 = {total}"], found.routes)

    def strains(self) -> Iterator[Row]:
        for strain in self.compact.strains:
            entries = [
                f"fills {', '.join(map(str, strain.classes))}; its number is {strain.number}"
            ]
            if strain.driven:
                entries.append("the critical value and the bifurcation below are about this strain")
            shown: list[Any] = [strain.number]
            if (alone := strain.boundary) and not strain.driven:
                filled = {x: f for x, f in alone.coordinates.items() if f != 0}
                entries.append(f"alone: {_listed(filled)}")
                entries.append(
                    f"at a positive root of {polynomial_text(alone.polynomial, alone.variable)}"
                )
                shown += [filled, alone.polynomial, alone.variable]
            if strain.invasion is not None:
                entries.append(f"where it is alone, the others invade if {strain.invasion} > 1")
                shown.append(strain.invasion)
            yield from self._row("Strain", entries, shown)

    def critical_value(self) -> Iterator[Row]:
        found = self.compact.threshold
        assert found
        self.glossary.known.add(found.symbol)
        entry = f"{found.parameter} = {found.symbol} = {formula_text(found.value)}"
        yield from self._row("Critical value", [entry], found.value, where=found.condition)

    def centre(self) -> Iterator[Row]:
        if centre := self.compact.centre:
            entries = [
                f"{side}: {_listed({x: f for x, f in vector.items() if f != 0})}"
                for side, vector in (("right", centre.right), ("left", centre.left))
            ]
            yield from self._row("Null vectors", entries, centre.right, centre.left)
            a, b = centre_names(self.analysis)
            entries = [f"{a} = {formula_text(centre.a)}", f"{b} = {formula_text(centre.b)}"]
            yield from self._row("Coefficients", entries, centre.a, centre.b)

    def backward_iff(self) -> Iterator[Row]:
        backward = self.compact.backward_iff
        assert backward is not None
        plain = {sp.true: "always backward at R0 = 1", sp.false: "never backward at R0 = 1"}
        entry = plain.get(backward) or f"backward if and only if {formula_text(backward)}"
        driven = (strain.number for strain in self.compact.strains if strain.driven)
        if number := next(driven, None):
            entry = f"of the strain with {number}: {entry.replace('R0 =', f'{number} =')}"
        yield from self._row("Bifurcation", [entry], backward)

    def causes(self) -> Iterator[Row]:
        entries = [
            to_text(cause.condition) + f" ({cause.meaning})" * bool(cause.meaning)
            for cause in self.analysis.forward_if or ()
        ]
        yield "Never backward if", entries

    def endemic_polynomial(self, title: str = "Endemic states") -> Iterator[Row]:
        endemic = self.compact.equilibria
        if endemic is None:
            return
        which = "" if endemic.admissible else " that leave no class negative"
        entries = [
            f"the positive roots of {polynomial_text(endemic.polynomial, endemic.variable)}{which}",
            f"in {endemic.variable} = {formula_text(endemic.meaning)}",
        ]
        entries += branch_text(endemic.absent, endemic.occupied)
        shown = endemic.polynomial, endemic.meaning
        yield from self._row(title, entries, shown, where=endemic.condition)
        filled = {x: f for x, f in endemic.coordinates.items() if x not in endemic.absent}
        yield from self._row("Their coordinates", [_listed(filled)], filled)
        yield from self._counts(endemic)

    def _counts(self, endemic: Equilibria) -> Iterator[Row]:
        title = "How many" if endemic.admissible and not endemic.occupied else "How many roots"
        yield from self._row(title, list(map(_count, endemic.counts)), endemic.counts)

    def fold(self) -> Iterator[Row]:
        turning, parameter = self.compact.turning, self.analysis.parameter
        if turning is None:
            none, undecided = self.compact.nonexistent, self.compact.undecided
            why = (
                f"none: {none['turning']}"
                if "turning" in none
                else f"undecided: {undecided['turning']}"
            )
            yield "Turning point", [why]
            return
        assert self.compact.equilibria
        equation = polynomial_text(turning.equation, self.compact.equilibria.variable)
        caveat = [] if self.compact.equilibria.admissible else ["if no class is negative there"]
        if turning.fold is not None:
            self.glossary.known.add(turning.symbol)
            entries = [f"{parameter} = {turning.symbol} = {formula_text(turning.fold)}", *caveat]
            where = turning.condition
            if where == self.compact.backward_iff and where is not sp.true:
                entries, where = [*entries, "where the bifurcation is backward"], sp.true
            yield from self._row("Turning point", entries, turning.fold, where=where)
        elif turning.branch is not None:
            entries = [
                f"on the branch {parameter} = {formula_text(turning.branch)}",
                f"at the positive roots of {equation}",
                *caveat,
            ]
            yield from self._row("Turning points", entries, turning.branch, turning.equation)
        elif turning.discriminant is not None:
            endemic = self.compact.equilibria
            entries = [
                f"where {parameter} solves {formula_text(turning.discriminant)} = 0",
                f"and {endemic.variable} = {formula_text(double_root(endemic))} is positive",
                *caveat,
            ]
            yield from self._row("Turning points", entries, turning.discriminant)
        else:
            entry = f"where a root of the polynomial also solves {equation} = 0"
            yield from self._row("Turning points", [entry, *caveat], turning.equation)

    def rc(self) -> Iterator[Row]:
        if (rc := self.compact.formulas.get("rc")) is not None:
            yield from self._row("Rc", [formula_text(rc)], rc)


def _explained(name: Name) -> str:
    definition = f"{name.symbol}{EQUALS}{formula_text(name.formula)}"
    meaning = f"({name.meaning})"
    whole = meaning.replace(" ", "\0") if len(meaning) < 70 else meaning
    return f"{definition.ljust(ASIDE - 2)}  {whole}"


def _listed(formulas: Mapping[Symbol, Basic] | Mapping[str, Basic]) -> str:
    return ", ".join(f"{x}{EQUALS}{formula_text(formula)}" for x, formula in formulas.items())


def _count(row: Count) -> str:
    number = " or ".join(map(str, row.roots))
    return (
        f"{number} otherwise"
        if row.condition is None
        else f"{number} if {' and '.join(map(to_text, in_order(row.condition)))}"
    )
