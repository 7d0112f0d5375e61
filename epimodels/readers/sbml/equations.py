"""The differential equations of an SBML model."""

import math
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from typing import Any

import libsbml
import sympy as sp
from sympy import Expr, Rational, Symbol

from checks.errors import InputError, PlacedError, place
from checks.formulas.evaluation import applied, evaluated
from checks.formulas.parser import parse_number
from checks.formulas.spelling import did_you_mean
from checks.formulas.trees import names_in
from epimodels.readers.sbml.document import load_document
from epimodels.readers.sbml.events import (
    affecting,
    all_events,
    can_fire,
    changes_by,
    describe,
    history,
)
from epimodels.readers.sbml.mathml import TIME
from epimodels.readers.sbml.network import TIME_ID, Network, NoValueError, Numbers, index
from epimodels.readers.sbml.symbols import FREEZE, Symbols, own_name
from epimodels.structure.entries import by_name


def read_sbml(
    text: str,
    settings: Mapping[Symbol, Rational],
    parameter: str | None,
    at_time: Rational | None,
    warn: Callable[[str], None],
    infected: Collection[str] = (),
) -> dict[str, Any]:
    """The description of a model. A name in ``settings`` or ``parameter`` loses its rule."""
    document = load_document(text, warn)
    try:
        return _describe(index(document.getModel()), settings, parameter, at_time, warn, infected)
    except RecursionError:
        raise InputError("formulas are nested too deeply, or refer to themselves") from None


def _describe(
    network: Network,
    settings: Mapping[Symbol, Rational],
    parameter: str | None,
    at_time: Rational | None,
    warn: Callable[[str], None],
    infected: Collection[str],
) -> dict[str, Any]:
    ids = {own_name(name, network): name for name in network.declared}
    for name in (name.name for name in settings if name.name not in ids):
        raise PlacedError(f'--set: "{name}" is not in the model{did_you_mean(name, ids)}')
    for symbol, value in settings.items():
        if value < 0 and not (network.declared[ids[symbol.name]] or 0) < 0:
            raise PlacedError(f'--set: "{symbol}" cannot be negative')
    start = Numbers(network, {ids[name.name]: value for name, value in settings.items()})
    _wind_clocks(network, start)
    states = [name for name in network.declared if _is_state(name, network)]
    if not states:
        raise InputError("no reaction or rate rule changes anything, so there are no equations")
    free = {*start.given, *([ids[parameter]] if parameter in ids else [])} - set(states)
    for name in sorted(free):
        if network.sources([name]) & set(states):
            raise InputError(f'"{name}" depends on the compartments, so it is not a parameter')
    listed = all_events(network, start.given.keys() - states)
    varying = {*states, *(name for event in listed for name in event.assignments)}
    listed = [event for event in listed if can_fire(event, start, varying)]
    varying = {*states, *(name for event in listed for name in event.assignments)}

    def equations_at(now: Numbers) -> tuple[Symbols, dict[Symbol, Expr]]:
        scope = Symbols(now, states, varying, free, at_time is not None)
        return scope, {scope.symbol(name): _rate(name, scope) for name in states}

    scope, equations = equations_at(start)
    if at_time is None:
        if active := affecting(listed, network.sources({*scope.read, *states}), network):
            raise InputError(f"{describe(active, start, varying)}, {FREEZE}")
    else:
        if at_time < 0:
            raise PlacedError("--at-time: time starts at 0")
        # A later time may take another branch of a switch, so every mention counts.
        needed = network.sources(_mentioned(network, states)) - set(states)
        active = affecting(listed, needed, network)
        changed = changes_by(at_time, active, start, states, varying)
        scope, equations = equations_at(start.at(at_time, changed))
        if at_time > 0:
            warn("--at-time: the rates are frozen then, but no equation is integrated up to then")
    _refuse_changing_sizes(scope)
    description = _assemble(scope, equations, parameter, warn)
    description["initial"] = _initial_state(start, scope)
    if at_time is not None and (moving := affecting(listed, states, network)):
        try:
            steps = history(at_time, moving, start, states, varying, moves=True)
            description["initial"] = _after_moves(steps, start, scope, equations, infected)
        except InputError as error:
            del description["initial"]
            warn(f"--at-time: the state after the events is not known, and is not used ({error})")
    for name in sorted(start.given.keys() - scope.read.keys() - start.known.keys()):
        if name not in network.sources(_mentioned(network, states), initial=True):
            raise PlacedError(f'--set: "{name}" has no effect on the equations')
    title = network.model.getName() or network.model.getId()
    return description | ({"name": title} if title and title != "__main" else {})


def _wind_clocks(network: Network, start: Numbers) -> None:
    """A parameter that grows at a constant rate, as in t' = 1, is time by another name."""
    for name, rate in list(network.rate_rules.items()):
        if name not in network.species and rate.isNumber():
            with place(f"rule for {name}"):
                first, speed = float(start.name(name)), float(start.of(rate))
            if not any(e.getEventAssignment(name) for e in network.model.getListOfEvents()):
                del network.rate_rules[name]
                network.rules[name] = libsbml.parseL3Formula(f"{first!r} + {speed!r}*time")


def _is_state(name: str, network: Network) -> bool:
    """Whether a rate rule or a reaction changes it. A catalyst, on both sides, is not changed."""
    if name in network.rate_rules:
        return not (
            network.rate_rules[name].isNumber() and network.rate_rules[name].getValue() == 0
        )
    net: dict[str, float] = {}
    for reaction, sign, reference in network.changes.get(name, ()):
        if reference.isSetStoichiometryMath() or _is_ruled(reference, network):
            return True
        count = reference.getStoichiometry() / (reference.getDenominator() or math.nan)
        net[reaction] = net.get(reaction, 0) + sign * count
    return any(change != 0 for change in net.values())


