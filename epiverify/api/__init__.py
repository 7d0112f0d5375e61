"""The commands as functions, each with its result and that result's JSON.

Bad input raises ``InputError``; a hard problem is undecided.
"""

from importlib import import_module
from typing import Any

_MODULES = {
    "analyses": ("Analysis", "analyze"),
    "claims": ("Result", "Results", "check", "prove", "verify"),
    "eradication": ("eradication_effort",),
    "loading": ("load",),
    "replaying": ("replay",),
    "scans": ("Scan", "scan"),
    "sensitivities": ("Sensitivity", "sensitivity"),
    "time_courses": ("Simulation", "simulate"),
}


def __getattr__(name: str) -> Any:
    """Import each name when it is first used, since most of them load sympy."""
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
