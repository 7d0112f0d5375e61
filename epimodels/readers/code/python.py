"""Python's own syntax tree, as ours."""

import ast
import re
import textwrap
import warnings

from checks.errors import InputError, PlacedError
from epimodels.readers.code.classes import constructor
from epimodels.readers.code.tree import (
    MISSING,
    OWN,
    Node,
    assignment,
    call,
    function,
    named,
    vector,
)

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_LIBRARIES = ("numpy", "scipy", "math", "pylab", "matplotlib", "sympy", "pandas", "lmfit")
"""What is imported from these is no value of a model."""


def parse_python(text: str) -> Node:
    source = re.sub(r"(?m)^%time +", "", re.sub(r"(?m)^%run\b.*", "run()", text))
    source = textwrap.dedent(re.sub(r"(?m)^[%!].*", "", source))  # IPython's other commands.
    source = re.sub(r"(?m)^(\s*)print +[^\s(=].*", r"\1pass", source)  # As in Python 2.
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            module = ast.parse(_aligned(source))
    except SyntaxError as error:
        raise PlacedError(f"line {error.lineno}: this is not Python ({error.msg})") from None
    except (MemoryError, ValueError):
        raise InputError("this is nested too deeply, or a number is too long") from None
    return Node("block", 1, "", _all(module.body))


def _aligned(source: str) -> str:
    """A pasted body whose first line lost its indentation, with the others brought in line."""
    first, _, rest = source.partition("\n")
    simple = re.fullmatch(r"[\w, ]+=[^(\[{\\]*", first)
    return f"{first}\n{textwrap.dedent(rest)}" if simple else source


def _all(nodes: list) -> tuple[Node, ...]:
    return tuple(map(_node, nodes))


def _node(node: ast.AST | None) -> Node:
    if node is None:
        return MISSING
    line = getattr(node, "lineno", 0)
    return _statement(node, line) if isinstance(node, ast.stmt) else _expression(node, line)


def _statement(node: ast.stmt, line: int) -> Node:
    match node:
        case ast.Assign([ast.Name(name)], ast.Call(maker, [_, names])) if ast.unparse(
            maker
        ).endswith("namedtuple"):
            words = re.findall(r"\w+", ast.unparse(names))
            return constructor(name, line, [assignment(named(x, line), MISSING) for x in words])
        case ast.Assign(targets, value):
            result = _node(value)
            for target in reversed(targets):
                result = assignment(_node(target), result)
            return result
        case ast.AnnAssign(target, _, value) if value:
            return assignment(_node(target), _node(value))
        case ast.AugAssign(target, _, value):
            return Node("update", line, "", _all([target, value]))
        case ast.Global(names) | ast.Nonlocal(names):
            return Node("global", line, "", tuple(named(name, line) for name in names))
        case ast.ImportFrom(module, names) if (module or "").split(".")[0] not in _LIBRARIES:
            words = [module or "", *(name.asname or name.name for name in names)]
            return call(line, "import", *(Node("string", line, word) for word in words))
        case ast.Try(body, [handler], [], []) if (
            _unpacked(body) == _unpacked(handler.body) != set()
        ):
            return Node("block", line, "", _all(body))  # Two ways to get at the same parameters.
        case ast.Expr(value):
            return _node(value)
        case ast.Return(value):
            return Node("return", line, "", _all([value] if value else []))
        case ast.FunctionDef(name, arguments, body, decorators):
            made = _function(line, arguments, list(_all(body)))
            if any(ast.unparse(decorator).endswith("property") for decorator in decorators):
                made = Node("property", line, "", (made,))
            return assignment(named(name, line), made)
        case ast.If(ast.Compare(ast.Name("__name__")), body) | ast.With(_, body):
            return Node("block", line, "", _all(body))
        case ast.ClassDef(name, bases, _, body):
            annotated = [s for s in body if isinstance(s, ast.AnnAssign)]
            fields = [assignment(_node(s.target), _node(s.value)) for s in annotated]
            members = _all([s for s in body if s not in annotated])
            return constructor(name, line, fields, members, heir=bool(bases))
        case ast.For(target, values, body, otherwise):
            counter = assignment(_node(target), _node(values))
            return Node("control", line, "loop", (counter, *_all(body + otherwise)))
    inner = [part for part in ast.walk(node) if isinstance(part, ast.stmt) and part is not node]
    simple = [part for part in inner if isinstance(part, ast.For) or not hasattr(part, "body")]
    kind = "loop" if isinstance(node, ast.While) else "branch"
    return Node("control", line, kind, _all(simple)) if inner else MISSING


