"""Formulas compiled to Python: mpmath for digits, numpy for many points at once."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import mpmath
import sympy as sp
from mpmath import mpf
from sympy import Symbol

from checks.errors import NotDerivedError
from checks.formulas.trees import bottom_up
from epimodels.numeric.arithmetic.compiling import Formulas, compiled, derivatives
from epimodels.numeric.points import Point, State, pick, precise, real
from epimodels.structure.model import Model

Kernel = Callable[[Point], Any]


def mp_values(formulas: Formulas, point: Point) -> list[mpf]:
    """Several formulas at one point, at the current precision."""
    names, function = compiled(formulas, "mpmath")
    try:
        values = [+mpmath.mpmathify(v) for v in function(*map(real, pick(point, names)))]
    except (ZeroDivisionError, OverflowError, TypeError) as error:
        # A TypeError is a complex number in a comparison, or a case that no piece covers.
        raise NotDerivedError("a formula is not defined at this point") from error
    if not all(isinstance(value, mpf) and mpmath.isfinite(value) for value in values):
        raise NotDerivedError("a formula is not a finite real number at this point")
    return values


def numpy_values(formulas: Formulas, point: Point) -> Any:
    """Several formulas at many points; the last axis runs over the formulas."""
    import numpy as np

    names, function = compiled(formulas, "numpy")
    arguments = [np.asarray(value, dtype=float) for value in pick(point, names)]
    shape = np.broadcast_shapes(*{argument.shape for argument in arguments})
    result = np.empty((len(formulas), *shape))
    with np.errstate(all="ignore"):
        for k, value in enumerate(function(*arguments)):
            result[k] = value
    return result.transpose(*range(1, result.ndim), 0)


def float_function(
    formulas: Formulas, variables: Sequence[Symbol], fixed: Point
) -> Callable[[Any], Any]:
    """The formulas as a function of one numpy vector, with little overhead for each call."""
    import numpy as np

    names, function = compiled(formulas, "numpy")
    arguments = np.array(pick({**fixed, **dict.fromkeys(variables, 0)}, names), dtype=float)
    places = np.array([k for k, name in enumerate(names) if name in variables], dtype=int)
    sources = np.array([variables.index(names[k]) for k in places], dtype=int)
    has_roots = _has_roots(formulas)

    def at(vector: Any) -> Any:
        arguments[places] = vector[sources]
        if not has_roots:  # Python's floats are quicker than numpy's, but their roots are complex.
            try:
                return np.array(function(*arguments.tolist()), dtype=float)
            except ArithmeticError:
                pass  # Numpy gives inf or nan.
        return np.array(function(*arguments), dtype=float)

    return at


@lru_cache(maxsize=512)
def _has_roots(formulas: Formulas) -> bool:
    return any(node.is_Pow and not node.exp.is_Integer for node in bottom_up(*formulas))


def mp_derivatives(
    formulas: Formulas, variables: Sequence[Symbol], point: Point
) -> list[list[mpf]]:
    """The Jacobian of some formulas at one point, as rows."""
    places, entries = derivatives(formulas, tuple(variables))
    rows = [[mpf(0)] * len(variables) for _ in formulas]
    for (i, j), value in zip(places, mp_values(entries, point), strict=True):
        rows[i][j] = value
    return rows


def numpy_derivatives(formulas: Formulas, variables: Sequence[Symbol], point: Point) -> Any:
    """The Jacobian of some formulas at many points, in the last two axes."""
    import numpy as np

    places, entries = derivatives(formulas, tuple(variables))
    values = numpy_values(entries, point)
    shape = np.broadcast_shapes(values.shape[:-1], *{np.shape(point.get(x, 0)) for x in variables})
    result = np.zeros((*shape, len(formulas), len(variables)))
    result[..., [i for i, _ in places], [j for _, j in places]] = values
    return result


@precise
def evaluate(formula: Any, point: Point) -> Any:
    """An expression (as an mpf) or a matrix (as an mpmath matrix) at a point, to 50 digits.

    Raises NotDerivedError where it has no finite real value.
    """
    if isinstance(formula, sp.MatrixBase):
        values, width = mp_values(tuple(formula), point), formula.cols
        return mpmath.matrix([values[k : k + width] for k in range(0, len(values), width)])
    return mp_values((formula,), point)[0]


def mp_kernel(formula: Any) -> Kernel:
    """``evaluate`` for one formula, as a function of the point."""
    return lambda point: evaluate(formula, point)


def numpy_kernel(formula: Any) -> Kernel:
    """A function from a point, whose values may be arrays, to an array of the formula's values.

    A matrix takes the last two axes. Where there is no real value, the result is nan or inf.
    """
    if not isinstance(formula, sp.MatrixBase):
        return lambda point: numpy_values((formula,), point)[..., 0]

    def matrix(point: Point) -> Any:
        values = numpy_values(tuple(formula), point)
        return values.reshape(*values.shape[:-1], *formula.shape)

    return matrix


def rates_of(model: Model) -> Formulas:
    return tuple(model.equations.values())


def _joined(model: Model, point: Point | None, state: Point) -> Point:
    return {**model.values, **(point or {}), **state}


@precise
def field(model: Model, point: Point | None, state: Point) -> State:
    """The time derivative of each compartment at a state."""
    rates = mp_values(rates_of(model), _joined(model, point, state))
    return dict(zip(model.states, rates, strict=True))


@precise
def jacobian(model: Model, point: Point | None, state: Point) -> mpmath.matrix:
    """The full Jacobian at a state, in the order of ``model.states``."""
    where = _joined(model, point, state)
    return mpmath.matrix(mp_derivatives(rates_of(model), model.states, where))


def numpy_jacobian(model: Model, point: Point | None, state: Point) -> Any:
    """``jacobian`` for arrays of values, with shape (..., compartments, compartments)."""
    return numpy_derivatives(rates_of(model), model.states, _joined(model, point, state))
