"""The direction of the bifurcation where a is never positive, but may be zero.

There the flow on the centre manifold is x' = c x^3 + ..., and the branch is backward if c > 0.
"""

import sympy as sp
from sympy import Basic, Symbol

from checks.algebra.polynomials import Poly, degree, variables
from checks.algebra.ratio import Ratio
from checks.algebra.signs import NEGATIVE, NONPOSITIVE, Signs
from checks.algebra.tidy import is_positive, tidy
from checks.errors import NotDerivedError
from checks.factoring import coefficients
from checks.formulas.printing import to_text
from epimodels.structure.model import Model
from epimodels.symbolic.centre_manifold import Leading, leading_coefficient
from epimodels.symbolic.normal_form import normal_form
from epimodels.symbolic.threshold import chosen_parameter, thresholds

MOST_FOR_PROVER = 80


def backward_to_third_order(model: Model, parameter: Symbol | None = None) -> Basic:
    """The condition a = 0 and c > 0, for a model in which a is never positive.

    It is false only if a < 0, or a = 0 and c < 0, wherever there is a critical value.
    """
    parameter = chosen_parameter(model, parameter)
    found = (leading_coefficient(model, strain) for strain in thresholds(model, parameter))
    doubtful = [a for a in found if isinstance(a, Leading) and not _is_negative(a.value, a.signs)]
    if not doubtful:
        return sp.false
    a, signs = doubtful[0].value, doubtful[0].signs
    if a.may_vanish and a.ungrouped():
        raise NotDerivedError("the quadratic coefficient a may vanish, and is too long to tell")
    c = signs.ring(normal_form(model, None, None, parameter).coefficients[3, 0])
    if a.may_vanish:
        return _decided(c, signs, sp.true)
    edges = (f for f, power in signs.split(a)[1] if power > 0)
    return sp.Or(*(_decided(_on(f, c, signs), signs, _vanishes(f, signs)) for f in edges))


def _is_negative(value: Ratio, signs: Signs, *hypotheses: Basic) -> bool:
    if signs.of(value) == NEGATIVE:
        return True
    is_small = 0 < len(value.num) <= MOST_FOR_PROVER
    return is_small and signs.proves(sp.Lt(tidy(value), 0), *hypotheses)


def _decided(c: Ratio, signs: Signs, edge: Basic) -> Basic:
    if _is_negative(c, signs, edge):
        return sp.false
    if c.may_vanish or signs.of(c) <= NONPOSITIVE:
        where = "" if edge is sp.true else f" where {to_text(edge)}"
        raise NotDerivedError(
            f"a is never positive, but it vanishes{where}, and so may the cubic coefficient; then"
            " the branch is vertical, or terms of higher order decide"
        )
    return edge & is_positive(c, signs)


def _vanishes(factor: Poly, signs: Signs) -> Basic:
    ring = signs.ring
    gains = ring.context.from_dict({m: c for m, c in factor.terms() if c > 0})
    sides = sorted((tidy(ring.of(gains)), tidy(ring.of(gains - factor))), key=lambda x: x.is_Number)
    return sp.Eq(*sides, evaluate=False)


def _on(factor: Poly, value: Ratio, signs: Signs) -> Ratio:
    """The value where the factor is zero, without one parameter if it can be solved for."""
    ring = signs.ring
    for index in variables(factor):
        if degree(factor, index) == 1 and ring.meaning[index].is_Symbol:
            constant, slope = map(ring.of, coefficients(factor, index))
            if 0 not in signs.of(slope) and not ring.hides(
                value.num * value.den * factor, [ring.meaning[index]]
            ):
                return value.substitute({index: -constant / slope})
    return value
