"""Small changes to a formula, of the kinds that a misprint or a slip would make."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any

import sympy as sp
from sympy import Basic, Symbol

from checks.formulas.calculus import At, Ddt, Field, Partial
from checks.formulas.exact import exact
from checks.formulas.trees import bottom_up, verbatim
from checks.page.statements import Equal, Statement

Path = tuple[int, ...]
KINDS = ("sign", "coefficient", "symbol", "inequality")
REVERSED = {sp.Lt: sp.Gt, sp.Le: sp.Ge, sp.Gt: sp.Lt, sp.Ge: sp.Le}


def sites(formula: Basic, path: Path = ()) -> Iterator[tuple[Path, Basic]]:
    """Each part that an author could have written: not the fields or the bound variables."""
    yield path, formula
    if isinstance(formula, At):
        for i, value in enumerate(formula.args[2]):
            yield from sites(value, (*path, 2, i))
    count = 1 if isinstance(formula, At | Ddt | Partial | sp.Pow) else len(formula.args)
    for i, part in enumerate(formula.args[:count]):
        yield from sites(part, (*path, i))


def _rebuild(formula: Basic, parts: Sequence[Basic]) -> Basic:
    if isinstance(formula, At | Ddt | Partial | sp.Tuple | Field):
        return formula.func(*parts)
    return verbatim(formula.func, *parts)


def put(formula: Basic, path: Path, new: Basic) -> Basic:
    if not path:
        return new
    parts = list(formula.args)
    parts[path[0]] = put(parts[path[0]], path[1:], new)
    return _rebuild(formula, parts)


def changes(
    formula: Basic, kind: str, names: Sequence[Symbol], random: Random
) -> list[Callable[[], Basic]]:
    """Each way to make one change of this kind, ready to be carried out."""
    found: list[tuple[Path, Basic]] = []
    for path, part in sites(formula):
        is_whole = isinstance(part, sp.Expr) and not path
        terms = [((*path, i), term) for i, term in enumerate(part.args)] if part.is_Add else []
        if part.is_Relational:
            terms = [((*path, i), side) for i, side in enumerate(part.args) if not side.is_Add]
        if is_whole and not part.is_Add:
            terms.append((path, part))
        if kind in ("sign", "coefficient"):
            factor = sp.Integer(-1 if kind == "sign" else 2)
            found += [(at, verbatim(sp.Mul, factor, term)) for at, term in terms if term != 0]
        elif kind == "symbol" and part.is_Symbol and (others := [n for n in names if n != part]):
            found.append((path, random.choice(others)))
        elif kind == "inequality" and part.func in REVERSED:
            found.append((path, verbatim(REVERSED[part.func], *part.args)))
    return [partial(put, formula, path, new) for path, new in found]


def mutants(statement: Statement, kind: str, count: int, random: Random) -> list[Statement]:
    """Up to ``count`` statements, each with one change to the printed side."""
    names = sorted(statement.formula.free_symbols, key=str)
    if isinstance(statement, Equal):
        derived, printed = map(list, zip(*statement.pairs, strict=True))
        whole = sp.Tuple(*printed)
        options = [
            (i, change) for i, p in enumerate(whole) for change in changes(p, kind, names, random)
        ]
        chosen = random.sample(options, min(count, len(options)))
        return [Equal(derived, put(whole, (i,), change())) for i, change in chosen]
    ways = changes(exact(statement.printed), kind, names, random)
    return [replace(statement, printed=way()) for way in random.sample(ways, min(count, len(ways)))]


def fields_in(*formulas: Basic) -> list[Field]:
    return list(dict.fromkeys(part for part in bottom_up(*formulas) if isinstance(part, Field)))


def without_a_term(field: Field) -> list[Field]:
    """The field with each term of each equation left out in turn."""
    return [
        Field.of({**field.equations, state: rate - term})
        for state, rate in field.equations.items()
        for term in sp.Add.make_args(rate)
    ]


def swap(value: Any, old: Field, new: Field) -> Any:
    """A formula, or a list or a state of them, about another field."""
    if isinstance(value, Mapping):
        return {key: swap(part, old, new) for key, part in value.items()}
    if isinstance(value, list | tuple | sp.MatrixBase):
        return tuple(swap(part, old, new) for part in value)
    if not isinstance(value, Basic) or isinstance(value, Field):
        return new if value == old else value
    parts = [swap(part, old, new) for part in value.args]
    unchanged = all(a is b for a, b in zip(parts, value.args, strict=True))
    return value if unchanged else _rebuild(value, parts)
