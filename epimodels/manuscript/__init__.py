"""The earlier home of ``epimodels.check``, for programs that import from it."""

from epimodels.check import check_manuscript, claims_for
from epimodels.claims.remarks import with_remarks

__all__ = ["check_manuscript", "claims_for", "with_remarks"]
