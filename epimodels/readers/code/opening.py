"""Enter a right-hand side with what its solver hands to it, or with a guess at that."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

from checks.errors import InputError, PlacedError
from epimodels.readers.code.cells import Cell, Closure, Items, Scope, Value
from epimodels.readers.code.frames import Frame, derivatives, filled_vector, scope_of
from epimodels.readers.code.lexer import MATLAB, PYTHON
from epimodels.readers.code.scopes import Assignment
from epimodels.readers.code.solvers import arguments_of, guessed_roles, roles_in
from epimodels.readers.code.tracing import Tracer
from epimodels.readers.code.tree import Node, named

_INITIAL = re.compile(r"[xyuz]_?(?:0|ini\w*|start)|init\w*|state\w*|start\w*", re.IGNORECASE)
_PARAMETERS = re.compile(r"p|par[ams]*|param\w*|theta", re.IGNORECASE)


@dataclass
class Opened:
    scope: Scope
    result: Value
    initial: Cell | None
    only_state: str = ""
    """The name of a state that is one number."""


def opened(frame: Frame, tracer: Tracer) -> Opened:
    outer = scope_of(tracer, frame.around, frame.solver)
    if frame.function is None:
        return _opened_lines(outer, tracer)
    closure, initial = Closure(frame.function, outer), None
    if frame.solver is None:
        roles = guessed_roles(frame.function, tracer.language)
        initial = _guessed(_INITIAL, outer, tracer)
        others = [name for name in frame.function.keys if name not in roles.values()]
        arguments = _guessed_arguments(others, outer, tracer)
    else:
        handed = arguments_of(frame.solver, tracer.language)
        closure = tracer.function(handed["f"], outer) or closure
        roles = roles_in(closure, frame.solver, tracer.language)
        initial = tracer.holding("", handed["y0"], outer) if "y0" in handed else None
        arguments = _extra_arguments(frame.solver, handed, closure, outer, tracer)
    cells = {"t": tracer.time, "y": tracer.state, "du": tracer.state}
    if only_state := roles.get("y", "") * frame.scalar:
        cells["y"] = tracer.entry(tracer.state, 0)
    arguments.cells = [*(cells[role] for role in roles), *arguments.cells]
    arguments.keys = [*roles.values(), *arguments.keys]
    scope = tracer.entered(closure, arguments)
    if "du" in roles:
        scope.given.pop(roles["du"], None)
    result = named(roles["du"], 0) if "du" in roles else scope.body.result()
    value = tracer.value(result, scope) if result.kind != "missing" else None
    if (
        not isinstance(value, Items)
        and frame.solver is None
        and len(names := derivatives(scope.body)) > 1
    ):
        value = Items([tracer.lookup(name, scope) for name in names.values()], list(names))
    if value is None or (isinstance(value, Items) and not value.cells):
        raise InputError("this function returns no derivatives")
    return Opened(scope, value, initial, only_state)


def _opened_lines(scope: Scope, tracer: Tracer) -> Opened:
    """Equations that stand in no function. A number that a compartment is given is its start."""
    body, scope.moving = scope.body, True
    if not (names := derivatives(body)):
        name, state = filled_vector(body) or ("", "")
        scope.cells[state] = tracer.state
        return Opened(scope, tracer.content(tracer.lookup(name, scope)), None)
    starts = {}
    for name, value in _paired(tracer.program.tree).items():
        key = f"{name}(0)" if name in names else name
        if name not in body.whole and key not in body.whole:
            body.whole[key] = [Assignment(value.line, value)]
    for name in names.values():
        body.whole[name][0].checked()
    for state in names:
        assigned = body.whole.get(f"{state}(0)") or body.whole.get(state, [])
        for assignment in body.whole.get(state, []):
            used = {node.text for node in assignment.checked().walk() if node.kind == "name"}
            if used & {*names, *names.values()}:
                raise PlacedError(
                    f'line {assignment.line}: this is ambiguous: "{state}" has both a '
                    "differential equation and this definition"
                )
        if len(assigned) == 1 and assigned[0].value.kind not in ("element", "index", "missing"):
            starts[state] = tracer.holding("", assigned[0].value, scope)
        scope.cells[state] = tracer.entry(tracer.state, state)
    initial = tracer.fixed(Items(list(starts.values()), list(starts)))
    return Opened(
        scope, Items([tracer.lookup(n, scope) for n in names.values()], list(names)), initial
    )


def _paired(script: Node) -> dict[str, Node]:
    """The names that ModelingToolkit's ``name => value`` gives one value."""
    pairs = [node.parts for node in script.walk() if node.kind == "binary" and node.text == "=>"]
    counts = Counter(name.text for name, _ in pairs)
    return {x.text: value for x, value in pairs if x.kind == "name" and counts[x.text] == 1}


def _extra_arguments(
    call: Node, handed: dict[str, Node], closure: Closure, scope: Scope, tracer: Tracer
) -> Items:
    """What the solver passes on, after time and the state."""
    if tracer.language == MATLAB:
        cells = [tracer.holding("", node, scope) for node in call.parts[5:]]
        old_style = handed["f"].kind == "string" or closure.node.keys[2:3] == ("flag",)
        if old_style and len(closure.node.keys) == len(cells) + 3:
            cells.insert(0, tracer.cell("flag", call.line))  # The old style has this in front.
        return Items(cells, [""] * len(cells))
    if tracer.language == PYTHON:
        found = tracer.value(handed["args"], scope) if "args" in handed else Items([], [])
        if not isinstance(found, Items):
            return Items([], [], unfinished=True)
        return Items(found.cells, [""] * len(found.cells), unfinished=found.unfinished)
    given = {"": handed["parms"]} if "parms" in handed else {}
    given |= {k: node for k, node in call.arguments if k not in ("", "times", "y", "parms", "p")}
    return Items([tracer.holding("", node, scope) for node in given.values()], list(given))


def _guessed_arguments(names: list[str], scope: Scope, tracer: Tracer) -> Items:
    """Without a solver, a parameter is the script's variable of its name."""
    given = {}
    for name in (name for name in names if name not in tracer.named_states):
        if name in scope.body.whole or name in scope.body.parts:
            given[name] = tracer.lookup(name, scope)
        elif len(names) == 1 and (cell := _guessed(_PARAMETERS, scope, tracer)):
            given[name] = cell
    return Items(list(given.values()), list(given))


def _guessed(pattern: re.Pattern[str], scope: Scope, tracer: Tracer) -> Cell | None:
    """The one vector with a usual name, in a script that calls no solver."""
    found = []
    for name in filter(pattern.fullmatch, {*scope.body.whole, *scope.body.parts}):
        with suppress(InputError):
            if isinstance(tracer.content(cell := tracer.lookup(name, scope)), Items):
                found.append(cell)
    return found[0] if len(found) == 1 else None
