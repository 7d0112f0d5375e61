"""The right-hand sides of a model, taken apart into flows with a sign."""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import sympy as sp
from sympy import Expr, Symbol

from checks.formulas.arithmetic import negative_of, product_of, sum_of
from checks.formulas.trees import free_symbols, verbatim
from epimodels.structure.model import Model

MAX_TERMS = 2000

Point = Mapping[Symbol, float]

_OPERATIONS: dict[type, Callable[..., float]] = {
    sp.Pow: math.pow,
    sp.exp: math.exp,
    sp.log: math.log,
    sp.Max: max,
    sp.Min: min,
    sp.Abs: abs,
}


@dataclass(frozen=True)
class Flow:
    """All terms that depend on the compartments in one way, such as those in ``S*I/N``."""

    shape: Expr
    needs: frozenset[Symbol]
    """The compartments without which it stops."""
    gains: dict[Symbol, Expr]
    """The coefficient with which it enters each compartment."""
    losses: dict[Symbol, Expr]
    """The coefficient with which it leaves each compartment."""

    def net(self, state: Symbol) -> Expr:
        """The coefficient in a compartment's equation."""
        if state in self.losses:
            return negative_of(self.losses[state])
        return self.gains.get(state, sp.S.Zero)


def flows(model: Model) -> list[Flow]:
    shares: dict[Expr, dict[Symbol, list[Expr]]] = defaultdict(lambda: defaultdict(list))
    states = frozenset(model.states)
    for state, rate in model.equations.items():
        for term in terms(rate):
            parts: tuple[list[Expr], list[Expr]] = ([], [])
            for factor in sp.Mul.make_args(term):
                varies = factor in states or (factor.args and free_symbols(factor) & states)
                parts[bool(varies)].append(factor)
            # Some of a product's factors are in sympy's order already.
            coefficient, shape = verbatim(sp.Mul, *parts[0]), verbatim(sp.Mul, *parts[1])
            shares[shape][state].append(coefficient)
    point = sample_point(model)
    result = []
    for shape, coefficients in shares.items():
        gains, losses = {}, {}
        for state, shared in coefficients.items():
            net = sum_of(*shared) if len(shared) > 1 else shared[0]
            if (size := value_at(net, point)) > 0:
                gains[state] = net
            elif size < 0:
                losses[state] = negative_of(net)
        powers = (factor.as_base_exp() for factor in sp.Mul.make_args(shape))
        needs = {x for x, n in powers if x in states and not n.could_extract_minus_sign()}
        result.append(Flow(shape, frozenset(needs), gains, losses))
    return result


def terms(rate: Expr) -> list[Expr]:
    """A rate as a sum: products are multiplied out, but not denominators or powers."""
    return list(_terms(rate))


@lru_cache(maxsize=1024)
def _terms(rate: Expr) -> tuple[Expr, ...]:
    if rate.is_Add:
        return tuple(term for part in rate.args for term in _terms(part))
    if rate.is_Mul and any(factor.is_Add for factor in rate.args):
        choices = [_terms(factor) for factor in rate.args]
        if math.prod(map(len, choices)) <= MAX_TERMS:
            return tuple(product_of(*factors) for factors in product(*choices))
    return (rate,)


def sample_point(model: Model) -> dict[Symbol, float]:
    """Seeded small numbers: a name that is subtracted from 1 is a proportion, stated or not."""
    draw = random.Random(0).uniform
    point = {name: draw(0.05, 0.25) for name in model.parameters}
    return point | {state: draw(0.05, 0.25) / len(model.states) for state in model.states}


def value_at(formula: Expr, point: Point) -> float:
    """A formula's value in floating point, or NaN where it has none. Terms that cancel give 0."""
    try:
        return _value(formula, point, {})
    except (ArithmeticError, ValueError):
        return math.nan


def _value(node: Expr, point: Point, done: dict[int, float]) -> float:
    if node.is_Symbol:
        return point[node]
    if node.is_Rational:
        return node.p / node.q if max(abs(node.p), node.q) < 2**53 else float(node)
    if node.is_Atom:
        return float(node)
    if id(node) not in done:
        parts = [point[x] if x.is_Symbol else _value(x, point, done) for x in node.args]
        if node.is_Add:
            total = math.fsum(parts)
            done[id(node)] = 0.0 if abs(total) < 1e-11 * max(map(abs, parts)) else total
        else:
            done[id(node)] = math.prod(parts) if node.is_Mul else _OPERATIONS[node.func](*parts)
    return done[id(node)]
