"""Solutions in time: trajectories, their limits, and the separatrix of a planar saddle."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from mpmath import mpf
from sympy import Basic, Integer, Symbol

from checks.errors import NotDerivedError
from epimodels.numeric.arithmetic.kernels import float_function, numpy_derivatives
from epimodels.numeric.points import Point, State, pick, precise
from epimodels.numeric.system import System, find_zero
from epimodels.structure.model import Model

TOLERANCE = 1e-10
MOST_EVALUATIONS = 400_000


@dataclass(frozen=True)
class Trajectory:
    """Numpy arrays of times and of each compartment; ``trajectory[I]`` is one of the latter."""

    times: Any
    states: dict[Symbol, Any]
    between: Callable[[Any], Any] | None = None
    """The states at any times, one row to a compartment, if ``dense`` was asked for."""

    def __getitem__(self, compartment: Symbol) -> Any:
        return self.states[compartment]

    @property
    def end(self) -> dict[Symbol, float]:
        return {x: float(values[-1]) for x, values in self.states.items()}


def integrate(
    model: Model,
    point: Point | None,
    start: Point,
    until: float,
    *,
    samples: int | None = None,
    tolerance: float = TOLERANCE,
    dense: bool = False,
    watch: Callable[[float, Any], None] | None = None,
) -> Trajectory:
    """The solution from a state, at evenly spaced ``samples`` or at the solver's own steps.

    The error is relative in each compartment, so that an infection which falls very low and
    returns is followed faithfully. A compartment that starts empty and has no inflow stays empty.
    ``watch`` sees each time and state that the solver tries.
    """
    return _solve(System.of(model, point), start, until, samples, None, tolerance, dense, watch)


def _solve(
    system: System,
    start: Point,
    until: float,
    samples: int | None = None,
    stop: Callable[[float, Any], float] | None = None,
    tolerance: float = TOLERANCE,
    dense: bool = False,
    watch: Callable[[float, Any], None] | None = None,
) -> Trajectory:
    import numpy as np
    from scipy.integrate import solve_ivp

    states = system.states
    fixed = {name: float(value) for name, value in system.values.items()}
    rates = float_function(system.rates, states, fixed)
    budget = iter(range(MOST_EVALUATIONS))
    first = np.array([float(value) for value in pick(start, states)])
    # Cut loose from the others, or the solver's linear algebra would seed them with round-off.
    empty = _staying_empty(system, {x for x, a in zip(states, first, strict=True) if a == 0})
    moves = np.array([x not in empty for x in states])

    def slope(time: float, x: Any) -> Any:
        if watch:
            watch(time, x)
        if next(budget, None) is None:
            raise NotDerivedError("the integration takes too many steps; try a shorter time")
        if not sum(map(abs, x.tolist())) < 1e30 * max(size, 1):
            raise NotDerivedError("the solution blows up")
        return np.where(moves, rates(x), 0) if empty else rates(x)

    def linearisation(_: float, x: Any) -> Any:
        where = fixed | dict(zip(states, x, strict=True))
        return np.where(np.outer(moves, moves), numpy_derivatives(system.rates, states, where), 0)

    size = np.abs(first).max() or 1.0
    seeded = [x in system.infected and a > 0 for x, a in zip(states, first, strict=True)]
    with np.errstate(all="ignore"):
        result = solve_ivp(
            slope,
            (0, float(until)),
            first,
            method="LSODA",
            jac=linearisation,
            rtol=tolerance,
            atol=size * np.where(seeded, 1e-250 if dense else 1e-100, 1e-20),
            t_eval=None if samples is None else np.linspace(0, float(until), samples),
            events=stop,
            dense_output=dense,
        )
    if not result.success or not np.isfinite(result.y).all():
        raise NotDerivedError(f"the integration failed: {result.message}")
    return Trajectory(result.t, dict(zip(states, result.y, strict=True)), result.sol)


def _staying_empty(system: System, empty: set[Symbol]) -> set[Symbol]:
    """The largest set of these compartments whose rates are zero while all of them are."""
    there = {**system.values, **dict.fromkeys(empty, Integer(0))}
    rates = zip(system.states, system.rates, strict=True)
    unfed = {x for x, rate in rates if x in empty and rate.xreplace(there) == 0}
    return empty if unfed == empty else _staying_empty(system, unfed)


@precise
def limit(
    model: Model, point: Point | None, start: Point, *, conserved: Sequence[Basic] = ()
) -> State:
    """The equilibrium to which the solution from a state tends.

    An isolated one is refined to 50 digits; one on a continuum has the integration's accuracy.
    Raises NotDerivedError if the solution does not settle, as on a cycle.
    """
    import numpy as np

    system = System.of(model, point, conserved)
    state = dict(zip(system.states, map(float, pick(start, system.states)), strict=True))
    size = max(map(abs, state.values())) or 1.0
    slopes = numpy_derivatives(system.rates, system.states, {**system.values, **state})
    span = 10 / (np.abs(np.linalg.eigvals(slopes)).max() or 1.0)
    moved = np.inf
    for _ in range(24):
        run = _solve(system, state, span)
        state, span = run.end, 2 * span
        widest = max(run.states.values(), key=np.ptp)
        before, moved = moved, np.ptp(widest)
        size = max(size * 1e-6, *map(abs, state.values()))
        if moved <= 1e-5 * size and (rest := _settled(system, state, size, moved)):
            return rest
        swings = np.count_nonzero(np.diff(widest > widest.mean()))
        if swings > 40 and moved > 0.99 * before:
            break
    raise NotDerivedError("the solution does not settle at an equilibrium")


def _settled(system: System, state: dict[Symbol, float], size: float, moved: float) -> State | None:
    """The equilibrium beside a state, unless the solution is only passing it."""
    near = {x: mpf(value) for x, value in state.items()}
    try:
        rest = find_zero(system.square(near), near, system.numbers)
    except NotDerivedError:
        if moved > 1e-11 * size:
            return None
        rest = near
    if any(abs(rest[x] - near[x]) > 1e-5 * size for x in near):
        return None
    # A compartment that is exactly empty stays so, and cannot carry the solution away.
    alive = [k for k, x in enumerate(system.states) if state[x] != 0]
    leading = system.eigenvalues_within(rest, alive)
    noise = 1e-9 * max(map(abs, leading), default=0)
    return rest if all(z.real <= noise for z in leading) else None


@precise
def separatrix(
    model: Model, point: Point | None, saddle: Point, *, conserved: Sequence[Basic] = ()
) -> dict[Symbol, Any]:
    """The stable manifold of a saddle in a plane, as an array for each compartment.

    The curve runs through the saddle. Each end is where it leaves the nonnegative states, comes
    to rest, or gets ten times as far out as the saddle. Totals may reduce the model to a plane.
    """
    import numpy as np

    system = System.of(model, point, conserved)
    rest = system.equilibrium_near(saddle)
    rates = [float(z.real) for z in system.eigenvalues(rest)]
    if len(rates) != 2 or not rates[0] > 0 > rates[1]:
        raise NotDerivedError("a separatrix needs a saddle of a model with two free compartments")
    centre = np.array([float(rest[x]) for x in system.states])
    where, size = system.where(rest), np.abs(centre).max()
    shifted = numpy_derivatives(system.rates, system.states, where) - rates[1] * np.eye(len(centre))
    normals = numpy_derivatives((*system.laws, *system.integrals), system.states, where)
    inward = np.linalg.svd(np.vstack([shifted, normals]))[2][-1]

    def leaves(_: float, x: Any) -> float:
        return min(x.min() + 1e-12 * size, 10 * size - x.max())

    leaves.terminal = True  # type: ignore[attr-defined]
    plane = system.on_totals(rest)
    halves = []
    for side in (-1, 1):
        first = centre + side * 1e-7 * size * inward
        start = dict(zip(system.states, first, strict=True))
        run = _solve(plane, start, 60 / rates[1], stop=leaves) if first.min() >= 0 else None
        halves.append(np.array([[*(run[x] if run else ())] for x in system.states]))
    curve = np.hstack([halves[0][:, ::-1], centre[:, None], halves[1]])
    return dict(zip(system.states, curve, strict=True))
