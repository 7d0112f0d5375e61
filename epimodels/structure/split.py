"""Which terms of the infected classes' equations count as new infections.

The rules look at the rates per case while the infection is rare, and at where each comes from.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.signs import NEGATIVE
from checks.algebra.tidy import tidy
from epimodels.structure import flows
from epimodels.structure.domain import per_model
from epimodels.structure.model import Model
from epimodels.structure.slopes import Factors, RareInfection, Rate, Slopes
from epimodels.structure.terms import Term, flows_in, terms_of, written_terms

# A paper may import all of these from here.
__all__ = ["Term", "infection_terms", "new_infections", "terms_of"]


@per_model
def new_infections(model: Model) -> Mapping[Symbol, Expr]:
    """The rate of new infections into each infected class: the model's own, or the default.

    By default contacts that infect and infected births are new infections. Progression,
    reinfection of the already infected, shedding, virus production, failed treatment and every
    death or removal are transitions.
    """
    if model.new_infections:
        return {x: model.new_infections.get(x, sp.S.Zero) for x in model.infected}
    result = {}
    for x in model.infected:
        parts, chosen = [], list(infection_terms(model)[x])
        for written, terms in written_terms(model)[x]:
            if all(term in chosen for term in terms):
                parts.append(written)
                chosen = [term for term in chosen if term not in terms]
        result[x] = sp.Add(*parts, *(term.expression for term in chosen))
    return result


@per_model
def infection_terms(model: Model) -> dict[Symbol, list[Term]]:
    """The flows that the default split counts as new infections."""
    rules = _Rules(model)
    new = {x: {y: rules.new_rates(x, y) for y in rules.sources(x)} for x in model.infected}
    if not any(rates for row in new.values() for rates in row.values()):
        # With no other way to spread, a class's own growth is the infection.
        new = {x: {y: rules.own_growth(x, y) for y in row} for x, row in new.items()}
    return {x: rules.terms_with(x, row) for x, row in new.items()}


class _Rules:
    """Throughout, x is the class that gains or loses, and y the infected class that causes it."""

    def __init__(self, model: Model) -> None:
        self.model, self.near, self.terms = model, RareInfection(model), terms_of(model)
        self.infected, self.hosts = set(model.infected), set(model.uninfected)
        self._slopes: dict[Symbol, list[Slopes]] = {}
        self._flows: dict[Symbol, list[list[tuple[Term, Slopes]]]] = {}
        self._products: dict[tuple[Symbol, Symbol], list[Rate]] = {}
        self._rates: dict[tuple[Symbol, Symbol | None], list[Rate]] = {}

    def slopes(self, x: Symbol) -> list[Slopes]:
        if x not in self._slopes:
            self._slopes[x] = list(map(self.near.slopes, self.terms[x]))
        return self._slopes[x]

    def sources(self, x: Symbol) -> list[Symbol]:
        return list(dict.fromkeys(y for slopes in self.slopes(x) for y in slopes if y))

    def rates(self, x: Symbol, y: Symbol | None) -> list[Rate]:
        if (x, y) not in self._rates:
            self._rates[x, y] = self.near.rates(each[y] for each in self.slopes(x) if y in each)
        return self._rates[x, y]

    def losses(self, x: Symbol, y: Symbol) -> list[Rate]:
        return [rate for rate in self.rates(x, y) if not rate.gain]

    def among_hosts(self, y: Symbol) -> Iterator[Rate]:
        return (rate for host in self.model.uninfected for rate in self.rates(host, y))

    def new_rates(self, x: Symbol, y: Symbol) -> list[Rate]:
        gains, losses = [r for r in self.rates(x, y) if r.gain], self.losses(x, y)
        if not gains:
            return []
        new = [gain for gain in gains if not gain.hosts and self._is_new(x, y, gain)]
        if contacts := [gain for gain in gains if gain.hosts]:
            spared = [loss for loss in losses if self._corrects(x, y, loss, new)]
            exits = [loss for loss in self.losses(y, y) if x != y or loss not in spared]
            new += [
                gain
                for gain in contacts
                if any(map(gain.is_share_of, spared))
                or (not self._is_crowding(x, y, gain) and self._is_contact(y, gain, exits))
            ]
        if x != y and len(new) == len(gains):
            return new + losses
        return new + [loss for loss in losses if self._corrects(x, y, loss, new)]

    def own_growth(self, x: Symbol, y: Symbol) -> list[Rate]:
        gains = [r for r in self.rates(x, y) if x == y and r.gain]
        gains = [gain for gain in gains if not self._is_undone(x, y, gain)]
        return gains + [r for r in self.losses(x, y) if self._corrects(x, y, r, gains)]

    def _is_contact(self, y: Symbol, gain: Rate, exits: list[Rate]) -> bool:
        """A gain that needs hosts infects them, unless they only speed a case on its way."""
        return not any(map(gain.is_share_of, exits)) or any(
            not rate.gain and gain.is_share_of(rate) for rate in self.among_hosts(y)
        )

    def _is_new(self, x: Symbol, y: Symbol, gain: Rate) -> bool:
        """For a gain in which no host shows while the infection is rare."""
        if gain in self._needing_hosts(x, y):
            return True
        paying = [loss for loss in self.losses(y, y) if gain.is_share_of(loss)]
        births = gain.constants & self.birth_rates
        if not self._is_undone(x, y, gain) and self._is_depleted(x, y, gain):
            return True
        if x == y:
            return bool(births or not paying) and not self._is_reservoir(x)
        if any(loss.constants - self.birth_rates for loss in paying):
            return False
        # The same births show among the uninfected, as those who escape or as those who don't.
        return any(
            births & rate.constants
            or (not paying and not rate.gain and rate.factors == gain.factors != frozenset())
            for rate in self.among_hosts(y)
        )

    def _is_undone(self, x: Symbol, y: Symbol, gain: Rate) -> bool:
        """Whether y loses at least as much at this very rate."""
        gains = [rate.value for rate in self.rates(x, y) if rate == gain]
        losses = [rate.value for rate in self.losses(y, y) if rate.factors == gain.factors]
        if not gain.factors or not losses:
            return False
        return 1 not in self.near.signs.of(sum((*gains, *losses), self.near.ring.zero))

    def _needing_hosts(self, x: Symbol, y: Symbol) -> list[Rate]:
        """The rates of flows that stop without hosts, though S cancels from S/(S + I) at I = 0."""
        return self.near.rates(
            slopes[y]
            for flow in self._alike(x)
            if all(not term.linear and self.hosts & _plain_factors(term) for term, _ in flow)
            for _, slopes in flow
            if y in slopes
        )

    def _alike(self, x: Symbol) -> list[list[tuple[Term, Slopes]]]:
        """The terms of x, gathered into flows such as b*(S + T)*I/N."""
        if x not in self._flows:
            alike: dict[object, list[tuple[Term, Slopes]]] = defaultdict(list)
            for term, slopes in zip(self.terms[x], self.slopes(x), strict=True):
                below = frozenset(filter(_is_below, term.body))
                alike[term.number, frozenset(term.rates), below].append((term, slopes))
            self._flows[x] = list(alike.values())
        return self._flows[x]

    def _is_depleted(self, x: Symbol, y: Symbol, gain: Rate) -> bool:
        """Whether a gain dwindles as its class fills, as b*y*(1 - x) does: the hosts run out."""
        matching = [rate for rate in self._crossed(x, y) if _is_per_head(rate, gain)]
        closest = [rate for rate in matching if gain.constants <= rate.constants] or matching
        return {rate.gain for rate in closest} == {False}

    def _is_crowding(self, x: Symbol, y: Symbol, rate: Rate) -> bool:
        """Whether cases weigh on each other as hosts do on them, as in k*(S + I)*I."""
        alike = (other for other in self._crossed(x, y) if other.gain == rate.gain)
        return x == y and any(other.factors == rate.constants != frozenset() for other in alike)

    def _crossed(self, x: Symbol, y: Symbol) -> list[Rate]:
        """The rates of the terms of x that have both x and y as factors."""
        if (x, y) not in self._products:
            parts = (
                part / x
                for term in self.terms[x]
                if not term.linear and _has_product(term, x, y)
                for part in flows.terms(term.expression)
            )
            terms = (Term(sp.S.One, (), (part,)) for part in parts if not part.has(1 / x))
            slopes = map(self.near.slopes, terms)
            self._products[x, y] = self.near.rates(each[y] for each in slopes if y in each)
        return self._products[x, y]

    def _is_reservoir(self, x: Symbol) -> bool:
        """A pathogen that is shed, and on its own dies faster than it multiplies."""
        fed = [rate for y in self.sources(x) if y != x for rate in self.rates(x, y) if rate.gain]
        if not fed or any(rate.hosts for rate in fed):
            return False
        own = sum((rate.value for rate in self.rates(x, x)), self.near.ring.zero)
        return self.near.signs.of(own) == NEGATIVE

    def _corrects(self, x: Symbol, y: Symbol, loss: Rate, gains: list[Rate]) -> bool:
        """Whether a loss is only infections that do not happen, and takes no case out of x."""
        for gain in gains:
            if gain.constants and gain.factors < loss.factors:  # (1 - p)*b*S, or b*(1 - V)
                return True
            if loss.hosts and loss.hosts == gain.hosts and self._spares_hosts(x, y, loss):
                return True
            if loss.hosts and not gain.hosts and self._is_pool(x, y, loss, gain):
                return True
        return False

    def _spares_hosts(self, x: Symbol, y: Symbol, loss: Rate) -> bool:
        """Whether it is the b2*S of (b1 - b2)*S, which the hosts get back."""
        theirs = (rate for host in loss.hosts for rate in self.rates(host, y))
        returned = any(rate.gain and rate.factors == loss.factors for rate in theirs)
        return returned and not self._is_crowding(x, y, loss)

    def _is_pool(self, x: Symbol, y: Symbol, loss: Rate, gain: Rate) -> bool:
        """Whether they are b*N and b*V in b*(N - I - V), where N - I - V are the susceptibles."""
        if gain.constants & loss.constants & self.birth_rates or not _takes_from(loss, gain):
            return False
        if not gain.constants and any(loss == rate for rate in self.among_hosts(y)):
            return False  # Crowding, from which the hosts suffer too.
        return self._is_depleted(x, y, gain)

    @cached_property
    def birth_rates(self) -> Factors:
        """The parameters with which hosts come from outside, or from their own kind."""
        inflows = (
            rate.constants
            for host in self.model.uninfected
            for rate in self.rates(host, None)
            if rate.gain and (not rate.hosts or host in rate.hosts)
        )
        return frozenset().union(*inflows)

    def terms_with(self, x: Symbol, new: Mapping[Symbol, list[Rate]]) -> list[Term]:
        """Flows of x that have just these rates. They are the written ones where that can be."""
        zero, row = self.near.ring.zero, list(zip(self.terms[x], self.slopes(x), strict=True))
        missing: Slopes = defaultdict(lambda: zero)
        for y, rates in new.items():
            missing[y] = sum((rate.value for rate in rates), zero)
        sloped = [(term, slopes) for term, slopes in row if any(slopes)]
        chosen = [
            term
            for flow in self._alike(x)
            for term, slopes in flow
            if any(slopes)
            and all(
                new[y] and {*self.near.rates(s[y] for _, s in flow if y in s)} <= {*new[y]}
                for y in filter(None, slopes)
            )
        ]
        for _, terms in written_terms(self.model)[x]:
            # The S of S*(1 - exp(-I)) has no slope, and goes with the rest of its term.
            kept = {term in chosen for term, _ in sloped if term in terms}
            chosen += [t for t, s in row if kept == {True} and t in terms and s and not any(s)]
        for term, slopes in row:
            for y, slope in slopes.items() if term in chosen else ():
                missing[y] -= slope
        flat = [term for term, slopes in row if not slopes]
        for _, terms in written_terms(self.model)[x]:
            shared = {term.rates for term in terms if term in chosen}
            chosen += [
                t for t in terms if t in flat and not t.gain and t.rates and t.rates in shared
            ]
        chosen += [term for term in flat if self._is_later_infection(x, term)]
        chosen += [term for term in flat if _goes_with(term, chosen)]
        rest = [tidy(value) * (y or 1) for y, value in missing.items() if value]
        states = set(self.model.states)
        more = [term for part in rest for term in flows_in(part, states, self.infected)]
        return [term for term in self.terms[x] if term in chosen] + more

    def _is_later_infection(self, x: Symbol, term: Term) -> bool:
        """For a flow of higher order, such as S*I^2. It does not enter R0."""
        sources = term.sources & self.infected
        if not term.gain or not sources:
            return False
        losers = {
            y
            for y in term.sources & self.terms.keys()
            if any(not other.gain and other.shape == term.shape for other in self.terms[y])
        }
        if losers:
            return not losers.isdisjoint(self.hosts)
        pooled = any(factor.is_Add for factor in term.body)
        return pooled or bool(term.sources & self.hosts) or sources == {x}


def _is_per_head(rate: Rate, gain: Rate) -> bool:
    """Whether a rate is a gain divided by the size of a population, which may be 1."""
    more, fewer = rate.constants - gain.constants, gain.constants - rate.constants
    if fewer:
        return not more and len(fewer) == 1 and bool(rate.constants)
    return all(power < 0 for _, power in more)


def _takes_from(loss: Rate, gain: Rate) -> bool:
    """Whether a loss has the parameters of a gain, but for the size of a population."""
    if not gain.constants:
        return not loss.constants or all(power < 0 for _, power in loss.constants)
    return bool(gain.constants & loss.constants) and len(gain.constants - loss.constants) <= 1


def _goes_with(term: Term, gains: list[Term]) -> bool:
    """Whether a loss of higher order is a part of an incidence, as in b*N*I - b*I^2."""
    return not term.gain and any(
        (gain.gain and gain.shape == term.shape)
        or (
            gain.linear
            and gain.body[0] in term.sources
            and set() < term.rate_names <= gain.rate_names
        )
        for gain in gains
    )


def _has_product(term: Term, x: Symbol, y: Symbol) -> bool:
    """Whether x times y may stand above the bar."""
    if x != y:
        return {x, y} <= term.sources
    return [part for part in term.body if not _is_below(part) and part.has(x)] not in ([], [x])


def _is_below(factor: Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.could_extract_minus_sign())


def _plain_factors(term: Term) -> set[Expr]:
    return {part.as_base_exp()[0] for part in term.body if not _is_below(part)}
