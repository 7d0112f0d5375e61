"""What each name of a program is assigned, with nothing evaluated yet."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from checks.errors import PlacedError
from epimodels.readers.code.lexer import BY_REFERENCE
from epimodels.readers.code.tree import (
    MISSING,
    OWN,
    Node,
    assignment,
    call,
    owner_of,
    vector,
    with_owner,
)

UNCHANGING = (
    *("array", "asarray", "float", "float64", "Float64", "double", "tuple", "collect", "vec"),
    *("as.numeric", "as.vector", "as.list", "unlist", "unname", "invisible", "transpose"),
    *("ravel", "flatten", "squeeze", "copy", "tolist", "values", "num2cell"),
    *("stack", "hstack", "tensor", "jit", "njit", "ODEFunction"),
)
"""Functions that change only the type or the shape of what they are given."""
_MUTATING = ("append", "extend", "insert", "update", "assign", "clip_", "fill", "pop", "reverse")
_MARKERS = {"deriv": "'", "D": "'", "Dt": "'", "initial": "(0)"}


@dataclass(frozen=True)
class Assignment:
    line: int
    value: Node
    obstacle: str = ""
    """Why it cannot be followed, if it cannot."""
    changes: bool = False
    """Whether a call does it, to a name that may belong to another scope."""

    def checked(self) -> Node:
        if self.obstacle:
            raise PlacedError(self.obstacle)
        return self.value


@dataclass
class Body:
    """The assignments of a script or of one function. ``deriv(S)`` is entered as ``S'``."""

    language: str
    parameters: tuple[str, ...] = ()
    whole: dict[str, list[Assignment]] = field(default_factory=lambda: defaultdict(list))
    parts: dict[str, list[tuple[Node, Assignment]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    """Assignments to an entry or a field, each with its target."""
    defaults: dict[str, list[Node]] = field(default_factory=lambda: defaultdict(list))
    """What MATLAB's ``if nargin`` gives to a parameter."""
    attached: list[Node] = field(default_factory=list)
    """The lists whose entries R's ``with`` makes names."""
    results: list[Assignment] = field(default_factory=list)
    shared: set[str] = field(default_factory=set)
    """The names that are global, or attributes of the object."""
    in_place: set[str] = field(default_factory=set)
    """The names of which an entry is changed."""
    last: Node = MISSING

    @classmethod
    def of(cls, node: Node, language: str) -> "Body":
        body = cls(language, node.keys)
        body.enter(node.block, None)
        if node.text != "class":
            body.shared |= {name for name in body.whole if name.startswith(OWN)}
        return body

    def result(self) -> Node:
        return self.results[0].checked() if self.results else self.last

    def forget_after(self, line: int) -> None:
        """Drop later changes to what is assigned by this line: a run there never sees them."""
        parts = {name: [a for _, a in found] for name, found in self.parts.items()}
        for name in {*self.whole, *parts}:
            if any(a.line <= line for a in (*self.whole.get(name, ()), *parts.get(name, ()))):
                self.whole[name] = [a for a in self.whole[name] if a.line <= line]
                if all(a.value.kind == "function" and not a.obstacle for a in self.whole[name]):
                    del self.whole[name][:-1]
                self.parts[name] = [pair for pair in self.parts[name] if pair[1].line <= line]
                for table in (self.whole, self.parts):
                    if not table[name]:
                        del table[name]

    def enter(self, node: Node, control: Node | None) -> None:
        previous, self.last = self.last, node
        if node.kind == "block":
            for statement in node.parts:
                self.enter(statement, control)
        elif node.kind == "global":
            self.shared |= {name.text for name in node.parts}
        elif node.kind == "control":
            for statement in node.parts:
                self.enter(statement, control or node)
            self.last = node
        elif node.callee == "with" and len(node.parts) == 3:
            self._attach(node.parts[1])
            self.enter(node.parts[2], control)
        elif node.callee in ("attach", "list2env") and node.parts[1:]:
            self._attach(node.parts[1])
        elif node.callee == "assign" and node.parts[2:] and node.parts[2].kind == "index":
            self._attach(node.parts[2].parts[0])  # In a loop over the names of a list.
        elif node.kind == "return" or node.callee == "return":
            self._return(node, control)
        elif node.kind in ("assign", "update"):
            self._nested(node.parts[1], control)
            self._assign(node, control)
            self.last = node.parts[0]
        elif node.kind == "unreadable":
            for name in node.parts:
                obstacle = f"line {node.line}: {node.text}"
                marker = _MARKERS.get(node.parts[0].text, "")
                self.whole[name.text + marker].append(Assignment(node.line, MISSING, obstacle))
        elif (sign := _leftmost(node)).kind == "negative":
            self._stray_line(sign, previous)
        elif changed := _changed_by(node):
            obstacle = second_assignment(changed, node.line)
            self.whole[changed].append(Assignment(node.line, node, obstacle, changes=True))
            self.in_place.add(changed)
        else:
            self._nested(node, control)

    def _attach(self, node: Node) -> None:
        """Enter each list of ``as.list(c(state, parameters))``."""
        own = self.whole.get(node.text, []) if node.kind == "name" else []
        if len(own) == 1 and own[0].value.callee in ("as.list", "c"):
            node = own[0].value
        self.attached += _lists(node)

    def _return(self, node: Node, control: Node | None) -> None:
        values = node.parts[node.kind == "call" :]
        if values:
            self.enter(values[0], control)
        obstacle = _within(control, "the result") if control else ""
        if values or control:
            self.results.append(Assignment(node.line, self.last, obstacle))

    def _nested(self, value: Node, control: Node | None) -> None:
        """Assignments within an expression, as in ``a <- b <- 0`` and ``odin({…})``."""
        last = self.last
        if value.kind in ("assign", "block", "control") or value.callee == "with":
            self.enter(value, control)
        elif value.kind in ("call", "vector"):
            for part in value.parts:
                self._nested(part, control)
        self.last = last

    def _stray_line(self, sign: Node, previous: Node) -> None:
        """A line that starts with a sign is a statement of its own, which is rarely meant."""
        obstacle = (
            f'line {sign.line}: this is ambiguous: the line starts with "{sign.text}", so '
            f"{self.language} ends the formula above it and drops this line, though it looks like "
            f'more of that formula; move the "{sign.text}" to the end of the line above'
        )
        if previous.kind in ("name", "index", "call", "field"):
            self._store(previous, Assignment(sign.line, MISSING, obstacle))

    def _assign(self, node: Node, control: Node | None) -> None:
        target, value = node.parts
        while value.kind == "assign":
            value = value.parts[0]
        if control and _is_default(node, control) and owner_of(target).text in self.parameters:
            empty = value.callee == "struct" and not value.arguments  # Its fields follow.
            if target.kind == "name" and not empty:
                self.defaults[target.text].append(value)
            return
        if node.text == "global":
            self.shared.add(owner_of(target).text)
        if target.callee == "names" and len(target.parts) == 2 and not control:
            own = self.whole.get(target.parts[1].text, [])
            if own and (last := own[-1]).value.kind != "missing":
                own[-1] = replace(last, value=call(last.line, "setNames", last.value, value))
        elif target.kind == "vector":
            self._unpack(target, value, control)
        elif not (
            target.kind == "name"
            and _bare(value).kind == "name"
            and _bare(value).text == target.text
        ):
            name = f'"{owner_of(target).text}"'
            obstacle = _within(control, name) if control else ""
            if node.kind == "update" and not control:
                obstacle = second_assignment(owner_of(target).text, node.line)
            self._store(target, Assignment(node.line, value, obstacle))

    def _unpack(self, target: Node, value: Node, control: Node | None) -> None:
        if value.callee == "deal" and len(value.parts) > 2:
            value = vector(value.line, list(value.parts[1:]))
        elif value.callee == "deal" and len(value.parts) == 2:
            dealt = value.parts[1]  # All of c{:}, or one value for each name.
            value = (
                dealt if dealt.kind == "index" else vector(value.line, [dealt] * len(target.parts))
            )
        kinds = [part.kind for part in target.parts]
        count = "" if "spread" in kinds else f"/{len(kinds)}"
        for i, (key, part) in enumerate(zip(target.keys, target.parts, strict=True)):
            entry = Node("element", target.line, f"{i}{count}", (value,))
            if key:
                entry = Node("field", target.line, key, (value,))
            elif "spread" in kinds[: i + 1]:
                entry = Node("unreadable", target.line, "unpack each entry by its own name")
            self._assign(assignment(part, entry), control)

    def _store(self, target: Node, assigned: Assignment) -> None:
        if (
            target.callee in _MARKERS
            and len(target.parts) == 2
            and target.parts[1].kind != "number"
        ):
            state = target.parts[1]
            if state.kind != "name":
                obstacle = f"line {target.line}: an array of compartments must be written out"
                assigned = Assignment(target.line, MISSING, obstacle)
            self.whole[owner_of(state).text + _MARKERS[target.callee]].append(assigned)
        elif (target := _bare(target)).kind == "name":
            self.whole[target.text].append(assigned)
        elif target.parts:
            owner, targets = owner_of(target), [target]
            if self.language in BY_REFERENCE:
                sources = (a.value for a in self.whole.get(owner.text, ()))
                targets += [with_owner(target, owner, x) for x in sources if _is_reference(x)]
            for changed in targets:
                self.parts[owner_of(changed).text].append((changed, assigned))
                self.in_place.add(owner_of(changed).text)


def second_assignment(name: str, line: int) -> str:
    return f'line {line}: this is a second assignment to "{name}", which reaches the equations'


def control_refusal(control: Node, what: str) -> str:
    advice = "; only max and min may make a rate piecewise" if control.text == "branch" else ""
    return f"line {control.line}: this {control.text} {what}{advice}"


def _within(control: Node, what: str) -> str:
    return control_refusal(control, f"decides {what}, which reaches the equations")


def _is_default(node: Node, control: Node) -> bool:
    """Whether it fills in an argument, or a field of one, that a call leaves out."""
    target, value = node.parts
    asked = target.text in control.keys or ("nargin" in control.keys and target.kind == "name")
    return asked and node.kind == "assign" and all(x.text != target.text for x in value.walk())


def _is_reference(node: Node) -> bool:
    """Whether it is a variable, or a named part of one."""
    while node.kind == "field" or (node.kind == "index" and node.parts[-1].kind == "string"):
        node = node.parts[0]
    return node.kind == "name"


def _changed_by(call: Node) -> str:
    """The name that a call which stands alone changes in place, if there is one."""
    changed = [value for key, value in call.keywords if key == "out"]
    if call.callee in _MUTATING or call.callee.endswith("!"):
        changed = list(call.parts[0].parts or call.parts[1:])
    return owner_of(changed[0]).text if changed else ""


def _lists(node: Node) -> list[Node]:
    if node.callee not in ("c", "as.list", "unlist", "append"):
        return [node]
    return [
        found
        for key, part in node.arguments
        for found in ([vector(part.line, [part], [key])] if key else _lists(part))
    ]


def _leftmost(node: Node) -> Node:
    while node.kind == "binary":
        node = node.parts[0]
    return node


def _bare(node: Node) -> Node:
    """``y`` for ``y(:)``, ``y[:]`` and ``np.array(y)``."""
    if node.callee in UNCHANGING and node.keys == ("", "dtype") and "float" in node.parts[2].text:
        return node.parts[1]
    if node.kind in ("call", "index") and len(node.parts) == 2:
        if node.callee in UNCHANGING:
            return node.parts[1]
        if node.parts[1].kind == "range" and set(node.parts[1].parts) == {MISSING}:
            return node.parts[0]
    return node
