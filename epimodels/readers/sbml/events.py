"""SBML events: which of them touch the equations, and what they have done by a given time."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy import Expr, Rational

from checks.errors import InputError, place
from epimodels.readers.sbml.mathml import (
    COMPARISONS,
    TIME,
    VaryingError,
    children,
    rounded,
    shown,
)
from epimodels.readers.sbml.network import TIME_ID, Network, Numbers


@dataclass(frozen=True)
class Event:
    element: Any
    trigger: Any
    assignments: dict[str, Any]

    def __str__(self) -> str:
        return f"event {self.element.getId() or shown(self.trigger)}"


@dataclass(frozen=True)
class _Constants:
    """The scope in which time is a symbol, and only what never changes has a value."""

    start: Numbers
    varying: Collection[str]

    def name(self, name: str) -> Expr:
        network = self.start.network
        if name in network.rules and name not in self.start.given:
            return network.translator(self, name)(network.rules[name])
        if name in self.varying:
            raise VaryingError(f'it depends on "{name}", which changes')
        return self.start.name(name)

    def time(self) -> Expr:
        return TIME

    def fix(self, quantity: Expr, only_at: Rational | None = None) -> Rational | None:
        return rounded(quantity) if quantity.is_number else None


def all_events(network: Network, fixed: Collection[str]) -> list[Event]:
    """The events, without their assignments to names that the user has fixed."""
    events = []
    for element in network.model.getListOfEvents():
        assignments = {
            item.getVariable(): item.getMath()
            for item in element.getListOfEventAssignments()
            if item.isSetMath() and item.getVariable() not in fixed
        }
        if element.isSetTrigger() and element.getTrigger().isSetMath():
            events.append(Event(element, element.getTrigger().getMath(), assignments))
    return events


def can_fire(event: Event, start: Numbers, varying: Collection[str]) -> bool:
    """False if a switch on constants keeps the trigger from ever becoming true."""
    try:
        always = start.network.translator(_Constants(start, varying)).truth(event.trigger)
    except InputError:
        return True
    return always and not event.element.getTrigger().getInitialValue()


def affecting(events: list[Event], names: Collection[str], network: Network) -> list[Event]:
    """The events, cut down to the assignments that reach these names, directly or not."""
    needed, size = set(names), 0
    while size < (size := len(needed)):
        for event in events:
            if formulas := [f for name, f in event.assignments.items() if name in needed]:
                for formula in (event.trigger, *formulas):
                    needed |= network.sources(network.mentions(formula))
    cut = (
        Event(e.element, e.trigger, {k: f for k, f in e.assignments.items() if k in needed})
        for e in events
    )
    return [event for event in cut if event.assignments]


def describe(events: list[Event], start: Numbers, varying: Collection[str]) -> str:
    """Such as ``events change beta, gamma at times 4, 12``."""
    names = list(dict.fromkeys(name for event in events for name in event.assignments))
    change = f"events change {', '.join(names[:6])}{' and more' if len(names) > 6 else ''}"
    try:
        times = sorted({t for event in events for t in _crossings(event.trigger, start, varying)})
    except InputError:
        times = []
    if not times:
        return f"{change} when {shown(events[0].trigger)}"
    return f"{change} at time{'s' * (len(times) > 1)} {', '.join(f'{float(t):g}' for t in times)}"


def changes_by(
    moment: Rational,
    events: list[Event],
    start: Numbers,
    states: Collection[str],
    varying: Collection[str],
) -> dict[str, Rational]:
    """The values that events have given to parameters, up to and including ``moment``."""
    return [{}, *history(moment, events, start, states, varying)][-1]


def history(
    moment: Rational,
    events: list[Event],
    start: Numbers,
    states: Collection[str],
    varying: Collection[str],
    moves: bool = False,
) -> list[dict[str, Rational]]:
    """All that events have set, after each firing.

    With ``moves``, an event may read a compartment, which only events are taken to change.
    """
    times = {sp.S.Zero, moment}
    for event in events if moment > 0 else ():
        with place(f"{event}, whose time only a simulation could tell (--at-time 0 works)"):
            times |= {t for t in _crossings(event.trigger, start, varying) if 0 < t < moment}
    # A trigger such as time > 4 becomes true just after 4, which any later time shows.
    probes = [(t, t) for t in times] + [(t, (t + u) / 2) for t, u in pairwise(sorted(times))]
    was_true = [event.element.getTrigger().getInitialValue() for event in events]
    due: dict[tuple[Rational, bool], list[tuple[Event, Rational]]] = {}
    for time, probe in sorted(probes):
        for i, event in enumerate(events):
            with place(str(event)):
                is_true = start.at(probe, {}).of(event.trigger) != 0
                if is_true and not was_true[i]:
                    when = time + _delay(event, start, varying)
                    due.setdefault((when, bool(probe > time)), []).append((event, time))
                was_true[i] = is_true
    changed: dict[str, Rational] = {}
    steps = []
    for when in sorted(key for key in due if key <= (moment, False)):
        changed = changed | _fire(due[when], start.at(when[0], changed), () if moves else states)
        steps.append(changed)
    if moment == 0:
        _refuse_cascade(events, start, changed)
    return steps


def _fire(
    firings: list[tuple[Event, Rational]], now: Numbers, states: Collection[str]
) -> dict[str, Rational]:
    """The assignments of events that fire together, if their order cannot matter."""
    values: dict[str, Rational] = {}
    for event, triggered in firings:
        others = {name for other, _ in firings if other is not event for name in other.assignments}
        for name, formula in event.assignments.items():
            needs = now.network.sources(now.network.mentions(formula))
            with place(str(event)):
                if now.moment > 0 and not needs.isdisjoint(states):
                    raise InputError(
                        f'only a simulation could tell the value that it gives "{name}"'
                    )
                if triggered != now.moment and not needs.isdisjoint({TIME_ID, *now.given}):
                    raise InputError(f'it is delayed, and the value that it gives "{name}" changes')
                value = now.of(formula)
                if needs & others or values.setdefault(name, value) != value:
                    raise InputError(
                        f'it fires with another event, and their order decides "{name}"'
                    )
    return values


def _refuse_cascade(events: list[Event], start: Numbers, changed: dict[str, Rational]) -> None:
    for event in events:
        with place(str(event)):
            if start.at(sp.S.Zero, changed).of(event.trigger) and not start.of(event.trigger):
                raise InputError("another event sets it off at time 0; give the values with --set")


def _delay(event: Event, start: Numbers, varying: Collection[str]) -> Rational:
    if not (event.element.isSetDelay() and event.element.getDelay().isSetMath()):
        return sp.S.Zero
    formula = event.element.getDelay().getMath()
    delay = start.network.translator(_Constants(start, varying))(formula)
    if (
        not delay.is_number
        or delay < 0
        or (delay and not event.element.getTrigger().getPersistent())
    ):
        raise InputError("its delay varies, or may be cancelled")
    return rounded(delay)


def _crossings(trigger: Any, start: Numbers, varying: Collection[str]) -> set[Rational]:
    """The times at which a trigger may change, if it compares linear functions of time."""
    translate = start.network.translator(_Constants(start, varying))
    if trigger.isLogical():
        return {t for part in children(trigger) for t in _crossings(part, start, varying)}
    if trigger.getType() not in COMPARISONS:
        translate.truth(trigger)
        return set()
    times = set()
    for left, right in pairwise(map(translate, children(trigger))):
        slope = (left - right).diff(TIME)
        if not slope.is_number:
            raise InputError("its trigger is not linear in time")
        if slope != 0:
            times.add(rounded((right - left).xreplace({TIME: 0}) / slope))
    return times
