"""The value of a parameter at which R0 = 1. It does not depend on the split."""

from dataclasses import dataclass, replace

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.linear import Elimination, Matrix, blocks, dot, submatrix
from checks.algebra.polynomials import Poly, degree, factorise, homogenised
from checks.algebra.ratio import Ratio
from checks.algebra.roots import roots, substituted
from checks.algebra.signs import NEGATIVE, POSITIVE, Signs
from checks.algebra.tidy import all_positive, tidy
from checks.errors import NotDerivedError
from checks.factoring import coefficients
from epimodels.structure.domain import NoSuchResultError, per_model
from epimodels.structure.model import Model
from epimodels.structure.split import new_infections
from epimodels.symbolic.linearisation import infected_block, linearisation
from epimodels.symbolic.named_sums import with_named_sums
from epimodels.symbolic.parameter import natural_parameter


@dataclass(frozen=True, eq=False)
class Threshold:
    """Where the leading eigenvalue of the infected block is a simple zero."""

    parameter: Symbol
    value: Ratio
    block: list[int]
    """The classes that feed each other there. The first receives the new infections."""
    jacobian: Matrix
    decay: Ratio
    """A function of the parameter that is positive below the threshold, and zero at it."""
    requirements: list[Ratio]
    """What must be positive for ``value`` to be the threshold; these still hold the parameter."""
    tied: bool = False
    """Whether another strain has the same threshold."""

    def at_value(self, quantity: Ratio) -> Ratio:
        return substituted(quantity, {quantity.ring.index[self.parameter]: self.value})


def critical_value(model: Model, parameter: Symbol | None = None) -> Expr:
    """The value of the bifurcation parameter, or of another one, at which R0 = 1.

    ``critical_condition`` says where it is admissible. Raises NoSuchResultError if it nowhere is.
    """
    strains = thresholds(model, chosen_parameter(model, parameter))
    values = list(dict.fromkeys(tidy(found.value) for found in strains))
    return sp.Min(*values, evaluate=False) if len(values) > 1 else values[0]


def critical_condition(model: Model, parameter: Symbol | None = None) -> Basic:
    """The condition on the other parameters under which there is a critical value.

    With competing strains, for example, the other strain must be below its own threshold.
    """
    first, *rivals = found = thresholds(model, chosen_parameter(model, parameter))
    if all(rival.value == first.value for rival in rivals):
        return reached(model, first)
    signs = linearisation(model).signs
    fixed = (x for x in first.requirements if first.parameter not in x.symbols)
    return sp.And(
        all_positive([*fixed, *(each.value for each in found)], signs),
        *_assumed(model, first.parameter, critical_value(model, first.parameter)),
    )


@per_model
def reached(model: Model, found: Threshold) -> Basic:
    """The condition under which this threshold is the critical value."""
    signs = linearisation(model).signs
    needed = (found.at_value(x) for x in found.requirements if signs.of(x) != POSITIVE)
    bounds = _assumed(model, found.parameter, tidy(found.value))
    bounds = [bound for bound in bounds if not _is_met(bound, signs)]
    return sp.And(all_positive([*needed, found.value], signs), *bounds)


def chosen_parameter(model: Model, parameter: Symbol | None = None) -> Symbol:
    """The given parameter, or else the model's own, or else the natural one."""
    return parameter or model.bifurcation_parameter or natural_parameter(model)


def threshold(model: Model, parameter: Symbol) -> Threshold:
    found, *rivals = thresholds(model, parameter)
    if rivals:
        raise NotDerivedError(
            f"{parameter} drives several strains, and any of them may be the first to invade;"
            " add conditions to `assume`, or try another parameter"
        )
    return found


@per_model
def thresholds(model: Model, parameter: Symbol) -> list[Threshold]:
    """One threshold, or one for each strain that the parameter drives; the lowest then counts."""
    signs = linearisation(model).signs
    ring = signs.ring
    jacobian = {
        i: {j: with_named_sums(model, x, parameter) for j, x in row.items()}
        for i, row in infected_block(model).items()
    }
    entry = {model.states.index(x) for x, rate in new_infections(model).items() if rate}
    parts = [sorted(block, key=lambda i: i not in entry) for block in blocks(jacobian)]
    margins = [_margins(jacobian, block, signs) for block in parts]
    found = []
    for block, (*inner, decay) in zip(parts, margins, strict=True):
        others = [x for other in margins if other[-1] is not decay for x in other]
        if ring.hides(decay.num, [parameter]):
            raise NotDerivedError(
                f"R0 = 1 cannot be solved for {parameter}, which stands inside a root or a"
                " function; try another parameter"
            )
        if parameter not in decay.symbols or signs.of(decay) == POSITIVE:
            continue
        index = ring.index[parameter]
        for factor, _ in factorise(decay.num)[1]:
            for value in _roots(factor, index, signs) if degree(factor, index) > 0 else ():
                candidate = Threshold(parameter, value, block, jacobian, decay, [*inner, *others])
                candidate = _with_ties(candidate, [m[-1] for m in margins if m[-1] is not decay])
                if _possible(candidate, signs):
                    found.append(candidate)
    if not found:
        raise NoSuchResultError(_never_one(model, parameter, [m[-1] for m in margins], signs))
    if any(other.value != found[0].value for other in found) and not _race(found, margins, signs):
        raise NotDerivedError(
            f"R0 = 1 may hold at {len(found)} values of {parameter}, and the signs of the"
            " parameters do not settle which; add conditions to `assume`, or try another parameter"
        )
    return found


