"""Exact refutations of stability: a second equilibrium, or one that fails Routh and Hurwitz."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from checks.errors import InputError, NotDerivedError
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import below, conjuncts
from checks.page.theorem import Theorem
from epimodels.claims.open_claim import OpenClaim, Values, rational_part
from epimodels.claims.system import System
from epimodels.numeric.results.examples import equilibrium_examples
from epimodels.symbolic.reproduction import reproduction_number
from epimodels.symbolic.stability.known import Known
from epimodels.symbolic.stability.local import eliminated_by
from epimodels.symbolic.stability.persistence import feeds_of, spreading
from epimodels.symbolic.stability.rates import components, nonlinear_part, parts_of

ATTEMPTS = 4


def second_equilibrium(claim: OpenClaim, system: System, theorem: Theorem, start: Known) -> bool:
    """An endemic equilibrium is a solution that the disease-free state does not attract."""
    remark = "the state is an endemic equilibrium, which the disease-free state does not attract"
    for point in examples(claim, system, start, unstable=False):
        if _refutes(claim, theorem, point, remark):
            return True
    # Where the hypotheses fix the parameters, the equilibrium may be irrational.
    for point in islice(claim.trial_points(claim.model.parameters), 1):
        return _refutes(claim, theorem, point, remark)
    return False


def unstable_endemic(claim: OpenClaim, system: System, theorem: Theorem, start: Known) -> bool:
    remark = "the state is an endemic equilibrium, and it fails the Routh–Hurwitz criterion"
    for point in examples(claim, system, start, unstable=True):
        witnesses = _linearisation(system, start, point)
        if _refutes(claim, replace(theorem, witnesses=witnesses), point, remark):
            return True
    return False


def no_global_endemic(claim: OpenClaim, system: System, theorem: Theorem, start: Known) -> bool:
    """The disease-free state is stable somewhere, or else an endemic one is unstable."""
    remark = "the disease-free state is stable, so it attracts some positive solutions"
    with suppress(NotDerivedError):
        dying = below(reproduction_number(system.model), 1)
        answer = claim.ask(sp.false, dying, example=claim.d.typical)
        if "within" not in claim.spec.options and (
            point := rational_part(answer, system.model.parameters)
        ):
            point |= {p: value.xreplace(point) for p, value in system.solved.items()}
            state = system.disease_free.state
            there = {x: value.xreplace(point) for x, value in state.items()}
            witnesses = {"state": state, **_linearisation(system, start, point | there)}
            if _refutes(claim, replace(theorem, witnesses=witnesses), point, remark):
                return True
    return unstable_endemic(claim, system, theorem, start)


def examples(claim: OpenClaim, system: System, start: Known, unstable: bool) -> Iterator[Values]:
    """Parameter values that seem to meet the hypotheses, each with an exact endemic state."""
    model, conditions = system.model, list(system.model.assume)
    rest = system.setting.rest
    for extra in (claim.spec.options.get("within", sp.true), rest.condition if rest else sp.true):
        with suppress(InputError):
            conditions += conjuncts([evaluated(extra).xreplace(system.solved)])
    totals = [law.xreplace(system.solved) for law in system.totals]
    for absent in _faces(start):
        found = equilibrium_examples(model, totals, conditions, unstable, absent)
        for point in islice(found, ATTEMPTS):
            yield point | {p: value.xreplace(point) for p, value in system.solved.items()}


def _faces(start: Known) -> list[tuple[Symbol, ...]]:
    """The classes that each strain leaves empty when it is alone, and then none."""
    frame, feeds = start.frame, feeds_of(start)
    faces = []
    for x in frame.model.infected:
        filled = {x, *(to for _, to in spreading(x, feeds))}
        empty = {y: sp.S.Zero for y in frame.stars if y not in filled}
        invariant = all(frame.model.equations[y].xreplace(empty) == 0 for y in empty)
        if invariant and any(x in parts_of(shape)[0] for shape in _infections(start)):
            faces.append(tuple(empty))
    return list(dict.fromkeys([*faces, ()]))


def _infections(start: Known) -> Iterator[Expr]:
    for x in start.frame.model.infected:
        yield from nonlinear_part(start.rates[x])


def _linearisation(system: System, start: Known, point: Mapping[Symbol, Expr]) -> dict[str, Any]:
    """The Jacobian on the totals, and each block's characteristic polynomial, as numbers."""
    gone = eliminated_by(start)
    free = [x for x in system.model.states if x not in gone]
    rates = [system.model.equations[x].xreplace(gone) for x in free]
    matrix = sp.Matrix([[rate.diff(y).xreplace(point) for y in free] for rate in rates])
    if not all(entry.is_Rational for entry in matrix):
        raise NotDerivedError("the Jacobian at the counterexample is not rational")
    witnesses: dict[str, Any] = {"gone": gone or None, "jacobian": matrix}
    links = {x: [y for j, y in enumerate(free) if matrix[i, j]] for i, x in enumerate(free)}
    for block in components(links):
        places = [free.index(x) for x in block]
        terms = matrix.extract(places, places).charpoly().all_coeffs()[1:]
        witnesses[f"characteristic_{block[0]}"] = terms
    return witnesses


def _refutes(claim: OpenClaim, theorem: Theorem, point: Values, remark: str) -> bool:
    text = "The claim fails at such a point."
    return claim.refutes(theorem, point, "Take these values.", remark, text)
