"""The null vectors at R0 = 1, and the coefficients a and b of Castillo-Chavez and Song (2004)."""

from collections.abc import Mapping
from functools import cached_property

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.linear import Matrix, Vector, combined, dot, submatrix, transposed
from checks.algebra.ratio import Ratio
from checks.algebra.taylor import Expansion, Series
from checks.errors import NotDerivedError
from checks.formulas.trees import names_in
from epimodels.structure.totals import eliminated
from epimodels.symbolic.centre_manifold import SECOND_ZERO
from epimodels.symbolic.compact.notation import Notation, weight
from epimodels.symbolic.compact.results import Centre
from epimodels.symbolic.compact.threshold import AtThreshold
from epimodels.symbolic.compact.times import Network
from epimodels.symbolic.disease_free import choose_disease_free
from epimodels.symbolic.reproduction import LASTING

LONG = 24
"""A term of a that is heavier gets a name, if there are several."""


class NullVectors:
    def __init__(self, critical: AtThreshold) -> None:
        self.critical, self.onset, self.notation = critical, critical.onset, critical.notation
        if not self.onset.is_closed:
            raise NotDerivedError("an uninfected class feeds the infected ones at first order")
        self.states = self.notation.model.states
        self.right = self._right()
        self.left = self._left()
        self.terms = self._curvatures()
        self.a = sum(self.terms, self.notation.ring.zero)

    def _named_right(self, i: int, value: Ratio) -> Ratio:
        x = self.states[i]
        if len(value.num) == 1 == len(value.den) and weight(value) <= 3:
            return value
        return self.notation.name(value, f"w_{x}", f"{x} in the right null vector", "vector")

    def _right(self) -> Vector:
        critical, onset = self.critical, self.onset
        model, forces = self.notation.model, onset.generations.forces
        right: Vector = {}
        for j, amount in critical.right.items():
            times = {i: critical.at(x) for i, x in forces[j].times.items()}
            right = combined(right, times, amount)
        right = {i: self._named_right(i, x) for i, x in sorted(right.items())}
        gone = eliminated(model, choose_disease_free(model).laws)
        rows: Matrix = {
            self.states.index(x): onset.gradient(gone[x] - x if x in gone else onset.equations[x])
            for x in model.uninfected
        }
        inflow = {i: self._driven(row, right) for i, row in rows.items()}
        exits = {
            i: {j: -critical.at(x) for j, x in row.items()}
            for i, row in submatrix(rows, rows, rows).items()
        }
        try:
            network = Network(self.notation, exits, named=False)
        except NotDerivedError:
            raise NotDerivedError(SECOND_ZERO) from None
        return right | network.solve(inflow, self._named_right)

    def _driven(self, row: Vector, right: Vector) -> Ratio:
        """A row times the infected part of the null vector. A whole force in it has a known sum."""
        notation, critical = self.notation, self.critical
        row = {j: x for j, x in row.items() if j in self.onset.jacobian}
        total = notation.ring.zero
        for j, force in enumerate(self.onset.generations.forces):
            original = self.onset.gains[force.entries[0]]
            multiples = [row[i] / x for i, x in original.items() if i in row]
            options = [(combined(row, original, -m), m) for m in multiples[:3]]
            rest, multiple = min(options, key=lambda o: _weight(o[0]), default=(row, total))
            if _weight(rest) < _weight(row):
                row, amount = rest, critical.right.get(j, notation.ring.zero)
                flow = multiple * force.shares[force.entries[0]]
                total += critical.at(notation.simplest(flow, "state")) * amount
        return total + dot(notation.ring, {j: critical.at(x) for j, x in row.items()}, right)

    def _left(self) -> Vector:
        """The worth of a case in each class: what it will add to the forces, by their worth."""
        notation, critical, generations = self.notation, self.critical, self.onset.generations
        outputs: Vector = {}
        known: Vector = {}
        for j, worth in critical.left.items():
            force = generations.forces[j]
            outputs = combined(
                outputs, {i: critical.at(x) for i, x in force.weights.items()}, worth
            )
            if len(force.entries) == 1:
                known[force.entries[0]] = worth

        def named(i: int, value: Ratio) -> Ratio:
            x = self.states[i]
            value = known.get(i, value)
            return notation.name(value, f"v_{x}", f"{x} in the left null vector", "vector")

        losses = transposed(critical.matrix_at(generations.losses))
        return Network(notation, losses, LASTING).solve(outputs, named)

    def _curvatures(self) -> list[Ratio]:
        """The terms of a, one for each set of equations whose second derivatives are alike."""
        notation, critical = self.notation, self.critical
        point: dict[Symbol, Series] = {
            x: {(): critical.at(self.onset.point[x]), (0,): self.right.get(i, notation.ring.zero)}
            for i, x in enumerate(self.states)
        }
        for x in set().union(*map(names_in, self.onset.equations.values())) - set(self.states):
            if critical.parameter in notation.needs(x):
                point[x] = {(): critical.at(notation.ring(x))}
        along = _AlongNullVector(notation, dict(sorted(point.items(), key=str)))
        terms: dict[int, Ratio] = {}
        for i, worth in sorted(self.left.items()):
            if term := along(self.onset.equations[self.states[i]]).get((0, 0)):
                term *= worth * 2
                alike = (k for k, other in terms.items() if weight(term / other) <= 8)
                k = next(alike, i)
                terms[k] = terms[k] + term if k in terms else term
        for i, term in terms.items():
            if len(terms) > 1 and weight(term) > LONG / len(terms):
                x = self.states[i]
                terms[i] = notation.name(
                    term, f"a_{x}", f"what the flows of {x} add to a", "vector"
                )
        return list(terms.values())

    @cached_property
    def b(self) -> Ratio:
        """The disease-free state moves with the parameter."""
        notation, critical, ring = self.notation, self.critical, self.notation.ring
        total = ring.zero
        for i, worth in self.left.items():
            row = self.onset.jacobian[i]
            slopes = {j: _total_derivative(notation, x, critical.parameter) for j, x in row.items()}
            moved = {j: critical.at(notation.simplest(x, "state")) for j, x in slopes.items() if x}
            total += worth * dot(ring, moved, self.right)
        return total

    @property
    def result(self) -> Centre:
        written, zero = self.notation.written, self.notation.ring.zero

        def listed(vector: Vector) -> dict[Symbol, Expr]:
            return {x: written(vector.get(i, zero)) for i, x in enumerate(self.states)}

        a = sp.Add(*map(written, self.terms))
        return Centre(listed(self.right), listed(self.left), a, written(self.b))


