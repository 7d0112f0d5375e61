"""The solvers of each language, and in what order they hand over time and the state."""

import re

from checks.formulas.notation import ONLY_ORDINARY
from epimodels.readers.code.cells import Closure
from epimodels.readers.code.lexer import JULIA, MATLAB, PYTHON, R
from epimodels.readers.code.tree import MISSING, Node
from epimodels.readers.listing import DISCRETE, FRACTIONAL, NOISE

_DESOLVE = "ode lsoda lsode lsodes lsodar vode radau rk rk4 euler"
SOLVERS = {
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
TIME = re.compile(r"_?t|tt|t_|_|~|(?i:(?:current_)?time(?:s|point)?)")


def not_ordinary(node: Node) -> str:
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


def arguments_of(call: Node, language: str) -> dict[str, Node]:
    """A solver's arguments by name, with the function as ``f`` and the start as ``y0``."""
    handed = {key: node for key, node in call.arguments if key}
    parameters = SOLVERS[language][call.callee].split()
    if language == R:  # It takes the start of a name for the whole.
        handed = {next((x for x in parameters if x.startswith(k)), k): handed[k] for k in handed}
    unnamed = [name for name in parameters if name not in handed]
    handed |= zip(unnamed, (node for key, node in call.arguments if not key), strict=False)
    usual = {"func": "f", "fun": "f", "y": "y0", "u0": "y0", "p": "parms"}
    return {usual.get(key, key): node for key, node in handed.items()}


def roles_in(closure: Closure, solver: Node, language: str) -> dict[str, str]:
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


def guessed_roles(function: Node, language: str) -> dict[str, str]:
    names = function.keys
    if language == JULIA:
        return {role: x for role, x in zip(_julia_order(function), names, strict=False) if role}
    opened_up = taken_apart(function)
    time = next((name for name in names if TIME.fullmatch(name)), "")
    rest = [name for name in names if name != time]
    state = next((name for name in rest[:2] if name in opened_up), "")
    if not time and state and names.index(state) == 1:
        time = names[0]
    return {role: name for role, name in (("t", time), ("y", state)) if name}


def taken_apart(function: Node) -> set[str]:
    names = set()
    for node in function.walk():
        if node.kind in ("index", "field", "call"):
            names.add(node.parts[0].text)
        if node.kind == "assign" and node.parts[0].kind == "vector":
            names |= {part.text for part in node.parts[1].walk() if node.parts[1].kind != "vector"}
        if node.callee in ("with", "as.list", "num2cell") and node.parts[1:]:
            names |= {part.text for part in node.parts[1].walk()}
    return names
