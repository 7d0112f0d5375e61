"""The ``[[claims]]`` of a model file, read but not yet decided."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Basic, Expr, Symbol

from checks.errors import InputError, place
from checks.formulas.evaluation import check_limits
from checks.formulas.spelling import did_you_mean, quoted
from checks.formulas.trees import names_in, substitute, with_names
from epimodels.structure import entries
from epimodels.structure.building import require_parameter
from epimodels.structure.claims import ClaimSpec
from epimodels.structure.entries import by_name
from epimodels.structure.model import Model

_FORMS = {
    "r0": "quantity",
    "disease_free": "state",
    "equilibrium": "state",
    "backward_iff": "condition",
    "fold": "quantity",
    "rc": "quantity",
    "endemic_count": "count",
    "endemic_polynomial": "polynomial",
    "lyapunov": "function",
    "holds": "condition",
    "elasticity": "indices",
    "value": "number",
    "backward_if": "condition",
    "backward_only_if": "condition",
    "invariant": "region",
    "stable": "equilibrium",
    "globally_stable": "equilibrium",
}
"""What each kind's value is. A function or a region may mention compartments."""
_OPTIONS: dict[str, tuple[str, tuple[str, ...]]] = {
    "within": ("region", ("globally_stable", "lyapunov")),
    "variable": ("variable", ("endemic_polynomial",)),
}
"""The other keys of a claim, each with its form and the kinds that take it."""
CLAIM_KINDS = tuple(_FORMS)
_NUMBERS = ("r0", "critical_value", "fold", "rc", "hopf")
_PRINTED = re.compile(r"[-+]?(\d{1,30}(\.\d{0,30})?|\.\d{1,30})([eE][-+]?\d{1,2})?", re.ASCII)


def build_claims(
    claims: Any,
    model: Model,
    definitions: Mapping[Symbol, Expr] | None = None,
    warn: Callable[[str], None] = lambda warning: None,
) -> tuple[ClaimSpec, ...]:
    """Claims from dicts with the keys of ``[[claims]]``, such as ``{"id": "a", "r0": "b/g"}``.

    ``definitions`` replaces the model's own, which sympy has simplified.
    """
    reader = _Reader(model, model.definitions if definitions is None else definitions, warn)
    specs: dict[str, ClaimSpec] = {}
    for number, claim in enumerate(entries.as_list(claims), 1):
        with place(f"claims[{number}]"):
            spec = claim if isinstance(claim, ClaimSpec) else reader.claim(claim)
            if spec.id in specs:
                raise InputError(f"another claim has the id {quoted(spec.id)}")
        specs[spec.id] = spec
    return tuple(specs.values())


