"""The type reproduction numbers."""

from collections.abc import Iterator

import sympy as sp
from sympy import Basic, Expr, Symbol

from epimodels.analyze import Analysis
from epimodels.topics.host_types import TypeFormula
from epimodels.topics.numbers import Numbers, TypeNumber
from epiverify.presentation import shows_compact
from epiverify.text_sections.rows import Row, formula_text

TITLE = "Type reproduction"


def _name(classes: tuple[Symbol, ...]) -> str:
    return f"T({', '.join(x.name for x in classes)})"


def shown_form(analysis: Analysis, each: TypeFormula) -> tuple[Expr, Basic]:
    """In names, if R0 is shown with them."""
    return (
        each.named
        if each.named and shows_compact(analysis, "r0")
        else (each.formula, each.condition)
    )


def formulas(analysis: Analysis) -> Iterator[Row]:
    entries = []
    for each in analysis.type_reproduction or ():
        formula, condition = shown_form(analysis, each)
        entries.append(f"{_name(each.classes)} = {formula_text(formula)}")
        if condition is not sp.true:
            entries.append(f"  where {formula_text(condition)}")
    yield TITLE, entries


def advice(number: TypeNumber) -> str:
    if number.share is None:
        return "the other types keep the infection going, so protecting this one is not enough"
    if not number.share:
        return "no protection is needed to keep an infection from invading"
    return f"protecting more than {100 * number.share:.4g}% of this type alone stops an invasion"


def values(_: Analysis, numbers: Numbers) -> Iterator[Row]:
    entries = []
    for each in numbers.type_reproduction or ():
        value = "is infinite" if each.value is None else f"= {each.value:.6g}"
        entries.append(f"{_name(each.classes)} {value}: {advice(each)}")
    yield TITLE, entries
