"""The step that Theorems 4 and 5 leave out: that solutions stay where their conditions hold."""

from collections.abc import Mapping, Sequence
from typing import Any

from sympy import Basic, Expr, Matrix, Symbol

from checks.formulas.calculus import at, carry_out
from checks.formulas.logic import every
from checks.page.derivation import Derivation
from checks.page.layout import apply_folded
from checks.page.statements import Equal
from checks.page.theorem import Theorem
from derivations.naji_muhseen.model import numerically
from derivations.naji_muhseen.states import flow


def refute_invariance(
    d: Derivation,
    conditions: Sequence[Basic],
    edge: Expr,
    example: Mapping[Symbol, Any],
    **signs: Sequence[Expr],
) -> None:
    """The conditions say that the ``sides`` are not negative, and the ``strict`` ones positive.

    At the example one of these, the ``edge``, is zero and falls.
    """
    d.start_from(example)
    rate = flow.ddt(edge)
    d.cross_check("Its rate, by a difference", rate, numerically.rate_of(edge))
    values = at(Matrix([edge, rate]), example)
    d.lemma(
        "At the point below it is zero, and has a negative rate.", Equal(values, carry_out(values))
    )
    claim = {"field": flow, "value": every(conditions)}
    with d.instance("A solution through such a point comes from inside the set, and leaves."):
        leaves = apply_folded(
            d,
            "The conditions are read as signs of functions, this one among them.",
            Theorem("invariant", claim, {**signs, "leaves": edge}),
        )
        d.claim("If solutions stayed, no state would be such a point.", leaves, example=example)
