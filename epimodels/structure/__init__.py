"""What a model is: its equations, flows, split and totals."""

from epimodels.structure.building import build_model

__all__ = ["build_model"]
