"""The claims that a condition is necessary, sufficient or both for a backward bifurcation."""

from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import NotDerivedError
from checks.formulas.logic import above, at_least, denied, equal, every, pinned, some, unequal
from checks.page.statements import Iff
from checks.page.theorem import Theorem
from epimodels.claims.compact.named_claim import NamedClaim
from epimodels.claims.compact.reproduction import show_disease_free
from epimodels.claims.direction import (
    COEFFICIENT,
    NEXT_ORDER,
    OFF_BOUNDARY,
    ON_BOUNDARY,
    REGULAR,
    UNSETTLED,
    cross_check_side,
    is_strict,
    read_where_stable,
    show_null_vectors,
    show_sign,
)
from epimodels.claims.open_claim import OpenClaim, is_transcendental, rational_part
from epimodels.symbolic.compact.results import Centre, CriticalValue
from epimodels.symbolic.threshold import threshold as threshold_of
from epimodels.theorems.castillo_chavez_song import CONCLUSION, THIRD_ORDER, Onset, uninfected_part


def backward(claim: OpenClaim) -> None:
    named = NamedClaim(claim, needs_rest=True, varied=True)
    threshold: CriticalValue = named.result("threshold")
    condition, d = named.result("backward_iff"), claim.d
    if is_transcendental(named.compact.expanded(threshold.value)):
        raise NotDerivedError("no exact point lies at the critical value")
    state = show_disease_free(named)
    named.claim.read_where("this strain's threshold is reached", [named.ours(threshold.condition)])
    critical = equal(threshold.parameter, named.ours(threshold.symbol))
    d.assume(critical, text="Take the bifurcation parameter at its critical value.")
    if not named.assume():
        raise NotDerivedError("no critical value is admissible")
    witnesses = _witnesses(named, named.result("centre")) | {"state": state}
    claim, condition = named.claim, named.ours(condition)
    is_partial = named.kind == "backward_iff" and not claim.proves(
        some([claim.printed, denied(claim.printed)])
    )
    witnesses |= {"condition": condition, "partial": "1" if is_partial else None}
    asserted = {"parameter": threshold.parameter, "value": claim.printed}
    theorem = named.system.theorem(named.kind, witnesses, CONCLUSION, **asserted)
    read_where_stable(claim, theorem)
    _compare(named, theorem)
    if condition != claim.printed:
        d.correct("The right condition is", Iff(above(witnesses["a"]), condition))


def _witnesses(named: NamedClaim, centre: Centre) -> dict[str, Any]:
    d, model, found = named.d, named.model, named.result("reproduction")
    right, left = named.ours(centre.right), named.ours({x: centre.left[x] for x in model.infected})
    show_null_vectors(d, right.values(), left.values())
    a = named.fresh("a")
    d.name(f"{COEFFICIENT} is", a, named.ours(centre.a))
    block = named.ours(found.F - found.V)
    signs = [at_least(e) for i, row in enumerate(block) for j, e in enumerate(row) if i != j and e]
    if not named.claim.proves(every(signs)):
        named.claim.read_where("no flow is negative", signs)
    leading = (x for x in model.infected if left[x] != 0 and right[x] != 0)
    first = next((x for x in leading if named.claim.proves(above(left[x] * right[x]))), None)
    if first is None:
        raise NotDerivedError("no class is proved to take part in the bifurcation")
    rest = uninfected_part(model, named.result("threshold").parameter, named.system.totals)
    return rest | {
        "block": _balanced(named, block, [right[x] for x in model.infected], first),
        "first": first,
        "right": {x: w for x, w in right.items() if x not in (rest["gone"] or ())},
        "left": left,
        "a": a,
        "b": named.ours(centre.b),
    }


def _balanced(named: NamedClaim, block: list[list[Expr]], w: list[Expr], first: Symbol) -> Any:
    """The block with each diagonal entry as the null vector gives it, from the others of its row.

    Then its pivots are sums of positive terms, though new infections enter several classes.
    """
    model, gains = named.model, named.result("reproduction").F
    others = [i for i, x in enumerate(model.infected) if x != first]
    if all(gains[i, j] == 0 for i in others for j in others):
        return block
    rows = [list(row) for row in block]
    for i in (i for i in others if w[i] != 0 and named.claim.proves(above(w[i]))):
        rows[i][i] = -sp.Add(*(e * w[j] for j, e in enumerate(rows[i]) if j != i)) / w[i]
    return rows


def _compare(named: NamedClaim, theorem: Theorem) -> None:
    claim, d, printed = named.claim, named.d, named.claim.printed
    regular, condition = unequal(theorem.witnesses["a"]), theorem.witnesses["condition"]
    within = [printed] if named.kind == "backward_if" else []
    if condition in (sp.true, sp.false) and claim.proves(regular):
        return _state(named, theorem)
    if within and claim.proves(rises := above(regular.lhs), *within):

        def hint(_: Basic) -> list[Any]:
            return [d.aid("By the hypotheses,", rises)]

        return _state(named, theorem.helped(regular=hint))
    if claim.fails(theorem, regular):
        with d.instance(OFF_BOUNDARY, regular):
            return _state(named, theorem)
    if printed is sp.false or (named.kind != "backward_only_if" and not is_strict(printed)):
        return _on_boundary(named, theorem)
    d.assume(regular, text=REGULAR)
    return _state(named, theorem)


def _state(named: NamedClaim, theorem: Theorem) -> None:
    condition = theorem.witnesses["condition"]
    show_sign(named.d, condition)
    cross_check_side(named.claim, named.system, condition, {})
    named.claim.claim("", named.d.apply(theorem))


def _on_boundary(named: NamedClaim, theorem: Theorem) -> None:
    """A condition that takes in a = 0 is refuted at values where the next order is forward."""
    claim, d, parameter = named.claim, named.d, theorem.claim["parameter"]
    edge, others = theorem.witnesses["condition"], set(named.model.parameters) - {parameter}
    flat = equal(edge.lhs, edge.rhs) if edge.is_Relational else equal(theorem.witnesses["a"])
    answer = claim.ask(sp.false, flat, claim.printed, example=d.typical)
    if point := rational_part(answer, sorted(others, key=str)):
        model = named.model.substitute(point)
        onset = Onset(model, threshold_of(model, parameter))
        if onset.is_flat and onset.flat_condition is sp.false:
            totals = [law.xreplace(point) for law in named.system.totals]
            witnesses = onset.witnesses(totals, cubic=True) | {"condition": sp.false}
            there = Theorem(theorem.kind, theorem.claim, witnesses, THIRD_ORDER)
            with d.instance(ON_BOUNDARY, pinned(point)):
                d.step(NEXT_ORDER, onset.c)
                return claim.claim("", d.apply(there))
    raise NotDerivedError(UNSETTLED)
