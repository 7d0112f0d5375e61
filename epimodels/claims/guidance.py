"""Which hypotheses the prover should try first, for each need of a stability theorem.

The needs of a long proof have dozens of hypotheses, and each is settled by a few of them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import count
from math import inf
from typing import Any

import sympy as sp
from sympy import Basic, Symbol

from checks.formulas.calculus import At, Ddt
from checks.formulas.logic import above, at_least, at_most, conjuncts, every
from checks.formulas.trees import size, verbatim
from checks.page.derivation import Derivation
from checks.page.entries import Obligation
from checks.page.theorem import Theorem

SMALL = 12
"""A condition on the parameters of up to this size is always offered, and of twice that, kept."""
BY_SIGNS = ("affine", "size", "defined", "inside", "divergence", "dominates", "jacobian", "healthy")
BY_EQUATIONS = ("feeds", "gone", "form", "balance", "limit")
ON_REGION = ("below", "floor", "weights", "rest")
AT_REST = ("zeros", "sinks")
WHERE_DEFINED = ("side", "smooth", "positive", "totals")


@cache
def depends_on(formula: Basic) -> frozenset[Symbol]:
    """The names that are left once the derivatives are taken, or a few more."""
    if isinstance(formula, Ddt):
        own, rates = depends_on(formula.args[0]), formula.args[1].equations
        moving = own.intersection(rates)
        kept = own - moving if formula.args[0].is_Symbol else own
        return kept.union(*(depends_on(rates[x]) for x in moving))
    if isinstance(formula, At):
        inner, values = depends_on(formula.args[0]), dict(zip(*formula.args[1:], strict=True))
        return frozenset().union(*(depends_on(values.get(x, x)) for x in inner))
    if formula.is_Symbol:
        return frozenset([formula])
    return frozenset().union(*map(depends_on, formula.args))


@dataclass
class Hints:
    d: Derivation
    parameters: frozenset[Symbol]
    states: frozenset[Symbol]
    stars: frozenset[Symbol]
    extremes: dict[Basic, Symbol] = field(default_factory=dict)
    bounds: dict[Symbol, Obligation] = field(default_factory=dict)
    """What each name of a least or greatest rate is known to satisfy."""

    def helped(self, theorem: Theorem, condition: Basic) -> Theorem:
        """The theorem with hints, under short facts in place of the hypotheses.

        The facts are the short hypotheses, the condition, and bounds on each least or greatest of
        some rates, which gets a name.
        """
        plain, witnesses = self._plain(2 * SMALL), self._named(theorem.witnesses)
        parts = [self._named(part) for part in conjuncts([condition]) if part is not sp.true]
        shown = list(self.bounds.values())
        shown += [self.d.aid("By the hypotheses,", part) for part in parts]
        witnesses["facts"] = [*plain, *conjuncts(aid.statement.formula for aid in shown)]
        labels = (*BY_SIGNS, *ON_REGION, *BY_EQUATIONS, *WHERE_DEFINED, *AT_REST)
        hints = {label: partial(self._hint, label) for label in labels}
        return replace(theorem, witnesses=witnesses).helped(facts=[*plain, *shown], **hints)

    def _named(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            return {key: self._named(part) for key, part in data.items()}
        if isinstance(data, list | tuple):
            return [self._named(part) for part in data]
        if not isinstance(data, Basic):
            return data
        found = sorted(data.atoms(sp.Min, sp.Max), key=lambda e: (size(e), str(e)))
        constant = [e for e in found if e.free_symbols.isdisjoint(self.states | self.stars)]
        return data.xreplace({e: self._name(e) for e in constant}) if constant else data

    def _name(self, extreme: Basic) -> Symbol:
        """Two at a time, since the checker writes each as a square root."""
        if extreme not in self.extremes:
            d, (*others, last) = self.d, self._named(extreme.args)
            first = self._name(extreme.func(*others, evaluate=False)) if others[1:] else others[0]
            taken = self.states.union(*(h.free_symbols for h in d.hypotheses))
            stem = "least" if isinstance(extreme, sp.Min) else "most"
            name = next(x for k in count(1) if (x := Symbol(f"{stem}{k}")) not in taken)
            definition = d.name("Let", name, verbatim(extreme.func, first, last))
            compare = at_most if isinstance(extreme, sp.Min) else at_least
            facts = [above(name), *(compare(name, value) for value in (*others, last))]
            earlier = [aid for x, aid in self.bounds.items() if x in depends_on(definition)]
            self.bounds[name] = d.aid("", every(facts), [definition, *earlier, *self._plain()])
            self.extremes[extreme] = name
        return self.extremes[extreme]

    def _plain(self, most: float = SMALL) -> list[Basic]:
        """The hypotheses about the parameters alone. An equation is kept, however long."""
        known = self.parameters.union(self.bounds)
        return [
            h
            for h in conjuncts(self.d.hypotheses)
            if depends_on(h) <= known and not h.has(sp.Min, sp.Max)
            if size(h) <= most or isinstance(h, sp.Eq)
        ]

    def _hint(self, label: str, statement: Basic) -> list[Any]:
        moving = self.states | self.stars
        used = depends_on(statement)
        premises = [h for h in self.d.hypotheses if not moving.isdisjoint(depends_on(h))]
        chosen = [h for h in premises if self._is_relevant(label, h, used & moving)]
        used = used.union(*map(depends_on, chosen))
        at_threshold = label == "weights" and used.isdisjoint(self.stars)
        plain = self._plain(
            inf if at_threshold or label in ("dominates", "sinks", "rest") else SMALL
        )
        needed = (h for h in plain if h in self.d.hypotheses and not used.isdisjoint(depends_on(h)))
        return [*(h for h in needed if depends_on(h).intersection(self.bounds) <= used), *chosen]

    def _is_relevant(self, label: str, premise: Basic, used: frozenset[Symbol]) -> bool:
        own = depends_on(premise) & (self.states | self.stars)
        is_equation = isinstance(premise, sp.Eq)
        if label == "healthy" or (len(own) == 1 and size(premise) <= 3 and not is_equation):
            return True
        if label in BY_SIGNS or (own.isdisjoint(used) and label not in AT_REST):
            return False
        if premise.has(Ddt) and own <= self.stars:
            return label != "limit" and not used.isdisjoint(self.stars)
        if premise.has(Ddt):
            is_definedness = all(
                part.lhs == part.rhs for part in conjuncts([premise]) if part.is_Relational
            ) and not isinstance(premise, sp.Or)
            return label in (WHERE_DEFINED if is_definedness else AT_REST)
        if isinstance(premise, sp.Or):
            return label == "zeros"
        return is_equation or label not in BY_EQUATIONS
