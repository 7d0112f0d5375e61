"""Formulas for any model, by exact algebra."""
