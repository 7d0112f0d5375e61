"""One syntax tree for all the languages."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

OWN = "self."
"""What the name of an object's own attribute starts with."""


@dataclass(frozen=True, eq=False)
class Node:
    """A part of a program.

    ==========================  ================================================================
    kind                        holds
    ==========================  ================================================================
    number, name, string        ``text``
    binary, negative            the operator as ``text``, and the operands
    call, index                 what is called or indexed, then the arguments with their ``keys``
    field                       the owner, and the field's name as ``text``
    element                     what is unpacked, and ``position/count`` or ``position`` as ``text``
    vector                      the entries with their ``keys``
    range                       both ends, of which either may be ``missing``
    outputs                     the results of a MATLAB function
    spread                      what ``*`` or ``**`` spreads
    assign, update              the target and the value; an update is ``+=`` or its like.
                                R's ``<<-`` and its like have ``global`` as ``text``
    function                    the body and each default; the parameters are the ``keys``.
                                A constructor has ``class`` as ``text``
    heir                        nothing; it opens the constructor of a subclass
    property                    the function that gives it
    effect                      a call, and as ``text`` the name that the function assigns
    block, return               statements; the value, if there is one
    control                     statements within a ``branch`` or ``loop``, as ``text`` says.
                                MATLAB's ``if nargin`` and its like have their words as ``keys``
    global                      the names that a function shares with the script
    unreadable                  the cause as ``text``, and any names that it may assign
    ==========================  ================================================================
    """

    kind: str
    line: int
    text: str = ""
    parts: tuple["Node", ...] = ()
    keys: tuple[str, ...] = ()

    def walk(self, into_functions: bool = True) -> Iterator["Node"]:
        stack = [self]
        while stack:
            yield (node := stack.pop())
            if into_functions or node.kind != "function":
                stack += reversed(node.parts)

    @property
    def block(self) -> "Node":
        """The statements of a function or of the script."""
        return self.parts[0] if self.kind == "function" else self

    @property
    def statements(self) -> list["Node"]:
        """Those of a function or of the script, also within branches and loops."""
        nodes = self.block.walk(into_functions=False)
        return [part for x in nodes if x.kind in ("block", "control") for part in x.parts]

    @property
    def defines_function(self) -> bool:
        return self.kind == "assign" and self.parts[1].kind == "function"

    @property
    def callee(self) -> str:
        """The name of the function that this calls, without its package; or nothing."""
        named = self.kind == "call" and self.parts[0].kind in ("name", "field")
        return self.parts[0].text if named else ""

    @property
    def arguments(self) -> list[tuple[str, "Node"]]:
        return list(zip(self.keys, self.parts[1:], strict=True))

    @property
    def keywords(self) -> list[tuple[str, "Node"]]:
        """What a call is given by name, or Julia's ``name => value``."""
        if self.kind == "binary" and self.text == "=>":
            return [(self.parts[0].text, self.parts[1])]
        return [pair for pair in self.arguments if pair[0]] if self.kind == "call" else []


MISSING = Node("missing", 0)


def bare_name(name: str) -> str:
    """``beta`` for ``self.beta`` and ``self._beta``."""
    return name.removeprefix(OWN).lstrip("_") if name.startswith(OWN) else name


def owner_of(target: Node) -> Node:
    """``p`` for ``p.rates[1]``."""
    while target.parts:
        target = target.parts[0]
    return target


def with_owner(target: Node, old: Node, new: Node) -> Node:
    """``p.rates[1]`` with something else in the place of ``p``, or of ``p.rates``."""
    if target is old:
        return new
    return replace(target, parts=(with_owner(target.parts[0], old, new), *target.parts[1:]))


def named(name: str, line: int) -> Node:
    return Node("name", line, name)


def vector(line: int, parts: list[Node], keys: list[str] | None = None) -> Node:
    return Node("vector", line, "", tuple(parts), tuple(keys or [""] * len(parts)))


def assignment(target: Node, value: Node, shared: bool = False) -> Node:
    return Node("assign", target.line, "global" * shared, (target, value))


def call(line: int, name: str, *arguments: Node) -> Node:
    return Node("call", line, "", (named(name, line), *arguments), ("",) * len(arguments))


def function(line: int, parameters: list[tuple[str, Node]], body: list[Node]) -> Node:
    """A function, from each parameter's name and default. Its last statement is its result."""
    parts = (Node("block", line, "", tuple(body)), *(default for _, default in parameters))
    return Node("function", line, "", parts, tuple(name for name, _ in parameters))
