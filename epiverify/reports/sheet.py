"""The displayed formulas of one derivation, each followed by what its new names stand for."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.calculus import Field
from checks.formulas.exact import exact
from checks.formulas.trees import bottom_up
from checks.page.entries import Abbreviation
from epiverify.reports.document import (
    FORMULA_INDENT,
    LABEL_WIDTH,
    NARROW_WIDTH,
    TEXT_WIDTH,
    Block,
    Display,
    Inline,
    Paragraph,
)
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.boxes import Box, Row
from epiverify.reports.formulas.breaking import INDENT, broken, taken_apart
from epiverify.reports.formulas.calculus import MINORS, Calculus
from epiverify.reports.formulas.conditions import condition_rows
from epiverify.reports.formulas.groups import Groups, size
from epiverify.reports.formulas.names import latex_box
from epiverify.reports.formulas.typesetter import Typesetter, decimal
from epiverify.reports.formulas.unicode import mathml_text

LONG = 1.3
"""Beyond this many lines, a formula's repeated groups get names."""
MOST_NEW_NAMES = 12
LARGEST = 3000
UNKNOWNS = tuple(map(Symbol, "xyz"))
"""Like compartments, they are written after their coefficients."""


@dataclass(frozen=True)
class Style:
    """How a paper, or a user's model, writes its mathematics."""

    states: tuple[Symbol, ...] = ()
    latex_names: Mapping[Symbol, str] = field(default_factory=dict)
    notation: Mapping[Symbol, Expr] = field(default_factory=dict)
    fields: Mapping[Field, str] = field(default_factory=dict)
    """The systems that the reader has been shown, with what they are called."""
    standing: tuple[Basic, ...] = ()
    """The hypotheses that the reader has been told."""
    knows_notation: bool = False
    width: float = TEXT_WIDTH - FORMULA_INDENT
    printed: Mapping[Basic, str] | None = None
    """The formulas that a paper prints, each with its label or "". None for a user's claims."""
    listed: Mapping[Symbol, Abbreviation] = field(default_factory=dict)
    """The names that the report defines in one place, apart from the derivations."""
    symbols: tuple[Symbol, ...] = ()
    """All of the model's. Of two that look alike, such as lambda and lam, the first gets the
    letter on every sheet, and the other is spelt out."""


