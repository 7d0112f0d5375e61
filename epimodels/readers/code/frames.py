"""Find the right-hand side in a program, and what a solver hands to it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from checks.errors import InputError, PlacedError
from checks.formulas.notation import ONLY_ORDINARY
from epimodels.readers.code.cells import Cell, Closure, Items, Scope, Value
from epimodels.readers.code.lexer import JULIA, MATLAB, PYTHON, R
from epimodels.readers.code.scopes import Body
from epimodels.readers.code.tracing import Tracer
from epimodels.readers.code.tree import Node, named
from epimodels.readers.listing import FRACTIONAL, NOISE, differentiated, is_derivative

_DESOLVE = "ode lsoda lsode lsodes lsodar vode radau rk rk4 euler"
_SOLVERS = {
    R: dict.fromkeys(_DESOLVE.split(), "y times func parms"),
    PYTHON: {"odeint": "func y0 t args", "solve_ivp": "fun t_span y0"},
    MATLAB: {
        f"ode{order}": "fun tspan y0 options"
        for order in ["45", "23", "113", "15s", "23s", "23t", "23tb", "78", "89"]
    },
    JULIA: {"ODEProblem": "f u0 tspan p"},
}
"""The names of each solver's first arguments."""
_OTHER_SOLVERS = {
    **dict.fromkeys(
        ("dede", "dde23", "ddesd", "ddeint", "DDEProblem"), f"solves for a delay; {ONLY_ORDINARY}"
    ),
    **dict.fromkeys(("SDEProblem", "itoint", "sde_euler"), f"solves for what {NOISE}"),
    **dict.fromkeys(("fde12", "FDEsolver", "FODEProblem"), f"solves for what {FRACTIONAL}"),
    "DiscreteProblem": f"takes steps in discrete time; {ONLY_ORDINARY}",
}
_TIME = re.compile(r"_?t|tt|t_|_|~|(?i:(?:current_)?time(?:s|point)?)")
_INITIAL = re.compile(r"[xyuz]_?(?:0|ini\w*|start)|init\w*|state\w*|start\w*", re.IGNORECASE)
_PARAMETERS = re.compile(r"p|par[ams]*|param\w*|theta", re.IGNORECASE)


@dataclass(frozen=True)
class Frame:
    """A function that may be the right-hand side, or with none the script's own lines."""

    name: str
    function: Node | None
    around: tuple[Node, ...]
    """The script, and the functions in which it stands or is handed to the solver."""
    solver: Node | None = None

    @property
    def line(self) -> int:
        return (self.solver or self.function or self.around[0]).line


@dataclass
class Opened:
    scope: Scope
    result: Value
    initial: Cell | None


def frames(program: Node, language: str) -> list[Frame]:
    """The calls of a solver; or else the functions, or the lines, that give derivatives."""
    for node in program.walk():
        if node.callee in _OTHER_SOLVERS:
            raise PlacedError(f'line {node.line}: "{node.callee}" {_OTHER_SOLVERS[node.callee]}')
        if any(key == "method" and x.text == "iteration" for key, x in node.keywords):
            raise PlacedError(f'line {node.line}: "iteration" {_OTHER_SOLVERS["DiscreteProblem"]}')
        options = {part.text for part in node.parts} if node.callee == "odeset" else {*node.keys}
        if node.kind == "call" and {"Mass", "mass_matrix"} & options:
            raise PlacedError(
                f"line {node.line}: a mass matrix is not read; solve for the derivatives"
            )
        if node.kind == "assign" and node.parts[0].callee == "update":
            raise PlacedError(f'line {node.line}: "update" {_OTHER_SOLVERS["DiscreteProblem"]}')
    solved, unsolved = [], []
    for around in _bodies((program,)):
        for node in _block(around[-1]).walk(into_functions=False):
            if node.callee in _SOLVERS[language]:
                tracer = Tracer(language)
                with suppress(KeyError):
                    handed = _handed(node, language)["f"]
                    with suppress(InputError):
                        found = tracer.value(handed, _scope(tracer, around, node))
                        if isinstance(found, Closure):
                            solved.append(
                                Frame(handed.text or "function", found.node, around, node)
                            )
            elif node.kind == "assign" and node.parts[1].kind == "function":
                unsolved.append(Frame(node.parts[0].text, node.parts[1], around))
    found_frames = solved or [frame for frame in unsolved if _is_right_hand_side(frame, language)]
    if found_frames:
        return found_frames
    body = Body.of(program, language)
    return [Frame("", None, (program,))] if derivatives(body) or _filled_vector(body) else []


