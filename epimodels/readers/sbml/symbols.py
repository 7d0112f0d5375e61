"""What each name of an SBML model stands for in the equations."""

from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from sympy import Expr, Rational, Symbol

from checks.errors import InputError, PlacedError
from checks.formulas.evaluation import check_shape, evaluated
from checks.formulas.spelling import RESERVED
from checks.formulas.trees import names_in
from epimodels.readers.sbml.mathml import TIME, VaryingError, rounded, shown
from epimodels.readers.sbml.network import TIME_ID, Network, NoValueError, Numbers

FREEZE = "so no single R0 describes the model; freeze it with --at-time T, such as --at-time 0"


class _TimeError(VaryingError):
    """Time appears in the equations, and the user has not frozen it."""


@dataclass
class Symbols:
    """The scope of the equations: compartments and parameters are symbols; rules are expanded."""

    now: Numbers
    states: list[str]
    varying: set[str]
    """The compartments, and whatever an event changes."""
    free: set[str]
    """Names that are parameters, whatever rule the file has for them."""
    frozen: bool
    read: dict[str, Expr] = field(default_factory=dict)
    definitions: dict[Symbol, Expr] = field(default_factory=dict)
    values: dict[Symbol, Rational] = field(default_factory=dict)
    fixed: set[Symbol] = field(default_factory=set)
    """Parameters that a switch has looked at. The equations hold only at their values."""

    def symbol(self, name: str) -> Symbol:
        return Symbol(own_name(name, self.now.network))

    def time(self) -> Expr:
        if not self.frozen:
            raise _TimeError("")
        self.values[TIME] = self.now.moment
        return TIME

    def fix(self, quantity: Expr, only_at: Rational | None = None) -> Rational | None:
        if not names_in(quantity) <= self.values.keys():
            return None
        value = rounded(evaluated(quantity, self.values))
        if only_at is None or value == only_at:
            self.fixed |= names_in(quantity)
        return value

    def name(self, name: str) -> Expr:
        if name not in self.read:
            self.read[name] = self._meaning(name)
        return self.read[name]

    def _meaning(self, name: str) -> Expr:
        network, symbol = self.now.network, self.symbol(name)
        if name in self.states:
            return symbol
        formula = None if name in self.free else network.rules.get(name)
        if name not in self.free and formula is None and name in network.initial_rules:
            changing = network.sources([name], initial=True) & {*self.varying, TIME_ID}
            formula = None if changing else network.initial_rules[name]
        if formula is None:
            try:
                self.values[symbol] = self.now.name(name)
            except NoValueError:
                return symbol
            unit = network.model.getCompartment(name) is not None and self.values[symbol] == 1
            return sp.S.One if unit and name not in self.free else symbol
        quantity = self.formula(name, formula)
        names = names_in(quantity) - self.fixed - {TIME}
        # A choice among numbers, as in 0.025*stage_1 + 0.042*stage_2 with one stage switched on.
        menu = all(t.is_Mul and t.as_coeff_Mul()[1].is_Symbol for t in sp.Add.make_args(quantity))
        switches = menu and {self.values.get(n) for n in names} == {0, 1}
        if network.model.getReaction(name) is not None:
            return quantity
        if not names or switches:
            self.values[symbol] = self.fix(quantity)
            return symbol
        self.definitions[symbol] = quantity
        return quantity

    def formula(self, name: str, formula: Any) -> Expr:
        network = self.now.network
        where = f"{'rule for' if network.model.getReaction(name) is None else 'reaction'} {name}"
        try:
            quantity = network.translator(self, name)(formula)
            check_shape(quantity)
        except InputError as error:
            if isinstance(error, PlacedError):
                raise
            cause = (
                f"{shown(formula)} depends on time, {FREEZE}"
                if isinstance(error, _TimeError)
                else error
            )
            raise (_PlacedVaryingError if isinstance(error, VaryingError) else PlacedError)(
                f"{where}: {cause}"
            ) from None
        return quantity


class _PlacedVaryingError(PlacedError, VaryingError):
    pass


def own_name(name: str, network: Network) -> str:
    """An id, with _ added if our formulas keep that word for themselves."""
    if name in RESERVED:
        while name in network.declared:
            name += "_"
    return name
