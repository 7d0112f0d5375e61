"""Put each obligation of a derivation to the prover, and keep what it finds."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Basic

from checks.checker import RejectedError, is_disputed
from checks.deciding.sampling import Region, Sample
from checks.formulas.exact import exact
from checks.formulas.logic import conjuncts
from checks.formulas.trees import bottom_up, free_symbols, verbatim
from checks.page.derivation import Derivation
from checks.page.entries import Obligation
from checks.page.statements import Exists, Holds
from checks.search.budget import Budget
from checks.search.goal import Goal, Workspace
from checks.search.points import Point
from checks.search.problem import Problem
from checks.search.prover import Answer, prove

DISPUTED = "a power may be taken of a number that is not positive"


@dataclass(frozen=True)
class Finding:
    """``shows`` is "holds", "fails", "possible", "empty" (no point meets the hypotheses) or ""."""

    shows: str
    point: Point | None = None
    """The counterexample, the example, or a point that meets the hypotheses."""
    proof: dict[str, Any] | None = None
    reason: str = ""

    @property
    def is_true(self) -> bool:
        return self.shows in ("holds", "possible")

    @property
    def on_solvers_word(self) -> bool:
        return self.shows in ("holds", "empty") and self.proof is None


class Examination:
    """The findings on one derivation, within one budget, or that of so many seconds."""

    def __init__(self, derivation: Derivation, seconds: Budget | float) -> None:
        self.derivation = derivation
        self.certify = True
        """If it is switched off, z3's word ends a search."""
        self.budget = Budget.of(seconds)
        self.workspace = Workspace(derivation.texts, derivation.calculates)
        self.findings: dict[Obligation, Finding] = {}
        self._witnesses: dict[tuple[Basic, ...], Answer] = {}
        self._regions: dict[tuple[Basic, ...], Region | None] = {}

    def run(self) -> "Examination":
        derivation = self.derivation
        derivation.finish()
        for obligation in sorted(derivation.obligations, key=lambda o: o.role == "correction"):
            if obligation.need != "aid" and (obligation.role != "correction" or self.failed):
                self._examine(obligation)
        missing = derivation.missing_hypothesis
        if missing and missing.conditions and not self.with_role("correction"):
            for part in self.failed:
                self._examine(derivation.mended(part))
        return self

    def _examine(self, obligation: Obligation) -> None:
        for aid in obligation.lemmas:
            if aid.need == "aid" and aid not in self.findings:
                self._examine(aid)
        self.findings[obligation] = self.find(obligation)

    def with_role(self, role: str) -> dict[Obligation, Finding]:
        return {o: f for o, f in self.findings.items() if o.role == role and o.need != "aid"}

    @property
    def failed(self) -> list[Obligation]:
        return [o for o, finding in self.with_role("claim").items() if finding.shows == "fails"]

    def lemmas(self, obligation: Obligation) -> list[Obligation]:
        """Those of its lemmas that are proved, and so may be quoted."""
        return [o for o in obligation.lemmas if self.findings.get(o, Finding("")).shows == "holds"]

    def find(self, obligation: Obligation) -> Finding:
        finding = self._find(obligation)
        settled = finding.shows in ("holds", "empty") and not obligation.is_routine
        if settled and self._may_exclude_points(obligation.hypotheses):
            return Finding("", reason=f"in the hypotheses, {DISPUTED}")
        return finding

    def _find(self, obligation: Obligation) -> Finding:
        statement = obligation.statement
        goal = Goal(
            obligation.hypotheses,
            statement.formula,
            tuple(lemma.statement.formula for lemma in self.lemmas(obligation)),
            obligation.using,
            (obligation.example,),
            is_expected=obligation.is_routine,
        )
        if goal.statement is sp.false:
            answer = self.prove(goal)
            shows = {True: "holds", False: "fails", None: ""}[answer.holds]
            vacuous = answer.holds and obligation.role == "claim" and obligation.needs_point
            return Finding("empty" if vacuous else shows, answer.point, answer.proof, answer.reason)
        if not obligation.needs_point and not isinstance(statement, Exists):
            answer = self.prove(goal)
            if answer.point:
                return self.refutation(obligation, answer.point)
            return Finding("holds" if answer.holds else "", None, answer.proof, answer.reason)
        witness = self.witness(replace(goal, statement=sp.false))
        if witness.holds:
            return Finding("empty", proof=witness.proof)
        if isinstance(statement, Exists):
            answer = self.prove(
                Goal((*goal.hypotheses, goal.statement), sp.false, examples=goal.examples)
            )
            if answer.point:
                return Finding("possible", answer.point)
            if not answer.holds:
                return Finding("", reason=answer.reason)
            # One failing point cannot show that there is no example, so keep the proof too.
            impossible = Obligation(
                "lemma", "", Holds(sp.false), (*goal.hypotheses, goal.statement)
            )
            self.findings[impossible] = Finding("holds", proof=answer.proof)
        fallback = witness.point.rational() if witness.point else None
        answer = self.prove(replace(goal, fallback=fallback))
        if answer.point:
            return self.refutation(obligation, answer.point)
        if answer.holds and witness.point:
            return Finding("holds", witness.point, answer.proof)
        return Finding("", reason=answer.reason or "no point was found that meets the hypotheses")

    def refutation(self, obligation: Obligation, point: Point) -> Finding:
        formula = obligation.statement.formula
        if Problem(Goal(obligation.hypotheses, formula), self.workspace).is_false_at(point):
            return Finding("fails", point)
        if _undisputed_domains(formula) or is_disputed(self.workspace.parse(formula)):
            return Finding("", reason=DISPUTED)
        return Finding("fails", point, reason="the statement is not defined at this point")

    def _may_exclude_points(self, hypotheses: tuple[Basic, ...]) -> bool:
        """Whether a hypothesis may fail only because we leave such a power undefined."""
        parts = conjuncts(hypotheses)
        domains = {part: _undisputed_domains(part) for part in parts}
        others = tuple(part for part in parts if not domains[part])
        needed = dict.fromkeys(domain for part in parts for domain in domains[part])
        return not all(self.prove(Goal(others, domain)).holds for domain in needed)

    def refutation_near(self, obligation: Obligation, sample: Sample) -> Finding | None:
        """An exact counterexample at a sampled point, or at that point rounded."""
        goal = Goal(obligation.hypotheses, obligation.statement.formula)
        try:
            problem = Problem(goal, self.workspace)
        except RejectedError:
            return None
        for digits in (1, 3, 8, 17):
            example = {x: exact(float(f"{float(v):.{digits}g}")) for x, v in sample.items()}
            if point := problem.near(example, Budget.of(1)):
                return self.refutation(obligation, point)
        return None

    def prove(self, goal: Goal, share: float = 0.6) -> Answer:
        return prove(goal, self.workspace, self.budget.part(share), self.certify)

    def witness(self, goal: Goal, share: float = 0.4) -> Answer:
        """A point that meets the goal's hypotheses, or a proof that none does."""
        known = self._witnesses.get(goal.hypotheses)
        if known is None or not known.point:
            # The latest point that meets the most of these hypotheses may well meet the rest.
            met = [h for h, a in self._witnesses.items() if a.point and {*h} <= {*goal.hypotheses}]
            earlier = self._witnesses[max(met, key=len)].point if met else None
            examples = (earlier.rational() if earlier else {}, self.derivation.typical)
            known = self.prove(replace(goal, examples=examples), share)
            self._witnesses[goal.hypotheses] = known
        return known

    def region(self, hypotheses: tuple[Basic, ...], symbols: set[sp.Symbol]) -> Region | None:
        """Where the hypotheses hold, for sampling. Other symbols range over all the reals."""
        others = sorted(symbols - Goal(hypotheses, sp.false).symbols, key=str)
        key = (*hypotheses, *others)
        if key not in self._regions:
            point = self.witness(Goal(hypotheses, sp.false), 0.1).point
            goal = Goal(hypotheses, sp.Eq(sp.Add(*others), sp.Add(*others), evaluate=False))
            self._regions[key] = Region(Problem(goal, self.workspace), point) if point else None
        return self._regions[key]

    def regions(self, obligation: Obligation) -> list[Region]:
        """The regions from which to sample an obligation: for an "iff", each side of it."""
        if obligation.is_routine and obligation.premises:
            return []  # They need not be possible, and are often hard to meet.
        if self.derivation.calculates and any(isinstance(h, sp.Eq) for h in obligation.premises):
            return []  # To walk along such an equation, all its names would be multiplied out.
        formula = obligation.statement.formula
        if obligation.is_routine and isinstance(formula, sp.Eq) and formula.lhs == formula.rhs:
            return []  # That a name is defined shows in the samples of the steps that use it.
        statement, sides = obligation.statement, list[tuple[Basic, ...]]([()])
        if isinstance(statement.formula, sp.Implies | sp.Equivalent):
            first = statement.formula.args[0]
            sides = [(first,), (verbatim(sp.Not, first),)]
        symbols = set(free_symbols(statement.formula))
        found = (self.region((*obligation.hypotheses, *side), symbols) for side in sides)
        return [region for region in found if region]


@lru_cache(maxsize=4096)
def _undisputed_domains(formula: Basic) -> tuple[Basic, ...]:
    """We leave (-8)^(1/3) and 0^x undefined. Others do not, so these settle nothing."""
    domains = []
    for base, exponent in (power.args for power in formula.atoms(sp.Pow)):
        k = exponent.doit() if all(map(_is_arithmetic, bottom_up(exponent))) else exponent
        if not k.is_Rational or (k.q > 1 and k.q % 2 == 1):
            domains.append(verbatim(sp.Ge if k.is_Rational else sp.Gt, base, sp.S.Zero))
    return tuple(domains)


def _is_arithmetic(node: Basic) -> bool:
    """The checker folds 1 + 1 in an exponent, but neither y/y nor sqrt(4)."""
    return node.is_Rational or node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer)
