"""A claim with its author's names and ours on the page, each put there when it is first used."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from math import prod
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import NotDerivedError
from checks.formulas.logic import equal
from checks.formulas.trees import bottom_up, names_in, substitute, verbatim, with_names
from checks.search.points import Point
from checks.search.prover import Answer
from epimodels.claims.open_claim import OpenClaim, Values, rational_part
from epimodels.claims.remarks import THEIRS
from epimodels.claims.system import system_of
from epimodels.structure.model import Model
from epimodels.symbolic.compact import compact_form

MOST_TERMS = 150
"""If the sums of rates in a formula would multiply out to more, each gets a name."""
PLAIN = 25
"""An assumption with more parts than this is kept from the derivation of the formulas."""


def mapped(function: Any, data: Any) -> Any:
    if isinstance(data, Mapping):
        return {key: mapped(function, part) for key, part in data.items()}
    if isinstance(data, list | tuple | sp.MatrixBase):
        rows = data.tolist() if isinstance(data, sp.MatrixBase) else data
        return [mapped(function, part) for part in rows]
    return function(data) if isinstance(data, Basic) else data


def _with_defined_names(model: Model) -> Model:
    """A limiting case such as eps = 1 may leave some of the author's names without a value."""
    lost = {x for x, formula in model.definitions.items() if formula.has(sp.zoo, sp.nan)}
    if not lost:
        return model
    definitions, written = (
        {x: formula for x, formula in table.items() if x not in lost}
        for table in (model.definitions, model.written)
    )
    return replace(model, definitions=definitions, written=written)


