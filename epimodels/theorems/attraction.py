"""Global stability, and its witnesses from the steps that the search has found."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.ratio import Ratio
from checks.algebra.tidy import tidy
from checks.formulas.calculus import Field
from checks.page.theorem import Theorem
from epimodels.structure.domain import fresh_symbol
from epimodels.symbolic.names import unfolded
from epimodels.symbolic.stability.endemic import Attraction
from epimodels.symbolic.stability.extinction import Extinction
from epimodels.symbolic.stability.known import Known
from epimodels.symbolic.stability.persistence import spreading
from epimodels.symbolic.stability.rates import Frame
from epimodels.symbolic.stability.region import Region
from epimodels.symbolic.stability.steps import Comparison, Descent, Plane, State, Step

Witnesses = dict[str, Any]


def Attracts(
    field: Field, state: State, region: Witnesses, steps: Sequence[Witnesses], *totals: Expr
) -> Theorem:
    """A state is stable, and attracts each nonnegative solution on which the ``totals`` are zero.

    ``region`` bounds the solutions, and the ``steps`` narrow their limit sets down to the state.
    """
    claim = {"field": field, "state": state, "totals": totals or None}
    conclusion = "So the equilibrium is stable, and attracts each nonnegative solution."
    return Theorem("attracts", claim, {"region": region, "steps": steps}, conclusion)


def decaying(rates: Mapping[Expr, Expr]) -> Witnesses:
    """The step by which each of these affine gaps, while positive, falls at least at its rate."""
    matrix = sp.diag(*(-rate for rate in rates.values())).tolist()
    return {"gaps": list(rates), "matrix": matrix, "weights": [1] * len(rates)}


def region_witnesses(frame: Frame, region: Region, totals: Sequence[Basic]) -> Witnesses:
    """The size is a sum of ceilings and totals in which each class has a positive weight."""
    sides = []
    for gap in (law.lhs - law.rhs for law in totals):
        slopes = [frame.ring(gap.diff(x)) for x in frame.stars if gap.has(x)]
        side = next((k for k in (1, -1) if all(frame.is_positive(c * k) for c in slopes)), 0)
        sides.append(-side * sp.S.Half ** len(totals) if gap.has(*frame.sums) else side)
    floors = len(region.comparison.gaps) - region.ceilings
    size = [1] * region.ceilings + [0] * floors + sides
    return _system(frame, region.comparison) | {"divisors": region.divisors, "size": size}


def dying_out(
    frame: Frame, extinction: Extinction, rest: State, field: Field | None = None
) -> Witnesses:
    """With the ``field``, the proof is by LaSalle's principle, and covers the threshold itself."""
    steps: list[Witnesses] = []
    for step in extinction.steps:
        if field and isinstance(step, Comparison) and step.gaps[0] in frame.model.infected:
            steps += _at_threshold(frame, step, field)
        else:
            steps += _steps(frame, [step])
    return {"steps": [*steps, *_sums(frame, rest)]}


def endemic_names(frame: Frame) -> State:
    return {**frame.stars, **{x: fresh_symbol(frame.model, f"{x}_star") for x in frame.sums}}


def persisting(known: Known, attraction: Attraction, rest: State) -> Witnesses:
    frame, persistence, method = known.frame, attraction.persistence, attraction.method
    inside = dict.fromkeys(frame.stars, sp.S.One)
    for law in known.laws:
        inside |= {x: tidy(law.value / w / len(law.total)) for x, w in law.total.items()}
    feeds = [feed for x in persistence.core for feed in spreading(x, persistence.feeds)]
    feeds += [(total.args[:1], x) for x, total in frame.sums.items()]
    steps = [*_steps(frame, attraction.others), *_sums(frame, endemic_names(frame))]
    witnesses = {
        "endemic": endemic_names(frame),
        "inside": inside | {x: total.xreplace(inside) for x, total in frame.sums.items()},
        "growth": _system(frame, persistence.growth, growing=True),
        "without": [*_steps(frame, persistence.without), *_sums(frame, rest)],
        "feeds": [[*sources, x] for sources, x in dict.fromkeys(feeds)],
    }
    if not isinstance(method, Plane):
        return witnesses | {"steps": [*_descent(method), *steps]}
    sums = {x: total.xreplace(method.eliminated) for x, total in frame.sums.items()}
    plane = {"classes": method.classes, "gone": {**method.eliminated, **sums}}
    return witnesses | {"steps": steps, "plane": plane | {"multiplier": method.multiplier}}


