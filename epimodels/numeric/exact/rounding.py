"""From a zero of some rational equations in floats to an exact one nearby.

All values are rounded, and as many as there are equations are solved for again: some in which the
equations are linear together.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import flint
import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.ratio import Ring
from epimodels.structure.flows import value_at

Exact = dict[Symbol, sp.Rational]
TRIES = 30


def rational_zeros(equations: Sequence[Expr], near: Mapping[Symbol, float]) -> Iterator[Exact]:
    """Positive zeros, those with the fewest digits first."""
    yield from _zeros(equations, near, {})
    # Clearing a denominator such as N can cost the linearity. Then it gets a value of its own.
    powers = sorted({p for equation in equations for p in equation.atoms(sp.Pow)}, key=str)
    below = dict.fromkeys(p.base for p in powers if p.exp.is_negative and p.base.is_Add)
    if sums := {total: sp.Dummy() for total in below if len(total.free_symbols) > 1}:
        named = {p: sums[p.base] ** p.exp for p in powers if p.base in sums}
        yield from _zeros([equation.xreplace(named) for equation in equations], near, sums)


def _zeros(
    equations: Sequence[Expr], near: Mapping[Symbol, float], sums: Mapping[Expr, Symbol]
) -> Iterator[Exact]:
    import numpy as np

    point = {**near, **{name: value_at(total, near) for total, name in sums.items()}}
    ring = Ring(point)
    polynomials = [ring(equation).num for equation in equations]
    polynomials += [ring(total - name).num for total, name in sums.items()]
    if len(ring.meaning) > len(point):
        return  # With a root or an exponential in them, no rational point solves the equations.
    values, random = np.array([*point.values()]), np.random.default_rng(0)
    tables = [
        (np.array([[int(k) for k in m[: len(point)]] for m in p.monoms()]), p.coeffs())
        for p in polynomials
        if p
    ]
    flows = [np.array([int(c) for c in cs], float) * (values**m).prod(axis=1) for m, cs in tables]
    slopes = np.array([f @ m / abs(f).sum() for f, (m, _) in zip(flows, tables, strict=True)])
    monomials = np.vstack([m for m, _ in tables])
    choices = []
    for least in (1e-4, 1e-8):
        preferences = (random.uniform(1 - min(k, 1), 1, len(point)) for k in range(TRIES))
        tries = (_pivots(slopes, monomials, preference, least) for preference in preferences)
        choices.append(next(filter(None, tries), []))
    for digits, pivots in product((1, 2, 3, 4, 6, 9, 13), filter(None, choices)):
        rounded = [sp.Rational(f"{value:.{digits - 1}e}") for value in values]
        if solution := _solved(polynomials, rounded, pivots):
            exact = {name: solution.get(i, rounded[i]) for i, name in enumerate(near)}
            if all(value > 0 for value in exact.values()):
                yield exact


def _pivots(slopes: Any, monomials: Any, preference: Any, least: float) -> list[int]:
    """Names in which the equations are jointly linear, and that can take up any rounding."""
    import numpy as np

    chosen: list[int] = []
    while (sizes := np.linalg.norm(slopes, axis=0)).max() > least:
        taken = monomials[:, chosen].sum(axis=1, keepdims=True)
        usable = ((taken + monomials).max(axis=0) <= 1) & (sizes > least)
        if not usable.any():
            return []
        chosen.append(int((sizes * usable * preference).argmax()))
        direction = slopes[:, chosen[-1]] / sizes[chosen[-1]]
        slopes = slopes - np.outer(direction, direction @ slopes)
    return chosen


def _solved(
    polynomials: list[Any], values: list[sp.Rational], pivots: list[int]
) -> dict[int, sp.Rational]:
    numbers = [flint.fmpq(value.p, value.q) for value in values]
    table = flint.fmpq_mat(len(polynomials), len(pivots) + 1)
    for row, polynomial in enumerate(polynomials):
        for monomial, c in polynomial.terms():
            column = next((j for j, i in enumerate(pivots) if monomial[i]), len(pivots))
            for i, number in enumerate(numbers):
                c = c if i in pivots else c * number ** int(monomial[i])
            table[row, column] += c
    echelon, rank = table.rref()
    if rank != len(pivots) or any(echelon[j, j] != 1 for j in range(rank)):
        return {}
    ends = (echelon[j, rank] for j in range(rank))
    return {i: -sp.Rational(int(end.p), int(end.q)) for i, end in zip(pivots, ends, strict=True)}
