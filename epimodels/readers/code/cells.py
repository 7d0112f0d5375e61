"""What a program's names stand for while it is traced."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from checks.errors import InputError, PlacedError, place
from checks.formulas.terms import Term
from epimodels.readers.code.scopes import Body, second_assignment
from epimodels.readers.code.tree import Node


@dataclass(eq=False)
class Cell:
    """A named or nameless place that holds a value. In formulas it stands as its ``mark``."""

    mark: str
    name: str
    line: int
    find: Callable[[], "Value"] | None
    """``None`` for what the program leaves open: a parameter, the state, or time."""
    scope: "Scope | None" = None
    passes: bool = False
    """Whether it only hands on an argument or an entry, under the name that the model uses."""
    found: "Value | None" = None
    pending: bool = False
    entries: dict[int | str, "Cell"] = field(default_factory=dict)
    """The entries that were asked of an open cell."""


@dataclass
class Items:
    cells: list[Cell]
    keys: list[str]
    arithmetic: bool = True
    """False for a Python list, which ``+`` and ``*`` would lengthen."""
    unfinished: bool = False
    """Whether more entries follow, which the program does not show."""
    rest: Cell | None = None
    """The open cell that holds those."""


@dataclass
class Closure:
    node: Node
    scope: "Scope"
    bound: Items | None = None
    """The arguments that ``partial`` has fixed."""
    attributes: "Value | None" = None
    """Those of a class that is used without making an object."""

    def with_bound(self, arguments: Items) -> Items:
        if self.bound is None:
            return arguments
        cells, keys = self.bound.cells + arguments.cells, self.bound.keys + arguments.keys
        return Items(cells, keys, unfinished=self.bound.unfinished or arguments.unfinished)


Value = Term | Items | Closure


@dataclass(eq=False)
class Scope:
    body: Body
    parent: "Scope | None" = None
    given: dict[str, Cell] = field(default_factory=dict)
    cells: dict[str, Cell] = field(default_factory=dict)
    moving: bool = False
    """Whether it is the right-hand side or a function that this calls."""
    inlined: bool = False
    constructs: bool = False
    """Whether it is a constructor, whose attributes are constants even where they are not read."""
    attached: dict[Node, Cell] = field(default_factory=dict)


class Cells(ABC):
    """All cells of one tracing, each found when it is first needed."""

    def __init__(self) -> None:
        self.cells: dict[str, Cell] = {}
        self.time, self.state, self.population = (self.cell(x, 0) for x in ("t", "y", "total"))

    @abstractmethod
    def value(self, node: Node, scope: Scope) -> Value: ...

    def cell(
        self,
        name: str,
        line: int,
        find: Callable[[], Value] | None = None,
        scope: Scope | None = None,
        passes: bool = False,
    ) -> Cell:
        cell = Cell(f"_{len(self.cells)}", name, line, find, scope, passes)
        self.cells[cell.mark] = cell
        return cell

    def fixed(self, value: Value) -> Cell:
        return self.cell("", 0, lambda: value)

    def holding(self, name: str, node: Node, scope: Scope) -> Cell:
        return self.cell(name, node.line, lambda: self.value(node, scope), scope, passes=True)

    def unknown(self, line: int, scope: Scope | None = None) -> Term:
        """A constant whose value the program does not show. It takes the name that it is given."""
        return Term(self.cell("", line, scope=scope).mark)

    def hidden(self, value: Value | None) -> Cell | None:
        """The cell behind a value that comes from ``unknown``."""
        cell = self.origin(value) if isinstance(value, Term) else None
        return cell if cell and cell.find is None and not cell.name else None

    def has_hidden_part(self, value: Value) -> bool:
        return isinstance(value, Term) and any(
            self.hidden(Term(cell.mark)) for cell in self.reached(value)
        )

    def varies(self, value: Value) -> bool:
        """Whether time or the state reaches it."""
        if isinstance(value, Items):
            return any(self.varies(self.content(cell)) for cell in value.cells)
        varying = {self.time, self.state, self.population, *self.state.entries.values()}
        return isinstance(value, Closure) or not varying.isdisjoint(self.reached(value))

    def content_or_open(self, cell: Cell) -> Value:
        """For what is known to be constant: a part that cannot be followed has no value."""
        try:
            found = self.content(cell)
        except InputError:
            return self.unknown(cell.line, cell.scope)
        if not isinstance(found, Items):
            return found
        cells = [
            self.cell(x.name, x.line, partial(self.content_or_open, x), cell.scope, passes=True)
            for x in found.cells
        ]
        return replace(found, cells=cells)

    def content(self, cell: Cell) -> Value:
        """What a cell gives to a formula: its mark, unless it holds several things."""
        if cell.find is not None and cell.found is None:
            if cell.pending:
                raise PlacedError(second_assignment(cell.name, cell.line))
            cell.pending = True
            try:
                with place(f"line {cell.line}"):
                    cell.found = cell.find()
            finally:
                cell.pending = False
        return cell.found if isinstance(cell.found, Items | Closure) else Term(cell.mark)

    def origin(self, term: Term) -> Cell | None:
        """The open cell that a term is no more than a name for."""
        cell = self.cells.get(term.text)
        while cell and isinstance(cell.found, Term):
            cell = self.cells.get(cell.found.text)
        return cell

    def reached(self, *terms: Term) -> list[Cell]:
        found: dict[str, Cell] = {}
        pending = [mark for term in terms for mark in term.names][::-1]
        while pending:
            if (mark := pending.pop()) not in found:
                found[mark] = cell = self.cells[mark]
                pending += reversed(cell.found.names) if isinstance(cell.found, Term) else ()
        return list(found.values())

    def scalar(self, value: Value) -> Term:
        if isinstance(value, Items) and len(value.cells) == 1:
            return self.scalar(self.content(value.cells[0]))
        if not isinstance(value, Term) or self.origin(value) is self.state:
            raise InputError("a vector or a function stands for one number here; write it out")
        return value
