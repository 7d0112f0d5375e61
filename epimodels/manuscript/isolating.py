"""The members of a family of equilibria at fixed parameter values, each in an interval."""

import sympy as sp
from sympy import Rational

from checks.errors import NotDerivedError
from checks.formulas.calculus import partial
from checks.formulas.logic import above, at_least, at_most, below, every, unequal, whenever
from checks.page.statements import Exists
from epimodels.manuscript.families import Family
from epimodels.manuscript.inquiry import Inquiry
from epimodels.topics.measuring import holds_at

DIGITS = 60


def count_roots(inquiry: Inquiry, family: Family) -> int:
    """Cut the positive axis into intervals, and prove that each holds one member or none."""
    d, x, expression = inquiry.d, family.variable, family.polynomial.expression
    if not all(c.is_Rational for c in family.polynomial.coefficients):
        raise NotDerivedError("the endemic polynomial has irrational coefficients at these values")
    polynomial = sp.Poly(family.polynomial.coefficients, x)
    roots = _real_roots(polynomial)
    landmarks = [0, *roots, *_real_roots(polynomial.diff())]
    feasible, count, start = [*family.root, *family.bounds], 0, sp.S.Zero
    for root in (root for root in roots if root > 0):
        low, high = _around(root, min(abs(root - other) for other in landmarks if other != root))
        gap, inside = [above(x, start), below(x, low)], [at_least(x, low), at_most(x, high)]
        d.lemma("There is no root here.", whenever(gap, [unequal(expression)]))
        if all(holds_at(bound, {x: root}) for bound in family.bounds):
            d.lemma("There is an equilibrium here.", Exists(every([*feasible, *inside])))
            monotone = whenever(inside, [unequal(partial(expression, x))])
            d.lemma("The polynomial is monotone there.", monotone)
            count += 1
        else:
            d.lemma("No root here is within the bounds.", whenever(inside + feasible, [sp.false]))
        start = high
    d.lemma("There is no root beyond.", whenever([above(x, start)], [unequal(expression)]))
    return count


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
