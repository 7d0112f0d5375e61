"""Hopf points of the endemic equilibria, each with its frequency and its kind."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import exp, log
from typing import TYPE_CHECKING, Any, Literal

from mpmath import mpf
from sympy import Basic, Symbol

from checks.errors import NotDerivedError
from epimodels.numeric.arithmetic.kernels import mp_derivatives
from epimodels.numeric.points import Point, precise, varied
from epimodels.numeric.system import System
from epimodels.structure.model import Model

if TYPE_CHECKING:
    from epimodels.numeric.following.sweeps import SpecialPoint

REACH = 16
"""The search covers this many powers of e on each side of the parameter's value."""
CANCELLED = 1e-8
"""A coefficient below this share of its terms is zero, as far as double precision can tell."""


@dataclass(frozen=True)
class Hopf:
    value: float
    """The parameter at which a pair of eigenvalues is purely imaginary."""
    state: dict[Symbol, float]
    frequency: float
    """Their imaginary part. The small cycles nearby have the period 2 pi/frequency."""
    lyapunov: float
    """The first Lyapunov coefficient, for an eigenvector of length 1 in the model's units."""
    kind: Literal["supercritical", "subcritical", "degenerate"]
    """Whether that coefficient is negative, positive or zero."""


@precise
def hopf_points(
    model: Model,
    point: Point | None = None,
    parameter: Symbol | None = None,
    *,
    conserved: Sequence[Basic] = (),
    disease_free: Point | None = None,
) -> list[Hopf]:
    """The Hopf points on the endemic branches, stable or not, by rising value of the parameter.

    They are found by continuation in double precision, within a factor of about ten million of
    the parameter's value, so an empty list is no proof. ``model.assume`` is ignored.
    """
    import numpy as np

    from epimodels.numeric.following.sweeps import sweep

    parameter = varied(model, parameter)
    system = System.of(model, point, conserved, disease_free)
    centre = log(float(system.values.get(parameter) or 1))
    nearby = list(np.exp(centre + np.linspace(-1, 1, 61) ** 3 * 8))
    search = partial(sweep, system, parameter, exp(centre - REACH), exp(centre + REACH))
    if not (found := search(likely=nearby)).stretches:
        found = search(likely=nearby, thorough=True)
    if found.obstacles:
        raise NotDerivedError(found.obstacles[0])
    points = [hopf_point(c) for c in found.crossings if c.kind == "hopf"]
    return sorted(points, key=lambda hopf: hopf.value)


@precise
def hopf_point(crossing: "SpecialPoint") -> Hopf:
    terms = _lyapunov_terms(crossing)
    coefficient = float(terms.sum().real)
    if not abs(coefficient) > CANCELLED * abs(terms).sum():
        return Hopf(crossing.value, crossing.state, crossing.frequency, 0.0, "degenerate")
    kind: Any = "supercritical" if coefficient < 0 else "subcritical"
    return Hopf(crossing.value, crossing.state, crossing.frequency, coefficient, kind)


def _lyapunov_terms(crossing: "SpecialPoint") -> Any:
    """The three terms of the invariant formula of Kuznetsov (Elements of Applied Bifurcation
    Theory), for E x' = G(x): where a total stands in for a rate, the diagonal of E has a zero.

    The second and third derivatives are differences of the Jacobian, at the working precision.
    """
    import numpy as np

    from epimodels.numeric.following.constrained import Constrained

    system, parameter, omega = crossing.face.system, crossing.face.unknowns[-1], crossing.frequency
    flow = Constrained.of(system.generic(parameter))
    state = np.array([mpf(x) for x in crossing.state.values()])
    # Each class is measured by its own size, since sizes may differ by many powers of ten.
    sizes = np.array([x or max(crossing.state.values()) for x in crossing.state.values()])
    step = mpf(10) ** -15

    def slopes(direction: Any) -> Any:
        moved = dict(zip(flow.states, state + direction * sizes * step, strict=True))
        where = system.where({**moved, parameter: crossing.value})
        return np.array(mp_derivatives(flow.formulas, flow.states, where))

    def scaled(matrix: Any) -> Any:
        return matrix.astype(float) * sizes / sizes[:, None]

    centre = slopes(0 * sizes)

    def bends(direction: Any) -> tuple[Any, Any]:
        ahead, behind = slopes(direction), slopes(-direction)
        return scaled((ahead - behind) / (2 * step)), scaled(
            (ahead + behind - centre * 2) / step**2
        )

    jacobian, mass = scaled(centre), np.diag([k in flow.moving for k in range(len(sizes))])
    singular = 1j * omega * (1 + 1e-11) * mass - jacobian
    right = left = np.cos(np.arange(len(sizes)))
    for _ in range(2):
        right = np.linalg.solve(singular, mass @ right / np.abs(right).max())
        left = np.linalg.solve(singular.T, mass @ left / np.abs(left).max())
    right /= np.abs(right).max()
    left /= left @ mass @ right
    (b_real, c_real), (b_imag, c_imag) = bends(right.real), bends(right.imag)
    mixed = bends(right.real + right.imag)[1] - c_real - c_imag
    b, c = b_real + 1j * b_imag, c_real - c_imag + 1j * mixed
    mean = np.linalg.solve(-jacobian, b @ right.conj())
    overtone = np.linalg.solve(2j * omega * mass - jacobian, b @ right)
    terms = np.array([c @ right.conj(), 2 * b @ mean, b.conj() @ overtone]) @ left
    return terms / (2 * omega * np.linalg.norm(right * sizes) ** 2)
