"""Parameter values with a positive equilibrium of a wanted kind, as exact rational numbers.

The state and the parameters move together, so that no equilibrium is ever solved for.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from epimodels.numeric.arithmetic.kernels import numpy_derivatives, numpy_values
from epimodels.numeric.exact.rounding import Exact, rational_zeros
from epimodels.structure.flows import terms
from epimodels.structure.model import Model

STARTS, STEPS, MARGIN, NUDGE = 48, 60, 0.01, 1e-6


@dataclass(frozen=True)
class _Problem:
    model: Model
    totals: tuple[Expr, ...]
    conditions: tuple[Basic, ...]
    unstable: bool
    absent: Exact

    @property
    def present(self) -> tuple[Symbol, ...]:
        return tuple(x for x in self.model.states if x not in self.absent)

    @property
    def names(self) -> tuple[Symbol, ...]:
        return (*self.present, *self.model.parameters)

    @property
    def equations(self) -> tuple[Expr, ...]:
        fixed = (c.lhs - c.rhs for c in self.conditions if isinstance(c, sp.Eq))
        equations = (*(self.model.equations[x] for x in self.present), *self.totals, *fixed)
        return tuple(equation.xreplace(self.absent) for equation in equations)


def equilibrium_examples(
    model: Model,
    totals: Sequence[Basic],
    conditions: Sequence[Basic],
    unstable: bool = False,
    absent: Iterable[Symbol] = (),
) -> Iterator[Exact]:
    """Points with an exact equilibrium that, in floats, meet the conditions. Only the ``absent``
    classes are empty.

    Those nearest to the model's values come first. The caller checks the conditions exactly.
    """
    import numpy as np

    gaps, zeros = tuple(t.lhs - t.rhs for t in totals), dict.fromkeys(absent, sp.S.Zero)
    problem = _Problem(model, gaps, tuple(conditions), unstable, zeros)
    residuals, count = _residuals(problem), len(problem.equations)
    random, n = np.random.default_rng(0), len(problem.present)
    centre = np.log([1.0] * n + [float(model.values.get(p) or 0.3) for p in model.parameters])

    def errors(logs: Any) -> Any:
        return residuals(logs)[..., :count]

    for spread in (0, 0.7, 2, 3, 2, 3, 2, 3) if unstable else (0, 0.7, 2, 3):
        logs = centre + random.normal(0, 1, (STARTS, len(centre))) * spread
        logs[:, :n] = random.normal(-2, 3, (STARTS, 1)) + random.normal(0, 1.5, (STARTS, n))
        with np.errstate(all="ignore"):
            logs = _descended(errors, logs, n)
            near = np.abs(residuals(logs)).max(axis=-1) < 1e-9
            if near.any():
                logs = logs[near]
            else:
                logs = _descended(errors, _descended(residuals, logs, len(centre)), len(centre))
            left = residuals(logs)
        good = (np.abs(left[:, :count]).max(axis=-1) < 1e-6) & (left.max(axis=-1) < 0.99 * MARGIN)
        for point in sorted(logs[good], key=lambda z: np.abs(z - centre)[n:].sum())[:3]:
            for exact in rational_zeros(
                problem.equations, dict(zip(problem.names, np.exp(point), strict=True))
            ):
                with np.errstate(all="ignore"):
                    there = residuals(np.log([float(value) for value in exact.values()]))
                if there.max() < MARGIN:
                    yield exact | zeros
                    break


def _residuals(problem: _Problem) -> Callable[[Any], Any]:
    """From logarithms to relative errors: first the equations', then what each margin lacks."""
    import numpy as np

    sums = [tuple(terms(equation)) for equation in problem.equations]
    flat, ends = tuple(t for parts in sums for t in parts), np.cumsum([0, *map(len, sums)])[:-1]
    inequalities = [c for c in problem.conditions if not isinstance(c, sp.Eq)]

    def residuals(logs: Any) -> Any:
        point = {name: np.exp(logs[..., i]) for i, name in enumerate(problem.names)}
        point |= {x: np.zeros(logs.shape[:-1]) for x in problem.absent}
        values = numpy_values(flat, point)
        errors = np.add.reduceat(values, ends, -1) / (
            np.add.reduceat(abs(values), ends, -1) + 1e-300
        )
        margins = [_margin(c, point, problem.model.states) for c in inequalities]
        if problem.unstable:
            margins.append(_instability(problem, point))
        lacks = [np.broadcast_to(np.maximum(MARGIN - m, 0), logs.shape[:-1]) for m in margins]
        return np.nan_to_num(np.concatenate([errors, *(x[..., None] for x in lacks)], -1), nan=9)

    return residuals


