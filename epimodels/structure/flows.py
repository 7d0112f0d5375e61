"""The right-hand sides of a model, taken apart into flows with a sign."""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product

import sympy as sp
from sympy import Expr, Symbol

from checks.formulas.trees import names_in
from epimodels.structure.model import Model

MAX_TERMS = 2000

Point = Mapping[Symbol, float]

_OPERATIONS: dict[type, Callable[..., float]] = {
    sp.Mul: lambda *factors: math.prod(factors),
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


def flows(model: Model) -> list[Flow]:
    shares: dict[Expr, dict[Symbol, list[Expr]]] = defaultdict(lambda: defaultdict(list))
    for state, rate in model.equations.items():
        for term in terms(rate):
            parts: tuple[list[Expr], list[Expr]] = ([], [])
            for factor in sp.Mul.make_args(term):
                parts[not names_in(factor).isdisjoint(model.equations)].append(factor)
            # Some of a product's factors are in sympy's order already.
            coefficient, shape = (sp.Mul(*factors, evaluate=False) for factors in parts)
            shares[shape][state].append(coefficient)
    point = sample_point(model)
    result = []
    for shape, coefficients in shares.items():
        net = {state: sp.Add(*parts) for state, parts in coefficients.items()}
        powers = (factor.as_base_exp() for factor in sp.Mul.make_args(shape))
        needs = {x for x, n in powers if x in model.equations and not n.could_extract_minus_sign()}
        sizes = {state: value_at(c, point) for state, c in net.items()}
        gains = {state: c for state, c in net.items() if sizes[state] > 0}
        losses = {state: -c for state, c in net.items() if sizes[state] < 0}
        result.append(Flow(shape, frozenset(needs), gains, losses))
    return result


def terms(rate: Expr) -> list[Expr]:
    """A rate as a sum: products are multiplied out, but not denominators or powers."""
    if rate.is_Add:
        return [term for part in rate.args for term in terms(part)]
    if rate.is_Mul and any(factor.is_Add for factor in rate.args):
        choices = [terms(factor) for factor in rate.args]
        if math.prod(map(len, choices)) <= MAX_TERMS:
            return [sp.Mul(*factors) for factors in product(*choices)]
    return [rate]


def sample_point(model: Model) -> dict[Symbol, float]:
    """Seeded small numbers: a name that is subtracted from 1 is a proportion, stated or not."""
    draw = random.Random(0).uniform
    point = {name: draw(0.05, 0.25) for name in model.parameters}
    return point | {state: draw(0.05, 0.25) / len(model.states) for state in model.states}


def value_at(formula: Expr, point: Point) -> float:
    """A formula's value in floating point, or NaN where it has none. Terms that cancel give 0."""
    done: dict[int, float] = {}

    def value(node: Expr) -> float:
        if node.is_Symbol:
            return point[node]
        if not node.args:
            return -1.0 if node is sp.S.NegativeOne else float(node)
        if id(node) not in done:
            parts = list(map(value, node.args))
            if node.is_Add:
                total = math.fsum(parts)
                done[id(node)] = 0.0 if abs(total) < 1e-11 * max(map(abs, parts)) else total
            else:
                done[id(node)] = _OPERATIONS[node.func](*parts)
        return done[id(node)]

    try:
        return value(formula)
    except (ArithmeticError, ValueError):
        return math.nan
