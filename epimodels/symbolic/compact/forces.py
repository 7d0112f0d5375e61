"""The rates that make a model nonlinear. Once they are frozen, its equations are linear."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.linear import Matrix
from checks.algebra.ratio import Ratio
from checks.errors import NotDerivedError
from checks.formulas.trees import names_in
from epimodels.symbolic.compact.notation import Notation, weight

ONE = -1
"""The column of the constant terms."""
MOST_SHAPES = 3000

Shape = tuple[tuple[int, ...], Expr]
"""A product of compartments, by number, and a factor that is no polynomial in them."""
Terms = dict[Shape, Ratio]
Uses = dict[tuple[int, int], Ratio]
"""A coefficient for each equation and class acted on."""


@dataclass(frozen=True)
class Rate:
    """A force of infection, or another rate per head that depends on the state."""

    terms: Terms
    uses: Uses
    own: Symbol | None
    """The model's name for it."""

    @property
    def subjects(self) -> list[int]:
        return sorted({j for _, j in self.uses if j != ONE})

    @property
    def infects(self) -> bool:
        return all(classes for classes, _ in self.terms)


class Decomposition:
    """x' = linear*x + the sum of rate*uses*x, where the classes in ``absent`` are empty."""

    def __init__(
        self,
        notation: Notation,
        equations: Mapping[Symbol, Expr],
        absent: Collection[int] = (),
        totals: Mapping[Expr, Expr] | None = None,
    ) -> None:
        """``totals`` are the populations that the equations have as constants."""
        self._totals = totals or {}
        self.notation, self.states = notation, notation.model.states
        self._empty = {self.states[i]: sp.S.Zero for i in absent}
        self._seen: dict[Expr, Terms] = {}
        self.rows = {
            i: self.terms(equations[x].xreplace(self._empty))
            for i, x in enumerate(self.states)
            if i not in absent
        }
        self.linear: Matrix = {i: {} for i in self.rows}
        uses: dict[Shape, Uses] = {}
        for i, row in self.rows.items():
            for (classes, other), coefficient in row.items():
                if other == 1 and len(classes) <= 1:
                    self.linear[i][classes[0] if classes else ONE] = coefficient
                    continue
                subject, rest = self._subject(i, (classes, other)), list(classes)
                if classes:
                    rest.remove(subject)
                uses.setdefault((tuple(rest), other), {})[i, subject] = coefficient
        self.rates = [self._normalised(*pair) for pair in _rates(uses)]

    def terms(self, node: Expr) -> Terms:
        if node not in self._seen:
            self._seen[node] = {shape: x for shape, x in self._terms(node).items() if x}
        return self._seen[node]

    def _terms(self, node: Expr) -> Terms:
        ring = self.notation.ring
        if node.is_Symbol and node in self.notation.model.equations:
            return {((ring.index[node],), sp.S.One): ring.one}
        if names_in(node).isdisjoint(self.notation.model.equations):
            return {((), sp.S.One): ring(node)}
        if node.is_Add:
            return _collected(pair for part in node.args for pair in self.terms(part).items())
        if not (node.is_Mul or (node.is_Pow and node.exp.is_Integer and node.exp > 0)):
            return {((), node): ring.one}
        result: Terms = {((), sp.S.One): ring.one}
        for factor in node.args if node.is_Mul else [node.base] * int(node.exp):
            if len(result) * len(self.terms(factor)) > MOST_SHAPES:
                raise NotDerivedError("the equations have too many terms")
            result = _collected(
                ((tuple(sorted(a + b)), f * g), x * y)
                for (a, f), x in result.items()
                for (b, g), y in self.terms(factor).items()
            )
        return result

    def _subject(self, row: int, shape: Shape) -> int:
        """The class that a flow drains. Any of its factors would be right; this one is natural."""
        typical, model = self.notation.samples.typical, self.notation.model
        losers = [i for i in shape[0] if shape in self.rows[i] and typical(self.rows[i][shape]) < 0]
        if row in losers:
            return row
        options = losers or shape[0]
        return min(options, key=lambda i: self.states[i] in model.infected, default=ONE)

    def _normalised(self, terms: Terms, uses: Uses) -> Rate:
        """Scaled as the model defines it, or else as it acts on the class that it hits plainest."""
        notation, first = self.notation, next(iter(terms))
        own, scale = None, None
        for name, formula in notation.model.definitions.items():
            defined = self.terms(formula.xreplace(self._totals).xreplace(self._empty))
            if defined.keys() == terms.keys():
                ratio = notation.simplest(defined[first] / terms[first], "own", slack=-1)
                alike = all(notation.vanishes(defined[s] - x * ratio) for s, x in terms.items())
                if alike and (scale is None or self._is_plainer(uses, ratio, scale)):
                    own, scale = name, ratio
        if scale is None:
            drains = [-x for (i, j), x in uses.items() if i == j] or list(uses.values())
            scale = min(drains, key=lambda x: sum(weight(x * y) for y in terms.values()))
            if notation.samples.typical(scale * terms[first]) < 0:
                scale = -scale
        return Rate(
            {s: x * scale for s, x in terms.items()}, {k: x / scale for k, x in uses.items()}, own
        )

    def _is_plainer(self, uses: Uses, ratio: Ratio, other: Ratio) -> bool:
        return sum(weight(x / ratio) - weight(x / other) for x in uses.values()) < 0

    def groups(self, rate: Rate) -> dict[Expr, Ratio]:
        """A rate as a sum of polynomials in the compartments, each times another factor."""
        ring = self.notation.ring
        return _collected(
            (other, x * ring.product(ring(self.states[i]) for i in classes))
            for (classes, other), x in rate.terms.items()
        )

    def written(self, rate: Rate) -> Expr:
        notation, model = self.notation, self.notation.model
        if rate.own:
            return model.written.get(rate.own, model.definitions[rate.own])
        total = sp.Add(*(notation.written(x) * other for other, x in self.groups(rate).items()))
        sums = {f: x for x, f in model.definitions.items() if f.is_Add}
        return total.xreplace(sums)


def _collected(pairs: Iterable[tuple]) -> dict:
    result: dict = {}
    for key, value in pairs:
        result[key] = result[key] + value if key in result else value
    return result


def _rates(uses: Mapping[Shape, Uses]) -> list[tuple[Terms, Uses]]:
    """Shapes that move a class to the same places make one rate, which may act on others too."""
    parts: list[tuple[Terms, Uses]] = []
    for subject in sorted({j for column in uses.values() for _, j in column}):
        for shape, column in uses.items():
            if own := {key: x for key, x in column.items() if key[1] == subject}:
                _join(
                    parts,
                    {shape: own[min(own)]},
                    {key: x / own[min(own)] for key, x in own.items()},
                )
    rates: list[tuple[Uses, Terms]] = []
    for terms, column in parts:
        first = next(iter(terms.values()))
        _join(
            rates,
            {k: x * first for k, x in column.items()},
            {s: x / first for s, x in terms.items()},
        )
    return [(terms, column) for column, terms in rates]


def _join(groups: list[tuple[dict, dict]], entries: dict, unit: dict) -> None:
    known = next((known for known, other in groups if other == unit), None)
    if known is None:
        groups.append((entries, unit))
    else:
        known |= entries
