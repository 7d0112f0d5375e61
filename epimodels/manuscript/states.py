"""The claims that a state is the disease-free one, or an equilibrium."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.tidy import tidy
from checks.errors import InputError, NotDerivedError
from checks.formulas.calculus import at
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import at_least, equal, every, whenever
from checks.formulas.trees import substitute
from checks.page.derivation import Derivation
from checks.page.statements import Equal, Iff
from epimodels import numeric
from epimodels.manuscript.inquiry import Inquiry, is_transcendental, pinned
from epimodels.manuscript.subject import Subject, subject_of, undeclared
from epimodels.structure.domain import signs_of
from epimodels.structure.model import Model
from epimodels.structure.totals import conservation_laws, eliminated
from epimodels.symbolic.endemic import endemic_polynomial

State = Mapping[Symbol, Expr]


def derive_rest(inquiry: Inquiry, subject: Subject) -> State:
    """Put the disease-free state on the page, with the proof that it is at rest."""
    d, rest = inquiry.d, subject.rest
    d.step(f"The disease-free state follows; {rest.reason}.", every(pinned(rest.state)))
    d.lemma("It is at rest, and has the conserved totals.", every(subject.resting(rest.state)))
    return rest.state


def disease_free(inquiry: Inquiry) -> None:
    d, subject = inquiry.d, subject_of(inquiry, needs_rest=True)
    model = subject.model
    if subject.setting.rest is None:
        return _without_choice(inquiry, subject)
    inquiry.read_where("the state is nonnegative", [subject.rest.condition])
    if inquiry.is_vacuous():
        return None
    state = derive_rest(inquiry, subject)
    printed = {x: value for x, value in inquiry.printed.items() if x in state}
    if not printed:
        raise NotDerivedError("it names only tallies, which have no fixed value")
    if not set(inquiry.model.parameters) >= set().union(*(state[x].free_symbols for x in printed)):
        raise undeclared(subject.totals[-1])
    healthy = dict.fromkeys(model.infected, sp.S.Zero)
    only = whenever(
        [*(at_least(x) for x in model.uninfected), *subject.resting(healthy)],
        [equal(x, state[x]) for x in model.uninfected],
    )
    if model.uninfected and inquiry.proves(only, share=0.25):
        d.lemma("No other nonnegative state without infection is at rest.", only)
    inquiry.cross_check(
        "The state, by a numeric solution of the equations without infection",
        state,
        lambda point: _numeric_rest(subject, point),
    )
    statement = Equal({x: state[x] for x in printed}, printed)
    inquiry.claim("The manuscript states", statement)
    if not inquiry.proves(statement, example=d.typical):
        _correct(d, "The disease-free state is", state, subject.resting())
    return None


def _numeric_rest(subject: Subject, point: Mapping[Symbol, Any]) -> Any:
    """Of several states, the one that is stable may change with the point; then it is named."""
    values = {p: point[p] for p in subject.model.parameters}
    if subject.rest.by_stability:
        return subject.route(numeric.disease_free_state, values)
    return numeric.disease_free_state(subject.model, values, conserved=subject.setting.totals)


def _without_choice(inquiry: Inquiry, subject: Subject) -> None:
    """With no state to compare, the claim can still fail by not being at rest."""
    model = inquiry.model
    healthy = dict.fromkeys(model.infected, sp.S.Zero)
    state = _completed(model, {**healthy, **inquiry.printed})
    resting = every([*subject.resting(state), *(equal(state[x]) for x in healthy)])
    if not inquiry.ask(resting, example=inquiry.d.typical).point:
        raise subject.setting.missing or NotDerivedError("there is no disease-free state")
    inquiry.claim("The manuscript's state has no infection, and is at rest.", resting)


def equilibrium(inquiry: Inquiry) -> None:
    d, model = inquiry.d, inquiry.model
    field, state = model.vector_field, _completed(model, inquiry.printed)
    d.step("The manuscript gives the state", every(pinned(state)))
    defined = [equal(value, value) for value in state.values() if not value.is_Atom]
    totals = [at(law, state) for law in model.conserved]
    statement = every([*field.at_rest(state), *totals, *defined])
    inquiry.cross_check(
        "The rates of change at the state, from the compiled equations",
        [at(field.ddt(x), state) + 1 for x in model.states],
        lambda point: _numeric_rates(model, state, point),
    )
    inquiry.claim("It is defined, is at rest, and has the conserved totals.", statement)
    if inquiry.ask(statement, example=d.typical).point:
        with suppress(NotDerivedError, InputError):
            _offer_equilibrium(inquiry, state)


def _numeric_rates(model: Model, state: State, point: Mapping[Symbol, Any]) -> Any:
    """The rates plus 1, so that one that should be 0 is compared on an absolute scale."""
    try:
        values = {x: numeric.evaluate(evaluated(value), point) for x, value in state.items()}
    except InputError:
        return None
    rates = numeric.field(model, point, values)
    return [rates[x] + 1 for x in model.states]


def _completed(model: Model, given: State) -> dict[Symbol, Expr]:
    """The state, with the coordinates that were left out taken from the declared totals."""
    missing = [x for x in model.states if x not in given]
    laws = [law for law in conservation_laws(model) if law.declared] if missing else []
    solved = eliminated(model, laws, missing) if laws else {}
    if unknown := [x.name for x in missing if x not in solved or solved[x].has(*missing)]:
        raise NotDerivedError(f"the conserved totals do not fix {', '.join(unknown)}; give a value")
    return {x: given[x] if x in given else substitute(solved[x], given) for x in model.states}


def _offer_equilibrium(inquiry: Inquiry, wrong: State) -> None:
    """The equilibrium with the same empty classes, if it has a formula. It adds no hypothesis."""
    scratch = Inquiry(
        Derivation(inquiry.d.hypotheses), inquiry.model, inquiry.spec, inquiry.patience
    )
    subject = subject_of(scratch)
    model = inquiry.model
    resting = [*model.vector_field.at_rest(), *model.conserved]
    for state in _equilibria(subject, wrong):
        known = all(v.free_symbols <= set(model.parameters) for v in state.values())
        there = every(at(condition, state) for condition in resting)
        if known and len(state) == len(model.states) and inquiry.proves(there):
            return _correct(inquiry.d, "This state is an equilibrium.", state, resting)
    return None


def _equilibria(subject: Subject, wrong: State) -> Iterator[State]:
    model = subject.model
    if all(wrong[x] == 0 for x in model.infected):
        yield subject.rest.state
        return
    found = endemic_polynomial(model, None, tuple(x for x in model.states if wrong[x] == 0))
    roots = []
    if len(found.coefficients) == 2:
        roots = [-found.coefficients[1] / found.coefficients[0]]
    elif len(found.coefficients) == 3:
        a, b, c = found.coefficients
        roots = [(sp.sqrt(b**2 - 4 * a * c) - b) / (2 * a)]
    for root in roots:
        state = {
            x: value.xreplace({found.variable: root}) for x, value in found.coordinates.items()
        }
        yield (
            state
            if len(found.coefficients) > 2
            else {x: _tidied(model, v) for x, v in state.items()}
        )


def _tidied(model: Model, value: Expr) -> Expr:
    return tidy(signs_of(model).ring(value))


def _correct(d: Derivation, text: str, state: State, resting: list[Basic]) -> None:
    """The state stands as the printed side, so that it is what the correction shows."""
    if not any(map(is_transcendental, state.values())):
        with d.case("Take the derived state.", pinned(state)):
            d.correct(text, Iff(every(resting), every(pinned(state))))
