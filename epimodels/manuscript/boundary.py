"""Compare a printed condition for a backward bifurcation with a > 0, also where a = 0."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import NotDerivedError
from checks.formulas.logic import above, below, denied, equal, every, some, unequal
from checks.formulas.trees import bottom_up, verbatim
from checks.page.derivation import Route
from checks.page.statements import Iff
from epimodels.manuscript.inquiry import Inquiry
from epimodels.manuscript.radicals import relate_roots
from epimodels.manuscript.remarks import READ
from epimodels.manuscript.subject import Subject

REGULAR = "the centre-manifold coefficient a is not 0"
SIDE = "The side on which a numeric branch leaves"
STATES = "The manuscript states"


@dataclass(frozen=True)
class Cubic:
    """The coefficient c, which is worked out only if the boundary is reached."""

    value: Callable[[], Expr]
    derive: Callable[[], Expr]
    """Puts it on the page."""


def compare(
    inquiry: Inquiry,
    subject: Subject,
    statement: Iff,
    parameter: Symbol,
    a: Expr,
    cubic: Cubic | None,
    route: Route,
) -> None:
    """The statement's derived side is equivalent to a > 0."""
    d, printed, regular = inquiry.d, statement.printed, unequal(a)
    if not _where_defined(inquiry, statement):
        return
    using: list[Any] = [h for h in d.hypotheses if printed.has(parameter) or not h.has(parameter)]
    using += relate_roots(inquiry, subject, every([*using, statement.derived]), printed)
    never_flat = inquiry.ask(regular, share=0.5)
    if never_flat.holds:
        d.lemma("It is never zero.", regular)
        inquiry.cross_check(SIDE, statement.derived, route)
        inquiry.claim(STATES, statement, using)
        return
    answer = inquiry.ask(statement, using=using, example=d.typical, share=2)
    strict = bool(answer.holds) or (not answer.point and _is_strict(printed))
    if always_flat := inquiry.proves(sp.false, regular, example=d.typical):
        d.lemma("Under these hypotheses it is zero.", equal(a))
    else:
        with d.case("Leave aside the boundary, where that coefficient is zero.", regular):
            inquiry.cross_check(SIDE, statement.derived, route)
            inquiry.claim(STATES, statement, using)
            if not answer.holds and inquiry.ask(statement, using=using, example=d.typical).point:
                return
    strict &= not always_flat
    if cubic and _settle_boundary(inquiry, statement, using, a, cubic, route, strict):
        return
    if not strict:
        raise NotDerivedError(
            "the direction was not settled where the centre-manifold coefficient a is 0; write the"
            " condition with a strict inequality"
        )
    d.assume(regular, text=f"{READ}{REGULAR}.")


def _settle_boundary(
    inquiry: Inquiry,
    statement: Iff,
    using: list[Any],
    a: Expr,
    cubic: Cubic,
    route: Route,
    strict: bool,
) -> bool:
    """Whether the claim could be put to the sign of c, wherever a = 0."""
    d, c, flat = inquiry.d, cubic.value(), equal(a)
    forward = inquiry.ask(below(c), flat)
    if forward.holds:
        cubic.derive()
        d.lemma("Where $a = 0$ the branch is forward.", some([unequal(a), below(c)]))
        inquiry.claim(STATES, statement, using)
        return True
    if strict:  # a = 0 is degenerate, as in `analyze`; the verdict says that it is left out
        return False
    there = Iff(above(c), statement.printed)
    answer = inquiry.ask(there, flat, unequal(c))
    complete = answer.holds and forward.point and inquiry.proves(unequal(c), flat)
    if not (answer.point or complete):
        return False
    cubic.derive()
    if complete:
        d.lemma("The two coefficients are never both zero.", some([unequal(a), unequal(c)]))
    with d.case("Take the boundary, where the next coefficient decides.", flat, unequal(c)):
        inquiry.cross_check(SIDE, above(c), route)
        d.claim(STATES, there)
    return True


def _where_defined(inquiry: Inquiry, statement: Iff) -> bool:
    """A condition does not hold where it has no meaning. False if that already refutes it."""
    printed = statement.printed
    defined = some([printed, denied(printed)])
    if not inquiry.ask(defined, share=0.25).point:
        return True
    text = "Where the branch is backward, the manuscript's condition holds."
    inquiry.claim(text, necessary := verbatim(sp.Implies, statement.derived, printed))
    if inquiry.ask(necessary).point:
        return False
    if inquiry.proves(sp.false, defined):
        raise NotDerivedError("the condition is nowhere defined")
    inquiry.d.assume(defined, text="It remains to look where that condition is defined.")
    return True


def _is_strict(condition: Basic) -> bool:
    closed = sp.Ge | sp.Le | sp.Eq | sp.Not
    return condition is not sp.true and not any(isinstance(n, closed) for n in bottom_up(condition))
