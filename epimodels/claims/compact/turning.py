"""The claims on the bifurcation parameter, and on R0, at the turning point."""

from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import NotDerivedError
from checks.formulas.logic import above, at_least, below, equal, pinned, some, unequal
from checks.formulas.trees import bottom_up, is_reciprocal, names_in
from checks.page.entries import Obligation
from checks.page.statements import Equal
from checks.page.theorem import Theorem
from epimodels.claims.compact.family import NamedFamily
from epimodels.claims.compact.matching import matching_theorem
from epimodels.claims.compact.named_claim import NamedClaim
from epimodels.claims.compact.reproduction import derive_r0
from epimodels.claims.compact.synonyms import in_authors_names
from epimodels.claims.families import matched
from epimodels.claims.open_claim import STATES, OpenClaim, Values, rational_part
from epimodels.claims.turning import MERGE, cross_check_fold, misses, read_as_square
from epimodels.symbolic.threshold import chosen_parameter


def at_turning_point(claim: OpenClaim) -> None:
    named = NamedClaim(claim, needs_rest=claim.spec.kind == "rc", varied=True)
    parameter, found = chosen_parameter(named.model), named.compact.turning
    r0 = derive_r0(named) if named.kind == "rc" else {}
    family = NamedFamily(named)
    if not named.assume():
        return
    family.show()
    claim, leading = named.claim, family.coefficients[0]
    own = {
        "straight": "1" if "turning" in named.compact.nonexistent else None,
        "vanishes": None if claim.proves(unequal(leading)) else "1",
    }
    theorem = matching_theorem(
        family, named.kind, own, r0, parameter=parameter, value=claim.printed
    )
    quantity = r0.get("r0", parameter)
    if own["straight"]:
        claim.d.claim("There is no turning point.", theorem)
    elif found and found.fold is not None and not own["vanishes"]:
        _Quadratic(family, parameter, quantity).compare(theorem)
    else:
        _refute(family, quantity, theorem)


def _refute(family: NamedFamily, quantity: Expr, theorem: Theorem) -> None:
    """Without a closed form, only values at which it misses each turning point can settle it."""
    named, parameter = family.named, theorem.claim["parameter"]
    claim, d, x = named.claim, named.d, family.variable
    dips = [above(family.coefficients[-1]), above(x), below(family.polynomial), *family.bounds]
    others = [p for p in named.model.parameters if p != parameter]
    formulas = (named.expanded(quantity), named.expanded(claim.printed))
    for shape in ([], dips):
        point = rational_part(claim.ask(sp.false, *shape, example=d.typical), others)
        if point and misses(named.system, *formulas, point):
            d.start_from(point)
            with d.instance("Take these values.", pinned(point)):
                d.claim(STATES, matched(d, theorem), example=point)
            return
    raise NotDerivedError("the turning point has no closed form, and the formula was not refuted")


