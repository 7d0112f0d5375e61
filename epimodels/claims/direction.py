"""The claims that a condition is necessary, sufficient or both for a backward bifurcation."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.tidy import tidy
from checks.errors import NotDerivedError
from checks.formulas.calculus import at
from checks.formulas.logic import above, at_least, below, denied, equal, every, some, unequal
from checks.formulas.trees import bottom_up
from checks.page.derivation import Derivation
from checks.page.statements import Iff
from checks.page.theorem import Theorem
from epimodels import numeric
from epimodels.claims.open_claim import OpenClaim, is_transcendental
from epimodels.claims.radicals import relate_roots
from epimodels.claims.remarks import READ
from epimodels.claims.reproduction import derive_r0, read_where_r0_exists
from epimodels.claims.states import show_disease_free
from epimodels.claims.system import System, system_of
from epimodels.symbolic.centre_manifold import backward_condition
from epimodels.symbolic.threshold import chosen_parameter, reached, thresholds
from epimodels.theorems.castillo_chavez_song import CONCLUSION, THIRD_ORDER, Onset

REGULAR = f"{READ}the centre-manifold coefficient a is not 0."
UNSETTLED = "the direction was not settled where the centre-manifold coefficient a is 0"
OFF_BOUNDARY = "Leave aside the boundary, where $a = 0$."
ON_BOUNDARY = "Take the boundary, where the next order decides."
COEFFICIENT = r"The coefficient $a = \sum v_k w_i w_j\,\partial^2 f_k/\partial x_i\partial x_j$"
NEXT_ORDER = "Where $a = 0$, the cubic coefficient $c$ decides. It is"


def backward(claim: OpenClaim) -> None:
    d, system = claim.d, system_of(claim, needs_rest=True, varied=True)
    model = system.model
    claim.read_where("the disease-free state is nonnegative", [system.disease_free.condition])
    if claim.is_vacuous():
        return None
    try:
        strains = thresholds(model, chosen_parameter(model))
    except NotDerivedError as error:
        return _without_threshold(claim, system, error)
    show_disease_free(claim, system)
    everywhere, corrected = d.hypotheses, False
    for found in strains:
        strain = _Strain(claim, system, Onset(model, found))
        conditions = strain.hypotheses()
        if not claim.proves(sp.false, *conditions):
            with d.case("Take the bifurcation parameter at its critical value.", conditions[:1]):
                if strain.is_substituted:
                    d.hypotheses = tuple(h for h in d.hypotheses if not h.has(found.parameter))
                claim.read_where("this strain's threshold is reached", conditions[1:])
                strain.decide(correct=not corrected)
                corrected = True
        d.hypotheses = everywhere
    if not corrected:
        _without_threshold(claim, system, NotDerivedError("no critical value is admissible"))
    return None


def _without_threshold(claim: OpenClaim, system: System, error: NotDerivedError) -> None:
    """If R0 is never 1, then "never backward" is true, and any other condition is about nothing."""
    read_where_r0_exists(claim, system)
    found = derive_r0(claim, system)
    if not claim.proves(unequal(found["r0"], 1)):
        raise error
    asserted = {"parameter": claim.model.bifurcation_parameter or "none", "value": claim.printed}
    theorem = system.theorem(claim.spec.kind, found, "So $R_0$ is never 1.", **asserted)
    claim.d.claim("There is no bifurcation.", theorem)


@dataclass(frozen=True)
class _Strain:
    """The claim at the threshold of one strain."""

    claim: OpenClaim
    system: System
    onset: Onset

    @cached_property
    def critical(self) -> dict[Symbol, Expr]:
        return {self.onset.found.parameter: tidy(self.onset.found.value)}

    @property
    def is_substituted(self) -> bool:
        return is_transcendental(*self.critical.values())

    def there(self, formula: Any) -> Any:
        """At the critical value: by a hypothesis, or by substitution if no point could meet it."""
        return at(formula, self.critical) if self.is_substituted else formula

    def hypotheses(self) -> list[Basic]:
        ((parameter, value),) = self.critical.items()
        condition = reached(self.system.model, self.onset.found)
        if not self.is_substituted:
            return [equal(parameter, value), condition]
        bounds = [self.there(h) for h in self.claim.d.hypotheses if h.has(parameter)]
        return [every(bounds), condition]

    @cached_property
    def condition(self) -> Basic:
        """For a > 0."""
        if self.onset.is_flat:
            return sp.false
        return backward_condition(self.system.model, self.onset.found.parameter)

    @cached_property
    def to_third_order(self) -> Basic:
        a, c = self.onset.a, self.onset.c
        regular = sp.false if self.condition is sp.false else every([unequal(a), self.condition])
        return some([regular, every([equal(a), above(c)])])

    def theorem(self, condition: Basic, cubic: bool = False) -> Theorem:
        ((parameter, value),) = self.critical.items()
        witnesses = self.onset.witnesses(self.system.totals, cubic) | {
            "condition": condition,
            "partial": None if self.is_defined else "1",
        }
        return self.system.theorem(
            self.claim.spec.kind,
            witnesses,
            THIRD_ORDER if cubic else CONCLUSION,
            parameter=parameter,
            critical=value if self.is_substituted else None,
            value=self.claim.printed,
        )

    @cached_property
    def is_defined(self) -> bool:
        printed = self.there(self.claim.printed)
        is_iff = self.claim.spec.kind == "backward_iff"
        return not is_iff or self.claim.proves(some([printed, denied(printed)]), share=0.25)

    def decide(self, correct: bool) -> None:
        claim, d, onset = self.claim, self.claim.d, self.onset
        left = [onset.left[x] for x in self.system.model.infected]
        show_null_vectors(d, onset.right.values(), left)
        d.step(f"{COEFFICIENT} is", onset.a)
        plain = self.theorem(self.condition)
        signs = (at_least(e) for (i, j), e in onset.block.todok().items() if i != j)
        claim.read_where("no flow is negative", map(self.there, signs))
        read_where_stable(claim, plain)
        self.compare(plain)
        if correct:
            self.correct(d.conclusions[-1].theorem.witnesses["condition"])

    def correct(self, used: Basic) -> None:
        """``used`` is the condition with which the theorem was applied."""
        claim, a = self.claim, self.there(self.onset.a)
        if used == self.condition:
            right = Iff(above(a), claim.spec.options.get("instead", used))
        else:
            right = Iff(some([above(a), every([equal(a), above(self.there(self.onset.c))])]), used)
        claim.d.correct("The right condition is", right)

    @cached_property
    def is_regular(self) -> bool:
        return self.claim.proves(unequal(self.there(self.onset.a)), share=0.5)

    def compare(self, plain: Theorem) -> None:
        claim, d, printed = self.claim, self.claim.d, self.claim.printed
        regular, parameter = unequal(self.there(self.onset.a)), self.onset.found.parameter
        using: list[Any] = [
            h for h in d.hypotheses if printed.has(parameter) or not h.has(parameter)
        ]
        using += relate_roots(claim, self.system, every([*using, self.condition]), printed)
        within = [self.there(printed)] if claim.spec.kind == "backward_if" else []
        if self.is_regular or (within and claim.proves(regular, *within, share=0.5)):
            return self.state(plain, using)
        if not self.onset.is_flat and claim.fails(plain, regular, using=using):
            with d.instance(OFF_BOUNDARY, regular):
                return self.state(plain, using)
        if self.settle_boundary(within):
            return None
        is_open = claim.spec.kind != "backward_iff" or is_strict(printed) or claim.holds(plain)
        if printed is sp.false or not is_open or claim.proves(sp.false, regular, *within):
            advice = "" if is_open else "; write the condition with a strict inequality"
            raise NotDerivedError(UNSETTLED + advice)
        d.assume(regular, text=REGULAR)
        return self.state(plain, using)

    def settle_boundary(self, within: list[Basic]) -> bool:
        """Whether the claim could be put to the sign of c, wherever a = 0."""
        claim, d, printed = self.claim, self.claim.d, self.claim.printed
        flat, c = equal(self.there(self.onset.a)), self.there(self.onset.c)
        if self.onset.is_flat:
            condition = self.onset.flat_condition
        elif claim.proves(below(c), flat):
            condition = self.condition
        else:
            condition = self.to_third_order
            left_aside = is_strict(printed) and printed is not sp.false
            left_aside &= claim.spec.kind == "backward_iff" or self.condition is not sp.false
            if left_aside and not claim.proves(flat):
                return False  # a = 0 is degenerate, as in `analyze`; the verdict says so
        theorem = self.theorem(condition, cubic=True)
        if claim.proves(unequal(c), flat, *within):
            d.step(NEXT_ORDER, self.onset.c)
            self.state(theorem, None)
        elif claim.fails(theorem, flat, unequal(c)):
            with d.instance(ON_BOUNDARY, flat, unequal(c)):
                d.step(NEXT_ORDER, self.onset.c)
                self.state(theorem, None)
        elif self.onset.is_flat and printed is not sp.false:
            claim.read_where("the cubic coefficient c is not 0", [unequal(c)])
            d.step(NEXT_ORDER, self.onset.c)
            self.state(theorem, None)
        else:
            return False
        return True

    def state(self, theorem: Theorem, using: list[Any] | None) -> None:
        claim, condition = self.claim, self.there(theorem.witnesses["condition"])
        if "c" not in theorem.witnesses:
            show_sign(claim.d, condition)
        cross_check_side(claim, self.system, condition, self.critical)
        claim.claim("", claim.d.apply(theorem), using)


def show_null_vectors(d: Derivation, right: Iterable[Expr], left: Iterable[Expr]) -> None:
    d.step("The right null vector of the Jacobian is", sp.Matrix([*right]), "w")
    d.step("On the infected classes, the left one is", sp.Matrix([*left]), "v")


def show_sign(d: Derivation, condition: Basic) -> None:
    """The condition for a > 0, which the theorem's hypotheses then prove."""
    if condition in (sp.true, sp.false):
        d.step(f"At the critical value, $a$ is {'positive' if condition else 'negative'}.")
    else:
        d.step("At the critical value, $a$ is positive exactly if", condition)


def read_where_stable(claim: OpenClaim, theorem: Theorem) -> None:
    for _, tests in claim.d.needed(theorem, "stable"):
        claim.read_where("the disease-free state is stable without infection", [tests])


def cross_check_side(
    claim: OpenClaim, system: System, condition: Basic, critical: Mapping[Symbol, Expr]
) -> None:
    """``critical`` has the parameter's value, for sample points that may lack it."""

    def is_backward(point: Mapping[Symbol, Any]) -> bool | None:
        there = {**point, **{p: numeric.evaluate(value, point) for p, value in critical.items()}}
        return {"backward": True, "forward": False}.get(system.route(numeric.direction, there))

    claim.cross_check("The side on which a numeric branch leaves", condition, is_backward)


def is_strict(condition: Basic) -> bool:
    closed = sp.Ge | sp.Le | sp.Eq | sp.Not
    return condition is not sp.true and not any(isinstance(n, closed) for n in bottom_up(condition))
