"""In the report of a bistable model, one run on each side."""

from functools import partial
from pathlib import Path

from epimodels.analyze import Analysis
from epimodels.simulation.bistable import attractors
from epiverify.reports.document import Block
from epiverify.reports.writers.files import figure_files, picture


def bistable_part(analysis: Analysis, out: Path) -> dict[str, partial[list[Block]]]:
    """The task that draws the figure, if there are two stable equilibria."""
    if analysis.numeric is None or len(attractors(analysis.numeric)) < 2:
        return {}
    return {"pair of runs": partial(_drawn, analysis, out)}


def _drawn(analysis: Analysis, out: Path) -> list[Block]:
    from epimodels.figures.time_courses import bistable_figure

    assert analysis.numeric is not None
    figure = bistable_figure(analysis.model, analysis.numeric)
    return [picture(figure, "bistability", figure_files("bistability", out))]
