"""What an SBML model declares, and the numbers that its names take at a given time."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import libsbml
import sympy as sp
from sympy import Expr, Rational

from checks.errors import InputError, PlacedError
from checks.formulas.evaluation import applied
from checks.formulas.parser import parse_number
from checks.formulas.spelling import did_you_mean
from epimodels.readers.sbml.mathml import Scope, Translator, descendants, rounded

TIME_ID = "<time>"


class NoValueError(InputError):
    """The file gives no number for a name."""


@dataclass
class Network:
    """An index of a libsbml model. Formulas stay libsbml trees until something needs them."""

    model: Any
    declared: dict[str, Any] = field(default_factory=dict)
    """Each name, with its number if the file gives one."""
    species: dict[str, Any] = field(default_factory=dict)
    rules: dict[str, Any] = field(default_factory=dict)
    """Assignment rules, and each reaction's rate under the reaction's id."""
    rate_rules: dict[str, Any] = field(default_factory=dict)
    initial_rules: dict[str, Any] = field(default_factory=dict)
    own_names: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each reaction, the model-wide names of its local parameters."""
    changes: dict[str, list[tuple[str, int, Any]]] = field(default_factory=dict)
    """For each species: the reaction, the sign and the species reference of each change."""
    functions: dict[str, Any] = field(default_factory=dict)

    def translator(self, scope: Scope, owner: str = "") -> Translator:
        own = self.own_names.get(owner, {})
        bound = {local: partial(scope.name, name) for local, name in own.items()}
        return Translator(scope, self.functions, bound)

    def is_concentration(self, name: str) -> bool:
        """Whether a species' name stands for its concentration, and not its amount."""
        species = self.species[name]
        compartment = self.model.getCompartment(species.getCompartment())
        if compartment is None:
            raise PlacedError(f"species {name}: its compartment is not declared")
        # Level 3 has no rule for a compartment without dimensions; only a size makes a density.
        sized = compartment.getLevel() > 2 and (
            compartment.isSetSize() or compartment.getId() in {*self.rules, *self.initial_rules}
        )
        point = compartment.getSpatialDimensionsAsDouble() == 0 and not sized
        return not (species.getHasOnlySubstanceUnits() or point)

    def mentions(self, formula: Any, owner: str = "") -> set[str]:
        """The names in a formula and in the functions that it calls; time is ``TIME_ID``."""
        names: set[str] = set()
        called: set[str] = set()
        pending = [(formula, True)] * (formula is not None)
        while pending:
            tree, outermost = pending.pop()
            for node in descendants(tree):
                name = node.getName()
                if node.getType() == libsbml.AST_NAME_TIME:
                    names.add(TIME_ID)
                elif node.getType() == libsbml.AST_NAME and outermost:
                    names.add(self.own_names.get(owner, {}).get(name, name))
                elif name in self.functions.keys() - called:
                    called.add(name)
                    body = self.functions[name].getBody()
                    pending += [(body, False)] * (body is not None)
        return names

    def sources(self, names: Iterable[str], initial: bool = False) -> set[str]:
        """These names, and all that they follow by rules (and by initial assignments)."""
        formulas = {**self.initial_rules, **self.rules} if initial else self.rules
        found, pending = set(), list(names)
        while pending:
            if (name := pending.pop()) not in found:
                found.add(name)
                pending += self.mentions(formulas.get(name), name)
        return found


def index(model: Any) -> Network:
    network = Network(model, functions={f.getId(): f for f in model.getListOfFunctionDefinitions()})

    def declare(name: str, value: float) -> None:
        if name in network.declared:
            raise InputError(f'the id "{name}" is declared twice')
        network.declared[name] = None if math.isnan(value) else value

    for item in model.getListOfCompartments():
        declare(
            item.getId(), item.getSize() if item.isSetSize() or item.getLevel() == 1 else math.nan
        )
    for item in model.getListOfSpecies():
        given = (item.isSetInitialAmount(), item.isSetInitialConcentration())
        value = item.getInitialAmount() if given[0] else item.getInitialConcentration()
        declare(item.getId(), value if any(given) else math.nan)
        network.species[item.getId()] = item
    for item in model.getListOfParameters():
        declare(item.getId(), item.getValue() if item.isSetValue() else math.nan)
    _index_reactions(network, declare)
    for rule in model.getListOfRules():
        if rule.isAlgebraic():
            raise InputError(
                f"the algebraic rule 0 = {rule.getFormula()[:80]} is not an ordinary differential "
                "equation; solve it for one name and make it an assignment rule"
            )
        _add_rule(
            network,
            network.rate_rules if rule.isRate() else network.rules,
            rule.getVariable(),
            rule,
        )
    for rule in model.getListOfInitialAssignments():
        _add_rule(network, network.initial_rules, rule.getSymbol(), rule)
    for name in network.changes.keys() & {*network.rules, *network.rate_rules}:
        raise PlacedError(f"species {name}: both a rule and a reaction change it")
    return network


