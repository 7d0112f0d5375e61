"""The results at the model's values."""

from collections.abc import Iterator

from epimodels.analyze import Analysis
from epimodels.topics.numbers import Numbers
from epiverify.text_sections.rows import Row, state_text


def _direction(numbers: Numbers) -> Iterator[str]:
    if numbers.direction:
        yield numbers.direction
    if numbers.direction == "forward" and any(t.r0 and t.r0 < 1 for t in numbers.folds or ()):
        yield "but there are endemic states with R0 < 1 all the same: see the turning points"


def rows(analysis: Analysis, numbers: Numbers) -> Iterator[Row]:
    model, p = analysis.model, analysis.parameter
    searched = ["found by a numeric search, which may have missed others"]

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
        yield row("Critical value", "critical_value", number(numbers.critical_value, f"{p} = "))
        yield row("Bifurcation", "direction", [*_direction(numbers)])
    turns = [
        ", ".join(number(turn.value, f"{p} = ") + number(turn.r0 or None, "where R0 = "))
        for turn in numbers.folds or ()
    ]
    yield row(
        "Turning points", "folds", (turns or ["none"]) + searched * (not numbers.folds_complete)
    )
    states = [
        f"{'stable:  ' if e.stable else 'unstable:'} {state_text(e.state)}"
        for e in numbers.endemic or ()
    ]
    yield row(
        "Endemic states",
        "endemic",
        (states or ["none"]) + searched * (not numbers.endemic_complete),
    )
    if effort := numbers.effort:
        side, verb = ("above", "rise") if effort.control else ("below", "fall")
        change = abs(effort.target / float(analysis.model.values[p]) - 1)
        need = f"so {p} must {verb} by {change:.1%}" if effort.factor > 1 else "as it is now"
        limit = f"no endemic state is left with {p} {side} {effort.target:.6g}"
        yield "Eradication effort", [f"{effort.factor:.6g}: {limit}, {need}"]
    elif "numeric.effort" in analysis.undecided:
        yield row("Eradication effort", "effort", [])
