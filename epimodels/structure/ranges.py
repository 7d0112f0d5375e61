"""The parameters that a numeric study varies, and the values of those that it keeps fixed."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from sympy import Symbol

from checks.errors import InputError
from checks.formulas.parser import parse_number
from epimodels.structure.building import require_parameter
from epimodels.structure.entries import as_list, as_symbol
from epimodels.structure.model import Model

LARGEST = 1e100


@dataclass(frozen=True)
class Range:
    parameter: Symbol
    low: float
    high: float


def parameter_range(model: Model, name: Any, ends: Any) -> Range:
    """A range from a user's name and pair of numbers or texts. It may start at zero.

    >>> parameter_range(Model({"I": "b*(1 - I)*I - I"}, infected=["I"]), "b", ("1/2", 3))
    Range(parameter=b, low=0.5, high=3.0)
    """
    parameter = as_symbol(name)
    require_parameter(parameter, model)
    if len(pair := as_list(ends)) != 2:
        raise InputError(f'the range of "{parameter}" needs two numbers, the low end and the high')
    low, high = (float(parse_number(end)) for end in pair)
    if low < 0:
        raise InputError(f'the range of "{parameter}" starts at {low:g}; no parameter is negative')
    if not low < high:
        raise InputError(
            f'the range of "{parameter}" is empty: {low:g} is not below {high:g}; '
            "give the low end first"
        )
    if high > LARGEST:
        raise InputError(f'the range of "{parameter}" ends above {LARGEST:g}')
    return Range(parameter, low, high)


def require_values(model: Model, besides: Collection[Symbol] = ()) -> None:
    """Refuse a model in which a parameter has no value, unless it is one of these."""
    if lacking := [p.name for p in model.parameters if p not in {*model.values, *besides}]:
        raise InputError(
            f"no value for {', '.join(lacking)}; give each one under [values], "
            f"or with --set {lacking[0]}=NUMBER"
        )
