"""Models from files: TOML, SBML, Antimony, manuscripts, pasted text and code."""

from epimodels.readers.claims import CLAIM_KINDS, build_claims
from epimodels.readers.files import ModelFile, read_model
from epimodels.structure.building import build_model
from epimodels.structure.claims import ClaimSpec

__all__ = ["CLAIM_KINDS", "ClaimSpec", "ModelFile", "build_claims", "build_model", "read_model"]
