"""A Python class, as a function that returns its attributes and methods.

``self.beta`` is one name there, which the methods share.
"""

from collections.abc import Sequence

from epimodels.readers.code.tree import MISSING, OWN, Node, assignment, function, named, vector


def constructor(
    name: str, line: int, fields: Sequence[Node], members: Sequence[Node] = (), heir: bool = False
) -> Node:
    """From the fields of a dataclass, and the other statements. An ``heir`` has a base class."""
    methods = {node.parts[0].text: node.parts[1] for node in members if node.defines_function}
    start, finish = methods.get("__init__"), methods.get("__post_init__")
    parameters = [(node.parts[0].text, node.parts[1]) for node in fields]
    if start:
        members = [*fields, *members]
        parameters = list(zip(start.keys, start.parts[1:], strict=True))
    steps = [step for method in (start, finish) if method for step in method.block.parts]
    steps += [assignment(named(OWN + x, line), named(x, line)) for x, _ in parameters if not start]
    own = _attributes(steps)
    for member in members:
        key = member.parts[0].text if member.kind == "assign" else ""
        if key and OWN + key not in own and member.parts[1] not in (start, finish, MISSING):
            steps.append(assignment(named(OWN + key, member.line), member.parts[1]))
    names = list(_attributes(steps))
    record = vector(line, [named(x, 0) for x in names], [x.removeprefix(OWN) for x in names])
    made = function(line, parameters, [Node("heir", line)] * heir + [*steps, record])
    return assignment(named(name, line), Node("function", line, "class", made.parts, made.keys))


def changes_from_outside(program: Node, made: Node) -> set[str]:
    """The attributes that the script, a method or a subclass may assign again."""
    names = set()
    for node in program.walk():
        if node.kind in ("assign", "update"):
            names |= {OWN + part.text for part in node.parts[0].walk() if part.kind == "field"}
        if node.callee == "setattr" or (node.kind == "name" and node.text == f"{OWN}__dict__"):
            names |= _attributes([x for x in made.block.parts if not x.defines_function]).keys()
        heir = node.text == "class" and node.block.parts[0].kind == "heir"
        if node.kind == "function" and node is not made and (heir or node.text != "class"):
            names |= _attributes(node.block.parts).keys()
    return names


def _attributes(statements: Sequence[Node]) -> dict[str, None]:
    targets = (
        part
        for statement in statements
        for node in statement.walk(into_functions=False)
        if node.kind in ("assign", "update")
        for part in node.parts[0].walk()
    )
    return dict.fromkeys(x.text for x in targets if x.kind == "name" and x.text.startswith(OWN))
