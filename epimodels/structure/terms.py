"""Each equation as a sum of flows, with the factors that a person wrote kept whole."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import sympy as sp
from sympy import Expr, Symbol

from checks.formulas.arithmetic import product_of
from checks.formulas.trees import free_symbols
from epimodels.structure.domain import per_model
from epimodels.structure.model import Model


@dataclass(frozen=True)
class Term:
    """One flow: a number, times factors without compartments, times factors with them."""

    number: Expr
    rates: tuple[Expr, ...]
    body: tuple[Expr, ...]

    @property
    def expression(self) -> Expr:
        return product_of(self.number, *self.rates, *self.body)

    @property
    def gain(self) -> bool:
        return bool(self.number.p > 0)

    @cached_property
    def shape(self) -> frozenset[tuple[Expr, int]]:
        return frozenset((factor, self.body.count(factor)) for factor in self.body)

    @property
    def rate_names(self) -> set[Symbol]:
        return {factor for factor in self.rates if factor.is_Symbol}

    @property
    def linear(self) -> bool:
        return len(self.body) == 1 and bool(self.body[0].is_Symbol)

    @cached_property
    def sources(self) -> set[Symbol]:
        """The symbols that the flow grows with: those outside denominators and functions."""
        powers = (factor.as_base_exp() for factor in self.body if not isinstance(factor, sp.exp))
        above = (base for base, power in powers if not power.could_extract_minus_sign())
        return set().union(*map(free_symbols, above))


@per_model
def written_terms(model: Model) -> dict[Symbol, list[tuple[Expr, list[Term]]]]:
    """Each equation's terms as they are written, each with the flows that it multiplies out to."""
    states, infected = set(model.states), set(model.infected)
    return {
        x: [(term, list(flows_in(term, states, infected))) for term in sp.Add.make_args(rate)]
        for x, rate in model.equations.items()
    }


def terms_of(model: Model) -> dict[Symbol, list[Term]]:
    return {
        x: [term for _, some in row for term in some] for x, row in written_terms(model).items()
    }


def flows_in(node: Expr, states: set[Symbol], infected: set[Symbol]) -> Iterator[Term]:
    if node.is_Add:
        for part in node.args:
            yield from flows_in(part, states, infected)
        return
    options = [_factor(factor, states, infected) for factor in sp.Mul.make_args(node)]
    for choice in product(*options):
        first, *others = choice
        number, rates, body = first.number, first.rates, first.body
        for term in others:
            number = number if term.number is sp.S.One else number * term.number
            rates, body = rates + term.rates, body + term.body
        yield Term(number, rates, body) if others else first


def _factor(node: Expr, states: set[Symbol], infected: set[Symbol]) -> list[Term]:
    """A factor as a sum of flows. A fraction 1 - p stays whole, as does a pool N - I - R."""
    if node.is_Rational:
        return [Term(node, (), ())]
    fixed = states.isdisjoint(free_symbols(node))
    if not node.is_Add:
        return [Term(sp.S.One, (node,), ()) if fixed else Term(sp.S.One, (), (node,))]
    terms = list(flows_in(node, states, infected))
    whole = [term for term in terms if not term.body and not (fixed and term.rates)]
    if len({term.gain for term in whole}) == 1:
        taken = [term for term in terms if term.gain != whole[0].gain]
        plain = all(
            not any(part.is_Add for part in term.body)
            and (whole[0].gain or (not term.rates and term.linear))
            for term in taken
        )
        is_pool = plain and any(
            free_symbols(part) & infected for term in taken for part in term.body
        )
        if taken and (fixed or is_pool):
            sign = sp.S.One if whole[0].gain else sp.S.NegativeOne
            kept = (node if whole[0].gain else -node,)
            return [Term(sign, kept, ()) if fixed else Term(sign, (), kept)]
    return terms