class _AlongNullVector(Expansion):
    """Names the sums of compartments, such as a population, as a paper does."""

    def __init__(self, notation: Notation, point: Mapping[Symbol, Series]) -> None:
        super().__init__(notation.signs, point, 2)
        self.notation = notation
        self.titles = {value: x.name for x, value in notation.model.definitions.items()}

    def _expand(self, node: Expr) -> Series:
        series, notation = super()._expand(node), self.notation
        if node.is_Add and len(node.args) > 2 and set(node.args) <= set(notation.model.states):
            title = self.titles.get(node, "N")
            what = self.titles.get(node, "the population")
            if (0,) in series and len(series[0,].num) > 2:
                meaning = f"{what} in the right null vector"
                series[0,] = notation.name(series[0,], f"w_{title}", meaning, "vector")
            if () in series:
                stems, meaning = (f"{title}_0", f"{title}_dfe"), f"{what} at the disease-free state"
                series[()] = notation.name(series[()], stems, meaning, "state")
        return series


def _total_derivative(notation: Notation, value: Ratio, parameter: Symbol) -> Ratio:
    """The total derivative, through the names."""
    ring, total = notation.ring, notation.ring.zero
    for index in sorted(value.variables):
        meaning, entry = ring.meaning[index], notation.entries.get(index)
        if parameter not in notation.needs(meaning):
            continue
        if meaning == parameter:
            inner = ring.one
        elif entry and entry.value is not None:
            inner = _total_derivative(notation, entry.value, parameter)
        else:
            formula = notation.formula(entry) if entry else meaning
            parts = (
                ring(formula.diff(x)) * _total_derivative(notation, ring(x), parameter)
                for x in sorted(names_in(formula), key=str)
            )
            inner = sum(parts, ring.zero)
        total += value.derivative(index) * inner
    return total


def _weight(row: Vector) -> int:
    return sum(map(weight, row.values()))
