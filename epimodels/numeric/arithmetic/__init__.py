"""Formulas, matrices and zeros in numbers: to many digits, or at many points at once."""
