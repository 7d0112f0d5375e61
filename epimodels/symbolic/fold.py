"""The turning point of the endemic branch, where two equilibria merge."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.polynomials import Poly, degree, factorise, homogenised, variables
from checks.algebra.ratio import Ratio
from checks.algebra.roots import common_root, roots
from checks.algebra.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, Signs, definite
from checks.algebra.tidy import all_positive, is_positive, tidy
from checks.errors import NotDerivedError
from checks.factoring import coefficients
from checks.formulas.trees import size
from epimodels.structure.domain import NoSuchResultError, per_model
from epimodels.structure.faces import emptied_elsewhere
from epimodels.structure.model import Model
from epimodels.symbolic.centre_manifold import backward_condition
from epimodels.symbolic.endemic import (
    Branch,
    NoPositiveStateError,
    NotRationalError,
    endemic_branch,
)
from epimodels.symbolic.reproduction import reproduction_number
from epimodels.symbolic.threshold import chosen_parameter, critical_condition, thresholds

MOST_TERMS = 500
MOST_FOR_PROVER = 80
"""The prover is not asked about polynomials with more terms."""


@dataclass(frozen=True)
class Fold:
    """A double root of the endemic polynomial."""

    parameter: Symbol
    value: Expr
    """The parameter at the turning point."""
    variable: Symbol
    position: Expr
    """The double root itself."""
    state: Mapping[Symbol, Expr]
    rc: Expr | None
    """R0 at the turning point, if R0 has a formula."""
    condition: Basic
    """Where the value is real and admissible, and the state there is positive."""


@per_model
def fold_value(
    model: Model, parameter: Symbol | None = None, variable: Symbol | None = None
) -> Fold:
    """The root of the discriminant at which the endemic branch turns.

    The root is chosen by proof: by following a backward branch, or by showing that each other
    root has a value or a position that is not positive. Raises NoSuchResultError if the branch
    never turns.
    """
    parameter = chosen_parameter(model, parameter)
    try:
        branch = endemic_branch(model, variable, None)
    except NotRationalError as error:
        raise NotDerivedError(f"{error}, so it is found only for given values") from None
    except NoPositiveStateError as error:
        if emptied_elsewhere(model, ()):
            raise NotDerivedError(f"{error}, so it is found only for given values") from None
        raise
    signs, x = branch.signs, branch.index
    ring = signs.ring
    p = ring.index[parameter]
    if ring.hides(branch.polynomial, [parameter]):
        raise NotDerivedError(f"{parameter} stands inside a root or a function")
    never = no_turning_point(branch.absent, emptied_elsewhere(model, branch.absent))
    # Each factor is a curve of its own, and where two of them cross, neither turns.
    curves = [f for f, _ in factorise(branch.polynomial)[1] if not _never_turns(f, x, p, signs)]
    if not curves:
        raise never
    if len(curves) > 1:
        raise NotDerivedError(f"the endemic states lie on {len(curves)} curves that may each turn")
    branch = replace(branch, polynomial=curves[0])
    try:
        found = _turning_value(model, parameter, branch)
    except NotDerivedError:
        if _backward(model, parameter) is sp.false and _proved_straight(branch):
            raise never from None
        raise
    if found is None:
        raise never
    value, condition, is_followed = found

    at_fold = {parameter: tidy(value)}
    at_fold[ring.meaning[x]] = tidy(_double_root(branch.polynomial, x, signs)).xreplace(at_fold)
    state = {s: tidy(branch.coordinates[i]).xreplace(at_fold) for i, s in enumerate(model.states)}
    bounds = [c for c in model.assume if c.has(parameter)]
    bounds += _positive_classes(model, branch, condition, is_followed)
    condition = sp.And(condition, *(bound.xreplace(at_fold) for bound in bounds))
    doubtful = bounds and _backward(model, parameter) is sp.false
    if doubtful and _proved_straight(branch):
        raise never
    if condition is sp.false:
        raise NotDerivedError(
            "the one root of the discriminant that was followed is not admissible"
        )
    rc = None
    with suppress(NotDerivedError):
        r0 = reproduction_number(model)
        rc = r0.xreplace(at_fold)
        if r0.is_rational_function() and size(rc) < MOST_FOR_PROVER * 2:
            rc = min(rc, tidy(ring(r0).substitute({p: value})), key=size)
    variable = ring.meaning[x]
    return Fold(parameter, at_fold[parameter], variable, at_fold[variable], state, rc, condition)


def no_turning_point(
    absent: Sequence[Symbol], occupied: Sequence[Symbol] = ()
) -> NoSuchResultError:
    """What is proved of the branch on which these classes are empty, and those are not."""
    parts = [f"{' = '.join(map(str, absent))} = 0"] if absent else []
    parts += [f"{x} > 0" for x in occupied]
    where = f" while {' and '.join(parts)}" if parts else ""
    return NoSuchResultError(f"the endemic branch never turns{where}")


def _turning_value(
    model: Model, parameter: Symbol, branch: Branch
) -> tuple[Ratio, Basic, bool] | None:
    """The value, its condition, and whether a backward branch leads there. None if it is none."""
    signs, x, polynomial = branch.signs, branch.index, branch.polynomial
    p = signs.ring.index[parameter]
    _check_size(polynomial, x, p, parameter)
    powers = [(f, k) for f, k in factorise(polynomial.discriminant(x))[1] if degree(f, p) > 0]
    # Where the discriminant keeps its sign, the curve crosses itself, or turns twice at once.
    factors = [f for f, k in powers if k % 2]
    unbounded = _unbounded(branch)
    if found := _by_continuity(model, parameter, coefficients(unbounded, x), factors, signs):
        return *found, True
    values = [value for f in factors for value in roots(f, p, signs)]
    if found := _by_exclusion(model, parameter, values, _double_root(unbounded, x, signs), signs):
        return *found, False
    if degree(polynomial, x) > 3 and any(0 in signs.of(f) for f, k in powers if k % 2 == 0):
        raise NotDerivedError("the branch may turn twice at one value of the parameter")
    return None


def _positive_classes(
    model: Model, branch: Branch, condition: Basic, is_followed: bool
) -> list[Basic]:
    """What keeps each class positive, in the variable of the polynomial.

    Along a branch that leaves the disease-free state, a class never empties if it has an inflow,
    or if its formula has no zero on the branch.
    """
    ring, absent = branch.signs.ring, dict.fromkeys(branch.absent, sp.S.Zero)

    def is_fed(x: Symbol) -> bool:
        inflow = model.equations[x].xreplace({**absent, x: sp.S.Zero})
        if branch.signs.of(ring(inflow)) == POSITIVE:
            return True
        unsettled = branch.signs.split(branch.coordinates[ring.index[x]])[1]
        return all(_misses(branch, factor) for factor, _ in unsettled)

    classes = [x for x in model.states if x not in absent and not (is_followed and is_fed(x))]
    signs = branch.signs.assuming([condition]) if classes else branch.signs
    needs = (is_positive(branch.coordinates[ring.index[x]], signs) for x in classes)
    return [need for need in needs if need is not sp.true]


def _misses(branch: Branch, factor: Poly) -> bool:
    """Whether a factor in the variable has no root in common with the polynomial."""
    x, polynomial = branch.index, branch.polynomial
    if degree(factor, x) != 1 or len(factor) * len(polynomial) > 4 * MOST_TERMS:
        return False
    return 0 not in branch.signs.of(polynomial.resultant(factor, x))


def _never_turns(polynomial: Poly, x: int, p: int, signs: Signs) -> bool:
    terms = coefficients(polynomial, x)
    if len(terms) <= 2 or degree(polynomial, p) < 1:
        return True
    if degree(polynomial, p) == 1:
        # The parameter is -a(x)/b(x), which is monotone if a'b - ab' keeps its sign.
        a, b = coefficients(polynomial, p)
        if len(signs.of(a.derivative(x) * b - a * b.derivative(x))) == 1:
            return True
    # Descartes: a positive double root needs two changes of sign.
    found = [signs.of(c) for c in terms]
    for low, high in ((NONNEGATIVE, NONPOSITIVE), (NONPOSITIVE, NONNEGATIVE)):
        for k in range(len(found)):
            if all(s <= low for s in found[:k]) and all(s <= high for s in found[k + 1 :]):
                return True
    return False


def _check_size(polynomial: Poly, x: int, p: int, parameter: Symbol) -> None:
    """Give up early if the discriminant has a hard factor; it stays so at a special point."""
    others = [i for i in variables(polynomial) if i not in (x, p)]
    special = polynomial.subs({i: 3 + 7 * k + k * k for k, i in enumerate(others)})
    for factor, _ in factorise(special.discriminant(x))[1]:
        if degree(factor, p) > 2 * min(int(factor.deflation()[1][p]), 2):
            raise NotDerivedError(
                f"it is a root of an irreducible polynomial of degree {degree(factor, p)} in"
                f" {parameter}, the discriminant of the endemic polynomial, with no useful"
                " closed form"
            )
    if len(polynomial) > MOST_TERMS:
        raise NotDerivedError(
            "it is a root of the discriminant of the endemic polynomial, which is too long to"
            " write down"
        )


def _unbounded(branch: Branch) -> Poly:
    """The polynomial in a variable whose positive values all leave the classes positive.

    If a class runs out at x = a/b, that is x/(a - b*x), which is like a force of infection. In it
    a polynomial tends to have a leading coefficient of one sign.
    """
    signs, x = branch.signs, branch.index
    if definite(signs.of(coefficients(branch.polynomial, x)[-1])):
        return branch.polynomial
    for value in filter(None, branch.coordinates.values()):
        sign, unsettled = signs.split(value)
        if len(unsettled) == 1 and unsettled[0][1] == 1 and degree(unsettled[0][0], x) == 1:
            a, b = coefficients(unsettled[0][0] if sign == POSITIVE else -unsettled[0][0], x)
            if signs.of(a) == POSITIVE and signs.of(-b) == POSITIVE:
                y = signs.ring.context.gen(x)
                moved = homogenised(branch.polynomial, x, a * y, 1 - b * y)
                if degree(moved, x) > 1 and len(signs.of(coefficients(moved, x)[-1])) == 1:
                    return moved
    return branch.polynomial


def _by_continuity(
    model: Model, parameter: Symbol, terms: list[Poly], factors: list[Poly], signs: Signs
) -> tuple[Ratio, Basic] | None:
    """Follow a backward branch of A x^2 + B x + C, with A > 0, away from the critical value.

    On that side C > 0, so both roots stay positive until the discriminant D falls to zero. On
    the other side C < 0 and D > 0. So of the two roots of a quadratic D, it is the one where D
    grows toward the critical value.
    """
    ring, backward = signs.ring, _backward(model, parameter)
    strains = thresholds(model, parameter) if backward is not sp.false else []
    if len(terms) != 3 or len(strains) != 1:
        return None
    p, signs = ring.index[parameter], signs.assuming([backward])
    c, b, a = map(ring.of, terms)
    sign, unsettled = signs.split(b * b - a * c * 4)
    threshold = [t for t in coefficients(strains[0].decay.num, p) if not t.is_zero()]
    falling = signs.of(ring.of(threshold[-1]) / ring.of(strains[0].decay.den))
    if not (
        signs.of(a) in (POSITIVE, NEGATIVE)
        and signs.of(c / a / strains[0].decay) == POSITIVE
        and len(threshold) == 2
        and falling in (POSITIVE, NEGATIVE)
        and len(unsettled) == 1
        and unsettled[0] in [(factor, 1) for factor in factors]
        and degree(unsettled[0][0], p) <= 2
    ):
        return None
    slope = ring.of(unsettled[0][0].derivative(p)) * (1 if sign != falling else -1)
    for value in roots(unsettled[0][0], p, signs):
        if signs.of(slope.substitute({p: value})) <= NONNEGATIVE:
            radicands = (ring.radicands[i] for i in value.variables if i in ring.radicands)
            condition = backward & all_positive(radicands, signs)
            # On the way down to 0, two positive roots must merge before B/A turns positive.
            lowest = (next(t for t in coefficients(f, p) if not t.is_zero()) for f in terms[1:])
            if (
                falling == NEGATIVE
                and b
                and signs.of(ring.product(map(ring.of, lowest))) == POSITIVE
            ):
                return value, condition
            return value, condition & is_positive(value, signs)
    return None


def _double_root(polynomial: Poly, x: int, signs: Signs) -> Ratio:
    line = coefficients(common_root(polynomial, polynomial.derivative(x), x), x)
    if len(line) != 2:
        raise NotDerivedError("the double root has no closed form")
    return -signs.ring.of(line[0]) / signs.ring.of(line[1])


def _backward(model: Model, parameter: Symbol) -> Basic:
    """Where there is known to be a backward bifurcation."""
    try:
        return backward_condition(model, parameter) & critical_condition(model, parameter)
    except NotDerivedError:
        return sp.false


def _by_exclusion(
    model: Model, parameter: Symbol, values: list[Ratio], feasibility: Ratio, signs: Signs
) -> tuple[Ratio, Basic] | None:
    """The one root of the discriminant that cannot be ruled out, and its condition."""
    ring = signs.ring
    sign, unsettled = signs.split(feasibility)
    roots_left = []
    for value in values:
        with suppress(ZeroDivisionError):
            at = {ring.index[parameter]: value}
            rest = ring.product(ring.of(f).substitute(at) ** power for f, power in unsettled)
            radicands = [ring.radicands[i] for i in value.variables if i in ring.radicands]
            roots_left.append([value, *radicands, rest if sign == POSITIVE else -rest])

    def possible(needs: list[Ratio]) -> bool:
        return all(1 in signs.of(quantity) for quantity in needs)

    def refuted(needs: list[Ratio]) -> bool:
        if sum(len(quantity.num) for quantity in needs) > MOST_FOR_PROVER:
            return False
        condition = sp.And(*(is_positive(quantity, signs) for quantity in needs))
        return condition is not sp.true and signs.proves(sp.false, condition)

    roots_left = list(filter(possible, roots_left))
    backward = _backward(model, parameter)
    hypothesis = sp.true if backward is sp.false or not roots_left else backward
    signs = signs.assuming([hypothesis])
    roots_left = list(filter(possible, roots_left))
    if len(roots_left) > 1 or backward is sp.false:
        roots_left = [needs for needs in roots_left if not refuted(needs)]
    if not roots_left and hypothesis is sp.true:
        return None
    if len(roots_left) == 1:
        value, *_ = needs = roots_left[0]
        open_needs = [quantity for quantity in needs if signs.of(quantity) != POSITIVE]
        if all(len(quantity.num) <= 2 * MOST_FOR_PROVER for quantity in open_needs):
            return value, sp.And(hypothesis, *(is_positive(x, signs) for x in open_needs))
    raise NotDerivedError(
        "the signs of the parameters do not settle which root of the discriminant it is;"
        " add conditions to `assume`"
    )


def _proved_straight(branch: Branch) -> bool:
    """Whether the prover shows that no equilibrium is a double root."""
    ring, polynomial = branch.signs.ring, branch.polynomial
    if len(polynomial) > MOST_FOR_PROVER:
        return False
    double = (sp.Eq(tidy(ring.of(f)), 0) for f in (polynomial, polynomial.derivative(branch.index)))
    positive = (sp.Gt(tidy(value), 0) for value in branch.coordinates.values() if value)
    return branch.signs.proves(sp.false, *double, *positive)
