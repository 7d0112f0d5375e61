"""Numbers from a model's equations alone, with none of the symbolic engine's algebra.

Each route takes ``(model, point, ...)``. A point maps symbols to exact numbers, floats or mpmath
numbers; it overrides ``model.values``, and may be None or hold symbols that the model lacks.
Results are mpmath numbers with 50 good digits, and a state is a dict from compartment to number.
Compare them inside ``mpmath.workdps(50)``, or convert them with ``float``.

Two keywords recur. ``conserved`` adds equations ``Eq(total, value)`` to the model's; constant
sums of compartments are found without it. ``disease_free`` fixes some or all coordinates of the
disease-free state, as numbers or as formulas in the parameters.

A route raises ``NotDerivedError`` rather than return a doubtful number.

The folders, from the bottom: ``arithmetic``, ``exact``, ``following``, ``results``, and then
``diagrams`` and ``dynamics``.
"""

from checks.moved import gathered, keep_names
from epimodels.numeric.arithmetic.kernels import (
    evaluate,
    field,
    jacobian,
    mp_kernel,
    numpy_jacobian,
    numpy_kernel,
)
from epimodels.numeric.diagrams.branches import Branch, endemic_branches
from epimodels.numeric.dynamics.trajectories import Trajectory, integrate, limit, separatrix
from epimodels.numeric.exact.isolation import ContinuumError
from epimodels.numeric.results.crossings import Crossing, critical_values
from epimodels.numeric.results.disease_free import NoDiseaseFreeStateError, disease_free_state
from epimodels.numeric.results.equilibria import Equilibria, Equilibrium, endemic_equilibria
from epimodels.numeric.results.existence import endemic_ranges
from epimodels.numeric.results.hopf import Hopf, hopf_points
from epimodels.numeric.results.local import (
    characteristic_polynomial,
    derivative,
    eigenvalues,
    is_stable,
    newton,
)
from epimodels.numeric.results.reproduction import r0
from epimodels.numeric.results.threshold import critical_value, direction, growth_rate
from epimodels.numeric.results.turning import Fold, Folds, folds

__all__ = [
    "Branch",
    "ContinuumError",
    "Crossing",
    "Equilibria",
    "Equilibrium",
    "Fold",
    "Folds",
    "Hopf",
    "NoDiseaseFreeStateError",
    "Trajectory",
    "characteristic_polynomial",
    "critical_value",
    "critical_values",
    "derivative",
    "direction",
    "disease_free_state",
    "eigenvalues",
    "endemic_branches",
    "endemic_equilibria",
    "endemic_ranges",
    "evaluate",
    "field",
    "folds",
    "growth_rate",
    "hopf_points",
    "integrate",
    "is_stable",
    "jacobian",
    "limit",
    "mp_kernel",
    "newton",
    "numpy_jacobian",
    "numpy_kernel",
    "r0",
    "separatrix",
]

keep_names(
    gathered(__name__, f"{__name__}.arithmetic", "compiling kernels matrices")
    | gathered(__name__, f"{__name__}.exact", "elimination isolation polynomials")
    | gathered(__name__, f"{__name__}.exact", "resultants supports")
    | gathered(__name__, f"{__name__}.following", "continuation multistart")
    | gathered(__name__, f"{__name__}.results", "disease_free equilibria local reproduction")
    | gathered(__name__, f"{__name__}.results", "threshold turning")
    | gathered(__name__, f"{__name__}.diagrams", "branches")
    | gathered(__name__, f"{__name__}.dynamics", "trajectories")
)
