"""The families of endemic equilibria on the page, with the lemmas that help to prove them."""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy import Basic

from checks.formulas.calculus import at
from checks.formulas.logic import equal, every, pinned
from checks.page.derivation import Derivation
from checks.page.layout import apply_folded
from checks.page.theorem import Conclusion, Theorem
from epimodels.claims.open_claim import OpenClaim
from epimodels.claims.system import System
from epimodels.structure.domain import signs_of
from epimodels.structure.faces import Absent
from epimodels.structure.model import Model
from epimodels.symbolic.endemic import linear_sums
from epimodels.theorems.families import Family

MATCH = "So the endemic equilibria are exactly these roots."


def counted(count: int) -> str:
    return f"So the endemic equilibria are exactly the admissible roots, whose number is {count}."


def matched(d: Derivation, theorem: Theorem) -> Conclusion:
    """Apply a theorem on the families, with its many lemmas behind one sentence."""
    return apply_folded(d, MATCH, theorem)


def show_families(claim: OpenClaim, families: Sequence[Family]) -> None:
    which = "equilibria with the same empty classes" if families[1:] else "endemic equilibria"
    for found in (family.polynomial for family in families):
        claim.d.step(f"The {which} are roots of", found.expression)
        if state := {x: value for x, value in found.coordinates.items() if x != found.variable}:
            claim.d.step("Their other classes are", every(pinned(state)))


def with_balances(
    claim: OpenClaim, system: System, model: Model, patterns: Sequence[Absent], theorem: Theorem
) -> Theorem:
    """Sums of the equations in which the nonlinear flows cancel are zero at rest too."""
    sums = (
        sp.Add(*(w * system.field.ddt(x) for w, x in zip(weights, model.states, strict=True)))
        for weights in linear_sums(model, model.states, signs_of(model).ring)
    )
    d, balances = claim.d, [equal(total) for total in sums if total.is_Add]
    hints: dict[str, Any] = {}
    for i, absent in enumerate(patterns if balances else ()):

        def hint(_: Basic, absent: Absent = absent) -> list[Any]:
            there = every(at(b, dict.fromkeys(absent, sp.S.Zero)) for b in balances)
            return [d.aid("These sums of the equations are zero.", there), *d.hypotheses]

        hints |= {f"to{i}": hint, f"none{i}": hint}
    return theorem.helped(**hints)
