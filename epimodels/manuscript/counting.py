"""The claim that there are exactly so many endemic equilibria."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.factoring import coefficients
from checks.algebra.polynomials import degree, homogenised
from checks.algebra.signs import NEGATIVE, POSITIVE
from checks.algebra.tidy import tidy
from checks.errors import NotDerivedError
from checks.formulas.calculus import at
from checks.formulas.logic import above, denied, equal, every, some, unequal, whenever
from checks.page.statements import Equal, Iff
from epimodels import numeric
from epimodels.manuscript.descartes import EXACT, cubic_counts, root_counts
from epimodels.manuscript.families import Family, derive_families
from epimodels.manuscript.inquiry import Inquiry, Values, pinned, rational_part
from epimodels.manuscript.isolating import count_roots
from epimodels.manuscript.remarks import FOUND
from epimodels.manuscript.subject import Subject, subject_of
from epimodels.numeric.points import rational

Counts = dict[int, Basic]


def endemic_count(inquiry: Inquiry) -> None:
    subject = subject_of(inquiry)
    if inquiry.is_vacuous():
        return
    if not subject.model.parameters:
        return _count_at(inquiry, subject, {})
    for point in inquiry.trial_points(subject.model.parameters):
        with suppress(NotDerivedError):
            if _numeric_count(subject, point) not in (None, inquiry.printed):
                return _count_at(inquiry, subject, point)
    return _count_everywhere(inquiry, subject)


def _count_at(inquiry: Inquiry, subject: Subject, point: Values) -> None:
    """Count by root isolation. Unless the assumptions fix the point, this can only refute."""
    d = inquiry.d
    with d.case("Take these values." if point else "All values are fixed.", pinned(point)):
        families = derive_families(inquiry, subject, subject.model.substitute(point))
        count = sum(count_roots(inquiry, family) for family in families)
        if point and count == inquiry.printed:
            raise NotDerivedError("two ways of counting disagree")
        d.cite("Rolle", "So each of these intervals holds exactly one equilibrium.")
        if count != inquiry.printed:
            d.step(f"{FOUND}the number of endemic equilibria is {count}.")
        inquiry.cross_check(
            "The number of equilibria, by a separate elimination",
            count,
            lambda _: _numeric_count(subject, point),
        )
        d.claim("The manuscript states", Equal(count, inquiry.printed))


def _count_everywhere(inquiry: Inquiry, subject: Subject) -> None:
    d, wanted = inquiry.d, inquiry.printed
    start = len(d.entries)
    families = derive_families(inquiry, subject, subject.model)
    if wanted == 0:
        statement = every(whenever([*f.root, *f.bounds], [sp.false]) for f in families)
        if not inquiry.proves(statement):
            statement = _condition(inquiry, families)
    else:
        statement = _condition(inquiry, families)
    answer = inquiry.ask(statement, share=2)
    point = rational_part(answer, subject.model.parameters)
    if point and _numeric_count(subject, point) not in (None, wanted):
        del d.entries[start:]
        return _count_at(inquiry, subject, point)
    if not any(
        isinstance(h, sp.Eq)
        for h in d.hypotheses
        if h.free_symbols <= set(subject.model.parameters)
    ):
        inquiry.cross_check(
            "The number of equilibria, by a separate elimination",
            sp.true if statement.free_symbols & set(subject.model.states) else statement,
            lambda there: None if (n := _numeric_count(subject, there)) is None else n == wanted,
        )
    if all(len(f.polynomial.coefficients) <= EXACT + 1 and not f.may_collapse for f in families):
        inquiry.claim("The manuscript's count is right exactly if", statement)
    elif answer.point:
        raise NotDerivedError("the signs of the coefficients do not settle the number of roots")
    else:
        # The condition is only sufficient, so its failure must not refute the claim.
        lemma = d.lemma("This condition holds everywhere.", statement)
        d.claim("It gives the manuscript's count.", statement, using=[lemma])
    return None


def _numeric_count(subject: Subject, point: Mapping[Symbol, Any]) -> int | None:
    """Simple fractions are restored, since a count may change within a rounding error."""
    exact = {}
    for p in subject.model.parameters:
        value = rational(point[p])
        simple = sp.Rational(Fraction(value.p, value.q).limit_denominator(10**18))
        exact[p] = simple if abs(simple - value) <= abs(value) / 10**45 else value
    found = subject.route(numeric.endemic_equilibria, exact)
    return len(found) if found.complete else None


def _condition(inquiry: Inquiry, families: Sequence[Family]) -> Basic:
    """That the families have the manuscript's number of members between them."""
    counts = [_counts(inquiry, family) for family in families]
    shares = (share for share in product(*counts) if sum(share) == inquiry.printed)
    return some(every(c[n] for c, n in zip(counts, share, strict=True)) for share in shares)


def _counts(inquiry: Inquiry, family: Family) -> Counts:
    """For each number, the condition under which the family has so many members."""
    terms: Sequence[Expr] = family.polynomial.coefficients
    automatic = whenever(family.root, family.bounds)
    if not family.bounds or inquiry.proves(automatic):
        if family.bounds:
            inquiry.d.lemma("Every positive root lies within the bounds.", automatic)
    elif len(terms) == 2:
        slope, constant = terms
        inside = at(
            every([above(family.variable), *family.bounds]), {family.variable: -constant / slope}
        )
        one = every([unequal(slope), inside])
        return {0: every([denied(one), some([unequal(slope), unequal(constant)])]), 1: one}
    else:
        terms = _stretched(inquiry, family)
    inquiry.d.cite(
        "Descartes", "The signs of the coefficients and of the discriminant count the roots."
    )
    counts = root_counts(terms)
    if len(terms) == 4 and not inquiry.proves(some(counts.values())):
        return cubic_counts(terms)
    return counts


def _stretched(inquiry: Inquiry, family: Family) -> list[Expr]:
    """If the bounds come to x < a/b, the polynomial in y, where x = a*y/(1 + b*y)."""
    d, branch, signs, x = inquiry.d, family.branch, family.signs, family.variable
    ring, index = signs.ring, branch.index
    factors = [
        f for value in branch.coordinates.values() if value for f, _ in signs.split(value)[1]
    ]
    for factor in (f * side for f in factors if degree(f, index) == 1 for side in (1, -1)):
        start, slope = coefficients(factor, index)
        if (signs.of(start), signs.of(slope)) != (POSITIVE, NEGATIVE):
            continue
        a, b = tidy(ring.of(start)), tidy(ring.of(-slope))
        same = whenever(family.root, [Iff(every(family.bounds), above(a, b * x)).formula])
        if not inquiry.proves(same):
            continue
        gen, y = ring.context.gen(index), inquiry.symbol("y")
        moved = homogenised(branch.polynomial, index, start * gen, 1 - slope * gen)
        terms = [tidy(ring.of(c)) for c in coefficients(moved, index)]
        d.lemma("At a positive root, the bounds come to one.", every([same, above(a), above(b)]))
        stretched = at(family.polynomial.expression, {x: a * y / (1 + b * y)})
        scale = (1 + b * y) ** (len(family.polynomial.coefficients) - 1)
        d.lemma(
            "A change of variable takes the roots below that bound to the positive roots of this.",
            whenever(
                [above(y)],
                [equal(stretched * scale, sp.Add(*(c * y**k for k, c in enumerate(terms))))],
            ),
        )
        return terms[::-1]
    raise NotDerivedError(
        "it was not settled which roots of the endemic polynomial are nonnegative states"
    )
