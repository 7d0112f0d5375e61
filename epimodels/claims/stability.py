"""The claims that an equilibrium is stable, or attracts every solution."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import sympy as sp
from sympy import Basic, Symbol

from checks.algebra.tidy import size, tidy
from checks.checker import NEGATIVE, POSITIVE
from checks.errors import NotDerivedError
from checks.formulas.logic import above, at_least, at_most, below, conjuncts, every
from checks.formulas.printing import to_text
from checks.page.layout import routine
from checks.page.theorem import Theorem
from epimodels import numeric
from epimodels.claims import instability
from epimodels.claims.guidance import Guide, name_fractions
from epimodels.claims.open_claim import OpenClaim
from epimodels.claims.reproduction import derive_r0, read_where_r0_exists
from epimodels.claims.states import show_disease_free
from epimodels.claims.system import System, system_of
from epimodels.numeric.dynamics.attraction import draws_back, limits
from epimodels.symbolic.reproduction import reproduction_number
from epimodels.symbolic.stability.endemic import Attraction, find_attraction
from epimodels.symbolic.stability.extinction import Extinction, find_extinction
from epimodels.symbolic.stability.known import Known
from epimodels.symbolic.stability.local import eliminated_by, find_hurwitz
from epimodels.symbolic.stability.region import Region, find_region, on_totals
from epimodels.symbolic.stability.steps import Descent, unfolded
from epimodels.theorems.attraction import dying_out, endemic_names, persisting, region_witnesses
from epimodels.theorems.linearisation import uninfected_block

DIES = "So the disease-free state is stable, and attracts each nonnegative solution."
PERSISTS = "So there is one endemic state. It is stable, and attracts each positive solution."
LOCAL = "So it is locally asymptotically stable."
INTEGRATED = "The limits of solutions from seeded starts, some of them close to the faces"
RETURNING = "The eigenvalues, and the limits of solutions from seeded starts beside the state"
GLANCE = 40
CHECKED = "The hypotheses of these theorems are checked one by one."


@dataclass(frozen=True)
class _Flow:
    """A claim's model, with the region that attracts its solutions."""

    claim: OpenClaim
    system: System
    start: Known
    region: Region
    known: Known

    @classmethod
    def of(cls, claim: OpenClaim, system: System) -> "_Flow":
        start = totals_of(system)
        return cls(claim, system, start, *find_region(start, system.disease_free.state))

    def cleared(self, condition: Basic, names: Mapping[Symbol, Any]) -> Basic:
        """Without names, and without the denominators whose sign is known: checking is cheaper."""
        frame, parts = self.known.frame, []
        signs = frame.signs
        for part in conjuncts([unfolded(condition, names)]):
            if isinstance(part, sp.Lt | sp.Le | sp.Gt | sp.Ge):
                gap = frame.ring(part.gts) - frame.ring(part.lts)
                below_line = frame.ring.of(gap.den)
                if (sign := signs.of(below_line)) in (POSITIVE, NEGATIVE):
                    gap *= below_line * min(sign)
                strict = isinstance(part, sp.Lt | sp.Gt)
                part = (above if strict else at_least)(tidy(gap))
                signs = signs.given(gap) if strict else signs
            parts.append(part)
        return every(parts)

    def theorem(self, witnesses: Mapping[str, Any], conclusion: str, condition: Basic) -> Theorem:
        claim, system, frame = self.claim, self.system, self.known.frame
        parameters = frozenset((*claim.model.parameters, *system.model.parameters))
        stars = frozenset(endemic_names(frame).values())
        guide = Guide(claim.d, parameters, frozenset(system.field.states), stars)
        region = region_witnesses(frame, self.region, system.totals)
        whole = {"state": system.disease_free.state, "region": region, **witnesses}
        return guide.helped(stated(claim, system, whole, conclusion), condition)

    def show(self) -> None:
        show_disease_free(self.claim, self.system)
        text = "Each nonnegative solution is bounded, and tends to the invariant region"
        self.claim.d.step(text, every(self.region.conditions))


