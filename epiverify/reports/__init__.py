"""Derivations and analyses as LaTeX, HTML and text, generated from the objects that were checked.

``formulas/`` and ``sheet`` set sympy objects in lines. ``model/``, ``claims/`` and ``sections/``
arrange these in the blocks of ``document``, and ``writers/`` writes blocks out. Whole reports are
put together in ``users``, ``single``, ``studies/`` and ``published/``.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from checks.moved import gathered, keep_names

if TYPE_CHECKING:
    from epiverify.reports.published.papers import write_paper_reports
    from epiverify.reports.single import derivation_text, result_html
    from epiverify.reports.users import (
        analysis_html,
        write_analysis_report,
        write_check_report,
        write_statement_report,
    )
    from epiverify.reports.writers.plain import plain_prose

__all__ = [
    "analysis_html",
    "derivation_text",
    "plain_prose",
    "result_html",
    "write_analysis_report",
    "write_check_report",
    "write_paper_reports",
    "write_statement_report",
]
_MODULES = {
    "plain_prose": "writers.plain",
    "write_paper_reports": "published.papers",
    "derivation_text": "single",
    "result_html": "single",
}

keep_names(
    gathered(__name__, f"{__name__}.writers", "drawing files html latex plain")
    | gathered(__name__, f"{__name__}.claims", "steps titles verdicts")
    | gathered(__name__, f"{__name__}.published", "errata graph papers site")
    | gathered(__name__, f"{__name__}.model", "flow_diagram")
    | {
        f"{__name__}.evidence": f"{__name__}.claims.counterexamples",
        f"{__name__}.model_section": f"{__name__}.model.equations",
        f"{__name__}.formulas.sheet": f"{__name__}.sheet",
    }
)


def __getattr__(name: str) -> Any:
    """Import an entry point when it is first used, since that loads sympy."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES.get(name, 'users')}"), name)