def _with_ties(candidate: Threshold, decays: list[Ratio]) -> Threshold:
    """Another strain need not be below its threshold if that is this very value."""
    try:
        tied = [x for x in decays if candidate.at_value(x).may_vanish]
    except ZeroDivisionError:
        return candidate
    rest = [x for x in candidate.requirements if not any(x is decay for decay in tied)]
    return replace(candidate, requirements=rest, tied=bool(tied))


def _never_one(model: Model, parameter: Symbol, decays: list[Ratio], signs: Signs) -> str:
    """What is proved when no root is left: a factor without the parameter may still vanish."""
    ring = signs.ring
    parts = [ring.of(f) for x in decays if x for f, _ in factorise(x.num)[1]]
    if not all(decays) or any(parameter not in f.symbols and 0 in signs.of(f) for f in parts):
        return f"{parameter} has no effect on whether R0 exceeds 1"
    above = " above 0" if parameter in model.nonnegative else ""
    return f"no admissible value of {parameter}{above} makes R0 = 1"


def _margins(jacobian: Matrix, block: list[int], signs: Signs) -> list[Ratio]:
    """The pivots of minus a block, with its first class last. All are positive if it is stable."""
    ring, (first, *rest) = signs.ring, block
    minor = {
        i: {j: -x for j, x in row.items()} for i, row in submatrix(jacobian, rest, rest).items()
    }
    inner = Elimination(ring, minor)
    shares = inner.solve({i: jacobian[i][first] for i in rest if first in jacobian[i]})
    return [*inner.pivots, -dot(ring, jacobian[first], {first: ring.one, **shares})]


def _roots(poly: Poly, index: int, signs: Signs) -> list[Ratio]:
    """The roots, as reciprocals if only that keeps their denominators from vanishing."""
    terms = coefficients(poly, index)
    if len(terms) != 3 or len(signs.of(terms[2])) == 1 or len(signs.of(terms[0])) > 1:
        return roots(poly, index, signs)
    x = signs.ring.context.gen(index)
    return [value**-1 for value in roots(homogenised(poly, index, x**0, x), index, signs)]


def _possible(candidate: Threshold, signs: Signs) -> bool:
    if 1 not in signs.of(candidate.value):
        return False
    doubtful = [(x, POSITIVE) for x in candidate.requirements if signs.of(x) != POSITIVE]
    assumed = ((signs.ring.of(fact), sign) for fact, sign in signs.facts)
    doubtful += [(x, sign) for x, sign in assumed if candidate.parameter in x.symbols]
    signs = signs.given(candidate.value) if doubtful else signs
    try:
        return all(sign & signs.of(candidate.at_value(x)) for x, sign in doubtful)
    except ZeroDivisionError:
        return False


def _race(found: list[Threshold], margins: list[list[Ratio]], signs: Signs) -> bool:
    """Whether these are separate strains that each grow with the parameter."""
    parameter = found[0].parameter
    index = signs.ring.index[parameter]
    moving = [block for block in margins if any(parameter in x.symbols for x in block)]
    return len({each.block[0] for each in found}) == len(found) == len(moving) and all(
        all(signs.of(x) == POSITIVE for x in inner)
        and degree(decay.den, index) == 0
        and signs.of(signs.ring.of(decay.num.derivative(index)) / signs.ring.of(decay.den))
        == NEGATIVE
        for *inner, decay in moving
    )


def _is_met(bound: Basic, signs: Signs) -> bool:
    is_order = bound.is_Relational and bound.rel_op in ("<", "<=", ">", ">=")
    return is_order and signs.of(signs.ring(bound.gts) - signs.ring(bound.lts)) == POSITIVE


def _assumed(model: Model, parameter: Symbol, value: Expr) -> list[Basic]:
    conditions = linearisation(model).signs.conditions
    return [c.xreplace({parameter: value}) for c in conditions if c.has(parameter)]
