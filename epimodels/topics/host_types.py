"""The type reproduction numbers of Roberts and Heesterbeek (2003).

That of one type of host counts the cases of that type which one of them causes, directly or through
any chain of other types. So it is R0 for the split in which only infections of that type are new.
It is finite if the other types cannot keep the infection going by themselves, and then protecting
more than a share 1 - 1/T of that type alone brings R0 below 1.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import NotDerivedError
from checks.formulas.printing import to_text
from epimodels import numeric
from epimodels.numeric.points import Point, precise
from epimodels.structure.domain import NoSuchResultError
from epimodels.structure.flows import terms
from epimodels.structure.populations import populations
from epimodels.symbolic.compact import compact_form
from epimodels.symbolic.compact.host_types import type_number
from epimodels.symbolic.preparation import Setting
from epimodels.symbolic.reproduction import reproduction_condition, reproduction_number
from epimodels.topics import reproduction
from epimodels.topics.compact_values import Values
from epimodels.topics.comparing import CrossCheck, require, require_close
from epimodels.topics.measuring import at_rest
from epimodels.topics.numbers import TypeNumber
from epimodels.topics.topic import Formula, Measure, Topic

Classes = tuple[Symbol, ...]


@dataclass(frozen=True)
class TypeFormula:
    classes: Classes
    """The classes that hosts of this type enter when they are infected."""
    formula: Expr
    condition: Basic
    """Where the other types cannot keep the infection going by themselves."""
    named: tuple[Expr, Basic] | None = None
    """The formula and the condition again, in the names that the compact R0 uses."""


def host_types(setting: Setting) -> list[Classes]:
    """The classes that infection enters, by population: people and mosquitoes, women and men.

    Within a single population, such as patches with travel, those that draw on the same
    susceptibles are one type.
    """
    model = setting.model
    state = setting.rest.state if setting.rest else dict.fromkeys(model.infected, 0)
    empty = {x for x, value in state.items() if value == 0}
    sources: dict[Symbol, set[Symbol]] = {}
    for x, rate in setting.split.items():
        for term in terms(rate) if rate != 0 else ():
            factors = set(sp.Mul.make_args(term)) & set(model.states)
            if len(factors & empty) < 2:
                sources.setdefault(x, set()).update(factors - empty)
    groups = _sharing(sources)
    if len(groups) > 2 or (len(groups) == 2 and not all(sources.values())):
        whole = {x: set(group) for group in populations(model) for x in group if x in sources}
        # Infected births draw on no one, and belong to the type of their population.
        by_source = _sharing({x: found or whole[x] for x, found in sources.items()})
        groups = by_population if len(by_population := _sharing(whole)) > 1 else by_source
    if len(groups) < 2:
        raise NoSuchResultError("there is one type of host")
    types = (tuple(x for x in model.states if x in classes) for classes in groups)
    return sorted(types, key=lambda classes: model.states.index(classes[0]))


def _sharing(marks: Mapping[Symbol, set[Symbol]]) -> list[set[Symbol]]:
    """The groups of classes that common marks join."""
    groups: list[set[Symbol]] = []
    for x, own in marks.items():
        joined = [group for group in groups if any(marks[y] & own for y in group)]
        groups = [group for group in groups if group not in joined] + [{x}.union(*joined)]
    return groups


def _only(setting: Setting, classes: Classes) -> Mapping[Symbol, Expr]:
    return {x: setting.split[x] for x in classes}


def derive(setting: Setting) -> tuple[TypeFormula, ...]:
    found = []
    for classes in host_types(setting):
        model = replace(setting.model, new_infections=_only(setting, classes))
        number, condition = reproduction_number(model), reproduction_condition(model)
        named = type_number(compact_form(setting.model), setting.model.infected, classes)
        found.append(TypeFormula(classes, number, condition, named))
    return tuple(found)


def measure(setting: Setting) -> tuple[TypeNumber, ...]:
    def number(classes: Classes) -> float | None:
        try:
            return float(at_rest(numeric.r0, setting, {}, new_infections=_only(setting, classes)))
        except NotDerivedError:
            reproduction.measure(setting)  # If there is an R0, the other types are the cause.
            return None

    return tuple(TypeNumber(classes, number(classes)) for classes in host_types(setting))


@precise
def compare(check: CrossCheck, formulas: tuple[TypeFormula, ...]) -> int:
    def agrees(each: TypeFormula, point: Point) -> bool:
        value = numeric.evaluate(each.formula, point)
        other = check.route(numeric.r0, point, new_infections=_only(check.setting, each.classes))
        require_close(abs(value), other, "the spectral radius", point)
        if each.named:
            at = Values(compact_form(check.setting.model), point)
            require(at.holds(each.named[1]), "its condition in named quantities fails", point)
            require_close(at(each.named[0]), other, "the spectral radius", point)
        return True

    return min(check.count(partial(agrees, each), each.condition, most=2) for each in formulas)


def formulas_json(formulas: tuple[TypeFormula, ...] | None) -> dict[str, Any]:
    def entry(each: TypeFormula) -> dict[str, Any]:
        return {
            "classes": [x.name for x in each.classes],
            "formula": to_text(each.formula),
            "condition": None if each.condition is sp.true else to_text(each.condition),
        }

    return {"type_reproduction": formulas and [entry(each) for each in formulas]}


def numbers_json(numbers: tuple[TypeNumber, ...] | None) -> dict[str, Any]:
    def entry(each: TypeNumber) -> dict[str, Any]:
        return {"classes": [x.name for x in each.classes], "value": each.value, "share": each.share}

    return {"type_reproduction": numbers and [entry(each) for each in numbers]}


TOPIC = Topic(
    formulas=(
        Formula(
            "type_reproduction",
            derive,
            compare,
            needs_rest=True,
            to_json=formulas_json,
            is_optional=True,
        ),
    ),
    numbers=(
        Measure("numeric.type_reproduction", measure, to_json=numbers_json, is_optional=True),
    ),
)