def derivatives(body: Body) -> dict[str, str]:
    """The assigned names that are derivatives, each under its compartment."""
    formulas = [a.value for assignments in body.whole.values() for a in assignments]
    used = [f for f in formulas if f.kind != "vector" and f.callee not in ("c", "list", "array")]
    mentioned = {n.text.replace(".", "_") for f in used for n in f.walk(False) if n.kind == "name"}
    if marked := {name[:-1]: name for name in body.whole if name.endswith("'")}:
        return marked
    stems = {name: differentiated(name.replace(".", "_")) for name in body.whole}
    explicit = any(stem[1] for stem in stems.values() if stem)
    found: dict[str, str] = {}
    for name, stem in stems.items():
        value = body.whole[name][0].value
        numeric = value.kind != "missing" and all(n.kind != "name" for n in value.walk())
        whole_vector = name in body.parts or (value not in used)
        if (
            stem
            and not whole_vector
            and is_derivative(name.replace(".", "_"), mentioned, numeric, explicit)
        ):
            if stem[0] in found:
                line = body.whole[name][0].line
                raise PlacedError(f'line {line}: this is a second equation for "{stem[0]}"')
            found[stem[0]] = name
    return found


def opened(frame: Frame, tracer: Tracer) -> Opened:
    outer = _scope(tracer, frame.around, frame.solver)
    if frame.function is None:
        return _opened_lines(outer, tracer)
    function, language = frame.function, tracer.language
    roles = _roles(frame, language)
    given = {
        roles[role]: cell
        for role, cell in (("t", tracer.time), ("y", tracer.state))
        if role in roles
    }
    others = [name for name in function.keys if name not in roles.values()]
    if frame.solver is None:
        closure, initial = Closure(function, outer), _guessed(_INITIAL, outer, tracer)
        arguments = Items([], [])
        for name in (name for name in others if name not in tracer.named_states):
            if name in outer.body.whole or name in outer.body.parts:
                given[name] = tracer.lookup(name, outer)
            elif len(others) == 1 and (cell := _guessed(_PARAMETERS, outer, tracer)):
                given[name] = cell
    else:
        handed = _handed(frame.solver, language)
        found = tracer.value(handed["f"], outer)
        closure = found if isinstance(found, Closure) else Closure(function, outer)
        initial = tracer.holding("", handed["y0"], outer) if "y0" in handed else None
        arguments = _extra_arguments(frame.solver, handed, outer, tracer)
    if "du" in roles:
        given[roles["du"]] = tracer.state
    scope = tracer.entered(
        closure, Items([*given.values(), *arguments.cells], [*given, *arguments.keys])
    )
    if "du" in roles:
        del scope.given[roles["du"]]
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
    return Opened(scope, value, initial)


def _opened_lines(scope: Scope, tracer: Tracer) -> Opened:
    """Equations that stand in no function. A number that a compartment is given is its start."""
    body, scope.moving = scope.body, True
    if not (names := derivatives(body)):
        name, state = _filled_vector(body) or ("", "")
        scope.cells[state] = tracer.state
        return Opened(scope, tracer.content(tracer.lookup(name, scope)), None)
    starts = {}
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


def _filled_vector(body: Body) -> tuple[str, str] | None:
    """``dy`` and ``y``, if lines such as ``dy(1) = …`` or ``dy = […]`` stand alone."""
    indexed = {
        node.parts[0].text
        for assignments in (*body.whole.values(), *([a for _, a in p] for p in body.parts.values()))
        for assignment in assignments
        for node in assignment.value.walk(False)
        if node.kind in ("index", "call", "element")
    }
    stems = ((name, differentiated(name)) for name in (*body.parts, *body.whole))
    return next(((name, stem[0]) for name, stem in stems if stem and stem[0] in indexed), None)


def _block(node: Node) -> Node:
    return node.parts[0] if node.kind == "function" else node


def _bodies(around: tuple[Node, ...]) -> Iterator[tuple[Node, ...]]:
    yield around
    for node in _block(around[-1]).walk(into_functions=False):
        if node.kind == "function":
            yield from _bodies((*around, node))


def _scope(tracer: Tracer, around: tuple[Node, ...], solver: Node | None) -> Scope:
    scope = script = Scope(Body.of(around[0], tracer.language))
    for function in around[1:]:
        scope = Scope(Body.of(function.parts[0], tracer.language), scope)
        scope.given = {name: tracer.cell(name, function.line) for name in function.keys}
    if solver:
        scope.body.forget_after(_last_line(_block(around[-1]), solver))
    for name in scope.body.shared & scope.body.whole.keys():
        script.cells[name] = tracer.lookup(name, scope)
    return scope


