"""Propose the infected compartments of a model that does not name them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.linear import reachable
from checks.formulas.trees import names_in
from epimodels.structure.flows import sample_point, terms, value_at
from epimodels.structure.model import Model

Classes = set[Symbol]


@dataclass
class _Process:
    """The terms that depend on the compartments in one way, each with its own sign."""

    needs: Classes
    gains: dict[Symbol, list[Expr]] = field(default_factory=lambda: defaultdict(list))
    losses: dict[Symbol, list[Expr]] = field(default_factory=lambda: defaultdict(list))


@dataclass(frozen=True)
class _Contact:
    """A process in which carriers turn a host into something else."""

    host: Symbol
    carriers: Classes
    products: Classes
    one_for_one: bool
    """Whether what the host loses arrives in full, as it does not when a predator feeds."""


def infected_candidates(model: Model) -> tuple[Symbol, ...]:
    """The classes that carry the infection, guessed from the flows; names play no part.

    They are those on a cycle of transmission, from a contact to the carriers that it needs, and
    the later stages of the disease. What only preys on them, counts them or has recovered is not.
    """
    web = _Web(model)
    infected = web.with_later_stages(web.transmitting() or web.self_renewing())
    return tuple(state for state in model.states if state in infected)


def missing_infected(model: Model) -> str:
    """The message for a model without infected compartments."""
    message = f"say which of {', '.join(map(str, model.states))} are infected"
    if candidates := infected_candidates(model):
        return f"{message}; the flows suggest --infected {','.join(map(str, candidates))}"
    return f"{message}, with --infected A,B"


class _Web:
    def __init__(self, model: Model) -> None:
        self.states = model.states
        self.processes = _processes(model)
        self.supplied = {x for p in self.processes if not p.needs for x in p.gains}
        self.feeds: dict[Symbol, Classes] = {x: set() for x in model.states}
        for process in self.processes:
            for source in process.needs if len(process.needs) == 1 else ():
                self.feeds[source] |= process.gains.keys()
        self.contacts = [contact for p in self.processes for contact in self._contacts(p)]
        self.hosts = {contact.host for contact in self.contacts}
        self.onward = {
            x: {y for y in fed - self.hosts - self.supplied if x not in self.feeds[y]}
            for x, fed in self.feeds.items()
        }
        """The later stages that each class feeds, from which nobody comes straight back."""

    def _contacts(self, process: _Process) -> Iterable[_Contact]:
        drained = process.needs & process.losses.keys()
        if len(process.needs) < 2 or not process.gains:
            return
        if drained == process.needs:  # Infection also uses up the pathogen.
            made = reachable(self.feeds, process.gains)
            growing = {x for x in drained if x in self.feeds[x]}
            drained = drained & self.supplied or drained - made or growing
        gains = [sp.Add(*parts) for parts in process.gains.values()]
        for host in drained:
            exact = sp.Add(*gains) == sp.Add(*process.losses[host]) or any(
                gain in process.losses[host] for gain in gains
            )
            yield _Contact(host, process.needs - {host}, set(process.gains) - {host}, exact)

    def transmitting(self) -> Classes:
        cycles = [(c, self._sources(c)) for c in self.contacts]
        cycles = [(c, sources) for c, sources in cycles if c.products & sources]
        # An immune response has the infection for its host.
        within = set().union(*(sources for _, sources in cycles))
        cycles = [(c, sources) for c, sources in cycles if c.host not in within] or cycles
        cycles = [(c, sources) for c, sources in cycles if c.one_for_one] or cycles
        return set().union(*(sources for _, sources in cycles))

    def _sources(self, contact: _Contact) -> Classes:
        """The carriers, and all that must be empty for them to stay empty."""
        avoiding = {x: fed - contact.carriers for x, fed in self.feeds.items()}
        healthy = reachable(avoiding, [contact.host])
        found = set(contact.carriers)
        while more := {
            x
            for process in self.processes
            if process.gains.keys() & found and not process.needs & found
            for x in (process.needs - process.losses.keys() or process.needs) - healthy
            if len(process.needs) == 1 or x not in self.supplied
        }:
            found |= more
        return found

    def self_renewing(self) -> Classes:
        """Without an equation for the susceptibles, infection looks like a loop of births."""
        onward = {x: fed - self.supplied for x, fed in self.feeds.items()}
        return {x for x in self.states if x in reachable(onward, onward[x])} - self.hosts

    def with_later_stages(self, core: Classes) -> Classes:
        infected = set(core)
        recovered = {y for x in core for y in self.feeds[x]} - core
        active = {x for p in self.processes if len(p.needs) > 1 for x in p.needs}
        passive = set(self.states) - active - self.supplied
        passive -= {y for x in self.hosts - core for y in self.feeds[x]}
        contacts = [c for c in self.contacts if c.carriers <= core and c.host not in core]
        spreading = {c.host for c in contacts if c.products & core}
        for contact in contacts:
            for x in contact.products & passive - recovered:
                # A host that passes nothing on is still infected; a traced contact is not.
                if self.onward[x] or (contact.host not in spreading and self._exits(x)):
                    infected.add(x)
        while (
            more := {
                y for x in infected for y in self.feeds[x] & passive if self._is_ill(y, infected)
            }
            - infected
        ):
            infected |= more
        return infected

    def _exits(self, x: Symbol) -> set[Expr]:
        return {rate for p in self.processes if p.needs == {x} for rate in p.losses.get(x, ())}

    def _deaths(self, x: Symbol) -> set[Expr]:
        own = (p for p in self.processes if p.needs == {x})
        arriving = [rate for p in own for rates in p.gains.values() for rate in rates]
        return {rate for rate in self._exits(x) if not names_in(rate) & names_in(*arriving)}

    def _is_ill(self, x: Symbol, infected: Classes) -> bool:
        """Whether people go on to recover from this class, or die in it of the disease."""
        if any(set() < self._deaths(host) < self._deaths(x) for host in self.hosts):
            return True
        later = reachable(self.onward, self.onward[x])
        return bool(self._exits(x)) and any(
            not self.feeds[y] or any(y in self.feeds[z] for z in infected) for y in later
        )


def _processes(model: Model) -> list[_Process]:
    point, states = sample_point(model), set(model.states)
    given = point | {name: float(value) for name, value in model.values.items() if 0 < value < 1}
    found: dict[Expr, _Process] = {}
    for state, rate in model.equations.items():
        for term in _terms(rate, states):
            coefficient, shape = term.as_independent(*names_in(term) & states, as_Add=False)
            if shape not in found:
                empty = {x: value_at(shape, point | {x: 0.0}) for x in names_in(shape) & states}
                found[shape] = _Process({x for x, value in empty.items() if value == 0})
            if value_at(term, point) > 0:
                found[shape].gains[state].append(coefficient)
            else:
                found[shape].losses[state].append(-coefficient)
    for process in found.values():
        for state in process.gains.keys() & process.losses.keys():
            if process.needs == {state}:
                continue
            # The two halves of (1 - p)*beta*S*I are one term.
            net = sp.Add(*process.gains.pop(state)) - sp.Add(*process.losses.pop(state))
            if value_at(net, given) > 0:
                process.gains[state] = [net]
            else:
                process.losses[state] = [-net]
    return list(found.values())


def _terms(rate: Expr, states: Classes) -> list[Expr]:
    """The terms of a rate, with a factor such as ``1 - exp(-b*I)`` kept whole."""
    whole = {
        part: sp.Dummy()
        for part in rate.atoms(sp.Add)
        if sp.S.One in part.args and any(names_in(e) & states for e in part.atoms(sp.exp))
    }
    back = {name: part for part, name in whole.items()}
    return [term.xreplace(back) for term in terms(rate.xreplace(whole))]
