"""Populations that have the same size at every equilibrium, since the infection leaves them be."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.linear import reachable
from checks.algebra.ratio import Ratio
from checks.algebra.roots import solutions
from checks.algebra.signs import POSITIVE
from checks.algebra.tidy import tidy
from checks.errors import NotDerivedError
from checks.formulas.trees import bottom_up
from epimodels.structure.domain import signs_of
from epimodels.structure.model import Model
from epimodels.symbolic.compact.notation import Notation
from epimodels.symbolic.compact.onset import named_size
from epimodels.symbolic.disease_free import laws_in_force


def with_constant_sizes(
    notation: Notation, equations: Mapping[Symbol, Expr]
) -> tuple[dict[Symbol, Expr], dict[Expr, Expr]]:
    """Equations with the same positive equilibria, and the totals that they have as constants."""
    model = notation.model
    totals = {law.total: law.value for law in laws_in_force(model)}
    titles = {formula: x.name for x, formula in model.definitions.items()}
    for total, size in _settled(model):
        title = total.name if total.is_Symbol else titles.get(total, "N")
        meaning = f"{' + '.join(x.name for x in model.states if total.has(x))} at every equilibrium"
        totals.setdefault(total, notation.written(named_size(notation, size, title, meaning)))
    swaps = {x: size for x, size in totals.items() if x.is_Symbol}
    for node, sign, members in _sums(equations):
        if (total := sp.Add(*members)) in totals:
            swaps[node] = node - sign * total + sign * totals[total]
    settled = {x: totals[x] - x if x in totals else f.xreplace(swaps) for x, f in equations.items()}
    return settled, totals


def _sums(equations: Mapping[Symbol, Expr]) -> Iterator[tuple[Expr, int, list[Symbol]]]:
    """The plain sums of compartments within the terms, as in S + I + R or in K - S - I - R."""
    terms = [term for rate in equations.values() for term in sp.Add.make_args(rate)]
    for node in (node for node in bottom_up(*terms) if node.is_Add):
        plus = [x for x in node.args if x in equations]
        minus = [x.args[1] for x in node.args if x.is_Mul and x.args[0] == -1 and -x in equations]
        yield from ((node, s, found) for s, found in ((1, plus), (-1, minus)) if len(found) > 1)


def _settled(model: Model) -> Iterator[tuple[Expr, Expr]]:
    """Totals whose equations close among themselves, and have one positive solution.

    They may need single classes, as adult mosquitoes need their larvae.
    """
    signs = signs_of(model)
    ring, size = signs.ring, len(model.states)
    groups: dict[int, list[Symbol]] = {}
    for members in sorted((found for _, _, found in _sums(model.equations)), key=len, reverse=True):
        if all(set(members).isdisjoint(other) for other in groups.values()):
            groups[ring.index[members[0]]] = members
    # The first member's generator stands for the total.
    shift = {i: ring(m[0]) - sum(map(ring, m[1:]), ring.zero) for i, m in groups.items()}
    grouped = {x for members in groups.values() for x in members}
    groups |= {ring.index[x]: [x] for x in model.uninfected if x not in grouped}
    changes: dict[int, Ratio] = {}

    def needs(i: int) -> set[int]:
        change = sum((ring(model.equations[x]) for x in groups[i]), ring.zero)
        if not change or ring.hides(change.num * change.den, model.states):
            return {-1}
        changes[i] = change.substitute(shift)
        return {j for j in changes[i].variables if j < size}

    graph: dict[int, set[int]] = {}
    for start in shift:
        while (block := reachable(graph, [start])) <= groups.keys() and block - graph.keys():
            graph |= {i: needs(i) for i in block - graph.keys()}
        if block <= groups.keys():
            with suppress(NotDerivedError):
                every = solutions(
                    [changes[i] for i in block], block, signs.with_signs(block, POSITIVE)
                )
                found = [s for s in every if all(1 in signs.of(x) for x in s.values())]
                if len(found) == 1 and found[0].keys() == block:
                    yield from ((sp.Add(*groups[i]), tidy(x)) for i, x in found[0].items())
