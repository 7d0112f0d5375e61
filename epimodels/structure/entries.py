"""Single entries of a model's description, as names, formulas, lists and tables."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from numbers import Real
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import InputError, PlacedError, place
from checks.formulas.dollars import names_in_latex
from checks.formulas.evaluation import check_shape
from checks.formulas.latex import folded
from checks.formulas.notation import Vocabulary
from checks.formulas.parser import parse_condition, parse_expression, parse_number
from checks.formulas.printing import to_text
from checks.formulas.spelling import RESERVED, did_you_mean, parse_name, plain, quoted
from checks.formulas.trees import names_in, substitute, symbol

_WORD = re.compile(r"(?<![\w.])[^\W\d][\w.]*")
_DERIVATIVE = re.compile(
    r"[d∂]\s*\(?\s*(\w+)\s*(?:\(t\))?\s*\)?\s*/\s*[d∂]\s*t|d\s*/\s*dt\s*\(?\s*(\w+)\s*\)?"
    r"|(\w+)\s*['′’](?:\(t\))?"
)


def as_symbol(entry: Any) -> Symbol:
    if not isinstance(entry, str | Symbol):
        raise InputError(f"expected a name in quotes, found {_kind(entry)}")
    return symbol(parse_name(entry if isinstance(entry, str) else str(entry)))


def as_state(key: Any) -> Symbol:
    """A compartment from the key of its equation: ``S``, ``S'`` or ``dS/dt``."""
    match = _DERIVATIVE.fullmatch(key.strip()) if isinstance(key, str) else None
    return as_symbol(match[match.lastindex or 0] if match else key)


def as_quantity(entry: Any) -> Expr:
    """A quantity, not yet simplified."""
    if isinstance(entry, str):
        return parse_expression(entry, evaluate=False)
    if isinstance(entry, Expr):
        return _plain(entry)
    if isinstance(entry, Real | Decimal | Fraction) and not isinstance(entry, bool):
        return parse_number(entry)
    raise InputError(f"expected a formula in quotes, found {_kind(entry)}")


def as_condition(entry: Any) -> Basic:
    """A condition, not yet simplified."""
    if isinstance(entry, str):
        return parse_condition(entry, evaluate=False)
    if isinstance(entry, bool):
        return sp.true if entry else sp.false
    if isinstance(entry, Basic) and not isinstance(entry, Expr):
        return _plain(entry)
    raise InputError(f'expected a condition in quotes, such as "sigma < 1", found {_kind(entry)}')


def as_text(entry: Any) -> str:
    if not isinstance(entry, str):
        raise InputError(f"expected text in quotes, found {_kind(entry)}")
    return entry.strip()


def as_list(entry: Any) -> list[Any]:
    """A list; one entry stands for a list of one."""
    if entry is None or isinstance(entry, list | tuple):
        return list(entry or ())
    is_single = isinstance(entry, str | Mapping) or not isinstance(entry, Iterable)
    return [entry] if is_single else list(entry)


def as_symbols(entry: Any) -> tuple[Symbol, ...]:
    """Names from a list, or from text such as ``"E, I"``."""
    names: list[Any] = []
    for item in as_list(entry):
        if isinstance(item, str):
            names += item.replace(",", " ").replace(";", " ").split()
        else:
            names.append(item)
    return tuple(dict.fromkeys(map(as_symbol, names)))


def as_table(entry: Any, where: str, read: Any, key: Any = as_symbol) -> dict[Symbol, Any]:
    """A table of names, with each entry passed through ``read``."""
    if entry is not None and not isinstance(entry, dict | Mapping):
        raise PlacedError(f"{where}: expected a table of NAME = ..., found {_kind(entry)}")
    table = {}
    for typed, value in _undotted(entry or {}):
        with place(where):
            name = key(typed)
        with place(f"{where}.{name.name}"):
            if name in table:
                raise InputError(f'"{name}" is given twice')
            table[name] = read(value)
    return table


