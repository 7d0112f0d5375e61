"""A user's request for a bifurcation diagram or a map of regimes, checked and carried out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from time import monotonic
from typing import Any

import numpy as np
import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import InputError, NotDerivedError, place
from checks.formulas.printing import to_text
from checks.formulas.trees import names_in, substitute
from epimodels.bounded import bounded
from epimodels.numeric.arithmetic.conditions import numpy_holds
from epimodels.numeric.diagrams.axes import Axis
from epimodels.numeric.diagrams.diagram import Diagram, diagram
from epimodels.numeric.diagrams.levels import runs
from epimodels.numeric.diagrams.regime_map import RegimeMap, regime_map
from epimodels.numeric.diagrams.regimes import PIXELS, REGIMES
from epimodels.numeric.points import GENERIC, rational
from epimodels.structure.domain import AmbiguousError
from epimodels.structure.entries import as_list, as_quantity, require_known
from epimodels.structure.model import Model
from epimodels.structure.populations import infected_hosts
from epimodels.structure.ranges import Range, parameter_range, require_values
from epimodels.symbolic.preparation import Prepared, prepare

DEFAULT_TIMEOUT = 120.0
EXTREME = 1e30
WIDEST = 1e12
"""The greatest ratio of a range's ends."""
NARROWEST = 1e-5
"""The least width of a range, as a share of its high end."""


@dataclass(frozen=True)
class Scan:
    model: Model
    """With the values of the parameters that stay fixed."""
    found: Diagram | RegimeMap
    vertical: Expr
    """What a diagram has on its vertical axis, in the author's names."""
    height: Expr
    """The same, in compartments and parameters."""
    notes: tuple[str, ...]

    @property
    def summed(self) -> tuple[Symbol, ...]:
        """The compartments, in their order, if the vertical axis is a plain sum of some."""
        terms = sp.Add.make_args(self.vertical)
        states = tuple(x for x in self.model.states if x in terms)
        return states if len(states) == len(terms) else ()

    @property
    def vertical_text(self) -> str:
        return " + ".join(map(to_text, self.summed)) or to_text(self.vertical)

    def stretches(self, found: Diagram) -> Iterator[tuple[str, str, Any]]:
        """The kind and branch of each, and rows of the parameter, the height and the classes."""
        for branch, parts in (("endemic", found.endemic), ("disease_free", found.disease_free)):
            for part in parts:
                heights = found.heights(self.height, part.values, part.states)
                rows = np.column_stack([part.values, heights, *part.states.values()])
                if len(rows := rows[np.isfinite(heights)]):
                    yield "stable" if part.stable else "unstable", branch, rows


def scan(
    model: Model,
    x: Any,
    y: Any = None,
    vertical: Any = None,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Callable[..., None] = lambda *_: None,
) -> Scan:
    """``x`` and ``y`` are each a parameter's name and the two ends of its range.

    Raises InputError for a bad request, and NotDerivedError if there is no answer in time.
    """
    if not model.infected:
        raise InputError("no class is marked as infected; list them under `infected`")
    ranges = [_range(model, "x", x), *([] if y is None else [_range(model, "y", y)])]
    if len({r.parameter for r in ranges}) < len(ranges):
        raise InputError(f'x and y both vary "{ranges[0].parameter}"; name two parameters')
    require_values(model, besides=[r.parameter for r in ranges])
    if vertical is not None:
        with place("vertical"):
            if y is not None:
                raise InputError("a map has y on its vertical axis; leave out one of the two")
            vertical = as_quantity(vertical)
            known = (*model.states, *model.definitions, *model.parameters)
            require_known(names_in(vertical), known, "a name in the model")

    return _scanned(model, ranges, vertical, timeout, progress)


def _range(model: Model, which: str, given: Any) -> Range:
    with place(which):
        if len(parts := as_list(given)) != 3:
            raise InputError('give a name and the two ends of its range, such as ("beta", 0, 5)')
        found = parameter_range(model, parts[0], parts[1:])
        name, low, high = f'the range of "{found.parameter}"', found.low, found.high
        if high > EXTREME or (low or high) < 1 / EXTREME:
            raise InputError(f"{name} must lie between {1 / EXTREME:g} and {EXTREME:g}")
        if high > WIDEST * low > 0:
            raise InputError(f"{name} is too wide: the limit is a factor of {WIDEST:g}")
        if high - low < NARROWEST * high:
            raise InputError(f"{name} is too narrow: the limit is {NARROWEST:g} of its high end")
    return found


