"""Equations at given parameter values as polynomials in nonnegative unknowns.

Each reciprocal, root and maximum gets unknowns and equations of its own, so the solutions of
the polynomials are those of the equations, one for one: no denominator is ever cleared.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from math import prod
from typing import TypeAlias

import flint
import sympy as sp
from sympy import Expr, Symbol

from checks.errors import NotDerivedError
from epimodels.numeric.points import Values, pick, rational

Polynomial: TypeAlias = flint.fmpq_mpoly

HIGHEST_ROOT = 4
HIGHEST_POWER = 40


class OutOfReachError(NotDerivedError):
    """Exact elimination does not apply to these equations, or would grow too large."""


@dataclass(frozen=True)
class Polynomials:
    """Equations whose first ``given`` unknowns are the caller's, and whose others are ours."""

    equations: tuple[Polynomial, ...]
    given: int
    ring: flint.fmpq_mpoly_ctx


class Translator:
    """Turns formulas into polynomials, and collects the equations of the unknowns it adds.

    With ``opaque``, a function that is not algebraic becomes an unknown with no equation.
    """

    def __init__(
        self, formulas: Sequence[Expr], unknowns: Sequence[Symbol], values: Values, opaque: bool
    ) -> None:
        nodes = sp.Tuple(*formulas).atoms(sp.Pow, sp.Function, sp.Max, sp.Min)
        room = 2 * len(unknowns) + sum(2 * len(node.args) for node in nodes) + 1
        self.ring = flint.fmpq_mpoly_ctx.get(("x", room), "lex")
        self.known = {x: self.ring.gen(k) for k, x in enumerate(unknowns)}
        self.unknowns = frozenset(unknowns)
        self.used = len(unknowns)
        self.values = values
        self.opaque = opaque
        self.equations: list[Polynomial] = []
        self.reciprocals: list[tuple[Polynomial, Polynomial]] = []

    def fresh(self) -> Polynomial:
        self.used += 1
        return self.ring.gen(self.used - 1)

    def system(self, equations: Sequence[Polynomial]) -> Polynomials:
        """These equations and those of the added unknowns, in a ring with no other."""
        ring = flint.fmpq_mpoly_ctx.get(("x", max(self.used, 1)), "lex")
        moved = tuple(p.project_to_context(ring) for p in (*equations, *self.equations))
        return Polynomials(moved, len(self.unknowns), ring)

    def __call__(self, node: Expr) -> Polynomial:
        if node not in self.known:
            self.known[node] = self._translate(node)
        return self.known[node]

    def _constant(self, number: sp.Rational) -> Polynomial:
        return self.ring.constant(flint.fmpq(number.p, number.q))

    def _translate(self, node: Expr) -> Polynomial:
        if node.is_Symbol:
            return self._constant(*pick(self.values, [node]))
        if node.is_Rational:
            return self._constant(node)
        if node.is_Add:
            return sum(map(self, node.args))
        if node.is_Mul:
            # A term that a parameter switches off must not leave its denominator behind.
            if 0 in [self(part) for part in node.args if self._is_fixed(part)]:
                return self.ring.constant(0)
            return prod(map(self, node.args))
        if node.is_Pow and self._is_fixed(node.exp):
            exponent = self._value(node.exp)
            is_small = exponent.q <= HIGHEST_ROOT and abs(exponent.p) <= HIGHEST_POWER
            if is_small and (exponent.q == 1 or not self._is_fixed(node.base)):
                return self._power(self(node.base), exponent)
        if self._is_fixed(node):
            return self._constant(self._value(node))
        if isinstance(node, sp.Max):
            return reduce(self._maximum, map(self, node.args))
        if isinstance(node, sp.Min):
            return -reduce(self._maximum, (-self(part) for part in node.args))
        if isinstance(node, sp.Abs):
            return self._maximum(self(node.args[0]), -self(node.args[0]))
        simpler = node.xreplace(self.values)
        if simpler.func != node.func:
            return self(simpler)
        if self.opaque:
            return self.fresh()
        raise OutOfReachError(f"{node} is not algebraic")

    def _is_fixed(self, node: Expr) -> bool:
        return self.unknowns.isdisjoint(node.free_symbols)

    def _value(self, node: Expr) -> sp.Rational:
        pick(self.values, node.free_symbols)
        return rational(node.xreplace(self.values))

    def _power(self, base: Polynomial, exponent: sp.Rational) -> Polynomial:
        if exponent.q > 1:
            root = self.fresh()
            self.equations.append(root**exponent.q - base)
            base = root
        return (self._reciprocal(base) if exponent < 0 else base) ** abs(exponent.p)

    def _reciprocal(self, base: Polynomial) -> Polynomial:
        if base == 0:
            raise NotDerivedError("the equations divide by zero at these parameter values")
        lead = base.leading_coefficient()
        if base.is_constant():
            return self.ring.constant(1 / lead)
        base = base / lead
        inverse = next((w for known, w in self.reciprocals if known == base), None)
        if inverse is None:
            inverse = self.fresh() if is_definite(base) else self._signed()[0]
            self.equations.append(inverse * base - 1)
            self.reciprocals.append((base, inverse))
        return inverse / lead

    def _signed(self) -> tuple[Polynomial, Polynomial]:
        """An unknown of either sign, and its positive part."""
        above, below = self.fresh(), self.fresh()
        self.equations.append(above * below)
        return above - below, above

    def _maximum(self, a: Polynomial, b: Polynomial) -> Polynomial:
        gap, excess = self._signed()
        self.equations.append(a + gap - b)
        return a + excess


