"""Above the threshold the infection persists: positive solutions keep clear of every face."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import NotDerivedError
from checks.formulas.logic import above, below, every
from epimodels.symbolic.stability.decay import Decay, find_decay
from epimodels.symbolic.stability.extinction import find_extinction, strains
from epimodels.symbolic.stability.incidence import majorant
from epimodels.symbolic.stability.known import Known
from epimodels.symbolic.stability.rates import components, parts_of
from epimodels.symbolic.stability.settling import entries
from epimodels.symbolic.stability.steps import Comparison, State, Step
from epimodels.symbolic.stability.weights import Naming

Feed = tuple[tuple[Symbol, ...], Symbol]


@dataclass(frozen=True)
class Persistence:
    growth: Comparison
    """The classes that carry the infection, their linearisation J, and a w with w J >= 0."""
    condition: Basic
    """Enough for J to be unstable, as R0 > 1 is."""
    meanings: dict[Symbol, str]
    without: tuple[Step, ...]
    """The proof that without those classes every solution tends to the disease-free state."""
    feeds: tuple[Feed, ...]
    """While these classes are occupied, that one cannot stay empty."""

    @property
    def core(self) -> tuple[Symbol, ...]:
        return self.growth.gaps


def find_persistence(known: Known, rest: State) -> Persistence:
    frame, naming = known.frame, Naming(known.frame)
    core = strains(known)[0]
    absent = known.settling(dict.fromkeys(core, sp.S.Zero))
    without = find_extinction(absent, rest)
    if without.condition is not sp.true:
        raise NotDerivedError("there are several strains, and one may exclude another")
    system = majorant(known, core, rest, bounded=False)
    links = {
        x: [y for y, c in row.items() if frame.is_positive(c)] for x, row in system.rows.items()
    }
    feeds = feeds_of(known)
    if len(components(links)) > 1 or not fills_all(core, feeds, frame.stars):
        raise NotDerivedError("it was not shown that the infection reaches every class")
    found = find_decay(system, naming)
    if not found.numbers:
        raise NotDerivedError("the disease-free state is stable for all parameter values")
    weights, excess = _growth(found)
    growth = Comparison(tuple(core), entries(system.rows), weights, naming.formulas)
    condition = every([found.condition, *excess])
    return Persistence(growth, condition, naming.meanings, without.steps, feeds)


def _growth(found: Decay) -> tuple[tuple[Expr, ...], list[Basic]]:
    """Weights and conditions. Two forces that each renew themselves need the Perron vector."""
    *inner, last = found.numbers
    if not inner or len(found.matrix) != 2:
        return tuple(found.weights.values()), [*(below(n, 1) for n in inner), above(last, 1)]
    ((a, b), (c, d)), (first, second) = found.matrix, found.by_force
    radius = (a + d + sp.sqrt((a - d) ** 2 + 4 * b * c)) / 2
    return tuple(c * first[x] + (radius - a) * second[x] for x in first), [above(radius, 1)]


def feeds_of(known: Known) -> tuple[Feed, ...]:
    frame, feeds = known.frame, list[Feed]()
    for x, rate in known.rates.items():
        inflows = {shape: c for shape, c in rate.items() if x not in parts_of(shape)[0]}
        for shape, c in inflows.items() if known.lower(inflows) is not None else ():
            classes, others = parts_of(shape)
            if frame.is_positive(c) and all(_is_positive_factor(f) for f in others):
                feeds.append((tuple(dict.fromkeys(classes)), x))
    return tuple(dict.fromkeys(feeds))


def _is_positive_factor(factor: Expr) -> bool:
    """The region has shown that no denominator is negative."""
    return isinstance(factor, sp.exp) or (factor.is_Pow and factor.exp.is_negative)


def fills_all(starts: Iterable[Symbol], feeds: Sequence[Feed], states: Iterable[Symbol]) -> bool:
    """Whether each of these classes, by itself, keeps all the others occupied."""
    return all({x, *(to for _, to in spreading(x, feeds))} == set(states) for x in starts)


def spreading(start: Symbol, feeds: Sequence[Feed]) -> list[Feed]:
    """One feed for each class that this one fills, in the order in which they fill."""
    filled, used = {start}, []
    while new := {x: needs for needs, x in feeds if x not in filled and filled.issuperset(needs)}:
        filled |= new.keys()
        used += [(needs, x) for x, needs in new.items()]
    return used
