"""Where solutions go, from seeded starts: far out, inside, and close to the faces."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence

from sympy import Basic, Symbol

from checks.errors import NotDerivedError
from epimodels.numeric.arithmetic.kernels import evaluate
from epimodels.numeric.dynamics.trajectories import limit
from epimodels.numeric.points import Point, State
from epimodels.structure.model import Model

NEARBY, NEAR_FACE = 1e-2, 1e-6


def starts(
    model: Model, point: Point, scale: float, totals: Sequence[Basic], count: int
) -> Iterator[dict[Symbol, float]]:
    """Positive states with the conserved totals. In every other one, most classes are nearly 0."""
    generator = random.Random(0)
    for k in range(count):
        state = {x: scale * 10 ** generator.uniform(-1.5, 0.5) for x in model.states}
        if k % 2:
            kept = generator.choice(
                model.states if k % 4 == 1 else model.uninfected or model.states
            )
            state = {x: value * (1 if x == kept else NEAR_FACE) for x, value in state.items()}
        if moved := on_totals(state, {**model.values, **point}, totals):
            yield moved


def on_totals(
    state: Mapping[Symbol, float], point: Point, totals: Sequence[Basic]
) -> dict[Symbol, float] | None:
    """The state with the classes that add to each total scaled to meet it, if that can be done."""
    moved = dict(state)
    for law in totals:
        gap = law.lhs - law.rhs
        members = [x for x in moved if gap.has(x) and not gap.diff(x).could_extract_minus_sign()]
        full, empty = (
            float(evaluate(gap, {**point, **moved, **{x: moved[x] * k for x in members}}))
            for k in (1, 0)
        )
        if empty * (full - empty) >= 0:
            return None
        moved |= {x: moved[x] * empty / (empty - full) for x in members}
    sides = ([float(evaluate(side, {**point, **moved})) for side in law.args] for law in totals)
    size = max(moved.values())
    return moved if all(math.isclose(*pair, abs_tol=1e-9 * size) for pair in sides) else None


def draws_back(
    model: Model, point: Point, state: State, totals: Sequence[Basic], count: int = 2
) -> bool:
    """Whether solutions from seeded starts beside an equilibrium return to it.

    Its empty classes start near their faces. The basin may be small, so a start that goes
    elsewhere is tried again much closer. Raises NotDerivedError if none settles.
    """
    generator, values = random.Random(0), {**model.values, **point}
    rest = {x: float(state[x]) for x in model.states}
    size = max(rest.values()) or 1.0

    def returns(distance: float) -> bool:
        start = {
            x: value * (1 + distance * generator.uniform(-1, 1))
            or size * distance * generator.uniform(0.1, 1)
            for x, value in rest.items()
        }
        if not (moved := on_totals(start, values, totals)):
            raise NotDerivedError("no start with the conserved totals was found")
        end = limit(model, point, moved, conserved=totals)
        return all(abs(end[x] - rest[x]) <= 1e-5 * size for x in rest)

    return all(returns(NEARBY) or returns(NEAR_FACE) for _ in range(count))


def limits(
    model: Model, point: Point, scale: float, totals: Sequence[Basic], count: int = 4
) -> list[State]:
    """The limit of each solution that settles. Raises NotDerivedError if none does."""
    found = []
    for start in starts(model, point, scale, totals, count):
        try:
            found.append(limit(model, point, start, conserved=totals))
        except NotDerivedError:
            continue
    if not found:
        raise NotDerivedError("no solution settles")
    return found
