"""Catch a misspelt name, which would otherwise pass for one more parameter."""

import re
from collections.abc import Callable, Mapping
from difflib import SequenceMatcher
from functools import lru_cache

from sympy import Expr, Symbol, exp

from checks.errors import PlacedError
from checks.formulas.spelling import GREEK_NAMES, NOT_AUTONOMOUS, TIME_NAMES, spelt_out
from checks.formulas.trees import bottom_up, names_in
from epimodels.structure.model import Model


def check_spelling(
    model: Model,
    formulas: Mapping[str, Expr],
    values: Mapping[Symbol, Expr],
    warn: Callable[[str], None],
) -> None:
    """Refuse a name without a value that looks like a slip for a known one.

    Values may be partial, so a name is only suspect if no modeller would choose both it and its
    neighbour. In a model without values, that is a warning.
    """
    places: dict[Symbol, list[str]] = {}
    for where, formula in formulas.items():
        for name in names_in(formula):
            places.setdefault(name, []).append(where)
    lacking = [p for p in model.parameters if p not in values]
    settled = [*values, *model.states, *model.definitions]
    for name in (name for name in lacking if name in places):
        where = places[name][0]
        if name.name in TIME_NAMES:
            warn(f'{where}: "{name}" is read as a constant parameter; rates cannot depend on time')
            continue
        meant = next((other for other in settled if _is_slip(name.name, other.name)), None)
        if meant is None:
            alike = (p for p in lacking if _is_slip(name.name, p.name))
            meant = next((p for p in alike if len(places.get(p, ())) >= len(places[name])), None)
        elif values:
            raise PlacedError(f'{where}: "{name}" has no value; did you mean "{meant}"?')
        if meant is not None:
            warn(f'{where}: "{name}" is read as a parameter of its own; did you mean "{meant}"?')
        elif product := _run_together(name.name, model):
            warn(f'{where}: "{name}" is read as one name; did you mean "{product}"?')


def refuse_time(model: Model, formulas: Mapping[str, Expr], values: Mapping[Symbol, Expr]) -> None:
    """Only an exponent shows time: in ``(gamma + t)*I`` or ``I/t`` it is a rate or a period."""
    declared = {*values, model.bifurcation_parameter, *model.nonnegative, *names_in(*model.assume)}
    for name in (p for p in model.parameters if p.name in TIME_NAMES and p not in declared):
        for where, formula in formulas.items():
            if any(isinstance(part, exp) and name in names_in(part) for part in bottom_up(formula)):
                raise PlacedError(
                    f'{where}: {NOT_AUTONOMOUS}; if "{name}" is a parameter, give it a value'
                )


def _is_slip(name: str, other: str) -> bool:
    length, letters, stem, index = _parts(name)
    its_length, its_letters, its_stem, its_index = _parts(other)
    if name == other or abs(length - its_length) > 1:
        return False
    if letters == its_letters:
        return True
    if index != its_index or stem.lower() in GREEK_NAMES:
        return False
    if its_stem.lower() in GREEK_NAMES and stem == its_stem + its_stem[-1]:
        return True
    # What follows a Greek letter, and any capital, is a subscript: betaHV beside betaVH.
    subscripted = any(stem.startswith(g) and its_stem.startswith(g) for g in GREEK_NAMES)
    if (
        len(its_stem) < 4
        or subscripted
        or re.sub("[A-Z]", "", stem) == re.sub("[A-Z]", "", its_stem)
    ):
        return False
    if stem.lower() == its_stem.lower() or stem[0] != its_stem[0]:
        return False
    if stem[:-1] in (its_stem, its_stem[:-1]) and stem[-1] != stem[-2:-1]:
        # rateh beside rate or ratev: the last letter may be a subscript too.
        return its_stem.lower() in GREEK_NAMES and len(stem) == len(its_stem)
    matching = sum(
        block.size for block in SequenceMatcher(None, stem, its_stem).get_matching_blocks()
    )
    return matching >= max(len(stem), len(its_stem)) - 1


@lru_cache(maxsize=4096)
def _parts(name: str) -> tuple[int, str, str, str]:
    """A name's length and letters when it is spelt out, and its stem and subscript."""
    spelt = spelt_out(name)
    end = next((i for i, c in enumerate(name) if i and (c == "_" or c.isdecimal())), len(name))
    return len(spelt), spelt.replace("_", ""), name[:end], name[end:]


def _run_together(name: str, model: Model) -> str | None:
    """``beta*S*I`` for ``betaSI``, and ``μ*S`` for ``μS`` if ``μ`` is a parameter."""
    states = [state.name for state in model.states]
    for last in (state for state in states if name.endswith(state) and name != state):
        head = name.removesuffix(last)
        for middle in (state for state in states if head.endswith(state)):
            rate = head.removesuffix(middle)
            if not rate.endswith("_"):
                return "*".join(filter(None, (rate, middle, last)))
        if Symbol(head) in model.parameters and not head.isascii():
            return f"{head}*{last}"
    return None
