"""Derivations and analyses as LaTeX, HTML and text, generated from the objects that were checked.

``formulas`` sets sympy objects in lines; ``steps``, ``errata`` and ``analysis`` arrange these in
the blocks of ``document``; ``latex``, ``html`` and ``plain`` write the blocks out.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from epiverify.reports.papers import write_paper_reports
    from epiverify.reports.plain import plain_prose
    from epiverify.reports.single import derivation_text, result_html
    from epiverify.reports.users import (
        analysis_html,
        write_analysis_report,
        write_check_report,
        write_statement_report,
    )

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
    "plain_prose": "plain",
    "write_paper_reports": "papers",
    "derivation_text": "single",
    "result_html": "single",
}


def __getattr__(name: str) -> Any:
    """Import an entry point when it is first used, since that loads sympy."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES.get(name, 'users')}"), name)
