"""Figures 2 and 3: the numbers in their text, and the movement of their curves."""

from itertools import pairwise
from typing import Any

from sympy import Expr

from checks.page.derivation import Derivation
from checks.page.verdicts import Verdict
from derivations.knipl_rost import routes
from derivations.knipl_rost.model import (
    CURVES,
    FIGURE_2,
    FIGURE_3A,
    FIGURE_3B,
    eta,
    model,
    numerically,
)
from derivations.knipl_rost.paper import paper
from derivations.knipl_rost.printed import (
    left_11,
    left_vi_1,
    left_vi_3,
    right_11,
    right_vi_1,
    right_vi_3,
)
from epimodels import numeric
from epimodels.numeric.routes import Point


def _curves_move_left(d: Derivation, panel: str) -> list[bool]:
    """Returns whether each curve is backward."""
    points = [routes.with_capacity(values) for values in CURVES[panel]]
    thresholds = [numerically.threshold(point) for point in points]
    folds = [[fold.value for fold in numeric.folds(model, point)] for point in points]
    ends = [min([start, *turns]) for start, turns in zip(thresholds, folds, strict=True)]
    d.observe(
        f"In Figure {panel} the threshold moves left from each curve to the next.",
        _falls(thresholds),
    )
    d.observe("So does the leftmost point of the curve.", _falls(ends))
    return [bool(turns) for turns in folds]


def _falls(values: list[Any]) -> bool:
    return all(a > b for a, b in pairwise(values))


def _sides(d: Derivation, what: str, point: Point, *sides: tuple[Expr, str]) -> None:
    for name, (formula, printed) in zip(("left", "right"), sides, strict=True):
        d.reproduce(f"The {name} side of {what}", numeric.evaluate(formula, point), printed)


@paper.claim(
    "fig-2",
    "In Figure 2, 14.44 < 30.976, every curve is backward, and the curves move left",
    where="Section VI, Figure 2",
    standing=(),
    expect=Verdict.REPRODUCED,
)
def figure_2(d: Derivation) -> None:
    d.step(
        "We keep the caption's $d = 1.8$. Without the plot we cannot tell whether it shares the"
        " misprint of Figure 1; the two printed numbers do not depend on $d$."
    )
    _sides(
        d,
        "the condition in Proposition VI.1",
        FIGURE_2,
        (left_vi_1, "14.44"),
        (right_vi_1, "30.976"),
    )
    for panel in ("2a", "2b"):
        d.observe("All twenty curves are backward.", all(_curves_move_left(d, panel)))


@paper.claim(
    "fig-3a",
    "In Figure 3(a), 1.5288 < 2.8322, and the curves move left and turn backward as ω rises",
    where="Section VI, Figure 3(a)",
    standing=(),
    expect=Verdict.REPRODUCED,
)
def figure_3a(d: Derivation) -> None:
    _sides(d, "the assumption", FIGURE_3A, (left_vi_1, "3.3124"), (right_vi_1, "2.6656"))
    _sides(
        d,
        "the condition in Proposition VI.3",
        FIGURE_3A,
        (left_vi_3, "1.5288"),
        (right_vi_3, "2.8322"),
    )
    backward = _curves_move_left(d, "3a")
    d.observe(
        "The first curves are forward, and the rest are backward.",
        backward == sorted(backward) and backward[-1] and not backward[0],
    )


@paper.claim(
    "fig-3b",
    "In Figure 3(b), 0.956928 > 0.569027, and the curves move left and turn forward as η rises",
    where="Section VI, Figure 3(b)",
    standing=(),
    expect=Verdict.REPRODUCED,
)
def figure_3b(d: Derivation) -> None:
    _sides(d, "the assumption", FIGURE_3B, (left_vi_1, "5.3824"), (right_vi_1, "3.92"))
    least = routes.with_capacity(FIGURE_3B | {eta: 0})
    _sides(
        d, "the condition in Proposition VI.4", least, (left_11, "0.956928"), (right_11, "0.569027")
    )
    backward = _curves_move_left(d, "3b")
    d.observe(
        "The first curves are backward, and the rest are forward.",
        backward == sorted(backward, reverse=True) and backward[0] and not backward[-1],
    )