def is_definite(polynomial: Polynomial) -> bool:
    """Whether all coefficients have one sign, so that it has no zero with positive unknowns."""
    return len({c > 0 for c in polynomial.coeffs()}) == 1


def polynomials(
    rates: Sequence[Expr], others: Sequence[Expr], unknowns: Sequence[Symbol], values: Values
) -> Polynomials:
    """The equations ``rates = 0`` and ``others = 0``; rate k is that of unknown k."""
    values = {name: value for name, value in values.items() if name not in unknowns}
    translate = Translator([*rates, *others], unknowns, values, opaque=False)
    balances = [translate(rate) for rate in rates]
    constraints = [translate(other) for other in others]
    added = range(len(unknowns), translate.used)
    for _ in unknowns:
        losses = [g for k, rate in enumerate(balances) for g in _per_capita_losses(rate, k, added)]
        losses = [g for g in losses if all(d == 0 for d in g.degrees()[added.stop :])]
        if not losses:
            break
        loss, force = min(losses, key=len), translate.fresh()
        balances = [_named(rate, loss, force) for rate in balances]
        constraints.append(force - loss)
    return translate.system([*balances, *constraints])


def _per_capita_losses(rate: Polynomial, k: int, added: range) -> list[Polynomial]:
    """The forces of infection on compartment k, one for each denominator.

    Once these have names, the balances are linear in the compartments.
    """
    groups: dict[tuple[int, ...], dict[tuple[int, ...], flint.fmpq]] = {}
    for powers, coefficient in rate.terms():
        if coefficient < 0 and powers[k] and sum(powers) > 1 and not any(powers[added.stop :]):
            cofactor = (*powers[:k], powers[k] - 1, *powers[k + 1 :])
            groups.setdefault(powers[added.start : added.stop], {})[cofactor] = coefficient
    losses = (rate.context().from_dict(terms) for terms in groups.values())
    return [g / g.leading_coefficient() for g in losses if len(g) > 1 or g.total_degree() > 1]


def _named(rate: Polynomial, loss: Polynomial, name: Polynomial) -> Polynomial:
    """The rate with each whole multiple of the monic ``loss`` written as one of ``name``."""
    lead = loss.monomial(0)
    for powers, coefficient in list(rate.terms()):
        rest = tuple(a - b for a, b in zip(powers, lead, strict=True))
        if min(rest) >= 0:
            rewritten = rate + rate.context().from_dict({rest: coefficient}) * (name - loss)
            if len(rewritten) <= len(rate) - len(loss) + 1:
                rate = rewritten
    return rate
