"""A model near its disease-free state, in named quantities: F, V and R0."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.linear import Matrix, Vector, combined
from checks.algebra.ratio import Ratio
from checks.algebra.signs import POSITIVE
from checks.algebra.taylor import Expansion
from checks.algebra.tidy import is_positive
from checks.errors import NotDerivedError
from checks.formulas.printing import to_text
from checks.formulas.trees import bottom_up
from epimodels.structure.domain import signs_of
from epimodels.structure.model import Model
from epimodels.structure.split import new_infections
from epimodels.symbolic.compact.generations import Generations, raised
from epimodels.symbolic.compact.notation import Notation, weight
from epimodels.symbolic.compact.results import Reproduction
from epimodels.symbolic.disease_free import choose_disease_free
from epimodels.symbolic.linearisation import infected_block

MOST_OPENED = 14
"""With more names, R0 is never shorter without them."""


class Onset:
    """Compartments are numbered in the model's order."""

    def __init__(self, notation: Notation, equations: Mapping[Symbol, Expr]) -> None:
        model = notation.model
        self.notation, self.equations = notation, equations
        self.infected = [model.states.index(x) for x in model.infected]
        self.point = {x: self._at_rest(x, f) for x, f in choose_disease_free(model).state.items()}
        if (hypothesis := choose_disease_free(model).hypothesis) is not sp.true:
            notation.assumed.append(hypothesis)
        self._expansion = first_order(notation, self.point)
        self.jacobian = {i: self.gradient(equations[model.states[i]]) for i in self.infected}
        self.is_closed = all(j in self.jacobian for row in self.jacobian.values() for j in row)
        if not self.is_closed:
            infected_block(model)  # Raises if the infection returns through an unlisted class.
            self.jacobian = {i: self._among_infected(row) for i, row in self.jacobian.items()}
        split = self._split(model)
        self.gains = {
            i: self._among_infected(self.gradient(split[model.states[i]])) for i in self.infected
        }
        losses = {
            i: self._plain(combined(self.gains[i], row, -notation.ring.one))
            for i, row in self.jacobian.items()
        }
        self.generations = Generations(notation, self.gains, losses)
        self.cycles, self.r0 = self.generations.cycles(
            ("R0", "R0_derived"), "basic reproduction number"
        )
        self.condition = notation.condition

    def _at_rest(self, x: Symbol, formula: Expr) -> Ratio:
        return named_size(
            self.notation, formula, x.name, f"{x.name} at the disease-free state", always=True
        )

    def _split(self, model: Model) -> Mapping[Symbol, Expr]:
        """The model's split, in its own names if the same terms are found with those."""
        notation, split = self.notation, new_infections(model)
        own = {entry.symbol for entry in notation.entries.values() if entry.kind == "own"}
        if not own or model.new_infections:
            return split
        named = new_infections(replace(model, equations=self.equations, definitions={}, written={}))
        gaps = (notation.ring(named[x]) - notation.ring(split[x]) for x in model.infected)
        return named if all(map(notation.vanishes, gaps)) else split

    def _among_infected(self, row: Vector) -> Vector:
        return {j: x for j, x in row.items() if j in self.infected}

    def _plain(self, row: Vector) -> Vector:
        """Without the terms that cancel once the model's own names are opened."""
        if not self.notation.model.definitions:
            return row
        return {j: y for j, x in row.items() if (y := self.notation.simplest(x, "own", slack=-1))}

    def gradient(self, quantity: Expr) -> Vector:
        return self._expansion.gradient(quantity)

    @cached_property
    def result(self) -> Reproduction:
        notation, generations = self.notation, self.generations
        forces = range(len(generations.forces))
        inputs = {j: force.shares for j, force in enumerate(generations.forces)}
        outputs = {j: force.weights for j, force in enumerate(generations.forces)}
        gains = {
            i: {k: share * x for k, x in outputs[j].items()}
            for j in forces
            for i, share in inputs[j].items()
        }

        def matrix(rows: Matrix, down: list[int], across: list[int]) -> sp.ImmutableMatrix:
            entries = {
                (m, n): notation.written(rows[i][j])
                for m, i in enumerate(down)
                for n, j in enumerate(across)
                if j in rows.get(i, ())
            }
            return sp.ImmutableMatrix(len(down), len(across), lambda *at: entries.get(at, 0))

        symbol = None if self.r0 is None else notation.symbol(self.r0)
        infected, small = self.infected, list(forces)
        return Reproduction(
            {x: notation.defined(value) for x, value in self.point.items()},
            matrix(gains, infected, infected),
            matrix(generations.losses, infected, infected),
            symbol,
            None if self.r0 is None else notation.defined(self.r0),
            tuple(map(notation.symbol, generations.routes())),
            matrix(generations.matrix, small, small),
            matrix(inputs, small, infected).T,
            matrix(outputs, small, infected),
            self.condition,
            self.unnamed,
        )

    @cached_property
    def unnamed(self) -> Expr | None:
        """R0 without our names, if that is shorter than R0 with the definitions of its names."""
        notation = self.notation
        if self.r0 is None:
            return None
        needed = notation.needs(self.r0)
        names = [e for e in notation.entries.values() if e.symbol in needed and e.kind != "own"]
        numbers = [e for e in names if e.kind == "number" and e.value is not None]
        if len(names) > MOST_OPENED or any(e.value is None and e.kind != "number" for e in names):
            return None
        try:
            values = [
                notation.opened(notation.ring(e.symbol), lambda x: x.kind != "own") for e in numbers
            ]
        except NotDerivedError:
            return None
        heavy, light = sum(map(weight, values)), sum(weight(e.value) for e in names if e.value)
        if heavy > 4 * light:
            return None
        swaps = {e.symbol: notation.written(x) for e, x in zip(numbers, values, strict=True)}
        for entry in (e for e in names if e.value is None):
            base, exponent = notation.formula(entry).as_base_exp()
            if isinstance(base, sp.Max):  # Sympy would compare the formulas at length, in vain.
                parts = [part.xreplace(swaps) for part in base.args]
                base = sp.Max(*parts, evaluate=any(part.is_number for part in parts))
            else:
                base = base.xreplace(swaps)
            swaps[entry.symbol] = base if exponent == 1 else raised(base, exponent)
        plain = swaps[notation.symbol(self.r0)]
        if len(numbers) == 1 and heavy <= light:
            return plain
        named = sum(len(to_text(notation.formula(e))) + len(e.symbol.name) + 2 for e in names)
        return plain if len(to_text(plain)) <= named - len(names[-1].symbol.name) - 2 else None


