"""Who moves where: the arrows of a flow diagram, read off a model's equations."""

from collections import defaultdict

import sympy as sp
from sympy import Expr, Symbol

from epimodels.structure.flows import flows, terms
from epimodels.structure.model import Model

Route = tuple[Symbol | None, Symbol | None]
"""From one compartment to another; None is the outside."""


def transfers(model: Model) -> dict[Route, Expr]:
    """The rate along each route. Each equation is the sum of its inflows less its outflows.

    A gain is a transfer if a compartment that it depends on loses the same term. So what is
    produced without loss to the producer, such as virus, comes from the outside.

    >>> transfers(Model({"S": "m - b*S*I", "I": "b*S*I - g*I"}, infected=["I"]))
    {(None, S): m, (S, I): I*S*b, (I, None): I*g}
    """
    found: dict[Route, list[Expr]] = defaultdict(list)
    for flow in flows(model):
        left = dict(flow.losses)
        for target, gain in flow.gains.items():
            for source in sorted(flow.needs & left.keys(), key=model.states.index):
                shared = _shared(
                    gain, left[source], sp.Add(*flow.gains.values()), flow.losses[source]
                )
                found[source, target].append(shared * flow.shape)
                left[source], gain = left[source] - shared, gain - shared
            found[None, target].append(gain * flow.shape)
        for source, loss in left.items():
            found[source, None].append(loss * flow.shape)
    rates = {route: _collected(parts) for route, parts in found.items()}
    return {route: rate for route, rate in rates.items() if rate != 0}


def _shared(gain: Expr, loss: Expr, all_gains: Expr, whole_loss: Expr) -> Expr:
    """The part of a gain that a loss pays for. Shares such as p and 1 − p count together."""
    if set(terms(all_gains)) <= set(terms(whole_loss)):
        return gain
    available = terms(loss)
    common = [t for t in terms(gain) if t in available and not t.could_extract_minus_sign()]
    rest = [t for t in terms(gain) if t not in common]
    return gain if common and all(t.could_extract_minus_sign() for t in rest) else sp.Add(*common)


def _collected(parts: list[Expr]) -> Expr:
    """The sum, with one term for each denominator and its common factors taken out."""
    above: dict[Expr, Expr] = defaultdict(lambda: sp.S.Zero)
    for part in parts:
        numerator, denominator = sp.fraction(part)
        above[denominator] += numerator
    return sp.Add(*(_shortest(top) / bottom for bottom, top in above.items()))


def _shortest(total: Expr) -> Expr:
    total = sp.factor_terms(total, sign=False)
    names = sorted(total.free_symbols, key=str) if total.is_Add else []
    return min([total, *(sp.collect(total, name) for name in names)], key=sp.count_ops)
