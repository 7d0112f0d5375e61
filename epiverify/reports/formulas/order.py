"""The order in which a person writes terms and factors. One that someone typed is kept."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cmp_to_key, lru_cache
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.calculus import Deferred, Field
from checks.formulas.trees import is_reciprocal, verbatim

_CANONICAL = cmp_to_key(Basic.compare)


@lru_cache(maxsize=20_000)
def is_typed(node: Basic) -> bool:
    """Whether a sum or product has an order of its own, and not the one that sympy gives."""
    return list(node.args) != _canonical(node.args)


def _canonical(parts: Sequence[Basic]) -> list[Basic]:
    numbers = [part for part in parts if part.is_Number]
    return numbers + sorted((part for part in parts if not part.is_Number), key=_CANONICAL)


def rebuilt(node: Basic, parts: Sequence[Basic]) -> Basic:
    """The node with new arguments, unsimplified, and without gaining an order of its own."""
    if len(parts) == len(node.args) and all(a is b for a, b in zip(parts, node.args, strict=True)):
        return node
    if node.is_Add or node.is_Mul:
        return verbatim(node.func, *(parts if is_typed(node) else _canonical(parts)))
    if isinstance(node, sp.Tuple | Deferred):
        return node.func(*parts)
    return verbatim(node.func, *parts)


@lru_cache(maxsize=20_000)
def is_negative(term: Expr) -> bool:
    """Whether the term is written with a minus sign in front."""
    if term.is_Mul:
        return sum(map(is_negative, term.args)) % 2 == 1
    if term.is_Add:
        return not is_typed(term) and all(map(is_negative, term.args))
    return bool(term.is_Number and term.is_negative)


def turned_round(node: Expr) -> Expr:
    """−a(x − y) as a(y − x)."""
    if not (node.is_Mul and is_negative(node)) or is_typed(node):
        return node
    for factor in node.args:
        if (
            factor.is_Add
            and not is_typed(factor)
            and 0 < sum(map(is_negative, factor.args)) < len(factor.args)
        ):
            turned = rebuilt(factor, [_scaled(term, -1) for term in factor.args])
            return _scaled(rebuilt(node, [turned if f is factor else f for f in node.args]), -1)
    return node


def gathered(formula: Basic) -> Basic:
    """With a/2 + b/2 as (a + b)/2 again. Sympy multiplies that out as it builds it."""
    done: dict[int, Basic] = {}

    def visit(node: Basic) -> Basic:
        if not node.args or isinstance(node, Field | sp.CRootOf):
            return node
        if id(node) not in done:
            new = rebuilt(node, [visit(part) for part in node.args])
            if new.is_Add:
                first, *others = {getattr(sp.Mul.make_args(t)[0], "q", 1) for t in new.args}
                if first > 1 and not others and not is_typed(new) and not _is_sum_of_fractions(new):
                    whole = rebuilt(new, [_scaled(term, first) for term in new.args])
                    new = verbatim(sp.Mul, sp.Rational(1, first), whole)
            elif new.is_Mul and not is_typed(new):
                new = _with_one_number(node, new)
            done[id(node)] = new
        return done[id(node)]

    return visit(formula)


def _is_sum_of_fractions(total: Expr) -> bool:
    return all(any(map(is_reciprocal, sp.Mul.make_args(term))) for term in total.args)


def _with_one_number(before: Expr, product: Expr) -> Expr:
    """x/(2(a + b)/2) as x/(a + b), where it is ``gathered`` that has put a half in the divisor."""
    if not _has_divided_product(product) or _has_divided_product(before):
        return product
    factors = []
    for factor in product.args:
        if factor.is_Pow and factor.base.is_Mul and factor.exp == -1:
            share, whole = factor.base.args
            factors += [1 / share, verbatim(sp.Pow, whole, factor.exp)]
        else:
            factors += sp.Mul.make_args(factor)
    rest = _canonical([factor for factor in factors if not factor.is_Number])
    number = sp.Mul(*(factor for factor in factors if factor.is_Number))
    return _scaled(verbatim(sp.Mul, *rest) if rest[1:] else rest[0], number)


def _has_divided_product(product: Expr) -> bool:
    return any(is_reciprocal(factor) and factor.base.is_Mul for factor in product.args)


def _scaled(term: Expr, factor: int | Expr) -> Expr:
    if term.is_Number:
        return factor * term
    factors = list(sp.Mul.make_args(term))
    number = factor * (factors.pop(0) if factors[0].is_Number else sp.S.One)
    factors = [number] * (number != 1) + factors
    return factors[0] if len(factors) == 1 else verbatim(sp.Mul, *factors)


def terms_in_order(node: Expr, states: Sequence[Symbol], flip: bool = False) -> list[Expr]:
    """A polynomial by falling powers; otherwise gains before losses, and short before long."""
    if is_typed(node):
        return list(node.args)
    powers: dict[Symbol, dict[Expr, int]] = defaultdict(dict)
    for term in node.args:
        for factor in sp.Mul.make_args(term):
            base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
            if base.is_Symbol and exponent.is_Integer and exponent.p > 0:
                powers[base][term] = exponent.p
    ranked = [
        (len(set(found.values())), x in states, max(found.values()), x.name, found)
        for x, found in powers.items()
        if len(set(found.values())) > 1
    ]
    leading = max(ranked, key=lambda entry: entry[:4])[-1] if ranked else {}

    def rank(term: Expr) -> tuple[Any, ...]:
        factors = [factor for factor in sp.Mul.make_args(term) if not factor.is_Number]
        negative = is_negative(term) != flip
        last = negative and not factors
        names = sorted(_factor_rank(factor, states) for factor in factors)
        return -leading.get(term, 0), negative, last, sum(map(_size, factors)), names[::-1]

    return sorted(node.args, key=rank)


def factors_in_order(node: Expr, states: Sequence[Symbol]) -> list[Expr]:
    if not node.is_Mul or is_typed(node):
        return list(sp.Mul.make_args(node))
    return sorted(node.args, key=lambda factor: _factor_rank(factor, states))


def _factor_rank(factor: Expr, states: Sequence[Symbol]) -> tuple[int, int, str]:
    """Numbers, rates, sums of parameters, capitals, compartments, and then all that is larger."""
    base = factor.base if factor.is_Pow and factor.exp.is_Integer else factor
    if base.is_Number:
        return 0, 0, ""
    if base in states:
        return 5, states.index(base), ""
    if base.is_Symbol:
        name = base.name.rstrip("0123456789")
        return 3 if name[:1].isupper() else 1, 0, name + base.name[len(name) :].zfill(4)
    if base.is_Add:
        return 4 if base.has(*states) else 2, _size(base), ""
    return 6, _size(base), ""


@lru_cache(maxsize=20_000)
def _size(node: Basic) -> int:
    if node.is_Pow:
        return _size(node.base) + (not node.exp.is_Integer)
    return sum(map(_size, node.args)) if node.is_Add or node.is_Mul else 1 + 2 * bool(node.args)
