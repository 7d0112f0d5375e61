"""The type reproduction numbers."""

from collections.abc import Iterator

import sympy as sp
from sympy import Symbol

from epimodels.analyze import Analysis
from epimodels.topics.numbers import Numbers
from epiverify.presentation.forms import shown_form
from epiverify.presentation.wording import advice
from epiverify.text.rows import Row, formula_text

TITLE = "Type reproduction"


def _name(classes: tuple[Symbol, ...]) -> str:
    return f"T({', '.join(x.name for x in classes)})"


def formulas(analysis: Analysis) -> Iterator[Row]:
    entries = []
    for each in analysis.type_reproduction or ():
        formula, condition = shown_form(analysis, each)
        entries.append(f"{_name(each.classes)} = {formula_text(formula)}")
        if condition is not sp.true:
            entries.append(f"  where {formula_text(condition)}")
    yield TITLE, entries


def values(_: Analysis, numbers: Numbers) -> Iterator[Row]:
    entries = []
    for each in numbers.type_reproduction or ():
        value = "is infinite" if each.value is None else f"= {each.value:.6g}"
        entries.append(f"{_name(each.classes)} {value}: {advice(each)}")
    yield TITLE, entries
