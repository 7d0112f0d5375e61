"""The endemic equilibria as the roots of one polynomial."""

from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import NotDerivedError
from checks.formulas.logic import above, every, pinned
from checks.formulas.trees import names_in, substitute
from epimodels.claims.compact.named_claim import NamedClaim, mapped
from epimodels.symbolic.compact.balances import balances
from epimodels.symbolic.compact.results import Equilibria, formulas_of


class NamedFamily:
    def __init__(self, named: NamedClaim) -> None:
        found: Equilibria = named.result("equilibria")
        if named.compact.strains or found.absent:
            raise NotDerivedError("some classes can be empty at an endemic equilibrium")
        self.named, self.found, self.force = named, found, found.variable
        named.claim.read_where("the classes can be positive", [named.ours(found.condition)])
        self.names: dict[Symbol, Expr] = {}
        """Those that depend on the variable."""
        self.variable, self.meaning = found.variable, named.ours(found.meaning)
        self.coefficients: list[Expr] = named.ours(found.coefficients)
        self.state: dict[Symbol, Expr] = self._put(found.coordinates)
        self.rates = {x: (named.ours(e), self._put(v)) for x, (e, v) in found.frozen.items()}
        steps = balances(named.model)
        self.sizes = named.ours(steps.sizes)
        self.equations, self.passing = self._put(steps.equations), self._put(steps.passing)

    def _put(self, data: Any) -> Any:
        compact, moving = self.named.compact, {self.force, *self.names}
        frozen = self.found.frozen.keys()
        for name in compact.names_in(*formulas_of(data), besides=frozen):
            if name.symbol not in moving and not moving.isdisjoint(names_in(name.formula)):
                moving.add(name.symbol)
                self.names[name.symbol] = self._kept(name.formula, moving)
        return mapped(lambda formula: self._kept(formula, {*moving, *frozen}), data)

    def _kept(self, formula: Expr, kept: set[Symbol]) -> Expr:
        others = sorted(names_in(formula) - kept, key=str)
        return substitute(formula, dict(zip(others, self.named.ours(others), strict=True)))

    @property
    def polynomial(self) -> Expr:
        powers = reversed(range(len(self.coefficients)))
        terms = (c * self.variable**k for c, k in zip(self.coefficients, powers, strict=True))
        return sp.Add(*terms, evaluate=False)

    def in_terms_of(self, x: Symbol, meaning: Expr) -> None:
        """Go over to a class, or a function of the classes, to which the force is proportional."""
        self.meaning = meaning
        if x == self.force:
            return
        force = self.rates[self.force][0]
        ratio = sp.factor((force / meaning).doit().xreplace(self.passing))
        if not names_in(ratio).isdisjoint((*self.state, *self.rates)):
            raise NotDerivedError(f"{x} is no multiple of {self.force}, in which it was found")
        powers = reversed(range(len(self.coefficients)))
        self.coefficients = [c * ratio**k for c, k in zip(self.coefficients, powers, strict=True)]
        self.variable, self.names = x, {self.force: ratio * x, **self.names}

    def spelled(self, formula: Expr) -> Expr:
        for name, value in reversed(self.names.items()):
            formula = substitute(formula, {name: value})
        return formula

    @cached_property
    def bounds(self) -> list[Basic]:
        """That those classes are positive which are not proved to be so at each positive root."""
        if self.found.admissible:
            return []
        given = [above(self.variable), *pinned(self.names)]
        signs = [above(e) for x, e in self.state.items() if x != self.variable]
        if self.named.claim.proves(every(signs), *given):
            return []
        return [self.spelled(sign) for sign in signs if not self.named.claim.proves(sign, *given)]

    def show(self) -> None:
        d = self.named.d
        if self.variable not in self.state:
            d.step("At an endemic equilibrium, let", self.meaning, self.variable)
        d.step("The endemic equilibria are roots of", self.polynomial)
        others = {x: e for x, e in self.state.items() if x != self.variable}
        d.step("Their classes are", every(pinned(self.names | others)))
