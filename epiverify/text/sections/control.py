"""Control thresholds, and the effort to eradicate the infection."""

import math
from collections.abc import Iterator

import sympy as sp

from checks.formulas.trees import size
from epimodels.analyze import Analysis
from epimodels.topics.numbers import Numbers
from epiverify.presentation.control import Phrase, effort, thresholds
from epiverify.presentation.forms import shown_limits
from epiverify.presentation.wording import why_missing
from epiverify.text.rows import Row, formula_text


def limits(analysis: Analysis) -> Iterator[Row]:
    found, condition = shown_limits(analysis)
    entries: list[str] = []
    for limit in found:
        way = "grows without bound" if limit.end is sp.oo else f"tends to {formula_text(limit.end)}"
        text, ratio = formula_text(limit.value), limit.value / found[0].value
        if (
            entries
            and 0 not in (limit.value, found[0].value)
            and 3 * size(ratio) < size(limit.value)
        ):
            text = f"that times {formula_text(ratio)}"
        entries.append(f"as {analysis.parameter} {way}: {text}")
    if condition is not sp.true:
        entries.append(f"where {formula_text(condition)}")
    yield "Limits of R0", entries


def rows(analysis: Analysis, numbers: Numbers) -> Iterator[Row]:
    def written(phrase: Phrase) -> str:
        return "".join(f"{x:.6g}" if isinstance(x, float) else str(x) for x in phrase)

    if analysis.parameter is None:
        return
    yield "Control thresholds", [written(phrase) for phrase in thresholds(analysis, numbers)]
    if numbers.effort:
        entry = written(effort(analysis, numbers.effort))
        factor = numbers.effort.factor
        yield "Eradication effort", [f"{factor:.6g}: {entry}" if factor < math.inf else entry]
    else:
        yield "Eradication effort", [*filter(None, [why_missing(analysis, "numeric.effort")])]
