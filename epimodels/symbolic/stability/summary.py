"""The findings as an analysis states them: short conditions, in the names of the other results."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.ratio import Ring
from checks.algebra.tidy import tidy
from checks.formulas.logic import above, below, conjuncts, every
from checks.formulas.trees import size
from epimodels.structure.model import Model
from epimodels.symbolic.compact import Compact, Name
from epimodels.symbolic.names import Names, needed_by, unfolded
from epimodels.symbolic.stability.findings import Findings
from epimodels.symbolic.stability.steps import Descent, State

SHORT, MOST_OPENED = 24, 9
"""A formula of up to this size needs no names. With more infected classes, none is opened."""


@dataclass(frozen=True)
class Stability:
    """Each condition is proved to be sufficient. Where one is None, ``findings`` says why."""

    region: tuple[Basic, ...] | None
    """No solution leaves it, and it attracts each nonnegative one that has the conserved totals."""
    disease_free_local_if: Basic | None
    disease_free_global_if: Basic | None
    endemic_local_if: Basic | None
    """Where each endemic state is locally asymptotically stable."""
    endemic_global_if: Basic | None
    """Where there is one endemic state, which attracts each positive solution."""
    disease_free_function: Expr | None
    endemic_function: Expr | None
    names: tuple[Name, ...]
    """Those that the formulas use, besides the names of the compact results."""
    findings: Findings = field(repr=False)


def summarised(
    model: Model, found: Findings, provided: Basic, compact: Compact | None
) -> Stability:
    """``provided`` is the condition under which the disease-free state is nonnegative."""
    naming = _Renaming(model, compact)
    reproduction = compact.reproduction if compact else None
    r0 = reproduction.symbol if reproduction else None
    meant = [provided, reproduction.condition] if reproduction else []
    extinction, attraction, calm = found.extinction, found.attraction, found.without_infection
    local = dies = persists = falling = volterra = None
    if r0 and calm is not None and calm is not sp.false:
        local = _all(below(r0, 1), calm, *meant)
    if extinction:
        own = extinction.names, extinction.meanings
        if r0 and extinction.numbers and not extinction.loose:
            dies = _all(below(r0, 1), *meant)
        else:
            numbers = (naming.shortened(number, *own) for number in extinction.numbers)
            dies = _all(*(below(n, 1) for n in numbers), extinction.provided, provided)
        local = dies if local is None else local
        falling = extinction.function and naming.adopted(extinction.function, *own)
    if attraction:
        growth, meanings = attraction.persistence.growth, attraction.persistence.meanings
        if r0:
            persists = _all(above(r0, 1), *meant)
        else:
            condition = attraction.persistence.condition
            persists = _all(naming.adopted(condition, growth.names, meanings), provided)
        if isinstance(attraction.method, Descent):
            volterra = naming.endemic_function(attraction.method, attraction.state)
    narrowed = extinction.narrowed if extinction else ()
    region = (*found.region.conditions, *narrowed) if found.region else None
    steady = sp.true if found.hurwitz else persists
    names = tuple(naming.names.values())
    return Stability(region, local, dies, steady, persists, falling, volterra, names, found)


def _all(*conditions: Basic) -> Basic:
    return every(conjuncts(conditions))


class _Renaming:
    """The search's names, kept apart from those of the compact results."""

    def __init__(self, model: Model, compact: Compact | None) -> None:
        self.model, self.compact = model, compact
        self.names: dict[Expr, Name] = {}
        self.taken = {*model.states, *model.parameters, *model.definitions}
        if compact:
            self.taken |= {*compact.by_symbol}
            self.taken |= {compact.equilibria.variable} if compact.equilibria else set()

    def named(self, stem: str, formula: Expr, meaning: str) -> Symbol:
        if formula not in self.names:
            variants = (Symbol(f"{stem}_{k}" if k > 1 else stem) for k in count(1))
            symbol = next(s for s in variants if s not in self.taken)
            self.taken.add(symbol)
            self.names[formula] = Name(symbol, formula, meaning)
        return self.names[formula].symbol

    def adopted(self, formula: Basic, names: Names, meanings: Mapping[Symbol, str]) -> Basic:
        if len(names) <= MOST_OPENED and size(plain := unfolded(formula, names)) <= SHORT:
            return plain
        renamed: dict[Symbol, Symbol] = {}
        for name, value in needed_by([formula], names).items():
            renamed[name] = self.named(name.name, value.xreplace(renamed), meanings[name])
        return formula.xreplace(renamed)

    def endemic_function(self, descent: Descent, stars: State) -> Expr:
        """Term by term. The compact results may have taken the stars for the disease-free state."""
        mark = "star" if self.taken.isdisjoint(stars.values()) else "e"
        used = descent.function.free_symbols
        renamed = {
            star: self.named(f"{x}_{mark}", x, f"{x} at the endemic state")
            for x, star in stars.items()
            if star in used
        }
        if len(descent.terms) == 1:
            return descent.function.xreplace(renamed)
        terms = []
        for weight, term in descent.terms.values():
            # Even a weight of 1 has a name, or the terms of the classes would run together.
            alike = [x for x, pair in descent.terms.items() if pair[0] == weight]
            meaning = f"weight of {', '.join(map(str, alike))} in the Lyapunov function"
            name = self.named(f"a_{alike[0]}", weight.xreplace(renamed), meaning)
            terms.append(name * term.xreplace(renamed))
        return sp.Add(*terms)

    def shortened(self, number: Expr, names: Names, meanings: Mapping[Symbol, str]) -> Expr:
        """A bound on R0 as a short multiple of one of R0's own parts, if it is one."""
        plain = unfolded(number, names)
        best = min(self._multiples(plain), key=size, default=None)
        if best is not None and size(best) <= min(SHORT, size(plain)):
            return best
        return self.adopted(number, names, meanings)

    def _multiples(self, number: Expr) -> Iterator[Expr]:
        compact = self.compact
        r0 = compact and compact.reproduction and compact.reproduction.symbol
        if not (compact and r0) or len(self.model.infected) > MOST_OPENED or size(number) > 400:
            return
        ring = Ring(self.model.parameters)
        value = ring(number)
        parts = [name.symbol for name in compact.names_in(r0) if name.formula.is_Add]
        for part in (r0, r0**2, *parts):
            formula = compact.expanded(part)
            if formula.free_symbols <= set(self.model.parameters) and (whole := ring(formula)):
                factor = value / whole
                if len(factor.num) + len(factor.den) <= SHORT:
                    yield tidy(factor) * part
