"""The claim that the bifurcation at R0 = 1 is backward exactly under some condition.

Along the curve x + u*w + u^2*h the equilibrium equations reduce to
b*(parameter - critical)*u + a*u^2 + c*u^3 + ... = 0. The branch is backward if a > 0, or if a = 0
and c > 0.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.tidy import tidy
from checks.errors import NotDerivedError
from checks.formulas.calculus import at, partial
from checks.formulas.logic import above, at_least, equal, every, some, unequal
from checks.page.statements import Equal, Iff
from epimodels import numeric
from epimodels.manuscript.boundary import Cubic, compare
from epimodels.manuscript.inquiry import Inquiry, is_transcendental
from epimodels.manuscript.matrices import off_diagonal, positive_minors, rates_of, slopes
from epimodels.manuscript.onset import Onset
from epimodels.manuscript.remarks import READ
from epimodels.manuscript.reproduction import derive_r0, read_where_r0_exists
from epimodels.manuscript.states import derive_rest
from epimodels.manuscript.subject import Subject, subject_of
from epimodels.symbolic.centre_manifold import backward_condition
from epimodels.symbolic.threshold import chosen_parameter, reached, thresholds


def backward_iff(inquiry: Inquiry) -> None:
    d, subject = inquiry.d, subject_of(inquiry, needs_rest=True, varied=True)
    model = subject.model
    inquiry.read_where("the disease-free state is nonnegative", [subject.rest.condition])
    if inquiry.is_vacuous():
        return
    try:
        strains = thresholds(model, chosen_parameter(model))
    except NotDerivedError as error:
        return _without_threshold(inquiry, subject, error)
    derive_rest(inquiry, subject)
    everywhere, corrected = d.hypotheses, False
    for found in strains:
        strain = _Strain(inquiry, subject, Onset(model, found))
        conditions = strain.hypotheses()
        if not inquiry.proves(sp.false, *conditions):
            with d.case("Take the bifurcation parameter at its critical value.", conditions[:1]):
                if strain.is_substituted:
                    d.hypotheses = tuple(h for h in d.hypotheses if not h.has(found.parameter))
                inquiry.read_where("this strain's threshold is reached", conditions[1:])
                strain.decide(correct=not corrected)
                corrected = True
        d.hypotheses = everywhere
    if not corrected:
        _without_threshold(inquiry, subject, NotDerivedError("no critical value is admissible"))
    return None


def _without_threshold(inquiry: Inquiry, subject: Subject, error: NotDerivedError) -> None:
    """If R0 is never 1, then "never backward" is true, and any other condition is about nothing."""
    d = inquiry.d
    read_where_r0_exists(inquiry, subject)
    r0 = derive_r0(inquiry, subject).value
    if not inquiry.proves(unequal(r0, 1)):
        raise error
    if inquiry.printed is sp.false:
        d.claim("There is no bifurcation, since $R_0$ is never 1.", unequal(r0, 1))
        return
    with d.case(f"{READ}R0 is 1.", equal(r0, 1)):
        d.claim("That is never so.", sp.false)


@dataclass(frozen=True)
class _Strain:
    """The claim at the threshold of one strain."""

    inquiry: Inquiry
    subject: Subject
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
        condition = reached(self.subject.model, self.onset.found)
        if not self.is_substituted:
            return [equal(parameter, value), condition]
        bounds = [self.there(h) for h in self.inquiry.d.hypotheses if h.has(parameter)]
        return [every(bounds), condition]

    def along(self, order: int, bend: Mapping[Symbol, Expr] | None = None) -> dict[Symbol, Expr]:
        """Each rate's and each total's derivative in u, on the curve through the state."""
        u, state, w = self.inquiry.symbol("u"), self.subject.rest.state, self.onset.right
        curve = {x: state[x] + u * w[x] + u**2 * (bend[x] if bend else 0) for x in state}
        quantities = {x: self.subject.field.ddt(x) for x in state}
        quantities |= {law: law.lhs - law.rhs for law in self.subject.totals}
        return {
            key: self.there(at(partial(at(quantity, curve), *[u] * order), {u: 0}))
            for key, quantity in quantities.items()
        }

    def projected(self, rates: Mapping[Symbol, Expr]) -> Expr:
        return sp.Add(*(self.there(v) * rates[x] for x, v in self.onset.left.items() if v != 0))

    def decide(self, correct: bool) -> None:
        inquiry, d, onset = self.inquiry, self.inquiry.d, self.onset
        self.bind_null_vectors()
        a = d.step(
            r"The coefficient $a = \sum v_k w_i w_j\,\partial^2 f_k/\partial x_i\partial x_j$ is",
            onset.a,
        )
        a = self.there(a)
        d.lemma("It follows from the equations.", Equal(self.projected(self.along(2)), a))
        d.cite("Castillo-Chavez–Song", "The branch is backward if $a > 0$, and forward if $a < 0$.")
        if onset.is_flat:
            d.lemma("It is always zero.", equal(a))
            leading, following, condition = self.cubic(), None, onset.flat_condition
        else:
            condition = backward_condition(self.subject.model, onset.found.parameter)
            leading, following = a, Cubic(lambda: self.there(onset.c), self.cubic)
        d.lemma("The leading coefficient is positive exactly then.", Iff(above(leading), condition))
        printed, parameter = self.there(inquiry.printed), onset.found.parameter
        statement = Iff(condition, printed)
        compare(inquiry, self.subject, statement, parameter, leading, following, self.side)
        if correct:
            d.correct("The right condition is", Iff(above(leading), condition))

    def bind_null_vectors(self) -> None:
        d, subject, onset, there = self.inquiry.d, self.subject, self.onset, self.there
        infected, state, field = subject.model.infected, dict(subject.rest.state), subject.field
        block, first = onset.block, infected.index(onset.first)
        d.lemma(
            "The Jacobian's infected block is",
            Equal(there(slopes(rates_of(field, infected), infected, state)), there(block)),
        )
        others = (-block).minor_submatrix(first, first) if len(infected) > 1 else sp.zeros(0)
        signs = every([*map(at_least, off_diagonal(block)), *positive_minors(others)])
        self.inquiry.read_where(
            "no flow is negative", [there(at_least(x)) for x in off_diagonal(block)]
        )
        if len(infected) > 1:
            d.lemma("It is a Metzler matrix, and is stable without one class.", there(signs))
        d.step(
            "Its null vector, which keeps the totals, is $w$.", sp.Matrix([*onset.right.values()])
        )
        d.lemma("The whole Jacobian sends it to zero.", every(map(equal, self.along(1).values())))
        left = d.step("The left null vector is $v$.", sp.Matrix([onset.left[x] for x in infected]))
        whole = slopes(rates_of(field, infected), field.states, state)
        overlap = sp.Add(*(onset.left[x] * onset.right[x] for x in infected))
        d.lemma(
            r"It annuls the Jacobian, and $v\cdot w > 0$.",
            there(every([*map(equal, left.T * whole), above(overlap)])),
        )
        d.cite(
            "Perron–Frobenius", "So zero is the leading eigenvalue of that block, and is simple."
        )
        d.lemma("It moves with the parameter: $b \\neq 0$.", unequal(self.drift()))

    def drift(self) -> Expr:
        """The coefficient b, with the disease-free state moving as the parameter does."""
        u, t, onset = self.inquiry.symbol("u"), self.inquiry.symbol("t", "s"), self.onset
        moved = {onset.found.parameter: onset.found.parameter + t}
        state = self.subject.rest.state
        curve = {x: at(value, moved) + u * onset.right[x] for x, value in state.items()} | moved
        rates = {x: partial(at(self.subject.field.ddt(x), curve), u, t) for x in state}
        return self.projected({x: self.there(at(f, {u: 0, t: 0})) for x, f in rates.items()})

    def cubic(self) -> Expr:
        """Put the coefficient c on the page."""
        d, onset = self.inquiry.d, self.onset
        d.step(
            "Where $a = 0$ the branch is $x + uw + u^2h$, with $h$ as follows.",
            sp.Matrix([*onset.bend.values()]),
        )
        second = every(map(equal, self.along(2, onset.bend).values()))
        d.lemma(
            "There the equations hold along it to second order.",
            some([unequal(self.there(onset.a)), second]),
        )
        c = self.there(d.step("The third derivative along it, projected on $v$, is $c$.", onset.c))
        d.lemma(
            "It follows from the equations.", Equal(self.projected(self.along(3, onset.bend)), c)
        )
        d.cite("Lyapunov–Schmidt", "Where $a = 0$, the sign of $c$ takes the place of that of $a$.")
        return c

    def side(self, point: Mapping[Symbol, Any]) -> bool | None:
        there = {**point, **{p: numeric.evaluate(v, point) for p, v in self.critical.items()}}
        found = self.subject.route(numeric.direction, there)
        return {"backward": True, "forward": False}.get(found)
