"""Statements that bring in variables from another file, and so may replace those above them."""

from collections.abc import Iterator

from checks.errors import PlacedError
from epimodels.readers.code.frames import Frame
from epimodels.readers.code.lexer import JULIA, MATLAB, PYTHON, R
from epimodels.readers.code.names import Program
from epimodels.readers.code.scopes import second_assignment
from epimodels.readers.code.tree import Node
from epimodels.readers.listing import Listing

_LOADING = {
    R: ("source", "sys.source", "load", "eval"),
    PYTHON: ("import", "exec", "execfile", "run"),
    MATLAB: ("load", "run", "source", "eval", "evalin", "uiopen"),
    JULIA: ("include", "includet", "eval", "@load"),
}
_NAMING = ("import", "load", "@load")
"""After the file, these may list the variables that they take."""
_COMMANDS = (
    "clear clearvars clc clf cla close figure hold grid box legend colorbar axis shg drawnow "
    "tic toc format pause warning beep who whos break continue nexttile"
)
"""In MATLAB, any other word on its own runs the script of that name."""


def loaded_over(program: Program, frame: Frame, listing: Listing) -> Iterator[str]:
    """A warning for what may replace a value of the model. What surely does is refused."""
    for body in dict.fromkeys(filter(None, (*frame.around, frame.function))):
        end = frame.line if frame.solver and body is frame.around[-1] else float("inf")
        nodes = list(body.block.walk(into_functions=False))
        for load in (x for x in body.statements if x.line <= end and _loads(x, program)):
            above = nodes[: nodes.index(load)]
            if listed := _listed(load):
                above = [part for x in above if _assigns(x, listed) for part in x.walk()]
            lines = {node.line for node in above}
            names = [
                x for x in (*listing.values, *listing.definitions) if listing.lines[x] in lines
            ]
            for name in (name for name in names if name in listed):
                raise PlacedError(second_assignment(name, load.line))
            if names:
                yield (
                    f'line {load.line}: "{load.callee or load.text}" is not followed, and may '
                    f"change {', '.join(names)}; what is assigned above it is used"
                )


def _loads(statement: Node, program: Program) -> bool:
    name = statement.text if statement.kind == "name" else statement.callee
    if statement.kind == "call" and statement.parts[0].kind == "field":
        return False
    alone = program.language == MATLAB and name and not statement.parts[1:]
    if name not in _LOADING[program.language] and (not alone or name in _COMMANDS.split()):
        return False
    return not any(_assigns(node, {name}) or name in node.keys for node in program.tree.walk())


def _listed(load: Node) -> set[str]:
    """The only variables that are loaded; none if they may be any."""
    names = {part.text if part.kind == "string" else "" for part in load.parts[2:]}
    return names if load.callee in _NAMING and all(map(str.isidentifier, names)) else set()


def _assigns(node: Node, names: set[str]) -> bool:
    targets = node.parts[0].walk() if node.kind == "assign" else ()
    return any(target.kind == "name" and target.text in names for target in targets)