@dataclass(frozen=True)
class _Reader:
    model: Model
    definitions: Mapping[Symbol, Expr]
    warn: Callable[[str], None]

    def claim(self, table: Any) -> ClaimSpec:
        if not isinstance(table, Mapping):
            raise InputError("expected a table; start each claim with [[claims]]")
        table = entries.known_keys(table, ("id", "assume", *CLAIM_KINDS, *_OPTIONS))
        name = table.get("id")
        if isinstance(name, bool) or not isinstance(name, str | int) or not str(name).strip():
            raise InputError('a claim needs an id, such as id = "eq-5"')
        name = str(name).strip()
        if len(name) > 100 or not name.isprintable():
            raise InputError("an id is one line of at most 100 characters")
        kinds = [kind for kind in CLAIM_KINDS if kind in table]
        if len(kinds) != 1:
            raise InputError(
                f"{' and '.join(kinds)} need a claim each"
                if kinds
                else f"a claim needs one of {', '.join(CLAIM_KINDS)}"
            )
        where, (kind,) = f"claims.{name}", kinds
        with place(f"{where}.assume"):
            typed = tuple(map(entries.as_condition, entries.as_list(table.get("assume"))))
            assume = tuple(map(self.expand, typed))
        forms = {kind: _FORMS[kind]} | {k: _OPTIONS[k][0] for k in table if k in _OPTIONS}
        written, values = {}, {}
        if kind == "endemic_polynomial":
            with place(f"{where}.variable"):
                variable = self.variable(table.get("variable"))
            kept = {x: f for x, f in self.definitions.items() if x != variable}
            with place(f"{where}.{kind}"):
                written[kind] = entries.as_quantity(table[kind])
                values[kind] = self.polynomial(written[kind], variable, kept)
            written["variable"] = values["variable"] = variable
            forms = {key: form for key, form in forms.items() if key not in written}
        for key, form in forms.items():
            with place(f"{where}.{key}"):
                if key != kind and kind not in _OPTIONS[key][1]:
                    raise InputError(f"this goes only with {' or '.join(_OPTIONS[key][1])}")
                written[key], values[key] = self.value(form, table[key], f"{where}.{key}")
        as_typed = ClaimSpec(name, kind, typed, written.pop(kind), written)
        return ClaimSpec(name, kind, assume, values.pop(kind), values, as_typed, self.definitions)

    def variable(self, entry: Any) -> Symbol:
        states = self.model.states
        moving = [x for x, f in self.definitions.items() if not names_in(f).isdisjoint(states)]
        if entry is None:
            example = (*moving[-1:], *self.model.infected, *states)[0]
            raise InputError(f'say in what the polynomial is, as in variable = "{example}"')
        name = entries.as_quantity(entry)
        if name not in (*states, *moving):
            hint = did_you_mean(str(entry), (*states, *moving))
            raise InputError(
                f"{quoted(entry)} is neither a compartment nor defined from compartments{hint}"
            )
        return name

    def polynomial(self, typed: Expr, x: Symbol, others: Mapping[Symbol, Expr]) -> Expr:
        """The variable stays a name, also within the definitions that use it."""
        formula = substitute(typed, others)
        if x in self.definitions:
            formula = with_names(formula, {self.definitions[x]: x})
        self.expand(substitute(formula, {x: 1}))
        if x not in names_in(formula):
            raise InputError(f'this does not hold the variable "{x}"')
        return formula

    def value(self, form: str, entry: Any, where: str) -> tuple[Any, Any]:
        """As it was typed, and with the definitions expanded."""
        if form == "count":
            if not (str(entry).strip().isdecimal() and len(str(entry)) < 7):
                raise InputError(f"expected a whole number, such as 2, found {quoted(entry)}")
            return int(entry), int(entry)
        if form == "equilibrium":
            word = str(entry).strip().replace("-", "_")
            if word not in ("disease_free", "endemic"):
                raise InputError(f'expected "disease_free" or "endemic", found {quoted(entry)}')
            return word, word
        if form == "state":
            return self.state(entry, where)
        if form == "indices":
            return self.indices(entry, where)
        if form == "number":
            return self.number(entry)
        read = entries.as_condition if form in ("condition", "region") else entries.as_quantity
        typed = read(entry)
        return typed, self.expand(typed, states=form in ("function", "region"))

    def state(self, entry: Any, where: str) -> tuple[dict[Symbol, Expr], dict[Symbol, Expr]]:
        typed = entries.as_table(entry, where, entries.as_quantity)
        entries.require_known(typed, self.model.states, "a compartment")
        if not typed:
            raise InputError('give at least one compartment, as in { S = "1" }')
        whole = entries.as_table(typed, where, lambda x: self.expand(x, True))
        return typed, entries.as_table(entries.resolved(whole, where), where, self.expand)

    def indices(self, entry: Any, where: str) -> tuple[dict[Symbol, Expr], dict[Symbol, Expr]]:
        typed = entries.as_table(entry, where, entries.as_quantity)
        if not typed:
            raise InputError('give at least one parameter, as in { beta = "1" }')
        for name in typed:
            require_parameter(name, self.model)
        return typed, entries.as_table(typed, where, self.expand)

    def number(self, entry: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        table = entries.known_keys(entry, ("of", "printed")) if isinstance(entry, Mapping) else {}
        if len(table) < 2:
            raise InputError('expected a table such as { of = "r0", printed = "2.04" }')
        printed = str(table["printed"]).strip().replace("−", "-")
        if not _PRINTED.fullmatch(printed):
            raise InputError(
                f'give the number as it is printed, such as "2.04", not {quoted(printed)}'
            )
        if (word := str(table["of"]).strip().lower()) in _NUMBERS:
            return ({"of": word, "printed": printed},) * 2
        typed = entries.as_quantity(table["of"])
        return {"of": typed, "printed": printed}, {"of": self.expand(typed), "printed": printed}

    def expand(self, typed: Basic, states: bool = False) -> Basic:
        formula = substitute(typed, self.definitions)
        check_limits(formula)
        model = self.model
        for name in by_name(names_in(formula) - set(model.parameters)):
            if name not in model.equations:
                known = (*model.parameters, *model.definitions, *model.states)
                hint = did_you_mean(name.name, known) or "; define it under [definitions]"
                raise InputError(f'"{name}" is not in the model{hint}')
            if not states:
                raise InputError(
                    f'this depends on the compartment "{name}", but may use only parameters'
                )
        return formula
