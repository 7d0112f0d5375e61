"""In MATLAB and Julia, a function within another assigns the variables of the outer one."""

from dataclasses import replace

from epimodels.readers.code.lexer import MATLAB
from epimodels.readers.code.tree import Node, named, owner_of


def with_shared_variables(outer: Node, language: str) -> Node:
    """The function, with its inner ones declaring what they share, as Python's would."""
    nodes = outer.block.walk(into_functions=False)
    mentioned = {node.text for node in nodes if node.kind == "name"}
    variables = {*outer.keys} | (mentioned if language == MATLAB else _assigned(outer, language))
    return replace(outer, parts=(_declared(outer.block, variables, language), *outer.parts[1:]))


def _declared(node: Node, variables: set[str], language: str) -> Node:
    if node.kind in ("block", "control", "assign"):
        return replace(node, parts=tuple(_declared(x, variables, language) for x in node.parts))
    if node.kind != "function" or node.text == "class":
        return node
    results = (x for x in node.block.walk(into_functions=False) if x.kind == "outputs")
    variables = variables - {*node.keys} - {name.text for x in results for name in x.parts}
    block = _declared(node.block, variables, language)
    if shared := sorted(variables & _assigned(node, language)):
        declaration = Node("global", node.line, "", tuple(named(x, node.line) for x in shared))
        block = replace(block, parts=(declaration, *block.parts))
    return replace(node, parts=(block, *node.parts[1:]))


def _assigned(function: Node, language: str) -> set[str]:
    """In Julia, assigning an entry makes no variable."""
    nodes = function.block.walk(into_functions=False)
    targets = [node.parts[0] for node in nodes if node.kind in ("assign", "update")]
    each = [
        x for target in targets for x in (target.parts if target.kind == "vector" else [target])
    ]
    return {owner_of(x).text for x in each if language == MATLAB or x.kind == "name"}
