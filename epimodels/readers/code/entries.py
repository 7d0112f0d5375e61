"""Vectors and records in a program: how they are put together, and taken apart."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from checks.errors import InputError, PlacedError, place
from checks.formulas.terms import Term
from epimodels.readers.code.cells import Cell, Cells, Items, Scope, Value
from epimodels.readers.code.lexer import MATLAB, PYTHON, R
from epimodels.readers.code.scopes import Assignment, second_assignment
from epimodels.readers.code.tree import MISSING, Node, named, with_owner

Key = int | str
"""A position from 0, or a name."""
Parts = list[tuple[Node, Assignment]]


class Entries(Cells):
    def __init__(self, language: str) -> None:
        super().__init__()
        self.language, self.first_index = language, int(language != PYTHON)
        self.state_size = 0
        """Known once the derivatives are counted."""

    def items(self, node: Node, scope: Scope, flat: bool) -> Items:
        """The entries of a vector, or the arguments of a call. If ``flat``, inner ones join it."""
        items = Items([], [], self.language != PYTHON)
        pairs = node.arguments if node.kind != "vector" else zip(node.keys, node.parts, strict=True)
        for key, part in pairs:
            if part.text == "=>" and part.kind == "binary":
                key, part = part.parts[0].text, part.parts[1]
            spread = part.kind == "spread"
            cell = self.holding(key, part.parts[0] if spread else part, scope)
            inner = None
            if spread or (flat and part.kind in ("name", "call", "vector")):
                with suppress(InputError):
                    inner = self.content(cell)
            if isinstance(inner, Items) and (spread or len(inner.cells) != 1 or any(inner.keys)):
                items.cells += inner.cells
                items.keys += inner.keys
            elif spread and isinstance(inner, Term) and part is node.parts[-1]:
                items.unfinished = True
            elif spread:
                raise InputError("what is spread here is not a list that is written out")
            else:
                items.cells.append(cell)
                items.keys.append(key)
        return items

    def each(self, operation: Callable[..., Term], line: int, *operands: Value) -> Value:
        """An operation on numbers, or on each entry of one vector."""
        vectors = [x for x in operands if isinstance(x, Items) and (x.cells[1:] or any(x.keys))]
        if any(isinstance(x, Items) and not x.arithmetic for x in operands):
            raise InputError("arithmetic on a list is not read; make it a vector with np.array")
        if len(vectors) != 1:
            return operation(*map(self.scalar, operands))
        if any(map(self.has_hidden_part, operands)) and self.varies(vectors[0]):
            raise InputError("what is not shown may be a vector or a matrix; write each entry out")

        def at(cell: Cell) -> Value:
            parts = (self.content(cell) if x is vectors[0] else x for x in operands)
            return operation(*map(self.scalar, parts))

        pairs = zip(vectors[0].keys, vectors[0].cells, strict=True)
        cells = [self.cell(key, line, partial(at, cell)) for key, cell in pairs]
        return Items(cells, vectors[0].keys)

    def assembled(self, name: str, whole: list[Assignment], parts: Parts, scope: Scope) -> Items:
        """A vector or record that is filled one entry at a time."""
        entries: dict[Key, Cell] = {}
        base = None
        if whole and whole[0].line > parts[0][1].line:
            raise PlacedError(second_assignment(name, whole[0].line))
        with suppress(InputError):  # Such as zeros(3, 1), which only makes room.
            base = self.value(whole[0].value, scope) if whole else None
            blank = whole and all(
                n.kind != "number" or not float(n.text) for n in whole[0].value.walk()
            )
            if isinstance(base, Items) and (any(base.keys) or not blank):
                entries = {base.keys[i] or i: cell for i, cell in enumerate(base.cells)}
        for key, (own, inner) in self._by_entry(name, parts, scope).items():
            label, lines = key if isinstance(key, str) else "", [a.line for a in own]
            if inner:
                find = partial(self.assembled, label or name, own, inner, scope)
                cell = self.cell(label, inner[0][1].line, find, scope)
            else:
                cell = self.holding(label, own[0].value, scope)
            if key in entries or own[1:]:
                cell.find = partial(_refuse, second_assignment(name, max(lines or [cell.line])))
            entries[key] = cell
        numbers = sorted(key for key in entries if isinstance(key, int))
        if numbers and numbers != list(range(len(entries))):
            raise PlacedError(f'line {parts[-1][1].line}: an entry of "{name}" is never assigned')
        keys: list[Key] = [*numbers] or [*entries]
        labels = [key if isinstance(key, str) else "" for key in keys]
        unfinished = not numbers and (
            base.unfinished if isinstance(base, Items) else bool(self.hidden(base))
        )
        return Items([entries[key] for key in keys], labels, unfinished=unfinished)

    def _by_entry(
        self, name: str, parts: Parts, scope: Scope
    ) -> dict[Key, tuple[list[Assignment], Parts]]:
        """For each entry, the assignments to all of it, and those to its own entries."""
        found: dict[Key, tuple[list[Assignment], Parts]] = {}
        for target, assignment in parts:
            assignment.checked()
            entry = target
            while entry.parts[0].parts:
                entry = entry.parts[0]
            with place(f"line {target.line}"):
                key = self._key(entry, scope, 0)
            if not isinstance(key, Key):
                raise PlacedError(f'line {target.line}: assign each entry of "{name}" on its own')
            own, inner = found.setdefault(key, ([], []))
            if entry is target:
                own.append(assignment)
            else:
                inner.append((with_owner(target, entry, named(name, target.line)), assignment))
        return found

    def entry(self, owner: Cell, key: Key) -> Cell:
        """An entry of an open cell, which is open too."""
        if key not in owner.entries:
            name = key if isinstance(key, str) else f"{owner.name}{key + self.first_index}"
            owner.entries[key] = self.cell(name, owner.line)
        return owner.entries[key]

    def rest_of(self, owner: Items, name: str) -> Cell:
        owner.rest = owner.rest or self.cell(name, 0)
        return owner.rest

    def part(self, owner: Value, node: Node, scope: Scope) -> Value:
        """What an index, a field or an unpacking takes from its owner."""
        name = node.parts[0].text or "this"
        source = self.origin(owner) if isinstance(owner, Term) else None
        if source and source is not self.state and len(node.parts) > 2:
            raise InputError(f'"{name}" is a matrix, or the delay of dde23; neither is read')
        if source:
            key = self._key(node, scope, self.state_size if source is self.state else 0)
            if key is None or key == "value":  # As in lmfit's parameters["beta"].value.
                return owner
            if isinstance(key, Key):
                return self.content(self.entry(source, key))
            return Items([self.entry(source, k) for k in key], [""] * len(key))
        if not isinstance(owner, Items):
            raise InputError(f'cannot take a part of "{name}"')
        size = len(owner.cells)
        names = int(node.text.partition("/")[2] or 0) if node.kind == "element" else 0
        if not owner.unfinished and (
            names > size or (self.language == PYTHON and 0 < names < size)
        ):
            raise InputError(f"{names} names are given {size} values")
        key = self._key(node, scope, 0 if owner.unfinished else size)
        if key is None or (key == "T" and not any(owner.keys)):
            return owner
        if isinstance(key, Key):
            found = self.content(cell := self._picked(owner, key, name))
            number = isinstance(cell.found, Term) and not cell.found.names
            if number and scope.moving and isinstance(key, int) and node.kind != "element":
                cell.name = cell.name or f"{node.parts[0].text or 'p'}{key + self.first_index}"
            return found
        keys = [k if isinstance(k, str) else owner.keys[k] if k < size else "" for k in key]
        return Items([self._picked(owner, k, name) for k in key], keys, owner.arithmetic)

    def _picked(self, owner: Items, key: Key, name: str) -> Cell:
        if isinstance(key, str) and key in owner.keys:
            return owner.cells[owner.keys.index(key)]
        if isinstance(key, int) and key < len(owner.cells):
            return owner.cells[key]
        if owner.unfinished:
            return self.entry(self.rest_of(owner, name), key)
        shown = key if isinstance(key, str) else key + self.first_index
        raise InputError(f'"{name}" has no entry "{shown}"')

    def _key(self, node: Node, scope: Scope, size: int) -> Key | list[Key] | None:
        """The entry or the entries that are meant; ``None`` for all. A size of 0 is not known."""
        if node.kind == "field":
            return node.text
        if node.kind == "element":
            return int(node.text.partition("/")[0])
        indices = list(node.parts[1:])
        if len(indices) == 2 and self.language == MATLAB:
            indices = [i for i in indices if i.text != "1" and set(i.parts) != {MISSING}] or [
                i for i in indices if i.text == "1"
            ][:1]
        if len(indices) != 1:
            raise InputError("a matrix is not read; give each entry a name")
        (index,) = indices
        if self.language == R and index.kind == "negative" and size:
            dropped = self._selection(index.parts[0], scope, size)
            return [i for i in range(size) if i not in dropped]
        if index.kind == "range" and set(index.parts) == {MISSING}:
            return None
        selection = self._selection(index, scope, size)
        return selection if index.kind == "range" or len(selection) != 1 else selection[0]

    def _selection(self, index: Node, scope: Scope, size: int) -> list[Key]:
        if index.kind == "string":
            return [index.text]
        if index.kind == "vector" or index.callee == "c":
            parts = index.parts[index.kind == "call" :]
            return [key for part in parts for key in self._selection(part, scope, size)]
        if index.kind != "range":
            return [self._position(index, scope, size)]
        low, high = index.parts
        start = 0 if low is MISSING else self._position(low, scope, size)
        if high is MISSING and size:
            return list(range(start, size))
        return list(range(start, self._position(high, scope, size) + self.first_index))

    def _position(self, node: Node, scope: Scope, size: int) -> int:
        if size and node.kind == "name" and node.text == "end":
            return size - 1
        from_end = node.text == "-" and (
            self.language == PYTHON if node.kind == "negative" else node.parts[0].text == "end"
        )
        if size and from_end:
            position = size - self._whole_number(node.parts[-1], scope) - self.first_index
        else:
            position = self._whole_number(node, scope) - self.first_index
        if position < 0:
            raise InputError("this index lies before the first entry")
        return position

    def _whole_number(self, node: Node, scope: Scope) -> int:
        term = Term("") if node is MISSING else self.scalar(self.value(node, scope))
        while term.text in self.cells and isinstance(inner := self.cells[term.text].found, Term):
            term = inner
        if not term.text.isdecimal() or len(term.text) > 4:
            raise InputError("an index must be a whole number that is written out")
        return int(term.text)


def _refuse(message: str) -> Value:
    raise PlacedError(message)