def _add_rule(network: Network, table: dict[str, Any], name: str, rule: Any) -> None:
    if name not in network.declared:
        raise InputError(
            f'a rule sets "{name}", which is not declared{did_you_mean(name, network.declared)}'
        )
    rival = network.rate_rules if table is network.rules else network.rules
    if name in table or (name in rival and table is not network.initial_rules):
        raise InputError(f'two rules set "{name}"')
    if rule.isSetMath():
        table[name] = rule.getMath()


def _index_reactions(network: Network, declare: Callable[[str, float], None]) -> None:
    reactions = list(network.model.getListOfReactions())
    owners = defaultdict(list)
    for reaction in reactions:
        name, law = reaction.getId(), reaction.getKineticLaw()
        declare(name, math.nan)
        if law is None or not law.isSetMath():
            raise PlacedError(f"reaction {name}: it has no rate law")
        if reaction.isSetFast() and reaction.getFast():
            raise PlacedError(f'reaction {name}: a "fast" reaction is an algebraic constraint')
        network.rules[name] = law.getMath()
        for i in range(law.getNumParameters()):
            owners[law.getParameter(i).getId()].append((name, law.getParameter(i)))
        for sign, side in ((-1, reaction.getListOfReactants()), (1, reaction.getListOfProducts())):
            for reference in side:
                species = network.species.get(reference.getSpecies())
                if species is None:
                    raise PlacedError(
                        f'reaction {name}: "{reference.getSpecies()}" is not a species'
                    )
                if reference.isSetId() and reference.getLevel() > 2:
                    declare(reference.getId(), reference.getStoichiometry())
                if not (species.getBoundaryCondition() or species.getConstant()):
                    network.changes.setdefault(species.getId(), []).append((name, sign, reference))
    for local, users in owners.items():
        for reaction, parameter in users:
            name = local if len(users) == 1 else f"{local}_{reaction}"
            while name in network.declared or (name != local and name in owners):
                name += f"_{reaction}"
            declare(name, parameter.getValue() if parameter.isSetValue() else math.nan)
            network.own_names.setdefault(reaction, {})[local] = name


@dataclass
class Numbers:
    """The scope in which every name is a number: at time 0, or later with ``start`` behind it.

    No equation is integrated, so a compartment keeps its initial value.
    """

    network: Network
    given: Mapping[str, Rational]
    moment: Rational = sp.S.Zero
    start: "Numbers | None" = None
    known: dict[str, Rational] = field(default_factory=dict)
    pending: set[str] = field(default_factory=set)

    def at(self, moment: Rational, changed: Mapping[str, Rational]) -> "Numbers":
        return Numbers(self.network, {**self.given, **changed}, moment, self)

    def time(self) -> Expr:
        return self.moment

    def fix(self, quantity: Expr, only_at: Rational | None = None) -> Rational:
        return rounded(quantity)

    def of(self, formula: Any, owner: str = "") -> Rational:
        return rounded(self.network.translator(self, owner)(formula))

    def name(self, name: str) -> Rational:
        if name not in self.known:
            if name in self.pending:
                raise InputError(f'"{name}" is defined in terms of itself')
            self.pending.add(name)
            try:
                self.known[name] = self._value(name)
            finally:
                self.pending.remove(name)
        return self.known[name]

    def _value(self, name: str) -> Rational:
        network = self.network
        if name not in network.declared:
            raise InputError(f'"{name}" is not declared{did_you_mean(name, network.declared)}')
        if name in self.given:
            return self.given[name]
        if name in network.rules:
            return self.of(network.rules[name], name)
        if self.start is not None:
            return self.start.name(name)
        if name in network.initial_rules:
            return self.of(network.initial_rules[name])
        if network.declared[name] is None:
            raise NoValueError(f'"{name}" has no value; give it one with --set {name}=VALUE')
        if math.isinf(network.declared[name]):
            raise InputError(f'"{name}" is infinite')
        value, species = parse_number(network.declared[name]), network.species.get(name)
        if species is None or species.isSetInitialAmount() != network.is_concentration(name):
            return value
        power = sp.Integer(-1 if species.isSetInitialAmount() else 1)
        return value * applied(sp.Pow, [self.name(species.getCompartment()), power])
