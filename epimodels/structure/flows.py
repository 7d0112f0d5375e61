"""The right-hand sides of a model, taken apart into flows with a sign."""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product

import sympy as sp
from sympy import Expr, Symbol

from checks.formulas.trees import bottom_up, names_in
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
            shares[sp.Mul(*parts[1])][state].append(sp.Mul(*parts[0]))
    point = sample_point(model)
    result = []
    for shape, coefficients in shares.items():
        net = {state: sp.Add(*parts) for state, parts in coefficients.items()}
        powers = (factor.as_base_exp() for factor in sp.Mul.make_args(shape))
        needs = {x for x, n in powers if x in model.equations and not n.could_extract_minus_sign()}
        gains = {state: c for state, c in net.items() if value_at(c, point) > 0}
        losses = {state: -c for state, c in net.items() if value_at(c, point) < 0}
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
    try:
        for node in bottom_up(formula):
            parts = [done[id(part)] for part in node.args]
            if not parts:
                done[id(node)] = point[node] if node.is_Symbol else float(node)
            elif node.is_Add:
                total = math.fsum(parts)
                done[id(node)] = 0.0 if abs(total) < 1e-11 * max(map(abs, parts)) else total
            else:
                done[id(node)] = _OPERATIONS[node.func](*parts)
    except (ArithmeticError, ValueError):
        return math.nan
    return done[id(formula)]
