"""The results at the model's values."""

from collections.abc import Iterator

from epimodels.analyze import Analysis
from epimodels.topics.numbers import Numbers
from epiverify.presentation.wording import UNSETTLED, unsettled
from epiverify.text.rows import Row, state_text
from epiverify.text.sections.strains import without_threshold


def _critical(numbers: Numbers, name: str) -> Iterator[str]:
    found = sorted(numbers.critical_values or (), key=lambda c: c.value != numbers.critical_value)
    for place, critical in enumerate(found):
        touch = ", where R0 touches 1 without crossing it" if critical.touches else ""
        yield f"{'and ' if place else ''}{name} = {critical.value:.6g}{touch}"
    if not found and numbers.critical_value is not None:
        yield f"{name} = {numbers.critical_value:.6g}"


def _direction(numbers: Numbers) -> Iterator[str]:
    if numbers.direction == "degenerate":
        yield "degenerate: the terms of second order do not decide it"
    elif numbers.direction:
        yield numbers.direction
    if numbers.direction != "forward":
        return
    if any(t.r0 and t.r0 < 1 for t in numbers.folds or ()):
        yield "but there are endemic states with R0 < 1 all the same: see the turning points"
    elif numbers.control and numbers.control.lingers:
        yield "but there are endemic states with R0 < 1 all the same, on another branch"


def rows(analysis: Analysis, numbers: Numbers) -> Iterator[Row]:
    model, p = analysis.model, analysis.parameter

    def listed(entries: list[str], complete: bool) -> list[str]:
        if complete:
            return entries
        if entries:
            return [*entries, "found by a numeric search, which may have missed others"]
        return ["not found by a numeric search, which may have missed some"]

    def row(title: str, name: str, entries: list[str]) -> Row:
        why = analysis.undecided.get(f"numeric.{name}")
        return title, [f"undecided: {why}"] if why else entries or ["none"]

    def number(value: float | None, prefix: str = "") -> list[str]:
        return [] if value is None else [f"{prefix}{value:.6g}"]

    values = {q: float(model.values[q]) for q in model.parameters if q in model.values}
    yield "At the values", [state_text(values)] if values else []
    rest = numbers.disease_free
    yield row("Disease-free state", "disease_free", [state_text(rest)] if rest else [])
    if "numeric.disease_free" not in analysis.nonexistent:
        yield row("R0", "r0", number(numbers.r0))
        yield row("Growth rate", "growth_rate", number(numbers.growth_rate))
        yield row("Critical value", "critical_value", [*_critical(numbers, str(p))])
        yield row("Bifurcation", "direction", [*_direction(numbers)] or without_threshold(analysis))
    turns = [
        ", ".join(number(turn.value, f"{p} = ") + number(turn.r0 or None, "where R0 = "))
        for turn in numbers.folds or ()
    ]
    yield row("Turning points", "folds", listed(turns, numbers.folds_complete))
    states = [f"{e.stability + ':':9} {state_text(e.state)}" for e in numbers.endemic or ()]
    states += [UNSETTLED[kind] for kind in unsettled(numbers)]
    yield row("Endemic states", "endemic", listed(states, numbers.endemic_complete))