class _Quadratic:
    """The discriminant has two roots in the parameter. At one, the double root is negative."""

    def __init__(self, family: NamedFamily, parameter: Symbol, quantity: Expr) -> None:
        self.family, self.named, self.claim = family, family.named, family.named.claim
        self.parameter, self.quantity, found = parameter, quantity, self.named.compact.turning
        assert found
        self.fold = self.named.ours(found.fold)
        self.right = self.fold
        if quantity != parameter and found.rc is not None:
            self.right = self.named.ours(found.rc.xreplace({found.symbol: found.fold}))
        a, b, c = family.coefficients
        self.gap, self.falls = equal(b**2, 4 * a * c), below(a * b)
        self.there = [equal(parameter, self.fold), equal(family.variable, -b / (2 * a))]
        self.there += [above(family.variable), *family.bounds]
        self.alike: list[Any] = []

    def _alike(self) -> list[Any]:
        """Hints by which the printed formula is ours, wherever our square root is real."""
        claim, real = self.claim, [at_least(root.base) for root in _roots(self.right)]
        if not real or self.parameter in names_in(self.named.expanded(claim.printed)):
            return []
        hints = in_authors_names(self.named, self.right)
        same = equal(self.right, claim.printed)
        return hints if hints and claim.proves(same, *real, using=[*hints, *real]) else []

    def _point(self, statement: Basic) -> Values | None:
        """A turning point at which the statement fails."""
        answer = self.claim.ask(statement, *self.there, example=self.named.d.typical)
        return answer.point.rational() if answer.point else None

    def compare(self, theorem: Theorem) -> None:
        claim, d, named = self.claim, self.named.d, self.named
        start, statement = self._point(sp.false), Equal(self.quantity, claim.printed).formula
        if not start:
            raise NotDerivedError("no turning point was found")
        self.alike = self._alike()
        failure = None if self.alike else self._point(statement)
        d.start_from(start)
        helped = theorem.helped(claim=self._hints)
        ((double, _),) = d.needed(theorem, "claim")
        squared = Equal(self.quantity**2, claim.printed)
        with d.case(MERGE, double):
            cross_check_fold(claim, named.system)
            has_root = not self.quantity.is_rational_function()
            if failure and has_root and not self._point(squared.formula):
                read_as_square(d, squared, self._hints(squared.formula))
        if not failure:
            return claim.claim(STATES, matched(d, helped))
        with d.instance("Take a turning point."):
            d.claim(STATES, matched(d, theorem), example=failure)
        d.correct("The right formula is", helped.instead(value=self.right))
        return None

    def _without_roots(self, merged: Obligation, names: list[Basic]) -> list[Any]:
        """The discriminant of a vector-host model holds the square of R0, which is a root."""
        roots = [h for h in names if h.rhs in _roots(h.rhs) and self.gap.has(h.lhs**2)]
        if not roots or _roots(self.fold):
            return [merged, *names]
        plain = self.gap.xreplace({h.lhs**2: h.rhs.base for h in roots})
        return [
            self.named.d.aid("", plain, [merged, *roots]),
            *(h for h in names if h not in roots),
        ]

    def _hints(self, statement: Basic) -> list[Any]:
        d, x = self.named.d, self.family.variable
        names = self.named.definitions()
        double = [h for h in d.hypotheses if x in names_in(h)]
        regular = d.aid("", unequal(self.family.coefficients[0]), names)
        merged = d.aid("So the discriminant is zero.", self.gap, [regular, *double])
        printed = statement.rhs if isinstance(statement, sp.Eq) else self.parameter
        if self.parameter in names_in(self.named.expanded(printed)) and self.claim.proves(
            statement, using=[merged, *names]
        ):
            return [merged, *names]
        using, reals = self._without_roots(merged, names), []
        for root in _roots(self.fold)[:1]:
            other = self.fold.xreplace({root: -root})
            real = d.aid("Its roots in the parameter are real.", at_least(root.base), using)
            reals.append(real)
            gaps = sp.Mul(self.parameter - self.fold, self.parameter - other, evaluate=False)
            either = d.aid("The parameter is one of them.", equal(gaps), [*using, real])
            cases = some(equal(self.parameter, value) for value in (self.fold, other))
            falls = d.aid("The double root is positive.", self.falls, [regular, double[-1]])
            sums = (e.base for e in bottom_up(self.fold) if is_reciprocal(e) and e.base.is_Add)
            signs = [d.aid("", above(e), names) for e in sums]
            using = [*names, *signs, real, falls, d.aid("", cases, [*names, real, either])]
        text = "The parameter can have only this value there."
        value = d.aid(text, equal(self.parameter, self.fold), using)
        if not self.alike:
            return [value, *names]
        ours = d.aid("", equal(self.quantity, self.right), [value, *reals, *names])
        same = equal(self.right, self.claim.printed)
        return [ours, d.aid("That is the printed formula.", same, [*self.alike, *reals])]


def _roots(formula: Expr) -> list[Expr]:
    return [e for e in formula.atoms(sp.Pow) if e.exp == sp.S.Half]
