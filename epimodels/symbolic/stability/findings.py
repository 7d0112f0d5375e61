"""All that the search finds for one model, with the reason for each result that it lacks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import sympy as sp
from sympy import Basic

from checks.errors import NotDerivedError
from epimodels.structure.domain import BY_ZERO
from epimodels.structure.model import Model
from epimodels.symbolic.stability.endemic import Attraction, find_attraction
from epimodels.symbolic.stability.extinction import Extinction, find_extinction
from epimodels.symbolic.stability.local import Hurwitz, find_hurwitz, stable_without_infection
from epimodels.symbolic.stability.region import Region, find_region, on_totals
from epimodels.symbolic.stability.steps import State

T = TypeVar("T")


@dataclass(frozen=True)
class Findings:
    region: Region | None
    without_infection: Basic | None
    """Where the disease-free state is stable among the states without infection."""
    extinction: Extinction | None
    attraction: Attraction | None
    hurwitz: Hurwitz | None
    """It is looked for only if there is no ``attraction``, and no backward bifurcation."""
    lacking: Mapping[str, str]
    """For each of these that is None, why."""


def findings(model: Model, totals: Sequence[Basic], rest: State | None) -> Findings:
    lacking: dict[str, str] = {}

    def attempt(name: str, find: Callable[[], T]) -> T | None:
        try:
            return find()
        except NotDerivedError as error:
            lacking[name] = str(error)
        except ZeroDivisionError:
            lacking[name] = BY_ZERO
        return None

    start = on_totals(model, totals)
    region, known = attempt("region", lambda: find_region(start, rest)) or (None, start)
    calm = extinction = attraction = hurwitz = None
    if rest is None or region is None:
        why = "there is no disease-free state" if rest is None else "no region was found"
        lacking |= dict.fromkeys(("extinction", "attraction"), why)
    else:
        extinction = attempt("extinction", lambda: find_extinction(known, rest))
        attraction = attempt("attraction", lambda: find_attraction(known, rest))
    if extinction:
        calm = sp.true  # Its last steps bring the uninfected classes to rest exponentially.
    elif rest is not None:
        calm = attempt("without_infection", lambda: stable_without_infection(start, rest))
    if extinction and not extinction.loose and not attraction:
        hurwitz = attempt("hurwitz", lambda: find_hurwitz(start))
    return Findings(region, calm, extinction, attraction, hurwitz, lacking)
