"""The disease-free state and R0."""

from typing import Any

import sympy as sp
from sympy import Expr

from checks.errors import NotDerivedError
from checks.formulas.logic import at_least, at_most, every, pinned
from checks.page.statements import Equal
from epimodels.claims.compact.named_claim import NamedClaim
from epimodels.claims.open_claim import STATES, OpenClaim
from epimodels.claims.reproduction import RADIUS, compare_thresholds, cross_check_r0, show_split
from epimodels.claims.states import cross_check_rest
from epimodels.structure.split import new_infections
from epimodels.symbolic.compact.results import Reproduction, State


def show_disease_free(named: NamedClaim) -> State:
    found, claim = named.system.disease_free, named.claim
    claim.read_where("the disease-free state is nonnegative", [found.condition])
    state = named.ours(named.result("reproduction").disease_free)
    claim.d.step(f"The disease-free state follows; {found.reason}.", every(pinned(state)))
    return state


def disease_free(claim: OpenClaim) -> None:
    named = NamedClaim(claim, needs_rest=True)
    state, system = show_disease_free(named), named.system
    undeclared = set(named.model.parameters) - set(claim.model.parameters)
    if undeclared or not claim.printed.keys() <= state.keys():
        raise NotDerivedError("it names a tally, or depends on a total that is not declared")
    if named.assume():
        claim, printed = named.claim, named.claim.printed
        cross_check_rest(claim, system, state)
        theorem = system.theorem("disease_free", {"state": state}, "", value=printed)
        claim.claim(STATES, theorem)
        if not claim.proves(Equal({x: state[x] for x in printed}, printed)):
            claim.d.correct("The disease-free state is", theorem.instead(value=state))


def derive_r0(named: NamedClaim) -> dict[str, Any]:
    """Show R0, and return the witnesses that it is the spectral radius."""
    found: Reproduction = named.result("reproduction")
    if found.r0 is None:
        raise NotDerivedError("R0 is the largest root of a polynomial, with no useful closed form")
    claim, d, system = named.claim, named.d, named.system
    state, new = show_disease_free(named), new_infections(named.model)
    claim.read_where("the infected classes empty by themselves", [named.ours(found.condition)])
    gains, losses = named.ours(found.F), named.ours(found.V)
    moves = [named.ours(e) for (i, j), e in found.V.todok().items() if i != j]
    signs = [*map(at_least, named.ours(list(found.F.todok().values()))), *map(at_most, moves)]
    if not claim.proves(every(signs)):
        raise NotDerivedError("the split may have a negative rate; give it as `new_infections`")
    show_split(claim, [new[x] for x in named.model.infected], gains, losses)
    outputs = [_caused(named, row, losses) for row in named.ours(found.outputs)]
    whole = sp.Matrix(named.ours(found.inputs)) * sp.Matrix(outputs)
    entered = [i for i, row in enumerate(gains) if any(e != 0 for e in row)] or [0]
    rows = [list(whole.row(i)) for i in entered]
    text = "On the classes that new infections enter, $FV^{-1}$ is"
    d.step(text, whole.extract(entered, entered))
    value = d.step("Its largest eigenvalue, written in mean times, is", named.ours(found.r0))
    cross_check_r0(claim, system, value)
    return {"state": state, "new": new, "F": gains, "V": losses, "K": rows, "r0": value}


def _caused(named: NamedClaim, output: list[Expr], losses: list[list[Expr]]) -> list[Expr]:
    """The row y with yV = output, from the last classes back to the first."""
    matrix, found = sp.Matrix(losses).T, dict[int, Expr]()
    for block in matrix.strongly_connected_components():
        sides = [output[j] - sum(matrix[j, i] * y for i, y in found.items()) for j in block]
        entries = matrix.extract(block, block).todok()
        letters = {place: sp.Dummy() for place in entries}
        plain = sp.Matrix(sp.SparseMatrix(len(block), len(block), letters))
        back = {letters[place]: e for place, e in entries.items()}
        values = plain.adjugate().xreplace(back) * sp.Matrix(sides) / plain.det().xreplace(back)
        for j, value in zip(block, values, strict=True):
            x = named.model.infected[j]
            meaning = f"what one member of {x} goes on to add to a force of infection"
            found[j] = value if value.is_Atom else named.name(meaning, named.fresh(f"y_{x}"), value)
    return [found[j] for j in range(len(output))]


def r0(claim: OpenClaim) -> None:
    named = NamedClaim(claim, needs_rest=True)
    found = derive_r0(named)
    if named.assume():
        claim, value, printed = named.claim, found["r0"], named.claim.printed
        theorem = named.system.theorem("r0", found, RADIUS, value=printed)
        claim.claim(STATES, claim.d.apply(theorem))
        if claim.ask(Equal(value, printed), example=claim.d.typical).point:
            compare_thresholds(claim, named.system, value)
            claim.d.correct("The right formula is", theorem.instead(value=value))
