"""A proof that, for R0 > 1, one endemic state attracts every positive solution."""

from collections.abc import Iterator
from dataclasses import dataclass

from checks.algebra.linear import reachable
from checks.errors import NotDerivedError
from epimodels.symbolic.stability.known import Known
from epimodels.symbolic.stability.persistence import Persistence, find_persistence
from epimodels.symbolic.stability.plane import planes
from epimodels.symbolic.stability.settling import settle, sources_of
from epimodels.symbolic.stability.squares import find_squares
from epimodels.symbolic.stability.steps import Descent, Plane, State, Step
from epimodels.symbolic.stability.volterra import find_volterra

FAMILIES = (
    "no Lyapunov function was found among Volterra functions with weights from spanning trees and"
    " a Volterra term plus squares of totals, and Dulac's criterion did not settle it"
)


@dataclass(frozen=True)
class Attraction:
    persistence: Persistence
    state: State
    """The names of the endemic coordinates, of which only the equilibrium equations are used."""
    method: Descent | Plane
    others: tuple[Step, ...]
    """How the classes that the method leaves out follow."""


def find_attraction(known: Known, rest: State, hopeful: bool = False) -> Attraction:
    """If ``hopeful``, the caller will prove that each equilibrium in a plane is a sink."""
    persistence, stars = find_persistence(known, rest), known.frame.stars
    failure = NotDerivedError(FAMILIES)
    for method in _methods(known, persistence, hopeful):
        try:
            others = settle(known.settling(method.settles), stars)
        except NotDerivedError as error:
            failure = error
        else:
            return Attraction(persistence, stars, method, tuple(others))
    raise failure


def _methods(known: Known, persistence: Persistence, hopeful: bool) -> Iterator[Descent | Plane]:
    core = persistence.core
    needed = reachable(sources_of(known), core)
    support = [x for x in known.frame.stars if x in needed]
    for find in (find_volterra, find_squares):
        if descent := find(known, core, support):
            yield descent
    found = sorted(planes(known, core, support), key=lambda pair: not pair[1])
    yield from (plane for plane, shown in found if shown or hopeful)