def totals_of(system: System) -> Known:
    totals = [law.xreplace(system.solved) for law in system.totals]
    return on_totals(system.model, totals)


def stated(claim: OpenClaim, system: System, witnesses: Any, conclusion: str) -> Theorem:
    asserted = {"value": claim.printed, **claim.spec.options}
    return system.theorem(claim.spec.kind, witnesses, conclusion, **asserted)


def globally_stable(claim: OpenClaim) -> None:
    name_fractions(claim)
    system = system_of(claim, needs_rest=True)
    claim.read_where("the disease-free state is nonnegative", [system.disease_free.condition])
    if claim.is_vacuous():
        return
    is_endemic = claim.printed == "endemic"
    try:
        (_persists if is_endemic else _dies_out)(_Flow.of(claim, system))
    except NotDerivedError as error:
        refute = instability.no_global_endemic if is_endemic else instability.second_equilibrium
        if not refute(claim, system, stated(claim, system, {}, ""), totals_of(system)):
            raise NotDerivedError(f"{error}; no counterexample was found either") from None
        if not is_endemic:
            with suppress(NotDerivedError):
                _offer_condition(_Flow.of(claim, system))


def _as_shown(flow: _Flow, extinction: Extinction) -> Basic:
    ring = flow.known.frame.ring
    numbers = (tidy(ring(unfolded(n, extinction.names))) for n in extinction.numbers)
    return every([extinction.provided, *(below(number, 1) for number in numbers)])


def _dies_out(flow: _Flow) -> None:
    claim, system, frame = flow.claim, flow.system, flow.known.frame
    extinction, field = find_extinction(flow.known, system.disease_free.state), None
    condition = strict = flow.cleared(extinction.condition, extinction.names)
    if not _follows(claim, condition):
        weakly = [extinction.provided, *(at_most(number, 1) for number in extinction.numbers)]
        condition, field = flow.cleared(every(weakly), extinction.names), system.field
        if not _follows(claim, condition):
            enough = to_text(_as_shown(flow, extinction))
            shown = enough if len(enough) <= 300 else "the condition that `analyze` gives"
            raise NotDerivedError(
                f"a linear Lyapunov function needs {shown}, which was not shown to follow from the"
                " hypotheses"
            )
    flow.show()
    _show_function(claim, extinction)
    state = system.disease_free.state
    page = claim.d.hypotheses
    claim.d.hypotheses += tuple(conjuncts([strict])) * bool(field)  # At 1, nothing settles in time.
    claim.cross_check(INTEGRATED, sp.true, lambda point: _all_tend_to(system, point, state))
    claim.d.hypotheses = page
    _conclude(claim, flow.theorem(dying_out(frame, extinction, state, field), DIES, condition))


def _show_function(claim: OpenClaim, extinction: Extinction) -> None:
    if extinction.function is not None and len(extinction.names) <= 6:
        text = "There the infected classes lie below a linear system, with the Lyapunov function"
        claim.d.step(text, unfolded(extinction.function, extinction.names))


def _offer_condition(flow: _Flow) -> None:
    """What is true instead, if it can be read at a glance."""
    d, extinction = flow.claim.d, find_extinction(flow.known, flow.system.disease_free.state)
    shown = _as_shown(flow, extinction)
    if size(shown) <= GLANCE and flow.claim.ask(sp.false, shown, example=d.typical).point:
        with d.case("Suppose also that", shown), routine(d, CHECKED):
            condition = flow.cleared(extinction.condition, extinction.names)
            steps = dying_out(flow.known.frame, extinction, flow.system.disease_free.state)
            d.correct("it is globally stable", flow.theorem(steps, DIES, condition))


def _follows(claim: OpenClaim, condition: Basic) -> bool:
    parts = conjuncts([condition])
    return all(claim.proves(part, example=claim.d.typical, share=2) for part in parts)


