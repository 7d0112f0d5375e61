"""The steps of the compact derivation, each done at most once, and each able to fail alone."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import wraps
from typing import Any, TypeVar

from sympy import Symbol

from checks.errors import NotDerivedError
from epimodels.structure.domain import BY_ZERO, per_model
from epimodels.structure.model import Model
from epimodels.symbolic.compact.branch import EndemicBranch
from epimodels.symbolic.compact.centre import NullVectors
from epimodels.symbolic.compact.closure import Closure
from epimodels.symbolic.compact.direction import Direction
from epimodels.symbolic.compact.generations import Cycle
from epimodels.symbolic.compact.notation import Notation
from epimodels.symbolic.compact.onset import Onset
from epimodels.symbolic.compact.own_names import with_own_names
from epimodels.symbolic.compact.results import Strain, Turning
from epimodels.symbolic.compact.strains import invasion_number, left_empty
from epimodels.symbolic.compact.threshold import AtThreshold, driven_cycle
from epimodels.symbolic.compact.turning import turning
from epimodels.symbolic.disease_free import laws_in_force
from epimodels.symbolic.threshold import chosen_parameter

T = TypeVar("T")
ACCENTS = ("_bar", "_hat", "_tilde", "_breve")
"""They mark the names that belong to one strain's boundary state."""


def _step(method: Callable[["Steps"], T]) -> Callable[["Steps"], T]:
    """Remembers the result or the failure."""

    @wraps(method)
    def remembered(self: "Steps") -> T:
        if method not in self.done:
            try:
                self.done[method] = method(self)
            except NotDerivedError as error:
                self.done[method] = error
            except ZeroDivisionError:
                self.done[method] = NotDerivedError(BY_ZERO)
        if isinstance(self.done[method], NotDerivedError):
            raise self.done[method]
        return self.done[method]

    return remembered


def optional(step: Callable[[], T]) -> T | None:
    with suppress(NotDerivedError, ZeroDivisionError):
        return step()
    return None


class Steps:
    def __init__(self, model: Model, room: int = 0) -> None:
        self.model = model
        sizes = (law.value for law in laws_in_force(model) if not law.declared)
        totals = sorted(set().union(*(size.free_symbols for size in sizes)), key=str)
        self.notation = Notation(model, totals, room)
        self.equations = with_own_names(self.notation)
        self.done: dict[Any, Any] = {}

    @_step
    def parameter(self) -> Symbol:
        return chosen_parameter(self.model)

    @_step
    def onset(self) -> Onset:
        return Onset(self.notation, self.equations)

    @_step
    def branch(self) -> EndemicBranch:
        onset = optional(self.onset)
        if onset is None:
            return EndemicBranch(Closure(self.notation, self.equations), None, None)
        cycles = onset.cycles
        return self._branch(
            cycles[0] if len(cycles) == 1 else driven_cycle(onset, self.parameter())
        )

    def _branch(self, cycle: Cycle) -> EndemicBranch:
        onset = self.onset()
        closure = Closure(self.notation, self.equations, left_empty(onset, cycle))
        return EndemicBranch(closure, onset.generations, cycle)

    @_step
    def critical(self) -> AtThreshold:
        return AtThreshold(self.onset(), self.parameter())

    @_step
    def centre(self) -> NullVectors:
        return NullVectors(self.critical())

    @_step
    def direction(self) -> Direction:
        branch = optional(self.branch)
        # In a saturating class, the slope is far longer than the coefficient a.
        slope = branch.slope if branch and branch.closure.saturating is None else None
        return Direction(self.critical(), slope, self.centre)

    @_step
    def turning(self) -> Turning:
        onset, direction = optional(self.onset), optional(self.direction)
        return turning(
            self.branch(),
            self.parameter(),
            onset.r0 if onset else None,
            direction and direction.result,
        )

    @_step
    def strains(self) -> tuple[Strain, ...]:
        return tuple(self._strains())

    def _strains(self) -> Iterator[Strain]:
        onset = optional(self.onset)
        if onset is None or len(onset.cycles) == 1:
            return
        driven = optional(lambda: driven_cycle(onset, self.parameter()))
        numbered = (cycle for cycle in onset.cycles if cycle.number is not None)
        for cycle, accent in zip(numbered, itertools.cycle(ACCENTS), strict=False):
            resident = onset.generations.label(cycle.forces[0])
            with self.notation.aside(f", with the {resident} strain alone", accent):
                strain = self._strain(onset, cycle, cycle is driven)
            yield strain

    def _strain(self, onset: Onset, cycle: Cycle, driven: bool) -> Strain:
        states, empty = self.model.states, left_empty(onset, cycle)
        classes = tuple(states[i] for i in onset.infected if i not in empty)
        assert cycle.number is not None
        number = self.notation.symbol(cycle.number)
        if len(classes) == len(onset.infected):
            return Strain(classes, number, driven)
        boundary = optional(lambda: (self.branch() if driven else self._branch(cycle)).result)
        invasion = optional(lambda: invasion_number(onset, empty))
        return Strain(classes, number, driven, boundary, invasion)


@per_model
def derivation(model: Model) -> Steps:
    """One for all who ask. Its first steps are always taken in one order, so its names are too."""
    steps = Steps(model)
    optional(lambda: steps.onset().result)
    optional(lambda: steps.branch().result)
    steps.strains()
    optional(steps.direction)
    return steps