def _sums(frame: Frame, target: State) -> list[Witnesses]:
    return [{"zeros": _gaps(target, frame.sums)}] if frame.sums else []


def _steps(frame: Frame, steps: Iterable[Step]) -> list[Witnesses]:
    return [
        (_system(frame, step) if isinstance(step, Comparison) else {})
        | {"zeros": _gaps(step.settles, step.settles)}
        for step in steps
    ]


def _gaps(state: State, classes: Iterable[Symbol]) -> list[Expr]:
    return [x - state[x] for x in classes]


def _descent(descent: Descent) -> Iterator[Witnesses]:
    later = [x for x in descent.settles if x not in descent.at_once]
    yield {
        "function": descent.function,
        "ratios": descent.ratios,
        "weights": [mean.weight for mean in descent.means],
        "powers": [mean.powers for mean in descent.means],
        "losses": [decline.weight * decline.gap for decline in descent.declines],
        "steady" if later else "zeros": _gaps(descent.settles, descent.at_once),
    }
    yield from ({"zeros": _gaps(descent.settles, [x])} for x in later)


def _at_threshold(frame: Frame, step: Comparison, field: Field) -> list[Witnesses]:
    """The weighted sum falls unless each class meets its bound, and that empties them in turn."""
    system = _system(frame, step)
    classes, rows, weights = system["gaps"], system["matrix"], system["weights"]
    ring = frame.ring
    bounds = [sp.Add(*(c * y for c, y in zip(row, classes, strict=True))) for row in rows]
    slacks = [bound - field.ddt(x) for x, bound in zip(classes, bounds, strict=True)]
    sums = (
        -sum((ring(w) * ring(c) for w, c in zip(weights, column, strict=True)), ring.zero)
        for column in zip(*rows, strict=True)
    )
    losses = [w * slack for w, slack in zip(weights, slacks, strict=True)]
    losses += [tidy(c) * x for c, x in zip(sums, classes, strict=True) if c]
    function = sp.Add(*(w * x for w, x in zip(weights, classes, strict=True)))
    steady = [
        bound - field.equations[x].xreplace(frame.sums)
        for x, bound in zip(classes, bounds, strict=True)
        if ring(bound - frame.model.equations[x])
    ]
    form = {"function": function, "ratios": [], "weights": [], "powers": [], "losses": losses}
    return [form | {"steady": steady}, *({"steady": [x]} for x in classes)]


def _system(frame: Frame, step: Comparison, growing: bool = False) -> Witnesses:
    ring, size = frame.ring, len(step.gaps)
    weights = [ring(unfolded(w, step.names)) for w in step.weights] or [ring.zero] * size
    for i in range(size):  # Polynomials are far cheaper to check than their quotients.
        if frame.is_positive(below := ring.of(weights[i].den)):
            weights = [w * below for w in weights]
    matrix = {place: ring(entry) for place, entry in step.matrix.items()}
    order = _order(frame, matrix, weights, growing)
    return {
        "gaps": [step.gaps[i] for i in order],
        "matrix": [[step.matrix.get((i, j), sp.S.Zero) for j in order] for i in order],
        "weights": [tidy(weights[i]) for i in order],
    }


def _order(
    frame: Frame, matrix: Mapping[tuple[int, int], Ratio], weights: list[Ratio], growing: bool
) -> list[int]:
    """The order in which the trusted side's test of dominance rules the classes out."""
    ring, everyone = frame.ring, range(len(weights))
    vanishing = {ring.index[p]: 0 for p in frame.model.nonnegative if p in ring.index}

    def lasts(value: Ratio) -> bool:
        return not value.num.subs(vanishing).is_zero()

    def feeds_earlier(j: int) -> bool:
        links = (matrix[i, j] * (1 if growing else weights[i]) for i in order if (i, j) in matrix)
        return any(map(lasts, links))

    def is_unfed(j: int) -> bool:
        return all(i in order or i == j or (j, i) not in matrix for i in everyone)

    columns = ([weights[i] * matrix[i, j] for i in everyone if (i, j) in matrix] for j in everyone)
    order = [j for j, column in enumerate(columns) if lasts(sum(column, ring.zero))]
    while left := [j for j in everyone if j not in order]:
        order.append(next(chain(filter(feeds_earlier, left), filter(is_unfed, left), left)))
    return order
