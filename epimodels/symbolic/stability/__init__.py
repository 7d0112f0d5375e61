"""The search for stability proofs. It returns explicit data, from which certificates are built."""

from epimodels.symbolic.stability.hurwitz import (
    characteristic_coefficients,
    characteristic_polynomial,
    determinant,
    hurwitz_determinants,
)

__all__ = [
    "characteristic_coefficients",
    "characteristic_polynomial",
    "determinant",
    "hurwitz_determinants",
]
