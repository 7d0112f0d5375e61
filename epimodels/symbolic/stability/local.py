"""Local stability by Routh and Hurwitz, block by block, with the equilibrium never solved for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.linear import characteristic
from checks.algebra.ratio import Ratio
from checks.algebra.signs import POSITIVE
from checks.algebra.tidy import all_positive, tidy
from checks.errors import NotDerivedError
from checks.formulas.logic import conjuncts, every
from epimodels.symbolic.stability.extinction import strains
from epimodels.symbolic.stability.known import Known
from epimodels.symbolic.stability.persistence import feeds_of, fills_all
from epimodels.symbolic.stability.rates import Frame, added, components, slope, solved_for
from epimodels.symbolic.stability.settling import stable_flows
from epimodels.symbolic.stability.steps import State
from epimodels.symbolic.stability.weights import Rows, decay_condition

LARGEST_BLOCK, MOST_TERMS = 4, 400
"""Beyond these the Hurwitz minors are not multiplied out."""
TOO_LONG = "the Hurwitz minors of the Jacobian are too long"


@dataclass(frozen=True)
class Hurwitz:
    """Each endemic state is positive, and has a Jacobian whose Hurwitz minors are plainly so."""

    eliminated: State
    jacobian: Mapping[Symbol, Mapping[Symbol, Expr]]
    """On the constant totals, and rewritten with the equilibrium equations."""


def eliminated_by(known: Known) -> dict[Symbol, Expr]:
    """The last uninfected class of each constant total, in terms of the others."""
    solved: dict[Symbol, Expr] = {}
    for law in known.laws:
        spare = [x for x in law.total if x not in known.frame.model.infected]
        if not spare or any(value.has(*law.total) for value in solved.values()):
            raise NotDerivedError("the constant totals overlap, or hold only infected classes")
        solved[spare[-1]] = law.solved_for(spare[-1])
    return solved | {x: total.xreplace(solved) for x, total in known.frame.sums.items()}


def _reduced_jacobian(
    frame: Frame, eliminated: State, classes: Sequence[Symbol]
) -> dict[Symbol, dict[Symbol, Ratio]]:
    """By the chain rule, so that the eliminated classes stay as positive names."""
    ring, model = frame.ring, frame.model
    free = [x for x in model.states if x not in eliminated]
    rows = {}
    for x in (x for x in classes if x in free):
        formula = model.equations[x]
        used = formula.free_symbols & frame.stars.keys()
        rate = ring(formula)
        plain = not ring.hides(rate.num * rate.den, used)
        row = {
            y: slope(rate, y) if plain else ring(formula.diff(y)) for y in model.states if y in used
        }
        for z in used & eliminated.keys():
            through = row.pop(z)
            for y in (y for y in free if eliminated[z].has(y)):
                row[y] = row.get(y, ring.zero) + through * ring(eliminated[z].diff(y))
        rows[x] = {y: c for y, c in row.items() if c}
    return rows


def _hurwitz_tests(frame: Frame, rows: Rows, block: Sequence[Symbol]) -> list[Ratio]:
    """All are positive exactly if the block is stable (Liénard and Chipart)."""
    entries = [c for x in block for y, c in rows[x].items() if y in block]
    if len(block) > LARGEST_BLOCK or sum(len(c.num) + len(c.den) for c in entries) > MOST_TERMS:
        raise NotDerivedError(TOO_LONG)
    matrix = {
        i: {j: rows[x][y] for j, y in enumerate(block) if y in rows[x]} for i, x in enumerate(block)
    }
    _, *terms = characteristic(frame.ring, matrix)
    if len(terms) < 3:
        return terms
    if sum(len(c.num) for c in terms) > MOST_TERMS:
        raise NotDerivedError(TOO_LONG)
    a, b, c, d = (*terms, frame.ring.zero)[:4]
    return [*terms, a * b - c if len(terms) == 3 else (a * b - c) * c - a * a * d]


def stable_without_infection(known: Known, rest: State) -> Basic:
    """Where the uninfected block of the Jacobian at the disease-free state is stable."""
    frame, ring = known.frame, known.frame.ring
    infected = frame.model.infected
    if any(f.has(sp.Max, sp.Min, sp.Abs) for f in frame.model.equations.values()):
        raise NotDerivedError("the equations may not be smooth there")
    if any(power.xreplace(rest) != 1 for power in frame.doses):
        raise NotDerivedError("a dose does not vanish there")
    healthy = {ring.index[x]: ring.zero for x in infected}

    def at_rest(entry: Ratio) -> Ratio:
        """Without infection first, so that what cancels is gone before a root comes in."""
        plain = not ring.hides(entry.num * entry.den, infected)
        return ring(tidy(entry.substitute(healthy) if plain else entry).xreplace(rest))

    rows = {
        x: added([{y: at_rest(c) for y, c in row.items() if y not in infected}])
        for x, row in _reduced_jacobian(frame, eliminated_by(known), frame.model.uninfected).items()
    }
    conditions = []
    for block in components(rows):
        own = {x: {y: c for y, c in rows[x].items() if y in block} for x in block}
        if all(frame.is_nonnegative(c) for x in block for y, c in own[x].items() if x != y):
            conditions.append(decay_condition(frame, own))
        else:
            conditions.append(all_positive(_hurwitz_tests(frame, own, block), frame.signs))
    # A root of a sum of squares is positive, which its expanded terms do not show.
    positive = {
        p: sp.Dummy(positive=True)
        for p in frame.model.parameters
        if p not in frame.model.nonnegative
    }
    return every(c for c in conjuncts(conditions) if c.xreplace(positive) is not sp.true)


def find_hurwitz(known: Known) -> Hurwitz:
    """``known`` holds the constant totals, and no totals that only tend to a constant."""
    frame, model = known.frame, known.frame.model
    if frame.doses:
        raise NotDerivedError("the Jacobian is not a rational function of the state")
    feeds, eliminated = feeds_of(known), eliminated_by(known)
    core = strains(known)[0]
    fed = [x for x in model.infected if x not in core]
    fading = _fade(known, fed)
    if not fills_all(core if fading else model.infected, feeds, model.states):
        raise NotDerivedError("it was not shown that an endemic state has every class occupied")
    rows = _reduced_jacobian(frame, eliminated, model.states)
    blocks = components(rows)
    if max(map(len, blocks)) > LARGEST_BLOCK:
        raise NotDerivedError(TOO_LONG)
    signs = frame.with_positive(model.states)
    for form in _rewritten(known, rows):
        tests = (test for block in blocks for test in _hurwitz_tests(frame, form, block))
        if all(signs.without_factoring(test) == POSITIVE for test in tests):
            shown = {x: {y: tidy(c) for y, c in row.items()} for x, row in form.items()}
            return Hurwitz(eliminated, shown)
    raise NotDerivedError("the Hurwitz minors were not shown to be positive")


def _fade(known: Known, classes: Sequence[Symbol]) -> bool:
    """Whether these infected classes are empty at rest unless other infected ones feed them."""
    rows = {x: {y: c for y, c in known.rates[x].items() if y in classes} for x in classes}
    unfed = all(known.rates[x].keys() <= set(known.frame.model.infected) for x in classes)
    return unfed and stable_flows(known, classes, rows) is not None


def _rewritten(known: Known, rows: Rows) -> Iterator[Rows]:
    """The Jacobian at a positive equilibrium, with the infected classes' equations used up."""
    frame, ring, model = known.frame, known.frame.ring, known.frame.model
    rates = {x: ring(model.equations[x]) for x in model.infected}
    yield {
        x: {**row, x: row.get(x, ring.zero) - rates[x] / ring(x)} if x in rates else row
        for x, row in rows.items()
    }
    if any(ring.hides(c.num * c.den, frame.stars) for c in rates.values()):
        return
    signs = frame.with_positive(model.states)
    for names in ((*model.states, *model.parameters), model.parameters):
        values: dict[int, Ratio] = {}
        for rate in reversed(rates.values()):
            left = rate.substitute(values)
            left = ring.of(left.num / left.num.term_content()) if left else left
            options = solved_for(left, names, signs)
            values |= next((s for s in options if signs.of(*s.values()) == POSITIVE), {})
        yield {x: {y: c.substitute(values) for y, c in row.items()} for x, row in rows.items()}
