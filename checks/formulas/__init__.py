"""Formulas as data: parse, print, evaluate and differentiate."""
