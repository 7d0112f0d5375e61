"""The data of figures, computed from a model and not yet drawn."""
