"""From a model's description, in text or sympy, to a checked ``Model``.

Every reader ends here, so that all of them accept and refuse the same things.
"""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import InputError, PlacedError, place
from checks.formulas.dollars import among
from checks.formulas.evaluation import FormulaError, UndefinedError, evaluated
from checks.formulas.parser import parse_number
from checks.formulas.printing import to_text
from checks.formulas.spelling import closest, did_you_mean
from checks.formulas.trees import names_in, substitute
from epimodels.structure import entries
from epimodels.structure.balance import balance_warnings, refuse_drifting_totals
from epimodels.structure.entries import as_table, by_name
from epimodels.structure.flows import sample_point, value_at
from epimodels.structure.infection import infected_candidates, missing_infected
from epimodels.structure.merging import merged_terms
from epimodels.structure.model import Model, described_fields
from epimodels.structure.typos import check_spelling, refuse_time

MAX_COMPARTMENTS = 1000

Warn = Callable[[str], None]


class ModelWarning(UserWarning):
    """A model was built, but something in it looks like a slip."""


def build_model(equations: Mapping[Any, Any], infected: Any = None, **description: Any) -> Model:
    """A model from strings or sympy expressions.

    The keywords are those of a model file (``name``, ``source``, ``bifurcation_parameter``,
    ``definitions``, ``assume``, ``conserved``, ``values``, ``disease_free``,
    ``new_infections``), and ``initial`` and ``nonnegative``. Bad input raises ``InputError``;
    a likely slip gives a ``ModelWarning``.

    >>> model = build_model({"S": "g*I - b*S*I", "I": "b*S*I - g*I"}, ["I"], values={"g": 0.1})
    >>> model.parameters, model.values
    ((b, g), {g: 1/10})
    """
    notes: list[str] = []
    keys = [key for key in described_fields() if key not in ("equations", "infected")]
    description = entries.known_keys(description, keys)
    description |= {"equations": equations, "infected": infected}
    with among(lambda: entries.vocabulary(description)):
        model, _ = from_description(description, notes.append)
    for note in notes:
        warnings.warn(note, ModelWarning, stacklevel=2)
    return model


Model.read_with(build_model)


def from_description(
    description: Mapping[str, Any], warn: Warn, typed: bool = True, propose: bool = False
) -> tuple[Model, dict[Symbol, Expr]]:
    """The model, and its definitions written out but not simplified.

    ``typed`` says that a person wrote the names, so that they may be misspelt. With
    ``propose``, infected classes that are not given are guessed.
    """
    rates = as_table(
        description.get("equations"), "equations", entries.as_quantity, entries.as_state
    )
    if not 0 < len(rates) <= MAX_COMPARTMENTS:
        raise PlacedError(
            f"equations: a model needs 1 to {MAX_COMPARTMENTS} compartments, not {len(rates)}; "
            'give the time derivative of each under [equations], as in S = "mu - beta*S*I - mu*S"'
        )
    written = as_table(description.get("definitions"), "definitions", entries.as_quantity)
    for name in by_name(written.keys() & rates.keys()):
        raise PlacedError(f'definitions.{name}: "{name}" is already a compartment')
    groups = entries.resolved(written, "definitions")

    def expand(table: Mapping[Symbol, Expr], where: str) -> dict[Symbol, Expr]:
        expanded = {}
        for name, formula in table.items():
            with place(f"{where}.{name.name}"):
                expanded[name] = evaluated(formula, groups)
        return expanded

    def states_table(key: str) -> dict[Symbol, Expr]:
        table = as_table(description.get(key), key, entries.as_quantity)
        with place(key):
            entries.require_known(table, rates, "a compartment")
        return expand(table, key)

    with place("name"):
        title = entries.as_text(description.get("name", "Model"))
    with place("source"):
        source = entries.as_text(description.get("source", ""))
    model = Model(
        definitions=expand(written, "definitions"),
        equations=expand(rates, "equations"),
        written={x: evaluated(f) for x, f in (written | rates).items()} if written else {},
        name=title,
        source=source,
        conserved=_conserved(description.get("conserved"), groups, rates),
        disease_free=states_table("disease_free"),
        new_infections=states_table("new_infections"),
        initial=states_table("initial"),
    )
    values, sources = _values(description.get("values"), groups)
    # A name that cancels, as in x - x, is still one that the author knows.
    mentioned = names_in(*rates.values(), *written.values()) - rates.keys() - groups.keys()
    if typed:
        places = {f"definitions.{x.name}": formula for x, formula in written.items()}
        places |= {f"equations.{x.name}": formula for x, formula in rates.items()}
        check_spelling(model, places, values, warn)
    model = _with_roles(model, description, propose)
    model = _with_domain(model, description, groups, mentioned, warn)
    if typed:
        refuse_time(model, places, values)
    if values:
        model = _with_values(model, values, mentioned | sources, warn)
    refuse_drifting_totals(model)
    for warning in balance_warnings(model, typed):
        warn(warning)
    if typed and not model.new_infections:
        for state in model.infected:
            for warning in merged_terms(model, state, rates[state]):
                warn(warning)
    return model, groups


