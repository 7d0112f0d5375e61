"""The classical theorems, each once, as objects for ``d.apply``."""
