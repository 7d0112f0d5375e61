"""The numeric routes that only this paper needs. Those of any model are ``model.numerically``."""

from typing import Any

import mpmath

from derivations.safan.model import S0, S1, I, alpha, beta, model, mu, numerically, r
from epimodels import numeric
from epimodels.numeric.routes import Point, Route


def nearest_prevalence(point: Point) -> Any:
    """Of the endemic prevalences, the one that is closest to the point's own."""
    return min(numerically.prevalences(point), key=lambda root: abs(root - point[I]))


def episode_number(point: Point) -> Any:
    """One plus the growth rate of I times the length of an episode."""
    return 1 + numeric.jacobian(model, point, point)[1, 1] / (point[alpha] + point[mu])


def case_number(point: Point) -> Any:
    """New cases in each episode, summed over a life's episodes as a geometric series."""
    episode, force = 1 / (point[alpha] + point[mu]), point[r] * point[beta] * point[I]
    again = point[alpha] * episode * force / (force + point[mu])
    return point[beta] * point[S0] * episode / (1 - again)


def both_numbers(point: Point) -> list[Any]:
    return [episode_number(point), case_number(point)]


def effort(point: Point) -> Any:
    """The contact rate over that of the turning point, or else over that of the threshold."""
    turns = numeric.folds(model, point)
    return point[beta] / (turns[0].value if turns else numerically.threshold(point))


def final_prevalence(point: Point) -> float:
    """The limit of I, by integration from the point's own state."""
    return round(float(numerically.limit(point)[I]), 15)


def final_from(*start: float) -> Route:
    """``final_prevalence`` from a fixed state."""
    return lambda point: final_prevalence(point | dict(zip((S0, I, S1), start, strict=True)))


def prevalence_slope(point: Point, contact_rate: Any, order: int) -> Any:
    """A derivative of the highest prevalence in the contact rate, by finite differences."""
    return mpmath.diff(
        lambda value: numerically.prevalences(point | {beta: value})[-1],
        contact_rate,
        order,
        h=contact_rate * mpmath.mpf(10) ** -12,
    )


def ratio_by_secant(point: Point) -> Any:
    """The r at which S1 is at rest; its rate is linear in r."""
    at_0, at_1 = (numerically.rates(point | {r: value})[2] for value in (0, 1))
    return at_0 / (at_0 - at_1)


def least_value(point: Point) -> Any:
    """The minimum of the parabola through three values of -(mu + beta*I) I'/I, with S0 at rest."""
    heights = []
    for x in (1, 2, 3):
        leaving = point[mu] + point[beta] * x
        naive = point[mu] / leaving
        _, rate, _ = numerically.rates(point | {S0: naive, I: x, S1: 1 - naive - x})
        heights.append(-leaving * rate / x)
    low, middle, high = heights
    return middle - (high - low) ** 2 / (8 * (high - 2 * middle + low))
