"""Find the right-hand side in a program, and the scope in which it is solved."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from checks.errors import InputError, PlacedError
from epimodels.readers.code.cells import Closure, Items, Scope
from epimodels.readers.code.lexer import JULIA, MATLAB
from epimodels.readers.code.names import Program
from epimodels.readers.code.scopes import Body
from epimodels.readers.code.solvers import (
    SOLVERS,
    TIME,
    arguments_of,
    guessed_roles,
    not_ordinary,
    taken_apart,
)
from epimodels.readers.code.tracing import Tracer
from epimodels.readers.code.tree import Node, bare_name
from epimodels.readers.listing import differentiated, is_derivative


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


def frames(program: Program) -> list[Frame]:
    """The calls of a solver; or else the functions, or the lines, that give derivatives."""
    language = program.language
    for node in program.tree.walk():
        if cause := not_ordinary(node):
            raise PlacedError(f"line {node.line}: {cause}")
    solved, unsolved = [], []
    for around in _bodies((program.tree,)):
        for node in around[-1].block.walk(into_functions=False):
            handed = (
                arguments_of(node, language).get("f") if node.callee in SOLVERS[language] else None
            )
            if handed:
                tracer = Tracer(program)
                if found := tracer.function(handed, scope_of(tracer, around, node)):
                    name = bare_name(handed.text) or "function"
                    solved.append(Frame(name, found.node, around, node))
            elif node.defines_function and node.parts[1].text != "class":
                unsolved.append(Frame(bare_name(node.parts[0].text), node.parts[1], around))
    if found_frames := solved or [x for x in unsolved if _is_right_hand_side(x, language)]:
        return found_frames
    body = Body.of(program.tree, language)
    return [Frame("", None, (program.tree,))] if derivatives(body) or filled_vector(body) else []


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


def filled_vector(body: Body) -> tuple[str, str] | None:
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


def scope_of(tracer: Tracer, around: tuple[Node, ...], solver: Node | None) -> Scope:
    """The innermost scope. A function that is called once has the arguments of that call."""
    scope = tracer.scope(around[0], None)
    for outer, function in pairwise(around):
        arguments = Items([], [], unfinished=True)
        if call := _only_call(function, outer.block, around[0]):
            scope.body.forget_after(_last_line(outer.block, call))
            with suppress(InputError):
                arguments = tracer.items(call, scope, flat=False)
        elif function.text == "class" or tracer.language == MATLAB:
            arguments.unfinished = bool(_uses(function, around[0]))  # Else its defaults hold.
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


def _is_right_hand_side(frame: Frame, language: str) -> bool:
    assert frame.function is not None
    body, names = Body.of(frame.function, language), frame.function.keys
    if any(node.callee in SOLVERS[language] for node in frame.function.walk()):
        return False
    first = body.parts.get(names[0], []) if names and language == JULIA else []
    if any(len(target.parts) > 2 for target, _ in first) and not differentiated(names[0]):
        return False  # It fills the Jacobian.
    stems = [differentiated(name) for name in (*body.whole, *body.parts)]
    filled = any(stem and stem[0] in names for stem in stems)
    roles = guessed_roles(frame.function, language)
    timed = "y" in roles and TIME.fullmatch(roles.get("t", ""))
    return bool(
        names
        and (filled or derivatives(body) or (timed and roles["y"] in taken_apart(frame.function)))
    )
