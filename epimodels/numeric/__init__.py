"""Numbers from a model's equations alone, with none of the symbolic engine's algebra.

Each route takes ``(model, point, ...)``. A point maps symbols to exact numbers, floats or mpmath
numbers; it overrides ``model.values``, and may be None or hold symbols that the model lacks.
Results are mpmath numbers with 50 good digits, and a state is a dict from compartment to number.
Compare them inside ``mpmath.workdps(50)``, or convert them with ``float``.

Two keywords recur. ``conserved`` adds equations ``Eq(total, value)`` to the model's; constant
sums of compartments are found without it. ``disease_free`` fixes some or all coordinates of the
disease-free state, as numbers or as formulas in the parameters.

A route raises ``NotDerivedError`` rather than return a doubtful number.
"""

from epimodels.numeric.branches import Branch, endemic_branches
from epimodels.numeric.crossings import Crossing, critical_values
from epimodels.numeric.disease_free import NoDiseaseFreeStateError, disease_free_state
from epimodels.numeric.equilibria import Equilibria, Equilibrium, endemic_equilibria
from epimodels.numeric.existence import endemic_ranges
from epimodels.numeric.hopf import Hopf, hopf_points
from epimodels.numeric.isolation import ContinuumError
from epimodels.numeric.kernels import (
    evaluate,
    field,
    jacobian,
    mp_kernel,
    numpy_jacobian,
    numpy_kernel,
)
from epimodels.numeric.local import (
    characteristic_polynomial,
    derivative,
    eigenvalues,
    is_stable,
    newton,
)
from epimodels.numeric.reproduction import r0
from epimodels.numeric.threshold import critical_value, direction, growth_rate
from epimodels.numeric.trajectories import Trajectory, integrate, limit, separatrix
from epimodels.numeric.turning import Fold, Folds, folds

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
