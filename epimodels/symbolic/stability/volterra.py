"""Volterra functions, with weights from the spanning trees of the graph of infection.

In the ratios u = x/x*, the derivative is a sum of terms c*(1 - m) whose weighted powers cancel
because x* is an equilibrium. It is not positive if no c is negative.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import flint
import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.ratio import Ratio
from checks.algebra.tidy import tidy
from epimodels.symbolic.stability.known import Known
from epimodels.symbolic.stability.rates import ONE, Frame, added, parts_of
from epimodels.symbolic.stability.steps import Decline, Descent, Mean
from epimodels.symbolic.stability.weights import tree_weights

Fluxes = Mapping[Symbol, Mapping[Expr, Ratio]]
"""The value of each term of each equation at the endemic state."""


@dataclass(frozen=True)
class _Terms:
    """The coefficient of each shape in the derivative; a shape stands for its ratio to x*."""

    products: dict[Expr, Ratio]
    declines: list[Decline]
    closed: list[Symbol]
    """The classes that a decline brings to their endemic values."""


def volterra_term(x: Expr, star: Expr) -> Expr:
    return x - star - star * sp.log(x / star)


def find_volterra(
    known: Known, core: Sequence[Symbol], support: Sequence[Symbol]
) -> Descent | None:
    """A function of the ``support``: the classes on which the infected ``core`` depends."""
    frame, stars = known.frame, known.frame.stars
    shapes = dict.fromkeys(shape for x in support for shape in known.rates[x])
    if not all(_is_plain(frame, shape) for shape in shapes):
        return None
    there = {shape: frame.ring(shape.xreplace(stars)) for shape in shapes}
    fluxes = {x: {s: c * there[s] for s, c in known.rates[x].items()} for x in support}
    if not (weights := _weights(frame, fluxes, core)):
        return None
    terms = _terms(frame, fluxes, weights)
    bases = list(dict.fromkeys((*support, *(f.base for s in shapes for f in parts_of(s)[1]))))
    means = []
    for shape, c in terms.products.items():
        if shape in core and c == weights[shape] * sum(fluxes[shape].values(), frame.ring.zero):
            strict = False  # A multiple of that class's own equation, and so zero.
        elif not (strict := frame.is_positive(-c)) and not frame.is_nonnegative(-c):
            return None
        powers = shape.as_powers_dict()
        means.append(Mean(tidy(-c), tuple(int(powers.get(base, 0)) for base in bases), strict))
    moving = _free_together(means, terms.closed, bases)
    if moving is None or (moving and not _is_held(frame, fluxes, moving)):
        return None
    return Descent(
        {x: (tidy(weights[x]), volterra_term(x, stars[x])) for x in support},
        tuple(terms.declines),
        tuple(base / base.xreplace(stars) for base in bases),
        tuple(means),
        {x: stars[x] for x in support},
        tuple(x for x in support if x not in moving),
    )


def _is_plain(frame: Frame, shape: Expr) -> bool:
    """A product of classes, perhaps over K + x for one of them."""
    classes, others = parts_of(shape)
    if not others:
        return True
    base, power = others[0].as_base_exp()
    if len(others) > 1 or power != -1:
        return False
    divisor = frame.rate(base)
    saturates = any(divisor.keys() == {ONE, x} for x in classes)
    return saturates and all(map(frame.is_positive, divisor.values()))


def _weights(frame: Frame, fluxes: Fluxes, core: Sequence[Symbol]) -> dict[Symbol, Ratio] | None:
    graph: dict[Symbol, dict[Symbol, Ratio]] = {x: {} for x in core}
    for x in core:
        for shape, flux in fluxes[x].items():
            carriers = [y for y in parts_of(shape)[0] if y in core]
            if shape != x:
                if len(carriers) != 1 or not frame.is_nonnegative(flux):
                    return None
                graph[x] = added([graph[x], {carriers[0]: flux}])
    weights = tree_weights(graph, frame.ring.one)
    hosts = [x for x in fluxes if x not in core]
    for x in hosts:  # What a susceptible class loses must cancel what the infected ones gain.
        for shape, loss in fluxes[x].items():
            gains = [weights[y] * fluxes[y][shape] for y in core if shape in fluxes[y]]
            if gains and x in parts_of(shape)[0] and x not in weights:
                weights[x] = sum(gains, frame.ring.zero) / -loss
    for x in hosts * len(hosts):  # One that cannot be infected counts like the class it feeds.
        if x not in weights and (fed := [y for y in hosts if y in weights and x in fluxes[y]]):
            weights[x] = weights[fed[0]]
    complete = weights.keys() == fluxes.keys() and all(map(frame.is_positive, weights.values()))
    return weights if complete else None


def _terms(frame: Frame, fluxes: Fluxes, weights: Mapping[Symbol, Ratio]) -> _Terms:
    products = added(
        {shape: flux * weights[x], shape / x: -flux * weights[x]}
        for x, terms in fluxes.items()
        for shape, flux in terms.items()
    )
    declines, closed = [], []
    for shape, c in list(products.items()):
        classes, others = parts_of(shape)
        if len(classes) == len(others) == 1 and frame.is_positive(c):
            x, (base, _) = classes[0], others[0].as_base_exp()
            if (divisor := frame.rate(base)).keys() == {ONE, x}:
                # With q the ratio of the denominator, u/q = u + 1 - q - (u - q)*(q - 1)/q.
                star = frame.stars[x]
                size = frame.ring(star * base.xreplace({x: star}) * base)
                weight = tidy(c * divisor[ONE] * divisor[x] / size)
                declines.append(Decline(weight, (x - star) ** 2))
                closed.append(x)
                products = added([products, {shape: -c, x: c}, {base: -c}])
    products.pop(ONE, None)
    return _Terms(products, declines, closed)


def _free_together(means: list[Mean], closed: list[Symbol], bases: list[Expr]) -> set[Expr] | None:
    """Where every product is 1, these ratios are equal and all others are 1; or None."""
    rows = [list(mean.powers) for mean in means if mean.strict]
    rows += [[int(x == base) for base in bases] for x in closed]
    directions, nullity = flint.fmpz_mat(rows or [[0] * len(bases)]).nullspace()
    steps = {base: directions[i, 0] for i, base in enumerate(bases) if directions[i, 0]}
    return set(steps) if nullity <= 1 and len(set(steps.values())) <= 1 else None


def _is_held(frame: Frame, fluxes: Fluxes, moving: set[Expr]) -> bool:
    """Whether a settled class that the others drain stays put only if their ratio is 1."""
    for x in fluxes.keys() - moving if moving <= fluxes.keys() else ():
        drains: dict[int, list[Ratio]] = defaultdict(list)
        for shape, flux in fluxes[x].items():
            drains[sum(y in moving for y in parts_of(shape)[0])].append(flux)
        if drains.keys() == {0, 1} and frame.is_positive(-sum(drains[1], frame.ring.zero)):
            return True
    return False
