"""The endemic equilibria, sorted by which classes are empty, each family as one polynomial."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Rational, Symbol

from checks.algebra.polynomials import degree, homogenised
from checks.algebra.signs import NEGATIVE, POSITIVE, Signs
from checks.algebra.tidy import is_positive, tidy
from checks.errors import NotDerivedError
from checks.factoring import coefficients
from checks.formulas.calculus import partial
from checks.formulas.logic import above, conjuncts, equal, some, unequal
from epimodels.numeric.arithmetic.conditions import holds_at
from epimodels.structure.domain import NoSuchResultError, per_model
from epimodels.structure.faces import Absent, invariant_faces
from epimodels.structure.model import Model
from epimodels.symbolic.endemic import (
    Branch,
    EndemicPolynomial,
    NotRationalError,
    endemic_branch,
    endemic_polynomial,
)

DIGITS = 60


@dataclass(frozen=True)
class Family:
    """The equilibria at which the same classes are empty: the roots that meet ``bounds``."""

    polynomial: EndemicPolynomial
    branch: Branch
    signs: Signs
    """The domain, with the polynomial's variable positive."""
    bounds: tuple[Basic, ...]

    @property
    def variable(self) -> Symbol:
        return self.polynomial.variable

    @property
    def may_collapse(self) -> bool:
        """Whether all coefficients might vanish together, which gives a continuum of roots."""
        return all(0 in self.signs.of(self.signs.ring(c)) for c in self.polynomial.coefficients)

    @property
    def root(self) -> list[Basic]:
        return [equal(self.polynomial.expression), above(self.variable)]

    @property
    def double_root(self) -> list[Basic]:
        found = self.polynomial
        double = [*self.root, *self.bounds, equal(partial(found.expression, self.variable))]
        return [*double, some(map(unequal, found.coefficients))] if self.may_collapse else double


@per_model
def families_of(model: Model, variable: Symbol | None = None) -> dict[Absent, Family | None]:
    """For each set of classes that can be empty together, its family if it has equilibria."""
    return {absent: _family(model, absent, variable) for absent in invariant_faces(model)}


def witnesses_of(
    families: Mapping[Absent, Family | None], more: Sequence[Mapping[str, Any]]
) -> list[dict[str, Any]]:
    """``more`` has further witnesses for each family that has equilibria."""
    listed, further = [], iter(more)
    for absent, family in families.items():
        listed.append(own := dict[str, Any](absent=absent))
        if family:
            found, left_out = family.polynomial, (*absent, family.variable)
            state = {x: value for x, value in found.coordinates.items() if x not in left_out}
            own |= {"variable": found.variable, "coefficients": found.coefficients}
            own |= {"state": state, "bounds": family.bounds, **next(further)}
    return listed


def _family(model: Model, absent: Absent, variable: Symbol | None) -> Family | None:
    try:
        polynomial, branch = (
            endemic_polynomial(model, variable, absent),
            endemic_branch(model, variable, absent),
        )
    except NotRationalError as error:
        raise NotDerivedError(f"{error}, so no exact method applies; try `analyze`") from None
    except NoSuchResultError:
        return None
    signs = branch.signs.with_signs([branch.index], POSITIVE)
    values = (value for i, value in branch.coordinates.items() if value and i != branch.index)
    bounds = (
        c for c in conjuncts(is_positive(value, signs) for value in values) if c is not sp.true
    )
    return Family(polynomial, branch, signs, tuple(dict.fromkeys(bounds)))


def stretched(family: Family) -> Iterator[tuple[Expr, Expr, list[Expr]]]:
    """Each possible bound x < a/b, with the coefficients in y, where x = a*y/(1 + b*y)."""
    branch, signs = family.branch, family.signs
    ring, index = signs.ring, branch.index
    values = (value for value in branch.coordinates.values() if value)
    factors = [f for value in values for f, _ in signs.split(value)[1] if degree(f, index) == 1]
    for factor in (f * side for f in factors for side in (1, -1)):
        start, slope = coefficients(factor, index)
        if (signs.of(start), signs.of(slope)) == (POSITIVE, NEGATIVE):
            gen = ring.context.gen(index)
            moved = homogenised(branch.polynomial, index, start * gen, 1 - slope * gen)
            terms = [tidy(ring.of(c)) for c in coefficients(moved, index)]
            yield tidy(ring.of(start)), tidy(ring.of(-slope)), terms[::-1]


def isolated(family: Family) -> list[tuple[Rational, Rational]]:
    """At fixed values: an interval about each member, in which the polynomial is monotone."""
    x, terms = family.variable, family.polynomial.coefficients
    if not all(c.is_Rational for c in terms):
        raise NotDerivedError("the endemic polynomial has irrational coefficients at these values")
    return isolated_roots(terms, x, family.bounds)


def isolated_roots(
    terms: Sequence[Expr], x: Symbol, bounds: Sequence[Basic]
) -> list[tuple[Rational, Rational]]:
    polynomial = sp.Poly(terms, x)
    roots = _real_roots(polynomial)
    landmarks = [0, *roots, *_real_roots(polynomial.diff())]
    return [
        _around(root, min(abs(root - other) for other in landmarks if other != root))
        for root in roots
        if root > 0 and all(holds_at(bound, {x: root}) for bound in bounds)
    ]


def _real_roots(polynomial: sp.Poly) -> list[Rational]:
    if polynomial.degree() < 1:
        return []
    width = Rational(1, 10**DIGITS)
    return [(low + high) / 2 for (low, high), _ in polynomial.intervals(eps=width, fast=True)]


def _around(root: Rational, room: Rational) -> tuple[Rational, Rational]:
    """An interval with short decimal ends, less than half the room away from the root."""
    unit = Rational(10) ** int(sp.floor(sp.log(room / 4, 10).evalf(20)))
    middle = sp.floor(root / unit + sp.S.Half) * unit
    return middle - unit, middle + unit