class Sheet:
    def __init__(
        self, style: Style, contents: Iterable[Any] = (), defined: Iterable[Symbol] = ()
    ) -> None:
        """``contents`` is all that will be shown, so that no new name clashes with it.

        ``defined`` are the names in it that stand for formulas.
        """
        self.style, self.defined = style, frozenset(defined)
        formulas = list(formulas_in(list(contents)))
        nodes = list(bottom_up(*formulas))
        fields = [node for node in nodes if isinstance(node, Field)]
        states = (
            *style.states,
            *(x for vector_field in fields for x in vector_field.states),
            *UNKNOWNS,
        )
        names = {name: latex_box(latex) for name, latex in style.latex_names.items()}
        self.typesetter = Typesetter(names, tuple(dict.fromkeys(states)))
        for symbol in style.symbols:
            self.typesetter.symbol(symbol)
        self.calculus = Calculus(formulas, self.typesetter, style.fields)
        self.calculus.groups.update(style.notation)
        self.symbols = [*style.listed, *(node for node in nodes if node.is_Symbol)]
        self.groups = Groups(style.notation, self.symbols)
        self.calculus.shortened = self.groups.shortened
        self.explained = set(style.notation) if style.knows_notation else set()
        self.width = style.width
        self.systems = dict(style.fields)
        self.shown = set(style.fields)
        self.system = next(iter(style.fields), None)
        self.has_minors = False

    @contextmanager
    def aside(self) -> Iterator["Sheet"]:
        """For a passage that the reader may skip: what it explains is explained again later."""
        side = copy(self)
        side.groups, side.calculus = copy(self.groups), copy(self.calculus)
        side.explained, side.shown = set(self.explained), set(self.shown)
        side.groups.values, side.groups.used = dict(self.groups.values), dict(self.groups.used)
        side.calculus.named = dict(self.calculus.named)
        side.calculus.matrices = dict(self.calculus.matrices)
        side.calculus.shortened = side.groups.shortened
        yield side
        self.calculus.numbered = side.calculus.numbered

    def inline(self, value: Any) -> Box:
        return self.typesetter.inline(value)

    def valued(self, name: Any, value: float, digits: int = 6) -> Box:
        return boxes.glued([self.inline(name), boxes.EQUALS, *decimal(value, digits)])

    def display(self, row: Row, label: str = "", tag: str = "") -> Display:
        width = self.width - LABEL_WIDTH * bool(label) - (0.6 * len(tag) + 1.2 if tag else 0)
        lines = broken(row, width)
        if max(line.width for line in lines) <= NARROW_WIDTH:
            return Display(lines, width, label, tag)
        return Display(lines, width, label, tag, broken(taken_apart(row), NARROW_WIDTH))

    def tag(self, value: Any) -> str:
        """The paper's label for a formula, its negation, or an equation with it as one side."""
        labels, parts = self.style.printed, list(formulas_in(value))
        if not labels or not parts:
            return ""
        if len(parts) > 1:
            tags = {labels.get(part, "") for part in parts}
            return tags.pop() if len(tags) == 1 else ""
        (formula,) = parts
        if isinstance(formula, sp.Eq) and formula not in labels:
            if formula.rhs == 0:
                formula = formula.lhs
            elif formula.lhs.is_Symbol:
                formula = formula.rhs
        if formula.is_Relational and formula not in labels and labels.get(formula.negated):
            return f"not {labels[formula.negated]}"
        return labels.get(formula, "")

    def setter(self, label: str = "") -> Typesetter:
        return self.typesetter.within(self.width - LABEL_WIDTH * bool(label) - INDENT - 3)

    def show(
        self, value: Any, name: Any = None, label: str = "", without: Iterable[Symbol] = ()
    ) -> Display:
        """A formula, perhaps as ``name = value``. ``without`` lists names that it must not use."""
        barred = {*without, *([name] if isinstance(name, Symbol) else [])}
        if name is None and isinstance(value, Expr):
            name = self.groups.name_of(value, barred)
            self.explained.add(name)
        row = self.row(value, label, barred, whole=not isinstance(value, Expr))
        if name is not None:
            colon = [boxes.mark(r"\colon", ":", 0.9), boxes.gap(0.28)]
            row = [self.name(name), *(colon if _is_listed(value) else [boxes.EQUALS]), *row]
        return self.display(row, label, self.tag(value))

    def row(
        self, value: Any, label: str = "", barred: Iterable[Symbol] = (), whole: bool = True
    ) -> Row:
        if isinstance(value, sp.MatrixBase):
            value = self.calculus.whole_matrix(value) or value
        originals = list(formulas_in(value))
        if sum(map(size, originals)) > LARGEST:
            return [boxes.words("(a formula that is too long to show)")]
        parts, places = self.calculus.rewritten(originals)
        setter = self.setter(label)
        if len(fields := self._fields(originals)) > 1:
            setter.tags = {f: self._title(f).split()[1] for f in fields}
        for attempt in count():
            parts = [self.groups.shortened(part, barred, whole) for part in parts]
            row = self._plain_row(_refilled(value, iter(parts)), setter)
            fits = _widest_item(row) <= LONG * self.width and not _is_taken_apart(row)
            if fits or attempt == MOST_NEW_NAMES or not self.groups.name_one(parts):
                break
        if places:
            named = boxes.separated([setter.row(p) for p in places], [boxes.words("with", 0.28)], 3)
            row += [boxes.gap(1), *boxes.breakable([boxes.words("at"), boxes.gap(0.28)], 1), *named]
        return row

    def operand(self, value: Any, label: str = "") -> Row:
        """A row that something will follow. It is bracketed if it ends with a place, "at P"."""
        row = self.row(value, label)
        _, places = self.calculus.rewritten(list(formulas_in(value)))
        return boxes.bracketed(row) if places else row

    def name(self, name: Any) -> Box:
        if isinstance(name, str):
            return latex_box(name.strip("$"))
        if isinstance(name, Basic):
            parts, places = self.calculus.rewritten([name])
            name = name if places else parts[0]
        return self.inline(name)

    def _plain_row(self, value: Any, setter: Typesetter) -> Row:
        conditions = value.args if isinstance(value, sp.And) else value
        if _is_listed(conditions) and isinstance(conditions, Sequence):
            return setter.listed(condition_rows(conditions, setter))
        return setter.row(value)

    def define(self, name: Any, value: Any) -> None:
        """A step has shown ``name = value``: later formulas may use the name."""
        if isinstance(value, Mapping) and all(isinstance(x, Symbol) for x in value):
            self.calculus.name_point(self.name(name), value)
        elif isinstance(name, Symbol) and isinstance(value, Expr):
            self.explained.add(name)
            self.calculus.groups.add(name)
            if size(value) > 2:
                self.groups.define(name, value)

    def equations(self, vector_field: Field) -> list[Display]:
        return [
            self.show(rate, boxes.primed(self.typesetter.symbol(x)))
            for x, rate in vector_field.equations.items()
        ]

    def notes(self, *shown: Any) -> list[Block]:
        """What the formulas since the last call leave to be explained."""
        return [*self._names(), *self._systems(shown), *self._names(), *self._matrices()]

    def _names(self) -> Iterator[Block]:
        calculus, label = self.calculus, "where"
        while True:
            if calculus.new_points:
                name, point = calculus.new_points.pop(0)
                yield self.show(point, name, label)
            elif name := next((x for x in self.groups.used if x not in self.explained), None):
                self.explained.add(name)
                yield self.show(self.groups.values[name], name, label)
            else:
                break
            label = "and"

    def _matrices(self) -> list[Block]:
        calculus = self.calculus
        text: list[Inline] = []
        for box, vector_field in calculus.new_matrices:
            rates = [boxes.primed(self.typesetter.symbol(x)) for x in vector_field.states]
            text += ["Here ", box, " is the Jacobian matrix of ", self.inline(rates)]
            text.append(
                f" in {self._title(vector_field)}. " if len(calculus.matrices) > 1 else ". "
            )
        calculus.new_matrices.clear()
        if calculus.uses_minors and not self.has_minors:
            self.has_minors, k = True, boxes.letter("k", "k")
            text += [
                boxes.scripted(MINORS, k),
                " is the sum of the principal minors of order ",
                k,
                ".",
            ]
        return [Paragraph(text)] if text else []

    def _systems(self, shown: Sequence[Any]) -> Iterator[Block]:
        """Say to which equations the primes refer, whenever that changes."""
        fields = self._fields(formulas_in(list(shown)))
        for vector_field in fields:
            title = self._title(vector_field)
            if vector_field not in self.shown:
                self.shown.add(vector_field)
                symbol = self.typesetter.symbol
                primes = [boxes.primed(symbol(x)) for x in vector_field.states]
                if all(
                    rate.is_Symbol and mathml_text(symbol(rate).mathml) == mathml_text(prime.mathml)
                    for rate, prime in zip(vector_field.equations.values(), primes, strict=True)
                ):
                    continue  # It would read x′ = x′.
                lead = "Derivatives refer to" if len(fields) == 1 else "This is"
                yield Paragraph([f"{lead} {title}:"], leads_in=True)
                yield from self.equations(vector_field)
            elif len(fields) == 1 and vector_field != self.system:
                yield Paragraph([f"Derivatives here refer to {title}."])
        if len(fields) == 1:
            self.system = fields[0]

    def _fields(self, formulas: Iterable[Basic]) -> list[Field]:
        nodes = (node for node in bottom_up(*formulas) if isinstance(node, Field))
        return list(dict.fromkeys(map(self.calculus.same_field, nodes)))

    def _title(self, vector_field: Field) -> str:
        """Its second word serves as a tag."""
        place = len(self.systems) - len(self.style.fields)
        letter = chr(ord("A") + place) if place < 26 else str(place + 1)
        return self.systems.setdefault(vector_field, f"system {letter}")