def _unpacked(statements: list[ast.stmt]) -> set[str]:
    """The names that are assigned, if each only takes a part of something."""
    names = set()
    for statement in statements:
        match statement:
            case ast.Assign([target], ast.Name() | ast.Subscript() | ast.Attribute()):
                names |= {x.id for x in ast.walk(target) if isinstance(x, ast.Name)}
            case _:
                return set()
    return names


def _function(line: int, arguments: ast.arguments, body: list[Node]) -> Node:
    positional = [*arguments.posonlyargs, *arguments.args]
    defaults = [None] * (len(positional) - len(arguments.defaults)) + arguments.defaults
    pairs = zip(positional + arguments.kwonlyargs, defaults + arguments.kw_defaults, strict=True)
    parameters = [(name.arg, _node(default)) for name, default in pairs]
    if parameters and parameters[0][0] in ("self", "cls"):
        del parameters[0]
    if arguments.vararg:
        parameters.append((f"*{arguments.vararg.arg}", MISSING))
    if arguments.kwarg:
        parameters.append((f"**{arguments.kwarg.arg}", MISSING))
    return function(line, parameters, body)


def _expression(node: ast.AST, line: int) -> Node:
    match node:
        case ast.Constant(str(text)):
            return Node("string", line, text)
        case ast.Constant(int(number) | float(number)) if not isinstance(number, bool):
            if number != float("inf"):
                return Node("number", line, repr(number))
        case ast.Name(name):
            return named(name, line)
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            return Node("binary", line, _OPERATORS[type(operator)], _all([left, right]))
        case ast.BinOp(_, ast.BitXor(), _):
            return Node("unreadable", line, '"^" is no power in Python; write **')
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return Node(
                "negative", line, "-" if isinstance(sign, ast.USub) else "+", _all([operand])
            )
        case ast.Call(ast.Name("list"), [whole], []):
            return call(line, "tuple", _node(whole))
        case ast.Call(ast.Name("dict") as maker, [old], [_, *_] as new):
            return call(line, "modifyList", _node(old), _expression(ast.Call(maker, [], new), line))
        case ast.Dict([None, *names], [old, *parts]):
            return call(line, "modifyList", _node(old), _expression(ast.Dict(names, parts), line))
        case ast.Call(callee, positional, keywords):
            values = [_node(k.value if k.arg else ast.Starred(k.value)) for k in keywords]
            keys = ("",) * len(positional) + tuple(k.arg or "**" for k in keywords)
            return Node("call", line, "", (*_all([callee, *positional]), *values), keys)
        case ast.Subscript(owner, index):
            parts = index.elts if isinstance(index, ast.Tuple) else [index]
            return Node("index", line, "", _all([owner, *parts]), ("",) * len(parts))
        case ast.Slice(low, high, None):
            return Node("range", line, "", _all([low, high]))
        case ast.Attribute(ast.Name("self" | "cls"), name):
            return named(OWN + name, line)
        case ast.Attribute(owner, name):
            return Node("field", line, name, _all([owner]))
        case ast.List(parts) | ast.Tuple(parts):
            return vector(line, list(_all(parts)))
        case ast.Dict(names, parts) if all(isinstance(name, ast.Constant) for name in names):
            return vector(line, list(_all(parts)), [_node(name).text for name in names])
        case ast.Starred(value):
            return Node("spread", line, "", _all([value]))
        case ast.Lambda(arguments, body):
            return _function(line, arguments, [_node(body)])
        case ast.IfExp() | ast.Compare() | ast.BoolOp():
            return Node("control", line, "branch")
        case ast.ListComp() | ast.GeneratorExp() | ast.DictComp():
            return Node("control", line, "loop")
    return Node("unreadable", line, f'cannot read "{ast.unparse(node)[:60]}"')
