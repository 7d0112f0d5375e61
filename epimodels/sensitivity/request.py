"""What a user asks of a sensitivity study, checked before any work is done."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from sympy import Symbol

from checks.errors import InputError, place
from checks.formulas.parser import parse_number
from checks.formulas.spelling import quoted
from epimodels.sensitivity.quantities import TITLES
from epimodels.structure.model import Model
from epimodels.structure.ranges import Range, parameter_range, require_values

DEFAULT_SPREAD = 0.25
FEWEST_SAMPLES, MOST_SAMPLES = 100, 1_000_000
MOST_RANGES = 100
MOST_EVALUATIONS = {True: 100_000_000, False: 5_000_000}
"""With a formula, and without one."""


@dataclass(frozen=True)
class Request:
    of: str
    ranges: tuple[Range, ...]
    """There are none for a model that lacks values, which gets the formulas alone."""
    seed: int
    samples: int | None
    named: tuple[Symbol, ...] = ()
    """The parameters with a range of their own, as against a spread."""


def checked_request(
    model: Model, ranges: Mapping[Any, Any] | None, spread: Any, of: str, seed: Any, samples: Any
) -> Request:
    """Raises InputError. With neither ranges nor a spread, every value is spread by a quarter."""
    if (of := str(of).lower()) not in TITLES:
        raise InputError(f"of: {quoted(of)} is not one of {', '.join(TITLES)}")
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"seed: give a whole number from 0 upward, not {quoted(seed)}")
    if samples is not None and not (
        isinstance(samples, Integral) and FEWEST_SAMPLES <= int(samples) <= MOST_SAMPLES
    ):
        raise InputError(f"samples: give a whole number from {FEWEST_SAMPLES} to {MOST_SAMPLES}")
    if not isinstance(ranges, Mapping | None):
        raise InputError('ranges: expected a table, such as {"beta": (0.1, 0.5)}')
    with place("range"):
        given = [parameter_range(model, name, ends) for name, ends in (ranges or {}).items()]
    chosen = {r.parameter: r for r in given}
    bare = not given and spread is None and samples is None and of == "r0"
    if bare and any(p not in model.values for p in model.parameters):
        return Request(of, (), int(seed), None)
    require_values(model, besides=chosen)
    if spread is not None or not given:
        chosen = _spread(model, DEFAULT_SPREAD if spread is None else spread) | chosen
    if len(chosen) > MOST_RANGES:
        raise InputError(
            f"{len(chosen)} parameters would vary, and the limit is {MOST_RANGES}; "
            "choose some with --range"
        )
    ordered = tuple(chosen[p] for p in model.parameters if p in chosen)
    named = tuple(r.parameter for r in given)
    request = Request(of, ordered, int(seed), None if samples is None else int(samples), named)
    require_affordable(request, by_formula=of == "r0")
    return request


def require_affordable(request: Request, by_formula: bool) -> None:
    most = MOST_EVALUATIONS[by_formula] // (len(request.ranges) + 3)
    if request.samples and request.samples > most:
        raise InputError(
            f"samples: the limit is {most} for {TITLES[request.of]} with {len(request.ranges)} "
            "ranges; ask for fewer, or vary fewer parameters"
        )


def _spread(model: Model, spread: Any) -> dict[Symbol, Range]:
    with place("spread"):
        if not 0 < (share := float(parse_number(spread))) <= 1:
            raise InputError(f"give a share above 0 and at most 1, such as 0.25, not {share:g}")
    values = {p: float(value) for p, value in model.values.items() if value}
    return {p: Range(p, (1 - share) * value, (1 + share) * value) for p, value in values.items()}
