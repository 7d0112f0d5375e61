"""Deferred calculus as a person writes it: named points, and J, tr J and det J."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.calculus import At, Ddt, Deferred, Field, Partial
from checks.formulas.exact import exact
from checks.formulas.trees import bottom_up, verbatim
from epiverify.reports.formulas import boxes, jacobians
from epiverify.reports.formulas.boxes import Box, Row
from epiverify.reports.formulas.jacobians import Invariant, Jacobian
from epiverify.reports.formulas.order import rebuilt
from epiverify.reports.formulas.typesetter import Evaluated, Typesetter

Point = frozenset[tuple[Symbol, Expr]]
WIDEST_UNNAMED_POINT = 7
MOST_PARTIALS = 4
"""In a formula with more entries of a Jacobian, they are written with indices."""
POINT = Box(r"\mathcal{P}", "<mi>𝒫</mi>", 0.85)


class Calculus:
    """Rewrites the formulas of one derivation, and collects what the reader must be told."""

    def __init__(
        self, formulas: Iterable[Basic], typesetter: Typesetter, known: Iterable[Field]
    ) -> None:
        self.typesetter = typesetter
        self.fields = list(known)
        self.groups: set[Symbol] = set()
        """Names that stand for expressions, and so may depend on a point."""
        self.coordinates: dict[Basic, set[Symbol]] = {}
        nodes = list(bottom_up(*formulas))
        points = dict.fromkeys(_point(node) for node in nodes if isinstance(node, At))
        self.points = sorted(points, key=len, reverse=True)
        taken = {node.name for node in nodes if node.is_Symbol}
        self.letter = Box(r"\mathbf{J}", "<mi>𝐉</mi>", 0.7) if "J" in taken else _J
        self.named: dict[Point, Symbol] = {}
        self.matrices: dict[Field, Box] = {}
        self.signs: dict[Box, Symbol] = {}
        self.numbered = 0
        self.new_points: list[tuple[Symbol, dict[Symbol, Expr]]] = []
        self.new_matrices: list[tuple[Box, Field]] = []
        self.uses_minors = False
        self.shortened: Callable[[Basic], Basic] = lambda value: value
        """Puts in the names that the reader knows."""

    def name_point(self, name: Box, state: Mapping[Symbol, Expr]) -> None:
        """Use the name that a step gives to a state, wherever something is evaluated there."""
        point = frozenset((x, exact(value)) for x, value in state.items() if x != value)
        self.named[point] = self.sign(name)
        self.points.insert(0, point)

    def sign(self, box: Box) -> Symbol:
        """A symbol that is typeset as this box."""
        if box not in self.signs:
            self.signs[box] = sp.Dummy(f"~{len(self.signs)}")
            self.typesetter.names[self.signs[box]] = box
        return self.signs[box]

    def same_field(self, field: Field) -> Field:
        """The first form of these equations. Sympy multiplies them out inside a determinant."""
        for other in self.fields:
            if other == field or (
                other.states == field.states and _expanded(other) == _expanded(field)
            ):
                return other
        self.fields.append(field)
        return field

    def rewritten(self, formulas: Sequence[Basic]) -> tuple[list[Basic], list[Basic]]:
        """The formulas, and the places at which all of them are to be taken."""
        if not any(formula.has(Deferred) for formula in formulas):
            return list(formulas), []
        formulas = _transformed(formulas, self._evaluation)
        formulas = _transformed(formulas, self._invariants)
        count = sum(1 for f in formulas for _ in _outermost(f, jacobians.entry))
        if count > MOST_PARTIALS:
            formulas = [self._indexed(formula) for formula in formulas]
        return self._hoisted(formulas)

    def whole_matrix(self, matrix: sp.MatrixBase) -> Basic | None:
        """J, if the matrix is all of a Jacobian."""
        found = [jacobians.entry(node) for node in _transformed(list(matrix), self._evaluation)]
        if not (found and found[0]):
            return None
        first, size = found[0][0], len(found[0][0].field.states)
        if found != [(first, i, j) for i in range(size) for j in range(size)]:
            return None
        return self._at(first, [self._matrix(first.field)])

    def _evaluation(self, node: Basic, original: Basic) -> Basic:
        if isinstance(node, Ddt):
            field = self.same_field(node.args[1])
            return node if field is node.args[1] else Ddt(node.args[0], field)
        if not isinstance(node, At):
            return node
        own, free = _point(original), original.args[0].free_symbols
        # A larger point serves as well if the quantity has none of its other names.
        point = next(
            (p for p in self.points if p >= own and free.isdisjoint(x for x, _ in p - own)), own
        )
        if len(own) == 1 and point not in self.named and self._inline(own):
            point = own
        inner = node.args[0]
        before = inner.args if isinstance(inner, Evaluated) else (inner,)
        place = self._place(point, own)
        self.coordinates.setdefault(place, set()).update(x for x, _ in point)
        return Evaluated(*before, place)

    def _place(self, point: Point, own: Point) -> Basic:
        if point in self.named:
            return self.named[point]
        if len(point) <= 2 and (box := self._inline(own)):
            return self.sign(box)
        self.numbered += 1
        name = self.named[point] = self.sign(
            boxes.scripted(POINT, boxes.number(str(self.numbered)))
        )
        self.new_points.append((name, dict(self._ordered(point))))
        return name

    def _ordered(self, point: Point) -> list[tuple[Symbol, Expr]]:
        states = self.typesetter.states
        return sorted(
            point, key=lambda p: (states.index(p[0]) if p[0] in states else -1, p[0].name)
        )

    def _inline(self, point: Point) -> Box | None:
        """The point written out, if that is short."""
        if any(value.has(At, Ddt, Partial) for _, value in point):
            return None
        setter = self.typesetter.within(0)
        rows = [setter.assignment(x, self.shortened(value)) for x, value in self._ordered(point)]
        box = boxes.glued(boxes.separated(rows, [boxes.COMMA, boxes.gap(0.17)], 0))
        return box if box.width <= WIDEST_UNNAMED_POINT * len(rows) ** 0.5 else None

    def _invariants(self, node: Basic, _: Basic) -> Basic:
        if not (node.is_Add and node.has(Partial)):
            return node
        terms = list(node.args)
        for part, matrix, invariant in jacobians.invariants(node):
            term = self._at(matrix, self._invariant(matrix.field, invariant))
            term = term if invariant.factor == 1 else verbatim(sp.Mul, invariant.factor, term)
            terms = [term, *(other for other in terms if other not in part)]
        return terms[0] if len(terms) == 1 else rebuilt(node, terms)

    def _invariant(self, field: Field, invariant: Invariant) -> Row:
        matrix = self._matrix(field)
        if invariant.shift:
            identity = Box(r"\,\mathrm{Id}", "<mi>Id</mi>", 1.2)
            shifted = [self.typesetter.symbol(invariant.shift), identity, boxes.MINUS, matrix]
            return [boxes.function_name("det"), *boxes.bracketed(shifted)]
        if invariant.order in (1, len(field.states)):
            return [boxes.function_name("tr" if invariant.order == 1 else "det"), matrix]
        self.uses_minors = True
        minors = boxes.scripted(MINORS, boxes.number(str(invariant.order)))
        return [minors, *boxes.bracketed([matrix])]

    def _indexed(self, node: Basic) -> Basic:
        if found := jacobians.entry(node):
            matrix, i, j = found
            index = f"{i + 1}{',' * (max(i, j) > 8)}{j + 1}"
            return self._at(
                matrix, [boxes.scripted(self._matrix(matrix.field), boxes.number(index))]
            )
        if isinstance(node, Partial) or not node.has(Partial):
            return node
        return rebuilt(node, [self._indexed(part) for part in node.args])

    def _hoisted(self, formulas: list[Basic]) -> tuple[list[Basic], list[Basic]]:
        """Say "at P" once, if that changes nothing that stands outside the evaluations at P."""

        def is_leaf(node: Basic) -> bool:
            return isinstance(node, Symbol | Evaluated | Ddt | Partial)

        leaves = {leaf for formula in formulas for leaf in _outermost(formula, is_leaf)}
        places = {leaf.args[-1] for leaf in leaves if isinstance(leaf, Evaluated)}
        if len(places) != 1:
            return formulas, []
        (place,) = places
        outside = {leaf for leaf in leaves if not isinstance(leaf, Evaluated)}
        if any(type(x) is not Symbol for x in outside) or outside & (
            self.coordinates[place] | self.groups
        ):
            return formulas, []
        inner, others = self._hoisted([_peeled(formula) for formula in formulas])
        return inner, [*others, place]

    def _at(self, matrix: Jacobian, row: Row) -> Basic:
        sign = self.sign(boxes.glued(row))
        return Evaluated(sign, *matrix.places) if matrix.places else sign

    def _matrix(self, field: Field) -> Box:
        if field not in self.matrices:
            box = self.letter
            if self.matrices:
                box = boxes.scripted(box, above=boxes.number(f"({len(self.matrices) + 1})"))
            self.matrices[field] = replace(box, cost=None)
            self.new_matrices.append((box, field))
        return self.matrices[field]


_J = boxes.letter("J", "J")
MINORS = Box(r"\mathrm{M}", '<mi mathvariant="normal">M</mi>', 0.95)


@cache
def _expanded(field: Field) -> list[Expr]:
    return [sp.expand(rate) for rate in field.equations.values()]


def _point(node: At) -> Point:
    return frozenset(zip(node.args[1], node.args[2], strict=True))


def _transformed(formulas: Sequence[Basic], change: Callable[[Basic, Basic], Basic]) -> list[Basic]:
    """Apply ``change(node, original)`` from the leaves up, outside fields and points."""
    done: dict[Basic, Basic] = {}

    def visit(node: Basic) -> Basic:
        if not node.args or isinstance(node, Field | sp.Tuple | sp.CRootOf):
            return node
        if node not in done:
            done[node] = change(rebuilt(node, [visit(part) for part in node.args]), node)
        return done[node]

    return [visit(formula) for formula in formulas]


def _outermost(node: Basic, is_wanted: Callable[[Basic], object]) -> Iterator[Basic]:
    if is_wanted(node):
        yield node
    elif not isinstance(node, Ddt | Partial):
        for part in node.args:
            yield from _outermost(part, is_wanted)


def _peeled(node: Basic) -> Basic:
    """Without the outermost places."""
    if isinstance(node, Evaluated):
        return Evaluated(*node.args[:-1]) if len(node.args) > 2 else node.args[0]
    return rebuilt(node, [_peeled(part) for part in node.args]) if node.args else node