def _values(table: Any, groups: Mapping[Symbol, Expr]) -> tuple[dict[Symbol, Expr], set[Symbol]]:
    """The numbers, and the names from which some of them were computed."""

    def read(entry: Any) -> Expr:
        return entries.as_quantity(entry) if isinstance(entry, str) else parse_number(entry)

    def number(formula: Expr) -> Expr:
        for name in by_name(names_in(formula)):
            raise InputError(
                f'"{name}" is not a number, and has no value{did_you_mean(name.name, typed)}'
            )
        value = evaluated(formula)
        return value if value.is_Rational else parse_number(str(value.evalf(17)))

    typed = as_table(table, "values", read)
    formulas = {name: substitute(formula, groups) for name, formula in typed.items()}
    values = as_table(entries.resolved(formulas, "values"), "values", number)
    return values, names_in(*formulas.values())


def _conserved(laws: Any, groups: Mapping[Symbol, Expr], states: Mapping) -> tuple[Basic, ...]:
    result = []
    for number, text in enumerate(entries.as_list(laws), 1):
        with place(f"conserved[{number}]"):
            law = entries.as_condition(text)
            if not isinstance(law, sp.Eq):
                raise InputError('expected one equation, such as "S + I + R = N"')
            sides = [evaluated(side, groups) for side in law.args]
            total, value = sorted(sides, key=lambda side: not names_in(side) & states.keys())
            if total == value:
                raise InputError(
                    "both sides are the same once definitions are written out; to make the "
                    "total a parameter, remove its definition"
                )
            if not names_in(total) & states.keys():
                raise InputError("this names no compartment; put it under assume")
            if names_in(value) & states.keys():
                value, varying = (value - total).as_independent(*states, as_Add=True)
                total = -varying
            result.append(sp.Eq(total, value, evaluate=False))
    return tuple(result)


def _with_roles(model: Model, description: Mapping[str, Any], propose: bool) -> Model:
    with place("infected"):
        infected = entries.as_symbols(description.get("infected"))
        if not infected and propose:
            infected = infected_candidates(model)
        if not infected and not propose:
            raise InputError(missing_infected(model))
        entries.require_known(infected, model.states, "a compartment")
    with place("new_infections"):
        entries.require_known(model.new_infections, infected, "an infected compartment")
    for state, rate in model.new_infections.items():
        with place(f"new_infections.{state}"):
            entries.require_known(
                names_in(rate), (*model.states, *model.parameters), "in the equations"
            )
    for state in infected:
        if model.disease_free.get(state, 0) != 0:
            raise PlacedError(f'disease_free.{state}: "{state}" is infected, so it is 0 there')
    for state, level in model.disease_free.items():
        if level.is_negative:
            raise PlacedError(f"disease_free.{state}: a compartment cannot be negative")
    parameter = description.get("bifurcation_parameter")
    if parameter is not None:
        with place("bifurcation_parameter"):
            parameter = entries.as_symbol(parameter)
            require_parameter(parameter, model)
    return replace(model, infected=infected, bifurcation_parameter=parameter)


def require_parameter(name: Symbol, model: Model) -> None:
    if name in model.equations:
        raise InputError(f'"{name}" is a compartment, not a parameter')
    if name in model.definitions:
        raise InputError(f'"{name}" is defined by a formula, so it is not a parameter')
    entries.require_known([name], model.parameters, "a parameter")