def formulas_in(value: Any) -> Iterator[Basic]:
    """The sympy objects in a value that a step may show, in order."""
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple | sp.MatrixBase):
        for part in value:
            yield from formulas_in(part)
    elif isinstance(value, float):
        yield sp.Float(value)
    elif not isinstance(value, str | Box | None):
        yield exact(value)


def symbols_in(value: Any) -> set[Symbol]:
    return set().union(*(formula.free_symbols for formula in formulas_in(value)))


def _refilled(value: Any, parts: Iterator[Basic]) -> Any:
    if isinstance(value, Mapping):
        return {key: _refilled(part, parts) for key, part in value.items()}
    if isinstance(value, sp.MatrixBase):
        return sp.Matrix(*value.shape, [next(parts) for _ in value])
    if isinstance(value, list | tuple):
        return [_refilled(part, parts) for part in value]
    return value if isinstance(value, str | Box) else next(parts)


def _is_listed(value: Any) -> bool:
    """Whether it is written as conditions with commas between."""
    if isinstance(value, list | tuple):
        return bool(value) and all(_is_listed(p) and isinstance(p, Basic) for p in value)
    return isinstance(value, Mapping | Basic) and not isinstance(value, Expr | sp.MatrixBase)


def _widest_item(row: Row) -> float:
    widths = [0.0]
    for box in row:
        widths += [0.0] * (box.cost == 0)
        widths[-1] += box.width
    return max(widths)


def _is_taken_apart(row: Row) -> bool:
    """Whether a fraction, a root or a matrix was too wide to stay whole."""
    return any(box.latex.endswith(("/", "^{1 / 2}")) or "with rows" in box.latex for box in row)
