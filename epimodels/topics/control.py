"""Control thresholds: the values of a parameter that bring R0 below 1, or end an infection."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import pairwise
from typing import Any, Literal

import mpmath
from mpmath import mpf
from sympy import Pow

from checks.errors import NotDerivedError
from epimodels import numeric
from epimodels.numeric.arithmetic.matrices import ROUNDING
from epimodels.numeric.points import between, precise, real
from epimodels.numeric.results.crossings import zeros_and_poles
from epimodels.numeric.results.disease_free import healthy_part
from epimodels.numeric.system import System
from epimodels.symbolic.preparation import Setting
from epimodels.topics import reproduction, threshold
from epimodels.topics.measuring import admissible, moving, varied
from epimodels.topics.numbers import Control, Span, Turn
from epimodels.topics.topic import Measure, Topic

Interval = tuple[mpf, mpf]
Fate = Literal["invades", "level", "fades", "hostless", "unknown"]


@precise
def measure(setting: Setting, folds: tuple[tuple[Turn, ...], bool]) -> Control:
    """Cut the admissible range wherever R0 = 1 or an endemic state comes or goes."""
    parameter, allowed = varied(setting), admissible(setting)
    if not allowed:
        raise NotDerivedError(f"the assumptions leave {parameter} no room to vary")
    crossings, known = ([], True) if setting.has_no_r0 else threshold.crossings(setting)
    critical, ends = [c.value for c in crossings], (allowed[0][0], allowed[-1][1])
    endemic = numeric.endemic_ranges(
        setting.model,
        None,
        parameter,
        **setting.keywords,
        landmarks=[*critical, *(mpf(turn.value) for turn in folds[0])],
        within=ends,
    )
    cuts = [*critical, *(end for interval in endemic for end in interval), *_edges(setting)]
    pieces = [piece for interval in allowed for piece in _cut(interval, cuts)]
    fates = {piece: _fate(setting, between(*piece)) for piece in pieces}
    empty = [x for x in pieces if not any(a < real(between(*x)) < b for a, b in endemic)]
    eradicated = [x for x in empty if fates[x] in ("fades", "level", "hostless")]
    if not eradicated and any(fates[x] == "unknown" for x in empty):
        raise NotDerivedError(
            "where there is no endemic state, there is no stable population without infection"
            " either, so the infection may grow without bound"
        )
    has_r0 = set(fates.values()) != {"unknown"}
    is_epidemic = setting.rest is not None and not setting.rest.isolated
    limits = [(r0_limit(setting, end), float(end)) for end in ends if has_r0]
    r0_at_best, best = min((x for x in limits if x[0] is not None), default=(None, None))
    return Control(
        admissible=_spans(allowed),
        below_one=_spans(x for x in pieces if fates[x] == "fades") if has_r0 else None,
        eradicated=None if is_epidemic else _spans(eradicated),
        unbounded=() if is_epidemic else _spans(x for x in empty if fates[x] == "invades"),
        complete=known and endemic.complete,
        r0_limit=r0_at_best,
        limit_at=best,
        hostless=_spans(x for x in empty if fates[x] == "hostless"),
    )


def _edges(setting: Setting) -> Iterator[mpf]:
    """Where a state without infection may come or go, and the growth rate may jump."""
    parameter, values = varied(setting), setting.model.values
    levels = {level for state in setting.candidates for level in state.values()}
    powers = (power for level in levels for power in level.atoms(Pow))
    for level in levels | {power.base for power in powers if not power.exp.is_integer}:
        if level.has(parameter) and level.free_symbols <= {parameter, *values}:
            yield from zeros_and_poles(level, parameter, values)


def _cut(interval: Interval, cuts: Sequence[mpf]) -> list[Interval]:
    """Cuts that are one in double precision count as one."""
    low, high = interval
    inner = {float(x): x for x in sorted(cuts) if float(low) < float(x) < float(high)}
    return list(pairwise([low, *inner.values(), high]))


def _spans(pieces: Iterable[Interval]) -> tuple[Span, ...]:
    found: list[Span] = []
    for low, high in pieces:
        start = found.pop()[0] if found and found[-1][1] == float(low) else float(low)
        found.append((start, float(high)))
    return tuple(found)


def _fate(setting: Setting, value: Any) -> Fate:
    """What becomes of a rare infection. That is unknown if the hosts do not rest without it."""
    if setting.has_no_r0:
        return "unknown"
    model, point, keywords = setting.model, {varied(setting): value}, moving(setting).keywords
    try:
        state = numeric.disease_free_state(model, point, **keywords)
    except NotDerivedError:
        # The chosen state is gone: the hosts settle at another, die out, or grow without bound.
        model, keywords = replace(model, disease_free={}), {"conserved": setting.totals}
        try:
            state = numeric.disease_free_state(model, point, **keywords)
        except numeric.NoDiseaseFreeStateError:
            return "unknown"
    healthy = healthy_part(System.of(model, point, setting.totals))
    is_unstable = False
    with suppress(NotDerivedError):
        is_unstable = bool(model.uninfected) and any(z.real > 0 for z in healthy.eigenvalues(state))
    try:
        growth = numeric.growth_rate(model, point, **keywords)
    except NotDerivedError:
        if any(state.values()) or not model.uninfected:
            raise
        return "unknown" if is_unstable else "hostless"  # An incidence S*I/N has no slope there.
    if growth > ROUNDING:
        return "invades"
    # R0 may be exactly 1 over a whole range, if the parameter has no part in it.
    return "unknown" if is_unstable else "fades" if growth < 0 else "level"


def r0_limit(setting: Setting, end: mpf) -> float | None:
    """R0's limit at an end of the range, if two values very close to it show a finite one."""
    parameter = varied(setting)
    scale = real(setting.model.values.get(parameter) or 1)
    steps = (mpf(10) ** -12, mpf(10) ** -24)
    if mpmath.isinf(end):
        values = [scale / step for step in steps]
    else:
        inward = scale - end or (-end if end == admissible(setting)[-1][1] else end)
        values = [end + inward * step for step in steps]
    try:
        far, near = (reproduction.measure(moving(setting), {parameter: x}) for x in values)
    except NotDerivedError:
        return None
    if math.isclose(far, near, rel_tol=1e-4):
        return float(f"{near:.12g}")
    return 0.0 if near < far / 10 else None


def to_json(control: Control | None) -> dict[str, Any]:
    """JSON has no infinity, so an end that is not there is null."""

    def finite(value: Any) -> Any:
        if isinstance(value, tuple):
            return [finite(entry) for entry in value]
        return None if value == math.inf else value

    return {"control": control and {key: finite(value) for key, value in asdict(control).items()}}


TOPIC = Topic(
    numbers=(Measure("numeric.control", measure, needs=("numeric.folds",), to_json=to_json),),
)
