"""The claims of a manuscript about its model, as claims that ``checks`` can decide.

The engine only proposes formulas. Each derivation ties them to the vector field by lemmas, so a
wrong proposal leaves a claim undecided, and cannot make it proved or refuted.
"""

from epimodels.manuscript.checking import check_manuscript
from epimodels.manuscript.kinds import claims_for
from epimodels.manuscript.remarks import with_remarks

__all__ = ["check_manuscript", "claims_for", "with_remarks"]
