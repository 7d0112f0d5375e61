"""The derivative of a Volterra function as a sum of terms c*(1 - m), with no c negative.

Each m is a product of powers of the ratios x/x*. Since 1 - m <= -log(m), the sum is not positive
if the logarithms cancel, which is the weighted inequality of arithmetic and geometric means.
"""

from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.polynomials import degree
from checks.algebra.ratio import Ratio
from checks.algebra.tidy import tidy
from checks.factoring import coefficients
from epimodels.structure.domain import signs_of
from epimodels.structure.model import Model

Powers = tuple[int, ...]


def by_means(model: Model, function: Expr) -> dict[str, Any] | None:
    """The witnesses of that form, if the derivative has one. Their signs remain to be proved."""
    ring, states = signs_of(model).ring, model.states
    if not function.free_symbols <= {*states, *model.parameters}:
        return None
    slopes = {x: ring(function.diff(x)) for x in states}
    centres = {x: centre for x in states if (centre := _centre(slopes[x], x))}
    change = sum((slopes[x] * ring(model.equations[x]) for x in states), ring.zero)
    terms = _monomials(change, states)
    if not centres or terms is None:
        return None
    ratios = {x: x / tidy(centres[x]) if x in centres else x for x in states}
    weights, losses = dict[Powers, Expr](), dict[Powers, Expr]()
    for powers, c in terms.items():
        scale = ring.product(
            centres[x] ** k for x, k in zip(states, powers, strict=True) if x in centres
        )
        centred = all(x in centres for x, k in zip(states, powers, strict=True) if k)
        if any(powers):
            (weights if centred else losses)[powers] = tidy(-c * scale)

    def monomial(powers: Powers) -> Expr:
        return sp.Mul(*(ratios[x] ** k for x, k in zip(states, powers, strict=True)))

    return {
        "ratios": list(ratios.values()),
        "weights": list(weights.values()),
        "powers": list(weights),
        "losses": [c * monomial(powers) for powers, c in losses.items()],
    }


def _centre(slope: Ratio, x: Symbol) -> Ratio | None:
    """The x* of a slope w*(1 - x*/x)."""
    index = slope.ring.index[x]
    if not slope or degree(slope.num, index) != 1 or degree(slope.den, index) != 1:
        return None
    constant, leading = map(slope.ring.of, coefficients(slope.num, index))
    return -constant / leading


def _monomials(change: Ratio, states: tuple[Symbol, ...]) -> dict[Powers, Ratio] | None:
    """The coefficient of each product of powers of the classes, if that is all that there is."""
    ring = change.ring
    n = len(states)
    below = {tuple(map(int, monomial[:n])) for monomial in change.den.monoms()}
    if len(below) > 1 or ring.hides(change.num * change.den, states):
        return None
    (shift,) = below
    ones = dict.fromkeys(range(n), 1)
    groups: dict[Powers, dict[Powers, int]] = {}
    for monomial, c in change.num.terms():
        powers = tuple(int(k) - s for k, s in zip(monomial, shift, strict=False))
        groups.setdefault(powers, {})[(0,) * n + monomial[n:]] = c
    divisor = ring.of(change.den.subs(ones))
    return {k: ring.of(ring.context.from_dict(terms)) / divisor for k, terms in groups.items()}
