"""What calling a function changes outside it: global names, and what it is handed.

A call of such a function counts as an assignment to each of these, at the line of the call.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from epimodels.readers.code import tree
from epimodels.readers.code.lexer import BY_REFERENCE, MATLAB
from epimodels.readers.code.scopes import Assignment, Body
from epimodels.readers.code.tree import Node


@dataclass(frozen=True)
class Changes:
    shared: frozenset[str]
    parameters: tuple[str, ...]
    """Those whose entries are assigned, each in its position; the others are empty."""


Effects = Mapping[str, Changes]
"""By the function's name."""


def effects_in(program: Node, language: str) -> Effects:
    functions = {
        node.parts[0].text: node.parts[1] for node in program.walk() if node.defines_function
    }
    effects: Effects = {}
    for _ in functions:  # Each round follows the calls one step further.
        found = {
            name: changes
            for name, function in functions.items()
            if name and (changes := _changes(function, language, effects))
        }
        if found == effects:
            break
        effects = found
    return effects


def _changes(function: Node, language: str, effects: Effects) -> Changes | None:
    body = with_effects(Body.of(function, language), function, effects)
    in_place = body.in_place if language in BY_REFERENCE else set()
    local = {name for name, found in body.whole.items() if any(not a.changes for a in found)}
    shared = (body.shared & {*body.whole, *body.parts}) | (in_place - local - {*function.keys})
    parameters = tuple(name * (name in in_place - local) for name in function.keys)
    return Changes(frozenset(shared), parameters) if shared or any(parameters) else None


def with_effects(body: Body, node: Node, effects: Effects) -> Body:
    """The body of a script or function, with what its calls assign."""
    for call in _calls(node, body.language):
        if changes := effects.get(call.callee):
            body.shared |= changes.shared
            for outside, inside in _assigned(call, changes):
                effect = Node("effect", call.line, inside, (call,))
                earlier = [a for a in body.whole[outside] if a.value is not call or not a.changes]
                found = [*earlier, Assignment(call.line, effect, changes=True)]
                body.whole[outside] = sorted(found, key=lambda assignment: assignment.line)
                if inside not in changes.shared:
                    body.in_place.add(outside)
    return body


def _calls(node: Node, language: str) -> Iterator[Node]:
    yield from (x for x in node.block.walk(into_functions=False) if x.callee)
    if language == MATLAB:  # It needs no brackets.
        yield from (tree.call(x.line, x.text) for x in node.statements if x.kind == "name")


def _assigned(call: Node, changes: Changes) -> Iterator[tuple[str, str]]:
    """Each name that is changed, as the caller knows it and as the function does."""
    yield from ((name, name) for name in sorted(changes.shared))
    for position, (key, argument) in enumerate(call.arguments):
        name = key or "".join(changes.parameters[position : position + 1])
        if name and name in changes.parameters and argument.kind == "name":
            yield argument.text, name
