"""The claim that an equilibrium is locally stable. A global proof may serve for it."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

import sympy as sp
from sympy import Basic, Symbol

from checks.errors import NotDerivedError
from checks.formulas.logic import above, below, conjuncts
from epimodels import numeric
from epimodels.claims import instability
from epimodels.claims.fractions import name_fractions
from epimodels.claims.global_stability import (
    Dynamics,
    conclude,
    dies_out,
    follows,
    persists,
    stated,
)
from epimodels.claims.open_claim import OpenClaim
from epimodels.claims.reproduction import derive_r0, read_where_r0_exists
from epimodels.claims.system import System, system_of
from epimodels.numeric.dynamics.attraction import draws_back
from epimodels.symbolic.reproduction import reproduction_number
from epimodels.symbolic.stability.known import Known
from epimodels.symbolic.stability.local import eliminated_by, find_hurwitz, stable_without_infection
from epimodels.theorems.linearisation import uninfected_block

LOCAL = "So it is locally asymptotically stable."
RETURNING = "The eigenvalues, and the limits of solutions from seeded starts beside the state"


def stable(claim: OpenClaim) -> None:
    name_fractions(claim)
    if claim.printed == "endemic":
        return _endemic_stable(claim)
    d, system = claim.d, system_of(claim, needs_rest=True, any_total=True)
    read_where_r0_exists(claim, system)
    if claim.is_vacuous():
        return None
    try:
        r0 = reproduction_number(system.model)
    except NotDerivedError:
        return dies_out(Dynamics.of(claim, system))
    below_one = follows(claim, below(r0, 1))
    state, restless = system.disease_free.state, _restless(claim, system)
    causes = [*([] if below_one else [above(r0, 1)]), *(restless or ())]
    cause = next((c for c in causes if claim.ask(sp.false, c, example=d.typical).point), None)
    if not below_one and cause is None:
        return dies_out(Dynamics.of(claim, system))  # At R0 = 1 the linearisation says nothing.
    block = uninfected_block(system.model, state, eliminated_by(system.on_totals()))
    theorem = stated(claim, system, derive_r0(claim, system) | block, LOCAL)
    if cause is None:
        if restless != [] and not claim.holds(theorem, "tests"):
            raise NotDerivedError("it was not shown to be stable while there is no infection")
        claim.cross_check(
            RETURNING,
            sp.true,
            lambda point: _is_sink(system, point, system.route(numeric.disease_free_state, point)),
        )
        return conclude(claim, theorem)
    with d.instance("Take parameters with", cause):
        claim.claim("It is unstable there.", d.apply(theorem, "So it is unstable."))
    return None


def _restless(claim: OpenClaim, system: System) -> list[Basic] | None:
    """Conditions that each make the state unstable without infection, as cycles of a predator do.

    There are none if it is proved to be stable then, and it is None if they are not known.
    """
    try:
        calm = stable_without_infection(system.on_totals(), system.disease_free.state)
    except NotDerivedError:
        return None
    if calm is sp.false:
        return [sp.true]
    doubtful = [test for test in conjuncts([calm]) if not follows(claim, test)]
    if not all(isinstance(test, sp.Gt | sp.Lt) for test in doubtful):
        return None
    return [below(test.gts, test.lts) for test in doubtful]


def _is_sink(system: System, point: Mapping[Symbol, Any], state: Any) -> bool:
    model, totals = system.model, system.setting.totals
    values = {p: point[p] for p in model.parameters}
    if not numeric.is_stable(model, values, state, conserved=totals):
        return False
    with suppress(NotDerivedError):  # Where nothing settles in time, the eigenvalues must do.
        return draws_back(model, values, state, (*model.conserved, *totals))
    return True


def _are_sinks(system: System, point: Mapping[Symbol, Any]) -> bool | None:
    """None where there is no endemic state, so that the point is not counted."""
    found = system.route(numeric.endemic_equilibria, point)
    return all(_is_sink(system, point, e.state) for e in found) if found else None


def _endemic_stable(claim: OpenClaim) -> None:
    system = system_of(claim, any_total=True)
    if claim.is_vacuous():
        return
    start, failures = system.on_totals(), []
    for prove in (
        lambda: persists(Dynamics.of(claim, system), hopeful=False),
        lambda: _by_hurwitz(claim, system, start),
    ):
        try:
            return prove()
        except NotDerivedError as error:
            failures.append(str(error))
    if instability.unstable_endemic(claim, system, stated(claim, system, {}, ""), start):
        return
    with suppress(NotDerivedError):
        return persists(Dynamics.of(claim, system))
    raise NotDerivedError(f"{'; '.join(failures)}; no unstable endemic state was found either")


def _check_sinks(claim: OpenClaim, system: System, start: Known) -> None:
    """From the file's values, or else from some at which there is an endemic state."""
    d, route = claim.d, partial(_are_sinks, system)
    before = len(d.cross_checks)
    claim.cross_check(RETURNING, sp.true, route)
    if len(d.cross_checks) == before:
        for point in islice(instability.examples(claim, system, start, unstable=False), 1):
            d.start_from({p: point[p] for p in claim.model.parameters if p in point})
            claim.cross_check(RETURNING, sp.true, route)


def _by_hurwitz(claim: OpenClaim, system: System, start: Known) -> None:
    d, found, states = claim.d, find_hurwitz(start), system.field.states
    free = list(found.jacobian)
    jacobian = [[found.jacobian[x].get(y, sp.S.Zero) for y in free] for x in free]
    d.step("By the equilibrium equations, the Jacobian at an endemic state is", sp.Matrix(jacobian))
    _check_sinks(claim, system, start)
    proofs: dict[tuple[Basic, ...], list[Any]] = {}

    def occupied() -> list[Any]:
        """That each class is positive: one infected class is, and each fills the others."""
        if d.hypotheses not in proofs:
            proofs[d.hypotheses] = [d.aid("", above(x)) for x in states]
        return proofs[d.hypotheses]

    theorem = stated(claim, system, {"gone": found.eliminated or None, "jacobian": jacobian}, LOCAL)
    hints = {
        "jacobian": lambda _: [*occupied(), *(h for h in d.hypotheses if isinstance(h, sp.Eq))],
        "tests": lambda _: [*occupied(), *system.model.assume],
    }
    conclude(claim, theorem.helped(**hints))
