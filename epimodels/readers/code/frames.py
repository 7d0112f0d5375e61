"""Find the right-hand side in a program, and what a solver hands to it."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from checks.errors import InputError, PlacedError
from checks.formulas.notation import ONLY_ORDINARY
from epimodels.readers.code.cells import Cell, Closure, Items, Scope, Value
from epimodels.readers.code.lexer import JULIA, MATLAB, PYTHON, R
from epimodels.readers.code.names import Program
from epimodels.readers.code.scopes import Assignment, Body
from epimodels.readers.code.tracing import Tracer
from epimodels.readers.code.tree import MISSING, OWN, Node, named
from epimodels.readers.listing import DISCRETE, FRACTIONAL, NOISE, differentiated, is_derivative

_DESOLVE = "ode lsoda lsode lsodes lsodar vode radau rk rk4 euler"
_SOLVERS = {
    R: dict.fromkeys(_DESOLVE.split(), "y times func parms"),
    PYTHON: {"odeint": "func y0 t args", "solve_ivp": "fun t_span y0"},
    MATLAB: {
        f"ode{order}": "fun tspan y0 options"
        for order in ["45", "23", "113", "15s", "23s", "23t", "23tb", "78", "89"]
    }
    | {"lsode": "fun y0 tspan"},
    JULIA: {"ODEProblem": "f u0 tspan p"},
}
"""The names of each solver's first arguments."""
_OTHER_SOLVERS = {
    **dict.fromkeys(
        ("dede", "dde23", "ddesd", "ddeint", "DDEProblem"), f"solves for a delay; {ONLY_ORDINARY}"
    ),
    **dict.fromkeys(("SDEProblem", "itoint", "sde_euler"), f"solves for what {NOISE}"),
    **dict.fromkeys(("fde12", "FDEsolver", "FODEProblem"), f"solves for what {FRACTIONAL}"),
    "DiscreteProblem": DISCRETE,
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
    scalar: bool = False
    """Whether the state is taken for one number, and not for a vector."""

    @property
    def line(self) -> int:
        return (self.solver or self.function or self.around[0]).line


@dataclass
class Opened:
    scope: Scope
    result: Value
    initial: Cell | None
    only_state: str = ""
    """The name of a state that is one number."""


def frames(program: Program) -> list[Frame]:
    """The calls of a solver; or else the functions, or the lines, that give derivatives."""
    language = program.language
    for node in program.tree.walk():
        if cause := _not_ordinary(node):
            raise PlacedError(f"line {node.line}: {cause}")
    solved, unsolved = [], []
    for around in _bodies((program.tree,)):
        for node in around[-1].block.walk(into_functions=False):
            handed = _handed(node, language).get("f") if node.callee in _SOLVERS[language] else None
            if handed:
                tracer = Tracer(program)
                if found := tracer.function(handed, _scope(tracer, around, node)):
                    name = handed.text.removeprefix(OWN) or "function"
                    solved.append(Frame(name, found.node, around, node))
            elif node.defines_function and node.parts[1].text != "class":
                unsolved.append(Frame(node.parts[0].text.removeprefix(OWN), node.parts[1], around))
    if found_frames := solved or [x for x in unsolved if _is_right_hand_side(x, language)]:
        return found_frames
    body = Body.of(program.tree, language)
    return [Frame("", None, (program.tree,))] if derivatives(body) or _filled_vector(body) else []


def _not_ordinary(node: Node) -> str:
    """What shows that a program solves some other kind of equation."""
    if node.callee in _OTHER_SOLVERS:
        return f'"{node.callee}" {_OTHER_SOLVERS[node.callee]}'
    if any(key == "method" and x.text == "iteration" for key, x in node.keywords):
        return f'"iteration" {DISCRETE}'
    if node.kind == "assign" and node.parts[0].callee == "update":
        return f'"update" {DISCRETE}'
    if node.kind == "binary" and node.text == "~":
        return "this is an algebraic equation; solve it for one name"
    options = {part.text for part in node.parts} if node.callee == "odeset" else {*node.keys}
    if node.kind == "call" and {"Mass", "mass_matrix"} & options:
        return "a mass matrix is not read; solve for the derivatives"
    return ""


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
    closure, initial = Closure(frame.function, outer), None
    if frame.solver is None:
        roles = _guessed_roles(frame.function, tracer.language)
        initial = _guessed(_INITIAL, outer, tracer)
        others = [name for name in frame.function.keys if name not in roles.values()]
        arguments = _guessed_arguments(others, outer, tracer)
    else:
        handed = _handed(frame.solver, tracer.language)
        closure = tracer.function(handed["f"], outer) or closure
        roles = _roles(closure, frame.solver, tracer.language)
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
        name, state = _filled_vector(body) or ("", "")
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


def _bodies(around: tuple[Node, ...]) -> Iterator[tuple[Node, ...]]:
    yield around
    for node in around[-1].block.walk(into_functions=False):
        if node.kind == "function":
            yield from _bodies((*around, node))


def _scope(tracer: Tracer, around: tuple[Node, ...], solver: Node | None) -> Scope:
    """The innermost scope. A function that is called once has the arguments of that call."""
    scope = tracer.scope(around[0], None)
    for outer, function in pairwise(around):
        arguments = Items([], [], unfinished=True)
        if call := _only_call(function, outer.block, around[0]):
            scope.body.forget_after(_last_line(outer.block, call))
            with suppress(InputError):
                arguments = tracer.items(call, scope, flat=False)
        elif function.text == "class" and not _uses(function, around[0]):
            arguments.unfinished = False
        scope = tracer.entered(Closure(function, scope), arguments, moving=False)
    if solver:
        scope.body.forget_after(_last_line(around[-1].block, solver))
    return scope


def _uses(function: Node, script: Node) -> list[Node]:
    """Each mention of a function's name, apart from its definition."""
    targets = [x.parts[0] for x in script.walk() if x.defines_function and x.parts[1] is function]
    names = {target.text for target in targets}
    return [x for x in script.walk() if x.kind == "name" and x.text in names and x not in targets]


def _only_call(function: Node, block: Node, script: Node) -> Node | None:
    uses = _uses(function, script)
    nodes = list(block.walk(into_functions=False))
    repeated = {part for node in nodes if node.kind == "control" for part in node.walk()}
    calls = (node for node in nodes if node.kind == "call" and node not in repeated)
    return next((call for call in calls if [call.parts[0]] == uses), None)


def _last_line(block: Node, call: Node) -> int:
    """Where the statement ends that makes a call. A loop around the call counts as one."""
    statement = next(part for part in block.parts if call in part.walk())
    if statement.kind == "block":
        return _last_line(statement, call)
    return max(node.line for node in statement.walk())


def _handed(call: Node, language: str) -> dict[str, Node]:
    """A solver's arguments by name, with the function as ``f`` and the start as ``y0``."""
    handed = {key: node for key, node in call.arguments if key}
    parameters = _SOLVERS[language][call.callee].split()
    if language == R:  # It takes the start of a name for the whole.
        handed = {next((x for x in parameters if x.startswith(k)), k): handed[k] for k in handed}
    unnamed = [name for name in parameters if name not in handed]
    handed |= zip(unnamed, (node for key, node in call.arguments if not key), strict=False)
    usual = {"func": "f", "fun": "f", "y": "y0", "u0": "y0", "p": "parms"}
    return {usual.get(key, key): node for key, node in handed.items()}


def _extra_arguments(
    call: Node, handed: dict[str, Node], closure: Closure, scope: Scope, tracer: Tracer
) -> Items:
    """What the solver passes on, after time and the state."""
    if tracer.language == MATLAB:
        cells = [tracer.holding("", node, scope) for node in call.parts[5:]]
        if handed["f"].kind == "string" and len(closure.node.keys) == len(cells) + 3:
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


def _roles(closure: Closure, solver: Node, language: str) -> dict[str, str]:
    """The parameters that are time ``t``, the state ``y``, and Julia's output ``du``."""
    bound = closure.bound.keys if closure.bound else []
    names = [name for name in closure.node.keys if name not in bound][bound.count("") :]
    order = ["t", "y"]
    if language == JULIA:
        order = _julia_order(closure.node)
    elif language != R and solver.callee in ("odeint", "lsode") and "tfirst" not in solver.keys:
        order = ["y", "t"]
    return {role: name for role, name in zip(order, names, strict=False) if role}


def _julia_order(function: Node) -> list[str]:
    needed = sum(default is MISSING for default in function.parts[1:])
    return ["du", "y", "", "t"] if needed == 4 else ["y", "", "t"]


def _guessed_roles(function: Node, language: str) -> dict[str, str]:
    names = function.keys
    if language == JULIA:
        return {role: x for role, x in zip(_julia_order(function), names, strict=False) if role}
    opened_up = _taken_apart(function)
    time = next((name for name in names if _TIME.fullmatch(name)), "")
    rest = [name for name in names if name != time]
    state = next((name for name in rest[:2] if name in opened_up), "")
    if not time and state and names.index(state) == 1:
        time = names[0]
    return {role: name for role, name in (("t", time), ("y", state)) if name}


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
    body, names = Body.of(frame.function, language), frame.function.keys
    if any(node.callee in _SOLVERS[language] for node in frame.function.walk()):
        return False
    stems = [differentiated(name) for name in (*body.whole, *body.parts)]
    filled = any(stem and stem[0] in names for stem in stems)
    roles = _guessed_roles(frame.function, language)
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
