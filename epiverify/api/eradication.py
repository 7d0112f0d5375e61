"""The effort to eradicate an infection, from a survey of its endemic state."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Rational

from checks.errors import InputError, place
from checks.formulas.parser import parse_number
from derivations.safan import survey as formulas

CLASSES = ("naive", "infected", "recovered")
CONFIDENCE = 0.95
DRAWS = 20_000
ROUNDING = Rational(15, 1000)
"""How far from 1 rounded proportions may add up."""


@dataclass(frozen=True)
class Effort:
    """What a survey says under the model of Safan, Heesterbeek and Dietz (2006)."""

    r: float
    """The susceptibility of the recovered, relative to the naive."""
    beta: float
    r0: float
    effort: float
    """The factor by which the contact rate must fall for the infection to die out."""
    interval: tuple[float, float] | None
    """A 95% interval for the effort, if the survey gave counts."""
    branch: str
    """``stable``, ``unstable`` or ``turning point``."""
    critical_beta: float
    backward: bool
    sample_size: int | None
    warnings: tuple[str, ...]


def eradication_effort(
    naive: Any,
    infected: Any,
    recovered: Any,
    *,
    alpha: Any,
    mu: Any,
    counts: bool | None = None,
    seed: int = 0,
) -> Effort:
    """Apply equations (6) and (7) to proportions, percentages or counts.

    ``alpha`` is the recovery rate and ``mu`` the death rate. Whole numbers are counts unless they
    add up to 100; ``counts`` settles it. A survey that the model cannot produce raises
    ``InputError``.

    >>> result = eradication_effort(0.028, 0.261, 0.711, alpha=10, mu=0.015)
    >>> round(result.effort, 3), round(result.r0, 3), result.branch
    (1.168, 0.199, 'stable')
    """
    alpha, mu = positive_rate("alpha", alpha), positive_rate("mu", mu)
    numbers = []
    for name, given in zip(CLASSES, (naive, infected, recovered), strict=True):
        with place(name):
            numbers.append(parse_number(given))
    size, warnings = _sample_size(numbers, counts)
    S0, I, S1 = (number / sum(numbers) for number in numbers)
    r, beta = formulas.reinfection_ratio(S0, I, S1, alpha, mu), formulas.contact_rate(S0, I, mu)
    if r < 0:
        raise InputError(
            f"the model cannot produce this survey: the recovered die faster (mu*recovered = "
            f"{_short(mu * S1)}) than they are replaced (alpha*infected = {_short(alpha * I)}), "
            "so r would be negative; are alpha and mu in the same unit of time?"
        )
    backward = bool(r > formulas.backward_threshold(alpha, mu))
    if backward:
        effort = formulas.effort_backward(S0, I, S1, r, sqrt=lambda x: sp.sqrt(sp.Float(x, 40)))
    else:
        effort = formulas.effort_forward(S0, S1, r)
    sign = sp.sign(formulas.branch_sign(S0, I, S1, alpha, mu))
    if sign < 0:
        warnings.append(
            "this state is on the unstable branch: the formulas hold, but a population would not "
            "rest there, so it is probably not at equilibrium"
        )
    if any(x and not 1e-100 < x < 1e100 for x in (S0, I, S1, r, beta, alpha, mu)):
        raise InputError("these numbers are too large or too small to be a survey")
    interval = _interval(numbers, float(alpha), float(mu), float(effort), seed) if size else None
    return Effort(
        r=float(r),
        beta=float(beta),
        r0=float(beta / (alpha + mu)),
        effort=float(effort),
        interval=interval,
        branch={1: "stable", 0: "turning point", -1: "unstable"}[int(sign)],
        critical_beta=float(beta / effort),
        backward=backward,
        sample_size=size,
        warnings=tuple(warnings),
    )


def positive_rate(name: str, value: Any) -> Rational:
    with place(name):
        rate = parse_number(value)
        if rate <= 0:
            raise InputError(f"a rate must be positive, not {_short(rate)}")
    return rate


def whole_of(numbers: list[Rational]) -> int | None:
    """1 for proportions, 100 for percentages, and otherwise ``None``."""
    if all(number.is_Integer for number in numbers):
        return 100 if sum(numbers) == 100 else None
    return next((whole for whole in (1, 100) if abs(sum(numbers) / whole - 1) <= ROUNDING), None)


def _sample_size(numbers: list[Rational], counts: bool | None) -> tuple[int | None, list[str]]:
    for name, number in zip(CLASSES, numbers, strict=True):
        if number < 0:
            raise InputError(f"{name} is negative")
    for name in ("infected", "naive", "recovered"):
        if numbers[CLASSES.index(name)] == 0:
            raise InputError(
                f"{name} is 0, but all three classes are present in an endemic state, and no other "
                "state says anything about the contact rate"
            )
    total, integers = sum(numbers), all(number.is_Integer for number in numbers)
    if counts and not integers:
        raise InputError("counts must be whole numbers")
    if integers and (counts or (counts is None and total != 100)):
        if total > 10**15:
            raise InputError("these numbers are too large to be counts")
        doubt = f"read as counts of {total} people; if they are rounded percentages, add % signs"
        return int(total), [doubt] if counts is None and abs(total - 100) == 1 else []
    whole = whole_of(numbers) or (100 if integers and abs(total - 100) == 1 else None)
    if whole is None:
        raise InputError(
            f"the three classes add up to {_short(total)}; give proportions that add up to 1, "
            "percentages that add up to 100, or whole counts"
        )
    if integers and counts is None:
        return None, ["read as percentages; if they are counts of 100 people, add --counts"]
    rescaled = f"the three classes add up to {_short(total)}, and were rescaled to {whole}"
    return None, [rescaled] if abs(total / whole - 1) > 1e-6 else []


def _interval(
    counts: list[Rational], alpha: float, mu: float, estimate: float, seed: int
) -> tuple[float, float]:
    """Jeffreys' interval: quantiles of the effort over the Dirichlet law of the proportions."""
    import numpy as np

    weights = [float(count) + 0.5 for count in counts]
    S0, I, S1 = np.random.default_rng(seed).dirichlet(weights, DRAWS).T
    r = formulas.reinfection_ratio(S0, I, S1, alpha, mu)
    with np.errstate(invalid="ignore", divide="ignore"):
        efforts = np.where(
            r > formulas.backward_threshold(alpha, mu),
            formulas.effort_backward(S0, I, S1, r, sqrt=np.sqrt),
            formulas.effort_forward(S0, S1, r),
        )
    # A draw with r < 0 is not a state of the model.
    low, high = np.quantile(efforts[r >= 0], [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    # The effort is least at the turning point, so near it nearly every draw exceeds the estimate.
    return min(float(low), estimate), max(float(high), estimate)


def _short(number: Rational) -> str:
    return f"{float(number):.6g}"
