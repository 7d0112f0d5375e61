"""Which assignment or argument a program's name stands for, by the rules of its language."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import partial

from checks.errors import InputError, PlacedError
from checks.formulas.terms import Term
from epimodels.readers.code.cells import Cell, Closure, Items, Scope, Value
from epimodels.readers.code.classes import changes_from_outside
from epimodels.readers.code.effects import Effects, effects_in, with_effects
from epimodels.readers.code.entries import Entries
from epimodels.readers.code.lexer import MATLAB, PYTHON
from epimodels.readers.code.scopes import UNCHANGING, Assignment, Body, second_assignment
from epimodels.readers.code.tree import MISSING, OWN, Node, bare_name

_TIME = re.compile(r"t|(?i:(?:current_)?time(?:s|point)?)")
"""What is time where nothing assigns it."""


@dataclass(frozen=True)
class Program:
    tree: Node
    language: str
    effects: Effects

    @classmethod
    def of(cls, tree: Node, language: str) -> "Program":
        return cls(tree, language, effects_in(tree, language))


class Names(Entries):
    """``named_states`` are the compartments that the right-hand side uses without unpacking."""

    def __init__(self, program: Program, named_states: Collection[str] = ()) -> None:
        super().__init__(program.language)
        self.program, self.named_states = program, named_states
        self.free: dict[str, Cell] = {}
        self.calls: list[Scope] = []
        self.sharing: dict[str, Scope] = {}
        """For a global name, the running function that assigns it."""

    def scope(self, node: Node, parent: Scope | None, moving: bool = False) -> Scope:
        """The scope of the script, or of one call of a function."""
        body = with_effects(Body.of(node, self.language), node, self.program.effects)
        scope = Scope(body, parent, moving=moving, constructs=node.text == "class")
        if scope.constructs:
            for name in sorted(changes_from_outside(self.program.tree, node) & body.whole.keys()):
                body.whole[name].append(Assignment(node.line, MISSING))
        for name in body.shared & {*body.whole, *body.parts}:
            if name not in self.sharing or not self.sharing[name].moving:
                self.sharing[name] = scope
        return scope

    def entered(self, closure: Closure, arguments: Items, moving: bool = True) -> Scope:
        """The scope of a call. A parameter without an argument has its default, or stays open."""
        node, arguments = closure.node, closure.with_bound(arguments)
        scope = self.scope(node, closure.scope, moving and node.text != "class")
        pairs = list(zip(arguments.keys, arguments.cells, strict=True))
        by_name = {key: cell for key, cell in pairs if key in node.keys}
        rest = [cell for key, cell in pairs if not key]
        for name, default in zip(node.keys, node.parts[1:], strict=True):
            cell = by_name.get(name)
            if len(scope.body.defaults[name]) == 1:
                (default,) = scope.body.defaults[name]
            if name.startswith("**"):
                others = {key: cell for key, cell in pairs if key and key not in node.keys}
                cell = self.fixed(Items([*others.values()], [*others], False, unfinished=True))
            elif name.startswith("*") and rest:
                cell, rest = self.fixed(Items(rest, [""] * len(rest), False)), []
            elif cell is None and rest:
                cell = rest.pop(0)
            elif cell is None and default is not MISSING and not arguments.unfinished:
                inside = self.language != PYTHON  # A default may use the other arguments.
                cell = self.holding("", default, scope if inside else closure.scope)
            name = name.lstrip("*")
            if cell is not None:
                find = partial(self.content if scope.moving else self.content_or_open, cell)
                scope.given[name] = self.cell(name, cell.line or node.line, find, scope, True)
            elif name not in self.named_states:
                scope.given[name] = self.cell(name, node.line, scope=scope)
        if scope.moving:
            self.calls.append(scope)
        return scope

    def lookup(self, name: str, scope: Scope | None, line: int = 0) -> Cell:
        sharing, hiding = self.sharing.get(name), None
        while scope is not None:
            if cell := self._own(name, scope):
                early = scope.parent and name in scope.body.whole and line < cell.line
                if line and early and scope.moving and not isinstance(self.content(cell), Closure):
                    raise PlacedError(second_assignment(name, cell.line))
                if hiding and isinstance(self.content_or_open(cell), Term):
                    return self.entry(hiding, name)
                return cell
            if scope.moving and name in self.named_states:
                return self.entry(self.state, name)
            if cell := self._attached(name, scope):
                return cell
            if sharing and (cell := self._own(name, sharing)):
                return cell
            hiding, scope = hiding or self._hiding(scope), scope.parent
        if _TIME.fullmatch(name):
            return self.time
        if name not in self.free:
            self.free[name] = self.cell(name, line)
        return self.free[name]

    def _attached(self, name: str, scope: Scope) -> Cell | None:
        """The entry of a list that R's ``with`` has opened."""
        for node in scope.body.attached:
            items = self._list(node, scope)
            if isinstance(items, Items) and name in items.keys:
                return items.cells[items.keys.index(name)]
        return None

    def _hiding(self, scope: Scope) -> Cell | None:
        """An opened list whose entries are not shown, and so may have any name."""
        for node in scope.body.attached:
            found = self._list(node, scope)
            parts = [found]
            if isinstance(found, Items):
                if found.unfinished:
                    return self.rest_of(found, "")
                parts = [x.found for x, key in zip(found.cells, found.keys, strict=True) if not key]
            if cell := next(filter(None, map(self.hidden, parts)), None):
                return cell
        return None

    def _list(self, node: Node, scope: Scope) -> Value | None:
        """``None`` while it is being worked out, and for a script's table of results."""
        if node not in scope.attached:
            scope.attached[node] = self.holding("", node, scope)
        cell = scope.attached[node]
        inner = (scope.cells.get(part.text) for part in node.walk() if part.kind == "name")
        if any(other and other.pending for other in (cell, *inner)):
            return None
        try:
            return self.content(cell)
        except InputError:
            if scope.moving and scope.parent:
                raise
            return None

    def _own(self, name: str, scope: Scope) -> Cell | None:
        if name in scope.cells:
            return scope.cells[name]
        whole, parts = scope.body.whole.get(name, []), scope.body.parts.get(name, [])
        assigned = [*whole, *(assignment for _, assignment in parts)]
        if not assigned:
            return scope.given.get(name)
        source = assigned[0].value
        passes = (
            source.kind in ("element", "index", "field", "effect")
            or source.callee in (*UNCHANGING, "get")
            or (self.language == MATLAB and source.kind == "call")
            or (source.kind == "name" and bare_name(source.text) == bare_name(name))
            or (source.kind == "name" and source.text.startswith(OWN))
        )

        def find() -> Value:
            for assignment in assigned if not parts else whole:
                assignment.checked()
            if name in scope.given or len(whole) > 1:
                line = (assigned[0] if name in scope.given else whole[1]).line
                raise PlacedError(second_assignment(name, line))
            if not passes and self._attached(name, scope):
                raise PlacedError(second_assignment(name, assigned[0].line))
            if parts:
                return self.assembled(name, whole, parts, scope)
            return self.value(source, scope)

        cell = self.cell(name, assigned[0].line, find, scope, passes)
        if scope.constructs and name.startswith(OWN) and source.kind != "property":
            cell = self.cell(name, cell.line, partial(self.content_or_open, cell), scope, True)
        scope.cells[name] = cell
        return cell
