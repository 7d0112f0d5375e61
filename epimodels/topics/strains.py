"""Each strain at the model's values, from the formulas in named quantities."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from checks.errors import NotDerivedError
from epimodels.numeric.points import Point, precise
from epimodels.symbolic.compact import Compact
from epimodels.symbolic.compact.results import Strain
from epimodels.topics.compact_values import Values


@dataclass(frozen=True)
class StrainValues:
    strain: Strain
    number: float
    invasions: tuple[float, ...]
    """The others' invasion number, at each state in which this strain is alone."""


@precise
def strain_values(compact: Compact | None, point: Point) -> list[StrainValues]:
    found, compact = [], compact or Compact(())
    for strain in compact.strains:
        with suppress(NotDerivedError):
            at = Values(compact, point)
            found.append(
                StrainValues(strain, float(at(strain.number)), tuple(_invasions(strain, at)))
            )
    return found


def _invasions(strain: Strain, at: Values) -> Iterator[float]:
    alone = strain.boundary
    if alone and strain.invasion is not None and at.holds(alone.condition):
        for root in (root for root in at.roots(alone) if root > 0):
            state = at.with_({alone.variable: root}).state(alone.coordinates)
            if min(state.values()) >= 0:
                yield float(at.with_(state)(strain.invasion))


def dominant_rival(values: list[StrainValues]) -> StrainValues | None:
    """A strain that the parameter does not drive, and that keeps R0 above 1 by itself."""
    if not any(each.strain.driven for each in values):
        return None
    return next((each for each in values if not each.strain.driven and each.number > 1), None)
