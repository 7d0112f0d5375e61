"""Which terms of the infected classes' equations count as new infections."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod

import sympy as sp
from sympy import Expr, Symbol

from epimodels.structure.domain import per_model, signs_of
from epimodels.structure.model import Model


@dataclass(frozen=True)
class Term:
    """One flow: a number, times factors without compartments, times factors with them."""

    number: Expr
    rates: tuple[Expr, ...]
    body: tuple[Expr, ...]

    @property
    def expression(self) -> Expr:
        return sp.Mul(self.number, *self.rates, *self.body)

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
        return set().union(*(base.free_symbols for base in above))


@per_model
def _written_terms(model: Model) -> dict[Symbol, list[tuple[Expr, list[Term]]]]:
    """Each equation's terms as they are written, each with the flows that it multiplies out to."""
    states, infected = set(model.states), set(model.infected)
    return {
        x: [(term, list(_terms(term, states, infected))) for term in sp.Add.make_args(rate)]
        for x, rate in model.equations.items()
    }


def terms_of(model: Model) -> dict[Symbol, list[Term]]:
    return {
        x: [term for _, some in row for term in some] for x, row in _written_terms(model).items()
    }


@per_model
def new_infections(model: Model) -> Mapping[Symbol, Expr]:
    """The rate of new infections into each infected class: the model's own, or the default.

    By default contacts that infect and infected births are new infections. Progression,
    reinfection of the already infected, shedding, virus production and failed treatment are
    transitions.
    """
    if model.new_infections:
        return {x: model.new_infections.get(x, sp.S.Zero) for x in model.infected}
    result = {}
    for x in model.infected:
        parts, chosen = [], set(infection_terms(model)[x])
        for written, terms in _written_terms(model)[x]:
            new = [term for term in terms if term in chosen]
            parts += [written] if len(new) == len(terms) else [term.expression for term in new]
        result[x] = sp.Add(*parts)
    return result


@per_model
def infection_terms(model: Model) -> dict[Symbol, list[Term]]:
    """The flows that the default split counts as new infections."""
    rules = _Rules(model)
    result = {}
    for x in model.infected:
        gains = [term for term in rules.terms[x] if rules.is_new(x, term)]
        result[x] = [t for t in rules.terms[x] if t in gains or rules.corrects(t, gains)]
    return result


class _Rules:
    def __init__(self, model: Model) -> None:
        self.model, self.infected, self.terms = model, set(model.infected), terms_of(model)
        self.hosts = set(model.uninfected)
        self.healthy = [term for x in model.uninfected for term in self.terms[x]]
        self.depleting = {term.shape for term in self.healthy if not term.gain}
        self.birth_rates = set().union(
            *(
                term.rate_names
                for x in model.uninfected
                for term in self.terms[x]
                if term.gain and term.body in ((), (x,))
            )
        )

    def is_new(self, target: Symbol, term: Term) -> bool:
        sources = term.sources & self.infected
        if not term.gain or not sources:
            return False
        if term.linear:
            return self._is_birth(target, term) or self._has_depletion(target, term)
        meets_hosts = bool(term.sources & self.hosts)
        pooled = any(factor.is_Add for factor in term.body)
        if not (meets_hosts or pooled) and any(
            not other.gain and other.shape == term.shape for other in self.terms[target]
        ):
            return False  # A part of an outflow, as in -(mu1 - mu0)*I/(b + I).
        if term.shape in self.depleting:
            return True
        if any(self._loses(source, term) for source in sources - {target}):
            return False
        return meets_hosts or pooled or target in sources

    def corrects(self, term: Term, gains: list[Term]) -> bool:
        """Whether a loss is part of an incidence, as in (b1 - b2)*S*I or in b*N*I - b*I*V."""
        if term.gain or term.linear:
            return False
        return any(
            gain.shape == term.shape
            or (
                gain.linear
                and gain.body[0] in term.sources
                and set() < term.rate_names <= gain.rate_names
            )
            for gain in gains
        )

    def _loses(self, source: Symbol, term: Term) -> bool:
        """Whether a class has an outflow that this gain is a part of."""
        return any(
            not other.gain and other.shape == term.shape and other.rate_names <= term.rate_names
            for other in self.terms[source]
        )

    def _is_birth(self, target: Symbol, term: Term) -> bool:
        rates = term.rate_names & self.birth_rates
        if term.body == (target,):
            return (bool(rates) or not self._loses(target, term)) and not self._is_reservoir(target)
        # The same births show among the uninfected, as those who escape or as those who don't.
        return any(
            other.body == term.body and rates & other.rate_names for other in self.healthy
        ) and not any(
            other.body == term.body and not other.gain and other.rate_names - self.birth_rates
            for other in self.terms[term.body[0]]
            if other.rate_names <= term.rate_names
        )

    def _is_reservoir(self, target: Symbol) -> bool:
        """A pathogen that is shed, and on its own dies faster than it multiplies."""
        terms, signs = self.terms[target], signs_of(self.model)
        others = [term for term in terms if term.gain and term.body != (target,)]
        if not others or not all(term.linear for term in others):
            return False
        own = sp.Add(*(term.expression for term in terms if term.body == (target,))) / target
        return signs.of(signs.ring(own)) == {-1}

    def _has_depletion(self, target: Symbol, term: Term) -> bool:
        """The gain b*y of an incidence b*y*(1 - x) that was written multiplied out."""
        return any(
            not other.gain
            and other.shape == Term(term.number, (), (*term.body, target)).shape
            and set() < other.rate_names <= term.rate_names
            for other in self.terms[target]
        )


def _terms(node: Expr, states: set[Symbol], infected: set[Symbol]) -> Iterator[Term]:
    if node.is_Add:
        for part in node.args:
            yield from _terms(part, states, infected)
        return
    options = [_factor(factor, states, infected) for factor in sp.Mul.make_args(node)]
    for choice in product(*options):
        number = prod((term.number for term in choice), start=sp.S.One)
        rates = tuple(rate for term in choice for rate in term.rates)
        yield Term(number, rates, tuple(part for term in choice for part in term.body))


def _factor(node: Expr, states: set[Symbol], infected: set[Symbol]) -> list[Term]:
    """A factor as a sum of flows. A fraction 1 - p stays whole, as does a pool N - I - R."""
    if node.is_Rational:
        return [Term(node, (), ())]
    fixed = states.isdisjoint(node.free_symbols)
    if not node.is_Add:
        return [Term(sp.S.One, (node,), ()) if fixed else Term(sp.S.One, (), (node,))]
    terms = list(_terms(node, states, infected))
    whole = [term for term in terms if not term.body and not (fixed and term.rates)]
    if len({term.gain for term in whole}) == 1:
        taken = [term for term in terms if term.gain != whole[0].gain]
        plain = all(
            not any(part.is_Add for part in term.body) and (whole[0].gain or not term.rates)
            for term in taken
        )
        if (
            taken
            if fixed
            else plain and any(part.has(*infected) for term in taken for part in term.body)
        ):
            sign = sp.S.One if whole[0].gain else sp.S.NegativeOne
            kept = (node if whole[0].gain else -node,)
            return [Term(sign, kept, ()) if fixed else Term(sign, (), kept)]
    return terms
