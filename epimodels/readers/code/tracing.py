"""Follow a program's names to formulas. Nothing is computed: the values here are text."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from itertools import count

from checks.errors import InputError, PlacedError, place
from checks.formulas.notation import ONLY_ORDINARY, OTHER_FUNCTIONS
from checks.formulas.spelling import NOT_AUTONOMOUS
from checks.formulas.terms import FUNCTIONS, Term, called, combined, negated, total
from epimodels.readers.code.cells import Cell, Cells, Closure, Items, Scope, Value
from epimodels.readers.code.lexer import MATLAB, PYTHON
from epimodels.readers.code.scopes import (
    UNCHANGING,
    Assignment,
    Body,
    control_refusal,
    second_assignment,
)
from epimodels.readers.code.tree import MISSING, Node, vector
from epimodels.readers.listing import NOISE

MAX_STEPS = 200_000
PI = "3.141592653589793"

_PACKAGES = ("np", "numpy", "math", "sp", "scipy", "sympy", "jnp", "torch", "Base", "base")
_CONSTANTS = {"pi": PI, "e": "exp(1)", "E": "exp(1)"}
_SYNONYMS = {"power": "pow", "fabs": "abs"} | {
    spelling: name
    for name in ("max", "min")
    for spelling in (f"p{name}", f"f{name}", f"{name}imum")
}
_GATHERING = ("c", "vertcat", "horzcat", "vcat", "rbind", "cbind", "SVector")
_RECORDS = ("list", "dict", "data.frame")
_LOADERS = ("read.csv", "read.table", "read_csv", "readRDS", "read_yaml", "load", "safe_load")
"""What these take from a file stays open."""
_DELAYS = ("lagvalue", "lagderiv", "delay", "pastvalue")
_NOISES = "rnorm runif rbinom rpois rand randn normrnd normal random gauss binomial poisson Normal"
_BRANCHES = ("ifelse", "if_else", "where", "switch", "heav", "heaviside", "piecewise", "case_when")


class Tracer(Cells):
    """``named_states`` are the compartments that the right-hand side uses without unpacking."""

    def __init__(self, language: str, named_states: Collection[str] = ()) -> None:
        super().__init__()
        self.language, self.named_states = language, named_states
        self.first_index = int(language != PYTHON)
        self.free: dict[str, Cell] = {}
        self.calls: list[Scope] = []
        self.steps: Iterator[int] = count()

    def holding(self, name: str, node: Node, scope: Scope, passes: bool = True) -> Cell:
        return self.cell(name, node.line, lambda: self.value(node, scope), scope, passes)

    def lookup(self, name: str, scope: Scope | None, line: int = 0) -> Cell:
        while scope is not None:
            if cell := self._own(name, scope):
                early = scope.parent and name in scope.body.whole and line < cell.line
                if line and early and scope.moving and not isinstance(self.content(cell), Closure):
                    raise PlacedError(second_assignment(name, cell.line))
                return cell
            if scope.moving and name in self.named_states:
                return self.entry(self.state, name)
            if cell := self._attached(name, scope):
                return cell
            scope = scope.parent
        if name in ("t", "time"):
            return self.time
        if name not in self.free:
            self.free[name] = self.cell(name, line)
        return self.free[name]

    def _attached(self, name: str, scope: Scope) -> Cell | None:
        for node in scope.body.attached:
            if node.text != name and node.text not in (*UNCHANGING, *_GATHERING, *_RECORDS):
                cell = self._own(node.text, scope) or self.lookup(node.text, scope.parent)
                if isinstance(items := self.content(cell), Items) and name in items.keys:
                    return items.cells[items.keys.index(name)]
        return None

    def _own(self, name: str, scope: Scope) -> Cell | None:
        if name in scope.cells:
            return scope.cells[name]
        whole, parts = scope.body.whole.get(name, []), scope.body.parts.get(name, [])
        assigned = [*whole, *(assignment for _, assignment in parts)]
        if not assigned:
            return scope.given.get(name)

        def find() -> Value:
            for assignment in assigned if not parts else whole:
                assignment.checked()
            if name in scope.given or len(whole) > 1:
                line = (assigned[0] if name in scope.given else whole[1]).line
                raise PlacedError(second_assignment(name, line))
            if not passes and self._attached(name, scope):
                raise PlacedError(second_assignment(name, assigned[0].line))
            if parts:
                return self._assembled(name, whole, parts, scope)
            return self.value(whole[0].value, scope)

        source = assigned[0].value
        passes = source.kind in ("element", "index", "field") or source.callee in (
            *UNCHANGING,
            "get",
        )
        passes |= self.language == MATLAB and source.kind == "call"
        scope.cells[name] = self.cell(name, assigned[0].line, find, scope, passes)
        return scope.cells[name]

    def _assembled(
        self, name: str, whole: list[Assignment], parts: list[tuple[Node, Assignment]], scope: Scope
    ) -> Items:
        """A vector or record that is filled one entry at a time."""
        entries: dict[int | str, Cell] = {}
        if whole and whole[0].line > parts[0][1].line:
            raise PlacedError(second_assignment(name, whole[0].line))
        with suppress(InputError):  # Such as zeros(3, 1), which only makes room.
            base = self.value(whole[0].value, scope) if whole else None
            blank = whole and all(
                n.kind != "number" or not float(n.text) for n in whole[0].value.walk()
            )
            if isinstance(base, Items) and (any(base.keys) or not blank):
                entries = {base.keys[i] or i: cell for i, cell in enumerate(base.cells)}
        for target, assignment in parts:
            value = assignment.checked()
            with place(f"line {target.line}"):
                key = self._key(target, scope) if target.parts[0].kind == "name" else target.text
            if isinstance(key, slice):
                raise PlacedError(f'line {target.line}: assign each entry of "{name}" on its own')
            cell = self.holding(key if isinstance(key, str) else "", value, scope)
            if key in entries or target.parts[0].kind != "name":
                cell.find = _refusing(second_assignment(name, target.line))
            entries[key] = cell
        numbers = sorted(key for key in entries if isinstance(key, int))
        if numbers and numbers != list(range(len(entries))):
            raise PlacedError(f'line {parts[-1][1].line}: an entry of "{name}" is never assigned')
        keys: list[int | str] = [*numbers] or [*entries]
        return Items([entries[k] for k in keys], [k if isinstance(k, str) else "" for k in keys])

    def value(self, node: Node, scope: Scope) -> Value:
        if next(self.steps) > MAX_STEPS:
            raise InputError(f"written out in full, this has more than {MAX_STEPS} parts")
        match node.kind:
            case "number":
                return Term(node.text.removesuffix("."))
            case "name":
                if node.text == "ℯ":
                    return Term(_CONSTANTS["e"])
                return self.content(self.lookup(node.text, scope, node.line))
            case "negative":
                sign = negated if node.text == "-" else lambda term: term
                return self._each(sign, node.line, self.value(node.parts[0], scope))
            case "binary":
                return self._arithmetic(node, scope)
            case "vector":
                return self._items(node, scope, flat=self.language == MATLAB)
            case "function":
                return Closure(node, scope)
            case "call":
                return self._call(node, scope)
            case "index" | "field" | "element":
                return self._part(node, scope)
            case "assign":
                return self.value(node.parts[0], scope)
            case "block" if len(node.parts) == 1:
                return self.value(node.parts[0], scope)
            case "control":
                raise PlacedError(control_refusal(node, "reaches the equations"))
            case "unreadable":
                raise PlacedError(f"line {node.line}: {node.text}")
        raise InputError(
            f"expected a formula, found a {node.kind}" if node.line else "a value is missing"
        )

    def _arithmetic(self, node: Node, scope: Scope) -> Value:
        chain = []
        while node.kind == "binary":
            chain.append(node)
            node = node.parts[0]
        result = self.value(node, scope)
        for link in reversed(chain):
            if link.text not in "+-*/^":
                raise PlacedError(f'line {link.line}: the operator "{link.text}" is not read')

            def join(left: Term, right: Term, operator: str = link.text) -> Term:
                return combined(left, operator, right)

            result = self._each(join, link.line, result, self.value(link.parts[1], scope))
        return result

    def _each(self, operation: Callable[..., Term], line: int, *operands: Value) -> Value:
        """An operation on numbers, or on each entry of one vector."""
        vectors = [x for x in operands if isinstance(x, Items) and len(x.cells) > 1]
        if any(isinstance(x, Items) and not x.arithmetic for x in operands):
            raise InputError("arithmetic on a list is not read; make it a vector with np.array")
        if len(vectors) != 1:
            return operation(*map(self.scalar, operands))

        def at(cell: Cell) -> Value:
            parts = (self.content(cell) if x is vectors[0] else x for x in operands)
            return operation(*map(self.scalar, parts))

        cells = [self.cell("", line, partial(at, cell)) for cell in vectors[0].cells]
        return Items(cells, vectors[0].keys)

    def _items(self, node: Node, scope: Scope, flat: bool) -> Items:
        items = Items([], [], self.language != PYTHON)
        for key, part in zip(node.keys, node.parts, strict=True):
            if part.text == "=>" and part.kind == "binary":
                key, part = part.parts[0].text, part.parts[1]
            spread = part.kind == "spread"
            cell = self.holding(key, part.parts[0] if spread else part, scope)
            inner = None
            if spread or (flat and part.kind in ("name", "call", "vector")):
                with suppress(InputError):
                    inner = self.content(cell)
            if isinstance(inner, Items) and len(inner.cells) != 1:
                items.cells += inner.cells
                items.keys += inner.keys
            elif spread:
                raise InputError("what is spread here is not a list that is written out")
            else:
                items.cells.append(cell)
                items.keys.append(key)
        return items

    def entry(self, owner: Cell, key: int | str) -> Cell:
        if key not in owner.entries:
            name = key if isinstance(key, str) else f"{owner.name}{key + self.first_index}"
            owner.entries[key] = self.cell(name, owner.line)
        return owner.entries[key]

    def _key(self, node: Node, scope: Scope) -> int | str | slice:
        if node.kind == "field":
            return node.text
        if node.kind == "element":
            return int(node.text.split("/")[0])
        indices = list(node.parts[1:])
        if len(indices) == 2 and self.language == MATLAB:
            indices = [i for i in indices if i.text != "1" and set(i.parts) != {MISSING}] or [
                i for i in indices if i.text == "1"
            ][:1]
        if len(indices) != 1:
            raise InputError("a matrix is not read; give each entry a name")
        (index,) = indices
        if index.kind == "string":
            return index.text
        if index.kind != "range":
            return self._position(index, scope)
        low, high = (None if end is MISSING else self._position(end, scope) for end in index.parts)
        return slice(low, None if high is None else high + self.first_index)

    def _position(self, node: Node, scope: Scope) -> int:
        term = self.scalar(self.value(node, scope))
        while term.text in self.cells and isinstance(inner := self.cells[term.text].found, Term):
            term = inner
        if not term.text.isdecimal() or not self.first_index <= int(term.text[:9]) < 10**4:
            raise InputError("an index must be a whole number that is written out")
        return int(term.text) - self.first_index

    def _part(self, node: Node, scope: Scope) -> Value:
        head = node.parts[0]
        if node.kind == "field" and head.text in _PACKAGES and node.text in _CONSTANTS:
            return Term(_CONSTANTS[node.text])
        if node.kind == "index" and head.text in ("SA", "Float64"):
            return self._items(vector(node.line, list(node.parts[1:])), scope, flat=False)
        owner = self.value(head, scope)
        if (
            node.kind == "field"
            and node.text == "T"
            and isinstance(owner, Items)
            and not any(owner.keys)
        ):
            return owner
        source = self.origin(owner) if isinstance(owner, Term) else None
        if source and source is not self.state and len(node.parts) > 2:
            raise InputError(f'"{head.text}" is a matrix, or the delay of dde23; neither is read')
        key = self._key(node, scope)
        if key == slice(None, None):
            return owner
        if source and isinstance(key, slice) and key.stop is not None:
            cells = [self.entry(source, i) for i in range(key.start or 0, key.stop)]
            return Items(cells, [""] * len(cells))
        if source and not isinstance(key, slice):
            return self.content(self.entry(source, key))
        if not isinstance(owner, Items):
            raise InputError(f'cannot take a part of "{head.text or "this"}"')
        if isinstance(key, slice):
            return Items(owner.cells[key], owner.keys[key], owner.arithmetic)
        names = int(node.text.split("/")[1]) if node.kind == "element" else 0
        if names > len(owner.cells) or (self.language == PYTHON and 0 < names < len(owner.cells)):
            raise InputError(f"{names} names are given {len(owner.cells)} values")
        if key in owner.keys or (isinstance(key, int) and key < len(owner.cells)):
            return self.content(owner.cells[key if isinstance(key, int) else owner.keys.index(key)])
        shown = key if isinstance(key, str) else key + self.first_index
        raise InputError(f'"{head.text}" has no entry "{shown}"')

    def _call(self, node: Node, scope: Scope) -> Value:
        head, name = node.parts[0], node.callee
        cell = self.lookup(name, scope) if head.kind == "name" else None
        own = cell is not None and cell not in self.free.values()
        if cell and own:
            assignments = cell.scope.body.whole.get(name, []) if cell.scope else []
            # In R, a number called c does not hide the function c.
            callable_ = cell.passes or any(
                a.value.kind in ("function", "name") for a in assignments
            )
            if (callable_ or self.language == MATLAB) and isinstance(
                closure := self.content(cell), Closure
            ):
                return self.applied(closure, self.arguments(node, scope))
            if self.language == MATLAB:
                return self._indexed_or_unknown(node, scope)
        if name in UNCHANGING and (len(node.parts) > 1 or head.kind == "field"):
            method = head.kind == "field" and head.parts[0].text not in _PACKAGES
            inner = self.value(head.parts[0] if method else node.parts[1], scope)
            return (
                Items(inner.cells, inner.keys)
                if isinstance(inner, Items) and name != "tuple"
                else inner
            )
        if name == "setNames" and len(node.parts) == 3:
            return self._renamed(node, scope)
        if name == "modifyList" and len(node.parts) == 3:
            old, new = (self.value(part, scope) for part in node.parts[1:])
            if isinstance(old, Items) and isinstance(new, Items) and all(old.keys + new.keys):
                merged = dict(zip(old.keys + new.keys, old.cells + new.cells, strict=True))
                return Items(list(merged.values()), list(merged))
        if name == "get" and head.kind == "field" and len(node.parts) > 1:
            owner = self.value(head.parts[0], scope)
            if isinstance(owner, Items) and node.parts[2:] and node.parts[1].text not in owner.keys:
                return self.value(node.parts[2], scope)
            return self._part(Node("index", node.line, "", (head.parts[0], node.parts[1])), scope)
        if name == "struct":
            keys = [key.text for key in node.parts[1::2]][: len(node.parts[2::2])]
            return self._items(vector(node.line, list(node.parts[2::2]), keys), scope, flat=False)
        if name in (*_GATHERING, *_RECORDS, "Dict") or (
            node.keys and all(node.keys) and name[:1].isupper()
        ):
            entries = vector(node.line, list(node.parts[1:]), list(node.keys))
            return self._items(entries, scope, flat=name in _GATHERING)
        if name in _LOADERS:
            return Term(self.cell("", node.line).mark)
        if name in ("user", "parameter"):
            defaults = [part for key, part in node.arguments if key in ("", "default")]
            return (
                self.value(defaults[0], scope) if defaults else Term(self.cell("", node.line).mark)
            )
        if name == "sum" and len(summed := node.parts[1:] or head.parts) == 1:
            whole = self.value(summed[0], scope)
            if isinstance(whole, Items) and whole.cells:
                return total(self.scalar(self.content(part)) for part in whole.cells)
            if isinstance(whole, Term) and self.origin(whole) is self.state:
                return Term(self.population.mark)
        if _SYNONYMS.get(name, name) in FUNCTIONS and not any(node.keys):
            arguments = [self.scalar(self.value(part, scope)) for part in node.parts[1:]]
            return called(_SYNONYMS.get(name, name), arguments)
        return self._indexed_or_unknown(node, scope)

    def _renamed(self, call: Node, scope: Scope) -> Value:
        """R's ``setNames``. Names that are not written out change nothing."""
        values, names = self.value(call.parts[1], scope), call.parts[2]
        keys = [part.text for part in names.parts[1:] if part.kind == "string"]
        if not isinstance(values, Items) or not len(keys) == len(names.parts) - 1 == len(
            values.cells
        ):
            return values
        cells = (
            self.cell(key, cell.line, partial(self.content, cell), scope, passes=True)
            for key, cell in zip(keys, values.cells, strict=True)
        )
        return Items(list(cells), keys)

    def _indexed_or_unknown(self, node: Node, scope: Scope) -> Value:
        name, line = node.callee, node.line
        if name in _BRANCHES:
            raise PlacedError(
                control_refusal(Node("control", line, "branch"), "reaches the equations")
            )
        if name in _NOISES.split():
            raise PlacedError(f'line {line}: "{name}" {NOISE}')
        timed = [part for part in node.parts[1:] if self._is_timed(part, scope)]
        lagged = any(
            p.text == "-" and self._is_timed(p.parts[0], scope) and p.parts[0].kind == "name"
            for p in timed
        )
        if name in _DELAYS or (lagged and name not in OTHER_FUNCTIONS):
            raise PlacedError(f'line {line}: "{name}" is a delay; {ONLY_ORDINARY}')
        head = self.lookup(name, scope) if node.parts[0].kind == "name" else None
        if head and head in self.state.entries.values() and [p.kind for p in timed] == ["name"]:
            return self.content(head)
        if timed:
            raise PlacedError(f'line {line}: "{name}": {NOT_AUTONOMOUS}')
        literal = all(part.kind in ("number", "range") for part in node.parts[1:])
        known = head not in self.free.values()
        if (
            self.language == MATLAB
            and node.parts[1:]
            and (known or (literal and name not in OTHER_FUNCTIONS))
        ):
            return self._part(node, scope)
        with place(f"line {line}"):
            return called(name if name not in FUNCTIONS else f"{name} with keywords", [])

    def _is_timed(self, node: Node, scope: Scope) -> bool:
        with suppress(InputError):
            value = self.value(node, scope)
            return isinstance(value, Term) and self.time in self.reached(value)
        return False

    def arguments(self, call: Node, scope: Scope) -> Items:
        return self._items(vector(call.line, list(call.parts[1:]), list(call.keys)), scope, False)

    def entered(self, closure: Closure, arguments: Items) -> Scope:
        """The scope of a call. A parameter without an argument has its default, or stays open."""
        node = closure.node
        scope = Scope(Body.of(node.parts[0], self.language), closure.scope, moving=True)
        pairs = list(zip(arguments.keys, arguments.cells, strict=True))
        by_name = {key: cell for key, cell in pairs if key in node.keys}
        rest = [cell for key, cell in pairs if not key]
        for name, default in zip(node.keys, node.parts[1:], strict=True):
            cell = by_name.get(name)
            if name.startswith("*") and rest:
                name, cell, rest = name[1:], self.fixed(Items(rest, [""] * len(rest), False)), []
            elif cell is None and rest:
                cell = rest.pop(0)
            elif cell is None and default is not MISSING:
                cell = self.holding("", default, scope)
            if cell is not None:
                find = partial(self.content, cell)
                scope.given[name] = self.cell(name, cell.line or node.line, find, scope, True)
        self.calls.append(scope)
        return scope

    def applied(self, closure: Closure, arguments: Items) -> Value:
        scope = self.entered(closure, arguments)
        result = self.value(scope.body.result(), scope)
        scope.inlined = isinstance(result, Term)
        return result


def _refusing(message: str) -> Callable[[], Value]:
    def refuse() -> Value:
        raise PlacedError(message)

    return refuse
