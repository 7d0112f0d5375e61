"""Short formulas for models of any size, by naming things before eliminating them.

With the forces of infection frozen, the equilibrium equations are linear: each class is an inflow
times a mean time. Those times are kept as atoms with known signs, and are never multiplied out.
``compact_form`` gives the results; ``results`` says what each one means.
"""

from epimodels.symbolic.compact.assembly import compact_form, compact_r0
from epimodels.symbolic.compact.causes import Cause, forward_if
from epimodels.symbolic.compact.results import Compact, Name

__all__ = ["Cause", "Compact", "Name", "compact_form", "compact_r0", "forward_if"]
