"""The figures' data against the papers' numbers."""

from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from derivations.catalogue import package_of, paper_ids
from derivations.knipl_rost import figures as knipl_rost
from derivations.naji_muhseen import figures as naji_muhseen
from derivations.safan import figures as safan
from epimodels.figures.overview import bifurcation_diagram
from epimodels.readers import read_model
from epiverify.reports.writers.files import saved_figure

EXAMPLES = Path(__file__).parents[3] / "examples"


def test_a_bifurcation_diagram_turns_at_the_fold_and_changes_stability_there():
    (panel,) = bifurcation_diagram(read_model(EXAMPLES / "safan.toml").model).panels
    fold = (np.sqrt(0.015 * 6) + np.sqrt(10)) ** 2 / 7
    assert [guide.value for guide in panel.guides] == pytest.approx([fold, 10.015])
    assert panel.guides[0].label == "$R_c = 0.171$"
    height = panel.marks[0].position[1]
    for curve in panel.curves:
        values, levels = map(np.asarray, curve.coordinates)
        if levels.any():
            assert values.min() == pytest.approx(fold, rel=1e-5)
            assert curve.line == ("solid" if levels.mean() > height else "dashed")
        else:
            assert curve.line == ("solid" if values.mean() < 10.015 else "dashed")


def test_as_many_curves_bend_backward_as_condition_11_predicts():
    """It holds for ω > 20.66 in (a), and for η < 62.37 in (b)."""
    panels = knipl_rost.families(3).panels
    assert [sum(c.line == "dashed" for c in panel.curves) for panel in panels] == [16, 13]


def test_safans_equilibria_are_where_the_paper_prints_them():
    (panel,) = safan.two_attractors().panels
    _, lower, upper = ([round(x, 3) for x in mark.position] for mark in panel.marks)
    assert (lower, upper) == ([0.016, 0.671, 0.313], [0.261, 0.711, 0.028])
    separatrix = np.array(panel.curves[-1].coordinates)
    assert np.abs(separatrix.T - lower).max(axis=1).min() < 1e-3


def test_the_time_series_end_at_the_printed_equilibrium():
    for panel in naji_muhseen.series(3).panels:
        ends = [curve.coordinates[1][-1] for curve in panel.curves]
        assert ends == pytest.approx([1118, 3716, 55, 110], rel=0.02)


@pytest.mark.parametrize("paper", paper_ids())
def test_every_figure_is_drawn(paper, tmp_path):
    for place, figure in enumerate(import_module(f"{package_of(paper)}.figures").FIGURES):
        saved_figure(figure, str(place), tmp_path, tmp_path)
        assert (tmp_path / "figures" / f"{place}.svg").read_text().count("<path") > 10
