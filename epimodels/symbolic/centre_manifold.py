"""The direction of the bifurcation at R0 = 1, by the theorem of Castillo-Chavez and Song (2004)."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.linear import (
    Elimination,
    Matrix,
    Vector,
    combined,
    dot,
    submatrix,
    transposed,
)
from checks.algebra.polynomials import factorise
from checks.algebra.ratio import Ratio
from checks.algebra.signs import NEGATIVE, POSITIVE, ZERO, Signs, definite
from checks.algebra.taylor import Expansion, Series
from checks.algebra.tidy import is_positive, tidy
from checks.errors import NotDerivedError
from epimodels.structure.domain import NoSuchResultError, per_model
from epimodels.structure.model import Model
from epimodels.structure.totals import eliminated
from epimodels.symbolic.disease_free import choose_disease_free
from epimodels.symbolic.linearisation import jacobian_rows, linearisation
from epimodels.symbolic.named_sums import MANY_CLASSES, is_large, with_named_sums
from epimodels.symbolic.threshold import Threshold, chosen_parameter, reached, threshold, thresholds

MOST_TERMS = 1500
SECOND_ZERO = (
    "the disease-free state has a second zero eigenvalue, as on a continuum of such"
    " states, so no single endemic branch leaves it at R0 = 1"
)


@dataclass(frozen=True)
class CentreManifold:
    """At R0 = 1 the flow along ``right`` is u' = (a/2) u^2 + b (parameter - critical) u + ...

    Every entry is taken at the critical value, so none holds the parameter.
    """

    parameter: Symbol
    critical: Expr
    right: Mapping[Symbol, Expr]
    """The null vector w that keeps the conserved totals; 1 in the class that infection enters."""
    left: Mapping[Symbol, Expr]
    """The left null vector v, with v·w = 1. It is zero on the uninfected classes."""
    a: Expr
    """The sum of v_k w_i w_j ∂²f_k/∂x_i∂x_j."""
    b: Expr
    """The sum of v_k w_i ∂²f_k/∂x_i∂p, where the disease-free state moves with p."""


@dataclass(frozen=True)
class Leading:
    """The coefficient a up to a positive factor, and the domain on which R0 = 1 is reached."""

    value: Ratio
    signs: Signs


@per_model
def centre_manifold(model: Model, parameter: Symbol | None = None) -> CentreManifold:
    """The null vectors and the coefficients a and b at the disease-free state, for R0 = 1."""
    found, near = threshold(model, chosen_parameter(model, parameter)), linearisation(model)
    ring, p = near.signs.ring, found.parameter
    right, left = right_null_vector(model, found), left_null_vector(found)
    scale = dot(ring, left, right)
    moving: dict[Symbol, Series] = {p: {(): ring(p), (1,): ring.one}}
    shift = Expansion(near.signs, moving, 1)
    moving |= {x: shift(value) for x, value in choose_disease_free(model).state.items()}
    terms = _projected(model, right, left, moving)

    def written(value: Ratio) -> Expr:
        return tidy(found.at_value(value))

    return CentreManifold(
        p,
        tidy(found.value),
        {x: written(right.get(i, ring.zero)) for i, x in enumerate(model.states)},
        {x: written(left.get(i, ring.zero) / scale) for i, x in enumerate(model.states)},
        written(terms.get((0, 0), ring.zero) * 2 / scale),
        written(terms.get((0, 1), ring.zero) / scale),
    )


@per_model
def backward_condition(model: Model, parameter: Symbol | None = None) -> Basic:
    """The condition a > 0 on the other parameters, under which the bifurcation is backward.

    It may be true or false, and is meant wherever there is a critical value. A factor is dropped
    only if the domain settles its sign. Where a = 0, terms of higher order decide.
    """
    strains = thresholds(model, chosen_parameter(model, parameter))
    conditions = [_backward(model, found) for found in strains]
    if len(set(conditions)) == 1:
        return conditions[0]
    return sp.Or(*(reached(model, s) & c for s, c in zip(strains, conditions, strict=True)))


def is_flat(model: Model, parameter: Symbol | None = None) -> bool:
    """Whether a is zero for all parameter values."""
    strains = thresholds(model, chosen_parameter(model, parameter))
    found = (leading_coefficient(model, strain) for strain in strains)
    return all(isinstance(a, Leading) and a.value.may_vanish for a in found)


def _backward(model: Model, found: Threshold) -> Basic:
    a = leading_coefficient(model, found)
    if not isinstance(a, Leading):
        return a
    if a.value.may_vanish:
        raise NotDerivedError(
            "the quadratic coefficient a vanishes for all parameter values, so terms of higher"
            " order decide the direction"
        )
    familiar = [f for part in (found.value.num, found.value.den) for f, _ in factorise(part)[1]]
    return is_positive(a.value, a.signs, familiar)


@per_model
def leading_coefficient(model: Model, found: Threshold) -> Leading | Basic:
    """The coefficient a, or in a large model the condition a > 0: false only if a < 0."""
    if found.tied:
        raise NotDerivedError("two strains reach R0 = 1 together, so no single branch leaves there")
    near = linearisation(model)
    ring, signs = near.signs.ring, near.signs
    point: dict[Symbol, Series] = {x: {(): value} for x, value in near.point.items()}

    def curvature(right: Vector) -> Ratio:
        return _projected(model, right, left_null_vector(found), point).get((0, 0), ring.zero)

    right = right_null_vector(model, found)
    a = curvature(right)
    if is_large(model) and signs.without_factoring(a) != NEGATIVE:
        # With sums of rates named, only the sum of all equations shows that the flows balance.
        with suppress(NoSuchResultError):
            balanced = curvature(right_null_vector(model, found, through_total=True))
            if signs.without_factoring(balanced) == NEGATIVE:
                return sp.false
    if len(a.num) > MOST_TERMS and not definite(signs.without_factoring(a)) and len(right) < 20:
        # Multiplied out it would fill pages, so the null vector's entries stay whole, as in print.
        whole = {i: ring.group(w, tidy(w)) if len(w.num) > 1 else w for i, w in right.items()}
        return sp.Gt(
            tidy(curvature(whole)).xreplace({found.parameter: tidy(found.value)}), 0, evaluate=False
        )
    for requirement in found.requirements:
        signs = signs.given(requirement, POSITIVE)
    # Most factors have a plain sign before the critical value goes in, and are then never built.
    sign, unsettled = signs.split(a)
    rest = ring.product(found.at_value(ring.of(factor)) ** power for factor, power in unsettled)
    value = ring.zero if sign == ZERO else rest if sign == POSITIVE else -rest
    return Leading(value, near.signs.assuming([reached(model, found)]))


def right_null_vector(model: Model, found: Threshold, *, through_total: bool = False) -> Vector:
    """Solve all rows but one, which holds at the critical value. The parameter stays free."""
    near, first = linearisation(model), found.block[0]
    ring = near.signs.ring
    rows = jacobian_rows(model, model.uninfected)
    gone = eliminated(model, choose_disease_free(model).laws)
    if through_total and rows:
        total: Vector = {}
        for row in jacobian_rows(model, model.states).values():
            total = combined(total, row, ring.one)
        rows[min(rows)] = total
    rows |= {model.states.index(x): near.gradient(value - x) for x, value in gone.items()}
    if len(rows) >= MANY_CLASSES:
        rows = {
            i: {j: with_named_sums(model, x, found.parameter) for j, x in row.items()}
            for i, row in rows.items()
        }
    matrix = found.jacobian | rows
    try:
        return _null_vector(matrix, first, ring.one)
    except ZeroDivisionError:
        raise NoSuchResultError(SECOND_ZERO) from None


def left_null_vector(found: Threshold) -> Vector:
    return _null_vector(transposed(found.jacobian), found.block[0], found.value.ring.one)


def _null_vector(matrix: Matrix, first: int, one: Ratio) -> Vector:
    rest = [i for i in matrix if i != first]
    column = {i: -matrix[i][first] for i in rest if first in matrix[i]}
    return {first: one, **Elimination(one.ring, submatrix(matrix, rest, rest)).solve(column)}


def _projected(model: Model, right: Vector, left: Vector, point: dict[Symbol, Series]) -> Series:
    """The second-order terms of v·f(point + u w), where u is variable 0."""
    signs = linearisation(model).signs
    moved = {model.states[i]: {**point[model.states[i]], (0,): w} for i, w in right.items()}
    expansion = Expansion(signs, point | moved, 2)
    result: Series = {}
    for i, weight in left.items():
        for key, value in expansion(model.equations[model.states[i]]).items():
            if len(key) == 2:
                result[key] = result.get(key, signs.ring.zero) + value * weight
    return result
