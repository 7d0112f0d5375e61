"""The critical value of the bifurcation parameter, and named quantities taken there."""

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.linear import Matrix, Vector, combined, submatrix, transposed
from checks.algebra.polynomials import degree, factorise
from checks.algebra.ratio import Ratio, common_factor
from checks.algebra.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, definite
from checks.errors import NotDerivedError
from checks.factoring import coefficients
from checks.formulas.trees import names_in
from epimodels.symbolic.compact.generations import Cycle
from epimodels.symbolic.compact.onset import Onset
from epimodels.symbolic.compact.results import CriticalValue
from epimodels.symbolic.compact.times import Network


def driven_cycle(onset: Onset, parameter: Symbol) -> Cycle:
    cycles = [cycle for cycle in onset.cycles if parameter in onset.notation.needs(cycle.margin)]
    if len(cycles) != 1:
        how = "several strains" if cycles else "no cycle of infection"
        raise NotDerivedError(f"{parameter} drives {how}; try another parameter")
    return cycles[0]


class AtThreshold:
    """Where the cycle that the parameter drives has the largest reproduction number, 1."""

    def __init__(self, onset: Onset, parameter: Symbol) -> None:
        self.onset, self.notation, self.parameter = onset, onset.notation, parameter
        notation, ring = self.notation, self.notation.ring
        self.cycle = driven_cycle(onset, parameter)
        self.index = ring.index[parameter]
        self._nowhere = f"no admissible value of {parameter} makes R0 = 1"
        self.rational: Ratio | None = None
        self._moved: dict[int, Ratio] = {}
        matrix = onset.generations.matrix
        self._first = max(self.cycle.forces, key=self._merit)
        self._rest = [j for j in matrix if j != self._first]
        inner = submatrix(matrix, self._rest, self._rest)
        if not any(parameter in notation.needs(x) for row in inner.values() for x in row.values()):
            self._dying_out(inner)  # Assumed first, since it may settle the sign of the value.
        self.value = self._moved[self.index] = self._solved()
        notation.assumed += [
            condition.xreplace({parameter: notation.symbol(self.value)})
            for condition in notation.model.assume
            if condition.has(parameter)
        ]
        notation.assumed[:] = [self.formula_at(condition) for condition in notation.assumed]
        self.right, self.left = self._eigenvectors()
        self.condition = notation.condition

    def _solved(self) -> Ratio:
        notation, ring, p = self.notation, self.notation.ring, self.parameter
        margin = notation.exposed(self.cycle.margin, p)
        factors = [f for f, _ in factorise(margin.num)[1] if degree(f, self.index) > 0]
        factors = [f for f in factors if len(notation.sign(ring.of(f))) > 1]
        if len(factors) != 1 or degree(factors[0], self.index) > 2:
            raise NotDerivedError(f"R0 = 1 has no single solution for {p}; try another parameter")
        terms = [ring.of(c) for c in coefficients(factors[0], self.index)]
        stems, meaning = (f"{p}_star",), f"critical value of {p}"
        if len(terms) == 3:
            return notation.name_formula(self._root(*terms), stems, meaning, POSITIVE, "critical")
        self.rational = -terms[0] / terms[1]
        notation.require_positive(self._gathered(terms), self._nowhere)
        return notation.name(self.rational, stems, meaning, "critical", POSITIVE, always=True)

    def _gathered(self, terms: list[Ratio]) -> Ratio:
        """What must be positive for a linear equation to have a positive root."""
        notation = self.notation
        for known, other in (terms, terms[::-1]):
            if (sign := notation.proved_sign(known)) in (POSITIVE, NEGATIVE):
                return -other if sign == POSITIVE else other
        return -terms[0] / terms[1]

    def _root(self, *terms: Ratio) -> Expr:
        """The least positive root, if there is no other or if R0 only rises with the parameter."""
        notation = self.notation
        for way in (1, -1):
            c0, c1, c2 = (term * way for term in terms)
            low, middle, high = map(notation.proved_sign, (c0, c1, c2))
            falling = high == NEGATIVE and (low == POSITIVE or middle <= NONPOSITIVE)
            single = falling or (low == POSITIVE and middle <= NONNEGATIVE)
            if single or (low == POSITIVE and middle == NEGATIVE and self._scales_up()):
                notation.require_positive(c0, self._nowhere)
                if single:
                    notation.require_positive(-c2, self._nowhere)
                outside, root = notation.root(c1 * c1 / 4 - c0 * c2 if c1 else -c0 / c2)
                if not c1:
                    return notation.written(outside) * root
                common = common_factor([outside, c1 / 2])
                below = notation.written(outside / common) * root - notation.written(
                    c1 / common / 2
                )
                return notation.written(c0 / common) / below
        raise NotDerivedError(
            f"R0 = 1 may hold at two values of {self.parameter}, and the signs of the parameters do"
            " not settle which; add conditions to `assume`, or try another parameter"
        )

    def _scales_up(self) -> bool:
        notation, forces = self.notation, self.cycle.forces
        rows = submatrix(self.onset.generations.matrix, forces, forces).values()
        entries = (notation.exposed(x, self.parameter) for row in rows for x in row.values())
        return all(
            degree(x.den, self.index) == 0
            and degree(x.num, self.index) == 1
            and x.num.subs({self.index: 0}).is_zero()
            for x in entries
        )

    def at(self, value: Ratio) -> Ratio:
        """A value at the threshold. Each name that depends on the parameter gets a starred twin."""
        return value.substitute({i: self._twin(i) for i in value.variables if self._moves(i)})

    def formula_at(self, formula: sp.Basic) -> sp.Basic:
        notation = self.notation
        indices = {x: notation.ring.index[x] for x in names_in(formula)}
        moving = (x for x in sorted(indices, key=indices.__getitem__) if self._moves(indices[x]))
        return formula.xreplace({x: notation.written(self._twin(indices[x])) for x in moving})

    def _moves(self, index: int) -> bool:
        return self.parameter in self.notation.needs(self.notation.ring.meaning[index])

    def _twin(self, index: int) -> Ratio:
        notation = self.notation
        if index not in self._moved:
            entry = notation.entries.get(index)
            if entry is None:
                self._moved[index] = notation.ring(self.formula_at(notation.ring.meaning[index]))
                return self._moved[index]
            stems, meaning = (f"{entry.symbol}_star",), f"{entry.symbol} at the critical value"
            sign = notation.signs.known[index]
            if entry.value is None:
                formula = self.formula_at(notation.formula(entry))
                twin = notation.name_formula(formula, stems, meaning, sign, entry.kind)
            else:
                known = sign if definite(sign) else None
                kind = "" if entry.kind == "own" else entry.kind
                twin = notation.name(self.at(entry.value), stems, meaning, kind, known)
            self._moved[index] = twin
        return self._moved[index]

    def matrix_at(self, matrix: Matrix) -> Matrix:
        return {i: {j: self.at(x) for j, x in row.items()} for i, row in matrix.items()}

    def _eigenvectors(self) -> tuple[Vector, Vector]:
        """Those of the small next-generation matrix, with 1 at a force that the parameter drives.

        The other forces must not sustain themselves, or 1 would not be the largest eigenvalue.
        """
        matrix, first, rest = self.onset.generations.matrix, self._first, self._rest
        vectors = []
        for side in (matrix, transposed(matrix)):
            network = self._dying_out(self.matrix_at(submatrix(side, rest, rest)))
            fed = {j: self.at(side[j][first]) for j in rest if first in side[j]}
            vectors.append({first: self.notation.ring.one} | network.solve(fed, lambda _, x: x))
        return vectors[0], vectors[1]

    def _merit(self, j: int) -> tuple[bool, bool]:
        own = self.onset.generations.matrix[j].get(j)
        return own is not None and self.parameter in self.notation.needs(own), own is not None

    def _dying_out(self, matrix: Matrix) -> Network:
        one = self.notation.ring.one
        gaps = {j: combined({j: one}, row, -one) for j, row in matrix.items()}
        return Network(self.notation, gaps, self._nowhere, named=False)

    @property
    def result(self) -> CriticalValue:
        symbol = self.notation.symbol(self.value)
        return CriticalValue(
            self.parameter, symbol, self.notation.defined(self.value), self.condition
        )
