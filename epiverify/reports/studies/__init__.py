"""The reports of ``scan``, ``sensitivity`` and ``simulate``."""
