"""Models from SBML, of Levels 1 to 3."""

from epimodels.readers.sbml.equations import read_sbml

__all__ = ["read_sbml"]
