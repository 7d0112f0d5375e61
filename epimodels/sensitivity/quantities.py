"""The quantities that can be studied: each as a fast response, and by the exact numeric route."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from math import isclose, isnan, nan
from typing import Any

from sympy import Symbol

from checks.errors import InputError, NotDerivedError
from epimodels.bounded import bounded, outcomes
from epimodels.numeric.points import rational
from epimodels.sensitivity.prevalence import (
    highest_prevalence,
    prevalence_response,
    zero_below_threshold,
)
from epimodels.sensitivity.reproduction import completed, r0_by_formula, r0_by_matrices
from epimodels.sensitivity.response import Response
from epimodels.sensitivity.turning import fold_response, rc_response
from epimodels.structure.domain import NoSuchResultError
from epimodels.symbolic.compact.assembly import compact_reproduction
from epimodels.symbolic.elasticity import Named
from epimodels.symbolic.preparation import Setting
from epimodels.symbolic.reproduction import reproduction_condition, reproduction_number
from epimodels.topics import endemic, reproduction, turning
from epimodels.topics.measuring import varied
from epimodels.topics.numbers import Endemic, Turn

Values = Mapping[Symbol, float]

TITLES = {"r0": "R0", "rc": "Rc", "fold": "the turning point", "prevalence": "the prevalence"}
AGREEMENT = 1e-5


def named_r0(setting: Setting) -> Named:
    if setting.rest is None:
        raise setting.missing or NotDerivedError("there is no disease-free state")
    with suppress(NotDerivedError):
        compact = compact_reproduction(setting.model)
        if (found := compact.reproduction) and found.symbol:
            names = compact.names_in(found.symbol, found.condition)
            formulas = {name.symbol: name.formula for name in names}
            meanings = {name.symbol: name.meaning for name in names}
            signs = {name.symbol: name.sign for name in names if name.sign}
            return Named(found.symbol, formulas, found.condition, meanings, signs)
    condition = reproduction_condition(setting.model) & setting.rest.condition
    return Named(reproduction_number(setting.model), {}, condition)


@dataclass(frozen=True)
class Quantity:
    of: str
    setting: Setting
    timeout: float

    def response(self, r0: Named | None, points: Sequence[Values]) -> Response:
        """A fold or an endemic state is followed from the first of the points that has one."""
        if self.of == "r0":
            return self._r0(r0)
        known, found = self._first_with_one(points)
        if self.of == "prevalence":
            prevalence = prevalence_response(self.setting, known, found)
            if not self.setting.candidates:
                return prevalence
            return zero_below_threshold(prevalence, self._r0(r0))
        lowest = min(found, key=lambda turn: (turn.r0 or 0, turn.value))
        fold = fold_response(self.setting, known, lowest)
        return rc_response(fold, self._r0(r0), varied(self.setting)) if self.of == "rc" else fold

    def _r0(self, r0: Named | None) -> Response:
        if r0 is None:
            return r0_by_matrices(self.setting)
        formula = r0_by_formula(r0.written_out(r0.formula), r0.written_out(r0.condition))
        if len(self.setting.candidates) < 2:
            return formula
        return completed(formula, r0_by_matrices(self.setting))

    def _first_with_one(self, points: Sequence[Values]) -> tuple[Values, Any]:
        search = _endemic_states if self.of == "prevalence" else _turns

        def first() -> tuple[Values, Any] | None:
            return next(((p, found) for p in points if (found := search(self.setting, p))), None)

        if result := bounded(first, self.timeout):
            return result
        what = "endemic state" if self.of == "prevalence" else "turning point"
        where = f", nor at {len(points) - 1} points of the ranges" if len(points) > 1 else ""
        raise InputError(
            f"no {what} was found at the model's values{where}; "
            "--set values at which there is one, or use --of r0"
        )

    def exact(self, point: Values) -> list[float]:
        """By the numeric route, which shares nothing with the response: each value that it has."""
        if self.of == "prevalence":
            states = _endemic_states(self.setting, point)
            return [highest_prevalence(self.setting.model, point, states)] if states else [0, nan]
        if self.of != "r0":
            turns = _turns(self.setting, point)
            return [turn.value if self.of == "fold" else turn.r0 or nan for turn in turns] or [nan]
        # Of several disease-free states, the numeric route picks the stable one by itself.
        setting = replace(self.setting, rest=None) if self.setting.candidates[1:] else self.setting
        try:
            return [reproduction.measure(setting, point)]
        except NoSuchResultError:
            return [nan]

    def cross_check(self, response: Response, points: Sequence[Values]) -> tuple[int, int]:
        """At how many points the exact route agrees with the response, and at how many not."""
        verdicts = []
        for k, exact in outcomes([partial(self.exact, point) for point in points], self.timeout):
            value = float(response.at(points[k])[0])
            same = (
                isnan(e) if isnan(value) else isclose(e, value, rel_tol=AGREEMENT) for e in exact
            )
            verdicts.append(any(same))
        return verdicts.count(True), verdicts.count(False)


def _at(setting: Setting, point: Values) -> Setting:
    values = {p: rational(value) for p, value in point.items()}
    return replace(setting, model=replace(setting.model, values=values))


def _turns(setting: Setting, point: Values) -> tuple[Turn, ...]:
    return turning.measure(_at(setting, point))[0]


def _endemic_states(setting: Setting, point: Values) -> tuple[Endemic, ...]:
    return endemic.measure(setting, point)[0]
