"""Parameter values and states, as the exact and the many-digit numbers that the routes use."""

from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import mpmath
import sympy as sp
from mpmath import mpf
from sympy import Expr, Symbol

from checks.errors import InputError, NotDerivedError
from checks.formulas.exact import exact
from epimodels.structure.model import Model

DIGITS = 60
"""The working precision: 50 digits, and 10 to absorb rounding."""
SAME = 1e-45
"""Two results that differ by this fraction are one."""
OFF_CENTRE = 0.4871
"""The share of an interval at which to sample it, since a round value may be a special one."""
GENERIC = sp.Rational(1009, 1013)
"""A factor that moves a value off a special one."""

Point = Mapping[Symbol, Any]
Values = dict[Symbol, sp.Rational]
State = dict[Symbol, mpf]

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def precise(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run a function at the working precision, and leave mpmath's own setting as it was."""

    @wraps(function)
    def wrapped(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with mpmath.workdps(DIGITS):
            return function(*args, **kwargs)

    return wrapped


def rational(value: Any) -> sp.Rational:
    """A real number as a fraction: a float as its decimal, an irrational to working precision."""
    if isinstance(value, mpf):
        if not mpmath.isfinite(value):
            raise NotDerivedError(f"{value} is not a finite number")
        return sp.Rational(*map(int, mpmath.libmp.to_rational(value._mpf_)))
    number = exact(value.item() if hasattr(value, "dtype") else value)
    if number.is_Rational:
        return number
    rounded = number.evalf(DIGITS, chop=10 ** -(4 * DIGITS))
    if not (rounded.is_Float or rounded.is_Rational):
        raise NotDerivedError(f"{number} is not a real number")
    return sp.Rational(rounded)


def real(value: Any) -> mpf:
    """A real number in mpmath, at the current precision."""
    if isinstance(value, mpf):
        return value
    number = rational(value)
    return mpf(number.p) / number.q


def distinct(values: Iterable[mpf]) -> list[mpf]:
    """Positive numbers in rising order, each once."""
    found: list[mpf] = []
    for value in sorted(values):
        if not found or value - found[-1] > SAME * value:
            found.append(value)
    return found


def between(low: Any, high: Any) -> sp.Rational:
    """A short decimal well inside an interval of positive numbers, which may be unbounded."""
    low, high = mpf(low), mpf(high)
    if mpmath.isinf(high):
        high = 3 * low or mpf(2)
    middle = low + (high - low) * OFF_CENTRE
    digits = 4 + int(mpmath.log10(high / (high - low)))
    return sp.Rational(mpmath.nstr(middle, digits))


def pick(point: Point, names: Iterable[Symbol]) -> list[Any]:
    """The values of these names, all of which must have one."""
    if missing := [name.name for name in names if name not in point]:
        raise InputError(f"no value for {', '.join(missing)}")
    return [point[name] for name in names]


def parameter_values(model: Model, point: Point | None) -> Values:
    """The model's values overridden by the point's, as fractions, without any compartment."""
    given = {**model.values, **(point or {})}
    return {name: rational(value) for name, value in given.items() if name not in model.equations}


def varied(model: Model, parameter: Symbol | None) -> Symbol:
    """The parameter to vary: the one given, or else the model's bifurcation parameter."""
    chosen = model.bifurcation_parameter if parameter is None else parameter
    if chosen is None:
        raise InputError(f"{model.name}: no parameter to vary; name a bifurcation parameter")
    if chosen not in model.parameters:
        raise InputError(f'{model.name}: "{chosen}" is not a parameter of the model')
    return chosen


def formula(value: Any) -> Expr:
    """A formula as it is, and any kind of number as a fraction."""
    return value if isinstance(value, Expr) else rational(value)