def _last_line(block: Node, call: Node) -> int:
    """Where the statement ends that makes a call. A loop around the call counts as one."""
    statement = next(part for part in block.parts if call in part.walk())
    if statement.kind == "block":
        return _last_line(statement, call)
    return max(node.line for node in statement.walk())


def _handed(call: Node, language: str) -> dict[str, Node]:
    """A solver's arguments by name, with the function as ``f`` and the start as ``y0``."""
    handed = {key: node for key, node in call.arguments if key}
    for short in {"parm", "par", "p"} & handed.keys() if language == R else ():
        handed["parms"] = handed.pop(short)
    unnamed = [name for name in _SOLVERS[language][call.callee].split() if name not in handed]
    handed |= zip(unnamed, (node for key, node in call.arguments if not key), strict=False)
    usual = {"func": "f", "fun": "f", "y": "y0", "u0": "y0", "p": "parms"}
    return {usual.get(key, key): node for key, node in handed.items()}


def _extra_arguments(call: Node, handed: dict[str, Node], scope: Scope, tracer: Tracer) -> Items:
    """What the solver passes on, after time and the state."""
    if tracer.language == MATLAB:
        cells = [tracer.holding("", node, scope) for node in call.parts[5:]]
    elif tracer.language != PYTHON:
        cells = [tracer.holding("", handed["parms"], scope)] if "parms" in handed else []
        keyed = {
            k: tracer.holding("", n, scope)
            for k, n in call.arguments
            if k not in ("", "times", "y", "parms", "p")
        }
        return Items([*cells, *keyed.values()], [""] * len(cells) + list(keyed))
    else:
        found = tracer.value(handed["args"], scope) if "args" in handed else None
        cells = found.cells if isinstance(found, Items) else []
    return Items(cells, [""] * len(cells))


def _roles(frame: Frame, language: str) -> dict[str, str]:
    """The parameters that are time ``t``, the state ``y``, and Julia's output ``du``."""
    assert frame.function is not None
    names = frame.function.keys
    order = ["t", "y"]
    if language == JULIA:
        order = ["du", "y", "", "t"] if len(names) == 4 else ["y", "", "t"]
    elif frame.solver is not None:
        if frame.solver.callee == "odeint" and "tfirst" not in frame.solver.keys:
            order = ["y", "t"]
    else:
        opened_up = _taken_apart(frame.function)
        time = next((name for name in names if _TIME.fullmatch(name)), "")
        rest = [name for name in names if name != time]
        state = next((name for name in rest[:2] if name in opened_up), "")
        if not time and state and names.index(state) == 1:
            time = names[0]
        return {role: name for role, name in (("t", time), ("y", state)) if name}
    return {role: name for role, name in zip(order, names, strict=False) if role}


def _taken_apart(function: Node) -> set[str]:
    names = set()
    for node in function.walk():
        if node.kind in ("index", "field", "call"):
            names.add(node.parts[0].text)
        if node.kind == "assign" and node.parts[0].kind == "vector":
            names |= {part.text for part in node.parts[1].walk() if node.parts[1].kind != "vector"}
        if node.callee in ("with", "as.list", "num2cell") and node.parts[1:]:
            names |= {part.text for part in node.parts[1].walk()}
    return names


def _is_right_hand_side(frame: Frame, language: str) -> bool:
    assert frame.function is not None
    body, names = Body.of(frame.function.parts[0], language), frame.function.keys
    if any(node.callee in _SOLVERS[language] for node in frame.function.walk()):
        return False
    stems = [differentiated(name) for name in (*body.whole, *body.parts)]
    filled = any(stem and stem[0] in names for stem in stems)
    roles = _roles(frame, language)
    timed = "y" in roles and _TIME.fullmatch(roles.get("t", ""))
    return bool(
        names
        and (filled or derivatives(body) or (timed and roles["y"] in _taken_apart(frame.function)))
    )


def _guessed(pattern: re.Pattern[str], scope: Scope, tracer: Tracer) -> Cell | None:
    """The one vector with a usual name, in a script that calls no solver."""
    found = []
    for name in filter(pattern.fullmatch, {*scope.body.whole, *scope.body.parts}):
        with suppress(InputError):
            if isinstance(tracer.content(cell := tracer.lookup(name, scope)), Items):
                found.append(cell)
    return found[0] if len(found) == 1 else None
