"""The paper plots no solutions and gives no numbers, so these figures are ours."""

from dataclasses import replace

from derivations.villavicencio.model import BISTABLE, FORWARD, I, N, V, beta, c, model, phi, sigma
from epimodels.figures.plots import (
    Curve,
    Figure,
    Panel,
    bifurcation_panel,
    equilibrium_marks,
    number,
    orbit,
    separatrices,
)
from epimodels.numeric.points import Point


def _values(point: Point) -> str:
    return rf"$(\sigma, c, \phi) = ({', '.join(number(point[x]) for x in (sigma, c, phi))})$"


def both_directions() -> Figure:
    return Figure(
        "Bifurcation diagrams",
        r"The infected proportion at equilibrium, with $N = 1$ and values of our choice. At the"
        r" threshold, $h = (\sigma - 1)\beta + \phi$ is negative in (a) and positive in (b)."
        r" $R_0$ is the paper's $R_\phi$.",
        [
            bifurcation_panel(model, BISTABLE, 3, 12, title=_values(BISTABLE)),
            bifurcation_panel(model, FORWARD, 0, 5, title=_values(FORWARD)),
        ],
    )


def two_basins() -> Figure:
    axes, total = (I, V), float(BISTABLE[N])
    starts = [(0.04, 0.02), (0.15, 0), (0.4, 0), (0.95, 0.03), (0.6, 0.4)]
    starts += [(0.4, 0.6), (0.25, 0.75), (0.14, 0.86), (0.005, 0.05)]
    curves = [
        orbit(model, BISTABLE, {I: i, V: v}, 150, axes, colour=0, thin=True) for i, v in starts
    ]
    curves = [replace(one, colour=2) if one.coordinates[0][-1] < 1e-3 else one for one in curves]
    curves += [
        *separatrices(model, BISTABLE, axes, total),
        Curve(((0, total), (total, 0)), thin=True),
    ]
    marks = equilibrium_marks(model, BISTABLE, axes, ("disease-free", "", ""))
    return Figure(
        "Phase portrait",
        rf"Solutions for $N = 1$, $\beta = {number(BISTABLE[beta])}$ and {_values(BISTABLE)},"
        " between the fold and the threshold. The stable manifold of the saddle (open circle)"
        " separates those in which the infection dies out from those in which it persists.",
        [Panel(axes, curves, marks, limits=((0, total), (0, total)))],
    )


FIGURES = (both_directions, two_basins)
