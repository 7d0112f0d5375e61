"""One claim under examination: its page, its hypotheses, and questions to the prover.

An answer to a question only steers the derivation. What the verdict rests on is written on the
page, and is proved again from there.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from random import Random
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.deciding.crosscheck import evaluate, route_at, sample_of
from checks.deciding.examination import Examination
from checks.errors import NotDerivedError
from checks.formulas.logic import above, at_least, conjuncts, pinned
from checks.formulas.trees import free_symbols
from checks.page.derivation import Derivation
from checks.page.entries import Obligation, Route
from checks.page.statements import Statement
from checks.page.theorem import Theorem
from checks.search.budget import Budget
from checks.search.goal import Goal, Workspace
from checks.search.prover import Answer, prove
from epimodels.claims.remarks import FOUND, READ
from epimodels.structure.building import allowed_zero
from epimodels.structure.claims import ClaimSpec
from epimodels.structure.domain import fresh_symbol
from epimodels.structure.model import Model

Values = dict[Symbol, Expr]
TRIALS = 9
READING = 1000
"""Steps for deciding whether a hypothesis must be added. Nothing else has a say in that."""
STATES = "It is claimed that"


@dataclass(frozen=True)
class OpenClaim:
    d: Derivation
    model: Model
    spec: ClaimSpec
    patience: float
    """One question gets the budget of so many seconds."""

    @property
    def printed(self) -> Any:
        return self.spec.value

    @property
    def may_vanish(self) -> tuple[Symbol, ...]:
        """A value of 0 alone does not make 0 admissible: the claim or the model must allow it."""
        allowed = set(map(allowed_zero, conjuncts((*self.model.assume, *self.spec.assume))))
        values = self.model.values
        return tuple(p for p in self.model.nonnegative if values.get(p) != 0 or p in allowed)

    def assume_domain(self, vanishing: tuple[Symbol, ...] = ()) -> None:
        model, zero = self.model, (*self.may_vanish, *vanishing)
        lifted = [p for p in model.nonnegative if p not in zero]
        signs = [(at_least if p in zero else above)(p) for p in model.parameters if p not in lifted]
        self.d.assume(signs, model.assume, text="The parameters are admissible.")
        self.read_where("the parameters with the value 0 are positive", map(above, lifted))
        if self.spec.assume:
            self.d.assume(self.spec.assume, text="The manuscript assumes")

    def read_where(self, text: str, conditions: Iterable[Basic]) -> None:
        """Add the hypotheses without which the claim has no meaning, unless they follow."""

        def follows(condition: Basic) -> bool:
            goal, budget = Goal(self.d.hypotheses, condition), Budget(READING, use_solver=False)
            return condition is sp.true or bool(prove(goal, self._workspace(), budget).holds)

        if needed := [c for c in conjuncts(conditions) if not follows(c)]:
            self.d.assume(needed, text=f"{READ}{text}.")

    def _workspace(self) -> Workspace:
        return Workspace(calculates=self.d.calculates)

    def restart_with(self, zeros: Values, text: str) -> None:
        """Begin the page again, with these parameters at their value 0 and not above it."""
        self.d.entries.clear()
        self.d.hypotheses = ()
        self.assume_domain(tuple(zeros))
        self.read_where(text, pinned(zeros))

    def symbol(self, *names: str) -> Symbol:
        return fresh_symbol(self.model, *names)

    def ask(
        self,
        statement: Any,
        *given: Basic,
        using: Iterable[Basic | Obligation] | None = None,
        example: Mapping[Symbol, Expr] | None = None,
        share: float = 1,
    ) -> Answer:
        """The prover's answer, under the present hypotheses and those that are ``given``."""
        hints = list(using or ())
        goal = Goal(
            (*self.d.hypotheses, *given),
            statement.formula if isinstance(statement, Statement) else statement,
            tuple(hint.statement.formula for hint in hints if isinstance(hint, Obligation)),
            None if using is None else tuple(hint for hint in hints if isinstance(hint, Basic)),
            (example or {},),
        )
        return prove(goal, self._workspace(), share * self.patience, certify=False)

    def proves(self, statement: Any, *given: Basic, **options: Any) -> bool:
        return statement is sp.true or self.ask(statement, *given, **options).holds is True

    def holds(self, theorem: Theorem, label: str = "claim") -> bool:
        """Whether the theorem's needs with this label can be proved."""
        return all(answer.holds for answer in self._answers(theorem, label, ()))

    def fails(self, theorem: Theorem, *given: Basic, using: Any = None) -> bool:
        """Whether what the theorem gives and what is claimed differ at some point."""
        return any(answer.point for answer in self._answers(theorem, "claim", given, using))

    def _answers(
        self, theorem: Theorem, label: str, given: Iterable[Basic], using: Any = None
    ) -> Iterator[Answer]:
        for own, statement in self.d.needed(theorem, label):
            premises = [*own, *(h for h in given if h not in self.d.hypotheses)]
            yield self.ask(statement, *premises, using=using, example=self.d.typical, share=2)

    def refutes(
        self, theorem: Theorem, example: Mapping[Symbol, Expr], lead: str, remark: str, text: str
    ) -> bool:
        """Write a refutation, if some point near the example meets the theorem's premises.

        ``lead`` opens the instance, ``remark`` says what the point is, and ``text`` concludes.
        """
        d, written = self.d, len(self.d.entries)
        with d.instance(lead):
            ((premises, _),) = d.needed(theorem, "claim")
            if found := self.ask(sp.false, *premises, example=example, share=0.5).point:
                d.step(f"{FOUND}{remark}.")
                d.claim(text, d.apply(theorem, text), example={**example, **found.rational()})
                return True
        del d.entries[written:]
        return False

    def is_vacuous(self) -> bool:
        """Whether the hypotheses contradict each other; if so, that is put on the page."""
        if vacuous := self.proves(sp.false, example=self.d.typical):
            about = {"field": self.model.vector_field, "value": self.printed}
            void = Theorem(self.spec.kind, about, {"void": "1"})
            self.d.claim("No parameter values meet these hypotheses.", void)
        return vacuous

    def claim(self, text: str, statement: Any, using: Iterable[Any] | None = None) -> None:
        """Part of what the manuscript asserts. The file's values are tried first against it."""
        self.d.claim(text, statement, using, self.d.typical)

    def cross_check(self, text: str, quantity: Any, route: Route) -> None:
        """Register a numeric route, if it can be taken at the point where sampling starts."""
        if point := self.ask(sp.false, example=self.d.typical).point:
            with suppress(NotDerivedError):
                if route_at(route, sample_of(point)) is not None:
                    self.d.cross_check(text, quantity, route)

    def trial_points(
        self, names: Iterable[Symbol], wanted: Callable[[Values], bool] = lambda point: True
    ) -> Iterator[Values]:
        """Admissible short decimals for these names: the file's, then others.

        Only those that are ``wanted`` are put to the prover, which is the dearer test.
        """
        names = list(names)

        def admissible(point: Values) -> bool:
            there = evaluate({p: value for p, value in point.items() if value.is_Rational})
            settled = (h for h in self.d.hypotheses if free_symbols(h) <= there.point.keys())
            if not (all(True in there.truths(h) for h in settled) and wanted(point)):
                return False
            return bool(self.ask(sp.false, *pinned(point), example=point, share=0.1).point)

        point = {p: value for p, value in self.d.typical.items() if p in names}
        if len(point) == len(names) and admissible(point):
            yield point
        region = Examination(self.d, self.patience).region(self.d.hypotheses, set())
        for sample in region.walk(Random(0), TRIALS) if region else ():
            if admissible(point := {p: sp.Rational(f"{float(sample[p]):.1e}") for p in names}):
                yield point


def rational_part(answer: Answer, names: Iterable[Symbol]) -> Values | None:
    """The values of these names in a counterexample, if all are rational."""
    if not answer.point:
        return None
    exact = answer.point.exact()
    point = {name: exact[name] for name in names}
    return point if all(value.is_Rational for value in point.values()) else None


def is_transcendental(formula: Basic) -> bool:
    """No exact point solves an equation that holds such a formula."""
    powers = formula.atoms(sp.Pow)
    return formula.has(sp.exp, sp.log, sp.E) or any(p.exp.free_symbols for p in powers)