def _scanned(
    given: Model,
    ranges: Sequence[Range],
    vertical: Expr | None,
    timeout: float,
    progress: Callable[..., None],
) -> Scan:
    varied = [r.parameter for r in ranges]
    own = {p: given.values[p] for p in varied if p in given.values}
    # A value that is zero, or equal to another, must not simplify the model.
    typical = {
        r.parameter: (own.get(r.parameter) or rational((r.low + r.high) / 2)) * GENERIC
        for r in ranges
    }
    parameter = given.bifurcation_parameter or varied[0]
    values = {**given.values, **typical}
    moved = replace(given, values=values, bifurcation_parameter=parameter)
    prepared = bounded(partial(_prepared, moved, given), timeout)
    setting = prepared.at_values
    model = setting.model
    for p in varied:
        if p not in model.parameters:
            why = " ".join(note for note in prepared.notes if p.name in note)
            raise InputError(f'no equilibrium depends on "{p}" at these values. {why}'.strip())
    if any(p not in model.values for p in model.parameters):
        raise InputError("a constant total has no value; declare it under `conserved`")
    axes = [_axis(model, r, [p for p in varied if p != r.parameter]) for r in ranges]
    hosts = infected_hosts(model)
    vertical = sp.Add(*hosts) if vertical is None else vertical
    gone = {p: value for p, value in given.values.items() if p not in model.values}
    height = substitute(substitute(vertical, given.definitions), gone)
    if counters := names_in(height) & prepared.counters.keys():
        x = min(counters, key=str)
        raise InputError(f'vertical: "{x}" only keeps a count, and has no value at an equilibrium')
    keywords = setting.over_ranges
    found: Diagram | RegimeMap
    if len(axes) == 1:
        progress("following the branches")
        found = bounded(partial(diagram, model, None, axes[0], **keywords), timeout)
        heights = [found.heights(height, part.values, part.states) for part in found.endemic]
        if heights and not np.isfinite(np.hstack(heights)).any():
            raise InputError(f"vertical: {to_text(vertical)} has no value at the endemic states")
    else:
        allowed = _allowed_pixels(model, *axes)
        found = regime_map(model, own, *axes, progress=_watched(progress, timeout), **keywords)
        found = found if allowed.all() else _masked(model, found, allowed)
    fixed = {p: value for p, value in given.values.items() if p not in varied}
    notes = (*prepared.numeric_notes, *found.notes)
    return Scan(replace(given, values=fixed), found, vertical, height, notes)


def _prepared(moved: Model, given: Model) -> Prepared:
    """A number that picks the disease-free state does so at the given values, and moves with it."""
    try:
        return prepare(moved)
    except AmbiguousError:
        if not given.disease_free or not (rest := prepare(given).generic.rest):
            raise
    picked = {x: rest.state.get(x, level) for x, level in given.disease_free.items()}
    return prepare(replace(moved, disease_free=picked))


def _watched(progress: Callable[..., None], timeout: float) -> Callable[..., None]:
    deadline = monotonic() + timeout

    def report(*state: Any) -> None:
        if monotonic() > deadline:
            raise NotDerivedError(f"no answer within {timeout:g} s; try a longer --timeout")
        progress(*state)

    return report


def _axis(model: Model, given: Range, others: Sequence[Basic]) -> Axis:
    """Refuses a range that an assumption on its parameter alone does not allow."""
    p = given.parameter
    inner = Axis(p, given.low, given.high, (True, True)).evenly(PIXELS)
    values, allowed = np.array([given.low, *inner, given.high]), np.ones(PIXELS + 2, dtype=bool)
    for condition in (c for c in model.assume if c.has(p) and not c.has(*others)):
        allowed &= numpy_holds(condition, {**model.values, p: values})
        if not allowed[1:-1].all():
            raise InputError(
                f'the range of "{p}" goes beyond the assumption {to_text(condition)}, which fails'
                f" at {p} = {inner[~allowed[1:-1]][0]:.3g}; narrow the range"
            )
    return Axis(p, given.low, given.high, (not allowed[0], not allowed[-1]))


def _allowed(model: Model, axes: Sequence[Axis], points: Any) -> Any:
    varied = [axis.parameter for axis in axes]
    where = {**model.values, **dict(zip(varied, np.moveaxis(points, -1, 0), strict=True))}
    joint = sp.And(*(c for c in model.assume if all(map(c.has, varied))))
    return np.broadcast_to(numpy_holds(joint, where), points.shape[:-1])


def _allowed_pixels(model: Model, x: Axis, y: Axis) -> Any:
    pixels = np.stack(np.meshgrid(x.evenly(PIXELS), y.evenly(PIXELS)), axis=-1)
    allowed = _allowed(model, (x, y), pixels)
    if not allowed.any():
        raise InputError("no values in these ranges meet the model's assumptions")
    return allowed


def _masked(model: Model, found: RegimeMap, allowed: Any) -> RegimeMap:
    """The map without the part that an assumption on both parameters excludes."""

    def parts(points: Any) -> list[Any]:
        return runs(points, _allowed(model, found.axes, points))

    return replace(
        found,
        boundaries=[replace(b, points=part) for b in found.boundaries for part in parts(b.points)],
        contours=[(level, part) for level, points in found.contours for part in parts(points)],
        direction_changes=[
            spot for spot in found.direction_changes if _allowed(model, found.axes, np.array(spot))
        ],
        regimes=np.where(allowed, found.regimes, list(REGIMES).index("not admissible")),
    )
