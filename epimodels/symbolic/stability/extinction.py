"""A condition under which the disease-free state attracts every nonnegative solution."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.logic import below, every
from epimodels.symbolic.names import Names
from epimodels.symbolic.stability.decay import find_decay
from epimodels.symbolic.stability.incidence import majorant
from epimodels.symbolic.stability.known import Bound, Known
from epimodels.symbolic.stability.rates import components, linear_part, nonlinear_part, parts_of
from epimodels.symbolic.stability.settling import entries, settle, stable_flows
from epimodels.symbolic.stability.steps import Comparison, State, Step
from epimodels.symbolic.stability.weights import Naming


@dataclass(frozen=True)
class Extinction:
    numbers: tuple[Expr, ...]
    """Bounds on reproduction numbers. The proof needs each below 1."""
    provided: Basic
    """What else it needs: that the infected classes empty without new infections."""
    loose: tuple[Expr, ...]
    """The rates that are not greatest at the disease-free state. With none, R0 < 1 is enough."""
    function: Expr | None
    """A linear Lyapunov function. A strain that another one feeds has its own, and is left out."""
    fed: tuple[Symbol, ...]
    """The classes of those strains, and any others that have no weight in the function."""
    narrowed: tuple[Basic, ...]
    """Further bounds of the region, which hold for several classes together."""
    names: Names
    meanings: dict[Symbol, str]
    steps: tuple[Step, ...]

    @property
    def condition(self) -> Basic:
        return every([self.provided, *(below(number, 1) for number in self.numbers)])


def find_extinction(known: Known, rest: State) -> Extinction:
    naming, steps = Naming(known.frame), list[Step]()
    numbers, provided, loose, functions = list[Expr](), [], list[Expr](), list[Expr]()
    narrowed, fed, whole = list[Basic](), list[Symbol](), known
    for step, bounds in _joint_ceilings(known, rest):
        steps.append(step)
        known = known.with_bounds(*bounds)
        narrowed += [bound.condition for bound in bounds]
    while blocks := strains(known):
        block = blocks[0]
        system = majorant(known, block, rest)
        found = find_decay(system, naming)
        gone = dict.fromkeys(block, sp.S.Zero)
        weights = tuple(found.weights.values())
        steps.append(Comparison(tuple(block), entries(system.rows), weights, naming.formulas, gone))
        known = known.settling(gone)
        numbers += found.numbers
        provided.append(found.condition)
        if found.numbers and all(_feeders(whole, x) <= set(block) for x in block):
            terms = {x: w * x for x, w in found.weights.items() if w != 0}
            functions += terms.values() if len(terms) > 1 else terms
            fed += [x for x in block if x not in terms]
        elif found.numbers:
            fed += block
        loose += system.loose if found.numbers or found.condition is not sp.true else ()
    steps += settle(known, rest)
    return Extinction(
        tuple(numbers),
        every(provided),
        tuple(loose),
        sp.Add(*functions) if functions else None,
        tuple(fed),
        tuple(narrowed),
        naming.formulas,
        naming.meanings,
        tuple(steps),
    )


def strains(known: Known) -> list[list[Symbol]]:
    """Groups of infected classes that feed one another, each after those that feed it."""
    infected = known.frame.model.infected
    return components({x: _feeders(known, x) for x in infected if x in known.rates})


def _feeders(known: Known, x: Symbol) -> set[Symbol]:
    gains = (shape for shape, c in known.rates[x].items() if not known.frame.is_nonnegative(-c))
    return {y for shape in gains for y in parts_of(shape)[0]} & set(known.frame.model.infected)


def _joint_ceilings(known: Known, rest: State) -> Iterator[tuple[Comparison, Sequence[Bound]]]:
    """Uninfected classes that only feed one another stay below their disease-free values."""
    frame = known.frame
    block = [x for x in frame.model.uninfected if rest[x] != 0]
    linear = {x: linear_part(known.rates[x]) for x in block}
    links = {x: {*linear[x], *(y for y in block if x in linear[y])} for x in block}
    for group in components(links):
        bounds = [Bound({x: frame.ring.one}, frame.ring(rest[x])) for x in group]
        if all(known.caps(x, frame.ring(rest[x])) for x in group):
            continue
        if not all(linear[x].keys() <= set(group) and _only_loses(known, x, rest) for x in group):
            continue
        if flows := stable_flows(known, group, {x: linear[x] for x in group}):
            gaps = tuple(bound.gap for bound in bounds)
            yield Comparison(gaps, flows.matrix, flows.weights, flows.names), bounds


def _only_loses(known: Known, x: Symbol, rest: State) -> bool:
    """Whether its nonlinear terms are losses that stop at the disease-free state."""
    return all(
        known.frame.is_nonnegative(known.frame.value({shape: -c})) and shape.xreplace(rest) == 0
        for shape, c in nonlinear_part(known.rates[x]).items()
    )
