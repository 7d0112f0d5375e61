"""Several strains, at the model's values."""

from collections.abc import Iterator

from epimodels.analyze import Analysis
from epimodels.topics.numbers import Numbers
from epimodels.topics.strains import dominant_rival, strain_values
from epiverify.text.rows import Row


def rows(analysis: Analysis, _: Numbers) -> Iterator[Row]:
    entries = []
    for each in strain_values(analysis.compact, analysis.model.values):
        numbers = " or ".join(f"{number:.6g}" for number in each.invasions)
        invasion = f"; where it is alone, the others' invasion number is {numbers}" * bool(numbers)
        entries.append(f"{each.strain.number} = {each.number:.6g}{invasion}")
    yield "Strains", entries


def without_threshold(analysis: Analysis) -> list[str]:
    """Why R0 never passes 1, if another strain is the cause."""
    rival = dominant_rival(strain_values(analysis.compact, analysis.model.values))
    if rival is None:
        return []
    return [
        f"R0 never passes 1 here, since {rival.strain.number} = {rival.number:.6g} whatever"
        f" {analysis.parameter} is; see the strains"
    ]
