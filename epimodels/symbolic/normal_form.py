"""The flow on the centre manifold at R0 = 1, order by order."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.linear import Elimination, Matrix, dot
from checks.algebra.ratio import Ratio
from checks.algebra.signs import Signs
from checks.algebra.taylor import Expansion, Series, scaled, total
from checks.algebra.tidy import tidy
from checks.errors import NotDerivedError
from checks.formulas.printing import to_text
from epimodels.structure.domain import fresh_symbol, per_model
from epimodels.structure.model import Model
from epimodels.structure.totals import eliminated
from epimodels.symbolic.centre_manifold import right_null_vector
from epimodels.symbolic.disease_free import choose_disease_free
from epimodels.symbolic.linearisation import linearisation
from epimodels.symbolic.threshold import Threshold, chosen_parameter, threshold


@dataclass(frozen=True)
class NormalForm:
    """A centre-manifold reduction in a coordinate x and an unfolding parameter ε.

    Put ``manifold`` for the compartments and ``parameter_value`` for the parameter. Then, up to
    terms in (x, ε) of degree above ``order``, each compartment's equation equals
    ``manifold[compartment].diff(x) * flow``, and ``coordinate`` equals x.
    """

    x: Symbol
    epsilon: Symbol
    order: int
    flow: Expr
    """x' as a polynomial in x and ε."""
    coefficients: Mapping[tuple[int, int], Expr]
    """The coefficient of x^i ε^j in the flow, under (i, j), for all i + j up to the order."""
    manifold: Mapping[Symbol, Expr]
    """Every compartment as a polynomial in x and ε."""
    parameter: Symbol
    parameter_value: Expr
    """The parameter as a polynomial in ε; exact if the unfolding is linear in it."""
    coordinate: Expr
    """What x stands for. It is zero at the disease-free state."""
    unfolding: Expr
    """What ε stands for. It is zero at the critical value."""


@per_model
def normal_form(
    model: Model,
    coordinate: Expr | None = None,
    unfolding: Expr | None = None,
    parameter: Symbol | None = None,
    *,
    order: int = 3,
    symbols: tuple[Symbol, Symbol] | None = None,
) -> NormalForm:
    """Reduce the model to one equation near the disease-free state at R0 = 1.

    ``coordinate`` is a function of the compartments, by default the class that infection enters,
    and is measured from the disease-free state. ``unfolding`` is a function of ``parameter``, by
    default the parameter itself, and is measured from the critical value. The other parameters
    stay fixed, and the results are written in them. ``symbols`` names x and ε.
    """
    found, signs = threshold(model, chosen_parameter(model, parameter)), linearisation(model).signs
    ring, p, rest = signs.ring, found.parameter, choose_disease_free(model)
    x, epsilon = symbols or (fresh_symbol(model, "x", "u"), fresh_symbol(model, "epsilon", "eps"))
    coordinate = model.states[found.block[0]] if coordinate is None else coordinate
    coordinate -= tidy(ring(coordinate.xreplace(dict(rest.state))))
    unfolding = p if unfolding is None else unfolding
    unfolding -= tidy(found.at_value(ring(unfolding)))
    # A conserved total stands in for the equation of one compartment, which then has no motion.
    gone = eliminated(model, rest.laws)
    equations = [gone[s] - s if s in gone else model.equations[s] for s in model.states]
    moves = [s not in gone for s in model.states]

    point = {p: _inverse(unfolding, found, order, signs)}
    point |= {s: {(): found.at_value(ring(value))} for s, value in rest.state.items()}
    n = len(model.states)
    probe = {s: {**point[s], (i,): ring.one} for i, s in enumerate(model.states)}
    linear = Expansion(signs, {**probe, p: {(): found.value}}, 1)
    bordered: Matrix = dict(enumerate(map(linear.gradient, [*equations, coordinate])))
    right = {i: found.at_value(w.ungrouped()) for i, w in right_null_vector(model, found).items()}
    length = dot(ring, bordered[n], right)
    if not length:
        raise NotDerivedError(f"{to_text(coordinate)} does not vary along the centre direction")
    for i, w in right.items():
        point[model.states[i]][0,] = w / length
        if moves[i] and w:
            bordered[i][n] = -w / length
    homological = Elimination(ring, bordered)

    flow: Series = {}
    for degree in range(1, order + 1):
        expansion = Expansion(signs, point, degree)
        residuals = [expansion(f) for f in (*equations, coordinate)]
        for i, s in enumerate(model.states):
            motion = expansion.product(_slope(point[s]), flow) if moves[i] else {}
            residuals[i] = total(residuals[i], scaled(motion, -ring.one))
        for key in {key for r in residuals for key in r if len(key) == degree} - {(0,)}:
            step = homological.solve({i: -r[key] for i, r in enumerate(residuals) if key in r})
            for i, value in step.items():
                (flow if i == n else point[model.states[i]])[key] = value

    def written(series: Series) -> Expr:
        terms = (tidy(c) * x ** key.count(0) * epsilon ** key.count(1) for key, c in series.items())
        return sp.Add(*terms)

    powers = [(i, j) for i in range(order + 1) for j in range(order + 1 - i)]
    return NormalForm(
        x,
        epsilon,
        order,
        written(flow),
        {(i, j): tidy(flow.get((0,) * i + (1,) * j, ring.zero)) for i, j in powers},
        {s: written(point[s]) for s in model.states},
        p,
        written(point[p]),
        coordinate,
        unfolding,
    )


def _inverse(unfolding: Expr, found: Threshold, order: int, signs: Signs) -> Series:
    """The parameter as a series in the unfolding, which is variable 1."""
    p = found.parameter
    slope = Expansion(signs, {p: {(): found.value, (1,): signs.ring.one}}, 1)(unfolding).get((1,))
    if not slope:
        raise NotDerivedError(f"the unfolding does not vary with {p} at the critical value")
    series: Series = {(): found.value, (1,): slope**-1}
    for degree in range(2, order + 1):
        excess: Ratio | None = Expansion(signs, {p: series}, degree)(unfolding).get((1,) * degree)
        if excess:
            series[(1,) * degree] = -excess / slope
    return series


def _slope(series: Series) -> Series:
    """The derivative in variable 0."""
    return {key[1:]: value * key.count(0) for key, value in series.items() if 0 in key}
