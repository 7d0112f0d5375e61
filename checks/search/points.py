"""Exact points: witnesses and counterexamples, as simple as can be found."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from math import prod
from random import Random
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly

from checks.checker import ZERO, Signs, sign
from checks.factoring import Raw
from checks.search.line import Root, solve
from checks.search.state import Constraint, State

SIMPLE = [fmpq(*pair) for pair in ((1, 1), (2, 1), (1, 2), (3, 1), (4, 1), (1, 4), (5, 1))]
WIDE = [*SIMPLE, *(fmpq(n) for n in (10, 20, 100)), *(fmpq(1, n) for n in (5, 10, 100))]


@dataclass(frozen=True)
class Point:
    """Each value is a polynomial in one real algebraic number, or a constant."""

    values: dict[str, fmpq_poly]
    root: Root | None = None

    def data(self) -> dict[str, Any]:
        """The point as it stands in a certificate."""
        data: dict[str, Any] = {"values": {name: _text(v) for name, v in self.values.items()}}
        if self.root:
            data["root_of"] = _text(self.root.polynomial)
            data["between"] = [str(self.root.low), str(self.root.high)]
        return data

    @cached_property
    def approximate(self) -> dict[str, fmpq]:
        root = self.root.approximate() if self.root else fmpq(0)
        return {name: value(root) for name, value in self.values.items()}

    def rational(self) -> dict[sp.Symbol, sp.Expr]:
        """The rational values of the goal's own variables."""
        own = {name: v for name, v in self.values.items() if not name.startswith("#")}
        return {sp.Symbol(name): _rational(v[0]) for name, v in own.items() if v.degree() < 1}

    def exact(self) -> dict[sp.Symbol, sp.Expr]:
        """The values of the goal's own variables, by radicals where they are quadratic."""
        root = sp.S.Zero
        if self.root:
            polynomial = sp.Poly(_coefficients(self.root.polynomial)[::-1], sp.Symbol("x"))
            below = polynomial.count_roots(None, _rational(self.root.low))
            root = sp.rootof(polynomial, below, radicals=polynomial.degree() == 2)
        return {
            sp.Symbol(name): sp.expand(sum(c * root**k for k, c in enumerate(_coefficients(value))))
            for name, value in self.values.items()
            if not name.startswith("#")
        }


def _rational(q: fmpq) -> sp.Rational:
    return sp.Rational(int(q.p), int(q.q))


def _coefficients(p: fmpq_poly) -> list[sp.Rational]:
    return [_rational(c) for c in p.coeffs()]


def _text(p: fmpq_poly) -> str:
    terms = [f"{c}*root^{k}" if k else str(c) for k, c in enumerate(p.coeffs()) if c]
    return " + ".join(terms).replace("+ -", "- ") or "0"


def guess(state: State, random: Random, tries: int, irrational: bool) -> Iterator[Point]:
    """Points that meet the active facts: all variables but one are drawn, and it is solved for."""
    facts = [(p, state.signs(p)) for p in sorted(state.active, key=lambda p: p.size)]
    equations = [p for p, signs in facts if signs == ZERO]
    unknowns = {x for p, _ in facts for x in p.degrees}.intersection(
        *(p.degrees for p in equations)
    )
    if equations and not (unknowns and irrational):
        return
    for attempt in range(tries):
        pool = SIMPLE[:1] if attempt == 0 and tries > 1 else SIMPLE if attempt < 4 else WIDE
        point = [_draw(state, x, random.choice(pool), random) for x in range(len(state.ring.names))]
        choices = None
        for p, signs in facts:
            is_broken = sign(p.at(point)) not in signs
            if is_broken and not (choices := (choices or unknowns).intersection(p.degrees)):
                break
        else:
            x = random.choice(sorted(choices)) if choices else None
            if found := complete(state, point, x, irrational):
                yield found


@cache
def _nonzero(signs: Signs) -> list[int]:
    return sorted(signs - ZERO)


def _draw(state: State, x: int, size: fmpq, random: Random) -> fmpq:
    signs = _nonzero(state.variable_signs(x))
    return size * (random.choice(signs) if x < state.fresh else 1) if signs else fmpq(0)


def complete(state: State, point: list[fmpq], x: int | None, irrational: bool) -> Point | None:
    """Solve for x, then for each eliminated variable in turn."""
    chart = [*state.chart, *([] if x is None else [(x, state.constraints(x))])]
    while chart:
        y, constraints = chart.pop()
        lines = [(p.along(y, point), signs) for p, signs in constraints]
        line, signs = lines[0]
        is_linear_equation = len(lines) == 1 and signs == ZERO and line.degree() == 1
        value = -line[0] / line[1] if is_linear_equation else solve(lines)
        if isinstance(value, Root) and irrational:
            values = [fmpq_poly([v]) for v in point]
            values[y] = fmpq_poly([0, 1])
            return complete_in_field(state, chart, values, value)
        if value is None or isinstance(value, Root):
            return None
        point[y] = value
    return Point({name: fmpq_poly([point[i]]) for i, name in enumerate(state.ring.given)})


def complete_in_field(
    state: State, chart: list[tuple[int, list[Constraint]]], values: list[fmpq_poly], root: Root
) -> Point | None:
    """As ``complete``, once a value is irrational. Only linear equations are solved there."""

    def value(raw: Raw) -> fmpq_poly:
        terms = (
            prod((values[i] ** int(k) for i, k in enumerate(powers) if k), start=fmpq_poly([c]))
            for powers, c in raw.terms()
        )
        return sum(terms, fmpq_poly([])) % root.polynomial

    for y, constraints in reversed(chart):
        p, signs = constraints[0]
        if signs != ZERO or p.degrees[y] != 1:
            return None
        rest, slope = map(value, p.coefficients(y))
        if not slope:
            return None
        values[y] = -rest * slope.xgcd(root.polynomial)[1] % root.polynomial
    return Point(dict(zip(state.ring.given, values, strict=False)), root)
