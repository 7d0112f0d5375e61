"""The model of a program: which of its runs is read, and what is left out of that."""

import re
from collections.abc import Iterator
from contextlib import suppress

from checks.errors import InputError, PlacedError
from checks.formulas.parser import parse_expression
from epimodels.readers.code.frames import Frame, frames
from epimodels.readers.code.lexer import PYTHON, plain_signs
from epimodels.readers.code.loading import loaded_over
from epimodels.readers.code.names import Program
from epimodels.readers.code.naming import listing_of, spelt
from epimodels.readers.code.parser import parse
from epimodels.readers.code.pasting import code_in
from epimodels.readers.code.python import parse_python
from epimodels.readers.code.tree import Node
from epimodels.readers.listing import Listing, Warn, chosen_system

_PRINTED = re.compile(r"(?m)^([ \t]*)(?:d(\w+) */ *dt|(\w+)['′])(?= *(?:=(?!=)|<-))")
_SYMBOLIC = re.compile(r"(?m)^[ \t]*(?:\w+ *= *)?diff\((\w+)(?:, *t)?\) *==")


def read_code(text: str, language: str, system: int | None, warn: Warn) -> Listing:
    text = code_in(plain_signs(text), language)
    text = _PRINTED.sub(lambda match: f"{match[1]}d{match[2] or match[3]}dt", text)
    text = _SYMBOLIC.sub(r"d\1dt =", text)
    program = parse_python(text) if language == PYTHON else parse(text, language)
    return read_program(program, language, system, warn)


def read_program(tree: Node, language: str, system: int | None, warn: Warn) -> Listing:
    for node in tree.walk():
        if node.kind == "unreadable" and node.keys:
            raise PlacedError(f"line {node.line}: a bracket is never closed")
    program = Program.of(tree, language)
    by_function: dict[Node | None, list[Frame]] = {}
    for frame in frames(program):
        by_function.setdefault(frame.function, []).append(frame)
    if not by_function:
        raise InputError(
            f"no differential equations were found in this {language} code; they are lines such "
            'as "dS = …", or a function of time and the state that returns the derivatives'
        )
    runs = [frame for group in by_function.values() for frame in group]
    frame, listing = runs[0], None
    if len(runs) > 1 and system is None:
        if len(by_function) == 1:
            listing = _first_run(runs, program, warn)
        else:
            with suppress(InputError):
                listing = _agreed([listing_of(run, program) for run in runs], runs, warn)
    if listing is None:
        described = [f"{run.name or 'the lines'} at line {run.line}" for run in runs]
        frame = runs[chosen_system(described, system)]
        listing = listing_of(frame, program)
    left_out = _left_out(tree, frame, listing, alone=len(runs) == 1)
    for note in (*loaded_over(program, frame, listing), *left_out):
        warn(note)
    return listing


def _first_run(runs: list[Frame], program: Program, warn: Warn) -> Listing | None:
    """The first run of one function. A later one may change what it is given."""
    listings = [listing_of(runs[0], program)]
    for run in runs[1:]:
        try:
            listings.append(listing_of(run, program))
        except InputError as error:
            warn(f"line {runs[0].line}: this first run was read, and not a later one ({error})")
            break
    return _agreed(listings, runs, warn)


def _left_out(program: Node, frame: Frame, listing: Listing, alone: bool) -> Iterator[str]:
    """What changes a run from outside its right-hand side."""
    guessed = not frame.solver and frame.function and frame.function.keys[2:] and listing.values
    for node in program.walk():
        if any(key in ("events", "callback") for key, _ in node.keywords):
            yield f"line {node.line}: the solver's events are left out"
        if guessed and node.kind == "call" and any(x.text == frame.name for x in node.parts):
            yield (
                f'line {node.line}: what "{frame.name}" is given here is not followed; the values '
                "are its defaults, and the script's variables of the same names"
            )
        if node.callee == "remake":
            yield f'line {node.line}: the values that "remake" is given are not used'
        for name, given in node.keywords if alone else ():
            used = listing.values.get(spelt(name)) if given.kind == "number" else None
            if used and parse_expression(used.text) != parse_expression(given.text.rstrip(".")):
                yield f'line {given.line}: "{name}" is {given.text} here, but {used.text} is used'


def _agreed(listings: list[Listing], runs: list[Frame], warn: Warn) -> Listing | None:
    """The first run, if the others differ from it only in their numbers."""
    first, *others = listings
    if any((o.equations, o.definitions) != (first.equations, first.definitions) for o in others):
        return None
    if any(other != first for other in others):
        warn(
            f"line {runs[0].line}: the values are those of this first run; "
            "--system 2 takes those of the next"
        )
    return first
