"""Control thresholds and the eradication effort, in words."""

import math
from collections.abc import Iterator, Sequence

from sympy import Symbol

from epimodels.analyze import Analysis
from epimodels.topics.numbers import Control, Effort, Numbers, Span

R0 = Symbol("R0", commutative=False)
"""Unlike any name of a model's."""
Phrase = list[str | Symbol | float]
"""Words, names and numbers, which the terminal and the report each set in their own way."""


def thresholds(analysis: Analysis, numbers: Numbers) -> Iterator[Phrase]:
    """Nothing for a mere rate of transmission, of which the effort says all."""
    control, p = numbers.control, analysis.parameter
    if control is None or _is_plain(control):
        return
    below, gone = control.below_one, control.eradicated
    if below and below == gone:
        yield [R0, " is below 1, and no endemic state is left, ", *_where(p, below, control)]
    elif below is not None:
        yield [R0, " is below 1 ", *_where(p, below, control)]
    if gone and _ends(gone) != _ends([*(below or ()), *control.hostless]):
        counts = "; this is the bound that counts" if below else ""
        yield ["the endemic states are gone only ", *_where(p, gone, control), counts]
    elif below and gone == ():
        yield ["that is not enough: there are endemic states at all these values"]
    if control.unbounded:
        yield [
            *_where(p, control.unbounded, control),
            " it invades and has no endemic state: it grows without bound, or wipes out its hosts",
        ]
    if control.hostless:
        yield [*_where(p, control.hostless, control), " the hosts die out even without infection"]
    is_best = not gone or (control.r0_limit or 0) < (numbers.r0 or 0)
    is_trivial = control.r0_limit == control.limit_at == 0
    if control.r0_limit is not None and control.limit_at is not None and is_best and not is_trivial:
        far = math.isinf(control.limit_at)
        way: Phrase = [" grows without bound"] if far else [" tends to ", control.limit_at]
        yield [R0, " tends to ", control.r0_limit, " as ", p, *way]
    if not control.complete:
        yield ["these come from a numeric search, which may have missed other ranges"]


def _ends(spans: Sequence[Span]) -> set[float]:
    """Those of their union."""
    return {low for low, _ in spans} ^ {high for _, high in spans}


def _is_plain(control: Control) -> bool:
    spans = control.below_one if control.eradicated is None else control.eradicated
    from_zero = spans is not None and len(spans) == 1 and spans[0][0] == 0
    return from_zero and control.limit_at == control.r0_limit == 0 and not control.unbounded


def _where(parameter: Symbol, spans: Sequence[Span], control: Control) -> Phrase:
    if not spans or spans == control.admissible:
        some = "every" if spans else "no"
        return [
            f"for {some} {'admissible' if control.complete else 'sampled'} value of ",
            parameter,
        ]
    phrase: Phrase = ["for ", parameter]
    for place, (low, high) in enumerate(spans):
        phrase += [" or"] if place else []
        if low and high < math.inf:
            phrase += [" between ", low, " and ", high]
        else:
            phrase += [" above ", low] if low else [" below ", high]
    return phrase


def effort(analysis: Analysis, found: Effort) -> Phrase:
    p = analysis.parameter
    value = float(analysis.model.values[p])
    side, verb = ("above", "rise") if found.control else ("below", "fall")
    where: Phrase = [f" {side} ", found.target]
    if found.returns_at is not None:
        low, high = sorted((found.target, found.returns_at))
        where = [" between ", low, " and ", high]
    control = analysis.numeric and analysis.numeric.control
    verdict = "is left" if control and control.complete else "was found"
    phrase: Phrase = [f"no endemic state {verdict} with ", p, *where]
    if found.factor <= 1:
        phrase += [", as it is now"]
    elif value:
        change = abs(found.target / value - 1)
        amount = f"{change:.1%}" if change >= 0.001 else f"{100 * change:.2g}%"
        phrase += [", so ", p, f" must {verb} by {amount}"]
    else:
        phrase += [", so ", p, " must rise from 0 to ", found.target]
    if found.returns_at is not None:
        phrase += [f"; {side} ", found.returns_at, " the infection returns"]
    return phrase
