"""The claim that a formula is R0."""

from contextlib import suppress
from typing import Any

import sympy as sp
from sympy import Expr

from checks.errors import InputError, NotDerivedError
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import above, at_least, at_most, below, equal, every
from checks.page.statements import Equal, Iff
from epimodels import numeric
from epimodels.claims.open_claim import STATES, OpenClaim, is_transcendental
from epimodels.claims.radicals import relate_roots
from epimodels.claims.states import show_disease_free
from epimodels.claims.system import System, system_of
from epimodels.symbolic.reproduction import next_generation_matrix, reproduction_condition
from epimodels.theorems.threshold import next_generation

SAME_THRESHOLD = (
    "it is read as a threshold quantity only: it is not R0 for this split, but lies on the same"
    " side of 1"
)
RADIUS = "So the derived formula is the spectral radius of $FV^{-1}$, which is $R_0$."


def read_where_r0_exists(claim: OpenClaim, system: System) -> None:
    model = system.model
    claim.read_where("the disease-free state is nonnegative", [system.disease_free.condition])
    split = next_generation_matrix(model)
    moves = [entry for (i, j), entry in split.V.todok().items() if i != j]
    signs = [*map(at_least, split.F.todok().values()), *map(at_most, moves)]
    if any(claim.proves(sp.false, sign, share=0.25) for sign in signs):
        raise NotDerivedError("the split has a negative rate; give it as `new_infections`")
    claim.read_where("no rate of the split is negative", signs)
    claim.read_where("the infected classes empty by themselves", [reproduction_condition(model)])


def derive_r0(claim: OpenClaim, system: System) -> dict[str, Any]:
    """Show R0, and return the witnesses that it is the spectral radius."""
    d, found = claim.d, next_generation(system.model)
    show_disease_free(claim, system)
    show_split(claim, [found["new"][x] for x in system.model.infected], found["F"], found["V"])
    d.step("The reproduction number is", found["r0"], claim.symbol("R0", "R_0", "rho"))
    cross_check_r0(claim, system, found["r0"])
    return found


def show_split(claim: OpenClaim, new: list[Expr], gains: Any, losses: Any) -> None:
    claim.d.step("The rates of new infections into the infected classes are", sp.Matrix(new))
    claim.d.step("Their Jacobian there is", sp.Matrix(gains), _matrix_name(claim, "F"))
    claim.d.step("The other flows give", sp.Matrix(losses), _matrix_name(claim, "V"))


def _matrix_name(claim: OpenClaim, letter: str) -> str:
    """In bold, if the model has a class or a parameter of that name."""
    return letter if claim.symbol(letter, f"{letter}_0").name == letter else rf"\mathbf{{{letter}}}"


def cross_check_r0(claim: OpenClaim, system: System, value: Expr) -> None:
    claim.cross_check(
        "The spectral radius of a numeric next-generation matrix",
        value,
        lambda point: system.route(numeric.r0, point, new_infections=system.setting.split),
    )


def r0(claim: OpenClaim) -> None:
    d, system, printed = claim.d, system_of(claim, needs_rest=True), claim.printed
    read_where_r0_exists(claim, system)
    if claim.is_vacuous():
        return
    found = derive_r0(claim, system)
    value, theorem = found["r0"], system.theorem("r0", found, RADIUS, value=printed)
    using = relate_roots(claim, system, value, printed) or None
    claim.claim(STATES, d.apply(theorem), using)
    if not claim.proves(Equal(value, printed), using=using, example=d.typical):
        compare_thresholds(claim, system, value)
        d.correct("The right formula is", theorem.instead(value=value))


def compare_thresholds(claim: OpenClaim, system: System, value: Expr) -> None:
    """Make the claim conditional if it has the same threshold; leave it open if that is unknown."""
    d, printed = claim.d, claim.printed
    order = next((k for k in range(1, 6) if (value**k).is_rational_function()), 1)
    power = value**order
    same = every(Iff(side(power, 1), side(printed, 1)).formula for side in (above, below))
    if _differs_numerically(claim, system, value) or claim.ask(same).point:
        return
    if order > 1:
        rational = equal(sp.Pow(value, order, evaluate=False), power)
        d.lemma("This power of $R_0$ has the same threshold.", every([rational, at_least(value)]))
    d.lemma("The printed formula lies on the same side of 1.", same)
    d.needs(SAME_THRESHOLD)


def _differs_numerically(claim: OpenClaim, system: System, value: Expr) -> bool:
    """Whether the formula is not 1 at some admissible critical value."""
    parameter = system.model.bifurcation_parameter
    if parameter is None or not is_transcendental(every([equal(value), equal(claim.printed)])):
        return False
    for point in claim.trial_points(claim.model.parameters):
        with suppress(NotDerivedError, InputError):
            if critical := system.route(numeric.critical_value, point):
                there = {**point, parameter: critical}
                admissible = not any(h.has(parameter) for h in claim.spec.assume)
                gap = numeric.evaluate(evaluated(claim.printed), there) - 1
                return bool(admissible and abs(gap) > 1e-20)
    return False
