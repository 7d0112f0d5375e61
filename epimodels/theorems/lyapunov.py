"""Lyapunov functions, and the algebraic hypotheses of LaSalle's invariance principle.

Each function that takes a ``Derivation`` writes lemmas on it, for the region that its present
hypotheses describe. A lemma that is false leaves the claim undecided.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from checks.formulas.calculus import Field, at
from checks.page.derivation import Derivation
from checks.page.entries import Obligation
from checks.page.statements import Equal

State = Mapping[Symbol, Any]


def volterra_function(equilibrium: State) -> Expr:
    """The sum of x - x* - x* log(x/x*) over the compartments, with x alone where x* is 0.

    Its sublevel sets are compact, and keep clear of each face x = 0 that the equilibrium is not on.

    >>> S, I = sp.symbols("S I")
    >>> volterra_function({S: 1, I: 0})
    I + S - log(S) - 1
    """
    return sp.Add(
        *(x if rest == 0 else x - rest - rest * sp.log(x / rest) for x, rest in equilibrium.items())
    )


def positive_definite(function: Expr, equilibrium: State) -> sp.Basic:
    """The condition that a function is zero at the equilibrium, and positive at any other state."""
    there = sp.And(*(sp.Eq(x, rest) for x, rest in equilibrium.items()))
    return sp.And(sp.Eq(at(function, equilibrium), 0, evaluate=False), sp.Or(function > 0, there))


def mean_excess(d: Derivation, name: Symbol, *terms: Expr, using: Iterable[Any] = ()) -> Obligation:
    """Name the excess of a sum of n positive terms with product 1 over n, and prove its sign.

    The lemma that is returned says that the excess is positive, or else zero with every term 1.
    """
    definition = d.let(
        f"The following {len(terms)} terms have the product 1. Their sum exceeds {len(terms)} by",
        name,
        sp.Add(*terms) - len(terms),
    )
    balanced = sp.And(sp.Eq(name, 0), *(sp.Eq(term, 1) for term in terms))
    return d.lemma(
        "As the arithmetic mean is at least the geometric one, this is positive unless each is 1.",
        sp.Or(name > 0, balanced),
        using=[definition, *using],
    )


def lasalle(
    d: Derivation,
    field: Field,
    function: Expr,
    equilibrium: State,
    conclusion: str,
    *,
    rate: Expr | None = None,
    settled: Sequence[Symbol] | None = None,
    using: Iterable[Any] | None = None,
) -> None:
    """Show that the equilibrium is the only invariant set on which a function stops falling.

    ``rate`` is the function's derivative along solutions, in a form whose sign is plain; it is
    proved to be that. ``settled`` lists the compartments, by default all, that have their
    equilibrium values wherever the rate is zero. ``using`` helps to prove these two signs.

    The caller shows that each solution stays in a compact part of the region, as it does if the
    region is invariant and the function is a ``volterra_function``. For stability as well as
    attraction, the caller also proves ``positive_definite``.
    """
    hints = None if using is None else list(using)
    settled = field.states if settled is None else settled
    if not set(at_rest := field.at_rest(equilibrium)) <= set(d.hypotheses):
        d.lemma("The state is an equilibrium.", sp.And(*at_rest))
    if rate is None:
        rate = field.ddt(function)
    else:
        d.lemma(
            "Along solutions, the function changes at this rate.", Equal(field.ddt(function), rate)
        )
    d.lemma("So the function never increases.", sp.Le(rate, 0, evaluate=False), using=hints)
    in_place = [sp.Eq(x, equilibrium[x]) for x in settled]
    d.lemma(
        "It decreases strictly, except on this set.",
        sp.Or(sp.Lt(rate, 0, evaluate=False), sp.And(*in_place)),
        using=hints,
    )
    if others := [x for x in field.states if x not in settled]:
        staying = [sp.Eq(field.ddt(x), 0, evaluate=False) for x in settled]
        with d.case("Take a solution that stays in that set.", in_place, staying):
            d.lemma("It is the equilibrium.", Equal(others, [equilibrium[x] for x in others]))
    d.cite("LaSalle", conclusion)
