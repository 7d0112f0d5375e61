"""The condition for a backward bifurcation, without the factors whose sign is settled."""

from collections.abc import Callable

import sympy as sp
from sympy import Basic

from checks.algebra.ratio import Ratio
from checks.algebra.signs import NEGATIVE, NONPOSITIVE, POSITIVE
from checks.errors import NotDerivedError
from epimodels.symbolic.compact.centre import NullVectors
from epimodels.symbolic.compact.notation import weight
from epimodels.symbolic.compact.threshold import AtThreshold

PLAIN = 70
"""Up to this weight, a condition is written without the names of coefficients."""
MOST_ADDED = 200


class Direction:
    """``margin`` has the sign of a, and is free of the bifurcation parameter."""

    def __init__(
        self, critical: AtThreshold, slope: Ratio | None, centre: Callable[[], NullVectors]
    ) -> None:
        self.critical, self.notation = critical, critical.notation
        notation = self.notation
        self.terms: list[Ratio] = []
        if slope is None:
            self.terms = centre().terms
            self.margin = centre().a
            self.sign = notation.proved_sign(self.margin)
        else:
            self.sign = notation.proved_sign(slope)
            self.margin = slope
            if len(self.sign) > 1:
                self.margin = self._at_threshold(slope)
                self.sign &= notation.proved_sign(self.margin)
        if self.sign <= NONPOSITIVE and self.sign != NEGATIVE:
            raise NotDerivedError(
                "the quadratic coefficient a may vanish, so terms of higher order decide the"
                " direction"
            )

    def _stripped(self, value: Ratio) -> Ratio:
        sign, rest = self.notation.unsettled(value)
        return rest if sign == POSITIVE else -rest if sign == NEGATIVE else value

    def _at_threshold(self, slope: Ratio) -> Ratio:
        notation, critical = self.notation, self.critical
        margin = self._stripped(slope)
        try:
            plain = self._stripped(notation.opened(margin, lambda e: e.kind == "coefficient"))
            margin = (
                plain if weight(notation.folded(plain)) <= max(PLAIN, weight(margin)) else margin
            )
        except NotDerivedError:
            pass
        margin = self._stripped(notation.simplest(margin, "state", "exit", slack=-1))
        starred = self._stripped(critical.at(margin))
        if critical.rational is None or critical.parameter not in notation.needs(margin):
            return starred
        solved = notation.simplest(starred, "critical", slack=MOST_ADDED)
        solved = self._stripped(notation.simplest(self._stripped(solved), "state", slack=-1))
        return solved if weight(solved) <= weight(starred) + 4 else starred

    @property
    def result(self) -> Basic:
        notation = self.notation
        if self.sign in (POSITIVE, NEGATIVE):
            return sp.true if self.sign == POSITIVE else sp.false
        if len(self.terms) > 1:
            return sp.Gt(sp.Add(*map(notation.written, self.terms)), 0, evaluate=False)
        return notation.inequality(self.margin)
