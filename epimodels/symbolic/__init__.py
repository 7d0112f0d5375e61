"""Formulas for any model, by exact algebra."""

from epimodels.structure.domain import (
    AmbiguousError,
    NoSuchResultError,
    fresh_symbol,
    per_model,
    signs_of,
)
from epimodels.symbolic.named_sums import is_large, with_named_sums

# A paper may import these from here.
__all__ = [
    "AmbiguousError",
    "NoSuchResultError",
    "fresh_symbol",
    "is_large",
    "per_model",
    "signs_of",
    "with_named_sums",
]