def _is_ruled(reference: Any, network: Network) -> bool:
    name = reference.getId()
    tables = (network.rules, network.rate_rules, network.initial_rules)
    return (
        reference.getLevel() > 2
        and bool(name)
        and (
            any(name in table for table in tables)
            or any(event.getEventAssignment(name) for event in network.model.getListOfEvents())
        )
    )


def _conversion_factor(name: str, network: Network) -> str:
    return network.species[name].getConversionFactor() or network.model.getConversionFactor()


def _mentioned(network: Network, states: list[str]) -> set[str]:
    """Every name that the equations mention, in whatever branch."""
    names = {name for state in states for name in network.mentions(network.rate_rules.get(state))}
    for state in states:
        for reaction, _, reference in network.changes.get(state, ()):
            names |= {reaction, reference.getId(), _conversion_factor(state, network)}
            names.add(network.species[state].getCompartment())
            if reference.isSetStoichiometryMath():
                names |= network.mentions(reference.getStoichiometryMath().getMath())
    return names


def _rate(name: str, scope: Symbols) -> Expr:
    """The derivative of what the name stands for. A rate law gives an amount per time."""
    network = scope.now.network
    if name in network.rate_rules:
        return scope.formula(name, network.rate_rules[name])
    with place(f"species {name}"):
        factor = _conversion_factor(name, network)
        scale = scope.name(factor) if factor else sp.S.One
        if network.is_concentration(name):
            size = scope.name(network.species[name].getCompartment())
            scale *= applied(sp.Pow, [size, sp.S.NegativeOne])
        flows = []
        for reaction, sign, reference in network.changes[name]:
            if reference.isSetStoichiometryMath():
                count = scope.formula(name, reference.getStoichiometryMath().getMath())
            elif _is_ruled(reference, network):
                count = scope.name(reference.getId())
            elif reference.getLevel() > 2 and not reference.isSetStoichiometry():
                raise InputError(f"reaction {reaction} does not give its stoichiometry")
            elif not reference.getDenominator():
                raise InputError(f"reaction {reaction} has a stoichiometry with the denominator 0")
            else:
                count = parse_number(reference.getStoichiometry()) / reference.getDenominator()
            flows.append(sign * count * scale * scope.name(reaction))
    return sp.Add(*flows)


def _refuse_changing_sizes(scope: Symbols) -> None:
    """A concentration also changes when its compartment does, which the rates leave out."""
    network = scope.now.network
    ruled = {*network.rules, *network.rate_rules, *scope.free}
    for name in sorted(network.species.keys() & {*scope.read, *scope.states} - ruled):
        compartment = network.species[name].getCompartment()
        sources = set() if compartment in scope.free else network.sources([compartment])
        if network.is_concentration(name) and sources & {*scope.varying, TIME_ID}:
            raise PlacedError(
                f'species {name}: it is a concentration in "{compartment}", whose size changes; '
                "make it an amount (hasOnlySubstanceUnits)"
            )


def _assemble(
    scope: Symbols,
    equations: dict[Symbol, Expr],
    parameter: str | None,
    warn: Callable[[str], None],
) -> dict[str, Any]:
    """Put numbers for the fixed parameters, and make the others positive."""
    used = names_in(*equations.values())
    values = {name: value for name, value in scope.values.items() if name in used}
    numbers = {name: scope.values[name] for name in (scope.fixed | {TIME}) & scope.values.keys()}
    if parameter and Symbol(parameter) in numbers:
        raise InputError(f'"{parameter}" decides a switch or a frozen rate, so it cannot be varied')
    for name in by_name(used & numbers.keys() - {TIME}):
        warn(f"parameter {name}: it decides a switch or a frozen rate, so its value is put in")
    values = {name: value for name, value in values.items() if name not in numbers}
    for name in by_name(name for name, value in values.items() if value < 0):
        opposite = Symbol(f"minus_{name}")
        while opposite.name in scope.now.network.declared:
            opposite = Symbol(f"{opposite}_")
        numbers[name], values[opposite] = -opposite, -values.pop(name)
        warn(f"parameter {name}: it is negative, so it is written as -{opposite}")
    definitions = {
        name: value for name, value in scope.definitions.items() if names_in(value) <= used
    }
    return {
        "equations": {name: evaluated(rate, numbers) for name, rate in equations.items()},
        "definitions": {name: evaluated(value, numbers) for name, value in definitions.items()},
        "values": values,
    }


def _initial_state(start: Numbers, scope: Symbols) -> dict[Symbol, Rational]:
    state = {}
    for name in scope.states:
        with place(f"the initial value of {name}"), suppress(NoValueError):
            state[scope.symbol(name)] = start.name(name)
    return state


def _after_moves(
    steps: list[dict[str, Rational]],
    start: Numbers,
    scope: Symbols,
    equations: Mapping[Symbol, Expr],
    infected: Collection[str],
) -> dict[Symbol, Rational]:
    """The state after events have moved people, if without infection nothing else moves them."""
    state = _initial_state(start, scope)
    for changed in steps:
        moved = state | {scope.symbol(x): changed[x] for x in scope.states if x in changed}
        healthy = state | {Symbol(name): sp.S.Zero for name in infected}
        if moved != state and any(evaluated(rate, healthy) != 0 for rate in equations.values()):
            raise InputError("only a simulation could tell the state that an event acts on")
        state = moved
    return state
