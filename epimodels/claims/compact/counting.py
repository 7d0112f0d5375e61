"""The claim that there are exactly so many endemic equilibria."""

from collections.abc import Iterator
from itertools import chain, product
from typing import Any

import sympy as sp
from sympy import Basic, Expr

from checks.deciding.crosscheck import evaluate, sample_of
from checks.errors import NotDerivedError
from checks.formulas.logic import above, at_least, at_most, below, equal, every, pinned
from checks.formulas.trees import substitute
from checks.page.entries import Obligation
from checks.page.theorem import Theorem
from epimodels.claims.compact.family import NamedFamily
from epimodels.claims.compact.matching import matching_theorem
from epimodels.claims.compact.named_claim import NamedClaim
from epimodels.claims.compact.synonyms import in_authors_names
from epimodels.claims.counting import ELIMINATION, cross_check_count, numeric_count
from epimodels.claims.open_claim import STATES, OpenClaim, Values, rational_part
from epimodels.claims.remarks import FOUND
from epimodels.symbolic.compact.causes import backward_values
from epimodels.theorems.families import isolated_roots


def endemic_count(claim: OpenClaim) -> None:
    named = NamedClaim(claim)
    family = NamedFamily(named)
    if not named.assume():
        return
    family.show()
    for example in () if named.point else _near_threshold(named):
        if named.start_near(example).point:
            break
    claim, d, wanted = named.claim, named.d, claim.printed
    theorem = matching_theorem(family, "endemic_count", {}, {"count": wanted}, value=wanted)
    lemmas = None if family.bounds else _signs(family, theorem)
    if lemmas is None:
        for point in _points(family):
            if _refuted_at(family, point):
                return
        theorem = _rootless(family)
    cross_check_count(claim, named.system)
    d.claim(STATES, d.apply(theorem.helped(count=lemmas and [*lemmas, *d.hypotheses])))


def _signs(family: NamedFamily, theorem: Theorem) -> list[Obligation] | None:
    """The signs of the coefficients that the assumptions give, if they settle the count."""
    claim, d, terms = family.named.claim, family.named.d, family.coefficients
    ((_, enough),) = d.needed(theorem, "count")
    quantities = [*terms, *([terms[1] ** 2 - 4 * terms[0] * terms[2]] if len(terms) == 3 else [])]
    if not family.named.point:
        return None
    found, there = dict[Basic, Any](), evaluate(sample_of(family.named.point))
    ways: list[Any] = [None]
    if _has_root(family.named) and (hints := in_authors_names(family.named, *terms)):
        ways.insert(0, hints)
    for quantity in quantities:
        if quantity not in terms and claim.proves(enough, *found, example=d.typical):
            break
        options = (sign(quantity) for sign in (above, below, equal, at_least, at_most))
        likely = (sign for sign in options if there.truths(sign, ties_are_equal=True) == {True})
        for sign, using in product(likely, ways):
            if claim.proves(sign, using=using, example=d.typical):
                found[sign] = using
                break
    if not claim.proves(enough, *found, example=d.typical):
        return None
    text = "By the hypotheses, its coefficients have these signs."
    d.step(text, every(found))
    return [d.aid("By the hypotheses,", sign, using) for sign, using in found.items()]


def _has_root(named: NamedClaim) -> bool:
    """A root hides the names beneath it from the prover's own search for likenesses."""
    return any(not e.exp.is_Integer for h in named.d.hypotheses for e in h.atoms(sp.Pow))


def _rootless(family: NamedFamily) -> Theorem:
    claim, x = family.named.claim, family.variable
    if claim.printed or not claim.proves(
        sp.false, above(x), equal(family.polynomial), *family.bounds
    ):
        raise NotDerivedError("the signs of the coefficients do not settle the number of roots")
    return matching_theorem(family, "endemic_count", {"rootless": "1"}, {"count": 0}, value=0)


def _points(family: NamedFamily) -> Iterator[Values]:
    """Admissible values, sought where the polynomial has each of a few shapes."""
    named, x, p = family.named, family.variable, family.polynomial
    y, (*higher, constant) = named.fresh("y"), family.coefficients
    shapes: list[list[Basic]] = [
        [],
        [below(constant)],
        [above(constant), above(x), below(p), *family.bounds],
        [above(constant), *map(above, higher)],
        [above(constant)],
        [below(constant), above(x), above(y, x), above(p), below(substitute(p, {x: y}))],
    ]
    if len(higher) == 2:
        gap = higher[1] ** 2 - 4 * higher[0] * constant
        shapes += [[below(gap)], [equal(gap), below(higher[1])], [equal(constant)]]
    tries = [(shape, named.d.typical) for shape in shapes]
    near = ((shapes[0], example) for example in _near_threshold(named))
    for shape, example in chain(tries[:2], near, tries[2:]):
        answer = named.claim.ask(sp.false, *shape, example=example)
        if point := rational_part(answer, [*named.model.parameters, *named.d.names]):
            yield point


def _near_threshold(named: NamedClaim) -> Iterator[Values]:
    """Beside a backward bifurcation, where the range with two states may be very narrow."""
    found, backward = named.compact.threshold, named.compact.backward_iff
    if found is None or backward is None or backward is sp.false:
        return
    answer = named.claim.ask(sp.false, named.ours(backward), example=named.d.typical)
    point = rational_part(answer, named.model.parameters)
    if answer.holds is None:
        point = backward_values(named.model)
    if point:
        critical = named.compact.expanded(found.value).xreplace(point).evalf(30)
        for step in (-1e-2, -1e-4, -1e-7, 1e-4) if critical.is_positive else ():
            value = sp.Rational(f"{float(critical) * (1 + step):.10g}")
            yield point | {found.parameter: value}


def _refuted_at(family: NamedFamily, values: Values) -> bool:
    named, x = family.named, family.variable
    claim, d = named.claim, named.d
    terms: list[Expr] = [c.xreplace(values).doit() for c in family.coefficients]
    if not all(c.is_Rational for c in terms) or not any(terms):
        return False
    intervals = isolated_roots(terms, x, [bound.xreplace(values) for bound in family.bounds])
    if (count := len(intervals)) == claim.printed:
        return False
    own: dict[str, Any] = {}
    if family.bounds or len(terms) > 3:
        bounds = [substitute(bound, values) for bound in family.bounds]
        own = {"coefficients": terms, "intervals": intervals, "bounds": bounds}
    point = {p: values[p] for p in named.model.parameters}
    named.unused = [] if own else [h for h in pinned(point) if h not in d.hypotheses]
    with d.instance("Take these values.", pinned(point)):
        rounded = sp.Poly([sp.Float(c, 6) for c in terms], x).as_expr()
        d.step("There the polynomial is, to six digits,", rounded)
        d.step(f"{FOUND}the number of endemic equilibria is {count}.")
        claim.cross_check(ELIMINATION, count, lambda _: numeric_count(named.system, point))
        theorem = matching_theorem(
            family, "endemic_count", own, {"count": count}, value=claim.printed
        )
        d.claim(STATES, d.apply(theorem))
    return True
