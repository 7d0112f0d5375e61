"""Formulas that stay as they were typed.

Sympy simplifies as it builds: ``x/x`` becomes 1, and the point x = 0 is forgotten. The trees
made here keep every node. Sympy's own ``xreplace``, ``subs`` and pickling rebuild, and so
simplify, them: use ``substitute`` and ``checks.formulas.pickling`` instead.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Basic, Symbol

from checks.formulas.exact import exact

RELATIONS = {"=": sp.Eq, "==": sp.Eq, "!=": sp.Ne, "<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge}
FUNCTIONS = {"exp": sp.exp, "log": sp.log, "max": sp.Max, "min": sp.Min}
"""The operations by their names in text."""
_ARITHMETIC = (sp.Add, sp.Mul, sp.Pow)
_SET_LIKE = (sp.And, sp.Or, sp.Max, sp.Min, sp.Equivalent)


@lru_cache(maxsize=4096)
def symbol(name: str) -> Symbol:
    """``Symbol(name)``, which looks through its assumptions at each call."""
    return Symbol(name)


def verbatim(operation: type, *arguments: Basic) -> Basic:
    """The operation applied to exactly these arguments, in this order."""
    if operation in _ARITHMETIC:
        return _arithmetic(operation, *arguments)
    if operation in _SET_LIKE:
        # These constructors drop repeated arguments even with evaluate=False.
        node = Basic.__new__(operation, *arguments)
        node._argset = frozenset(arguments)
        return node
    if operation is sp.Not:
        return Basic.__new__(operation, *arguments)
    return operation(*arguments, evaluate=False)


@lru_cache(maxsize=4096, typed=True)
def _arithmetic(operation: type, *arguments: Basic) -> Basic:
    """Sympy's constructors take far longer. As with them, equal parts are one object."""
    if not arguments or not all(isinstance(part, sp.Expr) for part in arguments):
        return operation(*arguments, evaluate=False)
    if len(arguments) == 1:
        return arguments[0]
    node = Basic.__new__(operation, *arguments)
    node.is_commutative = True
    return node


def substitute(formula: Basic, replacements: Mapping[Any, Any]) -> Basic:
    """Replace symbols, all at once, and simplify nothing.

    >>> x, y = sp.symbols("x y")
    >>> substitute(x - y, {y: x}).args
    (x, -x)
    """
    done: dict[int, Basic] = {}
    for node in bottom_up(formula):
        if node.is_Symbol:
            done[id(node)] = exact(replacements.get(node, node))
            continue
        parts = [done[id(part)] for part in node.args]
        unchanged = all(new is old for new, old in zip(parts, node.args, strict=True))
        done[id(node)] = node if unchanged else verbatim(node.func, *parts)
    return done[id(formula)]


def with_names(formula: Basic, names: Mapping[Basic, Symbol]) -> Basic:
    """Undo ``substitute``: put a name for each largest part that has one, and simplify nothing.

    >>> x, y, k = sp.symbols("x y k")
    >>> with_names(x / (x + y), {x + y: k})
    x/k
    """
    done: dict[int, Basic] = {}
    for node in bottom_up(formula):
        parts = [done[id(part)] for part in node.args]
        unchanged = all(new is old for new, old in zip(parts, node.args, strict=True))
        own = names.get(node) if parts else None
        done[id(node)] = own or (node if unchanged else verbatim(node.func, *parts))
    return done[id(formula)]


def bottom_up(*formulas: Basic) -> Iterator[Basic]:
    """Each node once, after its arguments, however deep or often shared it is."""
    seen: set[int] = set()
    stack: list[tuple[Any, Iterator[Basic]]] = []
    node, parts = None, iter(formulas)
    while True:
        for part in parts:
            if id(part) not in seen:
                seen.add(id(part))
                if arguments := part.args:
                    stack.append((node, parts))
                    node, parts = part, iter(arguments)
                    break
                yield part
        else:
            if not stack:
                return
            yield node
            node, parts = stack.pop()


def names_in(*formulas: Basic) -> set[Symbol]:
    found, seen, stack = set(), set(), list(formulas)
    while stack:
        node = stack.pop()
        if node.is_Symbol:
            found.add(node)
        elif id(node) not in seen:
            seen.add(id(node))
            stack += node.args
    return found


@lru_cache(maxsize=4096)
def free_symbols(formula: Basic) -> frozenset[Symbol]:
    """Sympy walks the whole tree each time that it is asked."""
    found, stack = set(), [formula]
    while stack:
        if type(node := stack.pop()) is Symbol:
            found.add(node)
        elif type(node) in _ARITHMETIC:
            stack += node.args
        else:
            found |= node.free_symbols
    return frozenset(found)


def unused_symbol(name: str, *formulas: Basic) -> Symbol:
    """A symbol of this name, with underscores added until none of the formulas holds it.

    >>> unused_symbol("t", *sp.symbols("t t_"))
    t__
    """
    taken = names_in(*formulas)
    while Symbol(name) in taken:
        name += "_"
    return Symbol(name)


def size(formula: Basic) -> int:
    """The number of names and numbers in a formula."""
    return sum(map(size, formula.args)) or 1


def is_reciprocal(node: Basic) -> bool:
    """Whether it is a power that is written below a fraction's bar."""
    return bool(node.is_Pow and node.exp.is_Rational and node.exp.p < 0)
