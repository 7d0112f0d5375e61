"""The claims that a state is the disease-free one, or an equilibrium."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.tidy import tidy
from checks.errors import InputError, NotDerivedError
from checks.formulas.calculus import at
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import every, pinned
from checks.page.derivation import Derivation
from checks.page.statements import Equal, Iff
from checks.page.theorem import Theorem
from epimodels import numeric
from epimodels.claims.open_claim import STATES, OpenClaim, is_transcendental
from epimodels.claims.system import System, system_of, undeclared
from epimodels.structure.domain import signs_of
from epimodels.structure.model import Model
from epimodels.symbolic.endemic import endemic_polynomial
from epimodels.theorems.linearisation import gaps

State = Mapping[Symbol, Expr]


def show_disease_free(claim: OpenClaim, system: System) -> State:
    found = system.disease_free
    claim.d.step(f"The disease-free state follows; {found.reason}.", every(pinned(found.state)))
    return found.state


def disease_free(claim: OpenClaim) -> None:
    d, system = claim.d, system_of(claim, needs_rest=True)
    if system.setting.rest is None:
        return _without_choice(claim, system)
    claim.read_where("the state is nonnegative", [system.disease_free.condition])
    if claim.is_vacuous():
        return None
    state = show_disease_free(claim, system)
    printed = {x: value for x, value in claim.printed.items() if x in state}
    if not printed:
        raise NotDerivedError("it names only tallies, which have no fixed value")
    if not set(claim.model.parameters) >= set().union(*(state[x].free_symbols for x in printed)):
        raise undeclared(system.totals[-1])
    cross_check_rest(claim, system, state)
    statement = Equal({x: state[x] for x in printed}, printed)
    claim.claim(STATES, system.theorem("disease_free", {"state": state}, "", value=printed))
    if not claim.proves(statement, example=d.typical):
        _correct(d, "The disease-free state is", state, system.resting())
    return None


def cross_check_rest(claim: OpenClaim, system: System, state: State) -> None:
    """Of several states, the one that is stable may change with the point; then it is named."""

    def solved(point: Mapping[Symbol, Any]) -> Any:
        values = {p: point[p] for p in system.model.parameters}
        if system.disease_free.by_stability:
            return system.route(numeric.disease_free_state, values)
        return numeric.disease_free_state(system.model, values, conserved=system.setting.totals)

    text = "The state, by a numeric solution of the equations without infection"
    claim.cross_check(text, state, solved)


def _without_choice(claim: OpenClaim, system: System) -> None:
    """With no state to compare, the claim can still fail by not being at rest."""
    model = claim.model
    given = {**dict.fromkeys(model.infected, sp.S.Zero), **claim.printed}
    theorem = _at_rest(claim, given)[1].instead(infected=model.infected)
    if "free" in theorem.witnesses or not claim.fails(theorem):
        raise system.setting.missing or NotDerivedError("there is no disease-free state")
    claim.claim("The printed state has no infection, and is at rest.", theorem)


def equilibrium(claim: OpenClaim) -> None:
    d, model = claim.d, claim.model
    state, theorem = _at_rest(claim, claim.printed)
    whole = len(claim.printed) == len(state)
    text = "The printed state is" if whole else "With the other classes, the printed state is"
    d.step(text, every(pinned(state)))
    claim.cross_check(
        "The rates of change at the state, from the compiled equations",
        [at(model.vector_field.ddt(x), state) + 1 for x in model.states],
        lambda point: _numeric_rates(model, state, point),
    )
    claim.claim("It is defined, is at rest, and has the conserved totals.", theorem)
    if claim.fails(theorem):
        with suppress(NotDerivedError, InputError):
            _offer_equilibrium(claim, state)


def _at_rest(claim: OpenClaim, given: State) -> tuple[State, Theorem]:
    """The whole state, and the claim that some equilibrium has these coordinates."""
    model = claim.model
    others = _completed(model, given)
    asserted = {"field": model.vector_field, "totals": gaps(model.conserved), "value": given}
    theorem = Theorem("equilibrium", asserted, {"others": others})
    if others and not claim.holds(theorem, label="forced"):
        theorem = replace(theorem, witnesses={"others": others, "free": "1"})
    return {x: given[x] if x in given else others[x] for x in model.states}, theorem


def _numeric_rates(model: Model, state: State, point: Mapping[Symbol, Any]) -> Any:
    """The rates plus 1, so that one that should be 0 is compared on an absolute scale."""
    try:
        values = {x: numeric.evaluate(evaluated(value), point) for x, value in state.items()}
    except InputError:
        return None
    rates = numeric.field(model, point, values)
    return [rates[x] + 1 for x in model.states]


def _completed(model: Model, given: State) -> dict[Symbol, Expr]:
    """The coordinates that were left out, one at a time, from a total or an equation that is
    linear in one of them. A class that nothing fixes is taken to be empty."""
    missing, found = [x for x in model.states if x not in given], dict[Symbol, Expr]()
    known = {x: evaluated(value) for x, value in given.items()} if missing else {}
    equations = [e.xreplace(known) for e in (*gaps(model.conserved), *model.equations.values())]
    while missing:
        tops = [sp.cancel(e).as_numer_denom()[0] for e in equations if e.has(*missing)]
        steps = (
            (x, sp.factor(-top.xreplace({x: sp.S.Zero}) / slope))
            for top in sorted(tops, key=lambda top: len(top.free_symbols & set(missing)))
            for x in missing
            if (slope := top.diff(x)) != 0 and not slope.has(*missing)
        )
        x, value = next(steps, (missing[0], sp.S.Zero))
        missing.remove(x)
        equations = [e.xreplace({x: value}) for e in equations]
        found = {y: sp.factor(v.xreplace({x: value})) for y, v in found.items()} | {x: value}
    if any(value.has(sp.nan, sp.zoo) for value in found.values()):
        raise NotDerivedError("the other classes do not follow from these; give their values")
    return found


def _offer_equilibrium(claim: OpenClaim, wrong: State) -> None:
    """The equilibrium with the same empty classes, if it has a formula. It adds no hypothesis."""
    scratch = OpenClaim(Derivation(claim.d.hypotheses), claim.model, claim.spec, claim.patience)
    system = system_of(scratch)
    model = claim.model
    resting = [*model.vector_field.at_rest(), *model.conserved]
    for state in _equilibria(system, wrong):
        known = all(v.free_symbols <= set(model.parameters) for v in state.values())
        there = every(at(condition, state) for condition in resting)
        if known and len(state) == len(model.states) and claim.proves(there):
            return _correct(claim.d, "This state is an equilibrium.", state, resting)
    return None


def _equilibria(system: System, wrong: State) -> Iterator[State]:
    model = system.model
    if all(wrong[x] == 0 for x in model.infected):
        yield system.disease_free.state
        return
    found = endemic_polynomial(model, None, tuple(x for x in model.states if wrong[x] == 0))
    if len(found.coefficients) == 2:
        (a, b), ring = found.coefficients, signs_of(model).ring
        root = {found.variable: -b / a}
        yield {x: tidy(ring(value.xreplace(root))) for x, value in found.coordinates.items()}
    elif len(found.coefficients) == 3:
        a, b, c = found.coefficients
        root = {found.variable: (sp.sqrt(b**2 - 4 * a * c) - b) / (2 * a)}
        yield {x: value.xreplace(root) for x, value in found.coordinates.items()}


def _correct(d: Derivation, text: str, state: State, resting: list[Basic]) -> None:
    """The state stands as the printed side, so that it is what the correction shows."""
    if not any(map(is_transcendental, state.values())):
        with d.case("Take the derived state.", pinned(state)):
            d.correct(text, Iff(every(resting), every(pinned(state))))
