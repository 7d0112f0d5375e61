"""The claim that an equilibrium is stable, and attracts every solution."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Basic, Symbol

from checks.algebra.tidy import tidy
from checks.checker import NEGATIVE, POSITIVE
from checks.errors import NotDerivedError
from checks.formulas.logic import above, at_least, at_most, below, conjuncts, every
from checks.formulas.printing import to_text
from checks.formulas.trees import size
from checks.page.layout import routine
from checks.page.theorem import Theorem
from epimodels import numeric
from epimodels.claims import instability
from epimodels.claims.fractions import name_fractions
from epimodels.claims.guidance import Hints
from epimodels.claims.open_claim import OpenClaim
from epimodels.claims.states import show_disease_free
from epimodels.claims.system import System, system_of
from epimodels.numeric.dynamics.attraction import limits
from epimodels.symbolic.names import unfolded
from epimodels.symbolic.stability.endemic import Attraction, find_attraction
from epimodels.symbolic.stability.extinction import Extinction, find_extinction
from epimodels.symbolic.stability.known import Known
from epimodels.symbolic.stability.region import Region, find_region
from epimodels.symbolic.stability.steps import Descent
from epimodels.theorems.attraction import dying_out, endemic_names, persisting, region_witnesses

DIES = "So the disease-free state is stable, and attracts each nonnegative solution."
PERSISTS = "So there is one endemic state. It is stable, and attracts each positive solution."
INTEGRATED = "The limits of solutions from seeded starts, some of them close to the faces"
GLANCE = 40
CHECKED = "The hypotheses of these theorems are checked one by one."


@dataclass(frozen=True)
class Dynamics:
    """A claim's model, with the region that attracts its solutions."""

    claim: OpenClaim
    system: System
    start: Known
    region: Region
    known: Known

    @classmethod
    def of(cls, claim: OpenClaim, system: System) -> "Dynamics":
        start = system.on_totals()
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
        guide = Hints(claim.d, parameters, frozenset(system.field.states), stars)
        region = region_witnesses(frame, self.region, system.totals)
        whole = {"state": system.disease_free.state, "region": region, **witnesses}
        return guide.helped(stated(claim, system, whole, conclusion), condition)

    def show(self) -> None:
        show_disease_free(self.claim, self.system)
        text = "Each nonnegative solution is bounded, and tends to the invariant region"
        self.claim.d.step(text, every(self.region.conditions))


def stated(claim: OpenClaim, system: System, witnesses: Any, conclusion: str) -> Theorem:
    asserted = {"value": claim.printed, **claim.spec.options}
    return system.theorem(claim.spec.kind, witnesses, conclusion, **asserted)


def globally_stable(claim: OpenClaim) -> None:
    name_fractions(claim)
    system = system_of(claim, needs_rest=True, any_total=True)
    claim.read_where("the disease-free state is nonnegative", [system.disease_free.condition])
    if claim.is_vacuous():
        return
    is_endemic = claim.printed == "endemic"
    try:
        (persists if is_endemic else dies_out)(Dynamics.of(claim, system))
    except NotDerivedError as error:
        refute = instability.no_global_endemic if is_endemic else instability.second_equilibrium
        if not refute(claim, system, stated(claim, system, {}, ""), system.on_totals()):
            raise NotDerivedError(f"{error}; no counterexample was found either") from None
        if not is_endemic:
            with suppress(NotDerivedError):
                _offer_condition(Dynamics.of(claim, system))


def _as_shown(flow: Dynamics, extinction: Extinction) -> Basic:
    ring = flow.known.frame.ring
    numbers = (tidy(ring(unfolded(n, extinction.names))) for n in extinction.numbers)
    return every([extinction.provided, *(below(number, 1) for number in numbers)])


def dies_out(flow: Dynamics) -> None:
    claim, system, frame = flow.claim, flow.system, flow.known.frame
    extinction, field = find_extinction(flow.known, system.disease_free.state), None
    condition = strict = flow.cleared(extinction.condition, extinction.names)
    if not follows(claim, condition):
        weakly = [extinction.provided, *(at_most(number, 1) for number in extinction.numbers)]
        condition, field = flow.cleared(every(weakly), extinction.names), system.field
        if not follows(claim, condition):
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
    if field:  # At R0 = 1, no solution settles in time, so the numeric route keeps below it.
        claim.d.hypotheses += tuple(conjuncts([strict]))
    claim.cross_check(INTEGRATED, sp.true, lambda point: _all_tend_to(system, point, state))
    claim.d.hypotheses = page
    conclude(claim, flow.theorem(dying_out(frame, extinction, state, field), DIES, condition))


def _show_function(claim: OpenClaim, extinction: Extinction) -> None:
    if extinction.function is not None and len(extinction.names) <= 6:
        text = "There the infected classes lie below a linear system, with the Lyapunov function"
        claim.d.step(text, unfolded(extinction.function, extinction.names))


def _offer_condition(flow: Dynamics) -> None:
    """What is true instead, if it can be read at a glance."""
    d, extinction = flow.claim.d, find_extinction(flow.known, flow.system.disease_free.state)
    shown = _as_shown(flow, extinction)
    if size(shown) <= GLANCE and flow.claim.ask(sp.false, shown, example=d.typical).point:
        with d.case("Suppose also that", shown), routine(d, CHECKED):
            condition = flow.cleared(extinction.condition, extinction.names)
            steps = dying_out(flow.known.frame, extinction, flow.system.disease_free.state)
            d.correct("it is globally stable", flow.theorem(steps, DIES, condition))


def follows(claim: OpenClaim, condition: Basic) -> bool:
    parts = conjuncts([condition])
    return all(claim.proves(part, example=claim.d.typical, share=2) for part in parts)


def persists(flow: Dynamics, hopeful: bool = True) -> None:
    claim, system = flow.claim, flow.system
    attraction = find_attraction(flow.known, system.disease_free.state, hopeful)
    persistence = attraction.persistence
    condition = flow.cleared(persistence.condition, persistence.growth.names)
    if not follows(claim, condition):
        raise NotDerivedError("it is proved for R0 > 1, which was not shown to follow")
    flow.show()
    _show_method(claim, attraction)
    claim.cross_check(INTEGRATED, sp.true, lambda point: _all_tend_to(system, point, None))
    witnesses = persisting(flow.start, attraction, system.disease_free.state)
    conclude(claim, flow.theorem(witnesses, PERSISTS, condition))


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


def conclude(claim: OpenClaim, theorem: Theorem) -> None:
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