def named_size(
    notation: Notation, formula: Expr, title: str, meaning: str, always: bool = False
) -> Ratio:
    """A name for the size of a class or a population at rest. It is taken not to be negative."""
    if not formula.args:
        return notation.ring(formula)
    stems: tuple[str, ...] = (f"{title}_dfe",)
    if title != "R":
        stems = (f"{title}0" if title[-1].isalpha() else f"{title}_0", *stems)
    if any(node.is_Pow and not node.exp.is_Integer for node in bottom_up(formula)):
        for entry in notation.entries.values():
            if entry.value is None and entry.formula == formula:
                return notation.ring(entry.symbol)
        signs = signs_of(notation.model)
        if (positive := is_positive(signs.ring(formula), signs)) is not sp.true:
            notation.assumed.append(positive)
        return notation.name_formula(formula, stems, meaning, POSITIVE, "state")
    value = notation.ring(formula)
    notation.require_nonnegative(value, f"{title} is negative at rest")
    own = notation.own_size(value, stems)
    return own or notation.name(value, stems, meaning, "state", always=always)


def first_order(notation: Notation, point: Mapping[Symbol, Ratio]) -> Expansion:
    one, states = notation.ring.one, notation.model.states
    return Expansion(
        notation.signs, {x: {(): point[x], (i,): one} for i, x in enumerate(states)}, 1
    )
