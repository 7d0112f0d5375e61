"""Other ways to write a call, a function or a record, each turned into the plain one."""

from collections.abc import Callable, Sequence

from epimodels.readers.code.classes import constructor
from epimodels.readers.code.tree import MISSING, Node, assignment, function, named, vector


def piped(left: Node, right: Node) -> Node | None:
    """R's ``x |> f(y)``, unless a placeholder says where ``x`` goes."""
    if right.kind != "call" or any(part.text in (".", "_") for part in right.parts):
        return None
    head, *arguments = right.parts
    return Node("call", right.line, "", (head, left, *arguments), ("", *right.keys))


def do_call(call: Node) -> Node:
    """R's ``do.call(f, list(…))``."""
    if call.callee != "do.call" or len(call.parts) != 3 or call.parts[2].callee != "list":
        return call
    _, head, arguments = call.parts
    head = named(head.text, head.line) if head.kind == "string" else head
    return Node("call", call.line, "", (head, *arguments.parts[1:]), arguments.keys)


def inline(call: Node, parse: Callable[[str], Node]) -> Node:
    """MATLAB's ``inline('formula', 't', 'y')``."""
    quoted = call.parts[2:] and all(part.kind == "string" for part in call.parts[1:])
    if call.callee != "inline" or not quoted:
        return call
    _, formula, *names = call.parts
    body = parse("\n" * (formula.line - 1) + formula.text.replace("''", "'"))
    return function(call.line, [(name.text, MISSING) for name in names], list(body.parts))


def ode_def(block: Node, parameters: Sequence[Node]) -> Node:
    """Julia's ``@ode_def begin dS = … end β γ``, as the function that it makes.

    In the old style, each parameter is an assignment of its value.
    """
    line = block.line
    targets = [node.parts[0] for node in block.parts if node.kind == "assign"]
    rates = [named(x.text, x.line) for x in targets if x.text.startswith("d")]
    states = [named(rate.text[1:], line) for rate in rates]
    steps = [
        assignment(vector(line, states), named("(u)", line)),
        assignment(vector(line, [x for x in parameters if x.kind == "name"]), named("(p)", line)),
        *(x for x in parameters if x.kind == "assign"),
    ]
    header = [(name, MISSING) for name in ("(u)", "(p)", "t")]
    return function(line, header, [*steps, *block.parts, vector(line, rates)])


def struct(name: str, line: int, members: Sequence[Node]) -> Node:
    """Julia's ``struct``, unless it has a constructor of its own."""
    fields = [assignment(x, MISSING) if x.kind == "name" else x for x in members]
    fields = [field for field in fields if field.kind != "string"]
    if any(field.kind != "assign" or field.defines_function for field in fields):
        return MISSING
    return constructor(name, line, fields)