def _persists(flow: _Flow, hopeful: bool = True) -> None:
    claim, system = flow.claim, flow.system
    attraction = find_attraction(flow.known, system.disease_free.state, hopeful)
    persistence = attraction.persistence
    condition = flow.cleared(persistence.condition, persistence.growth.names)
    if not _follows(claim, condition):
        raise NotDerivedError("it is proved for R0 > 1, which was not shown to follow")
    flow.show()
    _show_method(claim, attraction)
    claim.cross_check(INTEGRATED, sp.true, lambda point: _all_tend_to(system, point, None))
    witnesses = persisting(flow.start, attraction, system.disease_free.state)
    _conclude(claim, flow.theorem(witnesses, PERSISTS, condition))


def _show_method(claim: OpenClaim, attraction: Attraction) -> None:
    method, lead = attraction.method, "The infection persists, so there is an endemic state."
    if isinstance(method, Descent):
        text = f"{lead} In its coordinates, take for a Lyapunov function the sum of"
        claim.d.step(text, sp.Matrix([weight * term for weight, term in method.terms.values()]))
    else:
        plane = " and ".join(f"${sp.latex(x)}$" for x in method.classes)
        claim.d.step(
            f"{lead} In the plane of {plane}, take the Dulac multiplier", method.multiplier
        )


def _conclude(claim: OpenClaim, theorem: Theorem) -> None:
    with routine(claim.d, CHECKED):
        conclusion = claim.d.apply(theorem)
    claim.claim(theorem.conclusion, conclusion)


def _all_tend_to(system: System, point: Mapping[Symbol, Any], rest: Any) -> bool:
    """Whether the solutions share one limit: this state, or else a positive one."""
    model = system.model
    values = {p: point[p] for p in model.parameters}
    healthy = {x: numeric.evaluate(value, values) for x, value in system.disease_free.state.items()}
    scale = float(max(healthy.values())) or 1.0
    ends = limits(model, values, scale, (*model.conserved, *system.setting.totals))
    target = healthy if rest else ends[0]
    close = all(abs(end[x] - target[x]) <= 1e-5 * (scale + target[x]) for end in ends for x in end)
    return close and bool(rest or all(value > 0 for value in target.values()))


def stable(claim: OpenClaim) -> None:
    name_fractions(claim)
    if claim.printed == "endemic":
        return _endemic_stable(claim)
    d, system = claim.d, system_of(claim, needs_rest=True)
    read_where_r0_exists(claim, system)
    if claim.is_vacuous():
        return None
    try:
        r0 = reproduction_number(system.model)
    except NotDerivedError:
        return _dies_out(_Flow.of(claim, system))
    below_one = _follows(claim, below(r0, 1))
    if not below_one and not claim.ask(sp.false, above(r0, 1), example=d.typical).point:
        return _dies_out(_Flow.of(claim, system))  # At R0 = 1 the linearisation says nothing.
    state = system.disease_free.state
    block = uninfected_block(system.model, state, eliminated_by(totals_of(system)))
    theorem = stated(claim, system, derive_r0(claim, system) | block, LOCAL)
    if below_one:
        claim.cross_check(
            RETURNING,
            sp.true,
            lambda point: _is_sink(system, point, system.route(numeric.disease_free_state, point)),
        )
        return _conclude(claim, theorem)
    with d.instance("Take parameters with", above(r0, 1)):
        claim.claim("It is unstable there.", d.apply(theorem, "So it is unstable."))
    return None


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
    system = system_of(claim)
    if claim.is_vacuous():
        return
    start, failures = totals_of(system), []
    for prove in (
        lambda: _persists(_Flow.of(claim, system), hopeful=False),
        lambda: _by_hurwitz(claim, system, start),
    ):
        try:
            return prove()
        except NotDerivedError as error:
            failures.append(str(error))
    if instability.unstable_endemic(claim, system, stated(claim, system, {}, ""), start):
        return
    with suppress(NotDerivedError):
        return _persists(_Flow.of(claim, system))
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
    _conclude(claim, theorem.helped(**hints))
