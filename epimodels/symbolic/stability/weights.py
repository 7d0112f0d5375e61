"""Left vectors of a matrix of flows, by elimination in which nothing is multiplied out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.linear import Elimination
from checks.algebra.ratio import Ratio
from checks.algebra.tidy import all_positive, tidy
from checks.errors import NotDerivedError
from checks.formulas.logic import every
from epimodels.structure.domain import fresh_symbol
from epimodels.symbolic.stability.rates import Frame, Linear, components

Rows = Mapping[Symbol, Linear]
"""A square matrix that is not negative off its diagonal."""
LARGEST_BLOCK = 8
"""The most classes in a cycle of flows whose minors are multiplied out."""


@dataclass
class Naming:
    """The quantities that have been given names, with their meanings."""

    frame: Frame
    formulas: dict[Symbol, Expr] = field(default_factory=dict)
    meanings: dict[Symbol, str] = field(default_factory=dict)

    def name(self, stem: str, formula: Expr, meaning: str) -> Expr:
        if formula.is_Atom:
            return formula
        taken = (*self.formulas, *self.frame.stars.values())
        name = fresh_symbol(self.frame.model, stem, f"{stem}_", besides=taken)
        self.formulas[name], self.meanings[name] = formula, meaning
        return name


def each_leaks(frame: Frame, rows: Rows, block: Sequence[Symbol]) -> bool:
    """Whether each of these classes loses more than it passes on to the others."""
    zero = frame.ring.zero
    return all(frame.is_positive(-sum((rows[x].get(y, zero) for x in block), zero)) for y in block)


def decay_condition(frame: Frame, rows: Rows) -> Basic:
    """Where the matrix is stable: its pivots are negative."""
    pivots: list[Ratio] = []
    for block in components(rows):
        if each_leaks(frame, rows, block):
            continue
        if len(block) > LARGEST_BLOCK:
            raise NotDerivedError("a cycle of flows is too long to decide whether it empties")
        places = {x: i for i, x in enumerate(block)}
        matrix = {
            places[x]: {places[y]: -c for y, c in rows[x].items() if y in places} for x in block
        }
        try:
            elimination = Elimination(frame.ring, matrix)
        except ZeroDivisionError:
            return sp.false
        if not elimination.on_diagonal:
            return sp.false
        pivots += elimination.pivots
    return every([all_positive(pivots, frame.signs)])


def left_solution(
    rows: Rows, gains: Mapping[Symbol, Expr], naming: Naming, stem: str, meaning: str
) -> dict[Symbol, Expr]:
    """The w with w A + gains = 0, for a stable A: what one in each class gains before leaving."""
    exits = {x: tidy(-row[x]) for x, row in rows.items()}
    links = {(x, y): tidy(c) for x, row in rows.items() for y, c in row.items() if x != y}
    gains, done = dict(gains), []
    while exits:
        x = min(exits, key=_fill(exits, list(links)).__getitem__)
        onward = {to: links.pop((to, y)) for to, y in list(links) if y == x}
        arriving = {y: links.pop((to, y)) for to, y in list(links) if to == x}
        leaving, gain = exits.pop(x), gains.get(x, sp.S.Zero)
        if arriving and leaving.is_Add and not all(term.is_Atom for term in leaving.args):
            leaving = naming.name(f"m_{x}", leaving, f"rate of leaving {x}, less the returns")
        if arriving and gain.is_Add:
            gain = naming.name(f"{stem}r_{x}", gain, f"rate at which {x} adds to its own weight")
        for y, rate in arriving.items():
            gains[y] = gains.get(y, sp.S.Zero) + rate * gain / leaving
            for to, further in onward.items():
                if to == y:
                    exits[y] -= rate * further / leaving
                else:
                    links[to, y] = links.get((to, y), sp.S.Zero) + rate * further / leaving
        done.append((x, gain, onward, leaving))
    weights: dict[Symbol, Expr] = {}
    for x, gain, onward, leaving in reversed(done):
        total = sp.Add(gain, *(rate * weights[to] for to, rate in onward.items()))
        weights[x] = naming.name(f"{stem}_{x}", total / leaving, meaning.format(x))
    return {x: weights[x] for x in rows}


def mean_times(rows: Rows, naming: Naming) -> dict[Symbol, Expr]:
    """How long one in each class stays in any of them."""
    return left_solution(rows, dict.fromkeys(rows, sp.S.One), naming, "w", "mean time from {}")


def _fill(
    nodes: Mapping[Symbol, object], links: Sequence[tuple[Symbol, Symbol]]
) -> dict[Symbol, tuple[int, int]]:
    """How much the elimination of each node adds; a source adds nothing, and goes first."""
    arriving, leaving = dict.fromkeys(nodes, 0), dict.fromkeys(nodes, 0)
    for to, source in links:
        arriving[to] += 1
        leaving[source] += 1
    return {x: (arriving[x] * (1 + leaving[x]), -place) for place, x in enumerate(nodes)}


def tree_weights(fluxes: Rows, one: Ratio) -> dict[Symbol, Ratio]:
    """Weights that balance a strongly connected graph; the first node has 1.

    Each is the sum over the spanning trees rooted there (Guo, Li and Shuai 2008). Elimination
    finds them without a subtraction, so they are plainly positive.
    """
    left = {x: {y: c for y, c in row.items() if y != x} for x, row in fluxes.items()}
    done = []
    for x in list(left)[:0:-1]:
        arriving = left.pop(x)
        inflow = sum(arriving.values(), one.ring.zero)
        shares = {to: row.pop(x) / inflow for to, row in left.items() if x in row}
        for to, share in shares.items():
            for y in arriving.keys() - {to}:
                left[to][y] = left[to].get(y, one.ring.zero) + share * arriving[y]
        done.append((x, shares))
    weights = dict.fromkeys(left, one)
    for x, shares in reversed(done):
        weights[x] = sum((weights[to] * share for to, share in shares.items()), one.ring.zero)
    return weights
