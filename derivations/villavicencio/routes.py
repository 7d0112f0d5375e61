"""The numeric routes that only this paper needs. Those of any model are ``model.numerically``."""

from typing import Any

import mpmath
from sympy import Expr, Symbol

from derivations.villavicencio.model import I, N, V, beta, c, model, sigma
from epimodels import numeric
from epimodels.numeric.routes import Point
from epimodels.structure.model import Model


def shares(point: Point, system: Model = model) -> list[Any]:
    """I/N at each endemic equilibrium of the BBB model, or of an extension."""
    return [found.state[I] / point[N] for found in numeric.endemic_equilibria(system, point)]


def sum_of_rates(point: Point, system: Model) -> Any:
    """At a state in which the classes all differ."""
    state: dict[Symbol, Any] = {x: k for k, x in enumerate(system.states, 1)}
    return sum(numeric.field(system, point, state).values())


def onset_slope(point: Point, system: Model) -> Any:
    """dR/dx where the endemic branch of an extension starts, by Newton's method close to there."""
    step = mpmath.mpf("1e-15")
    rest = numeric.disease_free_state(system, point)
    others = [x for x in system.states if x not in (I, V)]

    def rates(contact: Any, *scaled: Any) -> list[Any]:
        state = {x: step * point[N] * k for x, k in zip(others, scaled, strict=True)}
        state[I] = step * point[N]
        state[V] = rest[V] - sum(state.values())
        found = numeric.field(system, point | {beta: contact}, state)
        return [found[x] / step for x in (I, *others)]

    contact, *_ = mpmath.findroot(rates, [point[beta], *[1] * len(others)], tol=1e-50)
    return point[sigma] * (contact - point[beta]) / point[c] / step


def normal_form_coefficients(point: Point, system: Model, coordinate: Expr) -> list[Any]:
    """a, ab and k in x' = εx + ax² + bεx² + kx³, from the second branch of equilibria.

    On that branch ε = −ax + (ab − k)x² + ..., and the small eigenvalue is −ε + kx² + ...
    """

    def on_branch(position: Any) -> tuple[Any, Any]:
        infected = position / numeric.evaluate(coordinate / I, point)

        def rates(protected: Any, recovery: Any) -> list[Any]:
            found = numeric.field(system, point | {c: recovery}, {I: infected, V: protected})
            return [found[I] / infected, found[V]]

        critical = point[sigma] * point[beta]
        protected, recovery = mpmath.findroot(rates, (point[N], critical), tol=1e-80)
        spectrum = numeric.eigenvalues(system, point | {c: recovery}, {I: infected, V: protected})
        return critical - recovery, min(spectrum, key=abs).real

    step = point[N] * mpmath.mpf("1e-12")
    (above, eigenvalue), (below, _) = on_branch(step), on_branch(-step)
    cubic = (eigenvalue + above) / step**2
    return [(below - above) / (2 * step), (above + below) / (2 * step**2) + cubic, cubic]
