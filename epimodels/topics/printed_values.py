"""The claim that a printed number is right to its digits, at the file's values."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Rational

from checks.errors import NotDerivedError
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import at_least, at_most, every, pinned
from epimodels import numeric
from epimodels.claims.open_claim import STATES, OpenClaim
from epimodels.claims.remarks import FOUND
from epimodels.numeric.arithmetic.conditions import holds_at
from epimodels.structure.ranges import require_values
from epimodels.symbolic.preparation import Setting, prepare
from epimodels.topics import oscillation, reproduction, threshold, turning
from epimodels.topics.measuring import varied

MARGIN = Rational(1, 10**9)
"""Relative. The numeric routes are far closer than this."""

Interval = tuple[Rational, Rational]
Candidates = tuple[list[float], bool]
"""The values that a quantity has, and whether no other can lie in the printed interval."""


def value(claim: OpenClaim) -> None:
    d, model, of = claim.d, claim.model, claim.printed["of"]
    printed = Decimal(claim.printed["printed"])
    unit = Rational(10) ** int(printed.as_tuple().exponent)
    interval = tuple(Rational(*printed.as_integer_ratio()) + side * unit / 2 for side in (-1, 1))
    needed = model.parameters if isinstance(of, str) else of.free_symbols
    require_values(model, besides=set(model.parameters) - set(needed))
    conditions = (c for c in claim.spec.assume if c.free_symbols <= model.values.keys())
    if not all(holds_at(evaluated(condition), model.values) for condition in conditions):
        raise NotDerivedError("the file's values do not meet the claim's assumptions")
    d.entries.clear()  # A value may be 0, which the general domain leaves out.
    d.hypotheses = ()
    d.start_from(model.values)
    d.assume(pinned(model.values), text="The parameters have the file's values.")
    if isinstance(of, str):
        name, route = ROUTES[of]
        found, complete = route(prepare(model).at_values, interval)
    else:
        name, found, complete = "the formula", [numeric.evaluate(evaluated(of), model.values)], True
    nearest = min(map(float, found), key=lambda x: abs(x - float(printed)), default=None)
    if nearest is not None and _meets(_around(nearest), interval):
        scale = max(unit, 1)
        text = name[0].upper() + name[1:] + (f", in units of {scale}" if unit > 1 else "")
        d.reproduce(text, nearest / scale, f"{printed / int(scale):f}")
    elif not complete:
        raise NotDerivedError(f"{name} was not found there, but the search may have missed it")
    elif nearest is None:
        d.argue(f"The exact numeric route shows that {name} does not exist here.")
        d.step(f"{FOUND}{name} does not exist.")
        d.claim("It is claimed to exist.", sp.false, example=model.values)
    else:
        quantity = _enclosed(claim, name, nearest) if isinstance(of, str) else of
        d.step(f"{FOUND}{name} is {nearest:.{max(6, len(printed.as_tuple().digits) + 2)}g}.")
        claim.claim(STATES, _within(quantity, interval))


def _enclosed(claim: OpenClaim, name: str, number: float) -> Expr:
    x = claim.symbol("computed")
    claim.d.argue(f"The numeric route computes {name}; of several, this is the nearest.")
    claim.d.assume(_within(x, _around(number)), text="It gives")
    return x


def _around(number: float) -> Interval:
    centre = Rational(f"{number:.12g}")
    return centre - abs(centre) * MARGIN, centre + abs(centre) * MARGIN


def _meets(one: Interval, other: Interval) -> bool:
    return bool(one[0] <= other[1] and other[0] <= one[1])


def _within(quantity: Expr, interval: Interval) -> Basic:
    return every([at_least(quantity, interval[0]), at_most(quantity, interval[1])])


def _r0(setting: Setting, _: Interval) -> Candidates:
    return [reproduction.measure(setting)], True


def _critical_values(setting: Setting, _: Interval) -> Candidates:
    found, complete = threshold.crossings(setting)
    return [crossing.value for crossing in found], complete


def _folds(setting: Setting, _: Interval) -> Candidates:
    turns, complete = turning.measure(setting)
    return [turn.value for turn in turns], complete


def _rc(setting: Setting, _: Interval) -> Candidates:
    turns, complete = turning.measure(setting)
    found = [turn.r0 for turn in turns if turn.r0 is not None]
    return found, complete and len(found) == len(turns)


def _hopf_points(setting: Setting, interval: Interval) -> Candidates:
    """A sweep can miss one, so the equilibria at both ends must also be equally unstable."""

    def instability(end: Rational) -> Any:
        found = numeric.endemic_equilibria(
            setting.model, {varied(setting): end}, **setting.keywords
        )
        return [sum(z.real > 0 for z in e.eigenvalues) for e in found] if found.complete else None

    ends = [instability(end) for end in interval if end > 0]
    unchanged = len(ends) == 2 and ends[0] is not None and ends[0] == ends[1]
    found = [hopf.value for hopf in oscillation.measure(setting)]
    return found, unchanged and bool(found)


ROUTES: dict[str, tuple[str, Callable[[Setting, Interval], Candidates]]] = {
    "r0": ("R0", _r0),
    "critical_value": ("the critical value", _critical_values),
    "fold": ("the turning point", _folds),
    "rc": ("Rc", _rc),
    "hopf": ("the Hopf point", _hopf_points),
}
