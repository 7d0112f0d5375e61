"""Our names that are the author's under another letter.

An author's mean time D may be our T, and our share q their 1 - g. Once that is proved on its
own, a formula of theirs is compared with ours while these names stay closed.
"""

from random import Random
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from checks.formulas.logic import equal
from checks.formulas.trees import names_in
from epimodels.claims.compact.named_claim import NamedClaim


def in_authors_names(named: NamedClaim, *formulas: Expr) -> list[Any]:
    """Hints that define the names beneath these formulas by the author's. Empty if none can be."""
    d, values = named.d, _values(named)
    theirs = [x for x in values if x in named.authors_names]
    options = [*theirs, *(1 - x for x in theirs)]
    wanted, found = set(names_in(*formulas)), dict[Symbol, Expr]()
    for x, definition in reversed(d.names.items()):
        if x in wanted and x not in theirs:
            same = (e for e in options if x in values and e.xreplace(values) == values[x])
            if (other := next(same, None)) is not None:
                found[x] = other
            else:
                wanted |= names_in(definition.rhs)
    if not found:
        return []
    names, replaced = named.definitions(), [d.names[x] for x in found]
    lemmas = [d.aid("In the manuscript's names,", equal(x, e), names) for x, e in found.items()]
    return [*lemmas, *(h for h in d.hypotheses if h not in replaced)]


def _values(named: NamedClaim) -> dict[Symbol, Expr]:
    """The rational ones at a point of no special kind. They only suggest what to prove."""
    random = Random(0)
    values: dict[Symbol, Expr] = {
        p: sp.Rational(random.randrange(1, 10007), 10007) for p in named.model.parameters
    }
    for x, definition in named.d.names.items():
        formula = definition.rhs
        if (
            formula.is_rational_function()
            and (value := formula.xreplace(values).doit()).is_Rational
        ):
            values[x] = value
    return values