def _undotted(table: Mapping[Any, Any]) -> Iterator[tuple[Any, Any]]:
    """The entries. TOML takes ``beta.h = 1`` for a table in a table."""
    for key, value in table.items():
        if not isinstance(value, str | Basic) and isinstance(value, Mapping) and value:
            yield from ((f"{key}.{rest}", entry) for rest, entry in _undotted(value))
        else:
            yield key, value


def known_keys(table: Mapping[str, Any], known: Collection[str]) -> dict[str, Any]:
    """The table with its keys in their usual spelling. An unknown key is refused."""
    result = {}
    for typed, value in table.items():
        key = typed if typed in known else re.sub(r"[-\s]+", "_", str(typed).strip().lower())
        if key not in known:
            hint = did_you_mean(key, known) or f"; the keys are {', '.join(known)}"
            raise InputError(f"unknown key {quoted(typed)}{hint}")
        if key in result:
            raise InputError(f'"{key}" is given twice')
        result[key] = value
    return result


def sources_of_values(description: Mapping[str, Any]) -> set[Symbol]:
    """The names that formulas under ``values`` use."""
    typed = as_table(description.get("values"), "values", lambda entry: entry).values()
    return names_in(*(as_quantity(entry) for entry in typed if isinstance(entry, str)))


def vocabulary(description: Mapping[str, Any]) -> Vocabulary:
    """The names of a description, by which its formulas in LaTeX are read."""
    names: set[str] = set()
    mentions: dict[str, set[str]] = {}
    varying: set[str] = set()
    latex: set[str] = set()
    for key in ("equations", "definitions", "values"):
        table = as_table(description.get(key), key, lambda entry: entry, as_state)
        names |= {name.name for name in table}
        varying |= {name.name for name in table if key == "equations"}
        for owner, text in table.items():
            with suppress(InputError):
                if isinstance(text, str) and "$" in text:
                    mentions[owner.name] = names_in_latex(text)
                    latex |= mentions[owner.name]
                elif isinstance(text, str) and key != "values":
                    words = _WORD.findall(plain(text)[0])
                    mentions[owner.name] = {word.replace(".", "_") for word in words}
                    names |= mentions[owner.name]
    while more := {name for name, used in mentions.items() if used & varying} - varying:
        varying |= more
    # Beside a \phi in another formula, \varphi is a name of its own.
    names |= {name for name in latex if name != folded(name) and folded(name) in latex}
    return Vocabulary(names - RESERVED, varying)


def by_name(symbols: Iterable[Symbol]) -> list[Symbol]:
    return sorted(symbols, key=lambda symbol: symbol.name)


def require_known(names: Iterable[Symbol], known: Collection[Symbol], what: str) -> None:
    for name in by_name(set(names) - set(known)):
        listed = ", ".join(map(str, known))
        choices = f"; choose from {listed}" if 0 < len(known) <= 20 else ""
        raise InputError(f'"{name}" is not {what}{did_you_mean(name.name, known) or choices}')


def resolved(table: Mapping[Symbol, Expr], where: str) -> dict[Symbol, Expr]:
    """Formulas that refer to each other by name, written out without simplification."""
    needs = {name: by_name(names_in(formula) & table.keys()) for name, formula in table.items()}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        cycle = " -> ".join(map(str, reversed(error.args[1])))
        raise PlacedError(f"{where}.{error.args[1][0]}: this refers to itself ({cycle})") from None
    done: dict[Symbol, Expr] = {}
    for name in order:
        with place(f"{where}.{name}"):
            done[name] = substitute(table[name], done)
            check_shape(done[name])
    return {name: done[name] for name in table}


def _plain(formula: Basic) -> Basic:
    """A sympy formula with plain symbols and exact numbers, if the syntax can express it."""
    try:
        to_text(formula)
    except ValueError as error:
        raise InputError(f"{error}; use + - * / ^, sqrt, exp, log, max and min") from None
    changes = {number: parse_number(float(number)) for number in formula.atoms(sp.Float)}
    return substitute(formula, changes | {name: as_symbol(name) for name in names_in(formula)})


def _kind(entry: Any) -> str:
    if isinstance(entry, Mapping):
        return "a table"
    return "a list" if isinstance(entry, list) else quoted(entry)