def _margin(condition: Basic, point: Mapping[Symbol, Any], states: Sequence[Symbol]) -> Any:
    """Positive where a condition holds."""
    import numpy as np

    if isinstance(condition, sp.And | sp.Or):
        pick = np.minimum if isinstance(condition, sp.And) else np.maximum
        return pick.reduce(
            np.broadcast_arrays(*(_margin(c, point, states) for c in condition.args))
        )
    if isinstance(condition, sp.Not):
        return -_margin(condition.args[0], point, states)
    if not isinstance(condition, sp.Lt | sp.Le | sp.Gt | sp.Ge):
        return 1.0
    sides = numpy_values((condition.gts, condition.lts), point)
    margin = (sides[..., 0] - sides[..., 1]) / (abs(sides).sum(axis=-1) + 1e-300)
    # An equilibrium often lies on the edge of a closed region.
    return margin + MARGIN * (isinstance(condition, sp.Le | sp.Ge) and condition.has(*states))


def _instability(problem: _Problem, point: Mapping[Symbol, Any]) -> Any:
    """The growth rate on the conserved totals, in units of the median decay.

    In any fixed unit, it would be raised most easily by making everything slow.
    """
    import numpy as np

    states, rates = problem.model.states, tuple(problem.model.equations.values())
    # In the logarithms of the classes, so that an equation's error cannot pass for growth.
    errors = numpy_values(rates, point) / np.stack([point[x] + 1e-300 for x in states], -1)
    slopes = numpy_derivatives(rates, states, point) - errors[..., None] * np.eye(len(states))
    slopes = np.nan_to_num(slopes)
    if problem.totals:
        normals = np.nan_to_num(numpy_derivatives(problem.totals, states, point))
        along = np.linalg.svd(normals)[2][..., len(problem.totals) :, :]
        slopes = along @ slopes @ along.swapaxes(-1, -2)
    roots = np.linalg.eigvals(np.clip(np.nan_to_num(slopes), -1e100, 1e100))
    scale = np.median(abs(roots.real), axis=-1) if roots.shape[-1] > 2 else abs(roots).max(axis=-1)
    growth = roots.real / (scale + 1e-9 * abs(roots).max(axis=-1) + 1e-300)[..., None]
    # A slow real mode, such as the total's, would hide the pair that can cross the axis.
    turning = (roots.imag != 0) | (growth > 1e-6)
    return np.arcsinh(np.where(turning, growth, -1e3).max(axis=-1))


def _slopes(function: Callable[[Any], Any], logs: Any, free: int) -> tuple[Any, Any]:
    import numpy as np

    nudges = np.vstack([np.zeros(logs.shape[-1]), NUDGE * np.eye(logs.shape[-1])[:free]])
    values = function(logs[..., None, :] + nudges)
    return values[..., 0, :], ((values[..., 1:, :] - values[..., :1, :]) / NUDGE).swapaxes(-1, -2)


def _descended(function: Callable[[Any], Any], logs: Any, free: int) -> Any:
    """Gauss and Newton's method with the shortest step, in the first ``free`` coordinates."""
    import numpy as np

    logs = logs.copy()
    for _ in range(STEPS):
        errors, slopes = _slopes(function, logs, free)
        if (abs(errors).max(axis=-1) < 1e-11).sum() >= min(STARTS // 4, len(logs)):
            break
        steps = (np.linalg.pinv(slopes, 1e-5) @ errors[..., None])[..., 0]
        logs[:, :free] -= steps / np.maximum(1, abs(steps).max(axis=-1, keepdims=True))
        logs = np.clip(logs, -30, 30)
    return logs