def _with_domain(
    model: Model,
    description: Mapping[str, Any],
    groups: Mapping[Symbol, Expr],
    mentioned: set[Symbol],
    warn: Warn,
) -> Model:
    with place("nonnegative"):
        nonnegative = set(entries.as_symbols(description.get("nonnegative")))
        entries.require_known(nonnegative, model.parameters, "a parameter")
    assume = []
    for number, text in enumerate(entries.as_list(description.get("assume")), 1):
        with place(f"assume[{number}]"):
            condition = evaluated(entries.as_condition(text), groups)
            for name in by_name(names_in(condition) - mentioned):
                require_parameter(name, model)
            for part in sp.And.make_args(condition):
                part = part.reversed if part.is_Relational and part.lhs.is_number else part
                if name := allowed_zero(part):
                    nonnegative.add(name)
                    if isinstance(part, sp.Eq):
                        assume.append(part)
                elif _fails_if_positive(part) and not names_in(part) & nonnegative:
                    raise InputError(f"{to_text(part)} cannot hold: parameters are positive")
                elif part is not sp.true:
                    assume.append(part)
                    if _admits_negative(part):
                        warn(f'assume[{number}]: "{part.lhs}" is still taken to be positive')
    ordered = sorted(dict.fromkeys(assume), key=to_text)
    return replace(model, assume=tuple(ordered), nonnegative=tuple(by_name(nonnegative)))


def _admits_negative(condition: Basic) -> bool:
    """As ``p > -1`` seems to."""
    if not isinstance(condition, sp.Gt | sp.Ge) or not condition.lhs.is_Symbol:
        return False
    bound = condition.rhs
    return bool(bound.p < 0 if bound.is_Rational else bound.is_negative)


def _fails_if_positive(condition: Basic) -> bool:
    if condition.is_Relational and condition.lhs.is_Symbol and condition.rhs.is_Rational:
        # The usual bound needs no call on sympy's assumptions, which are slow to start.
        return condition.rhs.p <= 0 and condition.rel_op in ("<", "<=", "==")
    positive = {name: sp.Dummy(positive=True) for name in names_in(condition)}
    return condition.xreplace(positive) is sp.false


def allowed_zero(condition: Basic) -> Symbol | None:
    """The ``p`` of ``p >= 0``, ``0 <= p`` or ``p = 0``."""
    if condition.is_Relational and condition.lhs == 0:
        condition = condition.reversed
    if isinstance(condition, sp.Ge | sp.Eq) and condition.lhs.is_Symbol and condition.rhs == 0:
        return condition.lhs
    return None


def _at_values(formula: Basic, values: Mapping[Symbol, Expr]) -> Basic:
    try:
        return evaluated(formula, values)
    except UndefinedError:
        raise
    except FormulaError:
        return formula  # (1 - p)^999 is a fine rate, though it is too long as a fraction.


def _with_values(
    model: Model, values: Mapping[Symbol, Expr], mentioned: set[Symbol], warn: Warn
) -> Model:
    used = {}
    for name, value in values.items():
        with place(f"values.{name}"):
            if name not in model.parameters and name not in mentioned:
                lacking = [p for p in model.parameters if p not in values]
                if (
                    name in model.equations
                    or name in model.definitions
                    or closest(name.name, lacking)
                ):
                    require_parameter(name, model)
                warn(f'values.{name}: "{name}" is not in the equations, so its value is not used')
                continue
            if value < 0:
                raise InputError(
                    f"{to_text(value)} is negative, but parameters are positive or 0; "
                    "put the minus sign in the equations"
                )
            used[name] = value
    for condition in model.assume:
        with place("values"):
            if _at_values(condition, used) is sp.false:
                names = by_name(names_in(condition) & used.keys())
                shown = ", ".join(f"{name} = {to_text(used[name])}" for name in names)
                raise InputError(f'the assumption "{to_text(condition)}" fails at {shown}')
    point = sample_point(model) | {name: value_at(value, {}) for name, value in used.items()}
    for state, rate in model.equations.items():
        if math.isnan(value_at(rate, point)):
            with place(f"equations.{state}, at the given values"):
                _at_values(rate, used)
    model = replace(model, values={p: v for p, v in used.items() if p in model.parameters})
    zeros = {name for name, value in model.values.items() if value == 0}
    # Spelt out, or it could not be told from a parameter that is only given the value 0.
    declared = (p >= 0 for p in model.nonnegative if p in zeros)
    return replace(
        model,
        assume=(*model.assume, *declared),
        nonnegative=tuple(by_name({*model.nonnegative, *zeros})),
    )
