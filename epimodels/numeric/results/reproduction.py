"""R0 as the spectral radius of a numeric next-generation matrix."""

from collections.abc import Sequence

from mpmath import mpf
from sympy import Basic

from checks.errors import NotDerivedError
from epimodels.numeric.arithmetic.matrices import difference, solve, spectrum, without_noise
from epimodels.numeric.points import Point, formula, precise
from epimodels.numeric.results.disease_free import pins, resting_state
from epimodels.numeric.results.threshold import infected_block, invasion_slopes
from epimodels.numeric.system import System
from epimodels.structure.model import Model
from epimodels.structure.split import new_infections as split_of


@precise
def r0(
    model: Model,
    point: Point | None = None,
    *,
    new_infections: Point | None = None,
    conserved: Sequence[Basic] = (),
    disease_free: Point | None = None,
) -> mpf:
    """The spectral radius of F V^-1 at the disease-free state.

    F comes from ``new_infections``, or else from the model's split.
    """
    system = System.of(model, point, conserved, disease_free)
    state = resting_state(system, pins(model, disease_free))
    whole = infected_block(system, state)
    split = new_infections or split_of(model)
    gains = tuple(formula(split.get(x, 0)) for x in model.infected)
    f = invasion_slopes(gains, system, state)
    minus_v = [list(map(difference, a, b)) for a, b in zip(whole, f, strict=True)]
    if without_noise(spectrum(minus_v))[0].real >= 0:
        raise NotDerivedError(
            "the infected classes do not empty without new infections; give `new_infections`"
        )
    growths = [-z for z in without_noise(spectrum(solve(minus_v, f)))]
    radius = max(map(abs, growths))
    # For a nonnegative matrix the radius is an eigenvalue. A multiple one is less exact.
    if max(z.real for z in growths) < radius * (1 - 1e-4):
        raise NotDerivedError(
            "a number of new infections is negative here, so the spectral radius is no threshold;"
            " give `new_infections`"
        )
    return radius
