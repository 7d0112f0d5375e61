"""Whether a function rises along the flow, in floats, at seeded states of a region."""

import random
from collections.abc import Iterator, Mapping, Sequence

import sympy as sp
from sympy import Basic, Expr, Symbol

from epimodels.structure.flows import value_at

DRAWS, STEP, ROUNDING = 3, 1e-6, 1e-9
Floats = Mapping[Symbol, float]


def holds(condition: Basic, point: Floats, slack: float = 0) -> bool:
    """An inequality at a point. Any other condition counts as false, unless it is ``true``."""
    if not isinstance(condition, sp.Lt | sp.Le | sp.Gt | sp.Ge):
        return condition is sp.true
    high, low = value_at(condition.gts, point), value_at(condition.lts, point)
    return high + slack * abs(high) > low


def states_in(
    classes: Sequence[Symbol], values: Floats, region: Sequence[Basic], zeros: Sequence[Expr]
) -> Iterator[Floats]:
    """Positive states within some bounds on totals, at which these affine functions vanish."""
    generator = random.Random(0)
    for _ in range(DRAWS):
        state = {**values, **{x: 10 ** generator.uniform(-2, 0) for x in classes}}
        for side in region:
            is_ceiling = isinstance(side, sp.Le)
            if (is_ceiling and side.lhs.is_Add) or not holds(side, state):
                share = generator.uniform(0.5, 1) if is_ceiling else 1
                _scale(state, classes, side.lhs - share * side.rhs)
        for zero in zeros:
            _scale(state, classes, zero)
        small = ROUNDING * max(state[x] for x in classes)
        level = all(abs(value_at(zero, state)) <= small for zero in zeros)
        if level and all(holds(side, state, ROUNDING) for side in region):
            yield state


def _scale(state: dict[Symbol, float], classes: Sequence[Symbol], zero: Expr) -> None:
    members = zero.free_symbols.intersection(classes)
    full, empty = value_at(zero, state), value_at(zero, state | dict.fromkeys(members, 0.0))
    if empty * (empty - full) > 0:
        state |= {x: state[x] * empty / (empty - full) for x in members}


def rises(equations: Mapping[Symbol, Expr], function: Expr, state: Floats) -> bool:
    """By a central difference in each class. A rise within the error of that does not count."""
    change = error = 0.0
    for x in function.free_symbols & equations.keys():
        up, down = (value_at(function, {**state, x: state[x] * (1 + t)}) for t in (STEP, -STEP))
        speed = value_at(equations[x], state) / (2 * STEP * state[x])
        change += (up - down) * speed
        error += (1e-6 * abs(up - down) + 1e-13 * abs(up)) * abs(speed)
    return change > error
