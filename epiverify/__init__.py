"""Re-derive and prove results on backward bifurcation in epidemic models.

>>> import epiverify
>>> print(epiverify.prove("x + 1/x > 2"))
statement: refuted (certificate)
  counterexample: x = 1
"""

from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from checks.errors import InputError
    from checks.page.verdicts import Verdict
    from epimodels.structure.model import Model
    from epiverify.api.analyses import Analysis, analyze
    from epiverify.api.claims import Result, check, prove, verify
    from epiverify.api.eradication import eradication_effort
    from epiverify.api.loading import load
    from epiverify.api.replaying import replay
    from epiverify.api.scans import Scan, scan
    from epiverify.api.sensitivities import Sensitivity, sensitivity
    from epiverify.api.time_courses import Simulation, simulate

__all__ = [
    "Analysis",
    "InputError",
    "Model",
    "Result",
    "Scan",
    "Sensitivity",
    "Simulation",
    "Verdict",
    "analyze",
    "check",
    "eradication_effort",
    "load",
    "prove",
    "replay",
    "scan",
    "sensitivity",
    "simulate",
    "verify",
]
_HOMES = {
    "InputError": "checks.errors",
    "Model": "epimodels.structure.model",
    "Verdict": "checks.page.verdicts",
}

with suppress(ImportError):  # ``cli.name_clash`` says so if another package is called ``checks``.
    from checks.moved import gathered, keep_names

    keep_names(
        gathered("epiverify", "epiverify.api", "analysis_json eradication replaying")
        | {
            "epiverify.analysis_text": "epiverify.text.analysis",
            "epiverify.certificate_files": "epiverify.files.certificates",
            "epiverify.surveys": "epiverify.commands.surveys",
            "epiverify.terminal": "epiverify.text.verdicts",
        }
    )


def __getattr__(name: str) -> Any:
    """Import each name when it is first used, so that the command line starts quickly."""
    if name == "__version__":
        return import_module("importlib.metadata").version("epiverify")
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "epiverify.api")), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
