"""Formulas, states and reasons, as the JSON documents write them."""

from collections.abc import Mapping

from sympy import Basic, Symbol

from checks.formulas.printing import to_text


def text_of(formula: Basic | None) -> str | None:
    return None if formula is None else to_text(formula)


def texts_of(state: Mapping[Symbol, Basic] | None) -> dict[str, str] | None:
    return None if state is None else {x.name: to_text(value) for x, value in state.items()}


def numbers_of(state: Mapping[Symbol, float]) -> dict[str, float]:
    return {x.name: value for x, value in state.items()}


def reasons_of(reasons: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"what": what, "why": why} for what, why in reasons.items()]
