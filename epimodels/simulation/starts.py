"""A whole initial state from the compartments that a user names."""

from collections.abc import Callable, Iterator, Mapping
from itertools import starmap
from math import isclose
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from checks.errors import InputError, NotDerivedError, place
from checks.formulas.evaluation import evaluated
from checks.formulas.printing import to_text
from epimodels import numeric
from epimodels.structure.entries import as_quantity, as_table, require_known
from epimodels.structure.model import Model
from epimodels.structure.ranges import LARGEST
from epimodels.structure.sums import proposed_sums
from epimodels.symbolic.preparation import prepare

Start = dict[Symbol, float]
Note = Callable[[str], None]


def initial_state(model: Model, given: Mapping[Any, Any], note: Note) -> Start:
    """The given values, then the model's own. Each further choice is passed to ``note``.

    If no uninfected class has a value, they all start at the disease-free state. A declared total
    fixes its one class that is left open, and so does a variable such as N that has the summed
    equations of others. Any other class starts empty.

    >>> model = Model({"S": "I - S*I", "I": "S*I - I"}, infected=["I"], conserved=["S + I = 3"])
    >>> initial_state(model, {"I": "1/4"}, print)
    The uninfected classes start at the disease-free state: S = 2.75.
    {S: 2.75, I: 0.25}
    """
    typed = as_table(given, "initial", as_quantity)
    with place("initial"):
        require_known(typed, model.states, "a compartment")
        if not typed and not model.initial:
            first = (*model.infected, *model.states)[0]
            raise InputError(f"say where the solution starts, as in --initial {first}=0.01")
    start = {x: _level(model, x, value) for x, value in {**model.initial, **typed}.items()}
    sums = dict(proposed_sums(model))
    if model.uninfected and start.keys().isdisjoint(model.uninfected):
        start |= _beside_disease_free(model, start, sums, note)
    laws = dict.fromkeys(model.conserved, "Taken from the declared total")
    laws |= {_law(x, total): f"Since {x} is {to_text(total)}" for x, total in sums.items()}
    for law, why in laws.items():
        if len(left := [x for x in model.states if x not in start and law.has(x)]) == 1:
            start[left[0]] = _from_total(model, law, left[0], start)
            note(f"{why}: {_listed({left[0]: start[left[0]]})}.")
    if empty := [x for x in model.states if x not in start and x not in sums]:
        note(f"Not given, and so empty at the start: {', '.join(map(str, empty))}.")
    start |= dict.fromkeys(empty, 0.0)
    for x, total in sums.items():
        level = sum(start.get(member, 0.0) for member in total.free_symbols)
        if x not in start:
            start[x] = level
            note(f"Since {x} is {to_text(total)}: {_listed({x: level})}.")
        elif not isclose(start[x], level, rel_tol=1e-6):
            note(f"{x} starts at {start[x]:.6g}, but {to_text(total)} at {level:.6g}.")
    start = {x: start[x] for x in model.states}
    for total, found, declared in _broken_totals(model, start):
        note(f"The total {to_text(total)} starts at {found:.6g}, not the declared {declared:.6g}.")
    return start


def _level(model: Model, x: Symbol, formula: Expr) -> float:
    with place(f"initial.{x}"):
        require_known(formula.free_symbols, model.values, "a parameter with a value")
        value = evaluated(formula, model.values)
        if not value.is_real or not 0 <= value <= LARGEST:
            raise InputError(
                f"a compartment starts between 0 and {LARGEST:g}, not at {to_text(value)}"
            )
    return float(value)


def _law(count: Symbol, total: Expr) -> sp.Eq:
    return sp.Eq(total, count, evaluate=False)


def _beside_disease_free(
    model: Model, infected: Start, sums: Mapping[Symbol, Expr], note: Note
) -> Start:
    """The uninfected classes there. In a total, the largest makes room for the cases."""
    try:
        setting = prepare(model).at_values
        rest = numeric.disease_free_state(setting.model, None, **setting.keywords)
    except NotDerivedError:
        raise InputError(
            "there is no single disease-free state to start beside; give --initial for "
            + ", ".join(map(str, model.uninfected))
        ) from None
    state = {x: float(rest.get(x, 0)) for x in model.states} | infected
    for law in (*setting.model.conserved, *setting.totals, *starmap(_law, sums.items())):
        if members := [x for x in model.uninfected if law.has(x) and x not in sums]:
            largest = max(members, key=lambda x: state[x])
            state[largest] = _from_total(setting.model, law, largest, state)
    chosen = {x: state[x] for x in model.uninfected}
    note(f"The uninfected classes start at the disease-free state: {_listed(chosen)}.")
    return chosen


def _from_total(model: Model, law: sp.Eq, x: Symbol, others: Start) -> float:
    gap, point = law.lhs - law.rhs, {**model.values, **others, x: 0}
    if (slope := gap.diff(x)).has(x):
        raise InputError(f"{to_text(law)} is not linear in {x}; give --initial {x}=VALUE")
    value = float(-numeric.evaluate(gap / slope, point))
    rounding = 1e-14 * max(others.values(), default=0)
    if value < -rounding:
        raise InputError(
            f"the initial values exceed the total {to_text(law)}: {x} would be {value:.6g}"
        )
    return value if value > rounding else 0.0


def _broken_totals(model: Model, start: Start) -> Iterator[tuple[Expr, float, float]]:
    for law in model.conserved:
        found, declared = (float(numeric.evaluate(s, {**model.values, **start})) for s in law.args)
        if abs(found - declared) > 1e-6 * max(abs(found), abs(declared)):
            yield law.lhs, found, declared


def _listed(state: Start) -> str:
    return ", ".join(f"{x} = {value:.6g}" for x, value in state.items())