class NamedClaim:
    def __init__(self, claim: OpenClaim, *, needs_rest: bool = False, varied: bool = False) -> None:
        spec, moving = claim.spec, set(claim.model.states)
        self.d, self.kind = claim.d, spec.kind
        fixed = {x: f for x, f in spec.definitions.items() if moving.isdisjoint(names_in(f))}
        fixed = {
            x: f for x, f in fixed.items() if names_in(f) & spec.definitions.keys() <= {*fixed}
        }
        self._by_value = {f: x for x, f in reversed(fixed.items()) if spec.typed}
        self._authors = {x: self._folded_within(f) if spec.typed else f for x, f in fixed.items()}
        plain = tuple(c for c in spec.assume if self._is_plain(c))
        self.claim = replace(claim, spec=replace(spec, assume=plain))
        self.claim.assume_domain()
        self.system = system_of(self.claim, needs_rest=needs_rest, varied=varied)
        if self.system.is_narrowed and not needs_rest:
            raise NotDerivedError("the equilibria form a continuum")
        self.model = _with_defined_names(self.system.model)
        self.compact = compact_form(self.model)
        self._placed: dict[tuple[bool, Symbol], Expr] = {}
        self._taken = {*claim.model.parameters, *moving, *spec.definitions, *self.compact.by_symbol}
        self._taken |= {self.compact.equilibria.variable} if self.compact.equilibria else set()
        self.point: Point | None = None
        """One that meets the hypotheses, once they are all on the page."""
        self.unused: list[Basic] = []
        """Values of an instance that its lemmas do not need, and are shorter without."""
        self._others = [c for c in spec.assume if c not in plain]

    def _folded_within(self, formula: Expr) -> Expr:
        parts = [with_names(part, self._by_value) for part in formula.args]
        return verbatim(formula.func, *parts) if parts else formula

    def _is_plain(self, condition: Basic) -> bool:
        has_names = not names_in(condition).isdisjoint(self._authors)
        return not has_names and sum(1 for _ in bottom_up(condition)) <= PLAIN

    @property
    def authors_names(self) -> set[Expr]:
        """What stands on the page for each of the author's definitions."""
        return {value for (is_authors, _), value in self._placed.items() if is_authors}

    def result(self, name: str) -> Any:
        """One of the compact results, which the claim cannot do without."""
        if (found := getattr(self.compact, name)) is None:
            reasons = {**self.compact.undecided, **self.compact.nonexistent}
            raise NotDerivedError(reasons.get(name, "it has no short form"))
        return found

    def assume(self) -> bool:
        """Add the author's other assumptions. Returns whether anything is left to decide."""
        if self._others:
            self.d.assume(self.theirs(self._others), text="The manuscript assumes")
        value = self.theirs(self.claim.printed)
        self.claim = replace(self.claim, spec=replace(self.claim.spec, value=value))
        return not (self.start_near(self.d.typical).holds and self.claim.is_vacuous())

    def start_near(self, example: Values) -> Answer:
        """Seek a point that meets the hypotheses, and keep it for later searches."""
        answer = self.claim.ask(sp.false, example=example)
        if point := rational_part(answer, self.model.parameters):
            self.d.start_from(self.d.typical | point)
        self.point = answer.point
        return answer

    def theirs(self, data: Any) -> Any:
        """The author's formulas, in the author's names."""
        folded = mapped(lambda formula: with_names(formula, self._by_value), data)
        return mapped(lambda formula: self._put(self._with_sums(formula), True), folded)

    def ours(self, data: Any) -> Any:
        """Formulas of the compact form. A name that depends on the state is written out."""
        return mapped(lambda formula: self._put(formula, False), data)

    def _put(self, formula: Basic, is_authors: bool) -> Basic:
        known = self._authors if is_authors else self.compact.by_symbol
        used = sorted(names_in(formula) & known.keys(), key=str)
        place = self._authors_name if is_authors else self._own_name
        for x in (x for x in used if (is_authors, x) not in self._placed):
            self._placed[is_authors, x] = place(x)
        changes = {x: self._placed[is_authors, x] for x in used}
        return substitute(formula, {x: value for x, value in changes.items() if value != x})

    def _is_shared(self, x: Symbol) -> bool:
        """Whether the author's name is ours too, as when an analysis is put to the proof."""
        own = self.compact.by_symbol.get(x)
        if own is None or x in self.model.definitions or own.formula != self._authors.get(x):
            return False
        inner = (
            names_in(own.formula) & self.compact.by_symbol.keys() - self.model.definitions.keys()
        )
        return all(map(self._is_shared, inner))

    def _authors_name(self, x: Symbol) -> Expr:
        """A name must have a value everywhere, or its equation would hide where it has none."""
        if self._is_shared(x):
            return self._put(x, False)
        formula = self._put(self._with_sums(self._authors[x]), True)
        powers = (node for node in bottom_up(formula) if node.is_Pow or node.is_Function)
        is_total = all(node.is_Pow and node.exp.is_Integer and node.exp > 0 for node in powers)
        if not formula.args or not (is_total or self.claim.proves(equal(formula, formula))):
            return formula
        return self.name(THEIRS, x, formula)

    def _own_name(self, x: Symbol) -> Expr:
        if x in self._authors and x in self.model.definitions:
            return self._put(x, True)
        name = self.compact.by_symbol[x]
        formula = self._put(name.formula, False)
        if not names_in(formula).isdisjoint(self.model.states):
            return formula
        if self.compact.equilibria and self.compact.equilibria.variable in names_in(formula):
            return formula
        has_root = any(not power.exp.is_Integer for power in formula.atoms(sp.Pow))
        if has_root and not self.claim.proves(equal(formula, formula)):
            return formula
        is_free = x not in self._authors or self._is_shared(x)
        return self.name(name.meaning, x if is_free else self.fresh(x.name), formula)

    def _with_sums(self, formula: Basic) -> Basic:
        parameters = set(self.claim.model.parameters)
        sums = {e: None for e in bottom_up(formula) if e.is_Add and parameters >= set(e.args)}
        if prod(len(e.args) for e in sums) <= MOST_TERMS or not self.claim.spec.typed:
            return formula
        for e in (e for e in sums if e not in self._by_value):
            self._by_value[e] = self.name("a sum of rates", self.fresh("k1", "k"), e)
        return with_names(formula, {e: self._by_value[e] for e in sums})

    def name(self, meaning: str, symbol: Symbol, formula: Expr) -> Symbol:
        self.d.name("Let", symbol, formula, meaning)
        return symbol

    def fresh(self, first: str, stem: str = "") -> Symbol:
        options = (Symbol(f"{stem or f'{first}_'}{k}" if k > 1 else first) for k in count(1))
        symbol = next(x for x in options if x not in self._taken)
        self._taken.add(symbol)
        return symbol

    def expanded(self, formula: Basic) -> Basic:
        """In the parameters alone. It shares its repeated parts, and is not for printing."""
        values: dict[Symbol, Expr] = {}
        for name, definition in self.d.names.items():
            values[name] = substitute(definition.rhs, values)
        return substitute(formula, values)

    def definitions(self) -> list[Basic]:
        """The equations in force that give a parameter or a name its value."""
        states = set(self.model.states)
        equations = (h for h in self.d.hypotheses if isinstance(h, sp.Eq) and h.lhs.is_Symbol)
        return [h for h in equations if states.isdisjoint(names_in(h)) and h not in self.unused]
