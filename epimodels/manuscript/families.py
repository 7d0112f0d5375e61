"""The endemic equilibria, sorted by which classes are empty, each family as one polynomial."""

from dataclasses import dataclass
from random import Random

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.signs import POSITIVE, Signs
from checks.algebra.tidy import is_positive, tidy
from checks.errors import NotDerivedError
from checks.formulas.calculus import at
from checks.formulas.logic import (
    above,
    at_least,
    conjuncts,
    equal,
    every,
    some,
    unequal,
    whenever,
)
from checks.formulas.trees import bottom_up
from epimodels.manuscript.inquiry import Inquiry, pinned
from epimodels.manuscript.subject import Subject
from epimodels.structure.domain import NoSuchResultError, signs_of
from epimodels.structure.model import Model
from epimodels.symbolic.endemic import (
    Branch,
    EndemicPolynomial,
    NotRationalError,
    endemic_branch,
    endemic_polynomial,
    linear_sums,
)

Absent = tuple[Symbol, ...]
MOST_FAMILIES = 16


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


def derive_families(inquiry: Inquiry, subject: Subject, model: Model) -> list[Family]:
    """Put the families on the page, with the proof that they are all the endemic equilibria.

    ``model`` is the subject's, perhaps with numbers in place of parameters.
    """
    d, patterns = inquiry.d, _patterns(model)
    endemic = [*map(at_least, model.states), above(sp.Add(*model.infected)), *subject.resting()]
    powers = (p for rate in subject.field.equations.values() for p in bottom_up(rate) if p.is_Pow)
    endemic += [unequal(p.base) for p in powers if p.exp.is_negative and p.has(*model.states)]
    d.lemma(
        "At an endemic equilibrium, the classes that are empty form one of these patterns.",
        whenever(endemic, [some(every(_signs(model, absent)) for absent in patterns)]),
    )
    families = []
    for absent in patterns:
        empty = dict.fromkeys(absent, sp.S.Zero)
        resting = [*(above(x) for x in model.states if x not in absent), *subject.resting(empty)]
        resting += [at(balance, empty) for balance in _balances(subject, model)]
        family = _family(model, absent)
        if family is None:
            d.lemma("No equilibrium has this pattern.", whenever(resting, [sp.false]))
            continue
        found, feasible = family.polynomial, [*family.root, *family.bounds]
        state = {x: value for x, value in found.coordinates.items() if x != found.variable}
        d.step("The equilibria of one pattern are roots of", found.expression)
        if state:
            d.step("Their other classes are", every(pinned(state)))
        present = {x: value for x, value in state.items() if x not in absent}
        d.lemma(
            "Each equilibrium of that pattern is such a root.",
            whenever(resting, [*feasible, *pinned(present)]),
        )
        d.lemma(
            "Each root within these bounds is an equilibrium of that pattern.",
            whenever(feasible, [*map(above, present.values()), *subject.resting(state)]),
        )
        families.append(family)
    return families


def _balances(subject: Subject, model: Model) -> list[Basic]:
    """Sums of the equations in which the nonlinear flows cancel. They are zero at rest."""
    sums = (
        sp.Add(*(w * subject.field.ddt(x) for w, x in zip(weights, model.states, strict=True)))
        for weights in linear_sums(model, model.states, signs_of(model).ring)
    )
    return [equal(total) for total in sums if total.is_Add]


def _signs(model: Model, absent: Absent) -> list[Basic]:
    return [equal(x) if x in absent else above(x) for x in model.states]


def _family(model: Model, absent: Absent) -> Family | None:
    try:
        polynomial, branch = (
            endemic_polynomial(model, None, absent),
            endemic_branch(model, None, absent),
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


def _patterns(model: Model) -> list[Absent]:
    """Each set of classes that stays empty, other than those that hold all the infected ones."""
    random = Random(0)
    generic = {
        x: sp.Rational(random.randint(101, 997), 1009) for x in (*model.states, *model.parameters)
    }

    def closure(absent: Absent) -> tuple[Absent, bool]:
        """What is left empty, and whether the equations are defined there."""
        point: dict[Symbol, Expr] = generic | dict.fromkeys(absent, sp.S.Zero)
        rates = {x: rate.xreplace(point) for x, rate in model.equations.items()}
        defined = {x for x, rate in rates.items() if not rate.has(sp.nan, sp.zoo)}
        left = tuple(x for x in absent if x not in defined or rates[x] == 0)
        return closure(left) if left != absent else (absent, len(defined) == len(rates))

    found: dict[Absent, bool] = {}
    pending = [tuple(y for y in model.states if y != x) for x in model.infected]
    while pending:
        absent, defined = closure(pending.pop())
        if absent not in found:
            found[absent] = defined
            pending += [tuple(y for y in absent if y != x) for x in absent]
        if len(found) > 4 * MOST_FAMILIES or sum(found.values()) > MOST_FAMILIES:
            raise NotDerivedError("too many sets of classes can be empty at an equilibrium")
    return sorted((absent for absent in found if found[absent]), key=lambda a: (-len(a), str(a)))


def multiples(subject: Subject, family: Family) -> Basic:
    """That along the family's curve, each equation has the polynomial as a factor."""
    model, branch, found = subject.model, family.branch, family.polynomial
    ring = branch.signs.ring
    gaps = {subject.field.ddt(x): rate for x, rate in model.equations.items()}
    gaps |= {c.lhs - c.rhs: (c.lhs - c.rhs).xreplace(subject.solved) for c in subject.totals}
    divisor, identities = ring.of(branch.polynomial).ungrouped(), []
    for written, gap in gaps.items():
        cofactor = ring(gap).substitute(branch.coordinates).ungrouped() / divisor
        identities.append(equal(at(written, found.coordinates), tidy(cofactor) * found.expression))
    return whenever([above(family.variable), *family.bounds], identities)
