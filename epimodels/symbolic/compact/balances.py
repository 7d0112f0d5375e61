"""The steps from an equilibrium to its coordinates, for a proof that no other one exists."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.linear import Vector
from checks.formulas.trees import names_in
from epimodels.structure.model import Model
from epimodels.symbolic.compact.assembly import compact_form
from epimodels.symbolic.compact.derivation import derivation
from epimodels.symbolic.compact.forces import ONE
from epimodels.symbolic.compact.results import State


@dataclass(frozen=True)
class Balances:
    """In the names of ``compact_form``, with the keys of ``Equilibria.frozen`` for the rates."""

    sizes: Mapping[Expr, Expr]
    """The totals that are the same at every equilibrium."""
    equations: State
    """Each class's rate of change, which is linear while the rates are frozen."""
    passing: State
    """Each class on which no such rate acts, from those on which one does."""


def balances(model: Model) -> Balances:
    closure, known = derivation(model).branch().closure, compact_form(model).by_symbol
    notation, frozen = closure.notation, closure.frozen
    ring, classes = notation.ring, dict(enumerate(model.states)) | {ONE: sp.S.One}

    def spelled(formula: Expr) -> Expr:
        others = names_in(formula) - known.keys() - {ring.meaning[j] for j in closure.rates}
        entries = {x: notation.entry(x) for x in others}
        return formula.xreplace({x: spelled(notation.formula(e)) for x, e in entries.items() if e})

    def linear(row: Vector) -> Expr:
        return sp.Add(*(spelled(notation.written(c)) * classes[j] for j, c in row.items()))

    passing: dict[Symbol, Expr] = {classes[i]: sp.S.Zero for i in frozen.passive}
    for passage in frozen.passages:
        for i, time in passage.times.items():
            passing[classes[i]] += spelled(notation.written(time)) * linear(passage.inflow)
    sizes = {total: spelled(size) for total, size in frozen.totals.items()}
    return Balances(sizes, {classes[i]: linear(row) for i, row in frozen.rows.items()}, passing)
